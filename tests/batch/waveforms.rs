//! A catalogue of waveforms resumes, splits and merges like any run.

use std::fs;
use std::ops::ControlFlow;

use kerrspiral::batch::{self, Input, Job};
use kerrspiral::{Backend, Error, Options, Table, WaveformOptions};
use serde_json::Value;

use crate::support::{Scratch, assert_says};

const WAVEFORMS: &str = "waveform in.csv --mode-tolerance 0.01";

/// A scratch folder with four rows, of which the second cannot run, and their waveforms in `whole`.
fn with_whole_run() -> Scratch {
    let scratch = Scratch::new();
    let rows = [10, 3, 11, 12].map(|p0| format!("at-{p0},1e6,10,0.5,{p0},0.1,1e-4,1,1\n"));
    scratch.write("in.csv", format!("id,m1,m2,a,p0,e0,duration,distance,theta\n{}", rows.concat()));
    assert_says(&scratch.succeed(&format!("{WAVEFORMS} --out whole")), "3 of 4 waveforms");
    scratch
}

/// The list of a folder without its timings and paths, which differ from run to run.
fn listing(scratch: &Scratch, folder: &str) -> Value {
    let mut listing = batch::list_waveforms(&scratch.path(folder)).unwrap();
    for entry in listing["rows"].as_array_mut().unwrap() {
        let entry = entry.as_object_mut().unwrap();
        if let Some(file) = entry.remove("file") {
            let expected = format!("waveform_00000{}.npy", entry["row"]);
            assert_eq!(scratch.path(file.as_str().unwrap()), scratch.path(folder).join(expected));
        }
        entry.retain(|key, _| !key.starts_with("seconds"));
    }
    listing
}

#[track_caller]
fn assert_equals_whole(scratch: &Scratch, folder: &str) {
    let whole = scratch.files("whole");
    let other = scratch.files(folder);
    assert!(whole.keys().eq(other.keys()), "{:?}", other.keys());
    for (name, content) in whole.iter().filter(|(name, _)| name.ends_with(".npy")) {
        assert!(*content == other[name], "{name} differs");
    }
    assert_eq!(listing(scratch, "whole"), listing(scratch, folder));
}

#[test]
fn an_interrupted_catalogue_keeps_its_whole_waveforms() {
    let scratch = with_whole_run();
    let input = Input::open(&scratch.path("in.csv")).unwrap();
    let job = Job::new(Table::embedded(), Options::default(), Backend::cpu());
    let mut sampling = WaveformOptions::new(1.0, 0.0, 0.0);
    sampling.mode_tolerance = 0.01;
    let stop_after_three = |progress: batch::Progress| match progress.done {
        0..=2 => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    };
    let stopped = batch::waveforms(&input, &job, &sampling, &scratch.path("out"), |_| (), stop_after_three);
    assert!(matches!(stopped, Err(Error::Interrupted)));
    assert!(!scratch.path("out/waveforms.json").exists());

    scratch.refuse(&format!("{WAVEFORMS} --out out --dt 5"), "dt is 10.0 in one and 5.0 in the other");
    scratch.write("out/waveform_000002.npy", "spoilt");
    scratch.write("out/waveform_000003.npy.123.partial", "left by a killed program");
    assert_says(&scratch.succeed(&format!("{WAVEFORMS} --out out")), "resumed after 2 rows");
    assert_equals_whole(&scratch, "out");
    assert_says(&scratch.succeed(&format!("{WAVEFORMS} --out out")), "already");
}

#[test]
fn a_rerun_computes_only_the_waveforms_that_are_damaged() {
    let scratch = with_whole_run();
    scratch.succeed("merge whole --out out");
    let last_entry = || batch::list_waveforms(&scratch.path("out")).unwrap()["rows"][3].clone();
    let before = last_entry();
    let mut bytes = scratch.read("out/waveform_000000.npy");
    bytes[200] ^= 1;
    scratch.write("out/waveform_000000.npy", bytes);
    fs::remove_file(scratch.path("out/waveform_000002.npy")).unwrap();
    for reader in ["show out", "plot out", "export out/waveform_000000.npy --out h.csv"] {
        scratch.refuse(reader, "waveform_000000.npy is damaged");
    }
    assert_says(&scratch.complaint(&format!("{WAVEFORMS} --out out"), 0), "waveform_000000.npy is damaged");
    assert_equals_whole(&scratch, "out");
    assert_says(&scratch.succeed(&format!("{WAVEFORMS} --out out --json")), "\"written\":3");
    // An entry holds the time that its waveform took, so a new one would differ.
    assert_eq!(last_entry(), before);

    assert_eq!(scratch.succeed("plot out").lines().count(), 3);
    assert_says(&scratch.text("out/waveform_000002.svg"), "p0 = 11 M");
    scratch.refuse("plot out --row 1", "nothing to plot");
    scratch.succeed(&format!("{WAVEFORMS} --out out --dt 20 --force"));
    assert!(scratch.files("out").keys().eq(scratch.files("whole").keys()));
    assert_eq!(last_entry()["dt"], 20.0);
}

