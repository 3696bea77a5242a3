//! What a run writes and says.

use std::fs;
use std::ops::ControlFlow;

use kerrspiral::batch::{Input, Job, Summarizer};
use kerrspiral::{Backend, Evolver, Options, State, Status, Table};

use crate::support::{Scratch, all_rows, assert_says, column, data, population};

#[test]
fn awkward_rows_run_or_name_their_cause() {
    let scratch = Scratch::new();
    fs::copy(data("awkward.csv"), scratch.path("in.csv")).unwrap();
    let report = scratch.succeed("run in.csv --out out --samples 3");
    assert_says(&report, "10 of 17 rows ran");
    assert_says(&report, "line 12 (at-the-isco): ");

    let results = scratch.results("out");
    let causes = [
        Status::InsideSeparatrix,
        Status::InsideSeparatrix,
        Status::EccentricityOutsideTable,
        Status::SpinOutsideTable,
        Status::MassesSwapped,
        Status::BadMass,
        Status::NotFinite,
    ];
    assert_eq!(column(&results, "status")[10..], causes.map(|status| f64::from(status.code())));
    assert_eq!(column(&results, "p0")[10..16], [6.0, 8.0, 20.0, 10.0, 10.0, 10.0]);
    for field in results.fields().skip_while(|&field| field != "t") {
        let values = column(&results, field);
        assert!(
            values[..10].iter().all(|x| x.is_finite()) && values[10..].iter().all(|x| x.is_nan()),
            "{field}"
        );
    }
    assert!(results.trajectory(16).unwrap().iter().all(|state| state.t.is_nan()));
    assert_eq!(results.id(1).unwrap().unwrap(), "nearly-circular");

    scratch.succeed("run in.csv --out orbit --match orbit");
    for (folder, field, within) in
        [("out", "phase_phi", 1e-9), ("out", "phase_r", 1e-9), ("orbit", "delta_phase_phi", 1e-6)]
    {
        let values = column(&scratch.results(folder), field);
        assert!((values[1] / values[0] - 1.0).abs() < within, "{field}: {} and {}", values[0], values[1]);
    }
}

#[test]
fn the_arrays_hold_what_the_evolver_gives() {
    let scratch = Scratch::new();
    let text = "id,m1,m2,a,p0,e0,time_to_plunge,e_final,chi2,x0\n\
                5,1e6,10,0.5,12,0.3,,,0.7,-1\n6,1e6,10,0.9,,0.4,2,,,1\n7,1e6,30,0,,,1,0.1,,1\n";
    let input = scratch.open("in.csv", text);
    scratch.succeed("run in.csv --out out --samples 4 --gap 0.1 --mass-ratio symmetric");
    let results = scratch.results("out");
    let options = results.manifest().options();
    assert_eq!((options.gap, options.mass_ratio), (0.1, kerrspiral::MassRatio::Symmetric));

    let systems: Vec<_> = all_rows(&input).iter().map(|row| row.system().unwrap()).collect();
    let evolved =
        Evolver::new(&Table::embedded(), options, &Backend::cpu()).unwrap().evolve(&systems).unwrap();
    let rest = [
        "p0",
        "e0",
        "max_delta_phase_r",
        "linear_until",
        "plunge_delta_t",
        "plunge_delta_phase_r",
        "plunge_delta_phase_phi",
        "flags",
    ];
    let scanned = results.scan(&[&State::FIELDS[..], &rest].concat(), |row, values| {
        let i = evolved.inspirals[row as usize];
        assert_eq!(values[..11], bytemuck::cast::<State, [f64; 11]>(i.end));
        assert_eq!(values[11..15], [i.p0, i.e0, i.max_delta_phase_r, i.linear_until]);
        assert_eq!(
            values[15..],
            [i.plunge_delta_t, i.plunge_delta_phase_r, i.plunge_delta_phase_phi, i.flags.bits().into()]
        );
    });
    scanned.unwrap();
    assert_eq!(results.trajectory(2).unwrap(), evolved.trajectories[8..]);
    assert_eq!(column(&results, "id"), [5.0, 6.0, 7.0]);
    assert_eq!(column(&results, "a"), [-0.5, 0.9, 0.0]);
    assert_eq!(column(&results, "chi2"), [0.7, 0.0, 0.0]);
    assert_eq!(column(&results, "time_to_plunge")[1..], [2.0, 1.0]);
    assert_eq!(column(&results, "e_final")[2], 0.1);
}

#[test]
fn a_summarizer_gives_the_bytes_of_a_run_without_the_disk() {
    let scratch = Scratch::new();
    let input = Input::open(&scratch.write("in.toml", population(100))).unwrap();
    scratch.succeed("run in.toml --out out");
    let job = Job::new(Table::embedded(), Options::default(), Backend::cpu());
    let summarizer = Summarizer::new(&job, input.columns(), None).unwrap();
    let block = summarizer.summarize(&all_rows(&input)).unwrap();
    assert_eq!(block.summary.len(), 100 * summarizer.layout().record_bytes());
    assert!(scratch.read("out/summary.npy").ends_with(&block.summary));
}

#[test]
fn the_thread_count_changes_no_byte() {
    let scratch = Scratch::new();
    scratch.write("in.toml", population(40_000));
    scratch.succeed("run in.toml --out one --threads 1");
    let json: serde_json::Value =
        serde_json::from_str(&scratch.succeed("run in.toml --out three --threads 3 --json")).unwrap();
    scratch.assert_same_arrays("one", "three");
    assert_eq!(json["counts"]["by_status"]["0"], 40_000);
    assert_eq!(json["statuses"]["13"]["name"], "masses_swapped");
    assert_eq!(json, serde_json::from_slice::<serde_json::Value>(&scratch.read("three/run.json")).unwrap());
}

#[test]
fn a_run_in_which_no_row_ran_fails() {
    let scratch = Scratch::new();
    scratch.write("in.csv", "m1,m2,a,p0,e0\n1e6,10,0.5,12,x\n");
    scratch.refuse("run in.csv --out out", "no row ran; line 2: e0 = \"x\"");
    assert_eq!(column(&scratch.results("out"), "p0"), [12.0]);
    scratch.refuse("run absent.csv --out other", "absent.csv");
    scratch.refuse("run in.csv --out in.csv", "must be a folder");
}

#[test]
fn a_run_in_which_no_row_ran_does_not_claim_its_folder() {
    let scratch = Scratch::new();
    let catalogue = |p0| format!("m1,m2,a,p0,e0,duration,distance\n1e6,10,0.5,{p0},0.1,1e-5,1\n");
    for command in ["run in.csv --out out", "waveform in.csv --mode-tolerance 0.1 --out out"] {
        scratch.write("in.csv", catalogue(1));
        scratch.complaint(command, 2);
        scratch.write("in.csv", catalogue(12));
        scratch.succeed(command);
        scratch.write("in.csv", catalogue(13));
        scratch.refuse(command, "holds another run");
    }

    // The same holds for a run that was stopped before any row ran.
    let job = Job::new(Table::embedded(), Options::default(), Backend::cpu());
    let input = scratch.open("in.csv", catalogue(1));
    kerrspiral::batch::run(&input, &job, &scratch.path("stopped"), |_| ControlFlow::Break(())).unwrap_err();
    scratch.write("in.csv", catalogue(12));
    assert_says(&scratch.succeed("run in.csv --out stopped"), "1 of 1 rows ran");
}
