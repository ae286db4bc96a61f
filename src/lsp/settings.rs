//! The user's settings.

use std::time::Duration;

use serde_json::Value;

use crate::budget::Budget;

/// When checks run, in rising eagerness.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trigger {
    Request,
    Save,
    Type,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Settings {
    pub verify: Trigger,
    timeout: Duration,
    max_memory_mib: u64,
}

impl Default for Settings {
    fn default() -> Self {
        let budget = Budget::default();
        Settings {
            verify: Trigger::Save,
            timeout: budget.timeout(),
            max_memory_mib: budget.max_memory_mib() as u64,
        }
    }
}

impl Settings {
    pub(super) fn budget(&self) -> Budget {
        Budget::default().with_timeout(self.timeout).with_max_memory_mib(self.max_memory_mib)
    }

    /// Takes what `value` sets, bare or under `desc`, and gives a complaint for each value that makes no sense.
    pub(super) fn update(&mut self, value: &Value) -> Vec<String> {
        let (section, mut complaints) = (value.get("desc").unwrap_or(value), Vec::new());
        for (key, value) in section.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null()) {
            match (key.as_str(), value.as_str(), value.as_f64().filter(|number| *number > 0.0)) {
                ("verify", Some("onSave"), _) => self.verify = Trigger::Save,
                ("verify", Some("onType"), _) => self.verify = Trigger::Type,
                ("verify", Some("onRequest"), _) => self.verify = Trigger::Request,
                ("timeout", _, Some(seconds)) => {
                    self.timeout = Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)
                }
                ("maxMemory", _, Some(mib)) => self.max_memory_mib = mib.ceil() as u64,
                ("verify", ..) => complaints
                    .push(format!("desc.verify is \"onSave\", \"onType\" or \"onRequest\", not {value}")),
                ("timeout" | "maxMemory", ..) => {
                    complaints.push(format!("desc.{key} is a number above 0, not {value}"))
                }
                _ => {}
            }
        }
        complaints
    }
}
