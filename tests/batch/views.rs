//! `show` and `export`, and the names of outputs.

use std::fs;

use kerrspiral::batch::StoredWaveform;
use serde_json::Value;

use crate::support::{ONE_WAVEFORM, Scratch, assert_says, column, data, population};

/// A run of three rows with awkward labels, of which the last does not run.
fn with_labelled_run() -> Scratch {
    let scratch = Scratch::new();
    let rows =
        "\"=1+1,\"\"x\"\"\",1e6,10,0.9,12,0.5\n007\u{1b},2e6,10,-0.5,13,0.1\n\"#é\",9e6,10,0.9,1,0.5\n";
    scratch.write("in.csv", format!("id,m1,m2,a,p0,e0\n{rows}"));
    scratch.succeed("run in.csv --out out");
    scratch
}

fn numbers(line: &str) -> Vec<f64> {
    line.split(',').map(|cell| cell.parse().unwrap()).collect()
}

#[test]
fn show_gives_the_counts_the_ranges_of_the_rows_that_ran_and_the_first_rows() {
    let scratch = with_labelled_run();
    let text = scratch.succeed("show out");
    for expected in ["2 of 3 rows ran", "status 16", "solMass", "plunge_delta_t", "007\\u{1b}"] {
        assert_says(&text, expected);
    }
    assert!(!text.contains('\u{1b}'));

    let shown: Value =
        serde_json::from_str(&scratch.succeed("show out --fields t,m1,id --rows 1 --json")).unwrap();
    let times = column(&scratch.results("out"), "t");
    assert_eq!(shown["ranges"]["m1"]["highest"], 2e6);
    assert_eq!(shown["ranges"]["t"]["lowest"], times[0].min(times[1]));
    assert_eq!(shown["first_rows"], serde_json::json!([{ "t": times[0], "m1": 1e6, "id": "=1+1,\"x\"" }]));
    scratch.refuse("show out --fields snr", "no field \"snr\"; its fields are id, m1");
    scratch.refuse("show out --rows 10001", "from 0 to 10000");
    scratch.refuse("show out/summary.npy", "name the run's folder");
    scratch.refuse("show nowhere", "does not exist");
}

#[test]
fn exported_numbers_read_back_exactly_and_in_order() {
    let scratch = Scratch::new();
    // The rows fill more than one block.
    scratch.write("in.toml", population(7000));
    scratch.succeed("run in.toml --out out");
    assert_says(&scratch.succeed("export out --out all.CSV"), "7000 rows");
    let results = scratch.results("out");
    let fields: Vec<_> = results.fields().collect();
    let text = scratch.text("all.CSV");
    let mut lines = text.lines();
    assert_eq!(lines.next().unwrap(), fields.join(","));
    results.scan(&fields, |_, values| assert_eq!(numbers(lines.next().unwrap()), values)).unwrap();
    assert_eq!(lines.next(), None);
}

