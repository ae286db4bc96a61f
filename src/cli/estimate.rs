//! `desc estimate`.

use std::path::PathBuf;

use serde::Serialize;

use super::input::{self, Limits, Overrides};
use super::progress::{self, Activity};
use super::terminal::{self, BAD, FAINT, STRONG, paint};
use super::{Ending, Exit};
use crate::app::subject;
use crate::diagnostic::printable;
use crate::explain::{Knowledge, read_observation};
use crate::network::BuildError;
use crate::opacity::PossibleState;
use crate::semantic::{Check, ModelId, Program};
use crate::syntax::show;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// A table, and what it means
    Human,
    /// Every state of every estimate, for programs
    Json,
}

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The model file, or - for standard input
    file: PathBuf,
    /// What the intruder sees, in order: observable events, or their looks under a mask
    #[arg(value_name = "EVENT")]
    events: Vec<String>,
    /// Take the secret and the view of this check, from 1
    #[arg(long, value_name = "N")]
    check: Option<usize>,
    /// Take this model, with its own secret and view
    #[arg(long, value_name = "M")]
    model: Option<String>,
    /// How to report
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    overrides: Overrides,
}

#[derive(Serialize)]
struct Report<'a> {
    version: u32,
    model: &'a str,
    possible: bool,
    steps: Vec<Moment>,
}

#[derive(Serialize)]
struct Moment {
    after: usize,
    then: Vec<String>,
    hindsight: Vec<String>,
    reveals: bool,
}

pub(super) fn run(arguments: &Arguments) -> Ending {
    let flags = arguments.overrides.flags();
    let mut program = input::load_sound(&arguments.file, &flags)?;
    let named = subject::chosen_model(&mut program, arguments.model.as_deref(), &flags)?;
    let (id, check) = chosen(&program, named, arguments.check)?;
    let model = program.model(id);
    let network = check.map_or(&model.network, |check| &check.query.network);
    let observation = read_observation(network, &arguments.events)?;

    let mut found = None;
    let work = |(): &(), activity: &Activity| {
        let budget = activity.start("listing the estimates".into(), &arguments.limits.budget());
        Knowledge::new(network, observation.clone(), &budget.start())
    };
    progress::in_order(&[()], work, |result| found = Some(result));
    let knowledge = match found.expect("each item has a result") {
        Ok(knowledge) => knowledge,
        Err(BuildError::Conflict(state)) => {
            return Err(format!("in `{}`, `{state}` is both secret and non-secret", show(&model.name)).into());
        }
        Err(BuildError::Stopped(stop)) => {
            terminal::error(&format!("the estimates of `{}` are unknown: {stop}", show(&model.name)));
            return Ok(Exit::Unknown);
        }
    };
    match arguments.format {
        Format::Json => terminal::data(json(&model.name, &knowledge)?.as_bytes())?,
        Format::Human => terminal::report(&human(&program, id, check, &knowledge))?,
    }
    Ok(if knowledge.is_possible() { Exit::Fine } else { Exit::Finding })
}

/// The model, and the check whose secret and view count. With neither flag it is the file's main model as it is
/// defined, unless that has no secret and all checks give it the same one.
fn chosen(
    program: &Program,
    named: Option<ModelId>,
    number: Option<usize>,
) -> Result<(ModelId, Option<&Check>), String> {
    if let Some(number) = number {
        return subject::numbered_check(program, named, number).map(|check| (check.model, Some(check)));
    }
    if let Some(id) = named {
        return Ok((id, None));
    }
    let checked =
        program.checks.first().filter(|first| program.checks.iter().all(|check| check.model == first.model));
    let id = checked.map_or_else(|| subject::main_model(program), |check| Ok(check.model))?;
    let is_common =
        |first: &&Check| program.checks.iter().all(|check| check.query.network == first.query.network);
    Ok((id, checked.filter(|_| !program.model(id).has_secret()).filter(is_common)))
}

fn json(model: &str, knowledge: &Knowledge) -> Result<String, String> {
    let names = |states: &mut dyn Iterator<Item = &PossibleState>| {
        let mut names: Vec<String> = states.map(|state| knowledge.name(state)).collect();
        names.sort_unstable();
        names
    };
    let moment = |after: usize| Moment {
        after,
        then: names(&mut knowledge.estimates.after(after).map(|(state, _)| state)),
        hindsight: names(&mut knowledge.estimates.in_hindsight(after)),
        reveals: knowledge.reveals(after),
    };
    let report = Report {
        version: 1,
        model,
        possible: knowledge.is_possible(),
        steps: knowledge.moments().map(moment).collect(),
    };
    serde_json::to_string(&report).map(|text| text + "\n").map_err(|error| error.to_string())
}

fn human(program: &Program, id: ModelId, check: Option<&Check>, knowledge: &Knowledge) -> String {
    let view = check.map(|check| {
        let place = format!("{}:{}", program.root().path.display(), program.line(check.site));
        format!(" under {}  {}", check.title(), paint(FAINT, printable(&place)))
    });
    let model = paint(STRONG, show(&program.model(id).name));
    let mut text = format!("What the intruder knows of {model}{}\n\n", view.unwrap_or_default());
    for (at, (line, reveals)) in knowledge.table().into_iter().enumerate() {
        let style = match (at, reveals) {
            (0, _) => FAINT,
            (_, true) => BAD,
            (_, false) => anstyle::Style::new(),
        };
        text += &format!("    {}\n", paint(style, line));
    }
    text.push('\n');
    text.extend(knowledge.remarks().into_iter().map(|remark| format!("  {}\n", paint(STRONG, remark))));
    text + &format!("  {}\n", knowledge.outlook())
}
