//! Splits the search for a simulation into cases, by the values of the constants that the secret names.
//!
//! A component that no step changes is a *constant* of each run, such as a key. A secret run keeps its value, so each
//! value with which a state can be secret is a case of its own, and the others need none. A cover may have any value,
//! but one mostly does for all. With one value on each side the constant drops out of the steps, which become local.
//!
//! A cover mostly differs from its secret run only in the constants that are used together with the secret, such as the
//! one bit of a key that masks it. So the right copy first takes over all the others from the left.
//!
//! The invariant is that each initial state from which a secret state can be reached is on the left in some case.

use crate::budget::Stop;
use crate::opacity::modular::concealment::Concealment;
use crate::opacity::modular::problem::NetworkProblem;
use crate::symbolic::{FirstNumbers, NetworkEncoding};

/// A secret that names more components than this is not split.
const MOST_NAMED: usize = 8;
/// A constant is not split if that would make more cases than this.
const MOST_CASES: usize = 1024;

pub(super) struct StartCase {
    /// How the left copy starts.
    pub secrets: FirstNumbers,
    /// The ways for the right copy to start, in the order in which they are tried. The last has all initial states.
    pub covers: Vec<FirstNumbers>,
}

/// The numbers of one constant in one case.
#[derive(Clone)]
struct ConstantChoice {
    component: usize,
    secrets: Vec<u32>,
    /// The two numbers that the right copy tries before it takes all.
    covers: Option<[u32; 2]>,
}

impl StartCase {
    pub(super) fn all(
        problem: &NetworkProblem,
        concealment: &Concealment,
        encoding: &mut NetworkEncoding,
    ) -> Result<impl Iterator<Item = StartCase> + use<>, Stop> {
        let all = FirstNumbers::of(problem.network);
        let mut cases: Vec<Vec<ConstantChoice>> = vec![Vec::new()];
        let named = encoding.support(&[&[concealment.secret], &concealment.values[..]].concat())?;
        let is_far = far_constants(problem, &named, &all);
        for &component in
            named.iter().filter(|&&component| named.len() <= MOST_NAMED && all.is_constant[component])
        {
            let numbers = &all.numbers[component];
            let secrets = encoding.numbers_allowed_by(concealment.secret, component, numbers)?;
            let mut covers = match concealment.has_values() {
                true => numbers.clone(),
                false => encoding.numbers_allowed_by(concealment.covers, component, numbers)?,
            };
            // A value with which no state is secret comes first. If that is no cover, another secret value often is.
            covers.sort_by_key(|number| secrets.binary_search(number).is_ok());
            let size = if cases.len() * secrets.len() <= MOST_CASES { 1 } else { secrets.len() };
            let mut longer = Vec::new();
            for own in secrets.chunks(size) {
                let mut others = covers.iter().copied().filter(|number| own.binary_search(number).is_err());
                let covers = others.next().map(|first| [first, others.next_back().unwrap_or(first)]);
                let choice = ConstantChoice { component, secrets: own.to_vec(), covers };
                longer.extend(cases.iter().map(|case| [case, std::slice::from_ref(&choice)].concat()));
            }
            cases = longer;
        }
        Ok(cases.into_iter().map(move |case| {
            let mut secrets = all.clone();
            let mut few_covers = [all.clone(), all.clone()];
            for choice in case {
                secrets.numbers[choice.component] = choice.secrets;
                for (start, number) in few_covers.iter_mut().zip(choice.covers.into_iter().flatten()) {
                    start.numbers[choice.component] = vec![number];
                }
            }
            let fewest_covers =
                few_covers.clone().map(|start| FirstNumbers { copies_left: is_far.clone(), ..start });
            let mut covers: Vec<FirstNumbers> = Vec::new();
            for start in fewest_covers.into_iter().chain(few_covers).chain([all.clone()]) {
                if !covers.contains(&start) {
                    covers.push(start);
                }
            }
            StartCase { secrets, covers }
        }))
    }
}

/// For each component, whether it is a constant with several values that is not `named`, and that no clause or event
/// uses together with a named component.
fn far_constants(problem: &NetworkProblem, named: &[usize], first: &FirstNumbers) -> Vec<bool> {
    let network = problem.network;
    let has_choice = |component: usize| first.is_constant[component] && first.numbers[component].len() > 1;
    let mut is_far: Vec<bool> = (0..network.component_count()).map(has_choice).collect();
    named.iter().for_each(|&component| is_far[component] = false);
    let footprints = (0..network.parts.len()).flat_map(|part| network.footprints(part));
    let of_clauses = footprints.map(|footprint| Vec::from_iter(footprint.components()));
    let movers = |event| problem.wiring.movers(event).iter().map(|&(part, _)| part).collect();
    for used in of_clauses.chain(network.alphabet.events().map(movers)) {
        if used.iter().any(|component| named.binary_search(component).is_ok()) {
            used.into_iter().for_each(|component| is_far[component] = false);
        }
    }
    is_far
}
