//! The figure of a model or of a check: a system as its parts, and a leak or a cover as runs on the model.

use super::cover::CoverStory;
use super::diagram;
use super::leak::Leak;
use super::naming::ToldRun;
use super::steps::taken_clause;
use crate::automaton::{Automaton, StateId};
use crate::budget::Meter;
use crate::diagnostic::{count, shorten};
use crate::formats::{DrawnRun, Figure, Picture, TraceStep};
use crate::network::{BuildError, Network, apply};
use crate::semantic::{Check, ModelId, Program};

/// The figure of the model `id` with the secret and the view of `network`, which is its own or that of a check. One
/// automaton with variables is drawn with its values in its states.
pub(crate) fn of_model(
    program: &Program,
    id: ModelId,
    network: &Network,
    meter: &Meter,
) -> Result<Figure, BuildError> {
    Ok(match network.is_system || network.is_open() {
        true => Figure::of_parts(&program.as_written(id, network)),
        // No state is secret by itself if the secret is a value.
        false if network.secret_value.is_some() => {
            Figure::of_automaton(&network.build(meter)?.without_secret())
        }
        false => Figure::of_automaton(&network.build(meter)?),
    })
}

/// The figure of a check's model with the run of `leak` on it. If that is too large for desc to lay out, and `must_fit`
/// is set, only the surroundings of the run are drawn, and the caption says so.
pub(crate) fn of_leak(
    program: &Program,
    check: &Check,
    leak: &Leak,
    must_fit: bool,
    meter: &Meter,
) -> Result<Figure, BuildError> {
    let culprits: Vec<usize> = leak.culprits().into_iter().map(|culprit| culprit.0).collect();
    let markings = Markings {
        runs: &[leak.told()],
        culprits: &culprits,
        // Where the secret is a string or a pair of states, no one state is given away.
        gives_state_away: leak.notion.is_about_states(),
        must_fit,
    };
    let (mut figure, notice) = markings.on_model(program, check, meter)?;
    let sight = match leak.observation() {
        nothing if nothing.is_empty() => "before any event, the intruder".into(),
        events => format!("the intruder sees {}, and", shorten(&events, 300)),
    };
    let conclusion = leak.conclusion.replace('`', "");
    figure.add_caption(&format!("{} leaks: {sight} knows that {conclusion}.", check.title()));
    let border = match figure.pictures.iter().any(Picture::has_culprit) {
        true => " A thick red border marks the state that it gives away.",
        false => "",
    };
    figure.add_caption(&format!("The run is blue, with its steps numbered.{border}"));
    notice.iter().for_each(|notice| figure.add_caption(notice));
    Ok(figure)
}

/// Like [`of_leak`], for a run through the secret and its cover.
pub(crate) fn of_cover(
    program: &Program,
    check: &Check,
    story: &CoverStory,
    must_fit: bool,
    meter: &Meter,
) -> Result<Figure, BuildError> {
    let markings =
        Markings { runs: &story.runs(), culprits: &story.culprits(), gives_state_away: false, must_fit };
    let (mut figure, notice) = markings.on_model(program, check, meter)?;
    let explanation = story.explanation().join(" ").replace('`', "");
    figure.add_caption(&format!("{} holds, and this is one example. {explanation}", check.title()));
    figure.add_caption(
        "The run through the secret is blue, its cover is green, and what they share is violet. The numbers of the \
         cover's steps have a prime.",
    );
    notice.iter().for_each(|notice| figure.add_caption(notice));
    Ok(figure)
}

/// What is drawn on a model.
struct Markings<'m> {
    /// A run through the secret, and perhaps its cover.
    runs: &'m [ToldRun<'m>],
    /// The components that make the first run secret.
    culprits: &'m [usize],
    gives_state_away: bool,
    must_fit: bool,
}

/// How a picture takes each of the runs.
const SHOW: [fn(&mut Picture, DrawnRun); 2] = [Picture::show, Picture::show_cover];
/// The parts that are drawn of a system that is too large.
const MOST_PARTS: usize = 12;

impl Markings<'_> {
    /// The figure, with a notice if it leaves something out.
    fn on_model(
        &self,
        program: &Program,
        check: &Check,
        meter: &Meter,
    ) -> Result<(Figure, Option<String>), BuildError> {
        let network = &*self.runs[0].naming.network;
        Ok(match network.is_system {
            true => self.on_parts(of_model(program, check.model, &check.query.network, meter)?),
            false => self.on_automaton(&network.build(meter)?),
        })
    }

    fn on_automaton(&self, automaton: &Automaton) -> (Figure, Option<String>) {
        let (mut figure, mut notice) = (Figure::from(Picture::whole(automaton)), None);
        if self.must_fit && !figure.can_be_laid_out() {
            let (picture, why) = diagram::picture(automaton, self.runs);
            (figure, notice) = (picture.into(), why);
        }
        for (told, show) in self.runs.iter().zip(SHOW) {
            let Some(states) = told.run.states_in(&told.naming.network, automaton) else { continue };
            let steps = (1..).zip(&told.run.steps).map(|(number, step)| TraceStep {
                number,
                event: step.0,
                clause: None,
            });
            let culprit = self.gives_state_away.then_some(states[told.key_step]);
            show(&mut figure.pictures[0], DrawnRun { culprit, states, steps: steps.collect() });
        }
        (figure, notice)
    }

    fn on_parts(&self, mut figure: Figure) -> (Figure, Option<String>) {
        let parts = figure.pictures.len();
        let mut last_move = vec![None; parts];
        for (told, show) in self.runs.iter().zip(SHOW) {
            let key_state = told.run.state_after(told.key_step);
            for (part, mut trace) in traces_of_parts(told).into_iter().enumerate() {
                let is_culprit = self.gives_state_away && self.culprits.contains(&part);
                trace.culprit = is_culprit.then_some(StateId(key_state[part]));
                last_move[part] = last_move[part].max(trace.steps.last().map(|step| step.number));
                show(&mut figure.pictures[part], trace);
            }
        }
        if !self.must_fit || figure.can_be_laid_out() {
            return (figure, None);
        }
        // The parts that hold the secret matter most, and then those that move last.
        let mut by_interest: Vec<usize> = (0..parts).collect();
        by_interest.sort_by_key(|part| std::cmp::Reverse((self.culprits.contains(part), last_move[*part])));
        by_interest.truncate(MOST_PARTS);
        let mut numbers = 0..;
        figure.pictures.retain(|_| numbers.next().is_some_and(|part| by_interest.contains(&part)));
        let (shown, all) = (by_interest.len(), count(parts, "part"));
        let centre = if self.runs.len() == 1 { "the leak" } else { "the two runs" };
        let notice = format!(
            "The system is too large to draw whole. These are the {shown} of its {all} nearest to {centre}."
        );
        (figure, Some(notice))
    }
}

/// What each part does in a run.
fn traces_of_parts(ToldRun { naming, wiring, run, .. }: &ToldRun) -> Vec<DrawnRun> {
    let mut state = run.start.clone();
    let start = |&number: &u32| DrawnRun { states: vec![StateId(number)], ..DrawnRun::default() };
    let mut traces: Vec<DrawnRun> = state[..naming.network.parts.len()].iter().map(start).collect();
    for (number, (event, changes)) in (1..).zip(&run.steps) {
        let before = state.clone();
        apply(&mut state, changes);
        for &(part, own) in wiring.movers(*event) {
            traces[part].states.push(StateId(state[part]));
            let clause = taken_clause(&naming.network, (part, own), &before, &state);
            traces[part].steps.push(TraceStep { number, event: own, clause });
        }
    }
    traces
}
