//! The two actions that enforce a leaking check: one adds a supervisor, and one shows an edit function.

use super::action::{Action, ActionKind, Edits, Patience};
use super::editing::{apply, merged, remove_statement};
use super::models::implied_checks;
use super::transforms::insert_below;
use crate::app::enforce::{Attempt, EnforceOutcome, Enforcer, Remedy, Supervised, enforce};
use crate::app::other_checks::OtherChecks;
use crate::budget::Meter;
use crate::diagnostic::{Edit, FileId, Span, printable};
use crate::enforce::{EditOptions, Obstacle, SupervisorOptions};
use crate::explain::{CheckStatus, leak_diagnostic, leak_site};
use crate::opacity::Engine;
use crate::semantic::{Check, Program};
use crate::syntax::{line_ending, show};

/// The transitions of an edit function that its page lists.
const MOST_ROWS: usize = 10_000;

/// The actions for each leaking check whose statement or warning meets `range`. `statuses` go with the checks.
pub(crate) fn enforcing_actions<'p>(
    program: &'p Program,
    statuses: &[CheckStatus],
    range: Span,
) -> Vec<Action<'p>> {
    let leaking = program.checks.iter().zip(statuses).filter_map(|(check, status)| {
        let is_on_check = check.statement.is_some_and(|span| span.meets(range));
        let mut leaks = status.outcome()?.leaks().iter();
        let leak = leaks.find(|leak| is_on_check || leak_site(check, leak).span.meets(range))?;
        // Nothing that acts on events can help a secret that leaks before the first of them.
        (!leak.observation.is_empty()).then(|| (check, leak_diagnostic(program, check, leak)))
    });
    let mut all = Vec::new();
    for (check, warning) in leaking {
        let which = format!("{} (line {})", check.title(), program.line(check.site));
        // A check in a loop is one statement for all its turns, so it cannot be moved for one of them.
        if check.loop_values.is_none() {
            all.push(Action {
                title: format!("Add a supervisor for {which}"),
                kind: ActionKind::SlowFix,
                changes_model: false,
                diagnostic: Some(warning.clone()),
                make: Box::new(move |patience| add_supervisor(program, check, patience)),
                page: None,
            });
        }
        all.push(Action {
            title: format!("Show an edit function for {which}"),
            kind: ActionKind::Page,
            changes_model: false,
            diagnostic: Some(warning),
            make: Box::new(|_| Ok(Vec::new())),
            page: Some(Box::new(move || editor_page(program, check))),
        });
    }
    all
}

fn run(program: &Program, check: &Check, remedy: Remedy, meter: &Meter) -> Result<EnforceOutcome, String> {
    let others = OtherChecks::new(program, Engine::Auto);
    enforce(program, check, remedy, &others, meter).map_err(|error| error.to_string())
}

/// Adds the supervisor and the supervised system below the check's top-level statement, and moves the check there.
fn add_supervisor(program: &Program, check: &Check, patience: Patience) -> Edits {
    let (source, meter) = (program.root(), patience.budget().start());
    let outcome = run(program, check, Remedy::Disabling(SupervisorOptions::default()), &meter)?;
    let Some(Enforcer::Supervisor(supervisor)) = outcome.attempt.enforcer() else {
        return Err(outcome.describe(check, 0).join(" "));
    };
    let supervised = Supervised::new(program, check, &outcome, supervisor);
    let (addition, text) = (supervised.addition().map_err(|error| error.to_string())?, &*source.text);
    let outermost = source.tree.path_to(check.site.span.start).first().map(|statement| statement.span);
    let anchor = outermost
        .filter(|_| check.site.file == FileId::ROOT)
        .unwrap_or(Span::at(text.trim_end().len() as u32));
    let edits = match check.statement {
        Some(statement) if statement == anchor => {
            let starts_line =
                text[..statement.start as usize].trim_end_matches([' ', '\t']).ends_with(['\n', '\r']);
            let new = format!("{}{}", if starts_line { "" } else { "\n" }, addition.text.trim_end());
            vec![Edit::new(statement, new.replace('\n', line_ending(text)))]
        }
        Some(statement) => vec![remove_check(text, statement), insert_below(text, anchor, &addition.text)],
        None => {
            let others = implied_checks(program, Some(check.model));
            vec![insert_below(text, anchor, &format!("{}{others}", addition.text))]
        }
    };
    let edits = merged(edits);
    supervised.verify(&apply(text, &edits), &addition, &meter).map_err(|error| error.to_string())?;
    Ok(edits)
}

/// Takes a check out of its block. If it is the last statement there, the empty lines before it go too.
fn remove_check(text: &str, statement: Span) -> Edit {
    let mut edit = remove_statement(text, statement);
    let (before, after) = (&text[..edit.span.start as usize], &text[edit.span.end as usize..]);
    if before.ends_with('\n') && after.trim_start_matches([' ', '\t']).starts_with('}') {
        let last_word = before.trim_end().len();
        edit.span.start =
            before[last_word..].find('\n').map_or(edit.span.start, |at| (last_word + at + 1) as u32);
    }
    edit
}

/// A page of plain text on the edit function that only inserts; or if there is none, on why, and on the one that may
/// erase too.
fn editor_page(program: &Program, check: &Check) -> Result<String, String> {
    let (meter, alphabet) = (Patience::Chosen.budget().start(), &check.query.network.alphabet);
    let model = show(&program.model(check.model).name);
    let file = program.root().path.file_name().unwrap_or_default().to_string_lossy();
    let mut page = format!(
        "An edit function for {} of {model} ({}:{})\n",
        check.title(),
        printable(&file),
        program.line(check.site)
    );
    let mut add_section = |heading: &str, options: EditOptions| {
        let outcome = run(program, check, Remedy::Editing(options), &meter)?;
        page += &format!("\n{heading}\n{}\n\n", "-".repeat(heading.len()));
        page.extend(
            outcome
                .describe(check, MOST_ROWS)
                .iter()
                .chain(&outcome.remarks())
                .map(|line| format!("{line}\n")),
        );
        Ok::<_, String>(outcome.attempt)
    };
    if let Attempt::Impossible {
        obstacle: Obstacle::Unanswerable { .. } | Obstacle::Outplayed { .. }, ..
    } = add_section("If it may only insert events", EditOptions::default())?
    {
        let looks = alphabet.events().filter_map(|event| alphabet.look(event));
        add_section("If it may also erase any event", EditOptions::default().erasable(looks))?;
    }
    Ok(page + "\nFor other events, a larger budget, JSON or a picture, run `desc enforce --by editing`.\n")
}
