//! Files and their models.

use std::path::PathBuf;
use std::sync::Arc;

use desc::{FileCheck, FileModel, Format, LoadError, LoadOptions, ModelFile, Monitor, Written};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::check::Check;
use crate::errors::{load_error, model_error};
use crate::values::{format_named, json};
use crate::work::{Limits, run_cancellable, run_within};

fn loaded(
    py: Python<'_>,
    work: impl FnOnce(&Monitor) -> Result<ModelFile, LoadError> + Send + 'static,
) -> PyResult<File> {
    run_cancellable(py, work)?.map(|file| File(Arc::new(file))).map_err(|error| load_error(py, &error))
}

fn load_options(options: &str) -> PyResult<LoadOptions> {
    serde_json::from_str(options).map_err(|error| PyValueError::new_err(error.to_string()))
}

#[pyfunction]
pub fn load(py: Python<'_>, path: PathBuf, options: &str) -> PyResult<File> {
    let options = load_options(options)?;
    loaded(py, move |monitor| options.load_with_monitor(path, monitor))
}

#[pyfunction]
pub fn load_text(py: Python<'_>, path: PathBuf, text: String, options: &str) -> PyResult<File> {
    let options = load_options(options)?;
    loaded(py, move |monitor| options.load_text_with_monitor(path, &text, monitor))
}

#[pyfunction]
pub fn from_bundle(py: Python<'_>, bundle: String) -> PyResult<File> {
    loaded(py, move |monitor| ModelFile::from_bundle_with_monitor(&bundle, monitor))
}

/// The name of the format that the ending of `path` stands for.
#[pyfunction]
pub fn format_of(path: PathBuf) -> Option<&'static str> {
    Format::of_path(&path).map(Format::name)
}

/// Writes a file whole or not at all.
#[pyfunction]
pub fn save(py: Python<'_>, path: PathBuf, text: String) -> PyResult<()> {
    let mut written = Written::default();
    written.text = text;
    let named = |error: std::io::Error| {
        std::io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
    };
    Ok(py.detach(|| written.save(&path)).map_err(named)?)
}

#[pyclass(frozen, module = "desc_opacity._native")]
pub struct File(Arc<ModelFile>);

#[pymethods]
impl File {
    fn bundle(&self) -> String {
        self.0.to_bundle()
    }

    fn models(&self) -> Vec<&str> {
        self.0.models().collect()
    }

    fn main_models(&self) -> Vec<&str> {
        self.0.main_models().collect()
    }

    fn warnings(&self) -> String {
        json(&self.0.warnings())
    }

    fn model(&self, py: Python<'_>, name: &str) -> PyResult<Model> {
        self.0.model(name).map(Model).map_err(|error| model_error(py, error))
    }

    /// The model, the notion, the label, the line and the loop variables of each check, as JSON.
    fn checks(&self) -> String {
        let describe = |check: FileCheck| {
            let label = check.label().map(str::to_owned);
            (check.model().to_owned(), check.notion().to_string(), label, check.line(), check.bindings_json())
        };
        json(&self.0.checks().map(describe).collect::<Vec<_>>())
    }

    fn check(&self, number: usize) -> Option<Check> {
        self.0.checks().nth(number).map(|check| Check(check.detach()))
    }
}

#[pyclass(frozen, module = "desc_opacity._native")]
pub struct Model(FileModel);

#[pymethods]
impl Model {
    fn components(&self) -> Vec<String> {
        self.0.components()
    }

    fn check(&self, py: Python<'_>, notion: &str) -> PyResult<Check> {
        self.0.check(notion).map(Check).map_err(|error| model_error(py, error))
    }

    fn estimate(&self, py: Python<'_>, observation: Vec<String>, limits: Limits) -> PyResult<String> {
        let model = self.0.clone();
        let estimate = run_within(py, limits, move |budget| model.estimate_json(&observation, budget))?;
        estimate.map_err(|error| model_error(py, error))
    }

    /// The text, and what it lacks.
    fn write(&self, py: Python<'_>, format: &str, limits: Limits) -> PyResult<(String, Vec<String>)> {
        let (model, format) = (self.0.clone(), format_named(format)?);
        let written = run_within(py, limits, move |budget| model.write(format, budget))?;
        written.map(|written| (written.text, written.losses)).map_err(|error| model_error(py, error))
    }
}
