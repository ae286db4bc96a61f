//! The statements of the syntax tree. It holds spans only; the text stays in the source.

use smallvec::SmallVec;

use super::expression::{Expression, Loops, Name};
use super::token::Keyword;
use crate::diagnostic::Span;

#[derive(Clone, Debug, Default)]
pub(crate) struct Tree {
    pub statements: Vec<Statement>,
    /// In source order, each from its `//` to the end of its line.
    pub comments: Vec<Span>,
}

/// States or events. Each is a name that may have indices, or a set in braces.
pub(crate) type References = SmallVec<[Expression; 1]>;

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub span: Span,
    pub form: Form,
}

/// The grammar takes every statement everywhere; the semantic checker says which are out of place.
#[derive(Clone, Debug)]
pub(crate) enum Form {
    Transition(TransitionStatement),
    List(List),
    SecretValue(Box<SecretValueStatement>),
    Observe(Box<Observe>),
    Let(Box<LetStatement>),
    Constant(Box<ConstantStatement>),
    Variable(Box<VariableStatement>),
    For(Box<For>),
    /// An `if`, with each `else if` and the `else` that follow it.
    If(Vec<IfBranch>),
    Check(Box<CheckStatement>),
    Model(Box<ModelStatement>),
    Import(Import),
    Broken(Broken),
}

#[derive(Clone, Debug)]
pub(crate) struct TransitionStatement {
    pub sources: References,
    pub events: References,
    pub targets: References,
    pub effect: Option<Box<Effect>>,
}

/// `when GUARD do x := VALUE, y := VALUE`, of which one half may be missing.
#[derive(Clone, Debug)]
pub(crate) struct Effect {
    pub guard: Option<Expression>,
    pub actions: Vec<DoItem>,
}

/// One item of the list after `do`.
#[derive(Clone, Debug)]
pub(crate) enum DoItem {
    Assignment(WrittenAssignment),
    /// `for i in S { x[i] := 0, y[i] := 1 }`.
    Loop(Loops, Vec<DoItem>),
}

#[derive(Clone, Debug)]
pub(crate) struct WrittenAssignment {
    /// A name that may have indices. The grammar also takes `Part.name`, which the semantic checker refuses.
    pub target: Expression,
    pub sign: AssignmentSign,
    pub value: Expression,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AssignmentSign {
    /// `:=`.
    Becomes,
    /// `+=`.
    Increase,
    /// `-=`.
    Decrease,
}

/// `secret value of a, b[0..3] when CONDITION`.
#[derive(Clone, Debug)]
pub(crate) struct SecretValueStatement {
    pub items: Vec<Expression>,
    pub condition: Option<Expression>,
}

/// `let full = BODY` or `let near(p, q) = BODY`.
#[derive(Clone, Debug)]
pub(crate) struct LetStatement {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Expression,
}

#[derive(Clone, Debug)]
pub(crate) struct List {
    pub keyword: Keyword,
    pub items: Vec<Expression>,
}

#[derive(Clone, Debug)]
pub(crate) struct Observe {
    pub events: References,
    pub look: Expression,
}

#[derive(Clone, Debug)]
pub(crate) struct ConstantStatement {
    pub name: Name,
    pub value: Expression,
}

#[derive(Clone, Debug)]
pub(crate) struct VariableStatement {
    /// There is at least one, and each may have indices.
    pub names: Vec<Expression>,
    pub set: Expression,
    pub initial: Expression,
}

#[derive(Clone, Debug)]
pub(crate) struct For {
    pub loops: Loops,
    pub block: Block,
}

#[derive(Clone, Debug)]
pub(crate) struct IfBranch {
    /// `None` for a final `else`.
    pub condition: Option<Expression>,
    pub block: Block,
}

#[derive(Clone, Debug)]
pub(crate) struct CheckStatement {
    /// The statement up to its block.
    pub header: Span,
    pub notion: Name,
    pub arguments: Vec<Expression>,
    pub label: Option<Name>,
    /// A name that may have arguments.
    pub model: Option<Expression>,
    pub block: Option<Block>,
}

#[derive(Clone, Debug)]
pub(crate) struct ModelStatement {
    pub name: Name,
    /// A model that has any is a template.
    pub parameters: Vec<TemplateParameter>,
    /// `None` for an automaton. Each is a name that may have arguments.
    pub parts: Option<Vec<Expression>>,
    pub block: Option<Block>,
}

/// `i: 0..3` in the head of a template.
#[derive(Clone, Debug)]
pub(crate) struct TemplateParameter {
    pub name: Name,
    pub set: Expression,
}

#[derive(Clone, Debug)]
pub(crate) struct Import {
    pub path: Name,
    pub alias: Option<Name>,
}

/// What is left of a statement with a syntax error.
#[derive(Clone, Debug)]
pub(crate) struct Broken {
    pub keyword: Option<Keyword>,
    /// It may have been meant to declare these, so their uses get no further errors.
    pub names: Vec<Name>,
    /// Whether a block follows it, in which anything may have been declared.
    pub has_block: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Block {
    /// From `{` to `}`.
    pub span: Span,
    pub statements: Vec<Statement>,
}

/// The statements of a block that may be absent.
pub(crate) fn body(block: &Option<Block>) -> &[Statement] {
    block.as_ref().map_or(&[], |block| &block.statements)
}

/// Calls `visit` with each of `statements`, and with each statement that their loops and branches hold.
pub(crate) fn each_statement<'t>(statements: &'t [Statement], visit: &mut impl FnMut(&'t Statement)) {
    for statement in statements {
        visit(statement);
        if statement.is_control() {
            statement.blocks().for_each(|block| each_statement(&block.statements, visit));
        }
    }
}

impl TransitionStatement {
    pub(crate) fn sides(&self) -> [&[Expression]; 3] {
        [&self.sources, &self.events, &self.targets]
    }
}

impl Statement {
    /// Whether it is a `for` or an `if`.
    #[inline]
    pub(crate) fn is_control(&self) -> bool {
        matches!(self.form, Form::For(_) | Form::If(_))
    }

