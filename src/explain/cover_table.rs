//! A run through the secret and its cover side by side, in step on each observed event.

use super::cover::CoverStory;
use super::leak_table::CELL;
use super::steps::{Step, steps};
use super::table::{RowKind, TableRow};
use crate::diagnostic::{count, shorten};
use crate::semantic::{Check, Program};

/// A long table shows this many rows at each end, and two on each side of a marked row.
const END_ROWS: usize = 6;
const WHOLE_ROWS: usize = 24;

pub(crate) const HEADINGS: [&str; 4] = ["seen", "intruder sees", "a run through the secret", "its cover"];
/// What follows the state that makes the first run secret, and that which makes the second a cover.
const MARKS: [&str; 2] = ["  ◀ secret", "  ◀ not secret"];

/// The start of both runs, an observed event of both, or an unobservable event of one or both.
pub(crate) struct CoverRow {
    /// How many events the intruder has seen once it is taken.
    pub seen: usize,
    /// The look of its events, if they are observed.
    pub look: Option<String>,
    /// The step of each run, if it takes one here, with what it does in words.
    pub steps: [Option<(Step, String)>; 2],
}

impl CoverRow {
    /// Whether one of the runs comes to the state that makes it secret, or a cover.
    fn is_marked(&self) -> bool {
        self.steps.iter().flatten().any(|(step, _)| step.is_key)
    }
}

pub(crate) fn cover_rows(program: &Program, check: &Check, story: &CoverStory) -> Vec<CoverRow> {
    let mut runs = story.runs().map(|told| steps(program, check, told).peekable());
    let mut rows: Vec<CoverRow> = Vec::new();
    while runs.iter_mut().any(|run| run.peek().is_some()) {
        // A run waits with an observed event until the other has come to it too.
        let mut taken = runs.each_mut().map(|run| run.next_if(|step| !step.is_observed));
        if taken.iter().all(Option::is_none) {
            taken = runs.each_mut().map(Iterator::next);
        }
        let observed = taken[0].as_ref().filter(|step| step.is_observed).and_then(|step| step.event);
        let words = |step: &Step| match step.event {
            Some(_) => step.action(&story.naming, 2 * CELL),
            None => start(story, step),
        };
        rows.push(CoverRow {
            seen: taken.iter().flatten().map(|step| step.seen).max().unwrap_or(0),
            look: observed.map(|event| story.naming.look(event)),
            steps: taken.map(|step| step.map(|step| (words(&step), step)).map(|(text, step)| (step, text))),
        });
    }
    rows
}

/// Where a run starts. Of a large system it names only the components in which the two runs start differently.
fn start(story: &CoverStory, step: &Step) -> String {
    if story.naming.has_tuples() {
        return step.action(&story.naming, CELL);
    }
    let contrast = story.contrast(&story.example.secret_run.start, &story.example.cover_run.start);
    let numbers: Vec<_> = contrast.into_iter().map(|component| (component, step.to[component])).collect();
    match numbers.is_empty() {
        true => "(the same start)".into(),
        false => format!("starts with {}", story.naming.several(&numbers, 2 * CELL)),
    }
}

/// The table, with its heading first.
pub(crate) fn table(rows: &[CoverRow]) -> Vec<TableRow> {
    let marked: Vec<usize> = (0..rows.len()).filter(|&at| rows[at].is_marked()).collect();
    let is_shown = |at: usize| {
        rows.len() <= WHOLE_ROWS
            || at <= END_ROWS
            || rows.len() - at <= END_ROWS
            || marked.iter().any(|&mark| at.abs_diff(mark) <= 2)
    };
    let mut table = vec![TableRow::remark(&HEADINGS)];
    let mut next = 0;
    for (at, row) in rows.iter().enumerate().filter(|(at, _)| is_shown(*at)) {
        table.extend((at > next).then(|| TableRow::remark(&["⋮", &count(at - next, "more row"), "", ""])));
        next = at + 1;
        let (seen, sight) = match &row.look {
            Some(look) => (row.seen.to_string(), shorten(look, CELL / 2).into_owned()),
            None if at == 0 => ("0".into(), String::new()),
            None => (String::new(), "(nothing)".into()),
        };
        let cell = |(step, mark): (&Option<(Step, String)>, &str)| {
            step.as_ref()
                .map_or(String::new(), |(step, text)| text.clone() + if step.is_key { mark } else { "" })
        };
        let cells = [seen, sight].into_iter().chain(row.steps.iter().zip(MARKS).map(cell)).collect();
        table.push(TableRow { cells, kind: if row.is_marked() { RowKind::Covered } else { RowKind::Step } });
    }
    table
}
