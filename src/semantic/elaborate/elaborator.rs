//! The state of the unrolling, its limit, and how it reports errors.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::evaluated::Evaluated;
use super::subject::{StateRead, Subject};
use crate::budget::{Monitor, limits};
use crate::diagnostic::{
    Code, Diagnostic, Diagnostics, FileId, Location, Severity, Span, shorten, thousands,
};
use crate::network::{Array, Term};
use crate::semantic::model::Model;
use crate::semantic::program::{Program, Unrolled};
use crate::semantic::source::Source;
use crate::semantic::symbols::{ModelId, Role};
use crate::semantic::values::{ConstantValue, Values};
use crate::syntax::{Name, show, spell};

/// The steps that one name, term or part counts for.
pub(super) const STEPS_TO_MAKE: u64 = 8;

/// A method that gives `None` has left a *gap*: an error has been reported, now or earlier, and the caller goes
/// on without the result and reports nothing more about it.
pub(in crate::semantic) struct Elaborator<'a> {
    pub(super) sources: &'a [Source],
    pub(super) models: &'a mut Vec<Model>,
    pub(super) values: &'a mut Values,
    pub(super) unrolled: &'a mut Unrolled,
    pub(super) diagnostics: &'a mut Diagnostics,
    /// The file that is being loaded, in which all diagnostics must stand.
    pub(super) home: FileId,
    pub(super) frame: Frame<'a>,
    pub(super) tally: Tally,
    /// The states of other parts that transitions read, until those parts are built and can be asked for them.
    pub(super) state_reads: Vec<StateRead>,
    /// Each table that a variable has indexed, with its array. They are known by the address of the entries.
    pub(super) arrays: HashMap<usize, (ConstantValue, Arc<Array<Term>>)>,
    /// Names of the home file that have turned out to be states, and not the values that the resolver took them for.
    pub(super) corrected_roles: HashMap<Span, Role>,
    /// Cancelling this ends the unrolling, with an error.
    pub(in crate::semantic) monitor: Monitor,
}

/// The text that is being unrolled, and the values that its names have.
pub(super) struct Frame<'a> {
    pub file: FileId,
    pub source: &'a Source,
    /// The parameters, and then the loop variables from the outermost in.
    pub locals: Vec<(Name, ConstantValue)>,
    pub parameters: usize,
    /// The parameters of a `let` whose values depend on the state.
    pub varying: Vec<(Name, Evaluated)>,
    /// The part whose states and variables need no dot, in a `let` that was named after one.
    pub viewpoint: Option<usize>,
    /// How deep the expressions nest that are being evaluated, through all `let`s.
    pub depth: usize,
    /// The name of the instance that is being made, and the last place in the home file that asked for it.
    pub instance: Option<(String, Location)>,
    /// The model whose states and variables a condition can name.
    pub subject: Option<Box<Subject>>,
    /// Whether the expression at hand must be known when the file is read.
    pub must_be_known: bool,
}

/// What has gone wrong so far, and how much more may be done.
pub(super) struct Tally {
    /// A slip in a loop or a template is met many times, and reported once.
    reported: HashSet<(Code, Location)>,
    /// These count each time, so that every instance knows whether it has any.
    pub errors: usize,
    pub gaps: usize,
    pub transitions: usize,
    pub most_steps: u64,
    /// Whether a limit has been passed. Nothing more is unrolled or reported then.
    pub is_past_limit: bool,
    /// Whether the expression at hand is not needed, so that it can have no error.
    pub is_muted: bool,
}

impl Tally {
    pub(super) fn new(most_steps: u64) -> Tally {
        Tally {
            reported: HashSet::new(),
            errors: 0,
            gaps: 0,
            transitions: 0,
            most_steps,
            is_past_limit: false,
            is_muted: false,
        }
    }
}

impl<'a> Frame<'a> {
    pub(super) fn new(sources: &'a [Source], file: FileId) -> Frame<'a> {
        let source = &sources[file.0 as usize];
        Frame {
            file,
            source,
            locals: Vec::new(),
            parameters: 0,
            varying: Vec::new(),
            viewpoint: None,
            depth: 0,
            instance: None,
            subject: None,
            must_be_known: false,
        }
    }
}

impl<'a> Elaborator<'a> {
    pub(in crate::semantic) fn new(
        program: &'a mut Program,
        file: FileId,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        let Program { sources, models, values, unrolled, .. } = program;
        let (frame, tally) = (Frame::new(sources, file), Tally::new(limits::UNROLLING_STEPS));
        Elaborator {
            sources,
            models,
            values,
            unrolled,
            diagnostics,
            home: file,
            frame,
            tally,
            state_reads: Vec::new(),
            arrays: HashMap::new(),
            corrected_roles: HashMap::new(),
            monitor: Monitor::default(),
        }
    }

    pub(in crate::semantic) fn corrected_roles(self) -> HashMap<Span, Role> {
        self.corrected_roles
    }

    #[inline]
    pub(super) fn text(&self, name: Name) -> Cow<'a, str> {
        name.text(&self.frame.source.text)
    }

    /// The text of a span on one line, for a message.
    pub(super) fn written(&self, span: Span) -> String {
        let words: Vec<&str> = self.frame.source.text[span.range()].split_whitespace().take(40).collect();
        shorten(&words.join(" "), 80).into_owned()
    }

    #[inline]
    pub(super) fn role(&self, name: Name) -> Role {
        self.frame.source.symbols.role(name)
    }

    pub(super) fn site(&self, span: Span) -> Location {
        self.frame.file.at(span)
    }

