//! Code actions: quick fixes, repairs, enforcement and transformations. Listing them is cheap; the edits come on
//! demand.

mod editing;
mod enforcing;
mod fixes;
mod hiding;
mod removal;
mod transforms;

#[cfg(test)]
mod enforcing_tests;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod transforms_tests;

use std::time::Duration;

#[cfg(test)]
pub(crate) use editing::apply;
pub(crate) use enforcing::enforcing_actions;
pub(crate) use hiding::{Repair, vet_repair};

use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Edit, Span};
use crate::explain::CheckStatus;
use crate::semantic::Program;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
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
    fn budget(self) -> Budget {
        let timeout = match self {
            Patience::Listing => Duration::from_millis(50),
            Patience::Chosen => Duration::from_secs(10),
        };
        Budget::default().with_timeout(timeout).with_max_memory_mib(1024)
    }
}

type Edits = Result<Vec<Edit>, String>;

pub(crate) struct Action<'p> {
    pub title: String,
    pub kind: Kind,
    /// Whether it takes something from a model, which another file may rely on.
    pub changes_model: bool,
    /// What it mends.
    pub diagnostic: Option<Diagnostic>,
    make: Box<dyn Fn(Patience) -> Edits + 'p>,
    page: Option<Box<dyn Fn() -> Result<String, String> + 'p>>,
}

impl Action<'_> {
    fn quick_fix(title: String, diagnostic: Option<&Diagnostic>, edits: Vec<Edit>) -> Self {
        let is_removal = diagnostic
            .is_some_and(|diagnostic| matches!(diagnostic.code, Code::UnusedEvent | Code::UnreachableState));
        Action {
            title,
            changes_model: is_removal,
            kind: Kind::QuickFix,
            diagnostic: diagnostic.cloned(),
            make: Box::new(move |_| Ok(edits.clone())),
            page: None,
        }
    }

    /// Edits of the root file, in order and with no overlap; or why it cannot be done.
    pub(crate) fn edits(&self, patience: Patience) -> Edits {
        (self.make)(patience).map(editing::merged)
    }

    /// The text that an action of the kind [`Kind::Page`] opens; or why there is none.
    pub(crate) fn page(&self) -> Result<String, String> {
        self.page.as_ref().ok_or("this action opens no page")?()
    }
}

/// The actions for a range of the root file, apart from [`enforcing_actions`]. `statuses` and `repairs` go with the
/// program's checks.
pub(crate) fn actions<'p>(
    program: &'p Program,
    statuses: &[CheckStatus],
    repairs: &[Vec<Repair>],
    range: Span,
) -> Vec<Action<'p>> {
    let mut all = Vec::new();
    for diagnostic in program.diagnostics.iter().filter(|diagnostic| diagnostic.location.span.meets(range)) {
        fixes::for_diagnostic(program, diagnostic, &mut all);
    }
    for (at, (check, status)) in program.checks.iter().zip(statuses).enumerate() {
        if let Some(outcome) = status.outcome() {
            fixes::for_leak(
                program,
                check,
                outcome,
                repairs.get(at).map_or(&[], Vec::as_slice),
                range,
                &mut all,
            );
        }
    }
    let add_check = fixes::add_check(program, range.start);
    all.extend(add_check.filter(|action| all.iter().all(|fix| fix.title != action.title)));
    transforms::offer(program, range.start, &mut all);
    let mut titles = std::collections::HashSet::new();
    all.retain(|action| {
        titles
            .insert((action.title.clone(), action.diagnostic.as_ref().map(|diagnostic| diagnostic.location)))
    });
    all
}
