//! Strong infinite-step opacity: for every run, some run with the same observation is never in a secret state. It
//! is strong K-step opacity with the whole run as its window, so `strong_k_step.rs` does the work.

use super::entry::NotionEntry;
use super::strong_k_step;
use super::variants::Notion;

pub(super) const ENTRY: NotionEntry = NotionEntry {
    name: "strong_infinite_step",
    parameters: &[],
    make: |_| Notion::StrongInfiniteStep,
    ..strong_k_step::ENTRY
};
