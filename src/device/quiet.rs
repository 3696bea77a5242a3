//! Keeps the graphics drivers from printing what does not concern a user.

use std::env;

/// Sets the variables of the environment that silence Mesa's drivers, unless the user has set them.
/// They mean nothing to a program that does not use Vulkan. Call this before looking for a GPU.
///
/// # Safety
///
/// No other thread may read or write the environment during the call.
#[doc(hidden)]
pub unsafe fn quieten_drivers() {
    if !cfg!(target_os = "linux") {
        return;
    }
    let is_unset = |name: &str| env::var_os(name).is_none();
    let mut names = vec!["MESA_VK_IGNORE_CONFORMANCE_WARNING"];
    // This turns off a layer that looks for a display, and prints an error if there is no XDG_RUNTIME_DIR.
    // All that the layer does is to sort the adapters, unless the user has told it to hide some.
    if is_unset("MESA_VK_DEVICE_SELECT") && is_unset("DRI_PRIME") {
        names.push("NODEVICE_SELECT");
    }
    for name in names.into_iter().filter(|name| is_unset(name)) {
        // SAFETY: the caller promises that no other thread uses the environment.
        unsafe { env::set_var(name, "1") };
    }
}
