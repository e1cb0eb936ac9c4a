//! The `restage` command.

fn main() -> std::process::ExitCode {
    restage::commands::main()
}
