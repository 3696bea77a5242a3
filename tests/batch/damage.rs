//! Finished runs whose files were damaged later.

use std::fs;
use std::ops::ControlFlow;

use kerrspiral::Error;
use kerrspiral::batch::Results;

use crate::support::{Scratch, assert_says, population};

const RUN: &str = "run in.toml --samples 3 --out out";

/// Ways to spoil the bytes of an array. The last one renames a field in its header.
const DAMAGES: [fn(&mut Vec<u8>); 4] = [
    |bytes| *bytes.last_mut().unwrap() ^= 1,
    |bytes| bytes.truncate(bytes.len() - 1),
    Vec::clear,
    |bytes| *bytes.iter_mut().find(|byte| **byte == b'_').unwrap() = b'x',
];

fn spoil(scratch: &Scratch, name: &str, damage: fn(&mut Vec<u8>)) {
    let mut bytes = scratch.read(name);
    damage(&mut bytes);
    scratch.write(name, bytes);
}

#[test]
fn every_reader_refuses_a_damaged_array_and_a_rerun_mends_it() {
    let scratch = Scratch::new();
    scratch.write("in.toml", population(20));
    scratch.succeed(RUN);
    scratch.succeed("merge out --out whole");
    for name in ["summary.npy", "trajectories.npy"] {
        for damage in DAMAGES {
            spoil(&scratch, &format!("out/{name}"), damage);
            let mut readers = vec!["plot out", "show out", "merge out --out copy --force"];
            if name == "summary.npy" {
                readers.push("export out --out table.csv");
            }
            for reader in readers {
                scratch.refuse(reader, name);
                scratch.refuse(reader, "repeat the command that made it");
            }
            assert!(Results::open(&scratch.path("out")).is_err() && !scratch.path("table.csv").exists());
            assert_says(&scratch.complaint(RUN, 0), name);
            scratch.assert_same_arrays("whole", "out");
            assert_says(&scratch.succeed(RUN), "already");
        }
    }
    fs::remove_file(scratch.path("whole/trajectories.npy")).unwrap();
    assert_says(&scratch.complaint("merge out --out whole", 0), "trajectories.npy is missing");
    scratch.assert_same_arrays("whole", "out");
}

#[test]
fn a_damaged_run_is_not_given_up_to_another() {
    let scratch = Scratch::new();
    scratch.write("in.toml", population(2));
    scratch.succeed(RUN);
    spoil(&scratch, "out/summary.npy", DAMAGES[0]);
    let before = scratch.files("out");
    scratch.refuse(&format!("{RUN} --gap 0.1"), "holds another run");
    assert!(scratch.files("out") == before);
}

#[test]
fn an_array_above_the_limit_is_checked_only_on_request() {
    let scratch = Scratch::new();
    scratch.copy_stored("formats/run-v1", "old");
    spoil(&scratch, "old/trajectories.npy", DAMAGES[0]);
    scratch.refuse("show old --verify", "trajectories.npy is damaged");

    let results = Results::open_unverified(&scratch.path("old")).unwrap();
    let go_on = || ControlFlow::Continue(());
    let summary_bytes = scratch.read("old/summary.npy").len() as u64;
    results.verify(summary_bytes - 400, go_on).unwrap();
    assert_eq!(results.unverified(), [scratch.path("old/trajectories.npy")]);
    assert!(matches!(results.verify(u64::MAX, || ControlFlow::Break(())), Err(Error::Interrupted)));
    assert_says(&results.verify(u64::MAX, go_on).unwrap_err().to_string(), "trajectories.npy is damaged");
}
