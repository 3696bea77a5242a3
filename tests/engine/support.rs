//! Reference files, back ends and comparisons.

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use kerrspiral::{
    Backend, BackendChoice, Evolved, Evolver, Inspiral, Options, Orbit, Precision, Selection, Start, State,
    System, Table, Workload, adapters,
};
use proptest::test_runner::{Config, RngSeed};

pub fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

#[derive(Clone, Debug)]
pub struct Row(pub HashMap<String, String>);

impl Row {
    pub fn get(&self, column: &str) -> f64 {
        self.0[column].parse().unwrap()
    }

    pub fn orbit(&self) -> Orbit {
        Orbit::new(self.get("a"), self.get("p"), self.get("e")).unwrap()
    }
}

pub fn reference(name: &str) -> Vec<Row> {
    let text = std::fs::read_to_string(data(&format!("reference/{name}.csv"))).unwrap();
    let mut lines = text.lines().map(|line| line.split(',').map(str::to_owned));
    let header = lines.next().unwrap();
    let rows: Vec<Row> = lines.map(|cells| Row(header.clone().zip(cells).collect())).collect();
    assert!(rows.len() >= 12);
    rows
}

/// The back ends that work in double precision: the CPU, and then the GPU if there is one.
pub fn backends() -> Vec<Backend> {
    let mut backends = vec![Backend::cpu()];
    backends.extend(gpu(Precision::Double));
    backends
}

/// A GPU that has `precision`. If there is none, the test fails in CI. Elsewhere it goes on, and a
/// line says what it left out.
pub fn gpu(precision: Precision) -> Option<Backend> {
    static DOUBLE: LazyLock<Option<Backend>> = LazyLock::new(|| open_gpu(Precision::Double));
    static SINGLE: LazyLock<Option<Backend>> =
        LazyLock::new(|| DOUBLE.clone().or_else(|| open_gpu(Precision::Single)));
    let gpu = if precision == Precision::Double { DOUBLE.clone() } else { SINGLE.clone() };
    if gpu.is_none() {
        assert!(
            std::env::var_os("CI").is_none(),
            "CI must test the shaders, but no adapter has {precision:?} precision: `scripts/test` installs one"
        );
        let thread = std::thread::current();
        let test = thread.name().unwrap_or("a test");
        // The harness would hide `eprintln!` in a test that passes.
        #[allow(clippy::explicit_write)]
        writeln!(std::io::stderr(), "{test} left out the GPU: no adapter has {precision:?} precision")
            .unwrap();
    }
    gpu
}

/// An adapter that is there but does not open is a failure on every machine.
fn open_gpu(precision: Precision) -> Option<Backend> {
    let adapter = adapters().into_iter().find(|adapter| adapter.f64 || precision == Precision::Single)?;
    let mut selection = Selection::new(BackendChoice::Gpu, precision);
    selection.device = Some(adapter.index.to_string());
    Some(selection.open(Workload::Modes).unwrap())
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// `close!(found, expected, allowed, "context")`, where `allowed` is absolute.
macro_rules! close {
    ($found:expr, $expected:expr, $allowed:expr $(, $($context:tt)+)?) => {{
        let (found, expected, allowed): (f64, f64, f64) = ($found, $expected, $allowed);
        let context = String::new() $(+ &format!($($context)+))?;
        assert!((found - expected).abs() <= allowed, "{found:e} is not within {allowed:.1e} of {expected:e} {context}");
    }};
}
pub(crate) use close;

/// Ten solar masses into a million, so q = 1e-5.
pub fn system(a: f64, p0: f64, e0: f64) -> System {
    System::new(1e6, 10.0, a, Start::Orbit { p0, e0 })
}

pub fn evolver(backend: &Backend, change: impl FnOnce(&mut Options)) -> Evolver {
    let mut options = Options::default();
    change(&mut options);
    Evolver::new(&Table::embedded(), options, backend).unwrap()
}

pub fn evolve(systems: &[System], change: impl FnOnce(&mut Options)) -> Evolved {
    evolver(&Backend::cpu(), change).evolve(systems).unwrap()
}

/// The summary of one system on the CPU, with the default options.
pub fn summary(system: System) -> Inspiral {
    evolve(&[system], |_| {}).inspirals[0]
}

pub fn numbers(state: &State) -> [f64; 11] {
    bytemuck::cast(*state)
}

/// Points that fill the unit cube evenly, in no order.
pub fn scattered(count: usize) -> impl Iterator<Item = [f64; 4]> {
    (1..=count).map(scattered_point)
}

/// The steps are the powers of 1/x, where x⁵ = x + 1.
fn scattered_point(index: usize) -> [f64; 4] {
    [0.8566748839, 0.7338918566, 0.6287067210, 0.5385972572].map(|step| (index as f64 * step).fract())
}
