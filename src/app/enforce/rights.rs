//! What the names of the insertable and the erasable looks mean for the checks of a file.

use std::collections::BTreeSet;

use super::attempt::Remedy;
use crate::diagnostic::suggest;
use crate::enforce::EditOptions;
use crate::semantic::Check;
use crate::syntax::show;

/// The remedy for each check. With no `insertable` list, an editor may insert all that is seen.
///
/// Checks may differ in what their intruders see. So each takes the names that are its own looks, and a name is an error
/// only if it is a look of none.
pub(crate) fn editing_remedies(
    checks: &[&Check],
    insertable: Option<&[String]>,
    erasable: &[String],
) -> Result<Vec<Remedy>, String> {
    let seen: BTreeSet<&str> = checks.iter().flat_map(|check| looks_of(check)).collect();
    for (flag, names) in [("--insertable", insertable.unwrap_or_default()), ("--erasable", erasable)] {
        if let Some(name) = names.iter().find(|name| !seen.contains(name.as_str())) {
            return Err(format!("{flag}: {}", why_not_seen(name, checks, &seen)));
        }
    }
    let remedy = |check: &&Check| {
        let own = looks_of(check);
        let among_own = |names: &[String]| {
            Vec::from_iter(names.iter().filter(|name| own.contains(name.as_str())).cloned())
        };
        let options = EditOptions::default().erasable(among_own(erasable));
        Remedy::Editing(match insertable {
            Some(names) => options.insertable(among_own(names)),
            None => options,
        })
    };
    Ok(checks.iter().map(remedy).collect())
}

fn looks_of(check: &Check) -> BTreeSet<&str> {
    let alphabet = &check.query.network.alphabet;
    alphabet.events().filter_map(|event| alphabet.look(event)).collect()
}

/// Why `name` is none of the looks in `seen`.
fn why_not_seen(name: &str, checks: &[&Check], seen: &BTreeSet<&str>) -> String {
    let mut alphabets = checks.iter().map(|check| &check.query.network.alphabet);
    let shown = show(name);
    match (alphabets.find_map(|alphabet| Some(alphabet.look(alphabet.find(name)?))), suggest(name, seen)) {
        (Some(Some(look)), _) => format!("`{shown}` is seen as `{}`, so name that", show(look)),
        (Some(None), _) => format!("`{shown}` is unobservable, so an editor never sees it"),
        (None, Some(meant)) => format!("the intruder sees no `{shown}`; did you mean `{}`?", show(meant)),
        (None, None) => format!("the intruder sees no `{shown}`"),
    }
}
