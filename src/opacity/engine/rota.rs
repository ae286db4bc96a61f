//! Says which methods have the cores in each turn. It reads no clock and starts no thread.
//!
//! Each method is charged for the time that it has had, and a turn goes to those that have been charged the least.
//! This is stride scheduling (Waldspurger and Weihl, 1995). The invariant is that a method waits only while others
//! catch up with it, so each gets at least its share of the time and none starves.

use std::time::Duration;

use super::table::MethodRole;

/// A sprinter has a full share until it has run this long. The protocols of the benchmarks need less at 50 parties, and most
/// of them at 200.
const SPRINT: Duration = Duration::from_millis(2500);
const TIRED_SPRINTERS_PER_SHARE: u32 = 4;

/// The methods that have not ended. Each is known by its place in the list of roles that the rota was made from.
pub(super) struct Rota(Vec<RotaAccount>);

struct RotaAccount {
    number: usize,
    role: MethodRole,
    charged: Duration,
}

impl Rota {
    pub(super) fn new(roles: impl Iterator<Item = MethodRole>) -> Rota {
        Rota(
            roles
                .enumerate()
                .map(|(number, role)| RotaAccount { number, role, charged: Duration::ZERO })
                .collect(),
        )
    }

    /// The methods for the next turn: at most one for each core, and none once all have ended.
    pub(super) fn next_turn(&mut self, cores: usize) -> Vec<usize> {
        self.0.sort_by_key(|account| (account.charged, account.number));
        self.0.iter().take(cores).map(|account| account.number).collect()
    }

    /// Records that `methods` have run for `time`.
    pub(super) fn charge(&mut self, methods: &[usize], time: Duration) {
        let long_shots = self.0.iter().filter(|account| account.role == MethodRole::LongShot).count() as u32;
        for account in self.0.iter_mut().filter(|account| methods.contains(&account.number)) {
            account.charged += match account.role {
                MethodRole::LongShot => time * long_shots,
                MethodRole::Sprinter if account.charged >= SPRINT => time * TIRED_SPRINTERS_PER_SHARE,
                _ => time,
            };
        }
    }

    pub(super) fn remove(&mut self, number: usize) {
        self.0.retain(|account| account.number != number);
    }
}
