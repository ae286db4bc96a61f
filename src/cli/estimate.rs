//! `desc estimate`.

use std::path::PathBuf;

use super::ending::{Ending, Exit};
use super::input::{self, Limits, OverrideFlags};
use super::terminal::{self, FAINT, STRONG, paint};
use super::{progress, table};
use crate::app::estimate::{EstimateError, Viewpoint, estimate};
use crate::app::json::{JsonEstimate, to_text};
use crate::app::subject;
use crate::diagnostic::printable;
use crate::explain::Knowledge;
use crate::network::BuildError;
use crate::semantic::Program;
use crate::syntax::show;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum EstimateFormat {
    /// A table, and what it means
    Human,
    /// Every state of every estimate, for programs
    Json,
}

#[derive(clap::Args)]
pub(super) struct EstimateArguments {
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
    #[arg(long, value_enum, default_value_t = EstimateFormat::Human)]
    format: EstimateFormat,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    overrides: OverrideFlags,
}

pub(super) fn run(arguments: &EstimateArguments) -> Ending {
    let flags = arguments.overrides.flags();
    let mut program = input::load_sound(&arguments.file, &flags)?;
    let named = subject::chosen_model(&mut program, arguments.model.as_deref(), &flags)?;
    let viewpoint = Viewpoint::chosen(&program, named, arguments.check)?;
    let model = &program.model(viewpoint.model).name;

    let found = progress::single(|activity| {
        let budget = activity.start("listing the estimates".into(), &arguments.limits.budget());
        estimate(&viewpoint, &arguments.events, &budget.start())
    });
    let knowledge = match found {
        Ok(knowledge) => knowledge,
        Err(EstimateError::NoLook(why)) => return Err(why.into()),
        Err(EstimateError::NotBuilt(BuildError::Conflict(state))) => {
            return Err(format!("in `{}`, `{state}` is both secret and non-secret", show(model)).into());
        }
        Err(EstimateError::NotBuilt(BuildError::Stopped(stop))) => {
            terminal::error(&format!("the estimates of `{}` are unknown: {stop}", show(model)));
            return Ok(Exit::Unknown);
        }
    };
    let advice = viewpoint.ignores_a_check.then(|| {
        let list = subject::check_list(&program, &subject::checks_of(&program, named));
        let lines: Vec<_> = list.lines().map(printable).collect();
        format!(
            "Some check has another secret or view than the model. Choose one with `--check N`:{}\n",
            lines.join("\n")
        )
    });
    match arguments.format {
        EstimateFormat::Json => {
            terminal::data((to_text(&JsonEstimate::by_names(model, &knowledge)) + "\n").as_bytes())?;
            advice.inspect(|advice| terminal::aside(advice));
        }
        EstimateFormat::Human => {
            let advice = advice.map(|advice| format!("\n{advice}")).unwrap_or_default();
            terminal::report(&(human(&program, &viewpoint, &knowledge) + &advice))?;
        }
    }
    Ok(if knowledge.is_possible() { Exit::Fine } else { Exit::Finding })
}

fn human(program: &Program, viewpoint: &Viewpoint, knowledge: &Knowledge) -> String {
    let view = viewpoint.check.map(|check| {
        let place = format!("{}:{}", program.root().path.display(), program.line(check.site));
        format!(" under {}  {}", check.title(), paint(FAINT, printable(&place)))
    });
    let model = paint(STRONG, show(&program.model(viewpoint.model).name));
    let mut text = format!("What the intruder knows of {model}{}\n\n", view.unwrap_or_default());
    text += &table::render(&knowledge.table());
    text.push('\n');
    text.extend(knowledge.remarks().into_iter().map(|remark| format!("  {}\n", paint(STRONG, remark))));
    text + &format!("  {}\n", knowledge.outlook())
}
