//! Supervisors and edit functions for Python.

use desc::{EnforcementReport, ModelCheck};
use serde_json::json;

use crate::automata::by_name;
use crate::values::json_state;

/// The command's JSON for the check, and as a second text what Python shows besides.
pub fn answer(check: &ModelCheck, report: &EnforcementReport) -> (String, String) {
    let supervisor = report.supervisor();
    let rules = supervisor.into_iter().flat_map(|supervisor| supervisor.rules());
    let more = json!({
        "notices": report.notices(),
        "rules": rules.map(|rule| (rule.state, rule.after, rule.disabled)).collect::<Vec<_>>(),
        "deadlock_state": report.deadlock_state().map(|state| json_state(check, &state)),
        "automaton": supervisor.map(|supervisor| by_name(supervisor.automaton())),
        "explanation": report.explanation(0),
    });
    (report.to_json(), more.to_string())
}
