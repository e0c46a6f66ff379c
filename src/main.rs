//! The `tbverify` command.

fn main() -> std::process::ExitCode {
    tbverify::run()
}
