//! Where the parser failed, and what it would have accepted there.

/// What the parser would have accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Expected {
    /// Something optional that is not worth offering.
    Nothing,
    Statement,
    State,
    Event,
    Name,
    Model,
    Variable,
    Look,
    Notion,
    Number,
    Operand,
    Label,
    Path,
    Of,
    As,
    In,
    Colon,
    Assign,
    Comma,
    Dash,
    Arrow,
    Equals,
    Parallel,
    CloseParen,
    CloseBracket,
    CloseSet,
    OpenBrace,
    CloseBrace,
    /// The `}` for the `{` at which the failure points.
    Closing,
    End,
}

/// The token at which parsing failed, and the set of what was expected there.
#[derive(Clone, Copy, Debug)]
pub(super) struct ParseFailure {
    at: usize,
    expected: u64,
}

impl ParseFailure {
    #[inline]
    pub(super) fn new(at: usize, expected: Expected) -> ParseFailure {
        ParseFailure { at, expected: 1 << expected as u32 }
    }

    pub(super) fn silent(at: usize) -> ParseFailure {
        ParseFailure::new(at, Expected::Nothing)
    }

    /// The failure that got further, or both if they are at one token.
    #[inline]
    pub(super) fn or(self, other: ParseFailure) -> ParseFailure {
        match self.at.cmp(&other.at) {
            std::cmp::Ordering::Less => other,
            std::cmp::Ordering::Equal => {
                ParseFailure { at: self.at, expected: self.expected | other.expected }
            }
            std::cmp::Ordering::Greater => self,
        }
    }

    pub(super) fn at(self) -> usize {
        self.at
    }

    /// The same failure, at the last of `count` tokens if it is past them.
    pub(super) fn within(self, count: usize) -> ParseFailure {
        ParseFailure { at: self.at.min(count - 1), ..self }
    }

    pub(super) fn expects(self, expected: Expected) -> bool {
        self.expected >> expected as u32 & 1 == 1
    }
}
