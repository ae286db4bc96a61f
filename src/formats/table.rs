//! The one table of formats. `--to`, its help, the endings of files and the library all read it.
//!
//! To add a format, write its reader and its writer in a module of their own, and add a row here.

use std::path::Path;

use super::picture::{self, Figure};
use super::reading::{Document, Read, Reader, Surroundings};
use super::writing::Written;
use super::{des, faudes, fsm, json, wmod};
use crate::automaton::Automaton;

/// A row of the table.
pub(super) struct FormatEntry {
    /// The value of `--to`.
    name: &'static str,
    /// The endings of its files, in lower case and with no dot. The usual one comes first.
    endings: &'static [&'static str],
    help: &'static str,
    pub reads: ReadBy,
    pub writes: WrittenBy,
    /// Whether it can say that an event looks like something other than its name.
    holds_masks: bool,
}

/// How a file becomes a model.
pub(super) enum ReadBy {
    /// By the parser of desc's own language, which is no part of this module.
    AsLanguage,
    /// By this function. It also gets the name for an automaton that has none.
    With(fn(&mut Reader, &str) -> Read<Document>),
    /// By a function that also reads the files beside it, and declares symbols and constants.
    AsModule(fn(&mut Reader, &str, &mut dyn Surroundings) -> Read<Document>),
    /// It does not: the file is a picture.
    Never,
}

/// How automata become a file. A refusal says what is in the way.
pub(super) enum WrittenBy {
    One(fn(&Automaton) -> Result<Written, String>),
    /// The function also gets the name of the automata's composition, if that is the model.
    Several(fn(&[Automaton], Option<&str>) -> Result<Written, String>),
    /// They are drawn.
    Figure(fn(&Figure) -> Result<String, String>),
}

/// Makes the enum and its lookup from one list, so that no format can lack a row.
macro_rules! formats {
    ($($(#[$doc:meta])* $variant:ident => $entry:expr,)*) => {
        /// A file format that desc writes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Format {
            $($(#[$doc])* $variant,)*
        }

        impl Format {
            /// Every format.
            pub const ALL: &[Format] = &[$(Format::$variant),*];

            pub(super) fn entry(self) -> FormatEntry {
                match self {
                    $(Format::$variant => $entry,)*
                }
            }
        }
    };
}

formats! {
    /// desc's own language.
    Des => FormatEntry {
        name: "des",
        endings: &["des"],
        help: "desc's language",
        reads: ReadBy::AsLanguage,
        writes: WrittenBy::Several(|automata, system| Ok(Written::whole(des::models(automata, system)))),
        holds_masks: true,
    },
    /// The `.fsm` files of DESUMA and MDESops.
    Fsm => FormatEntry {
        name: "fsm",
        endings: &["fsm"],
        help: "DESUMA and MDESops",
        reads: ReadBy::With(|reader, stem| fsm::read(reader, stem).map(Document::of_one)),
        writes: WrittenBy::One(fsm::write),
        holds_masks: false,
    },
    /// VEiP's dialect of `.fsm`, which holds a secret and several initial states.
    Veip => FormatEntry {
        name: "veip",
        // Its files end in `.fsm` too, and their one reader tells the dialects apart.
        endings: &[],
        help: "VEiP's dialect of .fsm, which holds the secret",
        reads: ReadBy::With(|reader, stem| fsm::read(reader, stem).map(Document::of_one)),
        writes: WrittenBy::One(fsm::write_veip),
        holds_masks: false,
    },
    /// The generators of libFAUDES.
    Gen => FormatEntry {
        name: "gen",
        endings: &["gen"],
        help: "libFAUDES",
        reads: ReadBy::With(|reader, stem| faudes::read(reader, stem).map(Document::of_one)),
        writes: WrittenBy::One(faudes::write),
        holds_masks: false,
    },
    /// The modules of Supremica and Waters.
    Wmod => FormatEntry {
        name: "wmod",
        endings: &["wmod"],
        help: "Supremica",
        reads: ReadBy::AsModule(wmod::read),
        writes: WrittenBy::Several(wmod::write),
        holds_masks: false,
    },
    /// desc's JSON form of automata.
    Json => FormatEntry {
        name: "json",
        endings: &["json"],
        help: "desc's JSON",
        reads: ReadBy::With(|reader, _| json::read(reader)),
        writes: WrittenBy::Several(json::write),
        holds_masks: true,
    },
    /// A picture for Graphviz to lay out.
    Dot => FormatEntry {
        name: "dot",
        endings: &["dot", "gv"],
        help: "A picture for Graphviz",
        reads: ReadBy::Never,
        writes: WrittenBy::Figure(|figure| Ok(picture::dot(figure))),
        holds_masks: true,
    },
    /// A picture that desc lays out itself.
    Svg => FormatEntry {
        name: "svg",
        endings: &["svg"],
        help: "A picture, with no Graphviz needed",
        reads: ReadBy::Never,
        writes: WrittenBy::Figure(picture::svg),
        holds_masks: true,
    },
    /// The same picture for LaTeX.
    Tikz => FormatEntry {
        name: "tikz",
        endings: &["tikz", "tex"],
        help: "A picture for LaTeX",
        reads: ReadBy::Never,
        writes: WrittenBy::Figure(picture::tikz),
        holds_masks: true,
    },
}

impl Format {
    /// Its name, as `desc convert --to` takes it.
    pub fn name(self) -> &'static str {
        self.entry().name
    }

    /// The format that a file's ending stands for, in any letter case.
    pub fn of_path(path: &Path) -> Option<Format> {
        let ending = path.extension()?.to_str()?.to_ascii_lowercase();
        Format::ALL.iter().copied().find(|format| format.entry().endings.contains(&&*ending))
    }

    pub(crate) fn help(self) -> &'static str {
        self.entry().help
    }

    /// The usual ending of each format that holds a model, with its dot.
    pub(super) fn model_endings() -> Vec<String> {
        let models = Format::ALL.iter().filter(|format| !format.is_picture());
        models
            .filter_map(|format| format.entry().endings.first())
            .map(|ending| format!(".{ending}"))
            .collect()
    }

    /// Whether a file of this format goes to `formats::read`, and not to the `.des` parser.
    pub(crate) fn is_foreign(self) -> bool {
        !matches!(self.entry().reads, ReadBy::AsLanguage)
    }

    /// Whether one file holds several automata.
    pub(crate) fn holds_several(self) -> bool {
        matches!(self.entry().writes, WrittenBy::Several(_))
    }

    /// Whether it has variables, guards and assignments: see [`super::write_extended`].
    pub(crate) fn holds_variables(self) -> bool {
        matches!(self, Format::Des | Format::Wmod)
    }

    /// Whether it can say which states are secret.
    pub(crate) fn holds_secrets(self) -> bool {
        matches!(self, Format::Des | Format::Json | Format::Veip)
    }

    /// Whether it tells plants from specifications and supervisors.
    pub(crate) fn holds_kinds(self) -> bool {
        self == Format::Wmod
    }

    pub(crate) fn holds_masks(self) -> bool {
        self.entry().holds_masks
    }

    pub(crate) fn is_picture(self) -> bool {
        matches!(self.entry().reads, ReadBy::Never)
    }
}
