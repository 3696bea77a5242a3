//! Work on a thread pool, while the calling thread lets go of the GIL and watches for Ctrl-C.
//!
//! Rayon's global pool is never used: a forked child would inherit it without its threads.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, MutexGuard, Weak};
use std::time::Duration;

use kerrspiral::Result;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{Scope, ThreadPool, ThreadPoolBuilder};

use crate::convert::exception;

/// How often the waiting thread looks for Ctrl-C. A person does not notice a delay this short.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// The pools, by process and size. Locked only while attached to the interpreter, so that a fork
/// never finds it locked. A parent's pools stay in the list, since dropping one signals its threads.
static POOLS: Mutex<Vec<Pool>> = Mutex::new(Vec::new());

struct Pool {
    process: u32,
    threads: Option<usize>,
    pool: Arc<ThreadPool>,
}

fn pools(_attached: Python<'_>) -> MutexGuard<'static, Vec<Pool>> {
    POOLS.lock().expect("nothing panics with the lock")
}

/// This process's pool of that many threads. `None` means one for each core.
fn pool(py: Python<'_>, threads: Option<usize>) -> PyResult<Arc<ThreadPool>> {
    let process = std::process::id();
    let mut pools = pools(py);
    if let Some(own) = pools.iter().find(|own| own.process == process && own.threads == threads) {
        return Ok(own.pool.clone());
    }
    let built = ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build();
    let pool =
        built.map_err(|error| PyRuntimeError::new_err(format!("cannot start the threads: {error}")))?;
    let pool = Arc::new(pool);
    pools.push(Pool { process, threads, pool: pool.clone() });
    Ok(pool)
}

/// Whether the caller has asked work to stop.
#[derive(Default)]
pub struct Stop(AtomicBool);

impl Stop {
    /// The answer that the library's progress callbacks give.
    pub fn flow(&self) -> ControlFlow<()> {
        if self.0.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// The same answer as an error.
    pub fn check(&self) -> Result<()> {
        if self.flow().is_break() { Err(kerrspiral::Error::Interrupted) } else { Ok(()) }
    }
}

/// Runs work that looks at [`Stop`] now and then. After a signal it waits for the work to do so.
pub fn stoppable<T: Send>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce(&Stop) -> Result<T> + Send,
) -> PyResult<T> {
    let pool = pool(py, threads)?;
    let stop = Stop::default();
    let (job, result) = reporting(|| work(&stop));
    let waited = py.detach(|| run_in_scope(&pool, job, result, &stop));
    waited?.map_err(exception)
}

/// Runs a job that may borrow from the caller. So this returns only when the job has ended.
fn run_in_scope<T>(
    pool: &ThreadPool,
    job: impl FnOnce() + Send,
    result: Report<T>,
    stop: &Stop,
) -> PyResult<T> {
    let job = |_: &Scope| job();
    pool.in_place_scope(|scope| {
        scope.spawn(job);
        let waited = wait(&result);
        if waited.is_err() {
            stop.0.store(true, Ordering::Relaxed);
        }
        waited
    })
}

/// Runs work that cannot be stopped. After a signal it is left to end alone, and later calls get a new pool.
pub fn abandonable<T: Send + 'static>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let pool = pool(py, threads)?;
    let (job, result) = reporting(work);
    pool.spawn(job);
    let waited = py.detach(move || wait(&result));
    if waited.is_err() {
        pools(py).retain(|own| !Arc::ptr_eq(&own.pool, &pool));
    }
    waited?.map_err(exception)
}

/// The work that [`interruptible`] left to end alone, by process. It is locked like [`POOLS`].
static INTERRUPTED: Mutex<Vec<(u32, Weak<Stop>)>> = Mutex::new(Vec::new());

fn interrupted(_attached: Python<'_>) -> MutexGuard<'static, Vec<(u32, Weak<Stop>)>> {
    let mut list = INTERRUPTED.lock().expect("nothing panics with the lock");
    list.retain(|(process, stop)| *process == std::process::id() && stop.strong_count() > 0);
    list
}

/// Runs work that looks at [`Stop`] too rarely to be waited for. After a signal it ends alone at its next look.
pub fn interruptible<T: Send + 'static>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce(&Stop) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let stop = Arc::new(Stop::default());
    let watched = stop.clone();
    abandonable(py, threads, move || work(&watched)).inspect_err(|_| {
        stop.0.store(true, Ordering::Relaxed);
        interrupted(py).push((std::process::id(), Arc::downgrade(&stop)));
    })
}

/// Waits until all work that was left by [`interruptible`] has ended.
pub fn wait_for_interrupted(py: Python<'_>) -> PyResult<()> {
    while !interrupted(py).is_empty() {
        py.detach(|| std::thread::sleep(SIGNAL_INTERVAL));
        py.check_signals()?;
    }
    Ok(())
}

/// Where a job's result or its panic arrives.
type Report<T> = Receiver<std::thread::Result<T>>;

/// A job that sends its result or its panic. A panic in a pool would abort the interpreter.
fn reporting<T: Send>(work: impl FnOnce() -> T + Send) -> (impl FnOnce() + Send, Report<T>) {
    let (sender, receiver) = channel();
    let job = move || {
        let outcome = catch_unwind(AssertUnwindSafe(work));
        // Sending fails only if the work was abandoned.
        let _ = sender.send(outcome);
    };
    (job, receiver)
}

/// Waits for a job's result. The error is the exception of a signal that came first.
fn wait<T>(result: &Report<T>) -> PyResult<T> {
    loop {
        if let Ok(outcome) = result.recv_timeout(SIGNAL_INTERVAL) {
            return Ok(outcome.unwrap_or_else(|panic| resume_unwind(panic)));
        }
        // An interpreter that is shutting down has no signals left to handle.
        Python::try_attach(|py| py.check_signals()).transpose()?;
    }
}
