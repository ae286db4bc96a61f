//! A check, and its report.

use std::sync::Arc;

use desc::{Budget, Engine, Margin, ModelCheck, ModelError, VerifyOptions};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::{model_error, reason, unknown};
use crate::values::{format_named, json};
use crate::work::{Limits, run, run_within};
use crate::{automata, enforcement};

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
        limits: Limits,
    ) -> PyResult<Report> {
        let mut options = VerifyOptions::default();
        (options.margin, options.all_leaks) = (margin, all_leaks);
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
        self.ask(py, limits, move |check, budget| check.verify(options, budget))
            .map(|report| Report(Arc::new(report)))
    }

    /// The sets, and why the search ended early if it did.
    fn repair(
        &self,
        py: Python<'_>,
        keep: Vec<String>,
        limits: Limits,
    ) -> PyResult<(Vec<Vec<String>>, Option<&'static str>)> {
        let hiding = self.ask(py, limits, move |check, budget| check.repair(&keep, budget))?;
        Ok((hiding.sets, hiding.stopped.map(reason)))
    }

    fn estimate(&self, py: Python<'_>, observation: Vec<String>, limits: Limits) -> PyResult<String> {
        self.ask(py, limits, move |check, budget| Ok(json(&check.estimate(&observation, budget)?)))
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

    fn supervise(&self, py: Python<'_>, nonblocking: bool, limits: Limits) -> PyResult<String> {
        self.ask(py, limits, move |check, budget| enforcement::supervisor(check, nonblocking, budget))
    }

    fn edit(
        &self,
        py: Python<'_>,
        insertable: Option<Vec<String>>,
        erasable: Vec<String>,
        limits: Limits,
    ) -> PyResult<String> {
        self.ask(py, limits, move |check, budget| enforcement::editor(check, insertable, erasable, budget))
    }
}

#[pyclass(frozen, module = "desc_opacity._native")]
pub struct Report(Arc<desc::Report>);

#[pymethods]
impl Report {
    /// The verdict, the reason if that is unknown, the engine, and the milliseconds.
    fn summary(&self) -> (&'static str, Option<&'static str>, &'static str, f64) {
        let verdict = match self.0.holds() {
            Ok(true) => "opaque",
            Ok(false) => "not_opaque",
            Err(_) => "unknown",
        };
        let engine = if self.0.engine() == Engine::Parts { "parts" } else { "product" };
        (verdict, self.0.holds().err().map(reason), engine, self.0.elapsed().as_secs_f64() * 1e3)
    }

    fn is_vacuous(&self) -> bool {
        self.0.is_vacuous()
    }

    fn notices(&self) -> String {
        json(&self.0.notices())
    }

    fn leaks(&self, py: Python<'_>) -> PyResult<String> {
        let report = Arc::clone(&self.0);
        run(py, move || report.leaks().map(|leaks| json(&leaks)))?.map_err(|error| model_error(py, error))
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
        let (report, format) = (Arc::clone(&self.0), format_named(format)?);
        run(py, move || report.draw(format))?.map_err(|error| model_error(py, error))
    }
}
