//! `snr_sky`, `run --fisher`, and the findings with which a run ends.

use std::f64::consts::PI;
use std::ops::ControlFlow;
use std::path::Path;

use kerrspiral::batch::{self, Column, Input, Job, Progress, Summarizer};
use kerrspiral::{
    Backend, Error, Evolver, FisherOptions, Flags, NoiseCurve, Options, Orientation, Parameter, Source,
    Start, Status, System, Table, Waveform, WaveformOptions, measure,
};

use crate::support::{Scratch, all_rows, assert_says, column, population, quick_survey};

const NAMES: &str = "m1,m2,a,e0,time_to_plunge,distance,qS,phiS,qK,phiK";

fn evolver() -> Evolver {
    Evolver::new(&Table::embedded(), Options::default(), &Backend::cpu()).unwrap()
}

fn fisher_job(options: FisherOptions) -> Job {
    let mut job = Job::new(Table::embedded(), Options::default(), Backend::cpu());
    job.fisher = Some(options);
    job.covariance = true;
    job
}

/// The lines of a report after the one that names the folder.
fn closing_lines(report: &str) -> Vec<&str> {
    report.lines().skip_while(|line| !line.starts_with("Results ")).skip(1).collect()
}

#[test]
fn a_run_stores_what_the_library_measures() {
    let scratch = Scratch::new();
    scratch.write("in.csv", format!("{NAMES}\n1e6,10,-0.5,0.2,1,0.5,0.8,2.2,1.6,1.2\n"));
    let noise = "--sensitivity scird --foreground 3";
    scratch.succeed(&format!(
        "run in.csv --fisher --covariance --hold qK,phiK --prior chi2=2 {noise} --out out"
    ));
    scratch.succeed(&format!("run in.csv --snr {noise} --out plain"));

    let system = System::new(1e6, 10.0, -0.5, Start::TimeToPlunge { years: 1.0, e0: 0.2 });
    let source = Source::new(system, 0.5, Orientation::new(0.8, 2.2, 1.6, 1.2));
    let mut options = FisherOptions::default();
    options.held = vec![Parameter::SpinPolar, Parameter::SpinAzimuth];
    options.priors = vec![(Parameter::Chi2, 2.0)];
    let noise = NoiseCurve::scird_with_foreground(3.0).unwrap();
    let expected = measure(&evolver(), &[source], &noise, Some(&options)).unwrap().remove(0);
    let errors = expected.errors.unwrap();

    let results = scratch.results("out");
    for parameter in Parameter::ALL {
        assert_eq!(column(&results, &format!("sigma_{parameter}")), [errors.sigma(parameter)], "{parameter}");
    }
    let fields = results.values(["snr_sky", "sky_area", "spin_bias"], 0).unwrap();
    assert_eq!(fields, [expected.snr_sky, errors.sky_area, errors.spin_bias]);
    assert_eq!(results.numbers("covariance", 0).unwrap().unwrap(), errors.covariance.as_flattened());
    assert_eq!(npyz::NpyFile::new(&scratch.read("out/covariance.npy")[..]).unwrap().shape(), [1, 13, 13]);
    let snrs = ["out", "plain"].map(|folder| scratch.results(folder).values(["snr", "snr_sky"], 0).unwrap());
    assert_eq!(snrs[0], snrs[1]);
}

