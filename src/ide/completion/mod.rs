//! What can be typed at the cursor. The statement there is usually unfinished, so this reads its tokens and
//! takes only the enclosing blocks from the tree.

mod proposals;
mod scope;

use proposals::Proposer;
pub(crate) use proposals::{Completions, Proposal, Sort};
use scope::Scope;

use crate::automaton::ValueKind;
use crate::diagnostic::Span;
use crate::semantic::{Model, Program, Role, TruthWord};
use crate::syntax::{Keyword, Kind, Name, Token, raw_tokens};

pub(crate) fn complete(program: &Program, offset: u32) -> Completions {
    let text = &program.root().text;
    let (scope, from) = Scope::at(program, offset);
    let Some(mut tokens) = statement_before(text, from, offset) else { return Completions::default() };
    let typed =
        tokens.pop_if(|last| last.span.end == offset && (last.kind.is_name() || last.kind == Kind::Unclosed));
    let mut span = typed.map_or(Span::at(offset), |token| token.span);
    let prefix = text[span.range()].trim_matches('"').to_lowercase();
    // The editor closes a quote as it is opened.
    span.end += u32::from(
        typed.is_some_and(|token| token.kind == Kind::Unclosed) && text[offset as usize..].starts_with('"'),
    );
    let done = Completions { span, ..Completions::default() };
    let mut proposer = Proposer { program, scope, prefix, typed: typed.map(|token| token.span), done };

    // The statement's own loop variables and parameters stand before an `in` or a `:`.
    let binds = |three: &&[Token]| {
        matches!(three[0].kind, Kind::Keyword(Keyword::For) | Kind::Comma | Kind::OpenParen)
            && three[1].kind.is_name()
            && matches!(three[2].kind, Kind::Keyword(Keyword::In) | Kind::Colon)
    };
    proposer.scope.locals.extend(tokens.windows(3).filter(binds).map(|three| Name { span: three[1].span }));
    if let [first, _, open, parameters @ ..] = &tokens[..]
        && (first.kind, open.kind) == (Kind::Keyword(Keyword::Let), Kind::OpenParen)
    {
        let parameters = parameters.iter().take_while(|token| token.kind != Kind::CloseParen);
        proposer
            .scope
            .locals
            .extend(parameters.filter(|token| token.kind.is_name()).map(|token| Name { span: token.span }));
    }
    propose(&mut proposer, &tokens);
    proposer.done
}

/// The tokens of the statement up to the cursor, or `None` in a comment.
fn statement_before(text: &str, from: u32, offset: u32) -> Option<Vec<Token>> {
    let mut tokens: Vec<Token> = Vec::new();
    for token in raw_tokens(&text[from as usize..offset as usize]) {
        let token =
            Token { span: Span { start: token.span.start + from, end: token.span.end + from }, ..token };
        match token.kind {
            Kind::Comment | Kind::ForeignComment if token.span.end == offset => return None,
            Kind::Comment | Kind::Wrap => {}
            Kind::Keyword(Keyword::Else) if tokens.is_empty() && token.span.end < offset => {}
            kind if kind.is_boundary() => tokens.clear(),
            _ => tokens.push(token),
        }
    }
    Some(tokens)
}

/// The tokens outside all brackets, with each outermost closing bracket; and the brackets that are still open.
fn outline(tokens: &[Token]) -> (Vec<Token>, Vec<Kind>) {
    let (mut outer, mut open) = (Vec::new(), Vec::new());
    for &token in tokens {
        match token.kind {
            Kind::OpenParen | Kind::OpenBracket | Kind::OpenSet => open.push(token.kind),
            Kind::CloseParen | Kind::CloseBracket | Kind::CloseSet => _ = open.pop(),
            _ => {}
        }
        outer.extend(open.is_empty().then_some(token));
    }
    (outer, open)
}

