//! XML as a tree of elements, and text that is safe to put in XML.

use quick_xml::events::{BytesStart, Event};

use super::reading::{Read, Reader, shown};
use crate::budget::limits;
use crate::diagnostic::{Code, Span};

/// An element without its namespace and its text.
pub(super) struct Element {
    pub name: String,
    /// Its opening tag.
    pub span: Span,
    attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
}

impl Element {
    /// A measure of the work to go through it: the elements in it, with more for those that have long attributes.
    pub(super) fn size(&self) -> u64 {
        1 + self.span.range().len() as u64 / 128 + self.children.iter().map(Element::size).sum::<u64>()
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = &str> {
        self.attributes.iter().map(|attribute| &*attribute.0)
    }

    pub(super) fn attribute(&self, key: &str) -> Option<&str> {
        self.attributes.iter().find(|attribute| attribute.0 == key).map(|attribute| &*attribute.1)
    }
}

/// Refuses a document type that declares entities. They can expand without bound, or name other files.
pub(super) fn refuse_entities(reader: &Reader, declaration: &str, span: Span) -> Read<()> {
    match declaration.contains("<!ENTITY") {
        true => Err(reader.error(
            Code::LimitExceeded,
            span,
            "desc reads no XML entities but the five predefined ones",
        )),
        false => Ok(()),
    }
}

/// An attribute's value as it is meant.
fn unescape(reader: &Reader, raw: &str, span: Span) -> Read<String> {
    let spaced = raw.replace("\r\n", " ").replace(['\n', '\r', '\t'], " ");
    let text = quick_xml::escape::unescape(&spaced)
        .map_err(|_| reader.malformed(span, format!("{} has an unknown XML entity", shown(raw))))?;
    Ok(text.into_owned())
}

/// The outer element of `text`, whose spans count from `origin`.
pub(super) fn parse(reader: &Reader, text: &str, origin: usize) -> Read<Element> {
    let mut events = quick_xml::Reader::from_str(text);
    let span = |start: u64, end: u64| {
        Span::new(
            origin + text.floor_char_boundary(start as usize),
            origin + text.ceil_char_boundary(end as usize),
        )
    };
    let (mut open, mut root) = (Vec::<Element>::new(), None);
    loop {
        let start = events.buffer_position();
        let event = events.read_event();
        let here = span(start, events.buffer_position());
        let closed = match event {
            Ok(Event::Start(_)) if open.len() == limits::NESTING => {
                return Err(reader.error(
                    Code::LimitExceeded,
                    here,
                    format!("elements nest deeper than the limit of {}", limits::NESTING),
                ));
            }
            Ok(Event::Start(tag)) => {
                open.push(element(reader, &tag, here)?);
                continue;
            }
            Ok(Event::Empty(tag)) => Some(element(reader, &tag, here)?),
            Ok(Event::End(_)) => open.pop(),
            Ok(Event::DocType(_)) => {
                let declaration = &text[here.start as usize - origin..here.end as usize - origin];
                refuse_entities(reader, declaration, here).map(|()| None)?
            }
            Ok(Event::Eof) => match open.pop() {
                Some(element) => {
                    return Err(
                        reader.malformed(element.span, format!("{} is never closed", shown(&element.name)))
                    );
                }
                None => return root.ok_or_else(|| reader.malformed(span(0, 0), "this is not XML")),
            },
            Ok(_) => None,
            Err(error) => {
                let cause: String =
                    error.to_string().chars().filter(|character| !character.is_control()).take(200).collect();
                let at = events.error_position();
                return Err(
                    reader.malformed(span(at, at + 1), format!("this is not well-formed XML: {cause}"))
                );
            }
        };
        match (closed, open.last_mut()) {
            (Some(element), Some(parent)) => parent.children.push(element),
            (Some(element), None) if root.is_some() => {
                return Err(reader.malformed(element.span, "an XML file has one outer element"));
            }
            (closed, _) => root = root.or(closed),
        }
    }
}

fn element(reader: &Reader, tag: &BytesStart, span: Span) -> Read<Element> {
    let mut attributes = Vec::new();
    for attribute in tag.attributes().take(limits::NESTING + 1) {
        let attribute = attribute
            .map_err(|error| reader.malformed(span, format!("this tag has a bad attribute: {error}")))?;
        attributes.push((attribute.key.0.to_owned(), unescape(reader, &attribute.value, span)?));
    }
    if attributes.len() > limits::NESTING {
        return Err(reader.error(
            Code::LimitExceeded,
            span,
            format!("this tag is past the limit of {} attributes", limits::NESTING),
        ));
    }
    let name = tag.name().0.rsplit(':').next().unwrap_or_default().to_owned();
    Ok(Element { name, span, attributes, children: Vec::new() })
}

/// Whether XML 1.0 has a way to write every character of `text`.
pub(super) fn can_hold(text: &str) -> bool {
    !text.contains(|character| matches!(character, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}'))
}

/// `text` for an attribute or an element. Line breaks and tabs are escaped, or a reader would make them spaces.
pub(super) fn escape(text: &str) -> String {
    quick_xml::escape::escape(text).replace('\n', "&#10;").replace('\r', "&#13;").replace('\t', "&#9;")
}
