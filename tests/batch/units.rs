//! Units, wherever a catalogue or a population states them.

use std::f64::consts::PI;

use kerrspiral::batch::{Column, Input};
use kerrspiral::units::YEAR_SECONDS;

use crate::support::{Scratch, all_rows, assert_says, column, data};

const DAY: f64 = 86_400.0 / YEAR_SECONDS;

fn values(input: &Input, column: Column) -> Vec<f64> {
    all_rows(input).iter().map(|row| row.get(column).unwrap_or(f64::NAN)).collect()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], context: &str) {
    let is_close = |(found, expected): (&f64, &f64)| (found / expected - 1.0).abs() < 1e-14;
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_close),
        "{context}: {found:?}"
    );
}

#[test]
fn the_tables_of_astropy_and_numpy_are_converted() {
    let with_angles = [
        "units-row.fixed_width.txt",
        "astropy.ecsv",
        "astropy.ipac",
        "astropy.mrt",
        "astropy.pprint",
        "astropy.repr",
    ];
    for name in ["savetxt-unit-line.txt", "units-mpc-days.ecsv"].iter().chain(&with_angles) {
        let input = Input::open(&data("users").join(name)).unwrap();
        assert_eq!(input.warnings(), [""; 0], "{name}");
        assert!(all_rows(&input).iter().all(|row| row.system().is_ok()), "{name}");
        assert_eq!(values(&input, Column::M1), [1e6, 2e6], "{name}");
        assert_eq!(values(&input, Column::A), [0.9, -0.5], "{name}");
        assert_eq!(values(&input, Column::Distance), [1.0, 2.0], "{name}");
        if !name.starts_with("savetxt") {
            assert_close(&values(&input, Column::Duration), &[30.0 * DAY, 60.0 * DAY], name);
        }
        if with_angles.contains(name) {
            assert_close(&values(&input, Column::Theta), &[PI / 90.0, PI / 60.0], name);
        }
        if name.starts_with("astropy") {
            assert_eq!(all_rows(&input)[0].id.as_deref(), Some("a b"), "{name}");
        }
    }
}

#[test]
fn thirty_days_last_thirty_days() {
    let scratch = Scratch::new();
    scratch.copy_stored("users", "in");
    scratch.succeed("run in/duration-days.csv --out out");
    assert!((column(&scratch.results("out"), "t")[0] - 2_592_000.0).abs() < 1e-3);
}

#[test]
fn each_way_to_state_megaparsecs_and_days_is_read() {
    let headers = [
        "m1,m2,a,p0,e0,distance [Mpc],duration (d)",
        "m1,m2,a,p0,e0,distance_Mpc,duration_days",
        "m1,m2,a,p0,e0,distanceMpc,duration_d",
        "m1,m2,a,p0,e0,dist/Mpc,Duration in days",
        "M1_MSUN,M2_MSUN,A,P0,E0,DL_MPC,T_OBS_DAYS",
        r"$m_1$ [$M_\odot$],m2/Msun,a/M,p0/M,e0,$d_L$ [Mpc],T [d]",
        "m1,m2,a,p0,e0,luminosity_distance,duration\nMsun,Msun,,M,,Mpc,d",
        "m1,m2,a,p0,e0,distance,duration\n[Msun],[Msun],[-],[M],[1],[Mpc],[day]",
        "m1,m2,a,p0,e0,distance,duration\n,,,,,Mpc,d",
        "m1,m2,a,p0,e0,distance,duration\n# Msun,Msun,,M,,Mpc,d",
        "m1,m2,a,p0,e0,distance,duration\nMass (Msun),Mass (Msun),Spin,Size,Shape,How far (Mpc),Time in days",
        "# units: Msun Msun - M - Mpc d\nm1,m2,a,p0,e0,distance,duration",
        "# distance/Mpc, duration/days\nm1,m2,a,p0,e0,distance,duration",
        "# distance -> Mpc\n# duration - days\nm1,m2,a,p0,e0,distance,duration",
        "# DISTANCE_UNIT: Mpc\n# time_unit = d\nm1,m2,a,p0,e0,distance,duration",
        "# distance in units of 1000 kpc; duration in d\nm1,m2,a,p0,e0,distance,duration",
        "# Units: Msun, Mpc, days\nm1,m2,a,p0,e0,distance,duration",
        "# units: m1=Msun, distance=Mpc, duration=d\nm1,m2,a,p0,e0,distance,duration",
        "Masses in solar masses, distances in Mpc and times in days.\nm1,m2,a,p0,e0,distance,duration",
        "# distance: luminosity distance [Mpc]\n# duration: how long, in days\nm1,m2,a,p0,e0,dist,duration",
        "# m1 m2 a p0 e0 distance duration\n# m1, m2 in Msun; a, p0, e0 as usual; distance in Mpc; duration in d",
        "# m1 [solar masses] m2 a p0 e0 distance [Mpc] duration / d",
        "# 1 m1 [Msun]\n# 2 m2 [Msun]\n# 3 a\n# 4 p0\n# 5 e0 [0, 1]\n# 6 dL How far [Mpc]\n# 7 duration in days",
    ];
    let scratch = Scratch::new();
    for header in headers {
        let input = scratch.open("in.csv", format!("{header}\n1e6,10,0.9,10,0.3,700,30\n"));
        assert_eq!(values(&input, Column::Distance), [0.7], "{header}");
        assert_eq!(values(&input, Column::M1), [1e6], "{header}");
        assert_close(&values(&input, Column::Duration), &[30.0 * DAY], header);
        assert!(!input.warnings().concat().contains("comment"), "{header}");
    }
    let input = scratch.open("in.txt", "# m1 m2 a p0 e0 distance in Mpc\n1e6 10 0.9 10 0.3 700\n");
    assert_eq!(values(&input, Column::Distance), [0.7]);
}

