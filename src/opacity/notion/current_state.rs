//! Current-state opacity: whenever a run is in a secret state, some run with the same observation is in a
//! non-secret one. It is K-step opacity for K = 0, so `k_step.rs` does the work.

use super::entry::NotionEntry;
use super::k_step;
use super::variants::Notion;

pub(super) const ENTRY: NotionEntry =
    NotionEntry { name: "current_state", parameters: &[], make: |_| Notion::CurrentState, ..k_step::ENTRY };
