//! The operations on diagrams and the search for symmetries, against plain sets of states.

use std::cell::Cell;
use std::collections::BTreeSet;

use super::*;
use crate::automaton::{EventId, StateId};
use crate::budget::Stop;
use crate::network::{Network, PartialProduct, Permutation, Wiring};
use crate::testing::protocols::{Likeness, protocols};
use crate::testing::random::for_all;
use crate::testing::{load, meter};

/// Each state has a number for each level, or for each component.
type States = BTreeSet<Vec<u32>>;
type Steps = BTreeSet<(Vec<u32>, EventId, Vec<u32>)>;

fn network(text: &str) -> Network {
    let program = load(text);
    assert!(!program.has_errors(), "{text}\n{:#?}", program.diagnostics);
    program.checks[0].query.network.clone()
}

fn members(sets: &Sets, set: SetId) -> States {
    if set == SetId::END {
        return States::from([Vec::new()]);
    }
    let with_number = |&(number, child): &(u32, SetId)| {
        members(sets, child).into_iter().map(move |rest| [vec![number], rest].concat())
    };
    sets.branches(set).iter().flat_map(with_number).collect()
}

fn set_of(sets: &mut Sets, states: &States) -> SetId {
    states.iter().fold(SetId::EMPTY, |all, state| {
        let one = sets.product(|level| [state[level.index()]]).unwrap();
        sets.union(all, one).unwrap()
    })
}

#[test]
fn operations_on_sets_agree_with_plain_sets_and_outlast_a_collection() {
    let states = || proptest::collection::btree_set(proptest::collection::vec(0..3u32, 4), 0..40);
    for_all(200, (states(), states()), |(first, second)| {
        let meter = meter();
        let relations = Relations::new(meter.lease());
        let mut sets = Sets::new(&relations, Closing::new(4, &relations, []), meter.lease());
        let [mut own, mut other] = [&first, &second].map(|states| set_of(&mut sets, states));
        sets.collect_garbage(&mut [&mut own, &mut other]).unwrap();
        assert_eq!(set_of(&mut sets, &first), own);

        let left = |pair: &Vec<u32>| vec![pair[0], 0, pair[2], 0];
        let lefts: States = second.iter().map(left).collect();
        let left_states = sets.left_states(other).unwrap();
        let expected = [
            (sets.intersection(own, other).unwrap(), &first & &second),
            (sets.difference(own, other).unwrap(), &first - &second),
            (
                sets.with_left_in(own, left_states).unwrap(),
                first.iter().filter(|pair| lefts.contains(&left(pair))).cloned().collect(),
            ),
            (left_states, lefts.clone()),
        ];
        for (found, expected) in expected {
            assert_eq!(members(&sets, found), expected);
        }

        let mut census = Census::new(meter.lease());
        assert_eq!(census.log_size(&sets, own).unwrap().exp().round() as usize, first.len());
        let marginals = census.marginals(&sets, own).unwrap();
        for (level, number) in Level::all(4).flat_map(|level| (0..3).map(move |number| (level, number))) {
            let count = first.iter().filter(|state| state[level.index()] == number).count() as u64;
            assert_eq!(marginals.count(level, number), Some(count).filter(|&count| count > 0));
        }
    });
}

fn image(permutation: &Permutation, state: &[u32]) -> Vec<u32> {
    let mut image = state.to_vec();
    for (component, &number) in state.iter().enumerate() {
        image[permutation.component(component)] = permutation.number(component, number);
    }
    image
}

/// The initial states, and the steps from the reachable ones, as the product finds them. It is `None` if they are many.
fn product(network: &Network, wiring: &Wiring) -> Option<(States, Steps)> {
    let meter = meter();
    let mut product = PartialProduct::new(network, wiring, &meter);
    let initial: States =
        product.initial().unwrap().into_iter().map(|state| product.components(state)).collect();
    let mut steps = BTreeSet::new();
    let mut row = Vec::new();
    let mut met = initial.len();
    for source in (0..400).map(StateId) {
        if source.index() == met {
            return Some((initial, steps));
        }
        product.steps(source, &mut row).unwrap();
        for edge in row.drain(..) {
            steps.insert((product.components(source), edge.event, product.components(edge.target)));
            met = met.max(edge.target.index() + 1);
        }
    }
    None
}

fn any(_: &Symmetry, _: &mut Functions) -> Result<bool, Stop> {
    Ok(true)
}

#[test]
fn each_symmetry_takes_the_product_onto_itself() {
    for (likeness, least) in
        [(Likeness::Symmetric, 100), (Likeness::NearlySymmetric, 40), (Likeness::Asymmetric, 0)]
    {
        let found = Cell::new(0);
        for_all(100, protocols(likeness), |text| {
            let network = network(&text.0);
            let (wiring, meter) = (Wiring::of(&network), meter());
            let Some((initial, steps)) = product(&network, &wiring) else { return };
            let mut encoding = NetworkEncoding::new(&network, &wiring, &meter).unwrap();
            for Symmetry { permutation, .. } in
                Symmetries::generators(&mut encoding, &wiring, any, &meter).unwrap()
            {
                assert_eq!(
                    States::from_iter(initial.iter().map(|state| image(&permutation, state))),
                    initial
                );
                for (source, event, target) in &steps {
                    let step =
                        (image(&permutation, source), permutation.event(*event), image(&permutation, target));
                    assert!(steps.contains(&step), "{permutation:?}");
                }
                found.set(found.get() + 1);
            }
        });
        assert!(found.get() >= least, "{likeness:?}: {found:?}");
    }
}

