//! Back ends, opened once a process.

use std::sync::{Mutex, OnceLock};

use kerrspiral::{Backend, BackendChoice, Precision};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::convert::exception;

/// The process that loaded the graphics drivers. Their threads do not survive a fork.
static DRIVER_OWNER: OnceLock<u32> = OnceLock::new();

/// Locked only while attached to the interpreter, so that a fork never finds it locked. Entries are
/// never dropped, so that a child never closes its parent's device.
static OPENED: Mutex<Vec<((BackendChoice, Precision), Backend)>> = Mutex::new(Vec::new());

pub fn open(py: Python<'_>, choice: BackendChoice, precision: Precision) -> PyResult<Backend> {
    if choice == BackendChoice::Cpu {
        return Ok(Backend::cpu());
    }
    if *DRIVER_OWNER.get_or_init(std::process::id) != std::process::id() {
        return match choice {
            BackendChoice::Auto => Ok(Backend::cpu()),
            _ => Err(PyRuntimeError::new_err(
                "a GPU cannot be used after a fork of a process that looked for one: start workers with 'spawn'",
            )),
        };
    }
    let opened = || OPENED.lock().expect("nothing panics with the lock");
    if let Some((_, backend)) = opened().iter().find(|(key, _)| *key == (choice, precision)) {
        return Ok(backend.clone());
    }
    let backend = py.detach(|| Backend::select(choice, precision)).map_err(exception)?;
    opened().push(((choice, precision), backend.clone()));
    Ok(backend)
}
