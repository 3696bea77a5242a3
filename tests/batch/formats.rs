//! Files stored by earlier releases. Never regenerate them: add new ones beside them.

use std::fs;
use std::path::Path;

use kerrspiral::Parameter;
use kerrspiral::batch::{Input, Results};

use crate::support::{Scratch, all_rows, assert_says, column, data};

#[test]
fn a_stored_population_gives_the_rows_of_its_stored_run() {
    for (version, rows, columns) in [(1, 6, 8), (2, 4, 12)] {
        let input = Input::open(&data(&format!("formats/population-v{version}.toml"))).unwrap();
        let results = Results::open(&data(&format!("formats/run-v{version}"))).unwrap();
        assert_eq!((input.len(), input.columns().len()), (rows, columns));
        for &name in input.columns() {
            let drawn: Vec<_> = all_rows(&input).iter().map(|row| row.get(name).unwrap()).collect();
            assert_eq!(drawn, column(&results, name.name()), "{name:?}");
        }
    }
}

#[test]
fn stored_folders_of_version_2_merge() {
    let scratch = Scratch::new();
    scratch.copy_stored("formats/run-v2", "old");
    scratch.succeed("merge old --out copy");
    scratch.assert_same_arrays("old", "copy");
    assert_eq!(scratch.read("old/waveform_000003.npy"), scratch.read("copy/waveform_000003.npy"));
}

/// It was made by `run catalogue-v2.csv --fisher --covariance --hold qK --prior chi2=2 --min-snr 20`.
#[test]
fn a_stored_run_with_fisher_matrices_opens_merges_and_plots() {
    let scratch = Scratch::new();
    scratch.copy_stored("formats/fisher-v2", "old");
    let results = scratch.results("old");
    let manifest = results.manifest();
    assert!(manifest.holds(Parameter::SpinPolar) && manifest.prior(Parameter::Chi2) == Some(2.0));
    assert_eq!(manifest.findings().unwrap().loud, 2);
    let variance = *results.numbers("covariance", 1).unwrap().unwrap().last().unwrap();
    assert!((variance.sqrt() / column(&results, "sigma_chi2")[1] - 1.0).abs() < 1e-14);

    scratch.succeed("merge old --out copy");
    scratch.assert_same_arrays("old", "copy");
    assert_eq!(scratch.results("copy").manifest().findings(), manifest.findings());
    assert_says(&scratch.succeed("plot old"), "spin.svg");
    scratch.succeed("plot old --row 1");

    fs::copy(data("formats/catalogue-v2.csv"), scratch.path("in.csv")).unwrap();
    scratch.succeed("run in.csv --fisher --covariance --hold qK --prior chi2=2 --min-snr 20 --out new");
    assert!(results.fields().eq(scratch.results("new").fields()));
}

#[test]
fn a_stored_run_opens_merges_and_plots_and_a_newer_format_is_refused() {
    let scratch = Scratch::new();
    scratch.copy_stored("formats/run-v1", "old");
    let results = scratch.results("old");
    assert_eq!((results.manifest().counts().ran(), results.manifest().grid().len()), (3, 2));
    assert_eq!(results.trajectory(0).unwrap().last().unwrap().phase_phi, column(&results, "phase_phi")[0]);
    assert_eq!(scratch.succeed("plot old").lines().count(), 3);
    scratch.succeed("merge old --out copy");
    scratch.assert_same_arrays("old", "copy");

    let newer = scratch.text("old/run.json").replace("\"format_version\": 1", "\"format_version\": 999");
    scratch.write("old/run.json", newer);
    scratch.refuse("plot old", "format version 999");
}

/// The command with which version 0.1 made `shards-v1`. Its interrupted `merge` of them left `unfinished-v1`.
const OLD_RUN: &str = "run in.csv --snr --samples 2";

const OLD_TABLE: &str = "--table tables/kerr-0.1.table";

/// A scratch folder with the stored catalogue, the table of version 0.1, and another table.
fn with_old_input() -> Scratch {
    let scratch = Scratch::new();
    fs::copy(data("formats/catalogue-v1.csv"), scratch.path("in.csv")).unwrap();
    fs::copy(data("formats/table-v1.table"), scratch.path("other.table")).unwrap();
    fs::create_dir(scratch.path("tables")).unwrap();
    let table = Path::new(env!("CARGO_MANIFEST_DIR")).join("tables/kerr-0.1.table");
    fs::copy(table, scratch.path("tables/kerr-0.1.table")).unwrap();
    scratch
}

/// Merges the stored shards of version 0.1 into the folder `old`.
fn merge_old_shards(scratch: &Scratch) {
    scratch.copy_stored("formats/shards-v1/0", "s0");
    scratch.copy_stored("formats/shards-v1/1", "s1");
    assert_says(&scratch.succeed("merge s1 s0 --out old"), "3 of 4 rows ran");
}