#[test]
fn sorting_a_set_applies_the_swaps_that_it_reports() {
    let sorted = Cell::new(0);
    for_all(100, (protocols(Likeness::Symmetric), 0..u64::MAX), |(text, seed)| {
        let network = network(&text.0);
        let (wiring, meter) = (Wiring::of(&network), meter());
        let mut encoding = NetworkEncoding::new(&network, &wiring, &meter).unwrap();
        let swaps =
            Symmetries::swaps(&mut encoding, &wiring, any, &meter).unwrap().into_iter().flatten().collect();
        let mut orbits = Orbits::new(swaps, &encoding);
        let closing = encoding.closing([].into_iter()).unwrap();
        let mut sets = encoding.sets(closing, &meter);

        let mut rng = fastrand::Rng::with_seed(seed);
        let mut state = |_| {
            (0..network.component_count()).map(|at| rng.u32(..network.component_size(at) as u32)).collect()
        };
        let mut states: States = (0..4).map(&mut state).collect();
        let by_levels =
            |states: &States| States::from_iter(states.iter().map(|state| encoding.by_levels(state)));
        let mut pair = [set_of(&mut sets, &by_levels(&states)), SetId::EMPTY];
        for swap in orbits.sort(&mut pair, &mut sets, &mut Census::new(meter.lease())).unwrap() {
            states =
                states.iter().map(|state| image(&orbits.swaps[swap as usize].permutation, state)).collect();
            sorted.set(sorted.get() + 1);
        }
        assert_eq!(members(&sets, pair[0]), by_levels(&states));
    });
    assert!(sorted.get() > 50, "{sorted:?}");
}

/// The sizes of the classes of a system of six instances, and how many symmetries there are in all.
#[track_caller]
fn symmetries_of(template: &str, other_parts: &str) -> (Vec<usize>, usize) {
    let network = network(&format!(
        "const All = 0..5\nvar holder, key: 0..6 = *\nvar fork[All]: 0..1 = 0
        automaton P(i: All) {{ observable a[i]; initial 0; {template} }}
        automaton Server {{
            observable a[All], done[All]; states idle, busy[All]; initial idle
            for j in All {{ idle -a[j]-> busy[j]; busy[j] -done[j]-> idle }}
        }}
        automaton Twin(i: All) {{ observable a[i]; initial 0; 0 -a[i]-> 1 }}
        system S = P(All) {other_parts} {{ check anonymity }}"
    ));
    let (wiring, meter) = (Wiring::of(&network), meter());
    let mut encoding = NetworkEncoding::new(&network, &wiring, &meter).unwrap();
    let classes = Symmetries::swaps(&mut encoding, &wiring, any, &meter).unwrap();
    let mut sizes: Vec<usize> = classes.iter().map(|swaps| swaps.len() + 1).collect();
    sizes.sort_unstable();
    (sizes, Symmetries::generators(&mut encoding, &wiring, any, &meter).unwrap().len())
}

#[test]
fn the_usual_kinds_of_symmetry_are_found() {
    let whole = (vec![6], 5);
    assert_eq!(symmetries_of("0 -a[i]-> 1 do fork[i] := 1", ""), whole);
    assert_eq!(symmetries_of("0 -a[i]-> 1 when holder != key do holder := i", ""), whole);
    assert_eq!(symmetries_of("0 -a[i]-> 1 when all(fork[j] == 0 for j in All) do fork[i] := 1", ""), whole);
    assert_eq!(symmetries_of("0 -a[i]-> 1", "|| Server"), whole);
    assert_eq!(symmetries_of("0 -a[i]-> 1", "|| Twin(All)"), whole);
    assert_eq!(symmetries_of("0 -a[i]-> 1 when fork[(i + 1) % 6] == 0 do fork[i] := 1", ""), (vec![], 1));
}

#[test]
fn an_instance_that_is_singled_out_is_in_no_class() {
    assert_eq!(symmetries_of("0 -a[i]-> 1 when i != 3 | key == 6", ""), (vec![5], 4));
    assert_eq!(symmetries_of("0 -a[i]-> 1; if i == 2 { initial 1 }", ""), (vec![5], 4));
    assert_eq!(symmetries_of("0 -a[i]-> 1; if i % 2 == 0 { 1 -a[i]-> 0 }", "").0, [3, 3]);
    assert_eq!(symmetries_of("0 -a[i]-> 1 when key < i", ""), (vec![], 0));
}
