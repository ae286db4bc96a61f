//! Gathers the warnings that the user wants, and puts each in the root file.

use crate::diagnostic::{Code, Diagnostic, Diagnostics, FileId, Location, Severity, Span};
use crate::semantic::Program;

pub(super) struct WarningCollector<'p> {
    program: &'p Program,
    /// Whether the files of other tools get warnings too.
    with_foreign: bool,
    warnings: Diagnostics,
}

impl<'p> WarningCollector<'p> {
    pub(super) fn new(program: &'p Program, with_foreign: bool) -> WarningCollector<'p> {
        WarningCollector { program, with_foreign, warnings: Diagnostics::default() }
    }

    /// Adds the warning that `make` gives, which has this code and stands within the statement at `site`. One about an
    /// imported file moves to the import that brings it. `make` runs only if the warning is shown.
    pub(super) fn add(&mut self, code: Code, site: Location, make: impl FnOnce() -> Diagnostic) {
        let program = self.program;
        let source = program.source(site.file);
        if (source.is_foreign && !self.with_foreign) || source.allowances.cover(code, site.span) {
            return;
        }
        if site.file == FileId::ROOT {
            return self.warnings.add(Severity::Warning, make);
        }
        let import =
            import_of(program, site.file).filter(|&import| !program.root().allowances.cover(code, import));
        let Some(import) = import else { return };
        self.warnings.add(Severity::Warning, || {
            let mut warning = make();
            let name = source.path.file_name().unwrap_or_default().to_string_lossy();
            warning.message =
                format!("{}:{}: {}", name.escape_debug(), program.line(warning.location), warning.message);
            warning.related.insert(0, (warning.location, "it is written here".into()));
            Diagnostic { location: FileId::ROOT.at(import), fixes: Vec::new(), ..warning }
        });
    }

    pub(super) fn finish(self) -> Vec<Diagnostic> {
        self.warnings.finish()
    }
}

/// The path of the first import of the root file that leads to `file`.
fn import_of(program: &Program, file: FileId) -> Option<Span> {
    let mut met = hashbrown::HashSet::new();
    let mut leads_there = |first: FileId| {
        let mut open = vec![first];
        while let Some(next) = open.pop() {
            if next == file {
                return true;
            }
            open.extend(
                program.source(next).imports.iter().map(|import| import.1).filter(|&it| met.insert(it)),
            );
        }
        false
    };
    program.root().imports.iter().find(|import| leads_there(import.1)).map(|import| import.0)
}
