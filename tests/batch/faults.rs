//! Interruptions, full disks, and folders that already hold something.

use std::fs;
use std::ops::ControlFlow;

use kerrspiral::batch::{self, Job};
use kerrspiral::{Backend, Error, Options, Table};

use crate::support::{BINARY, Scratch, assert_says, population};

/// Many samples make blocks small, so that few rows make several.
const RUN: &str = "run in.toml --samples 2000";

/// A scratch folder with a population of five blocks, and its unbroken run in `whole`.
fn with_whole_run() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("in.toml", population(800));
    scratch.succeed(&format!("{RUN} --out whole"));
    scratch
}

/// Runs into `out` until at least `rows` are written, then calls `meanwhile` and stops.
fn interrupt(scratch: &Scratch, rows: u64, meanwhile: impl Fn()) {
    let input = batch::Input::open(&scratch.path("in.toml")).unwrap();
    let mut job = Job::new(Table::embedded(), Options::default(), Backend::cpu());
    job.options.samples = 2000;
    let stopped = batch::run(&input, &job, &scratch.path("out"), |progress| {
        if progress.done < rows {
            return ControlFlow::Continue(());
        }
        meanwhile();
        ControlFlow::Break(())
    });
    assert!(matches!(stopped, Err(Error::Interrupted)));
}

#[track_caller]
fn assert_resumes(scratch: &Scratch, options: &str) {
    for name in ["run.json", "summary.npy", "trajectories.npy"] {
        assert!(!scratch.path("out").join(name).exists(), "an unfinished run has a {name}");
    }
    assert_says(&scratch.succeed(&format!("{RUN} --out out {options}")), "resumed after");
    scratch.assert_same_arrays("whole", "out");
    assert_eq!(scratch.results("out").manifest().counts(), scratch.results("whole").manifest().counts());
    assert!(!scratch.path("out/progress.jsonl").exists());
}

#[test]
fn a_killed_run_resumes() {
    let scratch = with_whole_run();
    let mut child = scratch.command(&format!("{RUN} --out out --threads 1")).spawn().unwrap();
    let journal = scratch.path("out/progress.jsonl");
    while fs::read_to_string(&journal).map_or(0, |text| text.matches('\n').count()) < 2 {
        assert!(child.try_wait().unwrap().is_none(), "the run ended before it could be killed");
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert_resumes(&scratch, "");
}

#[cfg(unix)]
#[test]
fn a_run_that_fills_the_disk_says_so_and_resumes() {
    let scratch = with_whole_run();
    // The limit is 51 or 102 MB, by the shell's block size; the trajectories take 141.
    let script = format!("trap '' XFSZ; ulimit -f 100000; exec \"$0\" {RUN} --out out --backend cpu");
    let mut shell = std::process::Command::new("sh");
    let output = shell.args(["-c", &script, BINARY]).current_dir(scratch.path("")).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_says(&String::from_utf8_lossy(&output.stderr), "the same command carries on");
    assert_resumes(&scratch, "--force");
}

#[test]
fn what_a_power_cut_spoils_is_done_again() {
    let scratch = with_whole_run();
    interrupt(&scratch, 300, || scratch.refuse(&format!("{RUN} --out out --force"), "in use by another run"));
    scratch.refuse("plot out", "unfinished run");
    scratch.refuse(&format!("{RUN} --out out --gap 0.1"), "gap is 0.01 in one and 0.1 in the other");

    let mut summary = scratch.read("out/summary.npy.partial");
    let length = summary.len();
    summary[length - 4096..].fill(0);
    scratch.write("out/summary.npy.partial", summary);
    scratch.write("out/progress.jsonl", scratch.text("out/progress.jsonl") + "{\"written\":{\"ro");
    assert_resumes(&scratch, "");
}

#[test]
fn a_change_of_device_is_recorded() {
    let scratch = Scratch::new();
    scratch.write("in.toml", population(400));
    interrupt(&scratch, 1, || ());
    let kind = format!("\"kind\":\"{}\"", Backend::cpu().kind());
    scratch
        .write("out/progress.jsonl", scratch.text("out/progress.jsonl").replace(&kind, "\"kind\":\"other\""));
    assert_says(&scratch.succeed(&format!("{RUN} --out out")), "Devices of several kinds");
    assert_says(&scratch.text("out/run.json"), "\"kind\": \"other\"");
}

#[test]
fn a_finished_run_is_replaced_only_by_force() {
    let scratch = Scratch::new();
    scratch.write("in.toml", population(20));
    scratch.succeed("run in.toml --out out --samples 5");
    scratch.succeed("plot out");
    scratch.write("out/notes.txt", "mine");
    let manifest = scratch.read("out/run.json");

    scratch.write("in.toml", format!("# A new comment.\n{}", population(20)));
    assert_says(&scratch.succeed("run in.toml --out out --samples 5"), "already");
    scratch.refuse("run in.toml --out out", "samples is 5 in one and 0 in the other");
    scratch.write("in.toml", population(20).replace("seed = 7", "seed = 8"));
    scratch.refuse("run in.toml --out out --samples 5", "the inputs differ");
    assert_eq!(scratch.read("out/run.json"), manifest);

    scratch.succeed("run in.toml --out out --force");
    let mut names: Vec<_> =
        fs::read_dir(scratch.path("out")).unwrap().map(|file| file.unwrap().file_name()).collect();
    names.sort();
    assert_eq!(names, [".lock", "notes.txt", "run.json", "summary.npy"]);

    fs::remove_file(scratch.path("out/run.json")).unwrap();
    scratch.refuse("run in.toml --out out", "already holds a summary.npy");
}

#[test]
fn a_run_too_large_for_the_disk_is_refused_before_anything_is_removed() {
    let scratch = Scratch::new();
    scratch.write("small.toml", population(5));
    scratch.succeed("run small.toml --out out");
    scratch.write("in.toml", population(1_000_000_000_000));
    scratch.refuse("run in.toml --out out --samples 1000000 --force", "has room for");
    assert_eq!(scratch.results("out").manifest().rows(), 5);
}
