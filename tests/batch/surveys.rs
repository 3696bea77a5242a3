//! Sources as a survey gives them: redshifts, masses in the source's frame, and directions on the sky.

use std::f64::consts::{PI, TAU};

use kerrspiral::batch::{Column, Row};
use kerrspiral::{Backend, Evolver, Options, Orientation, Status, Table, Waveform, WaveformOptions};

use crate::support::{Scratch, all_rows, assert_says, column, population};

/// Redshifts, and their luminosity distances in Gpc from `Planck18` of astropy 8.0.3.
const ASTROPY_DISTANCES: [(f64, f64); 12] = [
    (1e-6, 4.430870349e-6),
    (1e-3, 4.434262480e-3),
    (0.01, 0.04464710613),
    (0.1, 0.4758222675),
    (0.5, 2.919624952),
    (1.0, 6.791268942),
    (2.0, 15.92456665),
    (4.5, 42.12861887),
    (10.0, 105.9991359),
    (20.0, 230.0888202),
    (100.0, 1295.969287),
    (1000.0, 13879.74863),
];

/// Redshifts, and the share of the sources out to z = 4.5 that lie below each. These are integrals of
/// `Planck18.differential_comoving_volume(z) / (1 + z)` by `scipy.integrate.quad`.
const ASTROPY_SHARES: [(f64, f64); 6] = [
    (0.05, 7.179634e-5),
    (0.5, 0.03859051),
    (1.0, 0.1659941),
    (2.0, 0.4800345),
    (3.0, 0.7364274),
    (4.0, 0.9251751),
];

const DRAWS: u64 = 200_000;

fn drawn_rows(lines: &str) -> Vec<Row> {
    all_rows(&Scratch::new().open("in.toml", population(DRAWS) + lines))
}

/// Checks that the share of the rows for which `is_below` holds is `expected`, to four standard deviations.
#[track_caller]
fn assert_share(rows: &[Row], expected: f64, is_below: impl Fn(&Row) -> bool) {
    let count = rows.len() as f64;
    let share = rows.iter().filter(|row| is_below(row)).count() as f64 / count;
    let deviation = (expected * (1.0 - expected) / count).sqrt();
    assert!((share - expected).abs() < 4.0 * deviation, "{share} and {expected}");
}

#[test]
fn distances_agree_with_astropy() {
    for (redshift, expected) in ASTROPY_DISTANCES {
        let mut row = Row::new(0);
        row.set(Column::Redshift, redshift);
        let error = row.distance().unwrap() / expected - 1.0;
        println!("z = {redshift}: {error:.1e}");
        assert!(error.abs() < 1e-4, "z = {redshift}: {error}");
    }
}

#[test]
fn redshifts_fill_the_comoving_volume() {
    let redshift = |row: &Row| row.get(Column::Redshift).unwrap();
    let rows = drawn_rows("z = { comoving_volume = [0, 4.5] }");
    for (limit, share) in ASTROPY_SHARES {
        assert_share(&rows, share, |row| redshift(row) < limit);
    }

    let [_, _, (_, below_1), (_, below_2), (_, below_3), _] = ASTROPY_SHARES;
    let rows = drawn_rows("z = { comoving_volume = [1, 3] }");
    assert!(rows.iter().all(|row| (1.0..=3.0).contains(&redshift(row))));
    assert_share(&rows, (below_2 - below_1) / (below_3 - below_1), |row| redshift(row) < 2.0);
    assert!(drawn_rows("z = { comoving_volume = [2, 2] }").iter().all(|row| redshift(row) == 2.0));
}

#[test]
fn an_isotropic_orientation_draws_six_independent_angles() {
    let rows = drawn_rows("orientation = \"isotropic\"");
    let angles = |row: &Row| Column::SKY.map(|angle| row.get(angle).unwrap());
    // A quarter of a sphere lies within 60 degrees of any axis.
    for polar in [Column::QS, Column::QK] {
        assert_share(&rows, 0.25, |row| row.get(polar).unwrap() < PI / 3.0);
    }
    assert_share(&rows, 0.25, |row| {
        let [q_s, phi_s, q_k, phi_k] = angles(row);
        q_s.cos() * q_k.cos() + q_s.sin() * q_k.sin() * (phi_s - phi_k).cos() > 0.5
    });
    for azimuth in [Column::PhiS, Column::PhiK, Column::PhaseR0, Column::PhasePhi0] {
        assert_share(&rows, 0.7, |row| row.get(azimuth).unwrap() < 0.7 * TAU);
    }

    let with_own_key = drawn_rows("orientation = \"isotropic\"\nphase_r0 = 0");
    assert_eq!(with_own_key[5].get(Column::PhaseR0), Some(0.0));
    assert_eq!(angles(&with_own_key[5]), angles(&rows[5]));
    assert_eq!(drawn_rows("")[5].system(), rows[5].system());
}

#[test]
fn each_way_to_give_the_masses_gives_the_same_summary_in_both_frames() {
    let scratch = Scratch::new();
    let ways = [
        ("m1,m2,z", "1048576,16,1"),
        ("m1_source,m2_source,redshift", "524288,8,1"),
        ("mass_1_source [Msun],mass_2_source,Z", "524288,8,1"),
        ("m1_source,mass_ratio,z", "524288,1.52587890625e-5,1"),
        ("m1,m2_source,mass_ratio,z", "1048576,8,0.5,1"),
        ("m1,m2,m1_source,m2_source,z", "1048576,16,3,oops,1"),
    ];
    let mut snrs = Vec::new();
    for (names, values) in ways {
        scratch.write("in.csv", format!("a,p0,e0,duration,{names}\n0.9,9,0.1,0.1,{values}\n"));
        scratch.succeed("run in.csv --snr --out out --force");
        let results = scratch.results("out");
        let fields = ["m1", "m2", "m1_source", "m2_source", "redshift"].map(|name| column(&results, name)[0]);
        assert_eq!(fields, [1048576.0, 16.0, 524288.0, 8.0, 1.0], "{names}");
        assert!((column(&results, "distance")[0] / 6.791268942 - 1.0).abs() < 1e-4);
        snrs.push(column(&results, "snr")[0]);
    }
    assert!(snrs.iter().all(|&snr| snr > 0.0 && snr == snrs[0]));
    scratch.succeed("run out/summary.npy --snr --out again");
    scratch.assert_same_arrays("out", "again");
}

