//! A check, and its report.

use desc::enforce::{EditOptions, SupervisorOptions};
use desc::{Budget, Engine, Margin, ModelCheck, ModelError, VerifyOptions};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::{model_error, reason, unknown};
use crate::values::{format_named, json};
use crate::work::{Limits, run_within};
use crate::{automata, enforcement};

/// The sets, why the search ended early if it did, and the warnings.
type FoundRepairs = (Vec<Vec<String>>, Option<&'static str>, String);

#[pyclass(frozen, module = "desc_opacity._native")]
pub struct Check(pub ModelCheck);

impl Check {
    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        limits: Limits,
        work: impl FnOnce(&ModelCheck, &Budget) -> Result<T, ModelError> + Send + 'static,
    ) -> PyResult<T> {
        let check = self.0.clone();
        run_within(py, limits, move |budget| work(&check, budget))?.map_err(|error| model_error(py, error))
    }
}

#[pymethods]
impl Check {
    fn notion(&self) -> String {
        self.0.notion().to_string()
    }

    fn components(&self) -> Vec<String> {
        self.0.components()
    }

    fn is_flat(&self) -> bool {
        self.0.is_flat()
    }

    fn lacks_secret(&self) -> bool {
        self.0.lacks_secret()
    }

    fn verify(
        &self,
        py: Python<'_>,
        engine: &str,
        margin: bool,
        all_leaks: bool,
        why: bool,
        limits: Limits,
    ) -> PyResult<Report> {
        let mut options = VerifyOptions::default();
        (options.margin, options.all_leaks, options.why) = (margin, all_leaks, why);
        options.engine = match engine {
            "auto" => Engine::Auto,
            "product" => Engine::Product,
            "parts" => Engine::Parts,
            _ => {
                return Err(PyValueError::new_err(format!(
                    "there is no engine {engine:?}; there are auto, product and parts"
                )));
            }
        };
        let report = self.ask(py, limits, move |check, budget| check.verify(options, budget))?;
        Ok(Report(report, limits))
    }

    fn repair(&self, py: Python<'_>, keep: Vec<String>, limits: Limits) -> PyResult<FoundRepairs> {
        let hiding = self.ask(py, limits, move |check, budget| check.repair(&keep, budget))?;
        Ok((hiding.sets, hiding.stopped.map(reason), json(&hiding.notices)))
    }

    fn estimate(&self, py: Python<'_>, observation: Vec<String>, limits: Limits) -> PyResult<String> {
        self.ask(py, limits, move |check, budget| check.estimate_json(&observation, budget))
    }

    fn flatten(&self, py: Python<'_>, limits: Limits) -> PyResult<String> {
        self.ask(py, limits, automata::flattened)
    }

    fn transform(
        &self,
        py: Python<'_>,
        name: String,
        settings: automata::Settings,
        limits: Limits,
    ) -> PyResult<(String, String)> {
        self.ask(py, limits, move |check, budget| automata::transformed(check, &name, settings, budget))
    }

    fn supervise(&self, py: Python<'_>, nonblocking: bool, limits: Limits) -> PyResult<(String, String)> {
        let options = SupervisorOptions::default().nonblocking(nonblocking);
        self.ask(py, limits, move |check, budget| {
            Ok(enforcement::answer(check, &check.supervise(&options, budget)?))
        })
    }

    fn edit(
        &self,
        py: Python<'_>,
        insertable: Option<Vec<String>>,
        erasable: Vec<String>,
        limits: Limits,
    ) -> PyResult<(String, String)> {
        let options =
            insertable.into_iter().fold(EditOptions::default().erasable(erasable), EditOptions::insertable);
        self.ask(py, limits, move |check, budget| {
            Ok(enforcement::answer(check, &check.edit(&options, budget)?))
        })
    }
}

/// A report, with the limits of its check. Explaining and drawing its leak get those limits anew.
#[pyclass(frozen, module = "desc_opacity._native")]
pub struct Report(desc::Report, Limits);

impl Report {
    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&desc::Report) -> Result<T, ModelError> + Send + 'static,
    ) -> PyResult<T> {
        let report = self.0.clone();
        run_within(py, self.1, move |budget| work(&report.with_budget(budget)))?
            .map_err(|error| model_error(py, error))
    }
}

#[pymethods]
impl Report {
    /// The JSON of the check, with no witness.
    fn summary(&self) -> String {
        self.0.to_json_without_witness()
    }

    fn notices(&self) -> String {
        json(&self.0.notices())
    }

    /// The JSON of the check, and the table and the sentences that explain each of its witnesses.
    fn leaks(&self, py: Python<'_>) -> PyResult<(String, String)> {
        self.ask(py, |report| {
            let words: Vec<_> =
                report.leaks()?.into_iter().map(|leak| (leak.table, leak.explanation)).collect();
            Ok((report.to_json()?, json(&words)))
        })
    }

    fn why(&self) -> Vec<String> {
        self.0.why()
    }

    /// The JSON of a check that has a cover, and the table of that cover.
    fn cover(&self, py: Python<'_>) -> PyResult<Option<(String, Vec<Vec<String>>)>> {
        let with_json = |cover: desc::CoverReport| Ok((self.0.to_json()?, cover.table));
        self.0.cover().map(with_json).transpose().map_err(|error| model_error(py, error))
    }

    fn leaks_stopped(&self) -> Option<&'static str> {
        self.0.leaks_stopped().map(reason)
    }

    /// The least K that leaks, or `None` if none does.
    fn margin(&self, py: Python<'_>) -> PyResult<Option<u64>> {
        let refusal = "only `current_state`, `k_step` and `infinite_step` have a margin";
        match self.0.holds().map(|_| self.0.margin()) {
            Ok(Some(Ok(Margin::LeaksAt(k)))) => Ok(Some(k)),
            Ok(Some(Ok(Margin::Never))) => Ok(None),
            Ok(Some(Ok(_))) => Err(unknown(py, desc::Stop::Fault)),
            Ok(Some(Err(stop))) | Err(stop) => Err(unknown(py, stop)),
            Ok(None) => Err(model_error(py, ModelError::Refused(refusal.into()))),
        }
    }

    fn draw(&self, py: Python<'_>, format: &str) -> PyResult<String> {
        let format = format_named(format)?;
        self.ask(py, move |report| report.draw(format))
    }
}
