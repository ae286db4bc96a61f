//! Puts the body of a `let` in the place of its name.
//!
//! The body is evaluated anew at each use, with its arguments put in for its parameters. So an argument that is not
//! needed may be undefined, and a few `let`s can stand for an expression of exponential size, which the limit on
//! unrolling bounds.

use super::elaborator::{Elaborator, Frame, STEPS_TO_MAKE};
use super::evaluated::Evaluated;
use crate::budget::limits;
use crate::diagnostic::{Code, Diagnostic, Span, count};
use crate::network::{Condition, Piece, Term};
use crate::semantic::symbols::{LetId, Role};
use crate::semantic::values::ConstantValue;
use crate::syntax::{Expression, Form, LetStatement, Name, Shape, spell};

impl<'a> Elaborator<'a> {
    /// Calls `evaluate` on the body of the `let` that is used at `span`. `part` is the one that is named before a dot.
    pub(super) fn expand_let<T>(
        &mut self,
        id: LetId,
        part: Option<usize>,
        arguments: &'a [Expression],
        span: Span,
        evaluate: impl FnOnce(&mut Self, &'a Expression) -> Option<T>,
    ) -> Option<T> {
        let syntax = self.syntax_of_let(id).or_else(|| self.gap())?;
        if arguments.len() != syntax.parameters.len() {
            return if arguments.is_empty() { self.lacks_arguments(id, span) } else { self.gap() };
        }
        self.spend(STEPS_TO_MAKE, span)?;
        if self.frame.depth > limits::EXPRESSION_DEPTH {
            return self.too_deep(span);
        }
        let named = &self.values.lets[id.index()];
        let (name, file, has_owner) = (named.name.clone(), named.site.file, named.owner.is_some());
        if arguments.is_empty() {
            self.refuse_as_state(part, &name, "a named expression", span);
        }
        let viewpoint = part.or(self.frame.viewpoint);
        let mut inner = Frame {
            locals: if has_owner { self.arguments_of(viewpoint) } else { Vec::new() },
            viewpoint,
            depth: self.frame.depth,
            must_be_known: self.frame.must_be_known,
            instance: match file == self.home {
                true => self.frame.instance.clone(),
                false => Some((name, self.site_at_home(span))),
            },
            ..Frame::new(self.sources, file)
        };
        inner.parameters = inner.locals.len();
        for (&parameter, argument) in syntax.parameters.iter().zip(arguments) {
            match self.evaluate(argument)? {
                Evaluated::Known(value) => inner.locals.push((parameter, value)),
                varying => inner.varying.push((parameter, varying)),
            }
        }
        inner.subject = self.frame.subject.take();
        let outer = std::mem::replace(&mut self.frame, inner);
        self.refuse_ambiguous(&syntax.body);
        let result = evaluate(self, &syntax.body);
        self.frame.subject = std::mem::replace(&mut self.frame, outer).subject;
        result
    }

    /// A `let` where a truth value is needed. If it is another value, the error stands at this use and not in its body.
    pub(super) fn let_as_condition(
        &mut self,
        id: LetId,
        part: Option<usize>,
        arguments: &'a [Expression],
        span: Span,
    ) -> Option<Condition> {
        let evaluated = self.expand_let(id, part, arguments, span, |this, body| {
            // The resolver has taken such a name for a state unless it is a value, and a parameter may stand for one.
            let is_parameter = |name| matches!(this.role(name), Role::Local(_));
            match body.ungrouped().shape() {
                None if !body.ungrouped().name().is_some_and(is_parameter) => this.evaluate(body),
                None
                | Some(Shape::Indexed(..) | Shape::Member(..) | Shape::Conditional(..) | Shape::Call(..)) => {
                    this.condition(body).map(Evaluated::truth)
                }
                Some(_) => this.evaluate(body),
            }
        })?;
        self.as_condition(evaluated, span)
    }

    fn syntax_of_let(&self, id: LetId) -> Option<&'a LetStatement> {
        let (named, sources) = (&self.values.lets[id.index()], self.sources);
        let statement = sources[named.site.file.0 as usize].tree.path_to(named.site.span.start).pop()?;
        if let (Form::Let(syntax), false) = (&statement.form, named.is_cyclic) { Some(syntax) } else { None }
    }

    /// The parameters of the instance that is this part of the subject, or with none of the subject itself.
    fn arguments_of(&self, part: Option<usize>) -> Vec<(Name, ConstantValue)> {
        let Some(subject) = &self.frame.subject else {
            return self.frame.locals[..self.frame.parameters].to_vec();
        };
        match part {
            None => subject.model.arguments.clone(),
            Some(part) if subject.has_states => {
                self.model(subject.model.leaves[part].defined).arguments.clone()
            }
            Some(part) => subject.read_parts[part].arguments.clone(),
        }
    }

    fn lacks_arguments<T>(&mut self, id: LetId, span: Span) -> Option<T> {
        self.fail_with(Code::InvalidExpression, span, |this, site| {
            let named = &this.values.lets[id.index()];
            let message = format!(
                "`{}` takes {}, and has none here",
                spell(&named.name),
                count(named.parameters, "argument")
            );
            Diagnostic::new(Code::InvalidExpression, site, message).related(named.site, "it is defined here")
        })
    }

    fn too_deep<T>(&mut self, span: Span) -> Option<T> {
        let limit = limits::EXPRESSION_DEPTH;
        self.pass_limit(
            span,
            format!("with its `let`s written out, this nests deeper than the limit of {limit}"),
        )
    }

    /// Counts a copy of `term` for the text at `span`.
    pub(super) fn spend_on_term(&mut self, term: &Term, span: Span) -> Option<()> {
        let (mut size, mut deepest) = (0, 0);
        term.each_piece(1, &mut |_: Piece, depth| (size, deepest) = (size + 1, deepest.max(depth)));
        if deepest > limits::EXPRESSION_DEPTH {
            return self.too_deep(span);
        }
        self.spend(size * STEPS_TO_MAKE, span)
    }

    /// A copy of an argument of a `let`, which is named at `span`.
    pub(super) fn copied(&mut self, argument: Evaluated, span: Span) -> Option<Evaluated> {
        if let Evaluated::Varying { term, .. } = &argument {
            self.spend_on_term(term, span)?;
        }
        Some(argument)
    }
}
