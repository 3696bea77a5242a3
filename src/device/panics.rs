//! wgpu panics if a device is lost while the host waits for it, which is where a reset of the driver lands.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    /// Whether a panic on this thread would be caught, and so should print nothing.
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `call`, and returns the message of its panic as an error. Other panics are printed as before.
pub(super) fn catch<T>(call: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(silence_caught_panics);
    IS_CATCHING.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(call));
    IS_CATCHING.set(false);
    result.map_err(|payload| {
        payload.downcast::<String>().map_or_else(|_| "no cause is known".into(), |text| *text)
    })
}

fn silence_caught_panics() {
    let earlier_hook = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if !IS_CATCHING.get() {
            earlier_hook(panic);
        }
    }));
}
