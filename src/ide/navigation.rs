//! Definition and references.
//!
//! Each file is resolved with its imports as a program of its own, with its own numbers for things. Two programs
//! speak of the same thing where they give a role to the same place in the same file. Within a program, some roles
//! go together: an event is one thing in all automata that move together on it, and with the look of its name. So
//! the uses of a name are a connected component of a graph of places and roles.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::PathBuf;

use super::members::{self, has_indices, is_member};
use crate::automaton::Names;
use crate::diagnostic::{FileId, Location, Span};
use crate::semantic::{Files, ModelId, Program, Role, Source};

/// Where the name at `offset` is declared.
pub(crate) fn definition(program: &Program, offset: u32) -> Vec<Location> {
    let source = program.root();
    let Some(occurrence) = source.symbols.at(offset) else { return Vec::new() };
    match occurrence.role {
        Role::Local(declared) => {
            source.symbols.at(declared).map(|local| FileId::ROOT.at(local.name.span)).into_iter().collect()
        }
        Role::Path => {
            let imports = source.imports.iter().filter(|import| import.0 == occurrence.name.span);
            imports.map(|import| import.1.at(Span::default())).collect()
        }
        role => members::declarations(
            program,
            role,
            &occurrence.name.text(&source.text),
            has_indices(source, occurrence),
        ),
    }
}

/// The thing that a name stands for, with all the programs in which to look for it.
pub(crate) struct NamedThing<'p> {
    pub(super) programs: Vec<Search<'p>>,
    pub name: String,
    /// Under the cursor.
    pub span: Span,
}

/// The uses of a symbol in one file.
pub(crate) struct Uses<'p> {
    pub source: &'p Source,
    /// Each with whether it is the declaration.
    pub spans: BTreeMap<Span, bool>,
}

/// The search for one name in one program.
pub(super) struct Search<'p> {
    pub program: &'p Program,
    /// The identity of each of its files.
    paths: Vec<PathBuf>,
    /// Each place that has the name, with its role.
    places: Vec<(Location, Role)>,
    /// The roles that go with each role.
    links: HashMap<Role, Vec<Role>>,
    /// The roles that have turned out to be the symbol.
    pub roles: HashSet<Role>,
}

impl<'p> Search<'p> {
    /// `local` is the role of a loop variable or a parameter, if that is what is looked for.
    fn new(program: &'p Program, name: &str, files: &dyn Files, local: Option<Role>) -> Search<'p> {
        let mut places = Vec::new();
        for (file, source) in (0..).map(FileId).zip(&program.sources) {
            let is_wanted = |role| {
                matches!(role, Role::Local(_)) == local.is_some() && (local.is_none() || file == FileId::ROOT)
            };
            let named = source
                .symbols
                .all()
                .iter()
                .filter(|other| is_wanted(other.role) && other.name.text(&source.text) == name);
            places.extend(named.map(|other| (file.at(other.name.span), without_look(other.role))));
        }
        // Another tool's file has no symbol table.
        for model in program.models.iter().filter(|model| program.source(model.site.file).is_foreign) {
            let id = Some(model.origin);
            let roles = if model.located.is_some() {
                &[Role::Model(id), Role::State(id), Role::Event(id)][..]
            } else {
                &[Role::Model(id)]
            };
            for (&role, is_family) in roles.iter().flat_map(|role| [(role, false), (role, true)]) {
                if role != Role::Model(id) || model.name == name {
                    places.extend(
                        members::declarations(program, role, name, is_family)
                            .into_iter()
                            .map(|site| (site, role)),
                    );
                }
            }
        }
        let paths = program.sources.iter().map(|source| files.identify(&source.path)).collect();
        let mut search = Search { program, paths, places, links: HashMap::new(), roles: HashSet::new() };
        search.link_roles(name);
        search
    }

    fn link_roles(&mut self, name: &str) {
        let program = self.program;
        let event = |id: ModelId| Role::Event(Some(program.model(id).origin));
        let mut has_it = Holders::new(program, name, self.places.iter().map(|place| place.1).collect());
        let operands = program.models.iter().enumerate().flat_map(|(at, model)| {
            model.operands.iter().map(move |operand| (ModelId::new(at), operand.model))
        });
        let specs =
            program.all_checks().iter().flat_map(|check| check.specs.iter().map(|&spec| (check.model, spec)));
        let together = operands
            .chain(specs)
            .filter(|&(_, part)| has_it.holds(part))
            .map(|(whole, part)| (event(whole), event(part)));
        // A loop variable that stands for a symbol names the state or the event that is called like the symbol.
        let as_names = program
            .values
            .symbols_as_names
            .iter()
            .filter(|(symbol, _)| *program.values.symbols[symbol.index()].name == *name);
        let pairs: HashSet<(Role, Role)> = together
            .chain(as_names.map(|&(symbol, role)| (Role::Symbol(symbol), without_look(role))))
            .collect();
        for (first, second) in pairs {
            self.links.entry(first).or_default().push(second);
            self.links.entry(second).or_default().push(first);
        }
    }

    /// Takes in the roles of the places that are `known` to be uses, then the roles that go with them, and then
    /// adds all places of those roles to `known`.
    fn spread(&mut self, known: &mut HashSet<(PathBuf, Span)>) {
        let key = |site: Location| (self.paths[site.file.0 as usize].clone(), site.span);
        let mut open: Vec<Role> = self
            .places
            .iter()
            .filter(|(site, role)| is_resolved(*role) && known.contains(&key(*site)))
            .map(|place| place.1)
            .collect();
        while let Some(role) = open.pop() {
            if self.roles.insert(role) {
                open.extend(self.links.get(&role).into_iter().flatten());
            }
        }
        known.extend(
            self.places.iter().filter(|place| self.roles.contains(&place.1)).map(|place| key(place.0)),
        );
    }
}

/// Finds the models that have an event or a look of one name, or a family of that name, in them or in a part.
pub(super) struct Holders<'a> {
    program: &'a Program,
    name: &'a str,
    /// The roles with which the name is written.
    written: HashSet<Role>,
    known: HashMap<ModelId, bool>,
}

