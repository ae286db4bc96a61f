//! Makes a leaking problem opaque.
//!
//! [`find_repairs`] finds the fewest events to hide. [`supervise`] finds the most permissive supervisor, which disables
//! events. [`edit`] finds an edit function, which changes what the intruder sees. All work for every notion, and verify
//! what they find before they return it.
//!
//! They read *looks*: what the intruder sees of an observable event, which is its name unless a mask says otherwise.
//!
//! ```
//! use desc::Budget;
//! use desc::enforce::{self, EditOptions, Enforcement, SupervisorOptions};
//!
//! let file = desc::load_str(
//!     "automaton Office {
//!         observable badge, door
//!         unobservable stairs
//!         initial hall
//!         secret vault
//!         hall -badge-> lab, vault
//!         vault -door-> hall
//!         lab -stairs-> hall
//!         check k_step(1)
//!     }",
//! )?;
//! let budget = Budget::default();
//! let problem = file.checks().next().expect("the file has a check").problem(&budget)?;
//!
//! let Enforcement::Enforced(supervisor) = enforce::supervise(&problem, &SupervisorOptions::default(), &budget) else {
//!     panic!("`door` can be disabled");
//! };
//! assert!(supervisor.allows(["badge", "badge"]));
//! assert!(!supervisor.allows(["badge", "door"]));
//!
//! let options = EditOptions::default().erasable(["door"]);
//! let Enforcement::Enforced(editor) = enforce::edit(&problem, &options, &budget)? else {
//!     panic!("`door` can be erased");
//! };
//! assert_eq!(editor.apply(["badge", "door", "badge"]), Some(vec!["badge", "badge"]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod behaviour;
mod controllability;
mod delay;
mod disabling;
mod doomed;
mod editing;
mod editor;
mod game;
mod hiding;
mod insertions;
mod looks;
mod machine;
mod merge;
mod minimise;
mod nonblocking;
mod observations;
mod outcome;
mod supervisor;
mod unanswerable;
mod verify;

#[cfg(test)]
mod tests;

pub(crate) use controllability::{DisputedEvent, blocked_uncontrollable, mixed_controllability};
pub(crate) use delay::find_delayed_leak;
pub use disabling::{SupervisorOptions, supervise};
pub(crate) use disabling::{find_supervisor, permissive_supervisor};
pub use editing::{EditOptions, UnknownLook, edit};
pub(crate) use editing::{find_editor, identity_editor};
pub use editor::Editor;
pub(crate) use hiding::repair;
pub use hiding::{Repairs, find_repairs};
pub use outcome::{Enforcement, Obstacle};
pub use supervisor::{Deadlock, Rule, Supervisor};
pub(crate) use verify::restricted;
