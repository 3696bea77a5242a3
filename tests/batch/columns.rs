//! Which columns of a catalogue are read, which stop a run, and what a user can say about them.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use kerrspiral::batch::{ColumnOptions, Input};
use kerrspiral::{Start, System};

use crate::support::{Scratch, all_rows, assert_says, column, data, npy, population};

fn system() -> System {
    System::new(1e6, 10.0, 0.9, Start::Orbit { p0: 10.0, e0: 0.3 })
}

fn users(name: &str) -> Input {
    Input::open(&data("users").join(name)).unwrap()
}

fn open_with(scratch: &Scratch, content: impl AsRef<[u8]>, columns: &str) -> kerrspiral::Result<Input> {
    let mut options = ColumnOptions::default();
    options.columns = columns.split(',').map(String::from).collect();
    Input::open_with(&scratch.write("in.dat", content), &options)
}

fn gzip(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(content.as_ref()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn ordinary_files_run_with_no_warning() {
    for name in [
        "other-names.csv",
        "columns-comment.txt",
        "table.ipac.txt",
        "pandas-space-index.txt",
        "masked-last.ecsv",
    ] {
        let input = users(name);
        let rows = all_rows(&input);
        let mut first = rows[0].system().unwrap();
        first.duration = None;
        assert_eq!(first, system(), "{name}");
        assert!(rows.iter().all(|row| row.system().is_ok()), "{name}");
        assert_eq!(input.warnings(), [""; 0], "{name}");
    }
}

#[test]
fn a_blank_between_spaces_keeps_its_place_or_the_row_is_bad() {
    let last =
        |input: &Input| all_rows(input).pop().unwrap().system().map(|system| (system.duration, system.chi2));
    assert_eq!(last(&users("pandas-space-nan.txt")), Ok((None, 0.5)));
    let header = "m1    m2  a    p0  e0   duration  chi2";
    let cases = [
        (format!("{header}\n1e6   10  0.9  10  0.3            0.5"), Some((None, 0.5))),
        (format!("{header}\n1e6   10  0.9  10  0.3  0.5"), Some((Some(0.5), 0.0))),
        (format!("{header}\n1e6 10 0.9 10 0.3 0.5"), Some((Some(0.5), 0.0))),
        (format!("{header}\n1e6 10 0.9 10 0.3   0.5"), None),
        (" m1 m2 a p0 e0 duration chi2\n7 1e6 10 0.9 10 0.3 1 1\n9 1e6 10 0.9 10 0.3  0.5".into(), Some((None, 0.5))),
        ("| m1|m2|  a|p0| e0|duration|chi2|\n|  d| d|  d| d|  d|       d|   d|\n|   |  |   |  |   |        |    |\n\
          |   |  |   |  |   |    -999|    |\n 1e6 10 0.9 10 0.3     -999  0.5".into(), Some((None, 0.5))),
    ];
    for (text, expected) in cases {
        assert_eq!(last(&Scratch::new().open("in.txt", &text)).ok(), expected, "{text}");
    }
}

#[test]
fn the_names_of_other_codes_are_read() {
    let headers = [
        "M_BH,m_co,chi,p,e",
        "m1_det,m2_det,spin,p_init,eccentricity",
        "M_Msun,mu_Msun,a,p0,ecc",
        "M,μ,a_hat,p₀,e₀",
    ];
    let scratch = Scratch::new();
    for header in headers {
        let input = scratch.open("in.csv", format!("{header}\n1e6,10,0.9,10,0.3\n"));
        assert_eq!(all_rows(&input)[0].system(), Ok(system()), "{header}");
    }
    let input = scratch.open("in.csv", "m1,q,a,e_f,t_plunge,T,t\n1e6,0.5,0,0.1,2,1,9\n");
    let found = all_rows(&input)[0].system().unwrap();
    assert_eq!((found.m2, found.duration), (5e5, Some(1.0)));
    assert_eq!(found.start, Start::FinalEccentricity { years: 2.0, e_final: 0.1 });
    assert_says(&input.warnings().concat(), "\"T\" is read as duration, in years");
    assert_says(&scratch.refusal("in.csv", "m1,m2,a,p0,e0,Tobs\n1e6,10,0,12,0,6e7\n"), "too long for years");
}

#[test]
fn other_names_beside_our_own_change_nothing() {
    let names =
        "m1,m2,a,p0,e0,distance,p,e,q,t_plunge,log10_m1,dL,distance_Mpc,m1_kg,iota,cos_iota,retrograde,ra";
    let scratch = Scratch::new();
    let input = scratch.open("in.csv", format!("{names}\n1e6,10,0.9,10,0.3,2,1,1,1,1,6,7,8,9,0,1,False,3\n"));
    let row = &all_rows(&input)[0];
    assert_eq!((row.system(), row.distance()), (Ok(system()), Ok(2.0)));
}

#[test]
fn an_orbit_marked_y0_is_retrograde() {
    let scratch = Scratch::new();
    scratch.copy_stored("users", "in");
    scratch.succeed("run in/retrograde-Y0.csv --out out");
    assert!((column(&scratch.results("out"), "t")[0] / 3.74e7 - 1.0).abs() < 2e-3);
}

#[test]
fn the_angles_on_the_sky_set_the_strain() {
    let scratch = Scratch::new();
    scratch.copy_stored("users", "in");
    scratch.succeed("waveform in/sky-angles.csv --out out --mode-tolerance 1e-3");
    let file = scratch.read("out/waveform_000000.npy");
    let samples = npyz::NpyFile::new(&file[..]).unwrap().len() as usize;
    let parts: Vec<f64> = bytemuck::pod_collect_to_vec(&file[file.len() - 16 * samples..]);
    let rms = (parts.iter().map(|part| part * part).sum::<f64>() / samples as f64).sqrt();
    assert!((rms / 5.54e-23 - 1.0).abs() < 5e-3, "{rms}");
}

#[test]
fn a_column_that_would_change_the_physics_stops_the_run_unless_it_is_ignored() {
    let cases = [
        ("inclination", "run", "line 2 has \"0.5\""),
        ("iota_deg", "run", "equatorial"),
        ("cos(iota)", "run", "equatorial"),
        ("spin_1x", "run", "equatorial"),
        ("duration_fortnights", "run", "end its name in a unit"),
        ("luminosity_distance", "run --snr", "a distance with no unit"),
        ("log10_dL", "run --snr", "logarithm"),
        ("spin_2", "waveform --mode-tolerance 0.1", "secondary's spin"),
        ("theta_jn", "waveform --mode-tolerance 0.1", "give that as theta"),
        ("qK", "waveform --mode-tolerance 0.1", "give all of qS"),
    ];
    for (name, task, cause) in cases {
        let scratch = Scratch::new();
        scratch.write("in.csv", format!("m1,m2,a,e0,time_to_plunge,z,{name}\n1e6,10,0,0.01,1e-3,1,0.5\n"));
        let message = scratch.complaint(&format!("{task} in.csv --out out"), 2);
        assert_says(&message, cause);
        assert_says(&message, &format!("--ignore \"{name}\""));
        scratch.succeed(&format!("{task} in.csv --out out --ignore {name}"));
        if task != "run" {
            scratch.succeed("run in.csv --out plain");
        }
    }
}

#[test]
fn a_tilt_or_a_reversal_is_known_by_many_names_and_its_neighbours_are_not() {
    let scratch = Scratch::new();
    let catalogue =
        |a: f64, name: &str, value: &str| format!("m1,m2,a,p0,e0,{name}\n1e6,10,{a},12,0.3,{value}\n");
    let tilts = [
        "inclination_angle",
        "iota_init",
        "initialInclinationDeg",
        "spin_tilt",
        "i [deg]",
        "cos_inc0",
        "Y",
        "i",
        "x_inc",
        "inclination_cos",
    ];
    for name in tilts {
        assert_says(&scratch.refusal("in.csv", catalogue(0.5, name, "0.5")), "tilt or reverse");
    }
    for name in ["x", "iota_err", "disk_inclination", "increment", "include", "direction"] {
        scratch.open("in.csv", catalogue(0.5, name, "0.5"));
    }
    for index_or_magnitude in ["2", "21.5"] {
        scratch.open("in.csv", catalogue(0.5, "i", index_or_magnitude));
    }
    for (name, value) in [("x", "-1"), ("orbit", "Retrograde"), ("retrograde", "True"), ("prograde", "0")] {
        assert_says(&scratch.refusal("in.csv", catalogue(0.5, name, value)), "tilt or reverse");
        // The sign of a says the same.
        scratch.open("in.csv", catalogue(-0.5, name, value));
    }
}

#[test]
fn one_message_lists_all_that_is_missing_and_suggests_no_other_quantity() {
    let scratch = Scratch::new();
    scratch.write("in.csv", "log_m1,m2,ra,r0,x0,dL,e0_err\n6,10,1,12,1,500,0.1\n");
    let message = scratch.complaint("run in.csv --fisher --out out", 2);
    assert_says(&message, "m1, a, p0, e0, distance, qS, phiS, qK and phiK are missing");
    assert_says(&message, "\"log_m1\" holds a logarithm");
    assert_says(&message, "\"dL=distance[Mpc]\"");
    assert!(!message.contains("did you mean"), "{message}");

    assert!(!scratch.refusal("in.csv", "M,eta,a,p0,e0\n1e6,1e-5,0,12,0\n").contains("did you mean"));

    let misspelt = scratch.refusal("in.csv", "m1,m2,a,p0,e0,durration_days\n1e6,10,0,12,0,1\n");
    assert_says(&misspelt, "did you mean duration [days]?");
    for key in ["log_m1", "distance_modulus", "chi_p", "m3"] {
        let message = scratch.refusal("in.toml", format!("{}{key} = 1", population(1)));
        assert!(!message.contains("did you mean"), "{message}");
    }
}

#[test]
fn columns_can_be_named_in_pairs_or_in_order() {
    let row = "1e6,10,0.9,10,0.3,700";
    let in_order = "m1,m2,a,p0,e0,distance[Mpc]";
    let cases = [
        (format!("big,small,s,r,x,far\n{row}"), "big=m1,small=m2,s=a,r=p0,x=e0,far=distance[Mpc]"),
        (format!("m2,m1,a,p0,e0,far_Mpc\n{row}"), "m2=m1,m1=m2,distance=far_Mpc"),
        (format!("m1,m2,a,p0,e0,dL,distance\n{row},5"), "dL[Mpc]=distance"),
        (format!("m1,m2,a,p0,e0,distance [kpc]\n{row}"), "distance=distance_Mpc"),
        (row.to_owned(), in_order),
        (format!("My 6 sources\n\n{}", row.replace(',', "  ")), in_order),
        (format!("0,1,2,3,4,5\n{row}"), in_order),
        (format!("big,small,spin,r,x,far [Mpc]\n{row}"), "m1,m2,a,p0,e0,distance"),
        (format!("# Msun Msun - - - Mpc\n{row}"), "m1,m2,a,p0,e0,distance"),
        (format!("7,{row},"), "_,m1,m2,a,p0,e0,distance[Mpc],duration"),
    ];
    let scratch = Scratch::new();
    for (text, columns) in cases {
        let rows = all_rows(&open_with(&scratch, &text, columns).unwrap());
        assert_eq!((rows.len(), rows[0].system(), rows[0].distance()), (1, Ok(system()), Ok(0.7)), "{text}");
    }
    let refusal = |text: &str, columns| open_with(&scratch, text, columns).err().unwrap().to_string();
    assert_says(&refusal(row, "m1,m2,a,p0,e0"), "5 names, and the catalogue has 6 columns");
    assert_says(&refusal("m1,m2,a,p0,x\n1,2,3,4,5", "y=e0"), "the catalogue has only \"m1\"");
    assert_says(&refusal("m1,m2,a,p0,x\n1,2,3,4,5", "x=shape"), "\"shape\" is none of our names");
    assert_says(&refusal(row, "x=e0,m1"), "mixes two forms");
}

#[test]
fn a_plain_array_is_read_in_either_order_and_either_way_round() {
    let rows: [[f64; 5]; 2] = [[2e6, 30.0, 0.0, 12.0, 0.1], [1e6, 10.0, 0.9, 10.0, 0.3]];
    let by_row = rows.concat();
    let by_column: Vec<f64> = (0..10).map(|index| rows[index % 2][index / 2]).collect();
    let cases = [
        ("2, 5", false, &by_row),
        ("2, 5", true, &by_column),
        ("5, 2", false, &by_column),
        ("5, 2", true, &by_row),
    ];
    let scratch = Scratch::new();
    for (shape, is_fortran_order, numbers) in cases {
        let file = npy("'<f8'", shape, is_fortran_order, bytemuck::cast_slice(numbers));
        for content in [gzip(&file), file] {
            let input = open_with(&scratch, content, "m1,m2,a,p0,e0").unwrap();
            assert_eq!(input.rows(1..2).unwrap().next_block(9).unwrap()[0].system(), Ok(system()), "{shape}");
        }
    }
}

#[test]
fn fields_may_have_accents_and_titles() {
    let descr = "[(('Masse', 'm1'), '<f8'), ('m2', '<f8'), ('a', '<f8'), ('p0', '<f8'), ('e0', '<f8'), \
                 (('How far (Mpc)', 'distance'), '<f8'), ('dur?e', '<f8')]";
    let mut file = npy(descr, "1,", false, bytemuck::cast_slice(&[1e6f64, 10.0, 0.9, 10.0, 0.3, 700.0, 5.0]));
    // NumPy writes this header in Latin-1.
    *file.iter_mut().find(|byte| **byte == b'?').unwrap() = 0xe9;
    let scratch = Scratch::new();
    scratch.write("in.npy", file);
    scratch.succeed("run in.npy --keep all --out out");
    let results = scratch.results("out");
    assert_eq!(results.values(["m1", "distance", "durée"], 0).unwrap(), [1e6, 0.7, 5.0]);
}

#[test]
fn kept_columns_reach_the_summary_through_shards() {
    let scratch = Scratch::new();
    let rows = "1e6;10;0;12;0;NGC 1;7;0,25;007;30\n1e6;10;0;3;0;l'étoile;-8;;12;40\n";
    scratch.write("in.csv", format!("m1;m2;a;p0;e0;host;n;weight [1/yr];code;snr\n{rows}"));
    scratch.succeed("run in.csv --keep all --out whole");
    let results = scratch.results("whole");
    assert!(results.fields().collect::<Vec<_>>().ends_with(&["host", "n", "weight", "code", "input_snr"]));
    assert_eq!(results.values(["n", "weight", "input_snr"], 0).unwrap(), [7.0, 0.25, 30.0]);
    assert!(column(&results, "weight")[1].is_nan() && results.manifest().findings().is_none());
    let holds = |text: &str| {
        let wide: Vec<u8> = text.chars().flat_map(|character| u32::from(character).to_ne_bytes()).collect();
        scratch.read("whole/summary.npy").windows(wide.len()).any(|window| window == wide)
    };
    assert!(holds("l'étoile") && holds("007"));

    scratch.succeed("run in.csv --keep all --shard 0/2 --out first");
    scratch.complaint("run in.csv --keep all --shard 1/2 --out second", 2);
    scratch.succeed("merge first second --out merged");
    scratch.assert_same_arrays("whole", "merged");
    assert_says(&scratch.complaint("run in.csv --keep host --out whole", 2), "another run");
}

#[test]
fn gzip_is_read_and_other_formats_get_a_line_of_python() {
    let scratch = Scratch::new();
    let joined = [gzip("m1,m2,a,p0,e0\n"), gzip("1e6,10,0.9,10,0.3\n")].concat();
    assert_eq!(all_rows(&scratch.open("in.csv.gz", &joined))[0].system(), Ok(system()));
    assert_eq!(scratch.open("in.toml.gz", gzip(population(3))).len(), 3);
    assert_says(&scratch.refusal("in.csv.gz", &joined[..joined.len() - 9]), "cut short");

    let formats = [
        (gzip("SIMPLE  =    T"), "fits"),
        (b"\x89HDF\r\n".into(), "hdf5"),
        (b"PAR1\x15\x04".into(), "parquet"),
    ];
    for (content, format) in formats {
        let message = scratch.refusal("in.dat", content);
        assert_says(&message, "kerrspiral.run(Table.read(\"");
        assert_says(&message, &format!("in.dat\", format=\"{format}\"), \"out\")"));
    }
}

#[test]
fn a_summary_with_solved_starts_runs_again_to_the_same_arrays() {
    let scratch = Scratch::new();
    let starts =
        ["12,0.1,,", ",0.2,2,", ",,1,0.05", "12,0.1,2,"].map(|start| format!("1e6,10,0.5,{start}\n"));
    scratch.write("in.csv", format!("m1,m2,a,p0,e0,time_to_plunge,e_final\n{}", starts.concat()));
    scratch.succeed("run in.csv --out first");
    assert!(!scratch.complaint("run first/summary.npy --out second", 0).contains("not used"));
    assert_eq!(column(&scratch.results("second"), "status"), [0.0, 0.0, 0.0, 10.0]);
    scratch.assert_same_arrays("first", "second");
}

#[test]
fn the_other_orientation_of_fastemriwaveforms_gets_a_warning() {
    let warnings = |name: &str, a: f64| {
        let text = format!("m1,m2,a,p0,e0,{name},qS,phiS,qK,phiK\n1e6,10,{a},12,0.1,1,1,2,1,2\n");
        Scratch::new().open("in.csv", text).warnings().concat()
    };
    for name in ["x0", "Y0"] {
        assert_says(&warnings(name, -0.5), "opposite to that of FastEMRIWaveforms");
        assert_eq!(warnings(name, 0.5), "");
    }
    assert_eq!(warnings("chi2", -0.5), "");
}
