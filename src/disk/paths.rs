//! The spellings of a path.

use std::path::{Component, Path, PathBuf};

/// `path` without `.` and `..`, whatever is on the disk.
pub(crate) fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for component in path.components() {
        match (component, tidy.components().next_back()) {
            (Component::CurDir, _) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => _ = tidy.pop(),
            _ => tidy.push(component),
        }
    }
    tidy
}

/// One spelling for all the paths that lead to a file, which need not exist yet. On Windows it has no `\\?\` in
/// front unless it needs that. Some drives there have no canonical paths, and the absolute path then serves.
pub(crate) fn identify(path: &Path) -> PathBuf {
    let in_folder = || Some(dunce::canonicalize(path.parent()?).ok()?.join(path.file_name()?));
    let absolute = || tidy(&std::path::absolute(path).unwrap_or_else(|_| path.to_owned()));
    dunce::canonicalize(path).ok().or_else(in_folder).unwrap_or_else(absolute)
}

/// A path as a URI. A relative path stays relative, so that a service can match it to a repository.
pub(crate) fn uri(path: &Path) -> String {
    let text = path.to_string_lossy();
    match (path.is_absolute(), cfg!(windows)) {
        (true, true) => windows_uri(&text),
        (true, false) => format!("file://{}", escaped(&text)),
        (false, _) => escaped(&text.replace(std::path::MAIN_SEPARATOR, "/")),
    }
}

/// The URI of an absolute path of Windows, as appendix E of RFC 8089 has it. The server of a share is the URI's host.
fn windows_uri(path: &str) -> String {
    let path = path.replace('\\', "/");
    let path = path.strip_prefix("//?/").unwrap_or(&path);
    match (path.strip_prefix("UNC/").or_else(|| path.strip_prefix("//")), path.split_once(':')) {
        (Some(share), _) => format!("file://{}", escaped(share)),
        (None, Some((drive, rest))) => format!("file:///{drive}:{}", escaped(rest)),
        (None, None) => format!("file:///{}", escaped(path)),
    }
}

fn escaped(path: &str) -> String {
    let escape = |byte: u8| match byte.is_ascii_alphanumeric() || b"-._~/".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    path.bytes().map(escape).collect()
}

/// The paths that match `path`, if no file has that name and it holds `*` or `?`. The shells of Windows leave this to
/// the program. A pattern that matches nothing stands for itself, so that it is reported as missing.
#[cfg(feature = "cli")]
pub(crate) fn expand_wildcards(path: &Path) -> Vec<PathBuf> {
    let pattern = path.to_str().filter(|text| text.contains(['*', '?']) && path.symlink_metadata().is_err());
    let options = glob::MatchOptions { case_sensitive: !cfg!(windows), ..Default::default() };
    let found = pattern.and_then(|pattern| glob::glob_with(&pattern.replace('[', "[[]"), options).ok());
    // A folder that cannot be listed is kept, so that it is reported and not left out in silence.
    let paths =
        found.into_iter().flatten().map(|found| found.unwrap_or_else(|error| error.path().to_owned()));
    let paths: Vec<PathBuf> = paths.collect();
    if paths.is_empty() { vec![path.to_owned()] } else { paths }
}

#[cfg(test)]
mod tests {
    use super::windows_uri;

    #[test]
    fn each_form_of_a_windows_path_has_its_uri() {
        assert_eq!(windows_uri(r"C:\my models\a.des"), "file:///C:/my%20models/a.des");
        assert_eq!(windows_uri(r"\\?\C:\a.des"), "file:///C:/a.des");
        assert_eq!(windows_uri(r"\\server\share\a.des"), "file://server/share/a.des");
        assert_eq!(windows_uri(r"\\?\UNC\server\share\a.des"), "file://server/share/a.des");
    }
}