#[test]
fn factors_kilograms_and_degrees_are_converted() {
    let text =
        "m1 [10^6 M☉],m2_kg,a,p0,e0,qS [°],phiS_deg,qK,phiK\n2,1.988409870698051e31,0,12,0,180,90,1,1\n";
    let scratch = Scratch::new();
    let row = &all_rows(&scratch.open("in.csv", text))[0];
    let found = [Column::M1, Column::M2, Column::QS, Column::PhiS].map(|column| row.get(column).unwrap());
    assert_close(&found, &[2e6, 10.0, PI, PI / 2.0], text);
}

#[test]
fn comments_that_state_no_unit_change_nothing() {
    let comments = [
        "# m1 = 1e6 Msun, distance = 500 Mpc, duration of 30 days",
        "# distance cut at 500 Mpc; made in 3 seconds",
        "# duration: 2 years, dt in seconds",
        "# distance: from the catalogue, size in kpc",
        "# m1 (1e6 Msun), m2 (10 Msun)",
        "# comoving distance in Mpc",
        "# duration [optional]",
        "# m1 in logspace",
        "# units: G = c = 1",
        "# units: G, c and M are 1; h=0.7",
        "# Time (s): 3.5",
        "# sampling time in seconds",
        "# distance was in Mpc, and is converted",
        "# radius: distance to the host's centre in kpc",
        "# masses in the detector frame, a in [-1, 1], p0 in M",
    ];
    let scratch = Scratch::new();
    for comment in comments {
        let input = scratch.open(
            "in.csv",
            format!("{comment}\nm1,m2,a,p0,e0,distance,duration,radius\n1e6,10,0,12,0,2,3,4\n"),
        );
        let found = [Column::M1, Column::Distance, Column::Duration].map(|column| values(&input, column)[0]);
        assert_eq!(found, [1e6, 2.0, 3.0], "{comment}");
    }
}

#[test]
fn a_unit_from_a_sentence_or_of_no_column_is_reported() {
    let scratch = Scratch::new();
    let warnings = |comment: &str| {
        scratch
            .open("in.csv", format!("{comment}\nm1,m2,a,p0,e0,distance\n1e6,10,0,12,0,2\n"))
            .warnings()
            .concat()
    };
    assert_says(&warnings("# distances in Mpc"), "\"distance\" is read in \"Mpc\", as line 1 says");
    assert_says(&warnings("# everything in Mpc"), "line 1 mentions Mpc, but \"distance\" is read in Gpc");
    for comment in ["# TUNIT6 = 'Mpc'", "# distance (luminosity, Mpc)", "# Mpc", "# all in Mpc/h"] {
        assert_says(&warnings(comment), "line 1 mentions Mpc");
    }
    assert_eq!(warnings("# H0 in km/s/Mpc, cut at 500 Mpc"), "");
}

