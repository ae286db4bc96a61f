//! A figure: one picture, or the parts of a system side by side; with a caption, and perhaps the run of a witness.

use super::{Picture, visible};
use crate::automaton::{Automaton, StateId, StateSet};
use crate::budget::limits::{PICTURE_ARROWS, PICTURE_STATES};
use crate::formats::des_extended::{Annotations, annotations};
use crate::network::{Condition, Network};

/// A line of a caption is broken past this many characters, and a list in it is cut past this many items.
const CAPTION_WIDTH: usize = 100;
const MOST_ITEMS: usize = 12;

pub(crate) struct Figure {
    pub(super) title: String,
    pub(super) is_system: bool,
    pub pictures: Vec<Picture>,
    /// The lines under the pictures.
    pub(super) caption: Vec<String>,
}

impl From<Picture> for Figure {
    fn from(picture: Picture) -> Figure {
        Figure {
            title: visible(picture.automaton.name()),
            is_system: false,
            pictures: vec![picture],
            caption: Vec::new(),
        }
    }
}

impl Figure {
    pub(crate) fn of_automaton(automaton: &Automaton) -> Figure {
        Picture::whole(automaton).into()
    }

    /// A picture for each part, with its guards and assignments. The parts must have distinct names, and the network's
    /// view of their events. A state is drawn as secret if that alone makes the system's state secret, and the caption
    /// has the rest of the secret.
    pub(crate) fn of_parts(network: &Network) -> Figure {
        let Annotations { shared_variables, parts, secret, nonsecret } = annotations(network);
        let mut secrets: Vec<StateSet> =
            network.parts.iter().map(|part| StateSet::empty(part.state_count())).collect();
        if network.secret_value.is_none() {
            each_list(&network.secret, true, &mut |part, state| _ = secrets[part].insert(state));
        }
        let mut covers: Vec<StateSet> =
            network.parts.iter().map(|part| StateSet::empty(part.state_count())).collect();
        each_list(&network.nonsecret, false, &mut |part, state| _ = covers[part].insert(state));

        let is_by_parts = network.has_default_secret();
        let pictures = parts.into_iter().zip(secrets).zip(covers).map(|((part, secret), covers)| {
            let mut automaton = part.automaton;
            automaton.nonsecret =
                if is_by_parts { covers } else { secret.complement(automaton.state_count()) };
            automaton.secret = secret;
            let plain = automaton.transitions().map(super::plain);
            let mut picture =
                Picture::of(&automaton, automaton.states().collect(), plain.chain(part.guarded));
            picture.clauses = part.clauses;
            picture.heading = [automaton.name()]
                .into_iter()
                .chain(part.variables.iter().map(|line| &**line))
                .map(visible)
                .collect();
            picture
        });
        let mut figure = Figure {
            title: visible(&network.name),
            is_system: true,
            pictures: pictures.collect(),
            caption: Vec::new(),
        };
        let nonsecret = nonsecret.filter(|_| !is_by_parts).unwrap_or_default();
        for (lead, mut items) in [("", shared_variables), ("secret ", secret), ("nonsecret ", nonsecret)] {
            let more = items.len().saturating_sub(MOST_ITEMS);
            items.truncate(MOST_ITEMS);
            items.extend((more > 0).then(|| format!("and {more} more")));
            if !items.is_empty() {
                figure
                    .add_caption(&format!("{lead}{}", items.join(if lead.is_empty() { "; " } else { ", " })));
            }
        }
        figure
    }

    /// Adds a paragraph under the pictures.
    pub(crate) fn add_caption(&mut self, paragraph: &str) {
        let mut lines: Vec<String> = Vec::new();
        for word in visible(&crate::diagnostic::shorten(paragraph, 8 * CAPTION_WIDTH)).split(' ') {
            match lines.last_mut() {
                Some(line) if line.chars().count() + word.chars().count() < CAPTION_WIDTH => {
                    *line += &format!(" {word}")
                }
                _ => lines.push(word.to_owned()),
            }
        }
        self.caption.extend(lines);
    }

    /// Whether it is within the limits for a picture that desc lays out itself.
    pub(crate) fn can_be_laid_out(&self) -> bool {
        let sum = |size: fn(&Picture) -> usize| self.pictures.iter().map(size).sum::<usize>();
        sum(|picture| picture.states.len()) <= PICTURE_STATES
            && sum(|picture| picture.arrows.len()) <= PICTURE_ARROWS
    }
}

/// Calls `visit` with each state that `condition` lists by itself: among its alternatives, or else among its demands.
fn each_list(condition: &Condition, is_any: bool, visit: &mut impl FnMut(usize, StateId)) {
    match (condition, is_any) {
        (Condition::In(part, states), _) => states.iter().for_each(|state| visit(*part, state)),
        (Condition::At(part, state), _) => visit(*part, *state),
        (Condition::Any(inner), true) | (Condition::All(inner), false) => {
            inner.iter().for_each(|inner| each_list(inner, is_any, visit));
        }
        _ => {}
    }
}
