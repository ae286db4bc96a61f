//! Warns of an `observable` list in a block that was likely meant to add to the intruder's view, and replaces it.

use super::elaborator::Elaborator;
use crate::automaton::{Alphabet, EventId};
use crate::diagnostic::{Code, Diagnostic, Edit, Fix, some_names};
use crate::syntax::{Form, Keyword, Statement, each_statement, show};

impl Elaborator<'_> {
    /// `listed` has the events of the `observable` lists among `statements`, and `mentioned` all that they say anything
    /// about. The subject still has its own view.
    ///
    /// A list that names an event which is observable already shows that its author knows that it replaces the view. So
    /// only a list of events that were all unobservable gets the warning.
    pub(super) fn warn_of_narrowed_view(
        &mut self,
        statements: &[Statement],
        listed: &[EventId],
        mentioned: impl Fn(EventId) -> bool,
    ) {
        let alphabet: Alphabet = self.subject().model.network.alphabet.clone();
        if listed.is_empty() || listed.iter().any(|&event| alphabet.is_observable(event)) {
            return;
        }
        let hidden: Vec<EventId> = alphabet.observable_events().filter(|&event| !mentioned(event)).collect();
        let mut lists = Vec::new();
        each_statement(statements, &mut |statement| match &statement.form {
            Form::List(list) if list.keyword == Keyword::Observable => {
                lists.push((statement.span, &list.items))
            }
            _ => {}
        });
        let Some(&(span, items)) = lists.first().filter(|_| !hidden.is_empty()) else { return };
        self.report(Code::NarrowedView, span, |this, site| {
            let names = some_names(hidden.iter().map(|&event| show(alphabet.name(event))));
            let message = format!("this list is all that the intruder sees, so it hides {names}");
            let added = show(alphabet.name(listed[0]));
            let mut warning = Diagnostic::new(Code::NarrowedView, site, message).help(format!(
                "to show an event as well, write `observe {added} as {added}`; to hide the others on purpose, list them under `unobservable`"
            ));
            if lists.len() == 1 && items.iter().all(|item| item.name().is_some()) {
                let each = items.iter().map(|item| format!("observe {0} as {0}", this.written(item.span())));
                warning.fixes.push(Fix::Rewrite(Edit::new(span, each.collect::<Vec<_>>().join("; "))));
            }
            warning
        });
    }
}
