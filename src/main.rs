//! The `kerrspiral` command.

fn main() -> std::process::ExitCode {
    kerrspiral::cli::main(std::env::args_os()).into()
}
