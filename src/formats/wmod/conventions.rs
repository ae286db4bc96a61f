//! What Supremica takes for granted, which the reader and the writer both follow.

/// The proposition that marks a state.
pub(super) const ACCEPTING: &str = ":accepting";

/// Whether every value between these bounds fits in Supremica's integers, which have 32 bits.
pub(super) fn fits((low, high): (i64, i64)) -> bool {
    i32::try_from(low).is_ok() && i32::try_from(high).is_ok()
}
