//! A supervisor as `.des` text: its automaton, the system that it forms with the model, and the check on that system.

use super::moved_check::{block_for_system, without_checks};
use super::outcome::EnforceOutcome;
use super::read_back::{TextError, confirm_supervised, confirm_unchanged, read_check};
use crate::app::convert::whole_name;
use crate::automaton::{Automaton, StateSet};
use crate::budget::limits::RESULT_SIZE;
use crate::budget::{Meter, Stop};
use crate::diagnostic::{Code, printable, shorten};
use crate::enforce::Supervisor;
use crate::formats::des::free_name;
use crate::formats::{self, Format};
use crate::network::BuildError;
use crate::opacity::{Problem, SecretBehaviour, SecretConditions, StatePairs, guarded};
use crate::semantic::allowances::comment_for;
use crate::semantic::{Check, Program};
use crate::syntax::{self, Form, INDENT, quote, spell};

/// A check of a file, with the supervisor that was found for it.
pub(crate) struct Supervised<'a> {
    program: &'a Program,
    check: &'a Check,
    /// The check with its model built. One that holds as it is has not been built.
    problem: Option<&'a Problem>,
    supervisor: &'a Supervisor,
    /// Sentences to stand as comments above the supervisor.
    remarks: Vec<String>,
}

/// Statements for the top level of a file.
pub(crate) struct Addition {
    pub text: String,
    /// The name of the system in them.
    system: String,
}

