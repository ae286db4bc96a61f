//! What the transitions of a network read and write.
//!
//! This is the only place that works that out. Grouping parts, ordering the levels of a diagram and restricting a
//! network all rely on it, and a dependence that grouping missed could give a false "opaque".

use super::composition::Network;
use super::condition::Mention;
use super::variable::Owner;

/// The components that one clause of a part uses. Both lists have that part itself, and may have repeats.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Footprint {
    /// The components on which it depends whether the clause can be taken, and what it then assigns.
    pub reads: Vec<usize>,
    /// The components that the clause may change.
    pub writes: Vec<usize>,
}

impl Footprint {
    pub(crate) fn components(self) -> impl Iterator<Item = usize> {
        self.reads.into_iter().chain(self.writes)
    }
}

impl Network {
    /// The footprint of each clause of `part`, in the order of the clauses. A part with no guards and no assignments
    /// has no clauses, and uses only its own state.
    pub(crate) fn footprints(&self, part: usize) -> impl Iterator<Item = Footprint> + '_ {
        self.effects[part].iter().flat_map(move |effects| {
            let component = move |mention| match mention {
                Mention::Variable(own) => self.parts.len() + effects.variables[own],
                Mention::Part(_) | Mention::State(..) => {
                    unreachable!("guards and assignments read variables only")
                }
            };
            effects.clauses().iter().map(move |clause| {
                let mut footprint = Footprint { reads: vec![part], writes: vec![part] };
                clause.guard.visit(&mut |mention| footprint.reads.push(component(mention)));
                for (variable, term) in &clause.assignments {
                    term.visit(&mut |mention| footprint.reads.push(component(mention)));
                    footprint.writes.push(component(Mention::Variable(*variable)));
                }
                footprint
            })
        })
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
            let named = effects.iter().flat_map(|effects| &effects.variables).copied().map(of_variable);
            let used = self.footprints(part).flat_map(Footprint::components);
            pairs.extend(named.chain(used).filter(|&other| other != part).map(|other| (part, other)));
        }
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }
}
