//! Time and memory limits, cancellation and progress, for all work that can blow up.
//!
//! A [`Budget`] states the limits, and a [`Meter`] spends it. Work counts its steps and its memory on a [`Lease`], and
//! so learns when it must [`Stop`].

mod branch;
pub(crate) mod limits;
mod meter;
mod monitor;
mod settings;
mod stop;

#[cfg(test)]
mod tests;

pub(crate) use meter::{Lease, Meter};
pub use monitor::Monitor;
pub use settings::Budget;
pub use stop::Stop;