impl<'a> Holders<'a> {
    pub(super) fn new(program: &'a Program, name: &'a str, written: HashSet<Role>) -> Holders<'a> {
        Holders { program, name, written, known: HashMap::new() }
    }

    pub(super) fn holds(&mut self, id: ModelId) -> bool {
        if let Some(&known) = self.known.get(&id) {
            return known;
        }
        let model = self.program.model(id);
        let found = self.written.contains(&Role::Event(Some(model.origin)))
            || (model.located.is_some() && has_name(model.network.alphabet.names(), self.name))
            || model.operands.iter().any(|operand| self.holds(operand.model));
        self.known.insert(id, found);
        found
    }
}

/// Whether `names` has `name`, or a family of that name.
pub(super) fn has_name(names: &Names, name: &str) -> bool {
    names.find(name).is_some() || names.iter().any(|member| is_member(member, name))
}

/// An event looks like its own name, so looks and events are renamed together.
pub(super) fn without_look(role: Role) -> Role {
    if let Role::Look(model) = role { Role::Event(model) } else { role }
}

/// Whether the role is that of one thing, which can be looked for and renamed.
fn is_resolved(role: Role) -> bool {
    match role {
        Role::Model(id) | Role::State(id) | Role::Event(id) | Role::Look(id) => id.is_some(),
        Role::Constant(_) | Role::Symbol(_) | Role::Variable(_) | Role::Let(_) | Role::Local(_) => true,
        Role::Function(_)
        | Role::Truth(_)
        | Role::Number
        | Role::Notion
        | Role::Label
        | Role::Path
        | Role::Unknown => false,
    }
}

impl<'p> NamedThing<'p> {
    /// The symbol at `offset` of the root file of `program`. `others` may use it too.
    pub(crate) fn at(
        program: &'p Program,
        offset: u32,
        others: &[&'p Program],
        files: &dyn Files,
    ) -> Option<NamedThing<'p>> {
        let occurrence =
            program.root().symbols.at(offset).filter(|occurrence| is_resolved(occurrence.role))?;
        let (name, span) = (occurrence.name.text(&program.root().text).into_owned(), occurrence.name.span);
        let local = Some(occurrence.role).filter(|role| matches!(role, Role::Local(_)));
        let others = others.iter().copied().filter(|_| local.is_none());
        let mut programs: Vec<Search> = [program]
            .into_iter()
            .chain(others)
            .map(|program| Search::new(program, &name, files, local))
            .collect();
        let (mut known, mut before) = (HashSet::from([(programs[0].paths[0].clone(), span)]), 0);
        while known.len() > before {
            before = known.len();
            programs.iter_mut().for_each(|search| search.spread(&mut known));
        }
        Some(NamedThing { programs, name, span })
    }

    /// Every use, by file. The root file of the first program comes first.
    pub(crate) fn uses(&self) -> Vec<Uses<'p>> {
        let mut all: Vec<(&PathBuf, Uses)> = Vec::new();
        for Search { program, paths, places, roles, .. } in &self.programs {
            let kinds = roles.iter().flat_map(|&role| [(role, false), (role, true)]);
            let declared = kinds
                .flat_map(|(role, is_family)| members::declarations(program, role, &self.name, is_family));
            let declared: HashSet<(FileId, u32)> =
                declared.map(|site| (site.file, site.span.start)).collect();
            for &(site, role) in places.iter().filter(|place| roles.contains(&place.1)) {
                let path = &paths[site.file.0 as usize];
                let at = all.iter().position(|known| known.0 == path).unwrap_or_else(|| {
                    all.push((path, Uses { source: program.source(site.file), spans: BTreeMap::new() }));
                    all.len() - 1
                });
                // Two names of one file may hold different texts, and an edit must fit its own.
                if all[at].1.source.text == program.source(site.file).text {
                    let is_declaration = role == Role::Local(site.span.start)
                        || declared.contains(&(site.file, site.span.start));
                    *all[at].1.spans.entry(site.span).or_default() |= is_declaration;
                }
            }
        }
        all.into_iter().map(|(_, uses)| uses).collect()
    }
}
