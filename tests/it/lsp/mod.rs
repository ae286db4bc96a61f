//! `desc lsp` over real pipes.

mod client;
mod features;
mod scheduling;
mod traps;
