//! A measurement with an array of its own must resume, split and merge like the summary.

use std::fs;
use std::ops::ControlFlow;
use std::path::Path;

use super::array::ArrayShape;
use super::input::Input;
use super::job::{Job, Progress};
use super::measurement::{Measured, Measurement, Ran};
use super::merge::merge;
use super::output::{Folder, Kind, Results, Settings};
use super::report::Report;
use super::row::{Fault, Row};
use super::runner::run_task;
use super::summarize::Summarizer;
use crate::device::Backend;
use crate::error::{Error, Result};
use crate::inspiral::{Evolver, Flags, Options};
use crate::shard::Shard;
use crate::table::Table;

/// A field with `m2`, and a 2 × 3 array with its first multiples times `factor`.
struct Multiples {
    factor: f64,
}

impl Measurement for Multiples {
    fn fields(&self) -> Vec<&'static str> {
        vec!["copy_of_m2"]
    }

    fn arrays(&self) -> Vec<ArrayShape> {
        vec![ArrayShape::new("multiples", &[2, 3])]
    }

    fn settings(&self) -> Settings {
        Settings::from_iter([("factor".to_owned(), self.factor.into())])
    }

    fn rows_per_thread(&self) -> usize {
        1
    }

    fn check(&self, _: &Row) -> Result<(), Fault> {
        Ok(())
    }

    fn measure(&self, rows: &[Ran]) -> Result<Vec<Measured>> {
        let measure = |&Ran { system, .. }: &Ran| {
            let multiples = (1..=6).map(|k| f64::from(k) * self.factor * system.m2).collect();
            Measured { fields: vec![system.m2], arrays: vec![multiples], flags: Flags::RINGING, fault: None }
        };
        Ok(rows.iter().map(measure).collect())
    }
}

/// Runs a shard on one thread, and stops once `most_rows` are written.
fn run(input: &Input, factor: f64, shard: &str, out: &Path, most_rows: u64) -> Result<Report> {
    let mut job = Job::new(Table::embedded(), Options::default(), Backend::cpu());
    job.shard = shard.parse::<Shard>()?;
    let evolver = Evolver::new(&job.table, job.options, &job.backend)?;
    let task =
        Summarizer::with_measurements(evolver, input.columns(), None, vec![Box::new(Multiples { factor })]);
    let mut progress = |progress: Progress| match progress.done < most_rows {
        true => ControlFlow::Continue(()),
        false => ControlFlow::Break(()),
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    pool.install(|| run_task(input, &job, &task, Folder::lock(out, Kind::Inspirals)?, &mut progress))
}

#[test]
fn a_measured_array_resumes_splits_and_merges() {
    let scratch = tempfile::tempdir().unwrap();
    let path = |name: &str| scratch.path().join(name);
    let grid = "m1 = 1e6\na = 0\ne0 = 0.1\nm2 = { linspace = [10, 30, 3] }\np0 = { linspace = [12, 2, 2] }";
    fs::write(path("in.toml"), grid).unwrap();
    let input = Input::open(&path("in.toml")).unwrap();

    let whole = run(&input, 1.0, "0/1", &path("whole"), u64::MAX).unwrap();
    assert_eq!(whole.manifest.counts().by_flag[&Flags::RINGING.bits()], 3);
    let results = Results::open(&path("whole")).unwrap();
    assert_eq!(results.fields().last(), Some("copy_of_m2"));
    assert_eq!(results.numbers("multiples", 2).unwrap().unwrap(), [20.0, 40.0, 60.0, 80.0, 100.0, 120.0]);
    assert!(results.numbers("multiples", 3).unwrap().unwrap().iter().all(|number| number.is_nan()));
    let bytes = fs::read(path("whole/multiples.npy")).unwrap();
    assert_eq!(npyz::NpyFile::new(&bytes[..]).unwrap().shape(), [6, 2, 3]);

    assert!(matches!(run(&input, 1.0, "0/1", &path("resumed"), 2), Err(Error::Interrupted)));
    let refusal = run(&input, 2.0, "0/1", &path("resumed"), u64::MAX).unwrap_err().to_string();
    assert!(refusal.contains("factor is 1.0 in one and 2.0 in the other"), "{refusal}");
    assert_eq!(run(&input, 1.0, "0/1", &path("resumed"), u64::MAX).unwrap().rows_kept, 2);

    run(&input, 1.0, "0/2", &path("first"), u64::MAX).unwrap();
    run(&input, 1.0, "1/2", &path("second"), u64::MAX).unwrap();
    merge(&[path("second"), path("first")], &path("merged"), false, |_| ControlFlow::Continue(())).unwrap();
    for folder in ["resumed", "merged"] {
        for file in ["summary.npy", "multiples.npy"] {
            let expected = fs::read(path("whole").join(file)).unwrap();
            assert!(fs::read(path(folder).join(file)).unwrap() == expected, "{folder}/{file}");
        }
    }

    let mut job = Job::new(Table::embedded(), Options::default(), Backend::cpu());
    job.force = true;
    super::run::run(&input, &job, &path("whole"), |_| ControlFlow::Continue(())).unwrap();
    assert!(!path("whole/multiples.npy").exists());
}
