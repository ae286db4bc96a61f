//! `desc transform`.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::ending::{Ending, Exit};
use super::input::{self, Limits, OverrideFlags};
use super::terminal;
use crate::app::subject;
use crate::app::transform::{Request, chosen_check, write};
use crate::budget::limits::RESULT_SIZE;
use crate::diagnostic::Code;
use crate::formats::Format;
use crate::transform::{Options, TRANSFORMS, Transform, TransformEntry, TransformFlag};

/// Takes the names in the table of transformations, and shows each with its help.
fn name_parser() -> impl TypedValueParser<Value = &'static TransformEntry> {
    let names = TRANSFORMS.iter().map(|entry| PossibleValue::new(entry.name).help(entry.help));
    PossibleValuesParser::new(names).try_map(|name| {
        TRANSFORMS.iter().copied().find(|entry| entry.name == name).ok_or("there is no such transformation")
    })
}

/// The names of the transformations that take `flag`.
fn taking(flag: TransformFlag) -> impl Iterator<Item = &'static str> {
    TRANSFORMS.iter().filter(move |entry| entry.flags.contains(&flag)).map(|entry| entry.name)
}

fn flag_help(flag: TransformFlag, help: &str) -> String {
    format!("For {}: {help}", taking(flag).collect::<Vec<_>>().join(" and "))
}

#[derive(Clone, Copy)]
struct Bound(Option<u64>);

fn bound(text: &str) -> Result<Bound, String> {
    let wrong = |_| format!("K is `inf`, or a whole number from 0 to {}", u64::MAX);
    if text == "inf" { Ok(Bound(None)) } else { text.parse().map(|k| Bound(Some(k))).map_err(wrong) }
}

#[derive(clap::Args)]
pub(super) struct TransformArguments {
    /// The transformation
    #[arg(value_parser = name_parser())]
    name: &'static TransformEntry,
    /// The model file, or - for standard input
    file: PathBuf,
    /// Which check to transform, from 1, when there are several
    #[arg(long, value_name = "N")]
    check: Option<usize>,
    /// Which model to transform, when there are several
    #[arg(long, value_name = "M")]
    model: Option<String>,
    /// Write to this file, not to standard output; one that ends in .svg, .tikz or .dot gets a picture
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[arg(
        long,
        value_parser = bound,
        required_if_eq_any(taking(TransformFlag::K).map(|name| ("name", name))),
        help = flag_help(TransformFlag::K, "the K of the result, a number or `inf`")
    )]
    k: Option<Bound>,
    #[arg(long, help = flag_help(TransformFlag::AllowNeutral, "use the smaller construction, which has neutral states"))]
    allow_neutral: bool,
    #[arg(
        long,
        help = flag_help(TransformFlag::KeepEventCount, "give the result no more observable events than the input has")
    )]
    keep_event_count: bool,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    overrides: OverrideFlags,
}

pub(super) fn run(arguments: &TransformArguments) -> Ending {
    let transform = transform(arguments)?;
    let format = arguments.output.as_deref().and_then(Format::of_path).unwrap_or(Format::Des);
    // Only `.des` text holds the check, so any other format would lose what most transformations are for.
    if format.is_foreign() && !format.is_picture() {
        return Err(
            "the result is .des text or a picture; for another format, pipe it to `desc convert - -o FILE`"
                .to_owned()
                .into(),
        );
    }
    let flags = arguments.overrides.flags();
    let mut program = input::load_sound(&arguments.file, &flags)?;
    let named = subject::chosen_model(&mut program, arguments.model.as_deref(), &flags)?;
    let (check, with_check) = chosen_check(&program, transform, named, arguments.check, flags.notion)?;
    let request =
        Request { transform, check: &check, with_check, name: None, taken: &|_| false, most: RESULT_SIZE };
    let written = write(&program, &request, format, &arguments.limits.budget().start())?;
    terminal::product(written.text.as_bytes(), arguments.output.as_deref())?;
    written.losses.iter().for_each(|loss| terminal::warning(Code::DroppedData, loss));
    Ok(Exit::Fine)
}

fn transform(arguments: &TransformArguments) -> Result<Transform, String> {
    let given = [
        (TransformFlag::K, arguments.k.is_some()),
        (TransformFlag::AllowNeutral, arguments.allow_neutral),
        (TransformFlag::KeepEventCount, arguments.keep_event_count),
    ];
    for (flag, is_given) in given {
        if is_given && !arguments.name.flags.contains(&flag) {
            let names: Vec<String> = taking(flag).map(|name| format!("`{name}`")).collect();
            return Err(format!("{} is for {}", flag.name(), names.join(" and ")));
        }
    }
    let options = Options::default()
        .allow_neutral(arguments.allow_neutral)
        .keep_event_count(arguments.keep_event_count);
    Ok(Transform::new(arguments.name, arguments.k.and_then(|bound| bound.0), options))
}
