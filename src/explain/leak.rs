//! A witness with what the intruder believes along it, and the conclusion in plain words. It speaks of the states
//! of the network's components, so it needs no product.

use std::sync::{Arc, OnceLock};

use super::learnt::{LearntValue, learnt_values, value_conclusion};
use super::naming::{Naming, ToldRun, fitted};
use super::news::News;
use crate::automaton::{Automaton, EventId, StateId};
use crate::budget::{Meter, Stop};
use crate::diagnostic::{either, thousands};
use crate::network::{Network, Wiring};
use crate::opacity::{
    self, Conclusion, CoverRule, FoundLeak, NetworkWitness, Notion, Problem, SecretKind, StateEstimate,
    Verifier, Witness,
};

/// The states of an estimate, or the components of one, that are kept for showing.
pub(super) const MOST_KEPT: usize = 20;

/// What the intruder holds possible at one point of the observation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Estimate {
    /// The names of its first few states, secret ones first, and the number of all. Only a product gives these.
    pub states: Vec<String>,
    pub size: usize,
    /// For a large network: the components of which the last event told something new, each with the numbers that it can have.
    pub(super) components: Vec<(usize, Vec<u32>)>,
}

/// What later events tell of earlier moments.
#[derive(Debug)]
pub(crate) struct Hindsight {
    /// At the start and after each observed event, what the whole observation leaves of the estimate.
    pub estimates: Vec<Estimate>,
    /// For each later event that rules out covers of the secret, a sentence that names them.
    pub rulings: Vec<String>,
}

#[derive(Debug)]
pub(crate) struct Leak {
    /// Under a secret value, its secret is the one value that leaks.
    pub network: Arc<Network>,
    /// What the intruder learns, if the secret is a value.
    pub values: Vec<LearntValue>,
    pub wiring: Wiring,
    pub naming: Naming,
    pub witness: NetworkWitness,
    /// The same run, if it was found in the product.
    pub in_product: Option<Witness>,
    pub observation: Vec<EventId>,
    pub secret_at: Option<usize>,
    /// At the start, and after each observed event. There are none if they would take too long to list.
    pub estimates: Vec<Estimate>,
    /// What the intruder can be sure of at the end, as a clause: "the system was in ...".
    pub conclusion: String,
    pub notion: Notion,
    pub(super) hindsight: OnceLock<Option<Hindsight>>,
}

impl Leak {
    pub(crate) fn new(
        network: Arc<Network>,
        verifier: &mut Verifier,
        found: FoundLeak,
        meter: &Meter,
    ) -> Result<Leak, Stop> {
        let notion = verifier.query.notion;
        let mut leak = match found {
            FoundLeak::InProduct(witness) => verifier
                .with_product(meter, |problem| Ok(Leak::in_product(network, problem, witness, meter)))?,
            FoundLeak::NearStart(witness, part) => {
                Leak { in_product: None, ..Leak::in_product(network, &part, witness, meter) }
            }
            FoundLeak::InNetwork(witness) => {
                let mut leak = Leak::bare(network, notion, witness);
                let (mut news, mut estimates) = (leak.news(), Vec::new());
                let listed =
                    opacity::each_local_estimate(&leak.network, &leak.observation, meter, |numbers| {
                        estimates.push(Estimate { components: news.next(numbers), ..Estimate::default() });
                    });
                leak.estimates = listed.map(|()| estimates).unwrap_or_default();
                leak.conclusion = leak.conclusion_by_parts(notion.cover_rule().ok_or(Stop::Fault)?);
                leak
            }
        };
        if let Some(rule) = notion.cover_rule().filter(|_| !leak.values.is_empty()) {
            leak.conclusion = value_conclusion(&leak.values, rule.cover, leak.delay() as usize);
        }
        Ok(leak)
    }

    fn bare(network: Arc<Network>, notion: Notion, witness: NetworkWitness) -> Leak {
        let value = network.value_in(&witness.run.state_after(witness.secret_step));
        let values = learnt_values(&network, value.as_deref().unwrap_or_default());
        let network = value.map(|value| Arc::new(network.for_value(&value))).unwrap_or(network);
        Leak {
            values,
            wiring: Wiring::of(&network),
            naming: Naming::new(Arc::clone(&network)),
            observation: witness.observation(&network.alphabet),
            secret_at: witness.secret_at(&network.alphabet),
            network,
            witness,
            in_product: None,
            estimates: Vec::new(),
            conclusion: String::new(),
            notion,
            hindsight: OnceLock::new(),
        }
    }

