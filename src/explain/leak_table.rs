//! A leak as a table: what the system does, what the intruder sees, and what it believes then and in hindsight.

use super::leak::Leak;
use super::steps::{Step, steps};
use super::table::{RowKind, TableRow};
use crate::diagnostic::{count, printable, shorten};
use crate::opacity::SecretKind;
use crate::semantic::{Check, Program};

/// A long run shows this many steps at each end, and two on each side of the secret.
const END_STEPS: usize = 6;
const WHOLE_STEPS: usize = 24;
/// Characters for a cell, and for an estimate where two stand side by side.
pub(crate) const CELL: usize = 44;
const NARROW_CELL: usize = 30;

/// The steps that the table has rows for, each with its number.
pub(crate) fn shown_steps(program: &Program, check: &Check, leak: &Leak) -> Vec<(usize, Step)> {
    let (length, moment) = (leak.witness.run.steps.len(), leak.witness.secret_step);
    let is_shown = |at: usize| {
        length < WHOLE_STEPS || at <= END_STEPS || length - at < END_STEPS || at.abs_diff(moment) <= 2
    };
    steps(program, check, leak.told()).enumerate().filter(|(at, _)| is_shown(*at)).collect()
}

pub(crate) fn rows(check: &Check, leak: &Leak, shown: &[(usize, Step)]) -> Vec<TableRow> {
    let believes = match &leak.estimates[..] {
        [] => String::new(),
        [first, ..] if first.size > 0 && leak.naming.has_tuples() && !leak.network.is_flat() => {
            format!(
                "and believes possible ({})",
                shorten(&printable(&leak.naming.components.join(", ")), CELL)
            )
        }
        _ => "and believes possible".into(),
    };
    let hindsight = leak.hindsight().map_or(&[][..], |hindsight| &hindsight.estimates);
    let (in_hindsight, width) = if hindsight.is_empty() { ("", CELL) } else { ("in hindsight", NARROW_CELL) };
    let mut rows = vec![TableRow::remark(&["step", "the system", "intruder sees", &believes, in_hindsight])];
    let mut next = 0;
    for (at, step) in shown {
        rows.extend(
            (*at > next).then(|| TableRow::remark(&["⋮", &count(at - next, "more step"), "", "", ""])),
        );
        next = at + 1;
        let seen = step.event.map(|event| match step.is_observed {
            true => shorten(&leak.naming.look(event), CELL / 2).into_owned(),
            false => "(nothing)".into(),
        });
        let [then, later] = [&leak.estimates[..], hindsight].map(|estimates| {
            let estimate = estimates.get(step.seen).filter(|_| step.is_observed || *at == 0);
            estimate.map(|estimate| leak.describe(estimate, width)).unwrap_or_default()
        });
        let (mark, kind) = match step.is_key {
            true if check.query.notion.entry().secret == SecretKind::None => ("  ◀ known", RowKind::Secret),
            true => ("  ◀ secret", RowKind::Secret),
            false => ("", RowKind::Step),
        };
        rows.push(TableRow {
            cells: vec![
                at.to_string(),
                step.action(&leak.naming, CELL) + mark,
                seen.unwrap_or_default(),
                then,
                later,
            ],
            kind,
        });
    }
    rows
}

/// The sentences under the table. The last is the conclusion.
pub(crate) fn explanation(leak: &Leak) -> Vec<String> {
    let rulings = leak.hindsight().into_iter().flat_map(|hindsight| hindsight.rulings.iter().cloned());
    rulings.chain([format!("The intruder now knows that {}.", leak.conclusion)]).collect()
}
