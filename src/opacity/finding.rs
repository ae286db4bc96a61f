//! The answer of a search that ran to its end.

/// What a complete search found. A search that was stopped gives an error instead, so it cannot read as opaque.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub(crate) enum Finding<L> {
    /// No observation gives the secret away.
    Opaque,
    Leaks(L),
}

impl<L> Finding<L> {
    pub(crate) fn is_opaque(&self) -> bool {
        matches!(self, Finding::Opaque)
    }

    /// The same finding, with its leak in another form.
    pub(crate) fn map<M>(self, convert: impl FnOnce(L) -> M) -> Finding<M> {
        match self {
            Finding::Opaque => Finding::Opaque,
            Finding::Leaks(leak) => Finding::Leaks(convert(leak)),
        }
    }

    /// Like [`Finding::map`], for a conversion that can fail.
    pub(crate) fn try_map<M, E>(self, convert: impl FnOnce(L) -> Result<M, E>) -> Result<Finding<M>, E> {
        match self {
            Finding::Opaque => Ok(Finding::Opaque),
            Finding::Leaks(leak) => convert(leak).map(Finding::Leaks),
        }
    }

    /// The leak alone, for comparing two findings.
    #[cfg(test)]
    pub(crate) fn leak(self) -> Option<L> {
        if let Finding::Leaks(leak) = self { Some(leak) } else { None }
    }
}
