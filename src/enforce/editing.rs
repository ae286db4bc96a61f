//! Enforcement by editing: plays the game of `game.rs`, makes the winning editor small, and verifies it.

use hashbrown::HashMap;

use super::delay::edited_observations;
use super::editor::Editor;
use super::game::{Game, START, WinningStrategy};
use super::insertions::EditRights;
use super::looks::{LookId, LookTable};
use super::machine::{Machine, Move};
use super::merge::shrink;
use super::minimise::equivalent_states;
use super::observations::Observations;
use super::outcome::{Enforcement, Obstacle};
use super::unanswerable::find_unanswerable;
use super::verify;
use crate::automaton::Alphabet;
use crate::budget::{Budget, Meter, Stop};
use crate::opacity::{LEAK, Problem, SafetyMonitor, guarded};

/// The turns of the first try at the game.
const FIRST_TRY_TURNS: usize = 20_000;

/// The edits that an editor may make. By default it may insert every look, and erase none.
#[derive(Clone, Debug, Default)]
pub struct EditOptions {
    insertable: Option<Vec<String>>,
    erasable: Vec<String>,
    /// Takes the place of [`FIRST_TRY_TURNS`], so that tests can reach both tries with small models.
    pub(super) first_try: Option<usize>,
}

impl EditOptions {
    /// Lets it insert only these looks.
    #[must_use]
    pub fn insertable(self, looks: impl IntoIterator<Item = impl Into<String>>) -> EditOptions {
        EditOptions { insertable: Some(looks.into_iter().map(Into::into).collect()), ..self }
    }

    /// Lets it erase these looks.
    #[must_use]
    pub fn erasable(self, looks: impl IntoIterator<Item = impl Into<String>>) -> EditOptions {
        EditOptions { erasable: looks.into_iter().map(Into::into).collect(), ..self }
    }

    fn rights(&self, looks: &LookTable) -> Result<EditRights, UnknownLook> {
        let table = |names: &[String]| {
            let found =
                names.iter().map(|name| looks.find(name).ok_or_else(|| UnknownLook { name: name.clone() }));
            Ok(looks.table(found.collect::<Result<Vec<_>, _>>()?))
        };
        Ok(EditRights {
            insertable: self.insertable.as_deref().map_or_else(|| Ok(looks.table(looks.all())), table)?,
            erasable: table(&self.erasable)?,
        })
    }
}

/// The [`EditOptions`] name something that the intruder never sees.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the intruder sees nothing as `{name}`")]
#[non_exhaustive]
pub struct UnknownLook {
    /// The name that is no look.
    pub name: String,
}

/// Finds an edit function that keeps the secret of `problem` from an intruder who does not know of it.
///
/// It changes nothing where it need not, and otherwise makes the fewest edits that still let it answer whatever
/// comes next. It has been verified. If desc panics on the way, the answer is [`Stop::Fault`].
///
/// # Errors
///
/// The options name something that is no look of the problem's automaton.
pub fn edit(
    problem: &Problem,
    options: &EditOptions,
    budget: &Budget,
) -> Result<Enforcement<Editor>, UnknownLook> {
    find_editor(problem, options, &budget.start())
}

/// Like [`edit`], on a budget that is already being spent.
pub(crate) fn find_editor(
    problem: &Problem,
    options: &EditOptions,
    meter: &Meter,
) -> Result<Enforcement<Editor>, UnknownLook> {
    let looks = LookTable::of(&problem.automaton.alphabet);
    let rights = options.rights(&looks)?;
    let first_try_turns = options.first_try.unwrap_or(FIRST_TRY_TURNS);
    Ok(guarded(|| synthesise(problem, looks, &rights, first_try_turns, meter))
        .unwrap_or_else(Enforcement::Unknown))
}