#[test]
fn labels_stay_text_and_an_ecsv_has_units() {
    let scratch = with_labelled_run();
    scratch.succeed("export out --fields id,status,m1 --out table.csv");
    let rows = "=1+1,\"\"x\"\"\",0,1000000.0\n\"007\u{1b}\",0,2000000.0\n\"#é\",16,9000000.0\n";
    assert_eq!(scratch.text("table.csv"), format!("id,status,m1\n\"'{rows}"));

    scratch.succeed("export out --fields id,status,m1 --out table.ecsv");
    let ecsv = scratch.text("table.ecsv");
    assert!(ecsv.starts_with("# %ECSV 1.0\n") && ecsv.ends_with(&format!("\nid,status,m1\n\"{rows}")));
    assert_says(&ecsv, r#"{name: "m1", datatype: "float64", unit: "solMass""#);
    assert_says(&ecsv, r#"{name: "status", datatype: "int32""#);

    scratch.succeed("export out --fields t --out table.csv");
    assert!(scratch.text("table.csv").ends_with("\nnan\n"));
    scratch.refuse("export out --fields t,t --out table.csv", "named twice");
    scratch.refuse("export out --out in.csv", "the run's input");
}

#[test]
fn every_field_of_a_run_has_a_meaning() {
    let scratch = Scratch::new();
    let more = "theta = 1\nphi = 1\nduration = 1e-3\nz = 0.1\norientation = \"isotropic\"\n";
    scratch.write("in.toml", population(1) + more);
    scratch.succeed("run in.toml --out new --fisher");
    for (folder, stored) in [("one", "run-v1"), ("two", "run-v2"), ("fisher", "fisher-v2")] {
        scratch.copy_stored(&format!("formats/{stored}"), folder);
    }
    for folder in ["new", "one", "two", "fisher"] {
        scratch.succeed(&format!("show {folder}"));
        scratch.succeed(&format!("export {folder} --out table.ecsv"));
        let text = scratch.text("table.ecsv");
        let described = text.lines().filter(|line| line.starts_with("# - ") && line.contains("description"));
        assert_eq!(described.count(), scratch.results(folder).fields().count(), "{text}");
    }
}

#[test]
fn a_name_that_promises_another_format_is_refused_before_anything_is_written() {
    let scratch = with_labelled_run();
    scratch.write("sources.csv", "m1,m2,a,p0,e0,distance\n1e6,10,0.9,12,0.5,1\n");
    let commands = [
        ("run in.csv", "x.csv"),
        ("run in.csv", "x.npy"),
        ("merge out", "x.h5"),
        ("waveform sources.csv", "x.npy"),
        (ONE_WAVEFORM, "x.txt"),
        (ONE_WAVEFORM, "x.NPZ"),
        ("orbit --a 0 --p 10 --e 0.1 --samples 5", "x.json"),
        ("table build --a 0", "x.npy"),
        ("table merge part", "x.fits"),
        ("export out", "x.parquet"),
        ("export out", "x.csv.gz"),
    ];
    for (command, name) in commands {
        scratch.refuse(&format!("{command} --out {name}"), &format!("the name {name} promises"));
    }
    scratch.refuse("export out --out x", "end the name in .csv or .ecsv");
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 3);

    // A number is no ending, and a folder that is there already keeps its name.
    fs::rename(scratch.path("out"), scratch.path("old.csv")).unwrap();
    assert_says(&scratch.succeed("run in.csv --out old.csv"), "already");
    scratch.succeed("merge old.csv --out a0.9");
}

#[test]
fn a_waveform_is_stored_with_the_parameters_that_give_it_again() {
    let scratch = Scratch::new();
    let system =
        "--m1 1e6 --m2 10 --a -0.5 --time-to-plunge 1 --e0 0.1 --chi2 0.5 --duration 1e-4 --distance 2";
    let sampling = "--dt 7 --mode-tolerance 0.01";
    scratch.succeed(&format!("waveform {system} --qS 1 --phiS 2 --qK 0.5 --phiK 4 {sampling} --out h.npy"));
    let waveform = StoredWaveform::open(&scratch.path("h.npy")).unwrap();
    assert_eq!((waveform.dt(), waveform.samples()), (7.0, 451));
    assert_says(&scratch.succeed("show h.npy"), "phiK");

    let parameters = waveform.description()["parameters"].as_object().unwrap();
    let options: String =
        parameters.iter().map(|(name, value)| format!("--{} {value} ", name.replace('_', "-"))).collect();
    scratch.succeed(&format!("waveform {options} {sampling} --out again.npy"));
    scratch.succeed("export again.npy --out h.csv");
    let text = scratch.text("h.csv");
    let mut lines = text.lines();
    assert_eq!(lines.next(), Some("t,h_plus,h_cross"));
    let bytes = scratch.read("h.npy");
    let (parts, _) = bytes[bytes.len() - 451 * 16..].as_chunks();
    for (sample, (line, pair)) in lines.zip(parts.chunks(2)).enumerate() {
        let [t, plus, cross] = numbers(line)[..] else { panic!("{line}") };
        assert_eq!(t, 7.0 * sample as f64);
        let error = (plus - f64::from_le_bytes(pair[0])).hypot(cross + f64::from_le_bytes(pair[1]));
        assert!(error < 1e-6 * plus.hypot(cross), "{line}");
    }

    scratch.succeed(&format!("{ONE_WAVEFORM} --out again.npy"));
    fs::rename(scratch.path("again.npy"), scratch.path("h.npy")).unwrap();
    scratch.refuse("plot h.npy", "is not the waveform that its description is about");
    fs::remove_file(scratch.path("h.npy.json")).unwrap();
    scratch.refuse("plot h.npy", "its dt is unknown");
}

#[test]
fn stored_waveforms_open_and_a_newer_format_is_refused() {
    let stored = StoredWaveform::open(&data("formats/waveform-v1/strain.npy")).unwrap();
    assert_eq!((stored.dt(), stored.samples()), (100.0, 32));
    assert_eq!(stored.description()["parameters"]["p0"], 10.0);

    let scratch = Scratch::new();
    scratch.copy_stored("formats/waveform-v1", "one");
    assert_eq!(scratch.succeed("plot one/strain.npy"), "one/strain.svg\n");
    let newer = scratch.text("one/strain.npy.json").replace("\"format_version\": 1", "\"format_version\": 9");
    scratch.write("one/strain.npy.json", newer);
    scratch.refuse("show one/strain.npy", "format version 9");

    // Version 0.1 wrote this folder.
    scratch.copy_stored("formats/waveforms-v1", "old");
    assert_says(&scratch.succeed("show old"), "1 of 2 rows have a waveform");
    assert_eq!(scratch.succeed("plot old"), "old/waveform_000001.svg\n");
    scratch.copy_stored("formats/run-v2", "both");
    assert_eq!(scratch.succeed("plot both --row 1"), "both/waveform_000001.svg\n");
}

#[cfg(unix)]
#[test]
fn an_export_to_standard_output_adds_to_the_file_behind_it() {
    let scratch = Scratch::new();
    scratch.write("in.csv", "m1,m2,a,p0,e0\n1e6,10,0.5,12,0.1\n");
    scratch.succeed("run in.csv --out out");
    let log = std::fs::File::options().append(true).open(scratch.write("job.txt", "before\n")).unwrap();
    let status = scratch.command("export out --fields a --out /dev/stdout").stdout(log).status().unwrap();
    assert!(status.success());
    assert_eq!(scratch.text("job.txt"), "before\na\n0.5\n");
}
