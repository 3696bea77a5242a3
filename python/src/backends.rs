//! Back ends, opened once a process.

use std::ffi::CString;
use std::sync::{Mutex, MutexGuard, OnceLock};

use kerrspiral::{Backend, Selection, Workload};
use pyo3::exceptions::{PyRuntimeError, PyUserWarning};
use pyo3::prelude::*;

use crate::threads::abandonable;

/// The process that loaded the graphics drivers. Their threads do not survive a fork.
static DRIVER_OWNER: OnceLock<u32> = OnceLock::new();

/// Locked only while attached to the interpreter, so that a fork never finds it locked. A child never
/// drops an entry, so that it never closes its parent's device.
static OPENED: Mutex<Vec<(Selection, Backend)>> = Mutex::new(Vec::new());

fn opened(_attached: Python<'_>) -> MutexGuard<'static, Vec<(Selection, Backend)>> {
    OPENED.lock().expect("nothing panics with the lock")
}

/// The back end for this work. Opening a GPU is slow, so each is kept until it fails.
pub fn open(py: Python<'_>, selection: &Selection, work: Workload) -> PyResult<Backend> {
    if !selection.looks_for_gpu(work) {
        return Ok(Backend::cpu());
    }
    if claim_drivers(py) != std::process::id() {
        let cause =
            "a GPU cannot be used after a fork of a process that looked for one: start workers with 'spawn'";
        return if selection.demands_gpu() {
            Err(PyRuntimeError::new_err(cause))
        } else {
            Ok(Backend::cpu())
        };
    }
    opened(py).retain(|(_, backend)| !backend.has_failed());
    if let Some((_, backend)) = opened(py).iter().find(|(key, _)| key == selection) {
        return Ok(backend.clone());
    }
    // A driver can take seconds to compile the shaders.
    let chosen = selection.clone();
    let backend = abandonable(py, None, move || chosen.open(work))?;
    match backend.warning() {
        // The card may only have been busy, so the next call tries it again.
        Some(warning) => PyErr::warn(py, &py.get_type::<PyUserWarning>(), &CString::new(warning)?, 2)?,
        None => opened(py).push((selection.clone(), backend.clone())),
    }
    Ok(backend)
}

/// The process that may use the graphics drivers. The first call prepares for loading them.
pub fn claim_drivers(_attached: Python<'_>) -> u32 {
    let claim = || {
        // SAFETY: this thread holds the interpreter's lock, which is all that guards `os.environ` too. No
        // driver of ours has started a thread yet.
        unsafe { kerrspiral::quieten_drivers() };
        std::process::id()
    };
    *DRIVER_OWNER.get_or_init(claim)
}
