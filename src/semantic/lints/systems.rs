//! Lints on how the parts of a system fit together. Each takes time linear in the events of all parts.

use std::collections::{HashMap, HashSet};

use super::spelling::Suspects;
use crate::automaton::Alphabet;
use crate::diagnostic::{Code, Diagnostic, Diagnostics, FileId, Fix, Location};
use crate::network::Owner;
use crate::semantic::model::{Model, Operand};
use crate::semantic::program::Program;
use crate::syntax::{show, spell};

pub(super) fn lint_all(program: &Program, diagnostics: &mut Diagnostics) {
    // A part that two systems use is reported once.
    let mut reported = HashSet::new();
    for system in program
        .root()
        .definitions()
        .flat_map(|id| program.built_from(id))
        .map(|&id| program.model(id))
        .filter(|model| model.operands.len() > 1)
    {
        let parts = Parts::of(program, system);
        let slips = parts.misspelt_events();
        let isolated = parts.isolated(&slips.iter().flat_map(|slip| slip.0).collect());
        let warnings = slips.into_iter().map(|slip| slip.1).chain(parts.repeated()).chain(isolated);
        for warning in warnings.filter(|warning| reported.insert((warning.code, warning.location))) {
            diagnostics.push(warning);
        }
    }
}

/// The operands of one system.
struct Parts<'p> {
    program: &'p Program,
    system: &'p Model,
    /// For each event of the system, the numbers of the operands that have it.
    owners: Vec<Vec<usize>>,
}

