//! The text of a supervised system is never trusted. It is read back, and is given out only if its check asks the same
//! as the one that the supervisor was made for, and holds.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::automaton::{Alphabet, StateSet};
use crate::budget::limits::FILE_BYTES;
use crate::budget::{Meter, Stop};
use crate::enforce::{Supervisor, restricted};
use crate::formats::has_secret;
use crate::network::BuildError;
use crate::opacity::{Effort, Engine, Problem, Query, SecretBehaviour, Verifier, find_leak};
use crate::semantic::{self, Files, Flags, Program};
use crate::syntax::Name;

/// Why there is no text.
#[derive(Debug, thiserror::Error)]
pub(crate) enum TextError {
    #[error("the text of the supervised system could not be verified: {0}")]
    Stopped(#[from] Stop),
    #[error("the supervised system cannot be written: {0}")]
    Unwritable(String),
}

/// Reads `text` in place of the root file of `program`, and gives the query of its check on `system`.
pub(super) fn read_check(program: &Program, text: &str, system: &str) -> Result<Query, TextError> {
    if text.len() > FILE_BYTES {
        return Err(TextError::Unwritable(format!(
            "it is past the limit of {} MiB for a file",
            FILE_BYTES >> 20
        )));
    }
    let source = program.root();
    let path = if source.is_foreign { source.path.with_extension("des") } else { source.path.clone() };
    let read =
        semantic::load_for_checking(&path, text.into(), &ImportedTexts::of(program), &Flags::default());
    let Some(check) = read.checks.iter().find(|check| read.model(check.model).name == system) else {
        let error = read.diagnostics.iter().find(|diagnostic| diagnostic.is_error());
        let why = error.map_or_else(|| Stop::Fault.to_string(), |error| error.message.clone());
        return Err(TextError::Unwritable(why));
    };
    Ok(check.query.clone())
}

/// Confirms that `read` is `problem` under `supervisor`, and that it holds.
pub(super) fn confirm_supervised(
    read: &Query,
    problem: &Problem,
    supervisor: &Supervisor,
    meter: &Meter,
) -> Result<(), Stop> {
    let expected = outline(&restricted(problem, supervisor.automaton(), meter)?);
    let found = read.build(meter).map_err(BuildError::stop)?;
    let mut memory = meter.lease();
    memory.resize(found.automaton.product_bytes())?;
    let is_right = outline(&found) == expected && find_leak(&found, Effort::Any, meter)?.is_opaque();
    if is_right { Ok(()) } else { Err(Stop::Fault) }
}

/// Confirms that `read` has the view of `original`, that it has not lost its secret, and that it holds. It builds no
/// product, so it serves for the supervisor of a large system that holds as it is.
pub(super) fn confirm_unchanged(read: &Query, original: &Query, meter: &Meter) -> Result<(), Stop> {
    let is_right = view(&read.network.alphabet) == view(&original.network.alphabet)
        && (has_secret(&read.network) || !has_secret(&original.network))
        && read.network.secret_value.is_some() == original.network.secret_value.is_some()
        && Verifier::new(read, Engine::Auto).decide(Effort::Any, meter).finding()?.is_opaque();
    if is_right { Ok(()) } else { Err(Stop::Fault) }
}

/// Each event with its look, in the order of their names.
fn view(alphabet: &Alphabet) -> Vec<(String, Option<String>)> {
    let with_look = |event| (alphabet.name(event).to_owned(), alphabet.look(event).map(str::to_owned));
    let mut view: Vec<_> = alphabet.events().map(with_look).collect();
    view.sort_unstable();
    view
}

/// What two problems share if they differ only in how their states and events are numbered. It would tell if a text
/// had lost its secret or its view, and held for that reason.
fn outline(problem: &Problem) -> (Vec<usize>, Vec<(String, Option<String>)>) {
    let model = &problem.automaton;
    let secret = match &problem.secret {
        SecretBehaviour::States => model.secret.len(),
        SecretBehaviour::Values(values) => model.secret.len() + values.count as usize,
        SecretBehaviour::Pairs { secret, .. } => {
            let possible =
                secret.iter().filter(|pair| model.initial.iter().any(|&state| pair.0.contains(state)));
            possible.fold(StateSet::empty(model.state_count()), |ends, pair| ends.union(&pair.1)).len()
        }
        SecretBehaviour::Strings { secret, .. } => {
            secret.iter().map(|spec| spec.marked.len()).sum::<usize>().min(1)
        }
    };
    (
        vec![
            model.state_count(),
            model.transition_count(),
            model.marked.len(),
            secret,
            model.nonsecret.len(),
        ],
        view(&model.alphabet),
    )
}

/// The files that a program has imported, as they were when it was read: for each path, the file's own path and text.
struct ImportedTexts(HashMap<PathBuf, (PathBuf, Arc<str>)>);

impl ImportedTexts {
    fn of(program: &Program) -> ImportedTexts {
        let mut files = HashMap::new();
        for importer in &program.sources {
            for &(span, file) in &importer.imports {
                let folder = importer.path.parent().unwrap_or(Path::new(""));
                let (path, imported) =
                    (folder.join(&*Name { span }.text(&importer.text)), program.source(file));
                files.insert(path, (imported.path.clone(), Arc::clone(&imported.text)));
            }
        }
        ImportedTexts(files)
    }
}

impl Files for ImportedTexts {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        self.0.get(path).map(|file| Arc::clone(&file.1)).ok_or_else(|| "there is no such file".into())
    }

    fn identify(&self, path: &Path) -> PathBuf {
        self.0.get(path).map_or(path, |file| &file.0).to_owned()
    }
}
