//! Answers the commands that describe a document: `desc.witnesses`, `desc.graph` and `desc.estimate`.

use std::time::Duration;

use tower_lsp::lsp_types::Position;

use super::convert::{self, LocationConverter};
use super::covers;
use super::document::DocumentView;
use super::protocol::{
    DrawnStep, EstimateReply, GraphReply, LeakReply, MomentReply, NodeReply, StateList, StepReply,
};
use crate::app::estimate::{self, EstimateError, Viewpoint};
use crate::automaton::Automaton;
use crate::budget::Budget;
use crate::explain::{CheckStatus, Estimate, Leak, Step, diagram, leak_diagnostic, plain_lines, steps};
use crate::formats::{Figure, Picture, dot};
use crate::network::BuildError;
use crate::opacity::{PossibleState, StateEstimate};
use crate::semantic::Check;

/// The names that a reply lists of one estimate. They are many more than a diagram has states.
const MOST_NAMES: usize = 1_000;

fn leaks<'a>(
    view: &'a DocumentView,
    statuses: &'a [CheckStatus],
) -> impl Iterator<Item = (&'a Check, &'a Leak)> {
    let outcomes = view
        .program()
        .checks
        .iter()
        .zip(statuses)
        .filter_map(|(check, status)| Some((check, status.outcome()?)));
    outcomes.flat_map(|(check, outcome)| outcome.leaks().iter().map(move |leak| (check, &**leak)))
}

pub(super) fn witnesses(view: &DocumentView) -> Vec<LeakReply> {
    let (statuses, converter) = (view.statuses(), LocationConverter::of(view));
    leaks(view, &statuses).map(|(check, leak)| describe(view, &converter, check, leak, None)).collect()
}

/// `chosen` is the number of the leak, among those of the model, whose view and neighbourhood are drawn.
pub(super) fn graph(view: &DocumentView, at: Option<Position>, chosen: Option<usize>) -> Option<GraphReply> {
    let (program, statuses, converter) = (view.program(), view.statuses(), LocationConverter::of(view));
    let (id, check) = diagram::subject(program, at.map_or(0, |at| convert::offset(program.root(), at)))?;
    let leaks: Vec<(&Check, &Leak)> = leaks(view, &statuses).filter(|(check, _)| check.model == id).collect();
    let own = || leaks.iter().find(|leak| check.is_none_or(|check| std::ptr::eq(check, leak.0)));
    let covered = covers::to_show(program, &statuses, id, check, !leaks.is_empty());
    let centre = chosen.and_then(|chosen| leaks.get(chosen)).or_else(own).filter(|_| covered.is_none());
    let (automaton, problem) = diagram::automaton(program, id, centre.map(|leak| leak.0).or(check));
    let runs = match &covered {
        Some(covered) => covered.story.runs().to_vec(),
        None => centre.iter().map(|leak| leak.1.told()).collect(),
    };
    let (picture, cut) = diagram::picture(&automaton, &runs);

    let figure = Figure::from(picture);
    let picture = &figure.pictures[0];
    let node = |&state| {
        let location = diagram::site(program, id, &automaton, state).map(|site| converter.location(site));
        NodeReply { id: picture.node_id(state), name: automaton.state_name(state).to_string(), location }
    };
    let notices: Vec<String> = problem.into_iter().chain(cut).collect();
    Some(GraphReply {
        version: view.snapshot.buffer.version,
        model: program.model(id).name.to_string(),
        dot: dot(&figure),
        notice: (!notices.is_empty()).then(|| notices.join(" ")),
        nodes: picture.states.iter().map(node).collect(),
        leaks: leaks
            .iter()
            .map(|(check, leak)| describe(view, &converter, check, leak, Some((picture, &automaton))))
            .collect(),
        cover: covered.map(|covered| covered.describe(program, &converter, picture, &automaton)),
    })
}

