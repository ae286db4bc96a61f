//! Finds the smallest sets of events whose hiding makes a check hold.

use std::collections::HashSet;

use super::check::Checking;
use super::other_checks::OtherChecks;
use crate::automaton::{Alphabet, EventId};
use crate::budget::Meter;
use crate::diagnostic::{Diagnostic, some_names};
use crate::enforce::{self, Repairs};
use crate::explain::{Answer, Outcome};
use crate::opacity::{Engine, Query, guarded};
use crate::semantic::{Check, Program};
use crate::syntax::show;

/// Only the first sets are held against the other checks. A report for people lists no more than these.
pub(crate) const MOST_VETTED: usize = 20;

/// How the search for the repairs of one check went.
pub(crate) struct RepairOutcome {
    /// The verdict on the check as it is.
    pub verdict: Outcome,
    pub repairs: Repairs,
    /// A warning for each set that makes another check leak.
    pub warnings: Vec<Diagnostic>,
}

/// Decides `check`, and finds its repairs if it leaks. The looks of the events in `kept` stay visible.
pub(crate) fn repair(
    program: &Program,
    check: &Check,
    kept: &[EventId],
    engine: Engine,
    others: &OtherChecks,
    meter: &Meter,
) -> RepairOutcome {
    let mut checking = Checking::decide(&check.query, engine, meter);
    let repairs = find_repairs(&mut checking, kept, meter);
    let verdict = checking.outcome;
    drop(checking.verifier);

    let alphabet = &check.query.network.alphabet;
    let mut warnings = Vec::new();
    for set in repairs.sets.iter().filter(|set| !set.is_empty()).take(MOST_VETTED) {
        let names: Vec<&str> = set.iter().map(|&event| alphabet.name(event)).collect();
        let effects = others.side_effects(check, |query| with_hidden(query, &names), meter);
        let remedy = format!("hiding {}", some_names(looks_of(alphabet, set).into_iter().map(show)));
        warnings.extend(effects.warnings(program, check, &remedy));
    }
    RepairOutcome { verdict, repairs, warnings }
}

/// The repairs of a check that has been decided.
pub(crate) fn find_repairs(checking: &mut Checking, kept: &[EventId], meter: &Meter) -> Repairs {
    let Checking { verifier, outcome } = checking;
    let leak = match (&outcome.answer, outcome.leaks().first()) {
        (_, Some(leak)) => leak,
        (Answer::Holds { .. }, None) => return Repairs::needless(),
        (Answer::Unknown(stop), None) => return Repairs::stopped(*stop),
        (_, None) => return Repairs::default(),
    };
    let found = guarded(|| match &leak.in_product {
        Some(witness) => {
            verifier.with_product(meter, |problem| Ok(enforce::repair(problem, witness.clone(), kept, meter)))
        }
        None => Ok(enforce::repair(&*verifier, leak.witness.clone(), kept, meter)),
    });
    found.unwrap_or_else(Repairs::stopped)
}

/// The looks of these events, each once.
pub(crate) fn looks_of<'a>(alphabet: &'a Alphabet, events: &[EventId]) -> Vec<&'a str> {
    let mut seen = HashSet::new();
    events.iter().filter_map(|&event| alphabet.look(event)).filter(|&look| seen.insert(look)).collect()
}

/// The query for an intruder who no longer sees the events of these names, unless that cannot make it leak.
fn with_hidden(query: &Query, names: &[&str]) -> Option<Query> {
    let before = &query.network.alphabet;
    let mut after = before.clone();
    names.iter().filter_map(|name| before.find(name)).for_each(|event| after.set_observable(event, false));
    hiding_may_break(query, &after).then(|| {
        let mut query = query.clone();
        query.network.alphabet = after;
        query
    })
}

/// Whether a query that holds may leak for the view `after`, which hides some of its events. Under any notion that can
/// happen if a look loses only some of its events, since the others are then uncovered.
pub(crate) fn hiding_may_break(query: &Query, after: &Alphabet) -> bool {
    let before = &query.network.alphabet;
    let is_seen = |event| after.find(before.name(event)).is_some_and(|event| after.is_observable(event));
    let (seen, hidden): (Vec<EventId>, Vec<EventId>) =
        before.observable_events().partition(|&event| is_seen(event));
    let lost: HashSet<&str> = looks_of(before, &hidden).into_iter().collect();
    let splits_a_look = looks_of(before, &seen).iter().any(|look| lost.contains(look));
    splits_a_look || (!hidden.is_empty() && query.notion.hiding_can_break())
}
