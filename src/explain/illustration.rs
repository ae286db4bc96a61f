//! The figure of a model or of a check: a system as its parts, and a leak as a run on the model.

use super::diagram;
use super::leak::Leak;
use super::steps::taken_clause;
use crate::automaton::{Automaton, StateId};
use crate::budget::Meter;
use crate::diagnostic::{count, shorten};
use crate::formats::{Figure, Picture, Trace, TraceStep};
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
    Ok(match network.is_system {
        true => Figure::of_parts(&program.as_written(id, network)),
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
    let network = &*leak.network;
    let (mut figure, notice) = match network.is_system {
        true => on_parts(of_model(program, check.model, network, meter)?, leak, must_fit),
        false => on_automaton(&network.build(meter)?, leak, must_fit),
    };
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

fn on_automaton(automaton: &Automaton, leak: &Leak, must_fit: bool) -> (Figure, Option<String>) {
    let run = &leak.witness.run;
    let (mut figure, mut notice) = (Figure::from(Picture::whole(automaton)), None);
    if must_fit && !figure.can_be_laid_out() {
        let (picture, why) = diagram::picture(automaton, Some(leak));
        (figure, notice) = (picture.into(), why);
    }
    if let Some(states) = run.states_in(&leak.network, automaton) {
        let steps =
            (1..).zip(&run.steps).map(|(number, step)| TraceStep { number, event: step.0, clause: None });
        // Where the secret is a string or a pair of states, no one state is given away.
        let culprit = leak.notion.is_about_states().then_some(states[leak.witness.secret_step]);
        figure.pictures[0].show(Trace { culprit, states, steps: steps.collect() });
    }
    (figure, notice)
}

fn on_parts(mut figure: Figure, leak: &Leak, must_fit: bool) -> (Figure, Option<String>) {
    let (run, parts) = (&leak.witness.run, leak.network.parts.len());
    let mut state = run.start.clone();
    let start = |&number: &u32| Trace { states: vec![StateId(number)], ..Trace::default() };
    let mut traces: Vec<Trace> = state[..parts].iter().map(start).collect();
    for (number, (event, changes)) in (1..).zip(&run.steps) {
        let before = state.clone();
        apply(&mut state, changes);
        for &(part, own) in leak.wiring.movers(*event) {
            traces[part].states.push(StateId(state[part]));
            let clause = taken_clause(&leak.network, (part, own), &before, &state);
            traces[part].steps.push(TraceStep { number, event: own, clause });
        }
    }
    for (part, number) in leak.culprits().into_iter().filter(|culprit| culprit.0 < parts) {
        traces[part].culprit = Some(StateId(number));
    }
    // The parts that hold the secret matter most, and then those that move last.
    let mut by_interest: Vec<usize> = (0..parts).collect();
    by_interest.sort_by_key(|&part| {
        std::cmp::Reverse((traces[part].culprit.is_some(), traces[part].steps.last().map(|step| step.number)))
    });
    figure.pictures.iter_mut().zip(traces).for_each(|(picture, trace)| picture.show(trace));
    if !must_fit || figure.can_be_laid_out() {
        return (figure, None);
    }
    const MOST_PARTS: usize = 12;
    by_interest.truncate(MOST_PARTS);
    let mut numbers = 0..;
    figure.pictures.retain(|_| numbers.next().is_some_and(|part| by_interest.contains(&part)));
    let (shown, all) = (by_interest.len(), count(parts, "part"));
    (
        figure,
        Some(format!(
            "The system is too large to draw whole. These are the {shown} of its {all} nearest to the leak."
        )),
    )
}
