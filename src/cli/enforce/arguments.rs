//! The arguments of `desc enforce`, and what they mean for a file.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::app::enforce::{Remedy, editing_remedies};
use crate::app::subject::numbered_check;
use crate::automaton::normalize;
use crate::cli::input::{Limits, OverrideFlags};
use crate::enforce::SupervisorOptions;
use crate::formats::Format;
use crate::semantic::{Check, Program, split_names};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Means {
    /// A supervisor that disables events, and allows as much as it can
    Disabling,
    /// An edit function that changes what the intruder sees
    Editing,
}

/// The result for each check, told to a person or to a script.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ReportStyle {
    Human,
    Json,
}

/// The supervisor or the editor of one check, as a file of this format.
#[derive(Clone, Copy)]
pub(super) struct Product(pub Format);

#[derive(Clone, Copy)]
enum EnforceOutput {
    Report(ReportStyle),
    Product(Product),
}

impl EnforceOutput {
    fn of(format: Format) -> EnforceOutput {
        if format == Format::Json {
            EnforceOutput::Report(ReportStyle::Json)
        } else {
            EnforceOutput::Product(Product(format))
        }
    }
}

fn output_parser() -> impl TypedValueParser<Value = EnforceOutput> {
    let value = |&format: &Format| {
        PossibleValue::new(format.name()).help(match format {
            Format::Json => "A report for scripts",
            Format::Des => "A whole file: the model, the supervisor, their system and the check on it",
            _ => format.help(),
        })
    };
    let human = PossibleValue::new("human").help("A report in words");
    PossibleValuesParser::new([human].into_iter().chain(Format::ALL.iter().map(value))).map(|name| {
        let format = Format::ALL.iter().find(|format| format.name() == name);
        format.map_or(EnforceOutput::Report(ReportStyle::Human), |&format| EnforceOutput::of(format))
    })
}

/// The names of one flag. It is a type of its own so that clap takes the list for one value.
#[derive(Clone)]
struct LookList(Vec<String>);

fn look_list(list: &str) -> Result<LookList, String> {
    Ok(LookList(split_names(list)?.iter().map(|name| normalize(name).into_owned()).collect()))
}

#[derive(clap::Args)]
pub(in crate::cli) struct EnforceArguments {
    /// The model file, or - for standard input
    pub(super) file: PathBuf,
    /// How to make the checks hold
    #[arg(long, value_enum, value_name = "MEANS")]
    pub(super) by: Means,
    /// Only this check, counted from 1
    #[arg(long, value_name = "N")]
    check: Option<usize>,
    /// For disabling: the system must always be able to go on to a marked state
    #[arg(long)]
    nonblocking: bool,
    /// For editing: what may be inserted; '' means nothing [default: all that is seen]
    #[arg(long, value_name = "EVENTS", value_parser = look_list)]
    insertable: Vec<LookList>,
    /// For editing: what may be erased [default: nothing]
    #[arg(long, value_name = "EVENTS", value_parser = look_list)]
    erasable: Vec<LookList>,
    /// What to write [default: by the ending of --output, or else human]
    #[arg(long, value_parser = output_parser())]
    format: Option<EnforceOutput>,
    /// Write the supervisor or the edit function to this file
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,
    #[command(flatten)]
    pub(super) limits: Limits,
    #[command(flatten)]
    pub(super) overrides: OverrideFlags,
}

impl EnforceArguments {
    /// What to write. If there are both, the product goes to a file and the report to standard output.
    pub(super) fn outputs(&self) -> Result<(Option<ReportStyle>, Option<Product>), String> {
        match self.by {
            Means::Editing if self.nonblocking => return Err("--nonblocking is for --by disabling".into()),
            Means::Disabling if !(self.insertable.is_empty() && self.erasable.is_empty()) => {
                return Err("--insertable and --erasable are for --by editing".into());
            }
            Means::Disabling | Means::Editing => {}
        }
        let file = self.output.as_deref().filter(|&path| path != Path::new("-"));
        let (report, product) = match (self.format, file.and_then(Format::of_path).map(EnforceOutput::of)) {
            (Some(EnforceOutput::Report(report)), Some(EnforceOutput::Product(product))) => {
                (Some(report), Some(product))
            }
            (Some(EnforceOutput::Product(product)), _) | (None, Some(EnforceOutput::Product(product))) => {
                (file.map(|_| ReportStyle::Human), Some(product))
            }
            (Some(EnforceOutput::Report(report)), _) | (None, Some(EnforceOutput::Report(report))) => {
                (Some(report), None)
            }
            (None, None) if file.is_some() => {
                return Err("the ending of the output names no format; give one with --format".into());
            }
            (None, None) => (Some(ReportStyle::Human), None),
        };
        match product {
            Some(Product(format)) if self.by == Means::Editing && !format.is_picture() => Err(format!(
                "the {} format cannot hold an edit function; choose human, json or a picture",
                format.name()
            )),
            _ => Ok((report, product)),
        }
    }

    /// The checks that are asked for.
    pub(super) fn checks<'p>(&self, program: &'p Program) -> Result<Vec<&'p Check>, String> {
        match self.check {
            Some(number) => Ok(vec![numbered_check(program, None, number)?]),
            None => Ok(program.checks.iter().collect()),
        }
    }

    /// The remedy for each check.
    pub(super) fn remedies(&self, checks: &[&Check]) -> Result<Vec<Remedy>, String> {
        if self.by == Means::Disabling {
            let options = SupervisorOptions::default().nonblocking(self.nonblocking);
            return Ok(vec![Remedy::Disabling(options); checks.len()]);
        }
        let names = |lists: &[LookList]| Vec::from_iter(lists.iter().flat_map(|list| list.0.clone()));
        let insertable = (!self.insertable.is_empty()).then(|| names(&self.insertable));
        editing_remedies(checks, insertable.as_deref(), &names(&self.erasable))
    }
}
