//! Splits the search for a simulation into cases, by the values of the constants that the secret names.
//!
//! A variable that nothing assigns is a *constant* of each run, such as a key. A secret run keeps its value, so each
//! value with which a state can be secret is a case of its own, and the others need none. A cover may have any value,
//! but one mostly does for all. With one value on each side the constant drops out of the steps, which become local.
//!
//! The invariant is that each initial state from which a secret state can be reached is on the left in some case.

use crate::budget::Stop;
use crate::network::Network;
use crate::opacity::modular::concealment::Concealment;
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

impl StartCase {
    pub(super) fn all(
        network: &Network,
        concealment: &Concealment,
        encoding: &mut NetworkEncoding,
    ) -> Result<impl Iterator<Item = StartCase> + use<>, Stop> {
        let all = FirstNumbers::of(network);
        // For each case, some constants with their numbers on the left, and on the right at first.
        let mut cases: Vec<Vec<(usize, [Vec<u32>; 2])>> = vec![Vec::new()];
        for component in named_constants(network, &all) {
            let numbers = &all.numbers[component];
            let secrets = encoding.numbers_allowed_by(concealment.secret, component, numbers)?;
            let mut covers = match concealment.has_values() {
                true => numbers.clone(),
                false => encoding.numbers_allowed_by(concealment.covers, component, numbers)?,
            };
            // A value with which no state is secret makes the best cover.
            covers.sort_by_key(|number| secrets.binary_search(number).is_ok());
            let size = if cases.len() * secrets.len() <= MOST_CASES { 1 } else { secrets.len() };
            let choices = secrets.chunks(size).map(|own| {
                let cover = covers.iter().find(|number| own.binary_search(number).is_err());
                (component, [own.to_vec(), cover.map_or_else(|| numbers.clone(), |&number| vec![number])])
            });
            cases = choices
                .flat_map(|choice| cases.iter().map(move |case| [case, &[choice.clone()][..]].concat()))
                .collect();
        }
        Ok(cases.into_iter().map(move |case| {
            let mut secrets = all.clone();
            let mut few_covers = all.clone();
            for (component, [own, covers]) in case {
                secrets.numbers[component] = own;
                few_covers.numbers[component] = covers;
            }
            let mut covers = vec![few_covers, all.clone()];
            covers.dedup();
            StartCase { secrets, covers }
        }))
    }
}

/// The constants that the secret names, unless it names many components.
fn named_constants(network: &Network, first: &FirstNumbers) -> Vec<usize> {
    let mut named = network.components_in(&network.secret);
    for term in network.secret_value.iter().flat_map(|value| value.terms()) {
        term.visit(&mut |mention| named.push(network.component_of(mention)));
    }
    named.sort_unstable();
    named.dedup();
    let is_few = named.len() <= MOST_NAMED;
    named.retain(|&component| is_few && first.is_constant[component]);
    named
}
