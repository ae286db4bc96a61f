//! Reads a file and its imports, each once.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::check::Check;
use super::elaborate::Elaborator;
use super::flags::{self, Flags};
use super::program::Program;
use super::resolve::{Declarations, guess_roles};
use super::source::Source;
use super::{allowances, foreign, lints};
use crate::budget::{Monitor, limits};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, FileId, Location, count};
use crate::formats::ForeignFile;
use crate::syntax::{self, Form, Import, Keyword, Kind};

/// How imports get their text. The terminal reads the disk; the editor looks at open buffers first.
pub(crate) trait Files {
    /// The decoded text, or why there is none, as the end of a sentence.
    fn read(&self, path: &Path) -> Result<Arc<str>, String>;
    /// One spelling for all the paths that lead to a file.
    fn identify(&self, path: &Path) -> PathBuf;
    /// The handle by which another thread may cancel the loading, which then ends with an error.
    fn monitor(&self) -> Monitor {
        Monitor::default()
    }
}

/// Resolves the file at `path`, which reads `text`. Its ending, and its first lines, say which format it has.
pub(crate) fn load(path: &Path, text: Arc<str>, files: &dyn Files, flags: &Flags) -> Program {
    load_as(true, path, text, files, flags)
}

/// Like [`load`], but leaves the names of states and events out of the symbol tables. Only an editor reads them,
/// and in a file of a million transitions they take a fifth of the memory.
pub(crate) fn load_for_checking(path: &Path, text: Arc<str>, files: &dyn Files, flags: &Flags) -> Program {
    load_as(false, path, text, files, flags)
}

fn load_as(is_for_editor: bool, path: &Path, text: Arc<str>, files: &dyn Files, flags: &Flags) -> Program {
    let (program, known, open) = (Program::default(), HashMap::new(), vec![files.identify(path)]);
    let mut loader = Loader { files, flags, is_for_editor, program, known, open };
    let (_, checks, mut diagnostics) = loader.file(path, text);
    let mut program = loader.program;
    program.checks = checks;
    flags.dropped_settings().for_each(|warning| diagnostics.push(warning));
    let reached = (!diagnostics.has_errors()).then(|| flags::apply(flags, &mut program, &mut diagnostics));
    let has_applied = !diagnostics.has_errors();
    lints::whole_file(&mut program, &mut diagnostics);
    // This comes after the lints, which would otherwise say that no check looks at a secret that a flag gave.
    if let Some(reached) = reached.filter(|_| has_applied) {
        flags::apply_to_unchecked(flags, &mut program, &reached);
    }
    if diagnostics.has_errors() {
        program.held_back = std::mem::take(&mut program.checks);
    }
    program.diagnostics = diagnostics.finish();
    program
}

/// The paths that a `.des` file imports. It only scans the text, so it is quick, and it takes a file with errors too.
pub(crate) fn imported_paths(path: &Path, text: &str) -> Vec<PathBuf> {
    let (mut paths, mut last) = (Vec::new(), Kind::Newline);
    for token in syntax::raw_tokens(if text.contains("import") { text } else { "" }) {
        if std::mem::replace(&mut last, token.kind) == Kind::Keyword(Keyword::Import)
            && token.kind == Kind::Quoted
        {
            paths.extend(
                serde_json::from_str::<String>(&text[token.span.range()])
                    .map(|written| beside(path, &written)),
            );
        }
    }
    paths
}

/// The path that `relative` stands for in the file at `path`.
fn beside(path: &Path, relative: &str) -> PathBuf {
    path.parent().unwrap_or(Path::new("")).join(relative)
}

struct Loader<'a> {
    files: &'a dyn Files,
    flags: &'a Flags,
    is_for_editor: bool,
    program: Program,
    /// The imports that have been read, with their diagnostics, by the identity of the file. A file that links
    /// place in several folders may have been read once for each: see [`Loader::reads_the_same`].
    known: HashMap<PathBuf, Vec<(FileId, Vec<Diagnostic>)>>,
    /// The identities of the files that are still being read, from the root file on.
    open: Vec<PathBuf>,
}

