//! Finds the `.des` files below a folder.
//!
//! A file that is skipped is never checked, so the walk skips only what git ignores or an `.ignore` file
//! excludes, and says what that was. The
//! `ignore` crate matches the patterns. Its own walker is not used, because it does not tell what it skips, knows
//! nothing of tracked files, and enters a folder once for each link to it.

use std::cell::OnceCell;
use std::collections::{HashSet, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::rc::Rc;

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use super::paths::identify;
use super::read::reason;
use crate::formats::Format;

/// What a walk found. Each path starts with the folder as it was given, and each list of paths is sorted.
#[derive(Debug, Default)]
pub(crate) struct FolderListing {
    pub models: Vec<PathBuf>,
    /// The `.des` files that are ignored, or that are pipes or devices, which could block a reader for ever.
    pub skipped_models: Vec<PathBuf>,
    /// The folders that are ignored. They were not entered, so they may or may not hold models.
    pub skipped_folders: Vec<PathBuf>,
    /// A sentence for each folder that could not be listed.
    pub errors: Vec<String>,
}

/// A git repository.
struct Repository {
    root: PathBuf,
    tracked: OnceCell<Vec<PathBuf>>,
}

impl Repository {
    /// The models in git's index, to which no ignore rule applies. Git is asked only once something is ignored.
    /// If it cannot answer there are none, and the ignored files are listed as skipped.
    fn tracked_models(&self) -> &[PathBuf] {
        self.tracked.get_or_init(|| {
            let mut git = Command::new("git");
            // A repository's own settings could otherwise name a program for git to start.
            git.args(["-c", "core.fsmonitor=false", "ls-files", "-z", "--", ":(icase)*.des"]);
            // In a hook these are set, and may describe another repository than this one.
            git.env_remove("GIT_DIR").env_remove("GIT_WORK_TREE").env_remove("GIT_INDEX_FILE");
            let output = git.current_dir(&self.root).stdin(Stdio::null()).output();
            let names = output.map(|output| output.stdout).unwrap_or_default();
            let names = String::from_utf8_lossy(&names);
            names
                .split_terminator('\0')
                .map(|name| self.root.join(name))
                .filter(|path| path.is_file())
                .collect()
        })
    }
}

/// The ignore rules that hold in one folder.
#[derive(Clone, Default)]
struct IgnoreRules {
    /// Git's rules. Of two files that match a path, the later one decides.
    files: Vec<Rc<Gitignore>>,
    /// The `.ignore` files, with which a user excludes even a tracked model. They come before git's rules.
    exclusions: Vec<Rc<Gitignore>>,
    repository: Option<Rc<Repository>>,
}

impl IgnoreRules {
    /// The rules that `folder` inherits. Outside a repository it inherits none.
    fn above(folder: &Path) -> IgnoreRules {
        let ancestors: Vec<&Path> = folder.ancestors().skip(1).collect();
        let Some(root) = ancestors.iter().position(|folder| is_repository(folder)) else {
            return IgnoreRules::default();
        };
        ancestors[..=root].iter().rev().fold(IgnoreRules::default(), |rules, folder| rules.enter(folder))
    }

    /// Adds the rules of `folder`. A repository starts afresh, since no rule from above it applies inside.
    fn enter(mut self, folder: &Path) -> IgnoreRules {
        let read = |name: &str| {
            let (mut builder, file) = (GitignoreBuilder::new(folder), folder.join(name));
            // Git does not follow a link here. It also reads braces as they stand, where the `ignore` crate
            // would read a choice and so skip more.
            fs::symlink_metadata(&file).ok().filter(fs::Metadata::is_file)?;
            for line in String::from_utf8_lossy(&fs::read(&file).ok()?).lines() {
                let line = line.trim_start_matches('\u{feff}').replace("\\{", "{").replace("\\}", "}");
                _ = builder.add_line(None, &line.replace('{', "\\{").replace('}', "\\}"));
            }
            builder.build().ok().map(Rc::new)
        };
        if is_repository(folder) {
            self.repository = Some(Rc::new(Repository { root: folder.to_owned(), tracked: OnceCell::new() }));
            self.files = vec![Rc::new(GitignoreBuilder::new(folder).build_global().0)];
            self.exclusions.clear();
            self.files.extend(read(".git/info/exclude"));
        }
        self.files.extend(read(".gitignore"));
        self.exclusions.extend(read(".ignore"));
        self
    }

    fn ignores(&self, path: &Path, is_folder: bool) -> bool {
        let mut matches =
            self.files.iter().chain(&self.exclusions).rev().map(|file| file.matched(path, is_folder));
        matches.find(|found| !found.is_none()).is_some_and(|found| found.is_ignore())
    }

    /// The tracked models at or below `path`, less those that an `.ignore` file excludes.
    fn tracked_below(&self, path: &Path) -> Vec<&PathBuf> {
        let tracked = self.repository.iter().flat_map(|repository| repository.tracked_models());
        let is_excluded = |model: &Path| {
            self.exclusions.iter().any(|file| file.matched_path_or_any_parents(model, false).is_ignore())
        };
        tracked.filter(|model| model.starts_with(path) && !is_excluded(model)).collect()
    }
}

fn is_repository(folder: &Path) -> bool {
    folder.join(".git").exists()
}

/// Walks `folder`, down to `depth` levels if that is given. Links to folders are followed, and each folder is
/// entered once, by its real path if that lies below `folder`.
pub(crate) fn list_folder(folder: &Path, depth: Option<usize>) -> FolderListing {
    let (root, mut listing, mut entered) = (identify(folder), FolderListing::default(), HashSet::new());
    // Rules are matched against absolute paths, but the caller gets paths in its own spelling.
    let shown = |path: &Path| folder.join(path.strip_prefix(&root).unwrap_or(path));
    let mut queue = VecDeque::from([(root.clone(), IgnoreRules::above(&root), 1)]);
    while let Some((current, rules, level)) = queue.pop_front() {
        if depth.is_some_and(|depth| level > depth) || !entered.insert(identify(&current)) {
            continue;
        }
        let mut entries = match fs::read_dir(&current).and_then(Iterator::collect::<Result<Vec<_>, _>>) {
            Ok(entries) => entries,
            Err(error) => {
                listing.errors.push(format!("cannot list {}: {}", shown(&current).display(), reason(&error)));
                continue;
            }
        };
        entries.sort_by_cached_key(fs::DirEntry::file_name);
        let rules = rules.enter(&current);
        for entry in entries.iter().filter(|entry| entry.file_name() != ".git") {
            let path = entry.path();
            let is_link = entry.file_type().is_ok_and(|kind| kind.is_symlink());
            let kind =
                if is_link { fs::metadata(&path).map(|found| found.file_type()) } else { entry.file_type() };
            if kind.as_ref().is_ok_and(fs::FileType::is_dir) {
                // To git a link is a file, whatever it leads to.
                if rules.ignores(&path, !is_link) {
                    listing.models.extend(rules.tracked_below(&path).into_iter().map(|model| shown(model)));
                    listing.skipped_folders.push(shown(&path));
                } else if is_link {
                    queue.push_back((path, rules.clone(), level + 1));
                } else {
                    queue.push_front((path, rules.clone(), level + 1));
                }
            } else if Format::of_path(&path) == Some(Format::Des) {
                // A dangling link counts as a model, so that it is reported as unreadable.
                let is_stream = kind.is_ok_and(|kind| !kind.is_file());
                if is_stream || (rules.ignores(&path, false) && rules.tracked_below(&path).is_empty()) {
                    listing.skipped_models.push(shown(&path));
                } else {
                    listing.models.push(shown(&path));
                }
            }
        }
    }
    for paths in [&mut listing.models, &mut listing.skipped_models, &mut listing.skipped_folders] {
        paths.sort();
        paths.dedup();
    }
    listing
}
