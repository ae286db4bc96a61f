//! Supervisors and editors as automata whose names say what they do, for the writers of pictures to draw.

use crate::automaton::{Automaton, AutomatonBuilder, StateId};
use crate::diagnostic::shorten;
use crate::enforce::{Editor, Supervisor};

/// The most characters in the list of what one state disables.
const LABEL_WIDTH: usize = 40;

fn drawing(
    name: &str,
    states: impl Iterator<Item = String>,
    arrows: impl Iterator<Item = (usize, String, usize)>,
) -> Automaton {
    let mut builder = AutomatonBuilder::new(name);
    let states: Vec<StateId> = states.map(|label| builder.state(&label)).collect();
    builder.initial(states[0]);
    for (source, label, target) in arrows {
        let event = builder.event(&label, true);
        builder.transition(states[source], event, states[target]);
    }
    builder.build()
}

/// Its arrows have looks, and each state is labelled with those that it disables.
pub(super) fn supervisor_picture(supervisor: &Supervisor) -> Automaton {
    let label = |state| match supervisor.disabled_in(state).collect::<Vec<_>>().join(", ") {
        disabled if disabled.is_empty() => state.to_string(),
        disabled => format!("{state}: no {}", shorten(&disabled, LABEL_WIDTH)),
    };
    let arrows = supervisor.transitions().map(|(source, look, target)| (source, look.to_owned(), target));
    drawing("Supervisor", (0..supervisor.state_count()).map(label), arrows)
}

/// Its arrows are labelled `seen/emitted`, as those of a Mealy machine are.
pub(super) fn editor_picture(editor: &Editor) -> Automaton {
    let arrows = editor.transitions().map(|(source, seen, emitted, target)| {
        let emitted = if emitted.is_empty() { "ε".into() } else { emitted.join(" ") };
        (source, format!("{seen}/{emitted}"), target)
    });
    drawing("Editor", (0..editor.state_count()).map(|state| state.to_string()), arrows)
}
