//! The text of a check that moves from its model to the supervised system.

use crate::diagnostic::Span;
use crate::opacity::SecretKind;
use crate::semantic::{Check, Program, Role};
use crate::syntax::{Block, Expression, Form, Keyword, Operator, Shape, Statement, each_statement};

/// The check's block as the system takes it. A state or a variable of an automaton needs that automaton's name.
pub(super) fn block_for_system(program: &Program, check: &Check, block: &Block, automaton: &str) -> String {
    let (source, mut starts) = (program.root(), Vec::new());
    if !check.query.network.is_system {
        let names_models = check.query.notion.entry().secret == SecretKind::Strings;
        each_statement(&block.statements, &mut |statement| match &statement.form {
            Form::List(list)
                if !names_models && matches!(list.keyword, Keyword::Secret | Keyword::Nonsecret) =>
            {
                list.items.iter().for_each(|item| find_states(item, &source.text, &mut starts));
            }
            _ => {}
        });
        for occurrence in source.symbols.within(block.span) {
            let Role::Variable(id) = occurrence.role else { continue };
            let start = occurrence.name.span.start;
            let names_its_automaton = source.text[..start as usize].trim_end().ends_with('.');
            if program.values.variables[id.index()].owner.is_some() && !names_its_automaton {
                starts.push(start);
            }
        }
    }
    starts.sort_unstable();
    let (mut text, mut done) = (String::new(), block.span.start as usize);
    for start in starts {
        text += &format!("{}{automaton}.", &source.text[done..start as usize]);
        done = start as usize;
    }
    (text + &source.text[done..block.span.end as usize]).replace("\r\n", "\n").replace('\r', "\n")
}

/// Adds where each name of a state starts in `condition`. Where a truth value is needed, a name is a state.
fn find_states(condition: &Expression, text: &str, starts: &mut Vec<u32>) {
    match condition.shape() {
        None | Some(Shape::Indexed(..)) => starts.push(condition.span().start),
        Some(Shape::Group(inner) | Shape::Not(inner)) => find_states(inner, text, starts),
        Some(Shape::Tuple(items)) => items.iter().for_each(|inner| find_states(inner, text, starts)),
        Some(Shape::Aggregate(function, inner, _)) if function.text(text) != "sum" => {
            find_states(inner, text, starts)
        }
        Some(Shape::Chain(first, rest)) => {
            let is_logical =
                rest.iter().all(|(operator, _)| matches!(operator, Operator::And | Operator::Or));
            for operand in std::iter::once(first).chain(rest.iter().map(|(_, operand)| operand)) {
                // The operand of a comparison is a value, though a `count` within it has states again.
                if is_logical || matches!(operand.shape(), Some(Shape::Aggregate(..) | Shape::Chain(..))) {
                    find_states(operand, text, starts);
                }
            }
        }
        Some(_) => {}
    }
}

/// The root file's text without its checks, and without the comment at the end of each one's line.
pub(super) fn without_checks(program: &Program) -> String {
    fn find_checks(statements: &[Statement], spans: &mut Vec<Span>) {
        for statement in statements {
            match statement.form {
                Form::Check(_) => spans.push(statement.span),
                _ => statement.blocks().for_each(|block| find_checks(&block.statements, spans)),
            }
        }
    }
    let (source, mut spans) = (program.root(), Vec::new());
    find_checks(&source.tree.statements, &mut spans);
    let (mut text, mut done) = (String::new(), 0);
    for span in spans {
        text += &source.text[done..span.start as usize];
        let line = source.text[span.end as usize..].split(['\n', '\r']).next().unwrap_or_default();
        done = span.end as usize + if line.trim_start().starts_with("//") { line.len() } else { 0 };
    }
    text + &source.text[done..]
}
