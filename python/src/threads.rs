//! Work on a thread pool, while the calling thread lets go of the GIL and watches for Ctrl-C.
//!
//! Rayon's global pool is never used: a forked child would inherit it without its threads.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use kerrspiral::Result;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::convert::exception;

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

fn pool(py: Python<'_>, threads: Option<usize>) -> PyResult<Arc<ThreadPool>> {
    let (process, mut pools) = (std::process::id(), pools(py));
    if let Some(own) = pools.iter().find(|own| (own.process, own.threads) == (process, threads)) {
        return Ok(own.pool.clone());
    }
    let built = ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build();
    let pool = Arc::new(
        built.map_err(|error| PyRuntimeError::new_err(format!("cannot start the threads: {error}")))?,
    );
    pools.push(Pool { process, threads, pool: pool.clone() });
    Ok(pool)
}

/// Whether the caller has asked work to stop.
#[derive(Default)]
pub struct Stop(AtomicBool);

impl Stop {
    pub fn flow(&self) -> ControlFlow<()> {
        if self.0.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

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
    let (pool, stop) = (pool(py, threads)?, &Stop::default());
    let outcome = py.detach(|| {
        pool.in_place_scope(|scope| {
            let (job, result) = reporting(|| work(stop));
            scope.spawn(|_| job());
            wait(&result).inspect_err(|_| stop.0.store(true, Ordering::Relaxed))
        })
    });
    outcome?.map_err(exception)
}

/// Runs work that cannot be stopped. After a signal it is left to end alone, and later calls get a new pool.
pub fn abandonable<T: Send + 'static>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let (pool, (job, result)) = (pool(py, threads)?, reporting(work));
    pool.spawn(job);
    let outcome = py.detach(move || wait(&result));
    outcome.inspect_err(|_| pools(py).retain(|own| !Arc::ptr_eq(&own.pool, &pool)))?.map_err(exception)
}

/// A job that sends its result or its panic, which in a pool would abort the interpreter.
fn reporting<T: Send>(
    work: impl FnOnce() -> T + Send,
) -> (impl FnOnce() + Send, Receiver<std::thread::Result<T>>) {
    let (sender, receiver) = channel();
    (move || drop(sender.send(catch_unwind(AssertUnwindSafe(work)))), receiver)
}

fn wait<T>(result: &Receiver<std::thread::Result<T>>) -> PyResult<T> {
    loop {
        if let Ok(outcome) = result.recv_timeout(SIGNAL_INTERVAL) {
            return Ok(outcome.unwrap_or_else(|panic| resume_unwind(panic)));
        }
        // An interpreter that is shutting down has no signals left to handle.
        Python::try_attach(|py| py.check_signals()).transpose()?;
    }
}
