//! What is under the cursor, in Markdown.

use super::describe::{describe, documentation};
use super::markdown::{cell, code, plain};
use crate::automaton::EventId;
use crate::diagnostic::Span;
use crate::explain::{
    CheckStatus, CoverStory, Estimate, Leak, RowKind, cover_table, leak_site, steps, why_sentences,
};
use crate::opacity::NotionEntry;
use crate::semantic::{Check, Program, Role};

/// Rows of a witness; and checks, of those that one statement in a loop stands for.
const MOST_CHECKS: usize = 4;
const MOST_ROWS: usize = 24;

/// `statuses` has one for each of the program's checks.
pub(crate) fn hover(program: &Program, statuses: &[CheckStatus], offset: u32) -> Option<(Span, String)> {
    let occurrence = program.root().symbols.at(offset);
    let mut sections: Vec<String> =
        occurrence.and_then(|occurrence| describe(program, occurrence)).into_iter().collect();
    let mut span = occurrence.map(|occurrence| occurrence.name.span);
    for (check, status) in program.all_checks().iter().zip(statuses) {
        if sections.len() > MOST_CHECKS && check.loop_values.is_some() {
            continue;
        }
        let is_here = check.statement.is_some() && check.site.span.touches(offset);
        if is_here {
            span = span.or(Some(check.site.span));
            let about = format!(
                "{}: **{}**\n\n{}",
                code(&check.title()),
                status.text(),
                check.query.notion.meaning()
            );
            sections.push(about + &documentation(program, check.site));
        }
        // A check that is not written stands at its secret.
        if let Some(outcome) = status
            .outcome()
            .filter(|outcome| outcome.holds() && outcome.cover.is_some() && check.site.span.touches(offset))
        {
            let sentences = why_sentences(&check.query, outcome).join(" ").replace('`', "");
            let table = outcome.cover().map(|story| cover(program, check, story)).unwrap_or_default();
            sections.push(table + &plain(&sentences));
        }
        let leaks = status.outcome().map_or(&[][..], |outcome| outcome.leaks());
        let leak = leaks.iter().find(|leak| is_here || leak_site(check, leak).span.touches(offset));
        sections.extend(leak.map(|leak| witness(program, check, leak)));
    }
    // A check that could not be resolved still has a notion.
    if let Some(notion) =
        occurrence.filter(|occurrence| occurrence.role == Role::Notion && sections.is_empty())
    {
        let name = notion.name.text(&program.root().text);
        sections.extend(
            NotionEntry::find(&name)
                .map(|entry| format!("{}\n\n{}", code(&entry.signature()), entry.example().meaning())),
        );
    }
    Some((span.unwrap_or(Span::at(offset)), sections.join("\n\n---\n\n"))).filter(|_| !sections.is_empty())
}

/// The look of an event, with the event beside it if that has another name.
fn sight(leak: &Leak, event: EventId) -> String {
    let (look, name) = (leak.naming.look(event), leak.naming.event(event));
    if look == name { cell(&look) } else { format!("{} (really {})", cell(&look), cell(&name)) }
}

/// A row for each observed event, under the number of its step, with the run's state and the intruder's estimate after it.
fn witness(program: &Program, check: &Check, leak: &Leak) -> String {
    let mut rows = vec![(None, Vec::new(), false); leak.observation.len() + 1];
    for (number, step) in steps(program, check, leak.told()).enumerate() {
        let row = &mut rows[step.seen];
        row.0 = row.0.or(step.event.filter(|_| step.is_observed).map(|event| (number, event)));
        // The row of one automaton shows one state. That of a network shows all that changed on the way there.
        if !row.2 {
            row.1.truncate(if leak.network.is_flat() { 0 } else { 3 });
            row.1.push(step.result(&leak.naming, 60));
        }
        row.2 |= step.is_key;
    }
    let (hindsight, rulings) = leak.hindsight().map_or((&[][..], &[][..]), |it| (&it.estimates, &it.rulings));
    let columns = [&leak.estimates[..], hindsight];
    let columns = &columns[..if hindsight.is_empty() { 1 } else { 2 }];
    let mut text = format!(
        "**Leak** under {}\n\n| | Intruder sees | {} | Run is in |\n|--:|---|{}---|\n",
        code(&check.title()),
        ["Believes possible", "In hindsight"][..columns.len()].join(" | "),
        "---|".repeat(columns.len())
    );
    let gap = format!("| … | |{} |\n", " |".repeat(columns.len()));
    for (seen, &(event, ref states, is_secret)) in rows.iter().enumerate() {
        if rows.len() <= MOST_ROWS || seen < MOST_ROWS / 2 || rows.len() - seen <= MOST_ROWS / 2 || is_secret
        {
            let ((number, event), remark) = (
                event.map(|(number, event)| (number, sight(leak, event))).unwrap_or_default(),
                if is_secret { " **secret**" } else { "" },
            );
            let estimate = |estimates: &&[Estimate]| {
                let text = estimates.get(seen).map(|estimate| leak.describe(estimate, 60));
                text.filter(|text| !text.is_empty()).map(|text| cell(&text)).unwrap_or_default()
            };
            let estimates = columns.iter().map(estimate).collect::<Vec<_>>().join(" | ");
            text += &format!("| {number} | {event} | {estimates} | {}{remark} |\n", cell(&states.join("; ")));
        } else if !text.ends_with(&gap) {
            text += &gap;
        }
    }
    text.extend(rulings.iter().map(|ruling| format!("\n{}\n", plain(&ruling.replace('`', "")))));
    text + &format!("\nThe intruder knows that {}.", plain(&leak.conclusion.replace('`', "")))
}

/// A run through the secret beside its cover.
fn cover(program: &Program, check: &Check, story: &CoverStory) -> String {
    let mut text = format!("**Cover** under {}\n\n", code(&check.title()));
    text += "| | Intruder sees | A run through the secret | Its cover |\n|--:|---|---|---|\n";
    for row in &cover_table::table(&cover_table::cover_rows(program, check, story))[1..] {
        let written = |content: &String| match content.is_empty() || row.kind == RowKind::Remark {
            true => plain(content),
            false => cell(content),
        };
        let cells: Vec<String> = row.cells[1..].iter().map(written).collect();
        text += &format!("| {} | {} |\n", row.cells[0], cells.join(" | "));
    }
    text + "\n"
}
