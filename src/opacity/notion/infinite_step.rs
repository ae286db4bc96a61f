//! Infinite-step opacity: K-step opacity with no bound on the events that follow the secret, so `k_step.rs` does
//! the work.

use super::entry::NotionEntry;
use super::k_step;
use super::variants::Notion;

pub(super) const ENTRY: NotionEntry =
    NotionEntry { name: "infinite_step", parameters: &[], make: |_| Notion::InfiniteStep, ..k_step::ENTRY };