fn synthesise(
    problem: &Problem,
    looks: LookTable,
    rights: &EditRights,
    first_try_turns: usize,
    meter: &Meter,
) -> Result<Enforcement<Editor>, Stop> {
    let mut monitor = SafetyMonitor::new(problem, meter)?;
    let Some(leak) = monitor.witness.as_ref().map(|witness| looks.names(witness.observation())) else {
        return Ok(Enforcement::Enforced(identity(looks)));
    };
    if monitor.start == LEAK {
        verify::leaks_within(problem, &looks, &[], meter)?;
        return Ok(Enforcement::Impossible(Obstacle::ForcedLeak { observation: Vec::new() }));
    }
    let (WinningStrategy { machine, outputs, shown }, produced) =
        match solve(&mut monitor, rights, first_try_turns, meter)? {
            Solution::Won { strategy, produced } => (strategy, produced),
            Solution::Lost { observation, emitted } => {
                // The game is lost either way, so a budget that ends here costs only the plainer reason.
                let Ok(Some(unanswerable)) = find_unanswerable(&mut monitor, rights, meter) else {
                    let (observation, emitted) = (looks.names(&observation), looks.names(&emitted));
                    return Ok(Enforcement::Impossible(Obstacle::Outplayed { observation, emitted }));
                };
                verify::leaks_within(problem, &looks, &unanswerable, meter)?;
                return Ok(Enforcement::Impossible(Obstacle::Unanswerable {
                    observation: looks.names(&unanswerable),
                }));
            }
        };
    drop(monitor);

    let mut memory = meter.lease();
    memory.resize(2 * machine.bytes() + shown.bytes())?;
    let edited = edited_observations(&machine, &outputs);
    let machine = shrink(&machine, meter)?.0;
    let shown = shown.quotient(&equivalent_states(&shown, meter)?).0;
    if !machine.moves().all(|(_, step)| is_allowed(rights, step.look, &outputs[step.output as usize])) {
        return Err(Stop::Fault);
    }
    verify::editor(problem, &looks, (&machine, &outputs), (&produced, &shown), meter)?;
    Ok(Enforcement::Enforced(Editor { looks, machine, outputs, leak: Some(leak), edited }))
}

enum Solution {
    /// `produced` is an automaton of all observations of the model.
    Won { strategy: WinningStrategy, produced: Machine },
    /// A play that the editor loses.
    Lost { observation: Vec<LookId>, emitted: Vec<LookId> },
}

/// A game that is lost is mostly lost soon, so it first gets a short try on the fly. Only then is the whole observer
/// built, to make the game smaller.
fn solve<'m>(
    monitor: &mut SafetyMonitor<'m>,
    rights: &EditRights,
    first_try_turns: usize,
    meter: &'m Meter,
) -> Result<Solution, Stop> {
    let lost = |(observation, emitted)| Solution::Lost { observation, emitted };
    let no_representatives = HashMap::new();
    let mut first_try = Game::play(monitor, rights, &no_representatives, first_try_turns, meter)?;
    if first_try.is_lost(START) {
        return first_try.losing_play().map(lost);
    }
    drop(first_try);
    let Observations { machine: produced, representatives } = Observations::of(monitor, meter)?;
    let mut memory = meter.lease();
    memory.resize(produced.bytes() + 16 * representatives.capacity())?;
    let mut game = Game::play(monitor, rights, &representatives, usize::MAX, meter)?;
    if game.is_lost(START) {
        return game.losing_play().map(lost);
    }
    Ok(Solution::Won { strategy: game.strategy()?, produced })
}

/// Whether an editor with these rights may emit `emitted` when it sees `seen`.
fn is_allowed(rights: &EditRights, seen: LookId, emitted: &[LookId]) -> bool {
    emitted.split_last().map_or(rights.erasable[seen.index()], |(&last, inserted)| {
        last == seen && inserted.iter().all(|look| rights.insertable[look.index()])
    })
}

/// The editor that changes nothing. It is the right one for a check that holds as it is.
pub(crate) fn identity_editor(alphabet: &Alphabet, options: &EditOptions) -> Result<Editor, UnknownLook> {
    let looks = LookTable::of(alphabet);
    options.rights(&looks)?;
    Ok(identity(looks))
}

fn identity(looks: LookTable) -> Editor {
    let mut machine = Machine::new();
    machine.push_row((0..).zip(looks.all()).map(|(output, look)| Move { look, output, target: 0 }));
    let outputs = looks.all().map(|look| vec![look]).collect();
    Editor { outputs, looks, machine, leak: None, edited: Vec::new() }
}
