//! What the transitions of a network read and write.
//!
//! This is the only place that works that out. Grouping parts, ordering the levels of a diagram and restricting a
//! network all rely on it, and a dependence that grouping missed could give a false "opaque".

use super::clause::Assignment;
use super::composition::Network;
use super::condition::{Mention, Piece, Term};
use super::effects::{Effects, UNCONNECTED};
use super::secret_value::SecretValue;
use super::variable::Owner;

/// The components that one clause of a part uses. Both lists have that part itself, and may have repeats.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Footprint {
    /// The components on which it depends whether the clause can be taken, and what it then assigns. Another part
    /// whose state it reads is among them, and so is each element that an index can pick.
    pub reads: Vec<usize>,
    /// The components that the clause may change.
    pub writes: Vec<usize>,
}

impl Footprint {
    pub(crate) fn components(self) -> impl Iterator<Item = usize> {
        self.reads.into_iter().chain(self.writes)
    }
}

/// The components that some indices read, and the variables among which they pick.
pub(crate) struct Selection {
    pub indices: Vec<usize>,
    pub elements: Vec<usize>,
}

impl Selection {
    fn of(
        indices: &[Term],
        elements: impl Iterator<Item = usize>,
        component: impl Fn(Mention) -> Option<usize>,
    ) -> Option<Selection> {
        let mut read = Vec::new();
        indices.iter().for_each(|index| index.visit(&mut |mention| read.extend(component(mention))));
        let elements = elements.map(Mention::Variable).filter_map(component);
        (!read.is_empty()).then(|| Selection { indices: read, elements: elements.collect() })
    }

    fn in_piece(piece: Piece, component: impl Fn(Mention) -> Option<usize>) -> Option<Selection> {
        let Piece::Term(Term::Lookup(lookup)) = piece else { return None };
        Selection::of(&lookup.indices, lookup.variables(), component)
    }
}

impl Network {
    /// The footprint of each clause of `part`, in the order of the clauses. A part with no guards and no assignments
    /// has no clauses, and uses only its own state.
    pub(crate) fn footprints(&self, part: usize) -> impl Iterator<Item = Footprint> + '_ {
        self.effects[part].iter().flat_map(move |effects| {
            effects.clauses().iter().map(move |clause| {
                let mut footprint = Footprint { reads: vec![part], writes: vec![part] };
                clause.each_piece(&mut |piece| {
                    piece
                        .mentions(&mut |mention| footprint.reads.extend(self.component_for(effects, mention)))
                });
                let written = clause.assignments.iter().flat_map(|assignment| assignment.target.variables());
                footprint
                    .writes
                    .extend(written.flat_map(|&own| self.component_for(effects, Mention::Variable(own))));
                footprint
            })
        })
    }

    /// The component that a clause of these effects names, unless that is absent.
    fn component_for(&self, effects: &Effects, mention: Mention) -> Option<usize> {
        let mention = effects.in_network(mention);
        (mention.number() != UNCONNECTED).then(|| self.component_of(mention))
    }

    /// The component that a condition on the network names.
    pub(crate) fn component_of(&self, mention: Mention) -> usize {
        match mention {
            Mention::Part(part) | Mention::State(part, _) => part,
            Mention::Variable(variable) => self.parts.len() + variable,
        }
    }

    /// Each variable index in the clauses and in the secret, with the elements among which it picks.
    pub(crate) fn selections(&self) -> Vec<Selection> {
        let mut selections = Vec::new();
        for effects in self.effects.iter().flatten() {
            let component = |mention| self.component_for(effects, mention);
            for clause in effects.clauses() {
                clause.each_piece(&mut |piece| selections.extend(Selection::in_piece(piece, component)));
                for Assignment { target, .. } in &clause.assignments {
                    selections.extend(Selection::of(
                        target.indices(),
                        target.variables().iter().copied(),
                        component,
                    ));
                }
            }
        }
        let mut visit = |piece, _| {
            selections.extend(Selection::in_piece(piece, |mention| Some(self.component_of(mention))))
        };
        self.secret.each_piece(1, &mut visit);
        self.nonsecret.each_piece(1, &mut visit);
        self.secret_value.iter().flat_map(SecretValue::terms).for_each(|term| term.each_piece(1, &mut visit));
        selections
    }

    /// Each part, paired with each other component that it cannot be run without, in order. Those are the components
    /// in its footprints, and the variables that it owns or names anywhere else, such as in its secret.
    pub(crate) fn dependences(&self) -> Vec<(usize, usize)> {
        let of_variable = |variable: usize| self.parts.len() + variable;
        let mut pairs = Vec::new();
        for (number, variable) in self.variables.iter().enumerate() {
            if let Owner::Part(part) = variable.owner {
                pairs.push((part, of_variable(number)));
            }
        }
        for (part, effects) in self.effects.iter().enumerate() {
            let named = effects.iter().flat_map(|effects| &effects.variables);
            let named = named.copied().filter(|&variable| variable != UNCONNECTED).map(of_variable);
            let used = self.footprints(part).flat_map(Footprint::components);
            pairs.extend(named.chain(used).filter(|&other| other != part).map(|other| (part, other)));
        }
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }
}
