//! The `kerrspiral` command.

fn main() -> std::process::ExitCode {
    // SAFETY: no other thread exists yet, so none can be reading the environment.
    unsafe { kerrspiral::quieten_drivers() };
    kerrspiral::cli::main(std::env::args_os()).into()
}
