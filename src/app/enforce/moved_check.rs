//! The text of a check that moves from its model to the supervised system.

use crate::diagnostic::{FileId, Span};
use crate::opacity::SecretKind;
use crate::semantic::{Check, Program, Role, Source};
use crate::syntax::{Block, Expression, Form, Keyword, Operator, Shape, Statement, each_statement};

/// The check's block as the system takes it. A system does not take over the secret value of a part, so the block gets
/// the statement of that too, if the model has it.
pub(super) fn block_for_system(
    program: &Program,
    check: &Check,
    block: Option<&Block>,
    automaton: &str,
) -> String {
    let text = block.map(|block| qualified(program, check, block.span, &block.statements, automaton));
    let has_inherited_value = check.query.network.secret_value.is_some() && !check.has_own_secret;
    let site = check
        .secrets
        .first()
        .map(|secret| secret.1)
        .filter(|site| has_inherited_value && site.file == FileId::ROOT);
    let Some(statement) = site.and_then(|site| program.root().tree.path_to(site.span.start + 1).pop()) else {
        return text.unwrap_or_default();
    };
    let secret = qualified(program, check, statement.span, std::slice::from_ref(statement), automaton);
    format!("{{ {secret}\n{}", text.as_ref().map_or("}", |text| &text[1..]))
}

/// The text at `span`, which has these statements. A state, a variable or a `let` of an automaton gets that automaton's name.
fn qualified(
    program: &Program,
    check: &Check,
    span: Span,
    statements: &[Statement],
    automaton: &str,
) -> String {
    let (source, mut starts) = (program.root(), Vec::new());
    if !check.query.network.is_system {
        let names_models = check.query.notion.entry().secret == SecretKind::Strings;
        let mut find = |expression, is_truth| find_states(expression, is_truth, source, &mut starts);
        each_statement(statements, &mut |statement| match &statement.form {
            Form::List(list)
                if !names_models && matches!(list.keyword, Keyword::Secret | Keyword::Nonsecret) =>
            {
                list.items.iter().for_each(|item| find(item, true));
            }
            Form::SecretValue(secret) => {
                secret.items.iter().for_each(|item| find(item, false));
                secret.condition.iter().for_each(|condition| find(condition, true));
            }
            _ => {}
        });
        for occurrence in source.symbols.within(span) {
            let is_own = match occurrence.role {
                Role::Variable(id) => program.values.variables[id.index()].owner.is_some(),
                Role::Let(id) => program.values.lets[id.index()].owner.is_some(),
                role => matches!(role, Role::State(_)),
            };
            let start = occurrence.name.span.start;
            if is_own && !source.text[..start as usize].trim_end().ends_with('.') {
                starts.push(start);
            }
        }
    }
    starts.sort_unstable();
    starts.dedup();
    let (mut text, mut done) = (String::new(), span.start as usize);
    for start in starts {
        text += &format!("{}{automaton}.", &source.text[done..start as usize]);
        done = start as usize;
    }
    (text + &source.text[done..span.end as usize]).replace("\r\n", "\n").replace('\r', "\n")
}

/// Adds where each name of a state starts in `expression`. Where a truth value is needed, a name that is no value is a
/// state. The symbol table need not have those names.
fn find_states(expression: &Expression, is_truth: bool, source: &Source, starts: &mut Vec<u32>) {
    let mut within = |inner, is_truth| find_states(inner, is_truth, source, starts);
    match expression.shape() {
        None | Some(Shape::Indexed(..)) => {
            let is_value = |name| !matches!(source.symbols.role(name), Role::Unknown | Role::Local(_));
            if is_truth && !expression.as_indexed().is_some_and(|(name, _)| is_value(name)) {
                starts.push(expression.span().start);
            }
        }
        Some(Shape::Group(inner)) => within(inner, is_truth),
        Some(Shape::Not(inner)) => within(inner, true),
        Some(Shape::Negative(inner)) => within(inner, false),
        Some(Shape::Tuple(items)) => items.iter().for_each(|inner| within(inner, is_truth)),
        Some(Shape::Call(_, arguments)) => arguments.iter().for_each(|inner| within(inner, false)),
        Some(Shape::Aggregate(function, inner, _)) => within(inner, function.text(&source.text) != "sum"),
        Some(Shape::Conditional(cases, otherwise)) => {
            for (test, side) in cases {
                within(test, true);
                within(side, is_truth);
            }
            within(otherwise, is_truth);
        }
        Some(Shape::Chain(first, rest)) => {
            let is_logical = matches!(rest[0].0, Operator::And | Operator::Or);
            within(first, is_logical);
            rest.iter().for_each(|(_, operand)| within(operand, is_logical));
        }
        Some(Shape::Member(..) | Shape::Set(_) | Shape::Table(_) | Shape::Everything) => {}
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