#[test]
fn a_bad_value_stops_a_row_that_needs_it() {
    let cases = [
        ("1e6,1e-5,-1", Status::BadObserver, "redshift = -1.0 is out of range: it must be from 0 to 1000"),
        ("1e6,1e-5,nan", Status::NotFinite, "redshift = NaN"),
        ("1e6,1e-5,far", Status::Unreadable, "redshift = \"far\" is not a number"),
        ("1e6,1e-5,", Status::Unreadable, "redshift is missing"),
        ("-1,1e-5,1", Status::BadMass, "m1_source = -1.0"),
        (",1e-5,1", Status::Unreadable, "m1_source is missing"),
        ("1e6,1e5,1", Status::MassesSwapped, "m2/m1"),
        ("1e6,0,1", Status::BadMass, "mass_ratio = 0.0"),
    ];
    let scratch = Scratch::new();
    for (values, status, cause) in cases {
        let input = scratch.open("in.csv", format!("m1_source,mass_ratio,z,a,p0,e0\n{values},0,12,0\n"));
        let fault = all_rows(&input)[0].system().unwrap_err();
        assert_eq!(fault.status, status, "{values}");
        assert_says(&fault.cause, cause);
    }
}

#[test]
fn columns_that_are_not_needed_change_nothing() {
    let scratch = Scratch::new();
    let rows = |names: &str, values: &str| {
        let text =
            format!("# m1,m2,a,p0,e0,distance{names}\n1e6,10,0,12.125,0,2{values}\n1e6,10,0,12,0,{values}\n");
        all_rows(&scratch.open("in.csv", text))
    };
    let extras = [
        (",z", ",1"),
        (",z", ",high"),
        (",z,redshift", ",1,2"),
        (",z [kpc]", ",1"),
        (",m1_source [kg],m2_source,mass_ratio,mass_ratio", ",1,x,1e5,"),
        (",qS [deg],phiS,qK,phiK", ",90,1,1,1"),
        (",qS,phiS,qK,phiK", ",90,north,,1"),
        (",z,qS,phiS,qK,phiK", ",\"0,5\",\"0,5\",\"0,5\",\"0,5\",\"0,5\""),
        (",note\n# qS,phiS,qK,phiK,z are left out", ",x"),
    ];
    let plain = rows("", "");
    for (names, values) in extras {
        for (row, expected) in rows(names, values).iter().zip(&plain) {
            assert_eq!(row.system(), Ok(expected.system().unwrap()), "{names}");
            assert_eq!(row.distance(), expected.distance(), "{names}");
        }
    }
}

#[test]
fn the_sky_angles_count_only_together() {
    let scratch = Scratch::new();
    let cells = ["1,2,3,-4", "1,2,3,", "1,2,90,4", "1,inf,3,4", "1,north,3,4"];
    let lines = cells.map(|angles| format!("1e6,10,0,12,0,{angles}\n")).concat();
    let rows = all_rows(&scratch.open("in.csv", format!("m1,m2,a,p0,e0,qS,phiS,qK,phiK\n{lines}")));
    let angles: Vec<_> = rows.iter().map(|row| row.orientation().map_err(|fault| fault.status)).collect();
    let faults = [Status::BadObserver, Status::NotFinite, Status::Unreadable].map(Err);
    assert_eq!(angles[..2], [Ok(Some(Orientation::new(1.0, 2.0, 3.0, -4.0))), Ok(None)]);
    assert_eq!(angles[2..], faults);

    let input = scratch.open("in.csv", "m1,m2,a,p0,e0,qS,phiS\n1e6,10,0,12,0,1,2\n");
    assert!(!input.columns().contains(&Column::QS));
    assert_says(&input.warnings()[0], "\"phiS\" (qS, phiS, qK and phiK are read only together");
}

#[test]
fn a_waveform_is_in_the_ecliptic_basis_unless_theta_is_given() {
    let scratch = Scratch::new();
    let evolver = Evolver::new(&Table::embedded(), Options::default(), &Backend::cpu()).unwrap();
    let ecliptic = WaveformOptions::ecliptic(2.0, Orientation::new(1.0, 2.0, 0.5, 4.0));
    for (last_name, mut options) in [("note", ecliptic), ("theta", WaveformOptions::new(2.0, 0.7, 0.0))] {
        let names = format!("m1,m2,a,p0,e0,duration,distance,qS,phiS,qK,phiK,{last_name}");
        let input = scratch.open("in.csv", format!("{names}\n1e6,10,0.5,10,0.1,1e-4,2,1,2,0.5,4,0.7\n"));
        scratch.succeed("waveform in.csv --out out --mode-tolerance 0.01 --force");
        options.mode_tolerance = 0.01;
        let system = all_rows(&input)[0].system().unwrap();
        let strain = Waveform::new(&evolver, &system, &options).unwrap().strain().unwrap();
        assert!(
            scratch.read("out/waveform_000000.npy").ends_with(bytemuck::cast_slice(&strain)),
            "{last_name}"
        );
    }
}
