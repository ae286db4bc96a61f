//! The `desc` command.

fn main() -> std::process::ExitCode {
    desc::run_command_line()
}
