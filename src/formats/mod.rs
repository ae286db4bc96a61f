//! Automata as files: the `.des` printer, other tools' formats, and pictures.

pub(crate) mod des;
mod des_expression;
mod des_extended;
mod encoding;
mod extended;
mod faudes;
mod fsm;
mod json;
mod picture;
mod reading;
mod recognition;
mod sites;
mod table;
mod wmod;
mod writing;
mod xml;

#[cfg(test)]
mod tests;

pub(crate) use des_extended::secret_value_statement;
pub(crate) use encoding::{Encoding, decode};
pub(crate) use extended::has_secret;
pub(crate) use picture::{DrawnRun, Figure, Picture, TraceStep, dot};
pub(crate) use reading::{Document, Extension, ModuleConstant, Replacement, Surroundings};
pub(crate) use recognition::{ForeignFile, readable_endings};
pub(crate) use sites::{Located, Recorder};
pub use table::Format;
pub use writing::{WriteError, Written};

use crate::automaton::{Automaton, ComponentKind};
use crate::diagnostic::{Code, Diagnostics, FileId, Span};
use crate::network::Network;
use reading::Reader;
use table::{ReadBy, WrittenBy};

/// Reads another tool's file, up to its first error. `stem` names an automaton that has no name of its own.
pub(crate) fn read(
    kind: ForeignFile,
    text: &str,
    stem: &str,
    file: FileId,
    surroundings: &mut dyn Surroundings,
    diagnostics: &mut Diagnostics,
) -> Option<Document> {
    let mut reader = Reader::new(text, file);
    let document = match kind {
        ForeignFile::Listed(format) => match format.entry().reads {
            ReadBy::With(read) => read(&mut reader, stem),
            ReadBy::AsModule(read) => read(&mut reader, stem, surroundings),
            ReadBy::AsLanguage | ReadBy::Never => {
                Err(reader.unsupported(Span::default(), "a picture as a model"))
            }
        },
        ForeignFile::Destool => faudes::read_destool(&mut reader, stem),
        ForeignFile::Unreadable { what, advice } => {
            let message = format!("this is {what}, which desc does not read");
            Err(Box::new(reader.error(Code::UnreadableFile, Span::default(), message).help(advice)))
        }
    };
    reader.finish(document, diagnostics)
}

/// Writes automata, and with `system` their composition under that name. A refusal says what is in the way.
pub(crate) fn write(format: Format, automata: &[Automaton], system: Option<&str>) -> Result<Written, String> {
    if !format.holds_masks() && automata.iter().any(|automaton| automaton.alphabet.has_mask()) {
        return write_relabelled(format, automata, system);
    }
    match (format.entry().writes, automata) {
        (WrittenBy::Several(write), _) => write(automata, system),
        (WrittenBy::One(write), [one]) => write(one),
        (WrittenBy::Figure(_), [one]) => draw(format, &Figure::of_automaton(one)).map(Written::whole),
        (WrittenBy::One(_) | WrittenBy::Figure(_), _) => {
            Err("this format holds exactly one automaton".into())
        }
    }
}

/// The text of a picture. A refusal says what is in the way.
pub(crate) fn draw(format: Format, figure: &Figure) -> Result<String, String> {
    match format.entry().writes {
        WrittenBy::Figure(draw) => draw(figure),
        WrittenBy::One(_) | WrittenBy::Several(_) => {
            Err(format!("the {} format is no picture", format.name()))
        }
    }
}

/// Writes a network with its variables. Its parts must have distinct names, and its own view of their events.
/// A refusal says why the format cannot hold them, and the flattened network may then still be written.
pub(crate) fn write_extended(format: Format, network: &Network) -> Result<Written, String> {
    match format {
        Format::Des => des_extended::model(network).map(Written::whole),
        Format::Wmod if network.alphabet.has_mask() => {
            Err("renaming events to their looks would change how guards and parts act together".into())
        }
        Format::Wmod => wmod::write_extended(network),
        _ => Err(format!("the {} format holds no variables", format.name())),
    }
}

/// Renames each event to its look, which keeps the observation of every run. That is sound for one automaton
/// only: parts move together by event, so two events with one look would start to synchronise.
fn write_relabelled(format: Format, automata: &[Automaton], system: Option<&str>) -> Result<Written, String> {
    let lack = format!("the {} format holds no observation mask", format.name());
    let [one] = automata else {
        return Err(format!(
            "{lack}, and renaming events to their looks would change how these automata move together; \
             choose one model with --model"
        ));
    };
    let mut written = write(format, &[one.relabelled()], system)?;
    written.losses.push(format!("{lack}, so each observable event is renamed to its look"));
    Ok(written)
}

impl Format {
    /// The text of a file that holds `automaton`, and what that text lacks.
    ///
    /// ```
    /// use desc::{Budget, Format};
    ///
    /// let file = desc::load_str("automaton Door { observable open; initial shut; secret ajar; shut -open-> ajar }")?;
    /// let door = file.automaton("Door", &Budget::default())?;
    ///
    /// let written = Format::Gen.write(&door)?;
    /// assert!(written.text.contains(r#""shut" "open" "ajar""#));
    /// assert_eq!(written.losses, ["a .gen file holds no secret, so the secret states are left out"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The format cannot hold one of the names, or the automaton is too large for desc to lay out as a picture.
    pub fn write(self, automaton: &Automaton) -> Result<Written, WriteError> {
        let mut written = write(self, std::slice::from_ref(automaton), None).map_err(WriteError)?;
        // Whoever writes a supervisor on its own knows what the file is for.
        written.lose_kinds_in(self, Some(automaton).filter(|one| one.kind != ComponentKind::Supervisor));
        Ok(written)
    }
}

impl Written {
    /// Says that `automata` read as plants, if that is what `format` does to them.
    pub(crate) fn lose_kinds_in<'a>(
        &mut self,
        format: Format,
        automata: impl IntoIterator<Item = &'a Automaton>,
    ) {
        if !format.holds_kinds() && !format.is_picture() {
            self.lose_kinds(automata, &format!("the {} format holds no kinds of component", format.name()));
        }
    }
}
