//! Both searches against the product, on random networks.

use std::cell::Cell;

use super::{Reachability, can_reach, find_state, listed};
use crate::network::Wiring;
use crate::testing::networks::{Features, networks};
use crate::testing::random::for_all;
use crate::testing::{load, meter};

#[test]
fn a_state_is_found_exactly_if_it_is_reachable() {
    let counts = [Cell::new(0), Cell::new(0)];
    for_all(150, networks(Features::ALL), |text| {
        let program = load(&text.0);
        let network = &program.checks[0].query.network;
        let wiring = Wiring::of(network);
        let product = network.build(&meter()).unwrap();
        for most in [product.state_count() - 1, product.state_count()] {
            assert_eq!(
                listed::has_at_most(network, &wiring, most, &meter()),
                Ok(most == product.state_count())
            );
        }
        for may_move in [false, true] {
            let secrets = product.secret.iter().filter(|&state| may_move || product.is_initial(state));
            let secrets: Vec<_> = secrets.map(|state| network.components_of(&product, state)).collect();
            let is_reachable = !secrets.is_empty();
            let count = &counts[usize::from(is_reachable)];
            count.set(count.get() + 1);

            let found = find_state(network, &wiring, &network.secret, |_| may_move, &meter()).unwrap();
            assert!(found.map_or(!is_reachable, |state| secrets.contains(&state)));
            assert_eq!(
                listed::reaches(network, &wiring, &network.secret, |_| may_move, &meter()),
                Ok(is_reachable)
            );
            let expected = if is_reachable { Reachability::Reachable } else { Reachability::Unreachable };
            assert_eq!(
                can_reach(network, &wiring, &network.secret, |_| may_move, 1 << 23, &meter()),
                Ok(expected)
            );
        }
    });
    assert!(counts.iter().all(|count| count.get() > 30), "{counts:?}");
}
