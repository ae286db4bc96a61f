//! Reads an observation from the words that the user typed.

use crate::automaton::{Alphabet, EventId};
use crate::diagnostic::suggest;
use crate::network::Network;
use crate::semantic::split_names;
use crate::syntax::show;

/// One event for each look that `words` name. A word that is no look may be several, as reports print them.
pub(super) fn read(network: &Network, words: &[String]) -> Result<Vec<EventId>, String> {
    let alphabet = &network.alphabet;
    let looks: hashbrown::HashMap<&str, EventId> =
        alphabet.events().filter_map(|event| Some((alphabet.look(event)?, event))).collect();
    let find = |name: &str| looks.get(&*crate::automaton::normalize(name)).copied();
    let mut observation = Vec::new();
    for word in words {
        let by_commas = split_names(word).unwrap_or_else(|_| vec![word.clone()]);
        let by_spaces: Vec<String> = word.split_whitespace().map(str::to_owned).collect();
        let readings = [std::slice::from_ref(word), &by_commas, &by_spaces];
        let read = |names: &&[String]| names.iter().map(|name| find(name)).collect::<Option<Vec<_>>>();
        match readings.iter().find_map(read) {
            Some(events) => observation.extend(events),
            None => {
                let likeliest = readings.iter().max_by_key(|names| names.len()).copied().unwrap_or_default();
                let wrong = likeliest.iter().find(|name| find(name).is_none()).unwrap_or(word);
                return Err(no_look(&network.name, alphabet, wrong));
            }
        }
    }
    Ok(observation)
}

fn no_look(model: &str, alphabet: &Alphabet, name: &str) -> String {
    let (model, shown) = (show(model), show(name));
    match alphabet.find(name).map(|event| alphabet.look(event)) {
        Some(None) => format!("`{shown}` is unobservable in `{model}`, so it is no part of an observation"),
        Some(Some(look)) => format!("the intruder sees `{shown}` as `{}`, so write that", show(look)),
        None => {
            let meant = suggest(name, alphabet.events().filter_map(|event| alphabet.look(event)));
            let hint = meant.map(|meant| format!("; did you mean `{}`?", show(meant))).unwrap_or_default();
            format!("`{model}` has no observable event `{shown}`{hint}")
        }
    }
}