    /// Its first block. Only an `if` has more than one.
    pub(crate) fn block(&self) -> Option<&Block> {
        match &self.form {
            Form::Check(check) => check.block.as_ref(),
            Form::Model(model) => model.block.as_ref(),
            Form::For(repeated) => Some(&repeated.block),
            Form::If(branches) => branches.first().map(|branch| &branch.block),
            _ => None,
        }
    }

    pub(crate) fn blocks(&self) -> impl Iterator<Item = &Block> {
        let branches = if let Form::If(branches) = &self.form { &branches[..] } else { &[] };
        self.block().into_iter().chain(branches.iter().skip(1).map(|branch| &branch.block))
    }
}

impl Tree {
    /// The statements that hold `offset`, outermost first.
    pub(crate) fn path_to(&self, offset: u32) -> Vec<&Statement> {
        let (mut path, mut level) = (Vec::new(), &self.statements[..]);
        loop {
            let found = level.get(level.partition_point(|statement| statement.span.end < offset));
            let Some(statement) = found.filter(|statement| statement.span.touches(offset)) else {
                return path;
            };
            path.push(statement);
            level = statement
                .blocks()
                .find(|block| block.span.touches(offset))
                .map_or(&[], |block| &block.statements);
        }
    }

    /// The `///` lines straight above the statement that starts at `offset`, without their slashes.
    pub(crate) fn documentation(&self, source: &str, offset: u32) -> Option<String> {
        let (mut lines, mut next) = (Vec::new(), offset as usize);
        for comment in
            self.comments[..self.comments.partition_point(|comment| comment.start < offset)].iter().rev()
        {
            let gap = source[comment.end as usize..next].trim_matches([' ', '\t']);
            let before = source[..comment.start as usize].trim_end_matches([' ', '\t', '\u{feff}']);
            let alone = before.is_empty() || before.ends_with(['\n', '\r']);
            match source[comment.range()].strip_prefix("///") {
                Some(line) if alone && matches!(gap, "\n" | "\r\n" | "\r") => lines.push(line.trim()),
                _ => break,
            }
            next = comment.start as usize;
        }
        lines.reverse();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }
}
