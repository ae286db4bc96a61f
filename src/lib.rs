//! Decides whether an observer of a discrete-event system can work out its secret.
//!
//! [`load`] a file or build an automaton with an [`AutomatonBuilder`], pose a [`Problem`], and [`check`] it.
//! [`transform`] turns one problem into another with the same answer, and [`Format::write`] writes an automaton
//! for another tool or as a picture. A [`ModelCheck`] decides a system without building its product.
//!
//! ```
//! use desc::{Budget, Verdict};
//!
//! let file = desc::load_str(
//!     "automaton Office {
//!         observable badge, door
//!         initial hall
//!         secret vault
//!         hall -badge-> lab, vault
//!         vault -door-> hall
//!         check k_step(1)
//!     }",
//! )?;
//! let budget = Budget::default();
//! let problem = file.checks().next().expect("the file has a check").problem(&budget)?;
//!
//! match desc::check(&problem, &budget) {
//!     Verdict::NotOpaque(witness) => {
//!         let names = witness.observation().iter().map(|&event| problem.automaton().event_name(event));
//!         assert_eq!(names.collect::<Vec<_>>(), ["badge", "door"]);
//!     }
//!     Verdict::Opaque => panic!("only the vault has a door"),
//!     Verdict::Unknown(stop) => panic!("no verdict: {stop}"),
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Without the command or the server, much of the crate has no caller. The full build still reports dead code.
#![cfg_attr(not(feature = "lsp"), allow(dead_code, unused_imports))]

mod api;
mod app;
mod automaton;
mod budget;
#[cfg(feature = "cli")]
mod cli;
mod diagnostic;
mod disk;
pub mod enforce;
mod explain;
mod formats;
mod ide;
#[cfg(feature = "lsp")]
mod lsp;
mod network;
mod opacity;
mod reach;
mod semantic;
mod symbolic;
mod syntax;
#[cfg(any(test, fuzzing))]
mod testing;
pub mod transform;

pub use api::{
    CoverReport, EnforcementReport, EstimateReport, FileCheck, FileModel, Hiding, LeakReport, LoadError,
    LoadOptions, ModelCheck, ModelError, ModelFile, Moment, Notice, Report, RunReport, RunStep, Value,
    VerifyOptions, load, load_str,
};
pub use automaton::{Automaton, AutomatonBuilder, EventId, Secrecy, StateId};
pub use budget::{Budget, Monitor, Stop};
#[cfg(feature = "cli")]
pub use cli::{run_command, run_command_line};
pub use formats::{Format, WriteError, Written};
pub use opacity::{
    AllLeaks, Engine, EpochType, Margin, Notion, Problem, ProblemError, Verdict, Witness, check,
    find_all_leaks, find_margin,
};
// Only cargo-fuzz sets `fuzzing`, so this is no part of the public API.
#[cfg(fuzzing)]
pub use testing::fuzz;

/// The examples of the library guide run as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryGuide;
