//! Warnings about a file that is legal but likely not what was meant. They take time linear in the unrolled file.

mod automata;
mod checks;
mod looks;
mod spelling;
mod systems;
mod templates;

pub(super) use checks::idle_secret_warning;

use super::program::Program;
use crate::diagnostic::{Code, Diagnostic, Diagnostics, FileId};
use crate::syntax::spell;

/// Looks at the root file.
pub(super) fn whole_file(program: &mut Program, diagnostics: &mut Diagnostics) {
    missing_initial_states(program, FileId::ROOT, diagnostics);
    if !program.root().is_foreign {
        automata::misspelt_states(program, diagnostics);
    }
    if !diagnostics.has_errors() {
        if !program.root().is_foreign {
            looks::looks_of_nothing(program, diagnostics);
            automata::blocked_events(program, diagnostics);
            systems::lint_all(program, diagnostics);
            templates::unused_parameters(program, diagnostics);
            checks::unchecked_secrets(program, diagnostics);
        }
        checks::vacuous_checks(program, diagnostics);
    }
    // A generated file may have hundreds of these, which must not take the room of the warnings above.
    if !program.root().is_foreign {
        automata::idle_pieces(program, diagnostics);
    }
}

/// For another tool's file. The command line can still supply them, so reading one does not ask.
pub(super) fn missing_initial_states(program: &Program, file: FileId, diagnostics: &mut Diagnostics) {
    let source = program.source(file);
    for model in source.own.iter().filter(|_| source.is_foreign).map(|&id| program.model(id)) {
        for (part, leaf) in
            model.network.parts.iter().zip(&model.leaves).filter(|(part, _)| part.initial.is_empty())
        {
            let name = spell(&part.name);
            let has_states = part.state_count() > 0;
            let message = if has_states {
                format!("`{name}` has no initial state")
            } else {
                format!("`{name}` is empty")
            };
            let other = model.network.parts.iter().find(|other| !other.initial.is_empty());
            let help = match other {
                _ if has_states => "name one with `--initial`".to_owned(),
                None => "it has no state at all, so there is no run to check".to_owned(),
                Some(other) => format!(
                    "it has no state, so the system has no run; to check `{0}` alone, take it out with `desc convert {1} --model {2} -o part.des`",
                    spell(&other.name),
                    shell_word(&source.path.to_string_lossy()),
                    shell_word(&other.name),
                ),
            };
            let site = program.model(leaf.defined).site;
            diagnostics.push(Diagnostic::new(Code::NoInitialState, site, message).help(help));
        }
    }
}

/// `text` as one word of a command line.
fn shell_word(text: &str) -> String {
    let is_plain = text.chars().all(|character| character.is_alphanumeric() || "_-./:".contains(character));
    if is_plain { text.to_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
