//! Applies the overrides of the command line, and adds the checks that no statement asks for.

use std::collections::{HashMap, HashSet};

use super::check::{Check, secret_fault};
use super::flag_names::{Flag, FlagRefusal, NOWHERE};
use super::lints::idle_secret_warning;
use super::model::Model;
use super::program::Program;
use super::setting::Setting;
use super::symbols::ModelId;
use crate::diagnostic::{Code, Diagnostic, Diagnostics, FileId, suggest};
use crate::opacity::{Notion, SecretKind};
use crate::syntax::show;

/// They win over what the file says. Each list holds names, or for a system conditions.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Flags {
    pub notion: Option<Notion>,
    pub secret: Option<Vec<String>>,
    pub nonsecret: Option<Vec<String>>,
    pub initial: Option<Vec<String>>,
    pub observable: Option<Vec<String>>,
    pub unobservable: Option<Vec<String>>,
    /// What `--set` gives. It applies as the files are read.
    pub constants: Vec<(String, Setting)>,
    /// Whether other files get the same flags, so that one of those may define the constants that this one lacks.
    pub is_for_several_files: bool,
}

/// Splits at the commas that are outside quotes, and outside the brackets of `at[hall,0]`, `(hall,open)` or `{1,2}`.
/// A quoted name loses its quotes; any other stands as it is.
pub(crate) fn split_names(list: &str) -> Result<Vec<String>, String> {
    let is_balanced = list.matches(['[', '(', '{']).count() == list.matches([']', ')', '}']).count();
    let mut pieces = Vec::new();
    let mut start = 0;
    let mut depth = 0;
    let (mut quoted, mut escaped) = (false, false);
    for (at, character) in list.char_indices() {
        match character {
            _ if quoted => {}
            // A bracket just before a comma is a name of its own.
            '[' | '(' | '{' if is_balanced && !list[at + 1..].starts_with(',') => depth += 1,
            ']' | ')' | '}' if depth > 0 => depth -= 1,
            ',' if depth == 0 => {
                pieces.push(list[start..at].trim());
                start = at + 1;
            }
            _ => {}
        }
        quoted ^= character == '"' && !escaped;
        escaped = quoted && character == '\\' && !escaped;
    }
    pieces.push(list[start..].trim());
    match pieces[..] {
        _ if quoted => Err("a quoted name is not closed".into()),
        [""] => Ok(Vec::new()),
        _ if pieces.contains(&"") => Err("a name is missing next to a comma".into()),
        _ => Ok(pieces
            .into_iter()
            .map(|piece| serde_json::from_str(piece).unwrap_or_else(|_| piece.to_owned()))
            .collect()),
    }
}

impl Flags {
    /// The lists of names that are given, in the order in which they apply.
    fn lists(&self) -> impl Iterator<Item = (Flag, &Vec<String>)> {
        let lists = [
            (Flag::Initial, &self.initial),
            (Flag::Observable, &self.observable),
            (Flag::Unobservable, &self.unobservable),
            (Flag::Secret, &self.secret),
            (Flag::Nonsecret, &self.nonsecret),
        ];
        lists.into_iter().filter_map(|(flag, names)| Some((flag, names.as_ref()?)))
    }

    /// A warning for each value of `--set` that a later one replaces.
    pub(super) fn dropped_settings(&self) -> impl Iterator<Item = Diagnostic> {
        self.constants.iter().filter_map(|(name, value)| {
            let (_, last) =
                self.constants.iter().rfind(|later| later.0 == *name).filter(|last| last.1 != *value)?;
            let message =
                format!("--set: `{}` is set again, so {value} is dropped and {last} holds", show(name));
            Some(Diagnostic::new(Code::DroppedData, NOWHERE, message))
        })
    }

