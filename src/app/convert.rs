//! The models of a file in another format: which of them are written, whether in parts, and what is lost.

use crate::automaton::Automaton;
use crate::budget::Meter;
use crate::budget::limits::RESULT_SIZE;
use crate::formats::{self, Figure, Format, Written};
use crate::network::BuildError;
use crate::opacity::Notion;
use crate::semantic::{Check, ModelId, Program};
use crate::syntax::{self, show, spell};
use crate::transform::TransformError;

/// Writes the model that is `named`, or else all that the format can hold. `main` is the one model to write if it holds
/// no more, or why there is none.
pub(crate) fn convert(
    program: &Program,
    named: Option<ModelId>,
    main: Result<ModelId, String>,
    format: Format,
    meter: &Meter,
) -> Result<Written, String> {
    let (mut written, models) = write(program, named, main, format, meter)?;
    if !format.is_picture() {
        let networks = models.iter().map(|&id| &program.model(id).network);
        if format != Format::Wmod {
            let why = format!("the {} format holds no kinds of component", format.name());
            written.lose_kinds(networks.flat_map(|network| &network.parts), &why);
        }
        let checks = program.all_checks().iter().filter(|check| named.is_none_or(|id| id == check.model));
        add_checks(program, checks, &models, format, &mut written);
    }
    Ok(written)
}

/// The text, and the models that are in it as a whole.
fn write(
    program: &Program,
    named: Option<ModelId>,
    main: Result<ModelId, String>,
    mut format: Format,
    meter: &Meter,
) -> Result<(Written, Vec<ModelId>), String> {
    if let Some(&id) =
        main.as_ref().ok().filter(|&&id| format.is_picture() && program.model(id).network.is_system)
    {
        let text = formats::draw(format, &Figure::of_parts(&program.network_to_write(id)))?;
        return Ok((Written { text, losses: Vec::new() }, vec![id]));
    }
    let has_variables = |id: &ModelId| !program.model(*id).network.variables.is_empty();
    let mut obstacle = match format.holds_variables() {
        true => "several models are written one by one".to_owned(),
        false => format!("the {} format holds no variables", format.name()),
    };
    let (models, is_in_parts) = match main.clone().ok().filter(has_variables) {
        Some(id) => match formats::write_extended(format, &program.network_to_write(id)) {
            Ok(written) => return Ok((written, vec![id])),
            Err(why) => {
                obstacle = why;
                (vec![id], false)
            }
        },
        None => select(program, named, main, format)?,
    };
    let (automata, system) = match is_in_parts {
        true => (program.network_to_write(models[0]).parts, Some(&*program.model(models[0]).name)),
        false => (models.iter().map(|&id| flattened(program, id, meter)).collect::<Result<_, _>>()?, None),
    };
    // A VEiP file stays one.
    if format == Format::Fsm
        && Format::of_path(&program.root().path) == Some(Format::Fsm)
        && automata.iter().any(|one| !one.secret.is_empty())
    {
        format = Format::Veip;
    }
    let mut written = formats::write(format, &automata, system)?;
    if is_in_parts && !program.model(models[0]).network.has_default_secret() {
        written
            .losses
            .insert(0, "a .wmod file holds no conditions, so the system's secret is left out".into());
    }
    if let Some(&id) = models.iter().find(|id| has_variables(id)) {
        let name = show(&program.model(id).name);
        written.losses.insert(
            0,
            format!("{obstacle}, so `{name}` is flattened, with its values in the names of its states"),
        );
    }
    Ok((written, models))
}

/// Writes the checks that need no more than a notion and one of the written `models`, and counts the others as lost.
fn add_checks<'p>(
    program: &Program,
    checks: impl Iterator<Item = &'p Check> + Clone,
    models: &[ModelId],
    format: Format,
    written: &mut Written,
) {
    let is_written = |check: &Check| models.contains(&check.model);
    // A file with no checks gets these anyway.
    if checks.clone().all(|check| {
        let is_plain =
            check.query.notion == Notion::CurrentState && check.label.is_none() && !check.has_overrides();
        is_plain && (is_written(check) || check.statement.is_none())
    }) {
        return;
    }
    let (kept, lost): (Vec<&Check>, Vec<&Check>) =
        checks.partition(|check| format == Format::Des && !check.has_overrides() && is_written(check));
    for check in &kept {
        let label =
            check.label.as_ref().map(|label| format!(" {}", syntax::quote(label))).unwrap_or_default();
        written.text += &format!(
            "\ncheck {}{label} of {}\n",
            check.query.notion,
            spell(&program.model(check.model).name)
        );
    }
    if kept.is_empty() {
        written.losses.push(
            "the checks are left out; `desc check` will test current_state unless it is given `--notion`"
                .into(),
        );
    } else if let Some(first) = lost.first() {
        let which = if first.has_overrides() { "with overrides" } else { "of other models" };
        written
            .losses
            .push(format!("checks {which} are left out, the first on line {}", program.line(first.site)));
    }
}

/// The models to write, and whether that is one system that stays in parts. It does where the format can say all
/// about it that way, and is flattened otherwise.
fn select(
    program: &Program,
    named: Option<ModelId>,
    main: Result<ModelId, String>,
    format: Format,
) -> Result<(Vec<ModelId>, bool), String> {
    if !format.holds_several() {
        return Ok((vec![main?], false));
    }
    if let Some(id) = main.ok().filter(|&id| program.model(id).network.is_system) {
        let system = &program.model(id).network;
        // Renaming the parts' events to their looks would change how the parts move together.
        if system.alphabet.has_mask() && !format.holds_masks() {
            return Ok((vec![id], false));
        }
        // Supremica holds no secret either way.
        if system.has_default_secret() || format == Format::Wmod {
            return Ok((vec![id], true));
        }
    }
    let mut ids = program.root().own.clone();
    ids.extend(program.outer_models().into_iter().filter(|id| !program.root().own.contains(id)));
    match named {
        Some(id) => Ok((vec![id], false)),
        None if ids.is_empty() => Err(no_model(program)),
        None => Ok((ids, false)),
    }
}

fn no_model(program: &Program) -> String {
    let hint = if program.root().templates.is_empty() {
        ""
    } else {
        "; name an instance of a template with --model"
    };
    format!("{} has no model{hint}", program.root().path.display())
}

fn flattened(program: &Program, id: ModelId, meter: &Meter) -> Result<Automaton, String> {
    let model = program.model(id);
    let (kind, advice) =
        if model.network.is_system { ("system", "; choose a part with --model") } else { ("model", "") };
    let refuse = |why: String| {
        format!("cannot write the {kind} `{}` as one automaton: {why}{advice}", spell(&model.name))
    };
    match model.network.build(meter) {
        Ok(product)
            if !model.network.is_flat()
                && product.transition_count().max(product.state_count()) > RESULT_SIZE =>
        {
            Err(refuse(TransformError::TooLarge(RESULT_SIZE).to_string()))
        }
        Ok(automaton) => Ok(automaton),
        Err(BuildError::Stopped(stop)) => Err(refuse(stop.to_string())),
        Err(BuildError::Conflict(state)) => {
            Err(format!("in `{}`, `{state}` is both secret and non-secret", spell(&model.name)))
        }
    }
}
