//! The `desc` command: clap reads the arguments, ariadne draws the reports. Each subcommand has a file.

mod check;
mod convert;
mod draw;
mod ending;
mod enforce;
mod estimate;
mod explain;
mod fmt;
mod input;
mod progress;
mod repair;
mod report;
mod snippet;
mod table;
mod terminal;
mod transform;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use ending::{Exit, Failure};
pub(crate) use snippet::plain_diagnostic;
#[cfg(test)]
pub(crate) use snippet::render;

/// Checks whether an observer of a discrete-event system can work out its secret.
#[derive(Parser)]
#[command(name = "desc", version, max_term_width = 100)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Check models for opacity, and show a witness for each leak
    #[command(
        after_help = "Exit codes: 0 every check holds, 1 a secret leaks, 2 an error, 3 a check ran out of budget."
    )]
    Check(check::CheckArguments),
    /// Show what the intruder knows after an observation, then and in hindsight
    #[command(
        after_help = "Exit codes: 0 some run has the observation, 1 none has, 2 an error, 3 the budget ran out."
    )]
    Estimate(estimate::EstimateArguments),
    /// Turn a check into another with the same verdict, and print the result
    Transform(transform::TransformArguments),
    /// List the smallest sets of events whose hiding makes each failing check hold
    #[command(
        after_help = "Exit codes: 0 every leak has a repair, 1 one has none, 2 an error, 3 the budget ran out."
    )]
    Repair(repair::RepairArguments),
    /// Make leaking checks hold, with a supervisor or with an edit function
    #[command(
        after_help = "Exit codes: 0 every check can be enforced, 1 one cannot, 2 an error, 3 the budget ran out."
    )]
    Enforce(enforce::EnforceArguments),
    /// Write a model in another format, or draw it
    Convert(convert::ConvertArguments),
    /// Format .des files in place, keeping comments
    Fmt(fmt::FmtArguments),
    /// Explain a diagnostic code, with an example
    Explain {
        /// Such as `not-opaque`; without it, all codes are listed
        code: Option<String>,
    },
    /// Run the language server on standard input and output
    #[cfg(feature = "lsp")]
    Lsp {
        /// Accepted for the editors that pass it
        #[arg(long)]
        stdio: bool,
    },
    /// Print shell completions
    Completions { shell: clap_complete::Shell },
}

/// Runs the `desc` command with this process's arguments. It is there for the binary.
#[doc(hidden)]
pub fn run_command_line() -> ExitCode {
    ExitCode::from(run_command(std::env::args_os()))
}

/// Runs the `desc` command with these arguments, the first of which is its name, and gives the exit code. It is there
/// for a program that carries the command.
pub fn run_command(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let ending = match CommandLine::try_parse_from(arguments).map(|arguments| arguments.command) {
        Err(usage) if usage.use_stderr() => {
            terminal::aside(&usage.render().ansi().to_string());
            Err(Failure::Reported)
        }
        Err(help) => terminal::report(&help.render().ansi().to_string()).map(|()| Exit::Fine),
        Ok(Command::Check(arguments)) => check::run(&arguments),
        Ok(Command::Estimate(arguments)) => estimate::run(&arguments),
        Ok(Command::Transform(arguments)) => transform::run(&arguments),
        Ok(Command::Repair(arguments)) => repair::run(&arguments),
        Ok(Command::Enforce(arguments)) => enforce::run(&arguments),
        Ok(Command::Convert(arguments)) => convert::run(&arguments),
        Ok(Command::Fmt(arguments)) => fmt::run(&arguments),
        Ok(Command::Explain { code }) => explain::run(code.as_deref()),
        #[cfg(feature = "lsp")]
        Ok(Command::Lsp { .. }) => match crate::lsp::serve() {
            Ok(code) => return code,
            Err(error) => Err(format!("cannot start the language server: {error}").into()),
        },
        Ok(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut CommandLine::command(), "desc", &mut script);
            terminal::data(&script).map(|()| Exit::Fine)
        }
    };
    if let Err(Failure::Message(message)) = &ending {
        terminal::error(message);
    }
    match ending.unwrap_or(Exit::Error) {
        Exit::Fine => 0,
        Exit::Finding => 1,
        Exit::Error => 2,
        Exit::Unknown => 3,
    }
}
