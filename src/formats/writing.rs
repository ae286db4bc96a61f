//! What the writers share: saying what a format loses, and refusing a name that it cannot hold.

use crate::automaton::{Automaton, ComponentKind};
use crate::diagnostic::shorten;
use crate::syntax::{quote, show};

/// An automaton in some file format.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Written {
    /// The contents of the file.
    pub text: String,
    /// What the text lacks, or why a tool will not read it, each as a whole sentence without its full stop.
    pub losses: Vec<String>,
}

/// Why an automaton cannot be written in a format. It shows as a sentence that names what is in the way.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct WriteError(pub(super) String);

impl Written {
    /// A text that lacks nothing.
    pub(super) fn whole(text: String) -> Written {
        Written { text, losses: Vec::new() }
    }

    pub(crate) fn lose_if(&mut self, lost: bool, message: &str) {
        if lost && self.losses.iter().all(|loss| loss != message) {
            self.losses.push(message.to_owned());
        }
    }

    /// Says that the first of `automata` that is no plant reads as one. `why` starts the sentence.
    pub(crate) fn lose_kinds<'a>(&mut self, automata: impl IntoIterator<Item = &'a Automaton>, why: &str) {
        let mut others = automata.into_iter().filter(|automaton| automaton.kind != ComponentKind::Plant);
        let Some(first) = others.next() else { return };
        let kind = if first.kind == ComponentKind::Supervisor { "supervisor" } else { "specification" };
        let rest = match others.count() {
            0 => String::new(),
            1 => ", as does 1 more automaton".to_owned(),
            more => format!(", as do {more} more automata"),
        };
        self.losses.push(format!("{why}, so the {kind} `{}` reads as a plant{rest}", show(&first.name)));
    }

    /// For a format that has no secret and no neutral states.
    pub(super) fn lose_secrecy(&mut self, automaton: &Automaton, ending: &str) {
        self.lose_if(
            !automaton.secret.is_empty(),
            &format!("a {ending} file holds no secret, so the secret states are left out"),
        );
        self.lose_if(
            automaton.has_neutral_states(),
            &format!("a {ending} file holds no neutral states, so they read as non-secret"),
        );
    }
}

/// Refuses the first state, event or look whose name `allowed` does not pass. `rule` says what is wrong with it.
pub(super) fn require_names(
    automaton: &Automaton,
    allowed: impl Fn(&str) -> bool,
    rule: &str,
) -> Result<(), String> {
    let states = automaton.states().map(|state| ("state", automaton.state_name(state)));
    let events = automaton.events().map(|event| ("event", automaton.event_name(event).into()));
    let looks = automaton.events().filter_map(|event| Some(("look", automaton.look(event)?.into())));
    match states.chain(events).chain(looks).find(|(_, name)| !allowed(name)) {
        Some((kind, name)) => {
            Err(format!("the {kind} {} cannot be written: {rule}", quote(&shorten(&name, 200))))
        }
        None => Ok(()),
    }
}
