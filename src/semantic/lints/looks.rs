//! Lints on what the intruder sees.

use crate::diagnostic::{Code, Diagnostic, Diagnostics, Edit, FileId, Fix};
use crate::semantic::program::Program;
use crate::semantic::symbols::Role;
use crate::syntax::{Form, Statement, show};

/// What papers and other tools call the look of an event that cannot be seen, in lower case.
const NAMES_OF_NOTHING: &[&str] = &[
    "",
    "_",
    "eps",
    "epsilon",
    "varepsilon",
    "\\epsilon",
    "\\varepsilon",
    "ε",
    "ϵ",
    "𝜀",
    "𝜖",
    "tau",
    "\\tau",
    "τ",
    "𝜏",
    "lambda",
    "λ",
    "nil",
    "null",
    "none",
    "nothing",
    "silent",
    "hidden",
    "invisible",
    "unseen",
    "unobserved",
    "unobservable",
];

/// Finds the `observe` statements that were likely meant to hide their events.
pub(super) fn looks_of_nothing(program: &Program, diagnostics: &mut Diagnostics) {
    let source = program.root();
    let mut open: Vec<&Statement> = source.tree.statements.iter().collect();
    while let Some(statement) = open.pop() {
        let inner = statement.blocks().flat_map(|block| &block.statements);
        open.extend(inner.filter(|inner| !matches!(inner.form, Form::Transition(_))));
        let Form::Observe(observe) = &statement.form else { continue };
        let Some((look, (first, last))) =
            observe.look.name().zip(observe.events.first().zip(observe.events.last()))
        else {
            continue;
        };
        // A loop variable of this name stands for its value.
        let is_computed =
            source.symbols.at(look.span.start).is_some_and(|it| matches!(it.role, Role::Local(_)));
        let name = look.text(&source.text);
        if is_computed || !NAMES_OF_NOTHING.contains(&&*name.to_lowercase()) {
            continue;
        }
        let message = format!(
            "`{}` is a look like any other, so the intruder sees that something happens",
            show(&name)
        );
        let events = &source.text[first.span().to(last.span()).range()];
        let warning = Diagnostic::new(Code::VisibleEpsilon, FileId::ROOT.at(look.span), message)
            .help("for an event that leaves no trace, write `unobservable`")
            .fix(Fix::Rewrite(Edit::new(statement.span, format!("unobservable {events}"))));
        diagnostics.push(warning);
    }
}