    /// The error for the first name of `--set` that is none of `constants`.
    pub(crate) fn unknown_constant<'n>(
        &self,
        constants: impl Iterator<Item = &'n str> + Clone,
    ) -> Option<Diagnostic> {
        let (name, _) =
            self.constants.iter().find(|setting| constants.clone().all(|known| known != setting.0))?;
        let error = Diagnostic::new(
            Code::UnknownName,
            NOWHERE,
            format!("--set: no file defines a constant `{}`", show(name)),
        );
        Some(Diagnostic {
            help: suggest(name, constants).map(|meant| format!("did you mean `{}`?", show(meant))),
            ..error
        })
    }
}

/// Applies the flags to the models that are checked, and gives those models.
pub(super) fn apply(flags: &Flags, program: &mut Program, diagnostics: &mut Diagnostics) -> Vec<ModelId> {
    if let Some(error) =
        flags.unknown_constant(program.constant_names()).filter(|_| !flags.is_for_several_files)
    {
        diagnostics.push(error);
        return Vec::new();
    }
    let replaced = if flags.notion.is_some() { std::mem::take(&mut program.checks) } else { Vec::new() };
    // The models that are checked; or with no checks, those that could be.
    let mut subjects: Vec<ModelId> =
        program.checks.iter().chain(&replaced).map(|check| check.model).collect();
    if program.checks.is_empty() {
        let asks = flags.notion.is_some() || flags.secret.is_some();
        subjects.extend(if program.root().own.is_empty() && asks {
            program.outer_models()
        } else {
            program.root().own.clone()
        });
    }
    subjects.sort_by_key(|&id| (program.model(id).site, id));
    subjects.dedup();
    let reached = subjects.clone();
    let variable_counts: HashMap<ModelId, usize> =
        subjects.iter().map(|&id| (id, program.model(id).network.variables.len())).collect();

    for (flag, names) in flags.lists() {
        match apply_one(flag, names, &subjects, program, diagnostics) {
            Err(error) => {
                diagnostics.push(*error);
                return Vec::new();
            }
            // A secret that a system takes is about that system, and not about each of its parts alone as well.
            Ok(takers) if flag == Flag::Secret && program.checks.is_empty() => {
                let parts = parts_of(program, takers);
                subjects.retain(|id| !parts.contains(id));
            }
            Ok(_) => {}
        }
    }

    let notion = flags.notion.unwrap_or(Notion::CurrentState);
    let mut adds_variables = false;
    let needs_secret = notion.entry().secret != SecretKind::None;
    if program.checks.is_empty() {
        // A notion with no secret is asked of the models that a file is about, and not of their parts as well.
        let outer = program.outer_models();
        subjects.retain(|id| match needs_secret {
            true => program.model(*id).has_secret(),
            false => outer.contains(id) || replaced.iter().any(|check| check.model == *id),
        });
        // A part that reads another has no runs of its own, so it is checked only within its system.
        let parts = parts_of(program, subjects.clone());
        subjects.retain(|id| !(parts.contains(id) && program.model(*id).network.is_open()));
        for id in subjects {
            let mut check = Check::implied(id, program.model(id), notion);
            if let Some(&(import, _)) =
                program.root().imports.iter().find(|import| import.1 == check.site.file)
            {
                check.site = FileId::ROOT.at(import);
            }
            check.fault(program.model(id)).into_iter().for_each(|error| diagnostics.push(error));
            let added = &check.query.network.variables[variable_counts[&id]..];
            if !needs_secret && !added.is_empty() {
                adds_variables = true;
                let message = idle_secret_warning(notion, "the flags' secret", added);
                diagnostics.push(Diagnostic::new(Code::IgnoredNonsecret, NOWHERE, message));
            }
            program.checks.push(check);
        }
    }
    warn_of_replaced_checks(&replaced, needs_secret, program, diagnostics);
    if let Some(check) = program.checks.iter().find(|check| {
        flags.nonsecret.is_some() && check.query.notion.entry().ignores_nonsecret && !adds_variables
    }) {
        let message = format!("--nonsecret has no effect on `{}`", check.query.notion.name());
        diagnostics.push(Diagnostic::new(Code::IgnoredNonsecret, NOWHERE, message));
    }
    reached
}

