//! Which model or check of a file a command is about: what `--model` and `--check` name, and the default.

use crate::diagnostic::{either, suggest};
use crate::semantic::{self, Check, Flags, ModelId, Program};
use crate::syntax::spell;

/// The names of some models, for a message.
fn model_list(program: &Program, ids: &[ModelId]) -> String {
    let mut names: Vec<String> =
        ids.iter().take(30).map(|&id| format!("`{}`", spell(&program.model(id).name))).collect();
    names.extend((ids.len() > names.len()).then(|| "another".to_owned()));
    either(&names)
}

/// The model that `--model` names.
fn named_model(program: &Program, name: &str) -> Result<ModelId, String> {
    let scope = &program.root().scope;
    let unquoted = serde_json::from_str::<String>(name).unwrap_or_else(|_| name.to_owned());
    scope.get(&*crate::automaton::normalize(&unquoted)).copied().ok_or_else(|| {
        let mut ids: Vec<ModelId> = scope.values().copied().collect();
        ids.sort_unstable();
        let hint = match suggest(name, ids.iter().map(|&id| &program.model(id).name)) {
            Some(meant) => format!("; did you mean `{}`?", spell(meant)),
            None if ids.is_empty() => String::new(),
            None => format!("; choose {}", model_list(program, &ids)),
        };
        format!("--model: there is no model `{}`{hint}", spell(name))
    })
}

/// The one model that a file is about: the only one that is no part or specification of another.
pub(crate) fn main_model(program: &Program) -> Result<ModelId, String> {
    match &program.outer_models()[..] {
        [only] => Ok(*only),
        [] => Err(format!("{} has no model", program.root().path.display())),
        several => Err(format!(
            "{} has several models; choose {} with --model",
            program.root().path.display(),
            model_list(program, several)
        )),
    }
}

/// The model that `--model` names, which may be an instance such as `Office(2)`.
pub(crate) fn chosen_model(
    program: &mut Program,
    name: Option<&str>,
    flags: &Flags,
) -> Result<Option<ModelId>, String> {
    let Some(name) = name else { return Ok(None) };
    match named_model(program, name) {
        Ok(id) if program.model(id).is_template() => {
            let example =
                program.built_from(id).first().map(|&one| format!(", such as `{}`", program.model(one).name));
            Err(format!(
                "--model: `{}` is a template; name an instance{}",
                spell(name),
                example.unwrap_or_default()
            ))
        }
        Ok(id) => Ok(Some(id)),
        Err(unknown) => semantic::named_instance(program, name, flags).unwrap_or(Err(unknown)).map(Some),
    }
}

/// The checks of the file, or only those of `model`.
pub(crate) fn checks_of(program: &Program, model: Option<ModelId>) -> Vec<&Check> {
    program.checks.iter().filter(|check| model.is_none_or(|model| check.model == model)).collect()
}

/// A line for each of `checks`, with the number by which `--check` takes it.
pub(crate) fn check_list(program: &Program, checks: &[&Check]) -> String {
    numbered_list(program, (1..).zip(checks.iter().copied()))
}

/// The same for checks that come with their numbers.
pub(crate) fn numbered_list<'p>(
    program: &Program,
    checks: impl Iterator<Item = (usize, &'p Check)>,
) -> String {
    let line = |(number, check): (usize, &Check)| {
        let model = spell(&program.model(check.model).name);
        format!("\n  {number}: {} of {model}, on line {}", check.title(), program.line(check.site))
    };
    checks.take(30).map(line).collect()
}

/// The check that `--check` names. With `--model`, only the checks of that model count.
pub(crate) fn numbered_check(
    program: &Program,
    model: Option<ModelId>,
    number: usize,
) -> Result<&Check, String> {
    let checks = checks_of(program, model);
    number.checked_sub(1).and_then(|at| checks.get(at).copied()).ok_or_else(|| {
        format!(
            "--check {number}: checks count from 1, and there are {}{}",
            checks.len(),
            check_list(program, &checks)
        )
    })
}
