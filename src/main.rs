//! The `kerrspiral` command.

fn main() -> std::process::ExitCode {
    // Without this variable, Mesa's Vulkan layer prints an error while it looks for a display.
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: no other thread exists yet, so none can be reading the environment.
        unsafe { std::env::set_var("XDG_RUNTIME_DIR", "/nonexistent") };
    }
    kerrspiral::cli::main(std::env::args_os()).into()
}