/// What the intruder knows of the model at a position after `words`. The view is that of the check of the leak that is
/// `chosen`, as in [`graph`]; or else that of the check at the position; or else the model's own.
pub(super) fn estimate(
    view: &DocumentView,
    at: Option<Position>,
    words: &[String],
    chosen: Option<usize>,
) -> Result<Option<EstimateReply>, String> {
    let (program, statuses) = (view.program(), view.statuses());
    let Some((id, check)) = diagram::subject(program, at.map_or(0, |at| convert::offset(program.root(), at)))
    else {
        return Ok(None);
    };
    if program.has_errors() {
        return Err("the file has errors, so its estimates could mislead".into());
    }
    // A check that shows its cover is drawn in its own view, whichever leak is chosen.
    let chosen = chosen.filter(|_| covers::to_show(program, &statuses, id, check, true).is_none());
    let leaking =
        chosen.and_then(|chosen| leaks(view, &statuses).filter(|(check, _)| check.model == id).nth(chosen));
    let (model, check) = (program.model(id), leaking.map(|leak| leak.0).or(check));
    if model.is_template() {
        return Err("a template has no states of its own, and the file uses no instance of it".into());
    }
    let viewpoint =
        check.map_or_else(|| Viewpoint::of_model(program, id), |check| Ok(Viewpoint::of_check(check)))?;
    let meter = Budget::default().with_timeout(Duration::from_secs(2)).with_max_memory_mib(256).start();
    let knowledge = estimate::estimate(&viewpoint, words, &meter).map_err(|error| match error {
        EstimateError::NoLook(why) => why,
        EstimateError::NotBuilt(BuildError::Stopped(_)) => {
            "the estimates are too large to list here; `desc estimate` has a larger budget".into()
        }
        EstimateError::NotBuilt(BuildError::Conflict(state)) => {
            format!("`{state}` is both secret and non-secret")
        }
    })?;
    let mut remarks = knowledge.remarks();
    if viewpoint.ignores_a_check {
        remarks.push(
            "Some check has another secret or view than the model. Put the cursor on it to take that.".into(),
        );
    }
    // The name of a state is as long as its system is large.
    let most = (4 * MOST_NAMES / viewpoint.network.component_count()).clamp(1, MOST_NAMES);
    let listed = |states: Vec<&PossibleState>| StateList {
        size: states.len(),
        names: knowledge.first(states.into_iter(), most).into_iter().map(|(_, name)| name).collect(),
    };
    let moment = |now: usize| MomentReply {
        then: listed(knowledge.estimates.after(now).map(|(state, _)| state).collect()),
        hindsight: listed(knowledge.estimates.in_hindsight(now).collect()),
        reveals: knowledge.reveals(now),
    };
    Ok(Some(EstimateReply {
        model: model.name.to_string(),
        check: check.map(Check::title),
        possible: knowledge.is_possible(),
        leaks: knowledge.leaks(),
        steps: knowledge.moments().map(moment).collect(),
        next: knowledge.next().map(str::to_owned).collect(),
        table: plain_lines(&knowledge.table()),
        remarks,
    }))
}

/// The states of a leak's estimate; or for a large system, what it tells of the parts.
fn state_list(leak: &Leak, estimate: &Estimate) -> StateList {
    let names = if estimate.size > 0 { estimate.states.clone() } else { leak.beliefs(estimate).collect() };
    StateList { size: estimate.size.max(names.len()), names }
}

fn describe(
    view: &DocumentView,
    converter: &LocationConverter,
    check: &Check,
    leak: &Leak,
    picture: Option<(&Picture, &Automaton)>,
) -> LeakReply {
    let program = view.program();
    let warning = leak_diagnostic(program, check, leak);
    let mut drawn = picture.map(|(picture, automaton)| drawn_steps(leak, picture, automaton).into_iter());
    let describe_step = |step: Step| {
        let then = state_list(leak, leak.estimates.get(step.seen).unwrap_or(&Estimate::default()));
        StepReply {
            event: step.event.map(|event| leak.network.alphabet.name(event).to_string()),
            observed: step.is_observed,
            state: leak.naming.state(&step.to),
            secret: step.is_key,
            text: step.text(&leak.naming),
            location: step.sites.first().map(|site| converter.location(site.0)),
            estimate_size: then.size,
            estimate: then.names,
            hindsight: leak.hindsight().map(|hindsight| state_list(leak, &hindsight.estimates[step.seen])),
            drawn: drawn.as_mut().map(|drawn| drawn.next().unwrap_or_default()),
        }
    };
    LeakReply {
        model: program.model(check.model).name.to_string(),
        check: check.title(),
        range: converter.range(check.site),
        location: converter.location(warning.location),
        message: warning.message,
        observation: leak.looks().map(str::to_owned).collect(),
        rulings: leak.hindsight().map(|hindsight| hindsight.rulings.clone()).unwrap_or_default(),
        conclusion: format!("The intruder knows that {}.", leak.conclusion),
        steps: steps(program, check, leak.told()).map(describe_step).collect(),
    }
}

/// Where each step is in the picture. There are none if the automaton, which may be that of another check of the
/// model, lacks the run.
fn drawn_steps(leak: &Leak, picture: &Picture, automaton: &Automaton) -> Vec<DrawnStep> {
    let (run, mut seen_by) = (&leak.witness.run, automaton.clone());
    let Some(states) = run.states_in(&leak.network, automaton) else { return Vec::new() };
    seen_by.alphabet = leak.network.alphabet.clone();
    seen_by.initial.retain(|&state| {
        let numbers = leak.network.components_of(automaton, state);
        numbers.into_iter().enumerate().all(|(component, number)| {
            leak.network.initial_numbers(component).any(|initial| initial == number)
        })
    });
    // The leak keeps only the first states of each estimate, so the whole one is computed again.
    let mut estimate = StateEstimate::initial(&seen_by);
    let drawn = |at: usize| {
        let event = at.checked_sub(1).map(|last| run.steps[last].0);
        event.filter(|&event| seen_by.is_observable(event)).inspect(|&event| estimate.observe(event));
        DrawnStep {
            node: picture.node_id(states[at]),
            edge: event.and_then(|event| picture.edge_id((states[at - 1], event, states[at]))),
            estimate_nodes: estimate.states().iter().filter_map(|&state| picture.node_id(state)).collect(),
        }
    };
    (0..states.len()).map(drawn).collect()
}
