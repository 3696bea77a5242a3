//! Files stored by earlier releases. Never regenerate them: add new ones beside them.

use std::fs;

use kerrspiral::batch::{Input, Results};

use crate::support::{Scratch, all_rows, column, data};

#[test]
fn a_stored_population_gives_the_rows_of_its_stored_run() {
    let input = Input::open(&data("formats/population-v1.toml")).unwrap();
    let results = Results::open(&data("formats/run-v1")).unwrap();
    assert_eq!((input.len(), input.columns().len()), (6, 8));
    for &name in input.columns() {
        let drawn: Vec<_> = all_rows(&input).iter().map(|row| row.get(name).unwrap()).collect();
        assert_eq!(drawn, column(&results, name.name()), "{name:?}");
    }
}

#[test]
fn a_stored_run_opens_merges_and_plots_and_a_newer_format_is_refused() {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("old")).unwrap();
    for name in ["run.json", "summary.npy", "trajectories.npy"] {
        fs::copy(data("formats/run-v1").join(name), scratch.path("old").join(name)).unwrap();
    }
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