#[test]
fn a_bad_angle_is_a_warning_under_snr_and_a_status_under_fisher() {
    let scratch = Scratch::new();
    let angles = ["1,2,3,4", "1,,3,4", "1,2,nan,4", "90,2,3,4", "1,north,3,4"];
    let lines = angles.map(|angles| format!("1e6,10,0,0.1,0.5,0.1,{angles}\n"));
    scratch.write("in.csv", format!("{NAMES}\n{}", lines.concat()));

    assert_says(
        &scratch.complaint("run in.csv --snr --out snr", 0),
        "warning: snr_sky is NaN in 4 of the rows",
    );
    let results = scratch.results("snr");
    assert_eq!(column(&results, "status"), [0.0; 5]);
    assert!(column(&results, "snr_sky").iter().map(|snr| snr.is_nan()).eq([false, true, true, true, true]));
    assert_eq!(results.manifest().findings().unwrap().loud, 5);

    assert_says(&scratch.succeed("run in.csv --fisher --out fisher"), "line 3: phiS is missing");
    let statuses =
        [Status::ReachedGap, Status::Unreadable, Status::NotFinite, Status::BadObserver, Status::Unreadable];
    assert_eq!(column(&scratch.results("fisher"), "status"), statuses.map(|status| f64::from(status.code())));
}

#[test]
fn a_row_that_ran_has_no_nan_unless_it_is_too_faint() {
    let scratch = Scratch::new();
    let rows = [
        "1e6,10,0.5,0,0.5,1,0,0,0,0",
        "1e6,10,0.5,0.1,0.5,1e300,1,2,3,4",
        "1e10,10,0.5,0.1,0.5,1,1,2,3,4",
        "1e6,10,0.5,0.1,0.5,1e-320,1,2,3,4",
    ];
    scratch.write("in.csv", format!("{NAMES}\n{}", rows.join("\n")));
    let report = scratch.succeed("run in.csv --fisher --covariance --samples 2 --out out");
    let results = scratch.results("out");
    for field in results.fields() {
        assert!(column(&results, field)[..3].iter().all(|value| !value.is_nan()), "{field}");
    }
    assert_eq!(results.manifest().counts().by_flag[&Flags::ROUGH_ERRORS.bits()], 3);

    // The last row's SNR overflows.
    assert_says(&report, "line 5: its SNR on the sky or its Fisher matrix has no finite value");
    let [status, t, snr] = results.values(["status", "t", "snr"], 3).unwrap();
    assert!(status == f64::from(Status::Unresolved.code()) && t.is_nan() && snr.is_nan());
    assert!(results.trajectory(3).unwrap()[0].p.is_nan());

    scratch.succeed("run in.csv --fisher --covariance --min-snr 1 --out faint");
    let results = scratch.results("faint");
    let [status, snr_sky, sigma] = results.values(["status", "snr_sky", "sigma_a"], 1).unwrap();
    assert!(status == 0.0 && snr_sky < 1.0 && sigma.is_nan());
    assert!(results.numbers("covariance", 1).unwrap().unwrap().iter().all(|element| element.is_nan()));
}

#[test]
fn x0_gives_the_same_retrograde_orbit_as_a_negative_spin_even_at_no_spin() {
    let scratch = Scratch::new();
    let spins = ["0.5,-1", "-0.5,1", "-0.5,-1", "0.5,1", "0,-1", "1e-12,-1", "0,1"];
    let lines = spins.map(|spin| format!("1e6,10,{spin},12,0.1,0.01,1,0.8,2.2,1,1.2\n"));
    let names = "m1,m2,a,x0,p0,e0,duration,distance,qS,phiS,qK,phiK";
    let input = scratch.open("in.csv", format!("{names}\n{}", lines.concat()));
    scratch.succeed("run in.csv --snr --out out");
    let snr = column(&scratch.results("out"), "snr_sky");
    assert!(snr[0] == snr[1] && snr[2] == snr[3], "{snr:?}");
    assert!((snr[4] / snr[5] - 1.0).abs() < 1e-8 && (snr[4] / snr[6] - 1.0).abs() > 1e-5, "{snr:?}");
    scratch.succeed("run out/summary.npy --snr --out again");
    assert!((column(&scratch.results("again"), "snr_sky")[4] / snr[4] - 1.0).abs() < 1e-8);
    assert_eq!(column(&scratch.results("out"), "qK")[4], PI - 1.0);

    let mut sampling = WaveformOptions::new(1.0, 0.0, 0.0);
    sampling.mode_tolerance = 1e-3;
    sampling.dt = 1e4;
    let rows = all_rows(&input);
    let [without_spin, with_tiny_spin] = [&rows[4], &rows[5]].map(|row| {
        let options = row.waveform_options(&sampling).unwrap();
        Waveform::new(&evolver(), &row.system().unwrap(), &options).unwrap().strain().unwrap()
    });
    for (one, other) in without_spin.iter().zip(&with_tiny_spin) {
        assert!((one - other).norm() < 1e-6 * other.norm(), "{one} and {other}");
    }
}