    fn in_product(network: Arc<Network>, problem: &Problem, witness: Witness, meter: &Meter) -> Leak {
        let problem = &*problem.for_state(witness.secret_state());
        let automaton = &problem.automaton;
        let in_network = NetworkWitness::from_product(&network, automaton, &witness);
        let mut leak = Leak::bare(network, problem.notion, in_network);
        let (mut estimate, mut news, mut estimates) =
            (StateEstimate::initial(automaton), leak.news(), Vec::new());
        for seen in 0..=witness.observation.len() {
            // The leak stands even if the budget ends here, but it is then told without the estimates.
            if meter.poll().is_err() {
                estimates.clear();
                break;
            }
            seen.checked_sub(1).inspect(|&last| estimate.observe(witness.observation[last]));
            let numbers = |component| {
                let numbers: std::collections::BTreeSet<u32> =
                    estimate.states().iter().map(|&state| automaton.part_state(state, component).0).collect();
                numbers.into_iter().collect()
            };
            let components = if leak.naming.has_tuples() { Vec::new() } else { news.next(&numbers) };
            estimates.push(Estimate {
                states: first_names(automaton, estimate.states()),
                size: estimate.states().len(),
                components,
            });
        }
        leak.estimates = estimates;
        leak.conclusion = match opacity::conclusion(problem, &witness) {
            Conclusion::Clause(clause) => clause,
            Conclusion::OneOf { .. }
                if !leak.naming.has_tuples()
                    && let Some(rule) = problem.notion.cover_rule() =>
            {
                leak.conclusion_by_parts(rule)
            }
            Conclusion::OneOf { verb, suspects, when } => leak.one_of(automaton, verb, &suspects, &when),
        };
        leak.in_product = Some(witness);
        leak
    }

    /// The components that make the run secret. There are none under a notion that has no secret states.
    pub(crate) fn culprits(&self) -> Vec<(usize, u32)> {
        if self.notion.entry().secret != SecretKind::States {
            return Vec::new();
        }
        let state = self.secret_state();
        self.network
            .secret
            .reasons(&self.network, &state)
            .into_iter()
            .map(|component| (component, state[component]))
            .collect()
    }

    fn news(&self) -> News<'_> {
        let culprits = self.culprits().into_iter().map(|culprit| culprit.0).collect();
        News::new(&self.network, &self.wiring, &self.witness.run, culprits)
    }

    /// A conclusion that names no whole states. The intruder may not know which part is to blame, so that is told of
    /// this run only.
    fn conclusion_by_parts(&self, rule: CoverRule) -> String {
        let seen = self.witness.observed(&self.network.alphabet).map(|events| events.len());
        let clause = rule.conclusion(seen, self.network.may_have_neutral());
        match &self.culprits()[..] {
            [] => clause,
            culprits => format!("{clause} (in this run, `{}`)", self.naming.several(culprits, 60)),
        }
    }

    /// How many observed events follow the secret.
    pub(crate) fn delay(&self) -> u64 {
        (self.observation.len() - self.secret_at.unwrap_or(0)) as u64
    }

    pub(crate) fn secret_state(&self) -> Vec<u32> {
        self.witness.run.state_after(self.witness.secret_step)
    }

    pub(crate) fn told(&self) -> ToldRun<'_> {
        let NetworkWitness { run, secret_step, .. } = &self.witness;
        ToldRun { naming: &self.naming, wiring: &self.wiring, run, key_step: *secret_step }
    }

    /// The looks of the observed events, with no quotes.
    pub(crate) fn looks(&self) -> impl Iterator<Item = &str> {
        self.observation.iter().filter_map(|&event| self.network.alphabet.look(event))
    }

    /// What the intruder sees, separated by spaces.
    pub(crate) fn observation(&self) -> String {
        self.naming.observation(&self.observation)
    }

    /// What an estimate tells of each component that it names.
    pub(crate) fn beliefs<'a>(&'a self, estimate: &'a Estimate) -> impl Iterator<Item = String> + 'a {
        estimate.components.iter().map(|(component, numbers)| self.naming.component(*component, numbers))
    }

    /// An estimate in about `width` characters.
    pub(crate) fn describe(&self, estimate: &Estimate, width: usize) -> String {
        match self.naming.has_tuples() && estimate.size > 0 {
            true => fitted(estimate.states.iter().map(|name| self.naming.shown(name)), estimate.size, width),
            false => fitted(self.beliefs(estimate), estimate.components.len(), width),
        }
    }

    /// `suspects` are the states that the system can have been in at the moment of the secret. The intruder
    /// does not know which, so this must claim no more than that.
    fn one_of(&self, automaton: &Automaton, verb: &str, suspects: &[StateId], when: &str) -> String {
        let names: Vec<String> = first_names(automaton, suspects)
            .iter()
            .map(|name| format!("`{}`", self.naming.shown(name)))
            .collect();
        let which = if suspects.len() <= 4 {
            either(&names)
        } else {
            format!("{} or one of {} others", names[0], thousands(suspects.len() - 1))
        };
        match (suspects.len(), suspects.iter().all(|&state| automaton.secret.contains(state))) {
            (1, _) => format!("the system {verb} in {which}{when}"),
            (_, true) => format!("the system {verb} in some secret state{when} ({which})"),
            (_, false) => format!("the system {verb} in a secret or neutral state{when} ({which})"),
        }
    }
}

/// The names of the first few states, secret ones first.
fn first_names(automaton: &Automaton, all: &[StateId]) -> Vec<String> {
    let (mut states, key) = (all.to_vec(), |&state: &StateId| (!automaton.secret.contains(state), state));
    if states.len() > MOST_KEPT {
        states.select_nth_unstable_by_key(MOST_KEPT, key);
        states.truncate(MOST_KEPT);
    }
    states.sort_unstable_by_key(key);
    states.into_iter().map(|state| automaton.state_name(state).into_owned()).collect()
}