/// Says what `--notion` leaves out with the checks that it has `replaced`.
fn warn_of_replaced_checks(
    replaced: &[Check],
    needs_secret: bool,
    program: &Program,
    diagnostics: &mut Diagnostics,
) {
    let is_checked = |check: &Check| !needs_secret || program.model(check.model).has_secret();
    for check in replaced.iter().filter(|check| !is_checked(check)) {
        let message = format!(
            "--notion replaces this check, and `{}` has no secret of its own to check",
            show(&program.model(check.model).name)
        );
        diagnostics.push(
            Diagnostic::new(Code::NothingToCheck, check.site, message).help("name one with `--secret`"),
        );
    }
    for check in replaced.iter().filter(|check| check.has_overrides() && is_checked(check)) {
        let model = program.model(check.model);
        let own = if check.has_own_secret { "secret" } else { "view" };
        let message = format!(
            "--notion leaves out the check {} of `{}`, and its {own}",
            check.title(),
            show(&model.name)
        );
        diagnostics.push(
            Diagnostic::new(Code::DroppedCheck, check.site, message)
                .help("run the file without `--notion` too"),
        );
    }
}

/// Lets the file's other models take the names that they know. No check is about those models, but a command may
/// still choose one to write or to transform. `reached` are the models that [`apply`] gave.
pub(super) fn apply_to_unchecked(flags: &Flags, program: &mut Program, reached: &[ModelId]) {
    let reached: HashSet<&ModelId> = reached.iter().collect();
    let is_other = |id: &ModelId| !reached.contains(id) && !program.model(*id).is_template();
    let others: Vec<ModelId> = program.root().scope.values().copied().filter(is_other).collect();
    for (flag, names) in flags.lists() {
        for &id in &others {
            let changed = match flag.change(program, program.model(id).working_copy(), names) {
                Err(FlagRefusal { known, .. }) if !known.is_empty() => {
                    flag.change(program, program.model(id).working_copy(), &known)
                }
                changed => changed,
            };
            if let Ok(changed) = changed {
                store(program, id, changed);
            }
        }
    }
}

/// The models that these systems compose, directly or not.
fn parts_of(program: &Program, mut open: Vec<ModelId>) -> HashSet<ModelId> {
    let mut parts = HashSet::new();
    while let Some(model) = open.pop().map(|id| program.model(id)) {
        let operands = model.operands.iter().map(|operand| operand.model);
        open.extend(operands.filter(|&part| model.network.is_system && parts.insert(part)));
    }
    parts
}

/// Applies a flag, and gives the models that took it.
///
/// A flag is for the models that know its names. It must never be dropped in silence: not by all models, not by
/// one that knows some of its names, not by a system whose part takes it, and not by all checks of a model. But a
/// part of a system that takes the whole flag takes just its own names.
fn apply_one(
    flag: Flag,
    names: &[String],
    subjects: &[ModelId],
    program: &mut Program,
    diagnostics: &mut Diagnostics,
) -> Result<Vec<ModelId>, Box<Diagnostic>> {
    let mut applied = Vec::new();
    let mut refusals = Vec::new();
    for &id in subjects {
        match flag.change(program, program.model(id).working_copy(), names) {
            Ok(changed) => {
                take(flag, names, id, changed, program, diagnostics)?;
                applied.push(id);
            }
            Err(refusal) => refusals.push((id, refusal)),
        }
    }
    let parts = parts_of(program, applied.clone());
    let mut passed_over = Vec::new();
    for (id, FlagRefusal { error, known }) in refusals {
        if known.is_empty() {
            passed_over.push((id, error));
        } else if parts.contains(&id) {
            let changed = flag
                .change(program, program.model(id).working_copy(), &known)
                .map_err(|refusal| refusal.error)?;
            take(flag, &known, id, changed, program, diagnostics)?;
            applied.push(id);
        } else {
            return Err(error);
        }
    }
    let has_part = |id: ModelId| program.model(id).leaves.iter().any(|leaf| applied.contains(&leaf.named));
    let dropped = passed_over.into_iter().find(|(id, _)| applied.is_empty() || has_part(*id));
    dropped.map_or(Ok(applied), |(_, error)| Err(error))
}

