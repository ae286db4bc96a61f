//! What an editor offers: hover, completion, rename, the outline and code actions. This module knows no LSP.

pub(crate) mod actions;
pub(crate) mod completion;
mod describe;
pub(crate) mod highlight;
pub(crate) mod hover;
mod markdown;
mod members;
pub(crate) mod navigation;
pub(crate) mod outline;
mod rename;

#[cfg(test)]
mod tests;

pub(crate) use markdown::as_plain_text;