impl<'a> Supervised<'a> {
    /// `supervisor` is the one that `outcome` has for `check`.
    pub(crate) fn new(
        program: &'a Program,
        check: &'a Check,
        outcome: &'a EnforceOutcome,
        supervisor: &'a Supervisor,
    ) -> Supervised<'a> {
        Supervised {
            program,
            check,
            problem: outcome.attempt.problem(),
            supervisor,
            remarks: outcome.remarks(),
        }
    }

    /// A whole file whose one check is on the supervised system. `is_as_written` says that nothing but the file's own
    /// text made the check what it is; then that text is kept where it can be. Otherwise the model is written anew:
    /// in its parts if the check holds as it is or has a secret value, and else as one automaton.
    pub(crate) fn file(&self, is_as_written: bool, meter: &Meter) -> Result<String, TextError> {
        let source = self.program.root();
        if is_as_written
            && !source.is_foreign
            && source.imports.is_empty()
            && self.check.loop_values.is_none()
        {
            let addition = self.addition()?;
            let text = format!("{}\n\n{}", without_checks(self.program), addition.text);
            let text = syntax::format(&text).unwrap_or(text);
            if self.verify(&text, &addition, meter).is_ok() {
                return Ok(text);
            }
        }
        let network = &self.check.query.network;
        let (models, addition) = match self.problem {
            _ if network.secret_value.is_some() => self.in_parts()?,
            Some(problem) => self.flat(problem)?,
            None if !network.is_flat() && self.check.query.secrets == SecretConditions::States => {
                self.in_parts()?
            }
            None => self.flat(&self.check.query.build(meter).map_err(BuildError::stop)?)?,
        };
        let text = format!("{models}\n{}", addition.text);
        self.verify(&text, &addition, meter).map(|()| text)
    }

    /// What to add to the check's own file. The check must not stand in a loop.
    pub(crate) fn addition(&self) -> Result<Addition, TextError> {
        let (source, model) = (self.program.root(), self.program.model(self.check.model));
        let statement = self.check.statement.and_then(|span| source.tree.path_to(span.start).last().copied());
        let written = statement.and_then(|statement| match &statement.form {
            Form::Check(written) => Some(written),
            _ => None,
        });
        let reference = match written.and_then(|written| written.model.as_ref()) {
            Some(expression) => source.text[expression.span().range()].to_owned(),
            None => spell(&model.name).into_owned(),
        };
        let block = written.and_then(|written| written.block.as_ref());
        let block = block_for_system(self.program, self.check, block, &reference);

        // Parts must agree on how an event looks. The check's block then changes the view of the whole system.
        let mut automaton = self.supervisor.automaton().clone();
        for event in automaton.events() {
            let own = model.network.alphabet.find(automaton.event_name(event));
            automaton.alphabet.set_look(event, own.and_then(|own| model.network.alphabet.look(own)));
        }
        self.statements(automaton, &reference, &block, &|name| {
            self.program.models.iter().any(|model| model.name == name)
        })
    }

    /// The model in its parts, with the secret and the view of the check; and what is added to it.
    fn in_parts(&self) -> Result<(String, Addition), TextError> {
        let network = self.program.as_written(self.check.model, &self.check.query.network);
        let text = formats::write_extended(Format::Des, &network).map_err(TextError::Unwritable)?.text;
        let whole = whole_name(&network);
        let taken = |name: &str| name == whole || network.parts.iter().any(|part| part.name == name);
        // A system does not take over the secret value of a part.
        let block = formats::secret_value_statement(&network)
            .map(|secret| format!("{{ {secret} }}"))
            .unwrap_or_default();
        Ok((text, self.statements(self.supervisor.automaton().clone(), &spell(&whole), &block, &taken)?))
    }

    /// The model as one automaton, with the specifications of its check; and what is added to them.
    fn flat(&self, problem: &Problem) -> Result<(String, Addition), TextError> {
        let model = &problem.automaton;
        let (reference, mut names, mut text) =
            (spell(&model.name), vec![model.name.clone()], des_text(model)?);
        let lists = match &problem.secret {
            SecretBehaviour::States => [None, None],
            SecretBehaviour::Values(_) => return Err(Stop::Fault.into()),
            SecretBehaviour::Pairs { secret, nonsecret } => {
                [Some(secret), nonsecret.as_ref()].map(|pairs| Some(pair_conditions(model, pairs?)))
            }
            SecretBehaviour::Strings { secret, nonsecret } => {
                let mut add = |spec: &Automaton| -> Result<String, TextError> {
                    let mut spec = spec.clone();
                    spec.name = free_name(&spec.name, |name| names.iter().any(|taken| taken == name));
                    text += &format!("\n{}", des_text(&spec)?);
                    names.push(spec.name.clone());
                    Ok(spell(&spec.name).into_owned())
                };
                let mut add_all =
                    |specs: &Vec<Automaton>| specs.iter().map(&mut add).collect::<Result<Vec<_>, _>>();
                [Some(add_all(secret)?), nonsecret.as_ref().map(add_all).transpose()?]
            }
        };
        let lists = ["secret", "nonsecret"].into_iter().zip(lists);
        let lines: String = lists
            .filter_map(|(keyword, items)| Some(format!("{keyword} {}\n", items?.join(",\n"))))
            .collect();
        let block = if lines.is_empty() { lines } else { format!("{{\n{lines}}}") };
        let taken = |name: &str| names.iter().any(|taken| taken == name);
        Ok((text, self.statements(self.supervisor.automaton().clone(), &reference, &block, &taken)?))
    }

    /// `supervisor`, its system with the model that is written `reference`, and the check on that with `block`.
    fn statements(
        &self,
        mut supervisor: Automaton,
        reference: &str,
        block: &str,
        taken: &dyn Fn(&str) -> bool,
    ) -> Result<Addition, TextError> {
        let model = &self.program.model(self.program.model(self.check.model).origin).name;
        supervisor.name = free_name(&format!("{model}Supervisor"), taken);
        let system = free_name(&format!("Supervised{model}"), |name| taken(name) || name == supervisor.name);

        let origin = format!("{} of {}", self.check.title(), syntax::show(&self.check.query.network.name));
        let mut text = format!("// Made by `desc enforce --by disabling` from {}.\n", shorten(&origin, 200));
        text.extend(self.remarks.iter().map(|remark| format!("// {}\n", printable(remark))));
        // An event that is declared and has no transition is always disabled. It must not be tidied away as unused.
        let has_unused = !supervisor.unused_events().is_empty();
        for line in des_text(&supervisor)?.lines() {
            let keyword = line.strip_prefix(INDENT).and_then(|rest| rest.split(' ').next());
            if has_unused && matches!(keyword, Some("observable" | "observe" | "unobservable")) {
                text += &format!(
                    "{INDENT}{} An event with no transition is always disabled.\n",
                    comment_for(Code::UnusedEvent)
                );
            }
            text += &format!("{line}\n");
        }
        let label = self.check.label.as_ref().map(|label| format!(" {}", quote(label))).unwrap_or_default();
        text += &format!("\nsystem {} = {reference} || {}\n", spell(&system), spell(&supervisor.name));
        text += &format!("\ncheck {}{label} of {} {block}\n", self.check.query.notion, spell(&system));
        Ok(Addition { text: syntax::format(&text).unwrap_or(text), system })
    }

    /// Reads `text`, which has `addition` in it, in place of the check's file, and checks the supervised system.
    pub(crate) fn verify(&self, text: &str, addition: &Addition, meter: &Meter) -> Result<(), TextError> {
        let read = read_check(self.program, text, &addition.system)?;
        guarded(|| match self.problem {
            Some(problem) => confirm_supervised(&read, problem, self.supervisor, meter),
            None => confirm_unchanged(&read, &self.check.query, meter),
        })
        .map_err(TextError::Stopped)
    }
}

fn des_text(automaton: &Automaton) -> Result<String, TextError> {
    if automaton.transition_count().max(automaton.state_count()) > RESULT_SIZE {
        let name = syntax::show(&automaton.name);
        return Err(TextError::Unwritable(format!("`{name}` is too large for one automaton")));
    }
    Format::Des
        .write(automaton)
        .map(|written| written.text)
        .map_err(|error| TextError::Unwritable(error.to_string()))
}

/// The pairs as conditions on a system that has `model` as a part.
fn pair_conditions(model: &Automaton, pairs: &StatePairs) -> Vec<String> {
    let any_of = |states: &StateSet| {
        let each =
            states.iter().map(|state| format!("{}.{}", spell(&model.name), spell(&model.state_name(state))));
        (!states.is_empty()).then(|| each.collect::<Vec<_>>().join(" | "))
    };
    let initial = model.initial_set();
    let written = |(from, to): &(StateSet, StateSet)| {
        Some(format!("({}, {})", any_of(&from.intersection(&initial))?, any_of(to)?))
    };
    pairs.iter().filter_map(written).collect()
}
