//! Back ends, opened once a process.

use std::sync::{Mutex, MutexGuard, OnceLock};

use kerrspiral::{Backend, BackendChoice, Precision};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::convert::exception;

/// The process that loaded the graphics drivers. Their threads do not survive a fork.
static DRIVER_OWNER: OnceLock<u32> = OnceLock::new();

/// Locked only while attached to the interpreter, so that a fork never finds it locked. Entries are
/// never dropped, so that a child never closes its parent's device.
static OPENED: Mutex<Vec<Opened>> = Mutex::new(Vec::new());

/// What was asked for, and what was found.
type Opened = ((BackendChoice, Precision), Backend);

fn opened(_attached: Python<'_>) -> MutexGuard<'static, Vec<Opened>> {
    OPENED.lock().expect("nothing panics with the lock")
}

/// The back end for this choice and precision. Opening a GPU is slow, so each is opened only once.
pub fn open(py: Python<'_>, choice: BackendChoice, precision: Precision) -> PyResult<Backend> {
    if choice == BackendChoice::Cpu {
        return Ok(Backend::cpu());
    }
    let is_forked_child = *DRIVER_OWNER.get_or_init(std::process::id) != std::process::id();
    if is_forked_child {
        return match choice {
            BackendChoice::Auto => Ok(Backend::cpu()),
            _ => Err(PyRuntimeError::new_err(
                "a GPU cannot be used after a fork of a process that looked for one: start workers with 'spawn'",
            )),
        };
    }
    if let Some((_, backend)) = opened(py).iter().find(|(key, _)| *key == (choice, precision)) {
        return Ok(backend.clone());
    }
    let backend = py.detach(|| Backend::select(choice, precision)).map_err(exception)?;
    opened(py).push(((choice, precision), backend.clone()));
    Ok(backend)
}