#[test]
fn resumed_and_merged_runs_have_the_bytes_and_findings_of_a_whole_one() {
    let scratch = Scratch::new();
    let input = scratch.open("in.toml", quick_survey(1030));
    let command = "run in.toml --fisher --covariance --min-snr 20 --hold qK,phiK --prior a=1 --prior m1=1e3";
    let whole = scratch.succeed(&format!("{command} --out whole"));

    let results = scratch.results("whole");
    let count = |field, passes: fn(&f64) -> bool| column(&results, field).into_iter().filter(passes).count();
    let loud = count("snr_sky", |&snr| snr >= 20.0);
    let measured = count("sigma_chi2", |&sigma| sigma < 1.0);
    let biased = count("spin_bias", |&bias| bias > 1.0);
    assert!(0 < measured && measured < loud && 0 < biased && loud < 1030, "{whole}");
    let lines = closing_lines(&whole);
    assert_says(lines[0], &format!("{loud} of 1030 rows pass SNR 20"));
    assert_says(lines[1], &format!("In {measured} of them the secondary's spin is measured"));
    assert_says(lines[2], &format!("In {biased} of them an ignored maximal spin biases"));

    let mut options = FisherOptions::default();
    options.held = vec![Parameter::SpinAzimuth, Parameter::SpinPolar];
    options.priors = vec![(Parameter::M1, 1e3), (Parameter::A, 1.0)];
    options.min_snr = 20.0;
    let job = fisher_job(options);
    let mut calls = 0;
    let stop_after_a_block = |_: Progress| {
        calls += 1;
        if calls > 1 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let stopped =
        one_thread.install(|| batch::run(&input, &job, &scratch.path("resumed"), stop_after_a_block));
    assert!(matches!(stopped, Err(Error::Interrupted)));
    let resumed = scratch.succeed(&format!("{command} --out resumed"));
    assert_says(&resumed, "resumed after 1024 rows");

    scratch.succeed(&format!("{command} --shard 0/2 --out s0"));
    scratch.succeed(&format!("{command} --shard 1/2 --out s1"));
    let merged = scratch.succeed("merge s1 s0 --out merged");
    for (folder, report) in [("resumed", resumed), ("merged", merged)] {
        scratch.assert_same_arrays("whole", folder);
        assert_eq!(closing_lines(&report), lines);
    }
    let record: serde_json::Value =
        serde_json::from_str(&scratch.succeed(&format!("{command} --out merged --json"))).unwrap();
    assert_eq!(record["findings"]["spin_measured"], measured);

    let summarizer = Summarizer::new(&job, input.columns(), None).unwrap();
    let summary = scratch.read("whole/summary.npy");
    let records = &summary[summary.len() - 1030 * summarizer.layout().record_bytes()..];
    assert_eq!(summarizer.findings(records).as_ref(), results.manifest().findings());
}

#[test]
fn each_option_makes_another_run() {
    let scratch = Scratch::new();
    scratch.write("in.csv", format!("{NAMES}\n1e6,10,0,0.1,0.5,0.1,1,2,3,4\n"));
    scratch.succeed("run in.csv --fisher --out out");
    for (options, cause) in [
        ("--snr", "fisher is true"),
        ("--fisher --hold a", "hold is []"),
        ("--fisher --prior a=1", "prior is {}"),
        ("--fisher --min-snr 3", "min_snr is 0.0"),
        ("--fisher --amplitudes direct", "amplitudes is"),
        ("--fisher --covariance", "the list of arrays"),
        ("--fisher --sensitivity scird", "the noise curve"),
    ] {
        scratch.refuse(&format!("run in.csv --out out {options}"), cause);
    }
    assert_says(&scratch.succeed("run in.csv --snr --fisher --sensitivity robson --out out"), "already");
    assert_says(&scratch.succeed("run in.csv --fisher --hold chi2 --out held"), "spin is held");
    assert_says(&scratch.succeed("run in.csv --fisher --prior chi2=1 --out prior"), "a prior of width 1");
    assert_says(&scratch.succeed("run in.csv --fisher --min-snr 1e9 --out few"), "0 of them pass --min-snr");
}

#[test]
fn bad_options_are_refused_before_anything_is_written() {
    let scratch = Scratch::new();
    scratch.write("in.toml", quick_survey(1));
    scratch.write("bare.toml", population(1));
    scratch.write("noise.txt", "1e-6 1e-40\n10 1e-40\n");
    scratch.refuse("run bare.toml --fisher --out out", "missing: distance, qS, phiS, qK, phiK");
    for (options, cause) in [
        ("--hold mass", "it must be one of m1, m2"),
        ("--prior chi2", "such as chi2=1"),
        ("--prior chi2=0", "a width must be from"),
        ("--prior chi2=1 --hold chi2", "held and has a prior"),
        ("--min-snr nan", "min_snr = NaN"),
        ("--sensitivity scird --foreground 11", "from 0.5 to 10 years"),
        ("--foreground 3", "scird takes any"),
    ] {
        scratch.refuse(&format!("run in.toml --fisher --out out {options}"), cause);
    }
    for (options, cause) in [
        ("--snr --sensitivity scird --noise noise.txt", "cannot be used with"),
        ("--sensitivity scird", "<--snr|--fisher>"),
        ("--snr --covariance", "--fisher"),
    ] {
        assert_says(&scratch.complaint(&format!("run in.toml --out out {options}"), 2), cause);
    }
    assert!(!scratch.path("out").exists());
    let refusal = Summarizer::new(&fisher_job(FisherOptions::default()), &Column::SKY, None).err().unwrap();
    assert_says(&refusal.to_string(), "missing: distance");
}

#[test]
fn one_waveform_takes_the_four_angles_in_place_of_theta_and_phi() {
    let scratch = Scratch::new();
    scratch.write("in.csv", format!("{NAMES}\n1e6,10,0.5,0.1,1e-3,2,1,2,0.5,-4\n"));
    scratch.succeed("waveform in.csv --mode-tolerance 0.01 --out all");
    let system = "waveform --m1 1e6 --m2 10 --a 0.5 --e0 0.1 --time-to-plunge 1e-3 --distance 2 \
                  --mode-tolerance 0.01 --out one.npy --phiS 2 --qK 0.5 --phiK -4";
    scratch.succeed(&format!("{system} --qS 1"));
    assert!(scratch.read("one.npy") == scratch.read("all/waveform_000000.npy"));
    scratch.refuse(&format!("{system} --qS 90"), "qS = 90.0 is out of range");
    assert_says(&scratch.complaint(system, 2), "--qS");
    assert_says(&scratch.complaint(&format!("{system} --qS 1 --theta 1"), 2), "cannot be used with");
}

#[test]
fn the_examples_have_what_their_commands_need() {
    let open =
        |name| Input::open(&Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(name)).unwrap();
    let job = fisher_job(FisherOptions::default());
    for name in ["survey.toml", "sources.csv", "one-source.csv"] {
        assert!(Summarizer::new(&job, open(name).columns(), None).is_ok(), "{name}");
    }
    assert!(all_rows(&open("survey.toml")).iter().any(|row| row.system().unwrap().a > 0.99));
    assert!(all_rows(&open("horizon.toml")).iter().all(|row| row.system().is_ok() && row.distance().is_ok()));
}
