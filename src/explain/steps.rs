//! The steps of a run, each with the places in the text that it takes.

use super::naming::{Naming, ToldRun};
use crate::automaton::{EventId, StateId};
use crate::diagnostic::{Location, Span, shorten};
use crate::network::{Assignment, Changes, Clause, Network, Valuation, apply};
use crate::semantic::{Check, Leaf, Program};
use crate::syntax::show;

/// The start of a run, or one of its events.
pub(crate) struct Step {
    /// How many events lead up to its state.
    pub number: usize,
    pub event: Option<EventId>,
    pub is_observed: bool,
    /// The number of each component, before and after it.
    from: Vec<u32>,
    pub to: Vec<u32>,
    /// The components that it changes; or at the start, all of them.
    changes: Changes,
    /// How many events the intruder has seen once it is taken.
    pub seen: usize,
    /// Whether it leads to the state that makes the run secret, or a cover.
    pub is_key: bool,
    /// For each part that moves, its transition and where that is written.
    pub sites: Vec<(Location, String)>,
}

impl Step {
    /// As in "hall -badge-> vault (the secret)", or for a system "-badge-> Office: vault".
    pub(crate) fn text(&self, naming: &Naming) -> String {
        let source = match self.event {
            Some(_) if naming.network.is_flat() => naming.several(&[(0, self.from[0])], 0) + " ",
            _ => String::new(),
        };
        format!("{source}{}{}", self.action(naming, 200), self.remark())
    }

    /// Its event and what that leads to, in about `width` characters.
    pub(crate) fn action(&self, naming: &Naming, width: usize) -> String {
        match self.event {
            Some(event) => {
                format!("-{}-> {}", shorten(&naming.event(event), width / 2), self.result(naming, width))
            }
            None => format!("starts in {}", self.result(naming, width)),
        }
    }

    /// The state that it leads to; or in a network, what it changes.
    pub(crate) fn result(&self, naming: &Naming, width: usize) -> String {
        match &self.changes[..] {
            _ if naming.network.is_flat() => {
                shorten(&naming.several(&[(0, self.to[0])], width), width).into_owned()
            }
            [] => "(no change)".into(),
            changes => naming.several(changes, width),
        }
    }

    /// What follows a step of a run through the secret.
    pub(crate) fn remark(&self) -> &'static str {
        match (self.event.is_some() && !self.is_observed, self.is_key) {
            (true, true) => " (unseen; the secret)",
            (true, false) => " (unseen)",
            (false, true) => " (the secret)",
            (false, false) => "",
        }
    }

    /// Where a part's move is written. `own` is its number for the event, if this is not the start.
    fn site(
        &self,
        program: &Program,
        naming: &Naming,
        (part, own): (usize, Option<EventId>),
        leaves: &[Leaf],
    ) -> Option<(Location, String)> {
        let (located, file) = program.located(&leaves[part])?;
        let (from, to) = (StateId(self.from[part]), StateId(self.to[part]));
        let name = |state| show(&shorten(&located.automaton.state_name(state), 200)).into_owned();
        let owner = if leaves.len() > 1 {
            format!("{}: ", show(&program.model(leaves[part].named).name))
        } else {
            String::new()
        };
        let Some((event, own)) = self.event.zip(own) else {
            return Some((file.at(located.states[to.index()]), format!("{owner}starts in {}", name(to))));
        };
        let clause = taken_clause(&naming.network, (part, own), &self.from, &self.to)
            .and_then(|clause| program.model(leaves[part].defined).clause_sites.get(clause));
        let written = || {
            located.transition((from, located.automaton.find_event(naming.network.alphabet.name(event))?, to))
        };
        let span = clause.copied().filter(|&span| span != Span::default()).or_else(written)?;
        Some((file.at(span), format!("{owner}{} -{}-> {}", name(from), naming.event(event), name(to))))
    }
}

/// The number of the clause by which `part` went from the state `from` to the state `to` on its event `own`. Several
/// clauses may fit. The one that is taken then accounts for most of the variables that change.
pub(super) fn taken_clause(
    network: &Network,
    (part, own): (usize, EventId),
    from: &[u32],
    to: &[u32],
) -> Option<usize> {
    let effects = network.effects[part].as_ref()?;
    let position = network.parts[part].graph.position((StateId(from[part]), own, StateId(to[part])))?;
    let states = [(network, from), (network, to)];
    let [before, after] = states.each_ref().map(|state| effects.reading(state));
    let is_met = |assignment: &Assignment| {
        let variable = assignment.target.variable(&before);
        variable.is_some_and(|variable| assignment.values.allows(after.value(variable), &before))
    };
    let fitting = effects
        .clauses_at(position)
        .filter(|(_, clause)| clause.is_enabled(&before) && clause.assignments.iter().all(is_met));
    let changed = |clause: &Clause| {
        let written = clause.assignments.iter().filter_map(|assignment| assignment.target.variable(&before));
        written.filter(|&variable| before.value(variable) != after.value(variable)).count()
    };
    fitting.min_by_key(|(_, clause)| std::cmp::Reverse(changed(clause))).map(|(number, _)| number)
}

pub(crate) fn steps<'a>(
    program: &'a Program,
    check: &'a Check,
    ToldRun { naming, wiring, run, key_step }: ToldRun<'a>,
) -> impl Iterator<Item = Step> + 'a {
    let leaves = &program.model(check.model).leaves;
    let (mut state, mut seen) = (run.start.clone(), 0);
    let start = (None, run.start.iter().copied().enumerate().collect());
    let all = std::iter::once(start)
        .chain(run.steps.iter().map(|(event, changes)| (Some(*event), changes.clone())));
    all.enumerate().map(move |(taken, (event, changes))| {
        let (from, is_observed) =
            (state.clone(), event.is_some_and(|event| naming.network.alphabet.is_observable(event)));
        apply(&mut state, &changes);
        seen += usize::from(is_observed);
        let is_key = taken == key_step;
        let mut step = Step {
            number: taken,
            event,
            is_observed,
            from,
            to: state.clone(),
            changes,
            seen,
            is_key,
            sites: Vec::new(),
        };
        let movers: Vec<_> = match event {
            Some(event) => wiring.movers(event).iter().map(|&(part, own)| (part, Some(own))).collect(),
            None => (0..leaves.len()).map(|part| (part, None)).collect(),
        };
        step.sites =
            movers.into_iter().filter_map(|mover| step.site(program, naming, mover, leaves)).collect();
        step
    })
}