/// Checks that `new` has the values of all the fields of `old`. Another CPU may round in another way.
#[track_caller]
fn assert_same_values(old: &Results, new: &Results) {
    for field in old.fields().filter(|&field| field != "id") {
        for (one, other) in column(old, field).into_iter().zip(column(new, field)) {
            let agree = (one - other).abs() <= 1e-8 * one.abs() || (one.is_nan() && other.is_nan());
            assert!(agree, "{field}: {one} and {other}");
        }
    }
}

#[test]
fn an_unfinished_run_of_version_1_is_refused_untouched_and_then_resumes_with_its_table() {
    let scratch = with_old_input();
    scratch.copy_stored("formats/unfinished-v1", "out");
    let before = scratch.files("out");
    for force in ["", "--force"] {
        let output =
            scratch.command(&format!("{OLD_RUN} --out out --table other.table {force}")).output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert_says(
            &String::from_utf8_lossy(&output.stderr),
            &format!("repeat the command with {OLD_TABLE}"),
        );
        assert!(scratch.files("out") == before);
    }

    assert_says(&scratch.succeed(&format!("{OLD_RUN} --out out {OLD_TABLE}")), "resumed after 2 rows");
    merge_old_shards(&scratch);
    let old = scratch.results("old");
    let resumed = scratch.results("out");
    assert!(old.fields().eq(resumed.fields()));
    assert_same_values(&old, &resumed);
    assert_eq!(old.trajectory(1).unwrap(), resumed.trajectory(1).unwrap());
    assert_eq!(old.manifest().counts().by_status, resumed.manifest().counts().by_status);
    let loud = column(&old, "snr").into_iter().filter(|&snr| snr >= 20.0).count() as u64;
    assert_eq!([&old, &resumed].map(|run| run.manifest().findings().unwrap().loud), [loud; 2]);
    scratch.succeed("plot out");
    scratch.succeed("merge out --out copy");
}

#[test]
fn repeating_a_finished_run_of_version_1_changes_nothing() {
    let scratch = with_old_input();
    scratch.copy_stored("formats/shards-v1/0", "out");
    let before = scratch.files("out");
    let command = format!("{OLD_RUN} --shard 0/2 --out out");
    assert_says(&scratch.succeed(&format!("{command} {OLD_TABLE}")), "already");
    let output = scratch.command(&format!("{command} --table other.table")).output().unwrap();
    assert_says(&String::from_utf8_lossy(&output.stderr), "finished with the table of kerrspiral 0.1");
    assert!(scratch.files("out") == before);
}

#[test]
fn a_catalogue_of_version_1_gives_its_stored_results() {
    let scratch = with_old_input();
    merge_old_shards(&scratch);
    scratch.succeed("plot old");
    scratch.succeed(&format!("{OLD_RUN} --out new {OLD_TABLE} --amplitudes coarse"));
    assert_same_values(&scratch.results("old"), &scratch.results("new"));

    scratch.succeed(&format!("{OLD_RUN} --out tabulated {OLD_TABLE}"));
    let [old, tabulated] = ["old", "tabulated"].map(|folder| column(&scratch.results(folder), "snr"));
    assert!((0..3).all(|row| old[row].is_nan() || (tabulated[row] / old[row] - 1.0).abs() < 0.01));
}

#[test]
fn shards_of_two_versions_merge_only_if_their_results_and_fields_agree() {
    let scratch = with_old_input();
    scratch.copy_stored("formats/shards-v1/0", "s0");
    scratch.copy_stored("formats/shards-v1/1", "s1");
    let manifest = scratch.text("s1/run.json");
    scratch.write("s1/run.json", manifest.replace("\"0.1.0\"", "\"0.0.9\""));
    scratch.refuse("merge s0 s1 --out out", "the program version is");
    scratch.write("s1/run.json", manifest.replace("\"0.1.0\"", "\"0.2.0\""));
    assert_says(&scratch.succeed("merge s0 s1 --out out"), "Versions 0.1.0 and 0.2.0 took part");

    scratch.succeed(&format!("{OLD_RUN} --shard 1/2 --out new {OLD_TABLE} --amplitudes coarse"));
    scratch.refuse("merge s0 new --out mixed", "different fields");
}

#[test]
fn a_run_that_ignored_columns_which_are_now_read_is_still_the_same_run() {
    let scratch = Scratch::new();
    scratch.copy_stored("formats/ignored-v1", "out");
    scratch.write("in.csv", std::fs::read(data("formats/catalogue-ignored.csv")).unwrap());
    let table = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tables/kerr-0.1.table");
    let output = scratch.command("run in.csv --out out").arg("--table").arg(table).output().unwrap();
    assert_says(&String::from_utf8_lossy(&output.stdout), "already in");
    scratch.succeed("run in.csv --out out --force");
    assert_eq!(scratch.results("out").values(["distance"], 0).unwrap(), [0.5]);
}
