//! x
#![allow(dead_code, unused_imports)]
mod automaton;
mod budget;
mod diagnostic;
mod limits;
mod syntax;
mod table;
mod opacity; pub use opacity::*; pub use automaton::*; pub use budget::*;