#[test]
fn waveforms_whose_mending_was_interrupted_are_not_given_up_to_another_run() {
    let scratch = with_whole_run();
    scratch.write("whole/waveform_000000.npy", "spoilt");
    let input = Input::open(&scratch.path("in.csv")).unwrap();
    let job = Job::new(Table::embedded(), Options::default(), Backend::cpu());
    let mut sampling = WaveformOptions::new(1.0, 0.0, 0.0);
    sampling.mode_tolerance = 0.01;
    let stop = |_| ControlFlow::Break(());
    batch::waveforms(&input, &job, &sampling, &scratch.path("whole"), |_| (), stop).unwrap_err();
    scratch.refuse("show whole", "unfinished run");
    scratch.refuse(&format!("{WAVEFORMS} --out whole --dt 5"), "holds another run");
    assert_says(&scratch.succeed(&format!("{WAVEFORMS} --out whole")), "3 of 4 waveforms");
}

#[test]
fn merged_shards_of_waveforms_equal_the_whole() {
    let scratch = with_whole_run();
    for shard in 0..2 {
        scratch.succeed(&format!("{WAVEFORMS} --shard {shard}/2 --out s{shard}"));
    }
    let good = scratch.read("s1/waveform_000003.npy");
    scratch.write("s1/waveform_000003.npy", &good[..good.len() - 16]);
    scratch.refuse("merge s1 s0 --out out", "waveform_000003.npy is damaged");
    scratch.write("s1/waveform_000003.npy", good);
    let report = scratch.succeed("merge s1 s0 --out out");
    assert_says(&report, "resumed after 2 rows");
    assert_says(&report, "status 16");
    assert_equals_whole(&scratch, "out");
}

#[test]
fn waveforms_and_a_run_share_a_folder_and_force_replaces_only_its_own_kind() {
    let scratch = with_whole_run();
    let waveforms = scratch.files("whole");
    scratch.succeed("run in.csv --out whole --force");
    assert!(waveforms.iter().all(|(name, content)| scratch.read(&format!("whole/{name}")) == *content));
    scratch.succeed("merge whole --out copy");
    assert!(scratch.files("copy").keys().eq(scratch.files("whole").keys()));

    scratch.succeed(&format!("{WAVEFORMS} --out whole --shard 0/2 --force"));
    assert!(!scratch.path("whole/waveform_000003.npy").exists());
    scratch.assert_same_arrays("whole", "copy");

    // Version 0.1 wrote the waveforms and their list, and nothing else.
    fs::remove_file(scratch.path("whole/waveforms-run.json")).unwrap();
    scratch.refuse(&format!("{WAVEFORMS} --out whole"), "already holds a waveforms.json");
}

#[test]
fn strains_of_an_earlier_version_are_never_mixed_with_new_ones() {
    let scratch = with_whole_run();
    for shard in 0..2 {
        scratch.succeed(&format!("{WAVEFORMS} --shard {shard}/2 --out s{shard}"));
    }
    let mut manifest: Value = serde_json::from_str(&scratch.text("s0/waveforms-run.json")).unwrap();
    manifest["settings"].as_object_mut().unwrap().remove("strain_version").unwrap();
    scratch.write("s0/waveforms-run.json", manifest.to_string());
    scratch.succeed("show s0");
    scratch.refuse("merge s0 s1 --out out", "strain_version");
    scratch.write("s0/waveform_000000.npy", "spoilt");
    scratch.refuse(&format!("{WAVEFORMS} --shard 0/2 --out s0"), "strain_version");
}

const ONE: &str = "waveform --m1 1e6 --m2 10 --a 0.5 --p0 10 --e0 0.1 --duration 1e-4 --distance 1 --theta 1 \
                   --phi 0 --mode-tolerance 0.01";

#[test]
fn saved_modes_are_read_back_and_bad_lists_are_refused() {
    let scratch = Scratch::new();
    scratch.succeed(&format!("{ONE} --out h.npy --save-modes modes.csv"));
    scratch.succeed(&format!("{ONE} --out again.npy --modes modes.csv --save-modes again.csv"));
    assert_eq!(scratch.text("modes.csv"), scratch.text("again.csv"));
    assert_says(&scratch.text("modes.csv"), "2,2,0,1.0");
    for (list, cause) in [
        ("2 2 0\n2 -2 0", "mirror image"),
        ("2 3 0", "m = 3"),
        ("2,2,0.5", "line 1"),
        ("m,n,l\n2,0,2", "line 1"),
        ("2 2 0 2", "weight 2"),
        ("# nothing", "no line"),
    ] {
        scratch.write("bad.txt", list);
        scratch.refuse(&format!("{ONE} --out h.npy --modes bad.txt"), cause);
    }
}

#[test]
fn transforms_are_stored_shown_and_exported_alone_and_in_a_catalogue() {
    let scratch = with_whole_run();
    scratch.write("f.txt", "0.002\n-1e-3\n0\n");
    scratch.refuse(&format!("{ONE} --out h.npy --frequencies f.txt"), "add --domain frequency");
    let grid = "--domain frequency --frequencies f.txt";
    scratch.succeed(&format!("{ONE} --out h.npy {grid}"));
    assert_says(&scratch.succeed("show h.npy --json"), "\"frequencies\":3");
    scratch.succeed("export h.npy --out h.csv");
    assert_says(&scratch.text("h.csv"), "f,h_plus_real,h_plus_imag,h_cross_real,h_cross_imag\n0.002,");
    scratch.refuse("plot h.npy", "frequency domain");

    scratch.refuse(&format!("{WAVEFORMS} --out whole {grid}"), "holds another run");
    scratch.succeed(&format!("{WAVEFORMS} --out out {grid}"));
    assert_eq!(scratch.read("out/waveform_000000.npy"), scratch.read("h.npy"));
    scratch.write("f.txt", "0.003\n-1e-3\n0\n");
    scratch.refuse(&format!("{WAVEFORMS} --out out {grid}"), "frequencies_checksum");
}
