//! `.gen`, the generators of libFAUDES, in its token form and its XML form; and DESTool's files, which wrap them.

mod destool;
mod read;
mod states;
mod tokens;
mod write;

pub(super) use destool::read as read_destool;
pub(super) use read::read;
pub(super) use write::write;
