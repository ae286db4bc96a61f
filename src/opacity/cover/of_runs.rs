//! Finds a cover under the notions whose secret is a property of a whole run: a pair of states, or a string.
//!
//! Where no run is non-secret, the leaks are the secret runs, so the usual search gives a shortest one. The reduction of
//! these notions is a product with a monitor, in which the covers differ from the secret runs only in where they end. So
//! the search that finds the run of a witness finds the cover too, in time linear in that product times the observation.

use super::example::{CoverExample, CoverFinding, SecretOnTheWay};
use super::replay::look_alike;
use crate::budget::{Meter, Stop};
use crate::network::{Network, Run, Wiring};
use crate::opacity::decide::{find_leak, gives_away};
use crate::opacity::finding::Finding;
use crate::opacity::inclusion::Counterexample;
use crate::opacity::inclusion::portfolio::Effort;
use crate::opacity::notion::Reduction;
use crate::opacity::problem::{Problem, SecretBehaviour};
use crate::opacity::witness::{SecretRuns, Witness};

/// `problem` is posed on the product of `network`.
pub(super) fn find(network: &Network, problem: &Problem, meter: &Meter) -> Result<CoverFinding, Stop> {
    let automaton = &problem.automaton;
    let (of_secret_runs, of_covers) = with_no_covers(problem);
    let Finding::Leaks(secret) = find_leak(&of_secret_runs, Effort::Shortest, meter)? else {
        return Ok(CoverFinding::NoSecretRun);
    };
    let Reduction { inclusion, runs } =
        problem.notion.definition().reduce(problem, &automaton.secret, &mut meter.lease())?;
    let covers = SecretRuns { end: inclusion.right_goal().clone(), ..runs };
    let looks = automaton.alphabet.representatives();
    let observation: Vec<_> = secret.observation.iter().map(|event| looks[event.index()]).collect();
    let Some(cover) = covers.find(automaton, &Counterexample { split: observation.len(), observation })
    else {
        return Ok(CoverFinding::Uncovered);
    };
    let is_secret = gives_away(&of_secret_runs, &cover);
    let is_nonsecret = of_covers.map_or(!is_secret, |listed| gives_away(&listed, &cover));
    let in_network = |run: &Witness| Run::in_product(network, automaton, run.start, &run.steps);
    let example = CoverExample {
        secret_run: in_network(&secret),
        secret_step: secret.steps.len(),
        cover_run: in_network(&cover),
        cover_step: cover.steps.len(),
        secret_at: None,
        secret_on_the_way: if is_secret { SecretOnTheWay::InThisCover } else { SecretOnTheWay::No },
    };
    match is_nonsecret && look_alike(network, &Wiring::of(network), &example, meter)? {
        true => Ok(CoverFinding::Covered(example)),
        false => Err(Stop::Fault),
    }
}

/// Two problems in which no run is non-secret. The secret runs of the first are those of `problem`. Those of the second
/// are the non-secret runs of `problem`, if it lists them. So the replay of a leak tells whether a run is one of these.
fn with_no_covers(problem: &Problem) -> (Problem, Option<Problem>) {
    let posed = |secret| Problem { automaton: problem.automaton.clone(), notion: problem.notion, secret };
    match &problem.secret {
        SecretBehaviour::Pairs { secret, nonsecret } => {
            let only = |pairs: &Vec<_>| {
                posed(SecretBehaviour::Pairs { secret: pairs.clone(), nonsecret: Some(Vec::new()) })
            };
            (only(secret), nonsecret.as_ref().map(only))
        }
        SecretBehaviour::Strings { secret, nonsecret } => {
            let only = |specs: &Vec<_>| {
                posed(SecretBehaviour::Strings { secret: specs.clone(), nonsecret: Some(Vec::new()) })
            };
            (only(secret), nonsecret.as_ref().map(only))
        }
        SecretBehaviour::States | SecretBehaviour::Values(_) => {
            unreachable!("these notions take pairs or strings")
        }
    }
}