impl Loader<'_> {
    fn file(&mut self, path: &Path, text: Arc<str>) -> (FileId, Vec<Check>, Diagnostics) {
        let file = FileId(self.program.sources.len() as u32);
        self.program.sources.push(Source::new(path, Arc::clone(&text)));
        let mut diagnostics = Diagnostics::default();
        if self.is_cancelled(file, &mut diagnostics) {
            return (file, Vec::new(), diagnostics);
        }

        if let Some(kind) = ForeignFile::recognise(path, &text) {
            let fetch = |path: &Path| (self.files.identify(path), self.files.read(path));
            foreign::load(&mut self.program, file, kind, &fetch, &self.flags.constants, &mut diagnostics);
            return (file, Vec::new(), diagnostics);
        }

        let tree = Arc::new(syntax::parse(&text, file, &mut diagnostics));
        self.program.source_mut(file).tree = Arc::clone(&tree);
        let allowances = allowances::read(self.program.source(file), file, &mut diagnostics);
        diagnostics.allow(allowances.clone());
        self.program.source_mut(file).allowances = allowances;
        let mut imported = Vec::new();
        for statement in &tree.statements {
            if let Form::Import(import) = &statement.form {
                imported.push((import, statement.span, self.import(file, import, &mut diagnostics)));
            }
        }
        if self.is_cancelled(file, &mut diagnostics) {
            return (file, Vec::new(), diagnostics);
        }
        let mut declarations = Declarations::new(&mut self.program, file, &mut diagnostics);
        for (import, span, (brought, is_sound)) in imported {
            declarations.import(import, span, brought, is_sound);
        }
        declarations.declare_all(&tree.statements, &self.flags.constants);
        let plan = declarations.resolve(self.is_for_editor);
        let mut elaborator = Elaborator::new(&mut self.program, file, &mut diagnostics);
        elaborator.monitor = self.files.monitor();
        let checks = elaborator.file(&plan);
        for (name, role) in elaborator.corrected_roles() {
            self.program.source_mut(file).symbols.correct(name, role);
        }
        if self.is_for_editor && diagnostics.has_errors() {
            guess_roles(&mut self.program, file);
        }
        (file, checks, diagnostics)
    }

    /// Whether the loading has been cancelled. If so, `file` gets an error that says so.
    fn is_cancelled(&self, file: FileId, diagnostics: &mut Diagnostics) -> bool {
        let is_cancelled = self.files.monitor().is_cancelled();
        if is_cancelled {
            let start = file.at(Default::default());
            diagnostics.push(Diagnostic::new(Code::LimitExceeded, start, "reading the file was cancelled"));
        }
        is_cancelled
    }

    /// The file that an import brings, and whether it is free of errors.
    fn import(
        &mut self,
        importer: FileId,
        import: &Import,
        diagnostics: &mut Diagnostics,
    ) -> (Option<FileId>, bool) {
        let source = self.program.source(importer);
        let written = import.path.text(&source.text).into_owned();
        let path = beside(&source.path, &written);
        let (site, shown) = (importer.at(import.path.span), syntax::quote(&written));
        let file = match self.fetch(&path, site, &shown) {
            Ok((file, found)) => {
                self.pass_on(&found, site, &shown, diagnostics);
                (file, !found.iter().any(Diagnostic::is_error))
            }
            Err(error) => {
                diagnostics.push(*error);
                return (None, false);
            }
        };
        self.program.source_mut(importer).imports.push((import.path.span, file.0));
        (Some(file.0), file.1)
    }

    fn fetch(
        &mut self,
        path: &Path,
        site: Location,
        shown: &str,
    ) -> Result<(FileId, Vec<Diagnostic>), Box<Diagnostic>> {
        let fail = |code, message: String| Box::new(Diagnostic::new(code, site, message));
        let identity = self.files.identify(path);
        if self.open.contains(&identity) {
            return Err(fail(Code::CyclicDefinition, format!("importing {shown} makes a cycle")));
        }
        let mut readings = self.known.get(&identity).into_iter().flatten();
        if let Some(known) = readings.find(|known| self.reads_the_same(known.0, path, &mut HashMap::new())) {
            return Ok(known.clone());
        }
        self.program.dependencies.push(identity.clone());
        if self.open.len() > limits::NESTING {
            return Err(fail(
                Code::LimitExceeded,
                format!("imports nest deeper than the limit of {}", limits::NESTING),
            ));
        }
        let text = self
            .files
            .read(path)
            .map_err(|why| fail(Code::InvalidImport, format!("cannot import {shown}: {why}")))?;
        self.open.push(identity.clone());
        let (file, _, mut diagnostics) = self.file(path, text);
        self.open.pop();
        lints::missing_initial_states(&self.program, file, &mut diagnostics);
        let found = (file, diagnostics.finish());
        self.known.entry(identity).or_default().push(found.clone());
        Ok(found)
    }

    /// Whether `file`, which has been read, would import the same files if it were read as `path`, another name
    /// for it. Imports are relative to the path as it is written, so a link in another folder may bring others.
    /// `compared` remembers the answers, since imports that meet again would otherwise take exponential time.
    fn reads_the_same(
        &self,
        file: FileId,
        path: &Path,
        compared: &mut HashMap<(FileId, PathBuf), bool>,
    ) -> bool {
        let source = self.program.source(file);
        let folder = |path: &Path| self.files.identify(&beside(path, "."));
        let key = (file, folder(path));
        if key.1 == folder(&source.path) {
            return true;
        }
        if let Some(&answer) = compared.get(&key) {
            return answer;
        }
        let is_same = |name: &String| {
            self.files.identify(&beside(path, name)) == self.files.identify(&beside(&source.path, name))
        };
        let answer = source.neighbours.iter().all(is_same)
            && source.tree.statements.iter().all(|statement| {
                let Form::Import(import) = &statement.form else { return true };
                let path = beside(path, &import.path.text(&source.text));
                source.imports.iter().find(|known| known.0 == import.path.span).is_some_and(|&(_, inner)| {
                    self.files.identify(&path) == self.files.identify(&self.program.source(inner).path)
                        && self.reads_the_same(inner, &path, compared)
                })
            });
        compared.insert(key, answer);
        answer
    }

    /// Reports at an import what is wrong with its file, and what was lost in reading another tool's.
    fn pass_on(&self, found: &[Diagnostic], site: Location, shown: &str, diagnostics: &mut Diagnostics) {
        let errors: Vec<&Diagnostic> = found.iter().filter(|diagnostic| diagnostic.is_error()).collect();
        if let Some(first) = errors.first() {
            // What an inner import reports is already traced to its cause, which must not pile up prefixes.
            let traced = first
                .related
                .first()
                .filter(|cause| cause.0.file != first.location.file && first.help.is_none());
            let (cause, why) = traced.cloned().unwrap_or_else(|| (first.location, first.full_message()));
            let source = self.program.source(cause.file);
            let name = source.path.file_name().unwrap_or_default().to_string_lossy();
            let place = format!("{}:{}", name.escape_debug(), source.line_column(cause.span.start).0);
            let code = if matches!(first.code, Code::CyclicDefinition | Code::LimitExceeded) {
                first.code
            } else {
                Code::InvalidImport
            };
            let message = format!("{shown} has {}: {place}: {why}", count(errors.len(), "error"));
            diagnostics.push(Diagnostic::new(code, site, message).related(cause, why));
        }
        for lost in found
            .iter()
            .filter(|diagnostic| matches!(diagnostic.code, Code::DroppedData | Code::AssumedValue))
        {
            let message = format!("in {shown}: {}", lost.message);
            diagnostics.push(Diagnostic::new(lost.code, site, message).related(lost.location, "here"));
        }
    }
}