fn propose(list: &mut Proposer, tokens: &[Token]) {
    let model = list.scope.model.map(|id| list.program.example(id));
    let (outer, open) = outline(tokens);
    let kinds: Vec<Kind> = outer.iter().map(|token| token.kind).collect();
    let is_keyword = |token: &Token, keyword| token.kind == Kind::Keyword(keyword) && token.follows_operand;
    let has = |keyword| outer.iter().any(|token| is_keyword(token, keyword));
    let expects_operand = tokens.last().is_none_or(|last| match last.kind {
        Kind::Keyword(keyword) => last.follows_operand || (tokens.len() == 1 && keyword.starts_statement()),
        kind => !kind.is_name() && !matches!(kind, Kind::CloseParen | Kind::CloseBracket | Kind::CloseSet),
    });
    let has_arrow = kinds.contains(&Kind::Arrow);
    let head =
        kinds.first().and_then(|&kind| if let Kind::Keyword(keyword) = kind { Some(keyword) } else { None });
    // A statement that starts with a keyword is a transition only if no operand follows the keyword.
    let head = head.filter(|keyword| {
        keyword.starts_statement() && !has_arrow && !matches!(kinds.get(1), Some(Kind::Dash | Kind::Comma))
    });
    let takes_states = head.is_some_and(Keyword::lists_conditions)
        && !list.scope.lists_models
        && open.iter().all(|&kind| kind == Kind::OpenParen);

    match head {
        _ if tokens.is_empty() => {
            list.statements();
            list.states(model.filter(|_| !list.scope.is_override), "");
        }
        _ if !expects_operand => {
            let is_done = |keyword| has(keyword) || !open.is_empty();
            let next: &[Keyword] = match head {
                None if has_arrow && !is_done(Keyword::Do) => {
                    &[Keyword::When, Keyword::Do][usize::from(has(Keyword::When))..]
                }
                Some(Keyword::Check) if !list.scope.is_inside && !is_done(Keyword::Of) => &[Keyword::Of],
                Some(Keyword::Secret)
                    if kinds.get(2) == Some(&Kind::Keyword(Keyword::Of)) && !is_done(Keyword::When) =>
                {
                    &[Keyword::When]
                }
                Some(Keyword::Import | Keyword::Observe) if !is_done(Keyword::As) => &[Keyword::As],
                Some(Keyword::For) if matches!(kinds[..], [_, _] | [.., Kind::Comma, _]) => &[Keyword::In],
                _ => &[],
            };
            next.iter().for_each(|&keyword| list.keyword(keyword));
        }
        _ if tokens.last().is_some_and(|last| last.kind == Kind::Dot) => {
            let part = part_before_dot(list.program, model, tokens);
            list.states(part, "");
            list.own_variables(part);
            list.own_lets(part, true);
        }
        _ if takes_states => {
            match model {
                Some(system) if system.network.is_system => list.parts(system),
                _ => list.states(model, ""),
            }
            if kinds == [Kind::Keyword(Keyword::Secret)]
                && model.is_some_and(|model| !model.network.variables.is_empty())
            {
                list.keyword(Keyword::Value);
            }
            values(list, model, true);
        }
        _ if !open.is_empty() => {
            // The index of a state is known when the file is read, and so is a set.
            let is_of_state =
                !kinds.contains(&Kind::Dash) || (has_arrow && !has(Keyword::When) && !has(Keyword::Do));
            let may_vary = head.map_or(!is_of_state, |head| head == Keyword::Let || head.lists_conditions());
            values(list, model, may_vary && !open.contains(&Kind::OpenSet))
        }
        None if has(Keyword::Do)
            && matches!(kinds.last(), Some(Kind::Keyword(Keyword::Do) | Kind::Comma | Kind::OpenLoop)) =>
        {
            list.own_variables(model);
            list.values(|role| matches!(role, Role::Variable(_)));
        }
        None if has(Keyword::When) || has(Keyword::Do) => {
            values(list, model, true);
            list.other_automata(model);
        }
        Some(Keyword::Let) if kinds.contains(&Kind::Equals) => {
            list.states(model, "");
            values(list, model, true);
            list.other_automata(model);
        }
        Some(Keyword::Var) if kinds.last() == Some(&Kind::Colon) => {
            values(list, model, false);
            list.truth_words(&[TruthWord::Bool]);
        }
        Some(Keyword::Var) if kinds.ends_with(&[Kind::Word, Kind::Equals]) => {
            values(list, model, false);
            list.truth_words(&[TruthWord::True, TruthWord::False]);
        }
        None if !has_arrow && kinds.contains(&Kind::Dash) => list.events(model),
        None => list.states(model.filter(|_| !list.scope.is_override), ""),
        Some(Keyword::Check) if kinds.len() == 1 => list.notions(),
        Some(Keyword::Check) => list.models(),
        Some(Keyword::System) if kinds.contains(&Kind::Equals) => list.models(),
        Some(Keyword::Observe) if has(Keyword::As) => list.looks(model),
        Some(keyword) if keyword == Keyword::Observe || keyword.lists_events() => list.events(model),
        Some(keyword) if keyword.starts_list() && list.scope.lists_models => list.models(),
        Some(keyword) if keyword.starts_list() => list.states(model, ""),
        Some(Keyword::For) if matches!(kinds[..], [_] | [.., Kind::Comma]) => {}
        Some(keyword) if keyword == Keyword::If || (keyword.takes_expressions() && kinds.len() > 1) => {
            values(list, model, false)
        }
        Some(_) => {}
    }
}

/// All that can stand in an expression. Functions are left out of a file that has no values to apply them to.
fn values(list: &mut Proposer, model: Option<&Model>, reads_variables: bool) {
    let before = list.done.proposals.len();
    list.locals();
    list.own_variables(model.filter(|_| reads_variables));
    list.own_lets(model, false);
    let mut variables = model.iter().flat_map(|model| &model.network.variables);
    if reads_variables && variables.any(|variable| variable.values.kind() == ValueKind::Truth) {
        list.truth_words(&[TruthWord::True, TruthWord::False]);
    }
    list.values(if reads_variables { |_| true } else { |role| !matches!(role, Role::Variable(_)) });
    if list.done.proposals.len() > before || !list.program.root().templates.is_empty() {
        list.functions();
    }
}

/// The automaton that is named before the final dot of `tokens`, with or without arguments.
fn part_before_dot<'p>(program: &'p Program, model: Option<&Model>, tokens: &[Token]) -> Option<&'p Model> {
    let mut depth = 0;
    let name = tokens.iter().rev().skip(1).find(|token| {
        depth += i32::from(token.kind == Kind::CloseParen) - i32::from(token.kind == Kind::OpenParen);
        depth == 0 && token.kind.is_name()
    });
    let name = Name { span: name?.span }.text(&program.root().text);
    let within = |model: &Model| program.model(model.origin).definition.automata.get(&*name).copied();
    let leaf =
        model.and_then(within).or_else(|| within(program.model(*program.root().scope.get(&*name)?)))?;
    Some(program.example(leaf.defined))
}
