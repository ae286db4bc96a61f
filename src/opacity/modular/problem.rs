//! What the engine for networks is asked, and the leak that it gives.

use std::borrow::Cow;

use crate::automaton::{Alphabet, Automaton, EventId};
use crate::network::{Condition, Network, Permutation, Run, Wiring};
use crate::opacity::notion::{Cover, CoverRule, EpochType};
use crate::opacity::witness::Witness;

/// A network with a notion, in the form in which all methods take it.
pub(in crate::opacity) struct NetworkProblem<'n> {
    pub network: &'n Network,
    pub wiring: Wiring,
    pub rule: CoverRule,
    /// The states that hide a secret: the non-secret ones, or for the notions about epochs all that are not secret.
    pub covers: Cow<'n, Condition>,
}

impl<'n> NetworkProblem<'n> {
    pub(in crate::opacity) fn new(network: &'n Network, mut rule: CoverRule) -> NetworkProblem<'n> {
        let covers = match rule.cover {
            Cover::AtMoment | Cover::AtStart => Cow::Borrowed(&network.nonsecret),
            Cover::InOneEpoch(_) | Cover::InEveryEpoch(_) => Cow::Owned(network.secret.clone().negated()),
        };
        // An epoch that is not wholly secret is one with a moment that is not secret.
        if rule.cover == Cover::InOneEpoch(EpochType::AllSecret) {
            rule.cover = Cover::AtMoment;
        }
        NetworkProblem { network, wiring: Wiring::of(network), rule, covers }
    }

    /// For each look, its events. A look is known by its first event, and the others have none.
    pub(super) fn events_by_look(&self) -> Vec<Vec<EventId>> {
        let alphabet = &self.network.alphabet;
        let (looks, mut events) = (alphabet.representatives(), vec![Vec::new(); alphabet.len()]);
        alphabet.observable_events().for_each(|event| events[looks[event.index()].index()].push(event));
        events
    }

    /// Whether one state of a run makes it a cover, and not a whole stretch of it.
    pub(super) fn has_single_cover_state(&self) -> bool {
        matches!(self.rule.cover, Cover::AtMoment | Cover::AtStart)
    }

    /// Whether a permutation takes each event to one that the intruder cannot tell from it.
    pub(super) fn keeps_looks(&self, permutation: &Permutation) -> bool {
        let alphabet = &self.network.alphabet;
        permutation.events.iter().all(|(&event, &image)| alphabet.look(event) == alphabet.look(image))
    }

    /// The witness of a run whose observation leaks. For the notions that have a moment of the secret, that comes
    /// after `moment` steps. It is `None` if the run is not secret.
    ///
    /// A search may wander within an epoch. So the moment moves to the first secret state of its epoch that has the
    /// same secret value, and the unobservable steps that end the run are dropped.
    pub(super) fn witness(&self, mut run: Run, mut moment: usize) -> Option<NetworkWitness> {
        let alphabet = &self.network.alphabet;
        let epoch_start = |run: &Run, at: usize| {
            run.steps[..at].iter().rposition(|step| alphabet.is_observable(step.0)).map_or(0, |last| last + 1)
        };
        let shortest = epoch_start(&run, run.steps.len()) == 0;
        let Cover::InEveryEpoch(epoch_type) = self.rule.cover else {
            let start = epoch_start(&run, moment);
            let value = self.network.value_in(&run.state_after(moment));
            run.each_state(|at, state| {
                if (start..moment).contains(&at)
                    && self.network.secret.holds(&(self.network, state))
                    && self.network.value_in(state) == value
                {
                    moment = at;
                }
            });
            run.steps.truncate(epoch_start(&run, run.steps.len()).max(moment));
            return Some(NetworkWitness { run, secret_step: moment, has_moment: true, shortest });
        };
        // Here every run with a leaking observation is secret, so the shortened one is too.
        run.steps.truncate(epoch_start(&run, run.steps.len()));
        // It points at the last secret state; or for type 2, at the end of the last epoch that has no other states.
        let (network, mut secret_step, mut is_epoch_secret) = (self.network, None, true);
        run.each_state(|at, state| {
            let is_secret = network.secret.holds(&(network, state));
            let ends_epoch = run.steps.get(at).is_none_or(|step| network.alphabet.is_observable(step.0));
            is_epoch_secret &= is_secret;
            let counts =
                if epoch_type == EpochType::SomeSecret { is_secret } else { ends_epoch && is_epoch_secret };
            secret_step = counts.then_some(at).or(secret_step);
            is_epoch_secret |= ends_epoch;
        });
        Some(NetworkWitness { run, secret_step: secret_step?, has_moment: false, shortest })
    }
}

/// A run of a network whose observation gives the secret away.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct NetworkWitness {
    pub run: Run,
    /// How many steps lead up to the state that makes the run secret.
    pub secret_step: usize,
    /// Whether the intruder learns when that was.
    pub has_moment: bool,
    /// Whether no shorter observation leaks.
    pub shortest: bool,
}

impl NetworkWitness {
    /// The same leak as one in the automaton that `network` built.
    pub(crate) fn from_product(network: &Network, product: &Automaton, witness: &Witness) -> NetworkWitness {
        let run = Run::in_product(network, product, witness.start, &witness.steps);
        NetworkWitness {
            run,
            secret_step: witness.secret_step,
            has_moment: witness.secret_at.is_some(),
            shortest: witness.shortest,
        }
    }

    /// The observable events of the run before the secret step, and those after it.
    pub(crate) fn observed(&self, alphabet: &Alphabet) -> [Vec<EventId>; 2] {
        let (before, after) = self.run.steps.split_at(self.secret_step);
        [before, after].map(|steps| {
            steps.iter().map(|step| step.0).filter(|&event| alphabet.is_observable(event)).collect()
        })
    }

    /// How many events had been observed at the moment of the secret, if the notion has such a moment.
    pub(crate) fn secret_at(&self, alphabet: &Alphabet) -> Option<usize> {
        self.has_moment.then(|| self.observed(alphabet)[0].len())
    }

    pub(crate) fn observation(&self, alphabet: &Alphabet) -> Vec<EventId> {
        self.observed(alphabet).concat()
    }
}
