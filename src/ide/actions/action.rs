//! One code action: its title, and the edits or the page that it makes when it is chosen.

use std::time::Duration;

use super::editing;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Edit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ActionKind {
    QuickFix,
    /// A fix whose edits take a search.
    SlowFix,
    /// It changes nothing, and opens a page of text.
    Page,
    /// A transformation whose result is added below the original.
    Beside,
    /// A transformation whose result replaces the original.
    Replace,
}

/// How long the user can be kept waiting for an action's edits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Patience {
    /// They are made with the list, on every move of the cursor.
    Listing,
    /// The user has chosen the action.
    Chosen,
}

impl Patience {
    pub(super) fn budget(self) -> Budget {
        let timeout = match self {
            Patience::Listing => Duration::from_millis(50),
            Patience::Chosen => Duration::from_secs(10),
        };
        Budget::default().with_timeout(timeout).with_max_memory_mib(1024)
    }
}

pub(super) type Edits = Result<Vec<Edit>, String>;

pub(crate) struct Action<'p> {
    pub title: String,
    pub kind: ActionKind,
    /// Whether it takes something from a model, which another file may rely on.
    pub changes_model: bool,
    /// What it mends.
    pub diagnostic: Option<Diagnostic>,
    pub(super) make: Box<dyn Fn(Patience) -> Edits + 'p>,
    pub(super) page: Option<Box<dyn Fn() -> Result<String, String> + 'p>>,
}

impl Action<'_> {
    pub(super) fn quick_fix(title: String, diagnostic: Option<&Diagnostic>, edits: Vec<Edit>) -> Self {
        let is_removal = diagnostic
            .is_some_and(|diagnostic| matches!(diagnostic.code, Code::UnusedEvent | Code::UnreachableState));
        Action {
            title,
            changes_model: is_removal,
            kind: ActionKind::QuickFix,
            diagnostic: diagnostic.cloned(),
            make: Box::new(move |_| Ok(edits.clone())),
            page: None,
        }
    }

    /// Edits of the root file, in order and with no overlap; or why it cannot be done.
    pub(crate) fn edits(&self, patience: Patience) -> Edits {
        (self.make)(patience).map(editing::merged)
    }

    /// The text that an action of the kind [`ActionKind::Page`] opens; or why there is none.
    pub(crate) fn page(&self) -> Result<String, String> {
        self.page.as_ref().ok_or("this action opens no page")?()
    }
}
