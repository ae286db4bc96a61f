//! The arguments that several subcommands share, and loading the files that they name.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;

use super::ending::Failure;
use super::{snippet, terminal};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, FileId, Span};
use crate::disk::{self, Disk};
use crate::formats::Encoding;
use crate::opacity::{Engine, Notion};
use crate::semantic::{self, Flags, Program, Setting, parse_notion, parse_setting, split_names};

/// The names of one flag. It is a type of its own so that clap takes the list for one value.
#[derive(Clone)]
pub(super) struct ListedNames(pub Vec<String>);

pub(super) fn names(list: &str) -> Result<ListedNames, String> {
    split_names(list).map(ListedNames)
}

/// An empty list is most likely an unset shell variable, and would make every check hold.
fn some_names(list: &str) -> Result<ListedNames, String> {
    names(list).and_then(|names| if names.0.is_empty() { Err("it names no state".into()) } else { Ok(names) })
}

#[derive(Args)]
#[command(
    next_help_heading = "OverrideFlags (names are comma-separated, and quoted where they hold a comma)"
)]
pub(super) struct OverrideFlags {
    /// Use this notion, such as 'k_step(2)', on each model that has a secret, in place of the file's checks
    #[arg(long, value_parser = parse_notion)]
    notion: Option<Notion>,
    /// The secret states; the others become non-secret
    #[arg(long, value_name = "STATES", value_parser = some_names)]
    secret: Vec<ListedNames>,
    /// The non-secret states; those in neither list become neutral
    #[arg(long, value_name = "STATES", value_parser = names)]
    nonsecret: Vec<ListedNames>,
    /// The initial states
    #[arg(long, value_name = "STATES", value_parser = some_names)]
    initial: Vec<ListedNames>,
    /// Exactly the events that the intruder sees
    #[arg(long, value_name = "EVENTS", value_parser = names)]
    observable: Vec<ListedNames>,
    /// Events to hide from the intruder, besides those already hidden
    #[arg(long, value_name = "EVENTS", value_parser = names)]
    unobservable: Vec<ListedNames>,
    /// Replace each constant of this name, in imports too, as in N=40; it may repeat
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_setting)]
    set: Vec<(String, Setting)>,
}

impl OverrideFlags {
    pub(super) fn flags(&self) -> Flags {
        let all = |lists: &[ListedNames]| {
            (!lists.is_empty()).then(|| lists.iter().flat_map(|names| names.0.clone()).collect())
        };
        Flags {
            notion: self.notion,
            secret: all(&self.secret),
            nonsecret: all(&self.nonsecret),
            initial: all(&self.initial),
            observable: all(&self.observable),
            unobservable: all(&self.unobservable),
            constants: self.set.clone(),
            is_for_several_files: false,
        }
    }
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds =
        text.parse::<f64>().ok().filter(|seconds| *seconds >= 0.0).ok_or("it must be a number of seconds")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

#[derive(Args)]
#[command(next_help_heading = "Budget of one check")]
pub(super) struct Limits {
    /// The limit on wall time
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    timeout: Duration,
    /// The limit on memory
    #[arg(long, value_name = "MIB", default_value_t = 4096)]
    max_memory: u64,
}

impl Limits {
    pub(super) fn budget(&self) -> Budget {
        Budget::default().with_timeout(self.timeout).with_max_memory_mib(self.max_memory)
    }
}

pub(super) fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// How the paths of a command fell short of all that is below them.
#[derive(Clone, Copy, Default)]
pub(super) struct Gaps {
    /// Whether some folder could not be listed, or held no model.
    pub has_errors: bool,
    /// The warnings about models that were skipped.
    pub warnings: usize,
    /// Ignored folders, which may or may not hold models.
    pub ignored_folders: usize,
}

/// The files that `paths` stand for. What goes wrong is told on standard error.
pub(super) fn expand(paths: &[PathBuf]) -> (Vec<PathBuf>, Gaps) {
    let (here, mut files, mut skipped, mut gaps) =
        ([PathBuf::from(".")], Vec::new(), Vec::new(), Gaps::default());
    let plain = |file: &PathBuf| file.strip_prefix(".").unwrap_or(file).to_owned();
    let paths: Vec<PathBuf> = paths.iter().flat_map(|path| disk::expand_wildcards(path)).collect();
    for path in if paths.is_empty() { &here[..] } else { &paths } {
        if is_standard_input(path) || !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let mut listing = disk::list_folder(path, None);
        if listing.models.is_empty() && listing.errors.is_empty() {
            listing.errors.push(format!("there is no .des file in {}", path.display()));
        }
        listing.errors.iter().for_each(|why| terminal::error(why));
        gaps.has_errors |= !listing.errors.is_empty();
        gaps.ignored_folders += listing.skipped_folders.len();
        files.extend(listing.models.iter().map(plain));
        skipped.extend(listing.skipped_models.iter().map(plain));
    }
    let named: HashSet<PathBuf> = paths.iter().map(plain).collect();
    for file in skipped.iter().filter(|&file| !named.contains(file)) {
        terminal::warning(
            Code::SkippedFile,
            &format!("{} is left out; name it to include it", file.display()),
        );
        gaps.warnings += 1;
    }
    (files, gaps)
}

/// The name that reports give the file, and its text.
pub(super) fn read(path: &Path) -> (&Path, Result<(String, Encoding), Diagnostic>) {
    let (name, read) = match is_standard_input(path) {
        true => (Path::new("<stdin>"), disk::read_stream(std::io::stdin().lock(), 0)),
        false => (path, disk::read(path)),
    };
    let unreadable = |why: String| {
        let code = if why == disk::too_large() { Code::LimitExceeded } else { Code::UnreadableFile };
        Diagnostic::new(code, FileId::ROOT.at(Span::default()), format!("cannot read the file: {why}"))
    };
    (name, read.map_err(unreadable))
}

pub(super) fn load(path: &Path, flags: &Flags) -> Program {
    match read(path) {
        // The command before it in the pipe has failed.
        (name, Ok((text, _))) if text.is_empty() && is_standard_input(path) => Program::failed(
            name,
            "".into(),
            vec![Diagnostic::new(
                Code::UnreadableFile,
                FileId::ROOT.at(Span::default()),
                "the input is empty",
            )],
        ),
        (name, Ok((text, _))) => semantic::load_for_checking(name, text.into(), &Disk, flags),
        (name, Err(error)) => Program::failed(name, "".into(), vec![error]),
    }
}

/// Loads a file for a command that makes something of it. Errors, and what reading lost, go to standard error.
pub(super) fn load_sound(path: &Path, flags: &Flags) -> Result<Program, Failure> {
    let program = load(path, flags);
    for diagnostic in &program.diagnostics {
        if diagnostic.is_error() || matches!(diagnostic.code, Code::DroppedData | Code::AssumedValue) {
            terminal::aside(&snippet::render(&program, diagnostic));
        }
    }
    if program.has_errors() { Err(Failure::Reported) } else { Ok(program) }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum EngineName {
    /// Whichever of the two is done first
    Auto,
    /// Build the reachable product of a system
    Product,
    /// Use only methods that never list the states of the product
    Parts,
}

#[derive(Args)]
pub(super) struct EngineChoice {
    /// How to check a system, or a model with variables
    #[arg(long, value_enum, default_value_t = EngineName::Auto)]
    engine: EngineName,
}

impl EngineChoice {
    pub(super) fn engine(&self) -> Engine {
        match self.engine {
            EngineName::Auto => Engine::Auto,
            EngineName::Product => Engine::Product,
            EngineName::Parts => Engine::Parts,
        }
    }
}
