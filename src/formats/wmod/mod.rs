//! `.wmod`, the XML modules of Supremica and Waters, as far as they hold plain automata.

mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;

/// The proposition that marks a state.
const ACCEPTING: &str = ":accepting";
