//! Unrolls `for` and `if`.

use super::elaborator::Elaborator;
use crate::budget::limits;
use crate::diagnostic::{Code, Span};
use crate::semantic::symbols::Role;
use crate::syntax::{Binder, Form, Loops, Statement};

impl<'a> Elaborator<'a> {
    /// Calls `visit` with each statement of a `wanted` form, once for each turn of the loops round it, and only
    /// in the branches that are taken. A loop that holds no such statement is not run.
    pub(super) fn unroll(
        &mut self,
        statements: &'a [Statement],
        wanted: fn(&Form) -> bool,
        visit: &mut dyn FnMut(&mut Self, &'a Statement),
    ) {
        for statement in statements {
            match &statement.form {
                form if wanted(form) => visit(self, statement),
                _ if !statement.is_control() || !holds(statement, wanted) => {}
                Form::For(repeated) => {
                    _ = self.repeat(&repeated.loops, &mut |this| {
                        if repeated
                            .loops
                            .filter
                            .as_ref()
                            .is_none_or(|filter| this.decided(filter) == Some(true))
                        {
                            this.unrolled.steps += repeated.block.statements.len() as u64;
                            this.unroll(&repeated.block.statements, wanted, visit);
                        }
                    })
                }
                Form::If(branches) => {
                    for branch in branches {
                        match branch
                            .condition
                            .as_ref()
                            .map_or(Some(true), |condition| self.decided(condition))
                        {
                            Some(false) => continue,
                            Some(true) => self.unroll(&branch.block.statements, wanted, visit),
                            None => {}
                        }
                        break;
                    }
                }
                _ => {}
            }
        }
    }

    /// Calls `visit` once for each way to give the loop variables their values, the last fastest. The filter is
    /// for the caller to apply. It is `None` if any turn left a gap.
    pub(super) fn repeat(&mut self, loops: &'a Loops, visit: &mut dyn FnMut(&mut Self)) -> Option<()> {
        let gaps = self.tally.gaps;
        if self.frame.locals.len() + loops.binders.len() > limits::NESTING {
            return self.gap();
        }
        self.afford_turns(loops)?;
        self.bind_each(&loops.binders, loops.span, visit);
        (self.tally.gaps == gaps).then_some(())
    }

    /// Where no set depends on another variable of the same loop, the number of turns is known at once.
    fn afford_turns(&mut self, loops: &'a Loops) -> Option<()> {
        let is_own = |role| matches!(role, Role::Local(declared) if loops.span.touches(declared));
        let depends = |binder: &Binder| {
            self.frame.source.symbols.within(binder.set.span()).iter().any(|name| is_own(name.role))
        };
        if loops.binders.len() == 1 || loops.binders.iter().any(depends) {
            return Some(());
        }
        let mut turns = 1u64;
        for binder in &loops.binders {
            turns = turns.saturating_mul(if turns > 0 { self.any_set(&binder.set)?.count() } else { 0 });
        }
        self.afford(turns, loops.span)
    }

    fn bind_each(
        &mut self,
        binders: &'a [Binder],
        span: Span,
        visit: &mut dyn FnMut(&mut Self),
    ) -> Option<()> {
        let Some((binder, rest)) = binders.split_first() else {
            visit(self);
            return Some(());
        };
        let (set, outer) = (self.any_set(&binder.set)?, self.frame.locals.len());
        self.afford(set.count(), span)?;
        for member in (0..set.count()).map(|position| set.nth(position)) {
            self.spend(1, span)?;
            match &binder.names[..] {
                &[name] => self.frame.locals.push((name, member)),
                names if names.len() == member.items().len() => {
                    self.frame.locals.extend(names.iter().copied().zip(member.items().iter().cloned()))
                }
                names => {
                    let message = format!(
                        "this takes apart tuples of {} values, and `{}` has the member {}",
                        names.len(),
                        self.written(binder.set.span()),
                        self.values.text(&member)
                    );
                    return self.fail(
                        Code::InvalidExpression,
                        names[0].span.to(names[names.len() - 1].span),
                        message,
                    );
                }
            }
            self.bind_each(rest, span, visit);
            self.frame.locals.truncate(outer);
        }
        Some(())
    }
}

/// Whether a `for` or an `if` holds a statement of a `wanted` form.
fn holds(control: &Statement, wanted: fn(&Form) -> bool) -> bool {
    let mut inside = control.blocks().flat_map(|block| &block.statements);
    inside.any(|statement| wanted(&statement.form) || (statement.is_control() && holds(statement, wanted)))
}
