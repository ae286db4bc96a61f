//! The deterministic automaton that follows one group for the intruder.
//!
//! Each is the observer of the group, in which a state may carry a *tag*: the class that its run was in at the
//! moment in question. The label of an estimate is the set of its tags. Where the secret is local, the label says
//! only whether all tags are secret, since that alone is then a leak. A monitor may be exponential in its group.

use super::super::groups::Group;
use super::classes::SecrecyClasses;
use super::dfa::{Dfa, Labelling, Nfa, SILENT};
use super::letters::{Letter, Letters};
use crate::automaton::{EventId, Graph, StateId};
use crate::budget::{Meter, Stop};

/// The moment about which the intruder asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Inquiry {
    Present,
    /// Some moment at most so many observed events ago. A mark stands for it.
    Past(Option<u64>),
    Start,
    /// Whether the run has been in a secret state at all. It is only for local secrets.
    Ever,
}

impl Inquiry {
    /// The mark of a group, if it needs one.
    ///
    /// Groups must agree on the moment, unless the secret is local and any number of events may follow it. The system
    /// then leaks exactly if some one group has had only secret states at some moment. A mark does not change which
    /// letters a monitor lets pass, so it does not matter when the other groups take theirs, or whether they do.
    pub(super) fn mark(self, group: usize, classes: &SecrecyClasses, letters: &Letters) -> Option<Letter> {
        match self {
            Inquiry::Past(None) if classes.local_secrets.is_some() => Some(letters.private_mark(group)),
            Inquiry::Past(_) => Some(letters.shared_mark()),
            _ => None,
        }
        .filter(|_| classes.count(group) > 1)
    }
}

/// The tag of a run that has not come to the mark yet.
const UNTAGGED: u8 = u8::MAX;

pub(super) fn monitor(
    number: usize,
    group: &Group,
    inquiry: Inquiry,
    classes: &SecrecyClasses,
    letters: &Letters,
    meter: &Meter,
) -> Result<Dfa, Stop> {
    let (mark, secrets) = (
        inquiry.mark(number, classes, letters),
        classes.local_secrets.as_ref().map(|secrets| secrets[number]),
    );
    let is_secret = |class: u8| secrets.is_some_and(|secrets| secrets >> class & 1 == 1);
    let entering = |tag: Option<u8>, state: StateId| {
        let tag = match (inquiry, tag) {
            (Inquiry::Past(_), None) if mark.is_some() => UNTAGGED,
            (Inquiry::Past(_) | Inquiry::Start, Some(tag)) => tag,
            (Inquiry::Ever, Some(tag)) if is_secret(tag) => tag,
            _ => classes.of(number, state),
        };
        u64::from(tag) << 32 | u64::from(state.0)
    };
    let initial = group.automaton.initial.iter().map(|&state| entering(None, state)).collect();
    let nfa = Nfa::explore(initial, meter, |tagged, steps| {
        let (tag, state) = ((tagged >> 32) as u8, StateId(tagged as u32));
        for edge in group.automaton.graph.row(state) {
            steps.push((
                letters.of(group.events[edge.event.index()]).unwrap_or(SILENT),
                entering(Some(tag), edge.target),
            ));
        }
        steps.extend(
            mark.filter(|_| tag == UNTAGGED)
                .map(|mark| (mark, entering(Some(classes.of(number, state)), state))),
        );
        match (secrets, tag) {
            (Some(_), _) => (tag == UNTAGGED || !is_secret(tag)).into(),
            (None, UNTAGGED) => 0,
            (None, _) => 1 << tag,
        }
    })?;
    let mut own: Vec<Letter> =
        group.events.iter().filter_map(|&event| letters.of(event)).chain(mark).collect();
    own.sort_unstable();
    own.dedup();
    nfa.determinise(own, if secrets.is_some() { Labelling::LeakIfNoFlag } else { Labelling::Flags }, meter)?
        .minimised(meter)
}

/// The automaton that lets at most `k` of the `observed` events follow the shared mark.
pub(super) fn window_counter(
    k: u64,
    observed: impl Iterator<Item = EventId>,
    letters: &Letters,
    meter: &Meter,
) -> Result<Dfa, Stop> {
    let mut own: Vec<Letter> = observed.filter_map(|event| letters.of(event)).collect();
    own.sort_unstable();
    own.dedup();
    let k = u32::try_from(k).ok().filter(|&k| k < u32::MAX - 2).ok_or(Stop::Memory)?;
    meter.lease().resize((k as usize).saturating_mul(32 * own.len() + 16))?;
    let steps = std::iter::once((0, 0)).chain((1..=k).map(|state| (state, state + 1)));
    let counted = steps.flat_map(|(source, target)| {
        own.iter().map(move |&letter| (StateId(source), letter, StateId(target)))
    });
    let transitions: Vec<_> = counted.chain([(StateId(0), letters.shared_mark(), StateId(1))]).collect();
    own.push(letters.shared_mark());
    Ok(Dfa { letters: own, graph: Graph::new(k as usize + 2, &transitions), labels: vec![0; k as usize + 2] })
}