impl<'p> Parts<'p> {
    fn of(program: &'p Program, system: &'p Model) -> Parts<'p> {
        let mut owners = vec![Vec::new(); system.network.alphabet.len()];
        for (at, operand) in system.operands.iter().enumerate() {
            let names = program.model(operand.model).network.alphabet.names().iter();
            names
                .filter_map(|name| system.network.alphabet.find(name))
                .for_each(|event| owners[event.index()].push(at));
        }
        Parts { program, system, owners }
    }

    fn model(&self, operand: usize) -> &'p Model {
        self.program.model(self.system.operands[operand].model)
    }

    fn alphabet(&self) -> &'p Alphabet {
        &self.system.network.alphabet
    }

    fn site(&self, operand: usize) -> Location {
        FileId::ROOT.at(self.system.operands[operand].span)
    }

    /// Where an operand declares the event of this name.
    fn declaration(&self, operand: usize, name: &str) -> Option<Location> {
        let mut located = self.model(operand).leaves.iter().filter_map(|leaf| self.program.located(leaf));
        located.find_map(|(located, file)| Some(file.at(located.event_named(name)?)))
    }

    /// Each warning comes with the two operands that were likely meant to move together.
    fn misspelt_events(&self) -> Vec<([usize; 2], Diagnostic)> {
        let (names, mut suspects) = (self.alphabet().names(), Suspects::default());
        for (event, name) in names.iter().enumerate().filter(|(event, _)| self.owners[*event].len() == 1) {
            suspects.add(event, name);
        }
        let mut found = Vec::new();
        for (event, meant) in names.iter().enumerate().filter(|_| !suspects.is_empty()) {
            let others = &self.owners[event];
            for slip in suspects.slips_of(meant) {
                let (name, part) = (names.get(slip as u32), self.owners[slip][0]);
                // A part that has both events knows that they are two. Where each is in one part, either may be
                // the slip, and the part that was written later is the likelier.
                if others.binary_search(&part).is_err() && (others.len() > 1 || others[0] < part) {
                    found.push(([part, others[0]], self.misspelt_event((part, name), (others[0], meant))));
                }
                if found.len() > crate::budget::limits::DIAGNOSTICS {
                    return found;
                }
            }
        }
        found
    }

    fn misspelt_event(&self, (part, name): (usize, &str), (other, meant): (usize, &str)) -> Diagnostic {
        let message = format!(
            "no other part of `{}` has the event `{}` of `{}`, but `{}` has `{}`",
            show(&self.system.name),
            show(name),
            show(&self.model(part).name),
            show(&self.model(other).name),
            show(meant)
        );
        let declared = self.declaration(part, name);
        let mut warning = match declared.filter(|site| site.file == FileId::ROOT) {
            Some(site) => Diagnostic::new(Code::MisspeltEvent, site, message)
                .fix(Fix::RenameEvent(new_name(name, meant))),
            None => Diagnostic::new(Code::MisspeltEvent, self.site(part), message),
        };
        warning.related.extend(
            declared
                .filter(|&site| site != warning.location)
                .map(|site| (site, "it is declared here".into())),
        );
        warning
            .related
            .extend(self.declaration(other, meant).map(|site| (site, "this is another event".into())));
        warning.help(format!("did you mean `{}`?", show(meant)))
    }

    /// Whether an operand is written by itself, and not as one of a set of instances.
    fn stands_alone(&self, operand: usize) -> bool {
        let beside = [operand.checked_sub(1), Some(operand + 1)].into_iter().flatten();
        beside
            .filter_map(|at| self.system.operands.get(at))
            .all(|other| other.span != self.system.operands[operand].span)
    }

    /// Each operand with another one that it reads.
    fn dependent_pairs(&self) -> Vec<Vec<usize>> {
        let network = &self.system.network;
        let operands = 0..self.system.operands.len();
        let of_part: Vec<usize> =
            operands.flat_map(|at| std::iter::repeat_n(at, self.model(at).network.parts.len())).collect();
        let operand = |component: usize| match component.checked_sub(network.parts.len()) {
            None => of_part.get(component).copied(),
            Some(variable) => match network.variables[variable].owner {
                Owner::Part(part) => of_part.get(part).copied(),
                Owner::Shared(_) => None,
            },
        };
        let pairs = network.dependences().into_iter();
        pairs.filter_map(|(part, other)| Some(vec![operand(part)?, operand(other)?])).collect()
    }

    /// The operands that have an event, a look, a shared variable or a template in common with another, or of which one
    /// reads the other.
    fn linked(&self) -> HashSet<usize> {
        let mut by_look = vec![Vec::new(); self.owners.len()];
        self.alphabet()
            .representatives()
            .iter()
            .zip(&self.owners)
            .for_each(|(look, owners)| by_look[look.index()].extend(owners));
        let (mut by_variable, mut by_template) =
            (HashMap::<_, Vec<usize>>::new(), HashMap::<_, Vec<usize>>::new());
        for at in 0..self.system.operands.len() {
            let shared = self
                .model(at)
                .network
                .variables
                .iter()
                .filter(|variable| matches!(variable.owner, Owner::Shared(_)));
            shared.for_each(|variable| {
                by_variable.entry((variable.owner, &variable.name)).or_default().push(at)
            });
            by_template.entry(self.model(at).origin).or_default().push(at);
        }
        let groups = by_look
            .into_iter()
            .chain(by_variable.into_values())
            .chain(by_template.into_values())
            .chain(self.dependent_pairs());
        groups.filter(|group| group.iter().any(|&operand| operand != group[0])).flatten().collect()
    }

    /// `explained` has the operands for which a misspelt event already gives the reason. An operand with no events
    /// cannot have misnamed one.
    fn isolated(&self, explained: &HashSet<usize>) -> Vec<Diagnostic> {
        let (linked, operands) = (self.linked(), 0..self.system.operands.len());
        let alone = operands.filter(|at| !linked.contains(at) && self.model(*at).network.alphabet.len() > 0);
        let warn = |at| {
            let message = format!(
                "`{}` shares no event with the rest of `{}`",
                show(&self.model(at).name),
                show(&self.system.name)
            );
            let warning = Diagnostic::new(Code::IsolatedPart, self.site(at), message)
                .help("parts move together only on events of exactly the same name");
            if self.stands_alone(at) { warning.fix(Fix::RemovePart) } else { warning }
        };
        // If no two parts share anything, the first stands for "the rest".
        alone.skip(usize::from(linked.is_empty())).filter(|at| !explained.contains(at)).map(warn).collect()
    }

    fn repeated(&self) -> Vec<Diagnostic> {
        let (mut first, mut found) = (HashMap::new(), Vec::new());
        for (at, Operand { model, .. }) in self.system.operands.iter().enumerate() {
            let leaves = &self.program.model(*model).leaves;
            let repeats = leaves.iter().map(|leaf| (leaf, *first.entry(leaf.defined).or_insert(at)));
            let repeats: Vec<_> = repeats.filter(|&(_, earlier)| earlier != at).collect();
            let Some(&(leaf, earlier)) = repeats.first() else { continue };
            let message = format!(
                "`{}` holds `{}` twice, and the copies share every event, so they are not two independent parts",
                show(&self.system.name),
                show(&self.program.model(leaf.defined).name)
            );
            let warning = Diagnostic::new(Code::RepeatedPart, self.site(at), message)
                .related(self.site(earlier), "the other copy is here")
                .help("for two parts, write a template such as `automaton Robot(i: 1..2)` with events such as `move[i]`");
            found.push(if repeats.len() == leaves.len() && self.stands_alone(at) {
                warning.fix(Fix::RemovePart)
            } else {
                warning
            });
        }
        found
    }
}

/// What to write for the event `name` so that it becomes `meant`. A slip leaves the indices alone.
fn new_name(name: &str, meant: &str) -> String {
    let family = name.split_once('[').and(meant.split_once('[')).map(|split| split.0);
    spell(family.unwrap_or(meant)).into_owned()
}
