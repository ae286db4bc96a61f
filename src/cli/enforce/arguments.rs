//! The arguments of `desc enforce`, and what they mean for a file.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::app::enforce::Remedy;
use crate::automaton::normalize;
use crate::cli::input::{Limits, Overrides};
use crate::diagnostic::{count, suggest};
use crate::enforce::EditOptions;
use crate::formats::Format;
use crate::semantic::{Check, Program, split_names};
use crate::syntax::show;

/// The checks that an error lists.
const MOST_LISTED: usize = 30;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Means {
    /// A supervisor that disables events, and allows as much as it can
    Disabling,
    /// An edit function that changes what the intruder sees
    Editing,
}

/// The result for each check, told to a person or to a script.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Report {
    Human,
    Json,
}

/// The supervisor or the editor of one check, as a file of this format.
#[derive(Clone, Copy)]
pub(super) struct Product(pub Format);

#[derive(Clone, Copy)]
enum Output {
    Report(Report),
    Product(Product),
}

impl Output {
    fn of(format: Format) -> Output {
        if format == Format::Json { Output::Report(Report::Json) } else { Output::Product(Product(format)) }
    }
}

fn output_parser() -> impl TypedValueParser<Value = Output> {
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
        format.map_or(Output::Report(Report::Human), |&format| Output::of(format))
    })
}

/// The names of one flag. It is a type of its own so that clap takes the list for one value.
#[derive(Clone)]
struct LookList(Vec<String>);

fn look_list(list: &str) -> Result<LookList, String> {
    Ok(LookList(split_names(list)?.iter().map(|name| normalize(name).into_owned()).collect()))
}

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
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
    format: Option<Output>,
    /// Write the supervisor or the edit function to this file
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,
    #[command(flatten)]
    pub(super) limits: Limits,
    #[command(flatten)]
    pub(super) overrides: Overrides,
}

impl Arguments {
    /// What to write. If there are both, the product goes to a file and the report to standard output.
    pub(super) fn outputs(&self) -> Result<(Option<Report>, Option<Product>), String> {
        match self.by {
            Means::Editing if self.nonblocking => return Err("--nonblocking is for --by disabling".into()),
            Means::Disabling if !(self.insertable.is_empty() && self.erasable.is_empty()) => {
                return Err("--insertable and --erasable are for --by editing".into());
            }
            Means::Disabling | Means::Editing => {}
        }
        let file = self.output.as_deref().filter(|&path| path != Path::new("-"));
        let (report, product) = match (self.format, file.and_then(Format::of_path).map(Output::of)) {
            (Some(Output::Report(report)), Some(Output::Product(product))) => (Some(report), Some(product)),
            (Some(Output::Product(product)), _) | (None, Some(Output::Product(product))) => {
                (file.map(|_| Report::Human), Some(product))
            }
            (Some(Output::Report(report)), _) | (None, Some(Output::Report(report))) => (Some(report), None),
            (None, None) if file.is_some() => {
                return Err("the ending of the output names no format; give one with --format".into());
            }
            (None, None) => (Some(Report::Human), None),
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
        let Some(number) = self.check else { return Ok(program.checks.iter().collect()) };
        let check = number.checked_sub(1).and_then(|at| program.checks.get(at)).ok_or_else(|| {
            let (all, choices) = (program.checks.len(), check_list(program, 0..program.checks.len()));
            format!(
                "--check {number}: checks count from 1, and the file has {}:{choices}",
                count(all, "check")
            )
        })?;
        Ok(vec![check])
    }

    /// The remedy for each check. Checks may differ in what their intruders see, so each takes the names that are its
    /// looks, and a name is wrong only if it is a look of none.
    pub(super) fn remedies(&self, checks: &[&Check]) -> Result<Vec<Remedy>, String> {
        if self.by == Means::Disabling {
            return Ok(vec![Remedy::Disabling { nonblocking: self.nonblocking }; checks.len()]);
        }
        let seen: BTreeSet<&str> = checks.iter().flat_map(|check| looks_of(check)).collect();
        for (flag, lists) in [("--insertable", &self.insertable), ("--erasable", &self.erasable)] {
            if let Some(name) = names(lists).find(|name| !seen.contains(name)) {
                return Err(format!("{flag}: {}", why_not_seen(name, checks, &seen)));
            }
        }
        let remedy = |check: &&Check| {
            let own = looks_of(check);
            let among_own = |lists| names(lists).filter(|name| own.contains(name));
            let options = EditOptions::default().erasable(among_own(&self.erasable));
            Remedy::Editing(match self.insertable[..] {
                [] => options,
                _ => options.insertable(among_own(&self.insertable)),
            })
        };
        Ok(checks.iter().map(remedy).collect())
    }
}

fn names(lists: &[LookList]) -> impl Iterator<Item = &str> {
    lists.iter().flat_map(|list| &list.0).map(String::as_str)
}

fn looks_of(check: &Check) -> BTreeSet<&str> {
    let alphabet = &check.query.network.alphabet;
    alphabet.events().filter_map(|event| alphabet.look(event)).collect()
}

/// Why `name` is none of the looks in `seen`.
fn why_not_seen(name: &str, checks: &[&Check], seen: &BTreeSet<&str>) -> String {
    let mut alphabets = checks.iter().map(|check| &check.query.network.alphabet);
    let shown = show(name);
    match (alphabets.find_map(|alphabet| Some(alphabet.look(alphabet.find(name)?))), suggest(name, seen)) {
        (Some(Some(look)), _) => format!("`{shown}` is seen as `{}`, so name that", show(look)),
        (Some(None), _) => format!("`{shown}` is unobservable, so an editor never sees it"),
        (None, Some(meant)) => format!("the intruder sees no `{shown}`; did you mean `{}`?", show(meant)),
        (None, None) => format!("the intruder sees no `{shown}`"),
    }
}

/// The checks at these places, each on a line of its own with its number, for an error.
pub(super) fn check_list(program: &Program, places: impl Iterator<Item = usize>) -> String {
    let line = |at: usize| {
        let check = &program.checks[at];
        let model = show(&program.model(check.model).name);
        format!("\n  {}: {} of {model}, on line {}", at + 1, check.title(), program.line(check.site))
    };
    places.take(MOST_LISTED).map(line).collect()
}
