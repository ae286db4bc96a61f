//! What the unit tests share: random models, checkers written from the definitions, and files in memory.

pub mod fuzz;
#[cfg(test)]
pub(crate) mod naive;
#[cfg(test)]
pub(crate) mod natural;
#[cfg(test)]
pub(crate) mod networks;
#[cfg(test)]
pub(crate) mod protocols;
#[cfg(test)]
pub(crate) mod random;
#[cfg(test)]
pub(crate) mod templates;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::budget::{Budget, Meter};
use crate::opacity::Problem;
use crate::semantic::{self, Files, Flags, Program};

/// Files by name.
pub(crate) struct Memory<'a>(pub &'a [(&'a str, &'a str)]);

impl Files for Memory<'_> {
    fn read(&self, path: &Path) -> Result<Arc<str>, String> {
        let found = self.0.iter().find(|file| Path::new(file.0) == crate::disk::tidy(path));
        found.map(|file| file.1.into()).ok_or_else(|| "there is no such file".into())
    }

    fn identify(&self, path: &Path) -> PathBuf {
        crate::disk::tidy(path)
    }
}

impl Memory<'_> {
    pub(crate) fn load(&self, name: &str) -> Program {
        semantic::load(Path::new(name), self.read(Path::new(name)).unwrap(), self, &Flags::default())
    }
}

pub(crate) fn load(text: &str) -> Program {
    Memory(&[("test.des", text)]).load("test.des")
}

pub(crate) fn meter() -> Meter {
    Budget::default().start()
}

/// The problems of a text that must have no errors.
#[track_caller]
pub(crate) fn problems(text: &str) -> Vec<Problem> {
    let program = load(text);
    assert!(!program.has_errors(), "{text}\n{:#?}", program.diagnostics);
    program.checks.iter().map(|check| check.query.build(&meter()).unwrap()).collect()
}

/// A problem as `.des` text.
pub(crate) fn print(problem: &Problem) -> String {
    let style = crate::formats::des::Style { with_check: true, label: None, taken: &|_| false };
    crate::formats::des::problem(problem, style)
}
