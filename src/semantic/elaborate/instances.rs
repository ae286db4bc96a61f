//! Makes the instances of templates, and tries out a template that has none.

use super::elaborator::{Elaborator, Frame, STEPS_TO_MAKE, Tally};
use crate::budget::limits;
use crate::diagnostic::{Code, Diagnostic, Diagnostics, Span, count};
use crate::semantic::model::Model;
use crate::semantic::symbols::ModelId;
use crate::semantic::values::{ConstantValue, set_text};
use crate::syntax::{self, Expression, Form, show, spell};

/// The work that one sample of a template may take: a few milliseconds.
const SAMPLE_STEPS: u64 = 200_000;

impl<'a> Elaborator<'a> {
    /// The text of a model, unless it comes from another tool or is a part of itself.
    pub(super) fn syntax_of(&self, id: ModelId) -> Option<&'a syntax::ModelStatement> {
        let (model, sources) = (self.model(id), self.sources);
        let statement = &sources[model.site.file.0 as usize].tree.statements[model.definition.statement?];
        if let Form::Model(syntax) = &statement.form { Some(syntax) } else { None }
    }

    pub(super) fn build(&mut self, id: ModelId, syntax: &'a syntax::ModelStatement) {
        match syntax.parts {
            Some(_) => _ = self.system(id, syntax),
            None => self.automaton(id, syntax),
        }
    }

    /// As in `Desk(1, 2)`.
    pub(super) fn instance_name(&self, template: &str, arguments: &[ConstantValue]) -> String {
        let arguments: Vec<String> = arguments.iter().map(|argument| self.values.text(argument)).collect();
        if arguments.is_empty() {
            template.to_owned()
        } else {
            format!("{template}({})", arguments.join(", "))
        }
    }

    /// The models that `A` or `A(x, S)` stands for. A set as an argument gives an instance for each member.
    pub(in crate::semantic) fn instances(&mut self, expression: &'a Expression) -> Option<Vec<ModelId>> {
        let ((name, arguments), span) = (expression.as_instance()?, expression.span());
        let id = self.frame.source.symbols.model(name).or_else(|| self.gap())?;
        self.require_arguments(id, arguments.len(), span)?;
        let mut found = Vec::new();
        for values in self.combinations(arguments, limits::PARTS as u64, "instances", span)? {
            let model = match arguments {
                [] => id,
                _ => self.with_arguments(id, &values, arguments, span, |this, syntax| {
                    this.bound_instance(id, syntax)
                })?,
            };
            found.push(Some(model).filter(|&model| self.model(model).is_built).or_else(|| self.gap())?);
        }
        Some(found)
    }

    /// Refuses the text at `span` unless the model `id` takes the `given` number of arguments.
    pub(super) fn require_arguments(&mut self, id: ModelId, given: usize, span: Span) -> Option<()> {
        let parameters = self.model(id).definition.parameters;
        if given == parameters {
            return Some(());
        }
        self.fail_with(Code::InvalidInstance, span, |this, site| {
            let message = match (spell(&this.model(id).name), parameters) {
                (name, 0) => format!("`{name}` is no template, so it takes no arguments"),
                (name, _) => {
                    format!(
                        "the template `{name}` takes {}, and has {given} here",
                        count(parameters, "argument")
                    )
                }
            };
            Diagnostic::new(Code::InvalidInstance, site, message)
                .related(this.model(id).site, "it is defined here")
        })
    }

    /// Runs `work` on the text of `template`, with these values of the `arguments` for its parameters. They are written
    /// at `span`.
    pub(super) fn with_arguments<T>(
        &mut self,
        template: ModelId,
        values: &[ConstantValue],
        arguments: &[Expression],
        span: Span,
        work: impl FnOnce(&mut Self, &'a syntax::ModelStatement) -> Option<T>,
    ) -> Option<T> {
        let name = self.instance_name(&self.model(template).name, values);
        let mut outside = None;
        let made = self.within_template(template, span, |this, syntax| {
            for (at, (parameter, value)) in syntax.parameters.iter().zip(values).enumerate() {
                let set = this.set(&parameter.set)?;
                if !value.is_in(&set) {
                    outside = Some((at, set, this.site(parameter.name.span), this.text(parameter.name)));
                    return None;
                }
                this.bind_parameter(parameter.name, value.clone());
            }
            this.frame.instance.iter_mut().for_each(|instance| instance.0.clone_from(&name));
            work(this, syntax)
        });
        let Some((at, set, declared, parameter)) = outside else { return made };
        self.fail_with(Code::InvalidInstance, arguments[at].span(), |this, site| {
            let (value, set) = (this.values.text(&values[at]), set_text(&set));
            Diagnostic::new(
                Code::InvalidInstance,
                site,
                format!(
                    "there is no `{}`: {value} is not in {set}, the set of `{}`",
                    show(&name),
                    spell(&parameter)
                ),
            )
            .related(declared, "the parameter is declared here")
        })
    }

    /// Runs `work` on the text of `template`, in a frame of its own. The text at `span` asks for that.
    fn within_template<T>(
        &mut self,
        template: ModelId,
        span: Span,
        work: impl FnOnce(&mut Self, &'a syntax::ModelStatement) -> Option<T>,
    ) -> Option<T> {
        let syntax = self.syntax_of(template).or_else(|| self.gap())?;
        self.spend(32 * STEPS_TO_MAKE, span)?;
        let instance = Some((self.model(template).name.clone(), self.site_at_home(span)));
        let inner = Frame { instance, ..Frame::new(self.sources, self.model(template).site.file) };
        let outer = std::mem::replace(&mut self.frame, inner);
        let result = work(self, syntax);
        self.frame = outer;
        result
    }

    fn bind_parameter(&mut self, name: syntax::Name, value: ConstantValue) {
        self.frame.locals.push((name, value));
        self.frame.parameters += 1;
    }

    /// The instance for the parameters of the frame, which is made if it is new.
    fn bound_instance(&mut self, template: ModelId, syntax: &'a syntax::ModelStatement) -> Option<ModelId> {
        let values: Vec<ConstantValue> = self.frame.locals.iter().map(|local| local.1.clone()).collect();
        let key = (template, values.iter().filter_map(ConstantValue::number).collect());
        if let Some(&known) = self.unrolled.instances.get(&key) {
            return Some(known);
        }
        let (id, origin) = (ModelId::new(self.models.len()), self.model(template));
        let name = self.instance_name(&origin.name, &values);
        self.models.push(Model {
            origin: template,
            arguments: self.frame.locals.clone(),
            ..Model::declared(id, &name, origin.site, origin.span, syntax.parts.is_some())
        });
        self.models[template.index()].definition.instances.push(id);
        self.unrolled.instances.insert(key, id);
        self.frame.instance.iter_mut().for_each(|instance| instance.0.clone_from(&name));
        self.build(id, syntax);
        Some(id)
    }

    /// Looks for errors in a template that has no instance. It makes samples for the first, the second, a middle
    /// and the last value of the parameters, and reports an error only if all samples have it. So a division by
    /// a parameter that may be 0 is left for the day when somebody asks for that instance.
    pub(super) fn try_out(&mut self, template: ModelId) {
        let picks: [fn(u64) -> u64; 4] =
            [|_| 0, |count| 1.min(count - 1), |count| count / 2, |count| count - 1];
        let (mut common, mut samples, mut has_others) = (None::<Vec<Diagnostic>>, Vec::new(), false);
        for pick in picks {
            let Some((sample, errors)) = self.sample(template, pick, &mut has_others) else { continue };
            let is_shared = |error: &Diagnostic| {
                errors.iter().any(|other| (other.code, other.location) == (error.code, error.location))
            };
            common.get_or_insert_with(|| errors.clone()).retain(is_shared);
            samples.extend(
                sample.filter(|&new| samples.iter().all(|&old| self.model(old).name != self.model(new).name)),
            );
        }
        // One sample of many says nothing of the others.
        if samples.len() != 1 || !has_others {
            for error in common.into_iter().flatten().filter(Diagnostic::is_error) {
                self.report(error.code, error.location.span, |_, _| error);
            }
        }
        self.models[template.index()].definition.samples = samples;
    }

    /// One sample, if its parameters have values, and its diagnostics. It is `None` if that takes too long.
    /// Nothing that it makes counts as an instance that the file uses.
    fn sample(
        &mut self,
        template: ModelId,
        pick: fn(u64) -> u64,
        has_others: &mut bool,
    ) -> Option<(Option<ModelId>, Vec<Diagnostic>)> {
        let (steps, first_new) = (self.unrolled.steps, self.models.len());
        let tally = std::mem::replace(&mut self.tally, Tally::new(steps + SAMPLE_STEPS));
        let (diagnostics, instances) =
            (std::mem::take(self.diagnostics), std::mem::take(&mut self.unrolled.instances));
        let state_reads = std::mem::take(&mut self.state_reads);
        let sample = self.within_template(template, self.model(template).site.span, |this, syntax| {
            for parameter in &syntax.parameters {
                let set = this.set(&parameter.set).filter(|set| !set.is_empty())?;
                *has_others |= set.len() > 1;
                this.bind_parameter(parameter.name, ConstantValue::member(&set, pick(set.len())));
            }
            this.bound_instance(template, syntax)
        });
        self.look_for_read_states();
        self.state_reads = state_reads;
        for made in (first_new..self.models.len()).rev() {
            let origin = self.models[made].origin;
            self.models[origin.index()].definition.instances.pop();
        }
        (self.unrolled.steps, self.unrolled.instances) = (steps, instances);
        let errors: Diagnostics = std::mem::replace(self.diagnostics, diagnostics);
        let is_finished = !std::mem::replace(&mut self.tally, tally).is_past_limit;
        is_finished.then(|| (sample, errors.finish()))
    }
}
