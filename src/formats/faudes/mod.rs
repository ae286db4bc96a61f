//! `.gen`, the generators of libFAUDES, in its token form and its XML form.

mod read;
mod states;
mod tokens;
mod write;

pub(super) use read::read;
pub(super) use write::write;