/// Puts `changed` in place of the model `id`, and changes its checks alike. The flag must reach one of them.
fn take(
    flag: Flag,
    names: &[String],
    id: ModelId,
    changed: Model,
    program: &mut Program,
    diagnostics: &mut Diagnostics,
) -> Result<(), Box<Diagnostic>> {
    let mut notions = program.checks.iter().filter(|check| check.model == id).map(|check| check.query.notion);
    if let Some(notion) = notions.clone().next().filter(|_| notions.all(|notion| !flag.reaches(notion))) {
        let secret = if notion.is_about_states() { "no secret" } else { "a secret of its own kind" };
        let message = format!("{}: `{notion}` has {secret}, and takes no states", flag.name());
        let error = Diagnostic::new(Code::InvalidSecret, NOWHERE, message);
        return Err(Box::new(error.help("add `--notion` to ask about states")));
    }
    store(program, id, changed);
    apply_to_checks(flag, names, id, program, diagnostics)
}

/// Applies the lists to one model, which need not be among those that the file checks.
pub(super) fn apply_to_model(
    flags: &Flags,
    program: &mut Program,
    id: ModelId,
) -> Result<(), Box<Diagnostic>> {
    for (flag, names) in flags.lists() {
        let changed =
            flag.change(program, program.model(id).working_copy(), names).map_err(|refusal| refusal.error)?;
        store(program, id, changed);
    }
    Ok(())
}

/// Puts what a flag has changed into the model `id`, and remembers that model as its file has it.
fn store(program: &mut Program, id: ModelId, mut changed: Model) {
    exchange(&mut program.models[id.index()], &mut changed);
    program.before_flags.entry(id).or_insert(changed);
}

/// Swaps all that a flag can change.
fn exchange(one: &mut Model, other: &mut Model) {
    std::mem::swap(&mut one.network, &mut other.network);
    std::mem::swap(&mut one.secrets, &mut other.secrets);
    std::mem::swap(&mut one.nonsecret_site, &mut other.nonsecret_site);
    std::mem::swap(&mut one.value_of_part, &mut other.value_of_part);
}

/// Runs `work` on the models as their files have them. A system that is composed after the flags have changed only
/// some of its parts would find that these disagree about their events.
pub(super) fn without_flags<T>(program: &mut Program, work: impl FnOnce(&mut Program) -> T) -> T {
    let mut others = std::mem::take(&mut program.before_flags);
    let mut exchange_all = |program: &mut Program| {
        others.iter_mut().for_each(|(id, other)| exchange(&mut program.models[id.index()], other));
    };
    exchange_all(program);
    let result = work(program);
    exchange_all(program);
    program.before_flags = others;
    result
}

/// Changes every check of a model. Each has a network of its own, in which the names are looked up again.
fn apply_to_checks(
    flag: Flag,
    names: &[String],
    id: ModelId,
    program: &mut Program,
    diagnostics: &mut Diagnostics,
) -> Result<(), Box<Diagnostic>> {
    for at in 0..program.checks.len() {
        let check = &program.checks[at];
        if check.model != id || !flag.reaches(check.query.notion) {
            continue;
        }
        let view = Model {
            network: check.query.network.clone(),
            secrets: check.secrets.clone(),
            ..program.model(id).working_copy()
        };
        let changed = flag.change(program, view, names).map_err(|refusal| refusal.error)?;
        if let Some(error) =
            secret_fault(&changed, program.checks[at].query.notion, NOWHERE).filter(|_| flag == Flag::Secret)
        {
            return Err(Box::new(error));
        }
        let check = &mut program.checks[at];
        (check.query.network, check.secrets) = (changed.network, changed.secrets);
        if flag == Flag::Secret && std::mem::take(&mut check.has_own_secret) {
            let message = format!("--secret replaces the secret of the check {}", check.title());
            diagnostics.push(
                Diagnostic::new(Code::DroppedCheck, check.site, message)
                    .help("run the file without `--secret` too"),
            );
        }
    }
    Ok(())
}
