//! Writes the models: it chooses which, and whether a system stays in parts or is flattened.

use std::collections::HashSet;

use crate::app::subject::main_model;
use crate::automaton::Automaton;
use crate::budget::Meter;
use crate::budget::limits::RESULT_SIZE;
use crate::formats::des::free_name;
use crate::formats::{self, Figure, Format, Written};
use crate::network::{BuildError, Network};
use crate::semantic::{ModelId, Program};
use crate::syntax::{show, spell};
use crate::transform::TransformError;

/// A text that has models and no checks yet.
pub(super) struct WrittenContents {
    pub written: Written,
    /// The models that a reader of the text can check.
    pub models: Vec<WrittenModel>,
    /// False if the format has no place for the secrets. One of the losses then says so.
    pub keeps_secrets: bool,
}

pub(super) struct WrittenModel {
    /// The model of the file that it is. A part that has taken on the view of its system is none of them.
    pub source: Option<ModelId>,
    pub name: String,
    pub has_secret: bool,
}

/// Writes the model that is `named`, or else all that the format can hold.
pub(super) fn write(
    program: &Program,
    named: Option<ModelId>,
    format: Format,
    meter: &Meter,
) -> Result<WrittenContents, String> {
    let id = match named.map_or_else(|| main_model(program), Ok) {
        Ok(id) => id,
        Err(why) if !format.holds_several() => return Err(why),
        Err(_) => return write_flat(program, &all_models(program)?, format, None, meter),
    };
    let network = &program.model(id).network;
    if format.is_picture() && (network.is_system || network.is_open()) {
        let text = formats::draw(format, &Figure::of_parts(&program.network_to_write(id)))?;
        let written = Written { text, losses: Vec::new() };
        return Ok(WrittenContents { written, models: Vec::new(), keeps_secrets: true });
    }
    if let Some(why) = program.model(id).lacking_part() {
        return Err(why);
    }
    if network.is_extended() || network.secret_value.is_some() {
        return write_with_variables(program, id, format)
            .or_else(|obstacle| write_flat(program, &[id], format, Some(obstacle), meter));
    }
    // Renaming the parts' events to their looks would change how the parts move together.
    let loses_mask = network.is_system && network.alphabet.has_mask() && !format.holds_masks();
    if !format.holds_several() || loses_mask {
        return write_flat(program, &[id], format, None, meter);
    }
    // A module holds no secret, so flattening would not save a system's own.
    if network.is_system && (network.has_default_secret() || format == Format::Wmod) {
        return write_parts(program, id, format, meter);
    }
    let ids = if named.is_some() { vec![id] } else { all_models(program)? };
    write_flat(program, &ids, format, None, meter)
}

/// The models that the file defines, is about, or checks.
fn all_models(program: &Program) -> Result<Vec<ModelId>, String> {
    let source = program.root();
    let checked = program.all_checks().iter().map(|check| check.model);
    let mut ids: Vec<ModelId> =
        source.own.iter().copied().chain(program.outer_models()).chain(checked).collect();
    let mut seen = HashSet::new();
    // A part that reads another is written with its system.
    let is_within_system = |id| program.model(id).network.is_open() && !program.outer_models().contains(&id);
    ids.retain(|&id| seen.insert(id) && !is_within_system(id));
    if ids.is_empty() {
        let hint =
            if source.templates.is_empty() { "" } else { "; name an instance of a template with --model" };
        return Err(format!("{} has no model{hint}", source.path.display()));
    }
    Ok(ids)
}

/// The name of a model in a `.des` text, where a system cannot have that of one of its parts.
pub(crate) fn whole_name(network: &Network) -> String {
    match network.is_system {
        true => free_name(&network.name, |name| network.parts.iter().any(|part| part.name == name)),
        false => network.parts[0].name.clone(),
    }
}

/// A refusal says why the format cannot hold the variables.
fn write_with_variables(program: &Program, id: ModelId, format: Format) -> Result<WrittenContents, String> {
    let network = program.network_to_write(id);
    let mut written = formats::write_extended(format, &network)?;
    written.lose_kinds_in(format, &network.parts);
    written.losses.extend(program.model(id).lacking_secret());
    // The secret of a system is written as a whole, so its parts have none.
    let whole = WrittenModel {
        source: Some(id),
        name: whole_name(&network),
        has_secret: formats::has_secret(&network),
    };
    Ok(WrittenContents { written, models: vec![whole], keeps_secrets: format.holds_secrets() })
}