#[test]
fn a_unit_that_cannot_be_converted_is_refused_by_name() {
    let row = "1e6,10,0,12,0,2";
    let cases = [
        ("m1,m2,a,p0,e0,distance [Mpc/h]".to_owned(), "\"Mpc/h\", which cannot be converted"),
        ("m1 [dex(solMass)],m2,a,p0,e0,x".into(), "\"dex(solMass)\""),
        ("m1,m2,a,p0 [km],e0,x".into(), "\"km\""),
        ("m1,m2,a,p0,e0,duration [M]".into(), "\"M\""),
        ("m1,m2,a,p0,e0,distance\n,,,,,furlong".into(), "\"furlong\""),
        ("m1,m2,a,p0,e0,distance\n# Msun Msun - M - furlong".into(), "\"furlong\""),
        (
            "# distance in Mpc/h\nm1,m2,a,p0,e0,distance".into(),
            "by line 1, column \"distance\" is in \"Mpc/h\"",
        ),
        ("# luminosity distance in Mpc/h\nm1,m2,a,p0,e0,distance".into(), "\"Mpc/h\""),
        ("# distances in h^-1 Mpc\nm1,m2,a,p0,e0,distance".into(), "\"h^-1 Mpc\""),
        ("# distance in Mpc h^-1\nm1,m2,a,p0,e0,distance".into(), "\"Mpc h^-1\""),
        ("# distance in furlongs\nm1,m2,a,p0,e0,distance".into(), "\"furlongs\""),
        ("# m1 [dex]\nm1,m2,a,p0,e0,distance".into(), "\"dex\""),
        ("m1,m2,a,p0,e0,distance [Gpc]\n,,,,,Mpc".into(), "in both \"[Gpc]\" and \"Mpc\""),
        (format!("m1,m2,a,p0,e0,distance\n{row}\n# distances in Mpc"), "below the first row"),
        (
            format!("m1,m2,a,p0,e0,distance\n,,,,,Gpc\n{row}\nm1,m2,a,p0,e0,distance\n,,,,,Mpc"),
            "below the first row",
        ),
    ];
    for (header, cause) in cases {
        assert_says(&Scratch::new().refusal("in.csv", format!("{header}\n{row}\n")), cause);
    }
    let by_row = "m1,m2,a,p0,e0,distance,distance_unit\n1e6,10,0,12,0,2,Gpc\n1e6,10,0,12,0,2,Mpc\n";
    assert_says(&Scratch::new().refusal("in.csv", by_row), "line 3 has \"Mpc\"");
}

#[test]
fn a_population_may_state_units() {
    let scratch = Scratch::new();
    let system = "m1 = 1e6\nm2 = 10  # 10 Msun\na = 0\np0 = 12\ne0 = 0\n";
    let text = format!("{system}distance_Mpc = {{ linspace = [500, 700, 2] }}\nduration = 30  # days\n");
    let input = scratch.open("in.toml", text);
    assert_eq!(values(&input, Column::Distance), [0.5, 0.7]);
    assert_close(&values(&input, Column::Duration), &[30.0 * DAY; 2], "days");
    scratch.succeed("run in.toml --out out");
    assert_eq!(scratch.results("out").manifest().grid()[0].last, 0.7);
}

#[test]
fn the_same_rows_in_another_unit_are_another_run() {
    let scratch = Scratch::new();
    let write = |unit: &str| {
        scratch.write("in.csv", format!("# distance in {unit}\nm1,m2,a,p0,e0,distance\n1e6,10,0,12,0,2\n"))
    };
    write("Gpc");
    scratch.succeed("run in.csv --out out");
    write("Mpc");
    assert_says(&scratch.complaint("run in.csv --out out", 2), "how their columns are read");
}
