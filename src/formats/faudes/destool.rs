//! The files of DESTool, which wrap libFAUDES generators.
//!
//! A `.vio` file has one generator, followed by its layout. A `.pro` project has variables, of which some are
//! generators. Each of those is a model of its own, since a project holds plants, specifications and their products
//! side by side.

use super::read::generator;
use super::tokens::{FaudesToken, FaudesTokens};
use crate::automaton::ComponentKind;
use crate::diagnostic::{Code, Span};
use crate::formats::reading::{Document, Read, Reader, shown};
use crate::formats::sites::Located;

/// The types of variable whose values are plain generators.
const GENERATORS: [&str; 3] = ["Generator", "System", "MtcSystem"];

pub(in crate::formats) fn read(reader: &mut Reader, stem: &str) -> Read<Document> {
    let mut tokens = FaudesTokens::new(reader);
    match tokens.next()? {
        (FaudesToken::Open("Project", _), span) => project(tokens, span),
        (token, span) => {
            tokens.put_back(token, span);
            Ok(Document::of_one(wrapped(tokens, stem)?.0))
        }
    }
}

/// Reads a generator, and the element such as `<VioSystem>` round it if there is one.
fn wrapped<'r, 't>(mut tokens: FaudesTokens<'r, 't>, stem: &str) -> Read<(Located, FaudesTokens<'r, 't>)> {
    let (mut token, mut span) = tokens.next()?;
    let mut wrapper = None;
    if let FaudesToken::Open(name, _) = token
        && name.starts_with("Vio")
    {
        wrapper = Some((name, span));
        (token, span) = tokens.next()?;
    }
    if !matches!(token, FaudesToken::Open("Generator", _)) {
        return Err(tokens.unexpected(span, "`<Generator>`"));
    }
    let (located, mut tokens) = generator(tokens, &token, span, stem)?;
    wrapper.into_iter().try_for_each(|(name, span)| tokens.skip_section(name, span))?;
    Ok((located, tokens))
}

fn project(mut tokens: FaudesTokens, opening: Span) -> Read<Document> {
    let mut automata = Vec::new();
    while let Some((token, span)) = tokens.within("Project")? {
        match token {
            FaudesToken::Open("VariablePool", _) => {
                while let Some((token, span)) = tokens.within("VariablePool")? {
                    if !matches!(token, FaudesToken::Open("Variable", _)) {
                        return Err(tokens.unexpected(span, "`<Variable>`"));
                    }
                    let found;
                    (found, tokens) = variable(tokens, span)?;
                    automata.extend(found);
                }
            }
            // The script, the simulator and the state of the windows say nothing about a generator.
            FaudesToken::Open(name, _) => tokens.skip_section(name, span)?,
            _ => return Err(tokens.unexpected(span, "a section such as `<VariablePool>`")),
        }
    }
    if automata.is_empty() {
        return Err(tokens.reader.malformed(opening, "this project holds no generator"));
    }
    Ok(Document::of_plain(automata, None))
}

/// Reads a variable: its name, its type, its flags and its value. One that is no model gets a warning that names it.
fn variable<'r, 't>(
    mut tokens: FaudesTokens<'r, 't>,
    opening: Span,
) -> Read<(Option<Located>, FaudesTokens<'r, 't>)> {
    let (name, name_span) = tokens.next_name("the name of a variable")?;
    let (kind, _) = tokens.next_name("the type of a variable")?;
    let mut is_supervisor = false;
    let section = loop {
        match tokens.next()? {
            (FaudesToken::Flags(flag), _) => is_supervisor |= flag == "Supervisor",
            (FaudesToken::Open(section, _), _) => break Some(section),
            (token, span) => {
                tokens.put_back(token, span);
                break None;
            }
        }
    };
    let found = match section {
        _ if !GENERATORS.contains(&&*kind) => {
            Err(format!("its type is {}, not that of a plain generator", shown(&kind)))
        }
        Some("Value") => {
            let mut located;
            (located, tokens) = wrapped(tokens, &name)?;
            located.automaton.name = crate::automaton::normalize(&name).into_owned();
            located.automaton.kind =
                if is_supervisor { ComponentKind::Supervisor } else { ComponentKind::Plant };
            located.name = name_span;
            // The result of an operation that has not run yet is empty, and must not keep the rest from being checked.
            if located.automaton.initial.is_empty() {
                Err("it has no initial state".to_owned())
            } else {
                Ok(located)
            }
        }
        Some("File") => Err(format!(
            "it is kept in {}, which desc can read",
            shown(&tokens.next_name("the name of a file")?.0)
        )),
        _ => Err("it has no value".to_owned()),
    };
    tokens.skip_section("Variable", opening)?;
    if let Err(why) = &found {
        tokens.reader.warn(
            Code::DroppedData,
            name_span,
            &format!("the variable {} is skipped: {why}", shown(&name)),
        );
    }
    Ok((found.ok(), tokens))
}