/// Writes a system with no variables as its parts.
fn write_parts(
    program: &Program,
    id: ModelId,
    format: Format,
    meter: &Meter,
) -> Result<WrittenContents, String> {
    let network = program.network_to_write(id);
    let mut written = formats::write(format, &network.parts, Some(&program.model(id).name))?;
    written.lose_kinds_in(format, &network.parts);
    if !network.has_default_secret() {
        written
            .losses
            .insert(0, "a .wmod file holds no conditions, so the system's secret is left out".into());
        written.lose_if(
            network.may_have_neutral(),
            "a .wmod file holds no neutral states, so they read as non-secret",
        );
    }

    let mut models = Vec::new();
    // In the other formats, only the whole is a model.
    for (part, leaf) in network.parts.iter().zip(&program.model(id).leaves).filter(|_| format == Format::Des)
    {
        let is_unchanged = program.model(leaf.named).network.build(meter).is_ok_and(|alone| alone == *part);
        let source = is_unchanged.then_some(leaf.named);
        models.push(WrittenModel { source, name: part.name.clone(), has_secret: !part.secret.is_empty() });
    }
    let has_secret = formats::has_secret(&network);
    models.push(WrittenModel { source: Some(id), name: whole_name(&network), has_secret });
    Ok(WrittenContents { written, models, keeps_secrets: format.holds_secrets() })
}

/// Writes each model as one automaton. `obstacle` says why variables are not kept, if they were tried.
fn write_flat(
    program: &Program,
    ids: &[ModelId],
    mut format: Format,
    obstacle: Option<String>,
    meter: &Meter,
) -> Result<WrittenContents, String> {
    let mut automata = Vec::new();
    let mut models = Vec::new();
    let mut taken = HashSet::new();
    for &id in ids {
        let mut automaton = flattened(program, id, meter)?;
        automaton.name = free_name(&automaton.name, |name| taken.contains(name));
        taken.insert(automaton.name.clone());
        let has_secret = !automaton.secret.is_empty();
        models.push(WrittenModel { source: Some(id), name: automaton.name.clone(), has_secret });
        automata.push(automaton);
    }
    // A VEiP file stays one.
    if format == Format::Fsm
        && Format::of_path(&program.root().path) == Some(Format::Fsm)
        && models[0].has_secret
    {
        format = Format::Veip;
    }
    let mut written = formats::write(format, &automata, None)?;

    let networks = || ids.iter().map(|&id| &program.model(id).network);
    if let Some(network) = networks().find(|network| !network.variables.is_empty()) {
        let obstacle = obstacle.unwrap_or_else(|| match format.holds_variables() {
            true => "several models are written one by one".to_owned(),
            false => format!("the {} format holds no variables", format.name()),
        });
        let name = show(&network.name);
        let loss =
            format!("{obstacle}, so `{name}` is flattened, with its values in the names of its states");
        written.losses.insert(0, loss);
    }
    for model in ids.iter().map(|&id| program.model(id)) {
        let loss = format!(
            "one automaton cannot hold a secret value, so the secret of `{}` is left out",
            show(&model.name)
        );
        written
            .losses
            .extend(model.lacking_secret().or(model.network.secret_value.is_some().then_some(loss)));
    }
    written.lose_kinds_in(format, networks().flat_map(|network| &network.parts));
    if format.holds_kinds() {
        let products = networks().filter(|network| !network.is_flat());
        written.lose_kinds(products.flat_map(|network| &network.parts), "a flattened model is one plant");
    }
    // Only VEiP's dialect of `.fsm` holds any number of initial states but one, and it holds the secret too.
    let keeps_secrets = format.holds_secrets() || (format == Format::Fsm && automata[0].initial.len() != 1);
    Ok(WrittenContents { written, models, keeps_secrets })
}

fn flattened(program: &Program, id: ModelId, meter: &Meter) -> Result<Automaton, String> {
    let model = program.model(id);
    let (kind, advice) =
        if model.network.is_system { ("system", "; choose a part with --model") } else { ("model", "") };
    let refuse = |why: String| {
        format!("cannot write the {kind} `{}` as one automaton: {why}{advice}", spell(&model.name))
    };
    if let Some(why) = model.lacking_part() {
        return Err(why);
    }
    match model.network.build(meter) {
        Ok(product)
            if !model.network.is_flat()
                && product.transition_count().max(product.state_count()) > RESULT_SIZE =>
        {
            Err(refuse(TransformError::TooLarge(RESULT_SIZE).to_string()))
        }
        Ok(automaton) if model.network.secret_value.is_some() => Ok(automaton.without_secret()),
        Ok(automaton) => Ok(automaton),
        Err(BuildError::Stopped(stop)) => Err(refuse(stop.to_string())),
        Err(BuildError::Conflict(state)) => {
            Err(format!("in `{}`, `{state}` is both secret and non-secret", spell(&model.name)))
        }
    }
}
