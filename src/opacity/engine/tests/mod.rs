//! The methods against the product, the scheduler with fake methods, and the verifier as its callers use it.

mod methods;
mod scheduling;
mod verifier;

use crate::opacity::Query;
use crate::testing::load;

/// The first check of a text that must have no errors.
#[track_caller]
fn query(text: &str) -> Query {
    let program = load(text);
    assert!(!program.has_errors(), "{text}\n{:#?}", program.diagnostics);
    Query::clone(&program.checks[0].query)
}
