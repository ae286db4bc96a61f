//! `desc transform`.

use std::path::PathBuf;

use super::input::{self, Limits, Overrides};
use super::{Ending, Exit, terminal};
use crate::analysis::check_title;
use crate::analysis::transformed::{Request, transformed};
use crate::diagnostic::count;
use crate::formats::Format;
use crate::limits::RESULT_SIZE;
use crate::opacity::Notion;
use crate::semantic::{Check, Program};
use crate::syntax::spell;
use crate::transform::{Options, Transform};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Name {
    /// k_step or infinite_step to current_state
    ToCso,
    /// current_state, k_step or infinite_step to the K of --k
    ToKStep,
    /// current_state with two observable events
    BinaryEvents,
    /// The same check on a deterministic automaton with one initial state
    Determinize,
    /// The reachable part
    Trim,
    /// A system as one automaton
    Flatten,
    /// The projected automaton, with no check
    Project,
    /// The observer, with no check
    Observer,
}

#[derive(Clone, Copy)]
struct Bound(Option<u64>);

fn bound(text: &str) -> Result<Bound, String> {
    let wrong = |_| format!("K is `inf`, or a whole number from 0 to {}", u64::MAX);
    if text == "inf" { Ok(Bound(None)) } else { text.parse().map(|k| Bound(Some(k))).map_err(wrong) }
}

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The transformation
    #[arg(value_enum)]
    name: Name,
    /// The model file, or - for standard input
    file: PathBuf,
    /// Which check to transform, from 1, when there are several
    #[arg(long, value_name = "N")]
    check: Option<usize>,
    /// Which model to transform, when there are several
    #[arg(long, value_name = "M")]
    model: Option<String>,
    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// For to-k-step: the K of the result, a number or `inf`
    #[arg(long, value_parser = bound, required_if_eq("name", "to-k-step"))]
    k: Option<Bound>,
    /// For to-cso: use the smaller construction, which has neutral states
    #[arg(long)]
    allow_neutral: bool,
    /// For to-cso and to-k-step: give the result no more observable events than the input has
    #[arg(long)]
    keep_event_count: bool,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    overrides: Overrides,
}

pub(super) fn run(arguments: &Arguments) -> Ending {
    let transform = transform(arguments)?;
    if arguments.output.as_deref().and_then(Format::of_path).is_some_and(Format::is_foreign) {
        return Err("the result is .des text; for another format, pipe it to `desc convert - -o FILE`"
            .to_owned()
            .into());
    }
    let program = input::load_sound(&arguments.file, &arguments.overrides.flags())?;
    let (check, with_check) = subject(&program, arguments, transform)?;
    let request =
        Request { transform, check: &check, with_check, name: None, taken: &|_| false, most: RESULT_SIZE };
    terminal::product(
        transformed(&program, &request, &arguments.limits.budget().start())?.as_bytes(),
        arguments.output.as_deref(),
    )?;
    Ok(Exit::Fine)
}

fn transform(arguments: &Arguments) -> Result<Transform, String> {
    let (is_to_cso, is_to_k_step) = (arguments.name == Name::ToCso, arguments.name == Name::ToKStep);
    let misplaced = [
        (arguments.k.is_some() && !is_to_k_step, "--k is for `to-k-step`"),
        (arguments.allow_neutral && !is_to_cso, "--allow-neutral is for `to-cso`"),
        (
            arguments.keep_event_count && !is_to_cso && !is_to_k_step,
            "--keep-event-count is for `to-cso` and `to-k-step`",
        ),
    ];
    if let Some((_, message)) = misplaced.into_iter().find(|flag| flag.0) {
        return Err(message.into());
    }
    let options = Options::default()
        .allow_neutral(arguments.allow_neutral)
        .keep_event_count(arguments.keep_event_count);
    Ok(match arguments.name {
        Name::ToCso => Transform::ToCso(options),
        Name::ToKStep => Transform::ToKStep(arguments.k.and_then(|bound| bound.0), options),
        Name::BinaryEvents => Transform::BinaryEvents,
        Name::Determinize => Transform::Determinize,
        Name::Trim => Transform::Trim,
        Name::Flatten => Transform::Flatten,
        Name::Project => Transform::Project,
        Name::Observer => Transform::Observer,
    })
}

/// The check to transform, and whether it is a real one and not just a way to name a model.
fn subject(program: &Program, arguments: &Arguments, transform: Transform) -> Result<(Check, bool), String> {
    let named = arguments.model.as_deref().map(|name| input::named_model(program, name)).transpose()?;
    // The parts of a system get checks of their own when the file has none, but the file is about the system.
    let is_implied =
        program.checks.iter().all(|check| check.statement.is_none()) && arguments.check.is_none();
    let model = named.or_else(|| input::main_model(program).ok().filter(|_| is_implied));
    let checks: Vec<&Check> =
        program.checks.iter().filter(|check| model.is_none_or(|model| check.model == model)).collect();
    let listed = || {
        let line = |(number, check): (usize, &&Check)| {
            format!(
                "\n  {number}: {} of {}, on line {}",
                check_title(check),
                spell(&program.model(check.model).name),
                program.line(check.site)
            )
        };
        (1..).zip(&checks).take(30).map(line).collect::<String>()
    };
    let id = match (arguments.check, &checks[..]) {
        (Some(number), _) => {
            let missing = || {
                format!("--check {number}: checks count from 1, and there are {}{}", checks.len(), listed())
            };
            return number
                .checked_sub(1)
                .and_then(|at| checks.get(at))
                .map(|&check| (check.clone(), true))
                .ok_or_else(missing);
        }
        (None, [only]) => return Ok(((*only).clone(), true)),
        (None, []) => model.map_or_else(|| input::main_model(program), Ok)?,
        (None, [first, rest @ ..])
            if transform.is_view() && rest.iter().all(|check| check.model == first.model) =>
        {
            first.model
        }
        (None, _) => {
            return Err(format!(
                "there are {}; choose one with --check N:{}",
                count(checks.len(), "check"),
                listed()
            ));
        }
    };
    let model = program.model(id);
    if !model.has_secret() && !transform.takes_any_model() {
        return Err(format!(
            "`{}` has no secret and no check to transform; name them with --secret and --notion",
            spell(&model.name)
        ));
    }
    Ok((
        Check::implied(id, model, arguments.overrides.flags().notion.unwrap_or(Notion::CurrentState)),
        model.has_secret(),
    ))
}