    /// The place in the home file that stands for `span`: the span itself, or what asked for the text that has it.
    pub(super) fn site_at_home(&self, span: Span) -> Location {
        let request = self.frame.instance.as_ref().filter(|_| self.frame.file != self.home);
        request.map_or(self.site(span), |request| request.1)
    }

    pub(super) fn model(&self, id: ModelId) -> &Model {
        &self.models[id.index()]
    }

    /// Leaves a gap because of an error that is already reported.
    pub(super) fn gap<T>(&mut self) -> Option<T> {
        self.tally.gaps += 1;
        None
    }

    /// Reports an error, and leaves a gap.
    #[cold]
    pub(super) fn fail<T>(&mut self, code: Code, span: Span, message: impl Into<String>) -> Option<T> {
        self.fail_with(code, span, |_, site| Diagnostic::new(code, site, message))
    }

    #[cold]
    pub(super) fn fail_with<T>(
        &mut self,
        code: Code,
        span: Span,
        make: impl FnOnce(&Self, Location) -> Diagnostic,
    ) -> Option<T> {
        self.report(code, span, make);
        self.gap()
    }

    /// Reports what `make` gives for the place of `span`, with the instance and the loop values at hand.
    pub(super) fn report(
        &mut self,
        code: Code,
        span: Span,
        make: impl FnOnce(&Self, Location) -> Diagnostic,
    ) {
        self.report_at(code, self.site(span), make);
    }

    /// Like [`Elaborator::report`], for a place that may be in another text than the one at hand.
    pub(super) fn report_at(
        &mut self,
        code: Code,
        site: Location,
        make: impl FnOnce(&Self, Location) -> Diagnostic,
    ) {
        if self.tally.is_muted {
            return;
        }
        self.tally.errors += usize::from(code.severity() == Severity::Error);
        if !self.tally.is_past_limit && self.tally.reported.insert((code, site)) {
            let diagnostic =
                self.diagnostics.has_room(code.severity()).then(|| self.in_context(make(self, site)));
            self.diagnostics.add_if_made(diagnostic);
        }
    }

    /// Runs `work` on an expression that is not needed. The model still mentions what that names, and nothing in it is an
    /// error.
    pub(super) fn muted(&mut self, work: impl FnOnce(&mut Self)) {
        let (gaps, was_muted) = (self.tally.gaps, std::mem::replace(&mut self.tally.is_muted, true));
        work(self);
        self.tally.is_muted = was_muted;
        if !self.tally.is_past_limit {
            self.tally.gaps = gaps;
        }
    }

    /// Reports that a name stands in two places that exclude each other. The error is at the later one.
    pub(super) fn conflict(&mut self, code: Code, message: String, mut sites: [Location; 2]) {
        if sites[0].file == sites[1].file {
            sites.sort();
        }
        self.report(code, sites[1].span, |_, site| {
            Diagnostic::new(code, site, message).related(sites[0], "it is also listed here")
        });
    }

    /// The variables of the loops that are being unrolled, each with its value.
    pub(super) fn loop_variables(&self) -> impl Iterator<Item = (String, ConstantValue)> {
        let locals = self.frame.locals[self.frame.parameters..].iter();
        locals.map(|(name, value)| (self.text(*name).into_owned(), value.clone()))
    }

    /// The loop variables with their values, as in `i = 2, room = lab`, if there are any.
    pub(super) fn loop_values(&self) -> Option<String> {
        let each = |(name, value): (String, ConstantValue)| {
            format!("{} = {}", spell(&name), self.values.text(&value))
        };
        let values: Vec<String> = self.loop_variables().map(each).collect();
        (!values.is_empty()).then(|| values.join(", "))
    }

    fn in_context(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        let instance = self.frame.instance.as_ref().map(|instance| format!("`{}`", show(&instance.0)));
        let instance =
            instance.filter(|name| !diagnostic.message.contains(name)).map(|name| format!("in {name}"));
        let context: Vec<String> =
            instance.into_iter().chain(self.loop_values().map(|values| format!("where {values}"))).collect();
        if !context.is_empty() {
            diagnostic.message += &format!(" ({})", context.join(", "));
        }
        if let Some((_, request)) =
            self.frame.instance.as_ref().filter(|_| diagnostic.location.file != self.home)
        {
            let in_template = std::mem::replace(&mut diagnostic.location, *request);
            diagnostic.related.insert(0, (in_template, "here, in the template".into()));
            diagnostic.fixes.clear();
        }
        diagnostic
    }

    /// Counts `steps` of work for the text at `span`, unless that passes the limit.
    #[inline]
    pub(super) fn spend(&mut self, steps: u64, span: Span) -> Option<()> {
        self.afford(steps, span)?;
        self.unrolled.steps += steps;
        Some(())
    }

    /// Refuses at once what is known to take more steps than are left.
    #[inline]
    pub(super) fn afford(&mut self, steps: u64, span: Span) -> Option<()> {
        if self.tally.is_past_limit || self.unrolled.steps.saturating_add(steps) > self.tally.most_steps {
            let limit = thousands(limits::UNROLLING_STEPS);
            return self
                .pass_limit(span, format!("unrolling this takes the file past the limit of {limit} steps"));
        }
        if self.monitor.is_cancelled() {
            return self.pass_limit(span, "reading the file was cancelled".into());
        }
        Some(())
    }

    #[cold]
    pub(super) fn pass_limit<T>(&mut self, span: Span, message: String) -> Option<T> {
        self.tally.is_muted = false;
        self.fail::<T>(Code::LimitExceeded, span, message);
        self.tally.is_past_limit = true;
        None
    }
}
