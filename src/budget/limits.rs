//! The sizes past which input is refused. `docs/limits.md` states them for users.

/// Bytes in one file. Spans are 32-bit offsets, which this keeps in range after decoding.
pub(crate) const FILE_BYTES: usize = 256 << 20;
/// Parentheses within parentheses, blocks within blocks, systems within systems, and imports within imports.
pub(crate) const NESTING: usize = 64;
/// Operators within operators, once each `let` is put in the place of its name.
pub(crate) const EXPRESSION_DEPTH: usize = 256;
/// Automata in one system, counting those of its subsystems.
pub(crate) const PARTS: usize = 10_000;
/// The work of unrolling a file and its imports. A turn of a loop is a step, and so is each operand and operator
/// that is evaluated. A name, a term or a part that is made counts as several, for the memory that it takes.
pub(crate) const UNROLLING_STEPS: u64 = 100_000_000;
/// Names that one name with sets as indices stands for.
pub(crate) const EXPANDED_NAMES: u64 = 1_000_000;
/// Members of the set of a variable.
pub(crate) const VARIABLE_VALUES: u64 = 1_000_000_000;
/// Transitions that one statement expands to.
pub(crate) const STATEMENT_TRANSITIONS: usize = 1_000_000;
/// Transitions in all the automata of one file.
pub(crate) const FILE_TRANSITIONS: usize = 20_000_000;
/// States that a count or a range in another tool's file may declare.
pub(crate) const DECLARED_STATES: usize = 5_000_000;
/// Diagnostics reported for one file, apart from verdicts.
pub(crate) const DIAGNOSTICS: usize = 200;
/// Transitions, and likewise states, in the result of a transformation.
pub(crate) const RESULT_SIZE: usize = 5_000_000;
/// States and transitions in a picture that desc lays out itself.
pub(crate) const PICTURE_STATES: usize = 500;
pub(crate) const PICTURE_ARROWS: usize = 2_000;
