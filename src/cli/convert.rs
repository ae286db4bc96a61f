//! `desc convert`.

use std::path::{Path, PathBuf};

use clap::builder::PossibleValue;

use super::ending::{Ending, Exit, Failure};
use super::input::{self, Limits, OverrideFlags};
use super::{draw, snippet, terminal};
use crate::app::convert::{ConvertOptions, convert, is_excused};
use crate::app::subject;
use crate::diagnostic::{Code, either};
use crate::disk;
use crate::formats::{Format, readable_endings};
use crate::semantic::{Flags, Program};

impl clap::ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Format] {
        Format::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()).help(self.help()))
    }
}

#[derive(clap::Args)]
pub(super) struct ConvertArguments {
    #[arg(help = format!("A {} file, or - for .des on standard input", either(&readable_endings())))]
    file: PathBuf,
    /// The format to write [default: by the ending of --output]
    #[arg(long, value_enum, value_name = "FORMAT", required_unless_present = "output")]
    to: Option<Format>,
    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write only this model
    #[arg(long, value_name = "M")]
    model: Option<String>,
    /// For a picture: draw the model as this check sees it, with its witness or cover; checks count from 1
    #[arg(long, value_name = "N")]
    check: Option<usize>,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    overrides: OverrideFlags,
}

pub(super) fn run(arguments: &ConvertArguments) -> Ending {
    let format = format(arguments)?;
    let flags = arguments.overrides.flags();
    let mut program = load(&arguments.file, &flags)?;
    let named = subject::chosen_model(&mut program, arguments.model.as_deref(), &flags)?;
    if let Some(number) = arguments.check {
        if !format.is_picture() {
            return Err("--check draws a witness, so it needs `svg`, `tikz` or `dot`".to_owned().into());
        }
        let check = subject::numbered_check(&program, named, number)?;
        return draw::witness(
            &program,
            check,
            format,
            arguments.output.as_deref(),
            &arguments.limits.budget(),
        );
    }
    let folder = |path: &Path| disk::identify(path).parent().map(Path::to_owned);
    let options = ConvertOptions {
        format,
        model: named,
        is_overridden: flags != Flags::default(),
        leaves_folder: arguments
            .output
            .as_deref()
            .is_some_and(|output| folder(output) != folder(&program.root().path)),
    };
    let written = convert(&program, options, &arguments.limits.budget())?;
    terminal::product(written.text.as_bytes(), arguments.output.as_deref())?;
    written.losses.iter().for_each(|loss| terminal::warning(Code::DroppedData, loss));
    Ok(Exit::Fine)
}

/// Loads the file. Errors, and what reading lost, go to standard error.
fn load(path: &Path, flags: &Flags) -> Result<Program, Failure> {
    let program = input::load(path, flags);
    for diagnostic in &program.diagnostics {
        if is_excused(&program, diagnostic) {
            terminal::warning(diagnostic.code, &diagnostic.full_message());
        } else if diagnostic.is_error() || matches!(diagnostic.code, Code::DroppedData | Code::AssumedValue) {
            terminal::aside(&snippet::render(&program, diagnostic));
        }
    }
    let is_sound = program
        .diagnostics
        .iter()
        .all(|diagnostic| !diagnostic.is_error() || is_excused(&program, diagnostic));
    if is_sound { Ok(program) } else { Err(Failure::Reported) }
}

fn format(arguments: &ConvertArguments) -> Result<Format, String> {
    let by_ending = || arguments.output.as_deref().and_then(Format::of_path);
    let names: Vec<&str> = Format::ALL.iter().map(|format| format.name()).collect();
    let unknown =
        || format!("the ending of the output names no format; give one with --to: {}", either(&names));
    arguments.to.or_else(by_ending).ok_or_else(unknown)
}

/// The fuzz targets' way to the renderer, which is private to the command line.
#[cfg(fuzzing)]
impl Program {
    pub(crate) fn render(&self, diagnostic: &crate::diagnostic::Diagnostic) -> String {
        super::snippet::render(self, diagnostic)
    }
}
