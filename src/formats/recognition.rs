//! Tells what kind of file a text is, by its ending and its content.
//!
//! Besides the formats of the table, it knows those that desc only reads, and those of other tools that it does not
//! read at all. The latter get one error that names the format, in place of many errors of syntax.

use std::path::Path;

use super::reading::shown;
use super::table::Format;
use crate::diagnostic::{Diagnostics, FileId, either};
use crate::syntax;

/// The endings of DESTool's files.
const DESTOOL: [&str; 2] = ["vio", "pro"];

/// A file that is not in desc's own language.
pub(crate) enum ForeignFile {
    Listed(Format),
    Destool,
    Unreadable {
        /// What the file is, as in `a JFLAP file`.
        what: String,
        advice: String,
    },
}

/// A format that desc knows and does not read.
struct UnreadFormat {
    what: &'static str,
    endings: &'static [&'static str],
    /// Whether a text is in this format, given its outer element if it is XML.
    has_text: fn(&str, Option<&str>) -> bool,
    /// How to get a file that desc reads, if that tool has a way.
    advice: Option<&'static str>,
}

const UNREAD: [UnreadFormat; 5] = [
    UnreadFormat {
        what: "an IDES model",
        endings: &["xmd"],
        has_text: |text, root| root == Some("model") && text.contains("type=\"FSA\""),
        advice: None,
    },
    UnreadFormat {
        what: "a TCT automaton",
        endings: &["ads"],
        has_text: |text, root| {
            root.is_none() && (text.contains("TCT ADS") || text.contains("State size (State set"))
        },
        advice: None,
    },
    UnreadFormat {
        what: "a CIF specification",
        endings: &["cif"],
        has_text: |text, root| root.is_none() && is_cif(text),
        advice: Some("CIF's tool `cif2supremica` makes a .wmod file of it, which desc reads"),
    },
    UnreadFormat {
        what: "a JFLAP file",
        endings: &["jff"],
        has_text: |text, root| root == Some("structure") && text.contains("<type>"),
        advice: None,
    },
    UnreadFormat {
        what: "a file in Supremica's older `<Automata>` format",
        endings: &[],
        has_text: |_, root| root == Some("Automata"),
        advice: Some("open it in Supremica and save it as a module (.wmod), which desc reads"),
    },
];

/// The usual ending of each kind of file that desc reads, with its dot.
pub(crate) fn readable_endings() -> Vec<String> {
    Format::model_endings().into_iter().chain(DESTOOL.map(|ending| format!(".{ending}"))).collect()
}

impl ForeignFile {
    /// What the file at `path` is, or `None` if it is for the `.des` parser. A text that is sound `.des` goes there
    /// under any ending that the table of formats does not have.
    pub(crate) fn recognise(path: &Path, text: &str) -> Option<ForeignFile> {
        let listed = Format::of_path(path).filter(|format| format.is_foreign());
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let root = outer_element(text);
        let is_wrapper = root.is_some_and(|root| {
            root.starts_with("Vio") || (root == "Project" && text.contains("<VariablePool"))
        });
        // In the formats of the table, names may hold any words, so only the outer element of XML is a sure sign.
        let by_text = UNREAD
            .iter()
            .find(|format| (listed.is_none() || root.is_some()) && (format.has_text)(text, root));
        let by_ending = UNREAD.iter().find(|format| format.endings.contains(&&*ending));
        let unreadable = |what: &str, advice: Option<&str>| ForeignFile::Unreadable {
            what: what.to_owned(),
            advice: advice
                .map_or_else(|| format!("desc reads {} files", either(&readable_endings())), str::to_owned),
        };
        let found = match (by_text.or(by_ending), listed, root) {
            (Some(format), ..) => unreadable(format.what, format.advice),
            (_, Some(Format::Gen), _) if is_wrapper => ForeignFile::Destool,
            (_, Some(format), _) => return Some(ForeignFile::Listed(format)),
            _ if DESTOOL.contains(&&*ending) => ForeignFile::Destool,
            _ if is_wrapper => {
                unreadable("a DESTool file with another ending", Some("give it the ending .vio or .pro"))
            }
            (.., Some("Module")) => {
                unreadable("a Supremica module with another ending", Some("give it the ending .wmod"))
            }
            (.., Some("Generator")) => {
                unreadable("a libFAUDES generator with another ending", Some("give it the ending .gen"))
            }
            (.., Some(root)) => unreadable(&format!("XML with the outer element {}", shown(root)), None),
            (.., None) => return None,
        };
        (root.is_some() || !is_sound_des(text)).then_some(found)
    }
}

fn is_sound_des(text: &str) -> bool {
    let mut errors = Diagnostics::default();
    syntax::parse(text, FileId::ROOT, &mut errors);
    !errors.has_errors()
}

/// The name of the first element, if only declarations and comments stand before it. libFAUDES's comments count too.
fn outer_element(text: &str) -> Option<&str> {
    let mut rest = text.trim_start();
    let skipped = [("<!--", "-->"), ("<?", ">"), ("<!", ">"), ("%", "\n")];
    while let Some((_, end)) = skipped.iter().find(|(start, _)| rest.starts_with(start)) {
        rest = rest.split_once(end)?.1.trim_start();
    }
    let tag = rest
        .strip_prefix('<')?
        .split(|next: char| next.is_whitespace() || matches!(next, '>' | '/'))
        .next()?;
    tag.rsplit(':').next().filter(|name| name.starts_with(char::is_alphabetic))
}

/// Whether it has a `location` with an `edge`, and the `end` of an automaton. A slip in a `.des` file has not all three.
fn is_cif(text: &str) -> bool {
    let has = |word: &str| memchr::memmem::find(text.as_bytes(), word.as_bytes()).is_some();
    let has_line = |test: fn(&str) -> bool| text.lines().map(str::trim).any(test);
    has("location")
        && has("edge ")
        && has_line(|line| line.starts_with("location") && line.contains([':', ';']))
        && has_line(|line| line == "end")
}
