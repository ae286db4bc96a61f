//! Reads a generator. Every section is either understood, dropped with a warning, or refused by name.

use std::collections::HashMap;

use super::states::GeneratorStates;
use super::tokens::{FaudesToken, FaudesTokens};
use crate::automaton::{StateId, Transition};
use crate::diagnostic::{Code, Span};
use crate::formats::reading::{Read, Reader, shown};
use crate::formats::sites::{Located, Recorder};

/// Sections that have no effect on which runs exist or on what is seen of them.
const HARMLESS: [&str; 10] = [
    "Colors",
    "Color",
    "FairnessConstraints",
    "RabinAcceptance",
    "Forcible",
    "Preemptible",
    "Priority",
    "Flags",
    "HighLevel",
    "LowLevel",
];

struct Generator<'r, 't> {
    tokens: FaudesTokens<'r, 't>,
    recorder: Recorder,
    states: GeneratorStates,
    transitions: Vec<(Transition, Span)>,
    initial: Vec<StateId>,
    marked: Vec<StateId>,
    /// Whether the file lists some events. If it does not, its transitions declare them.
    has_alphabet: bool,
}

pub(in crate::formats) fn read(reader: &mut Reader, stem: &str) -> Read<Located> {
    let mut tokens = FaudesTokens::new(reader);
    let (open, span) = opening_tag(&mut tokens)?;
    let (located, mut tokens) = generator(tokens, &open, span, stem)?;
    if let Some(span) = tokens.leftover() {
        tokens.reader.warn(Code::DroppedData, span, "what comes after `</Generator>` is dropped");
    }
    Ok(located)
}

/// Reads the generator whose opening tag has just been taken, and gives back the tokens that follow it.
pub(super) fn generator<'r, 't>(
    mut tokens: FaudesTokens<'r, 't>,
    open: &FaudesToken,
    span: Span,
    stem: &str,
) -> Read<(Located, FaudesTokens<'r, 't>)> {
    let (first, at) = tokens.next()?;
    let name = tokens.as_name(&first, at).map(String::from).or_else(|| {
        tokens.put_back(first, at);
        open.attribute("name").map(str::to_owned)
    });
    // "Generator" is what libFAUDES calls one that has no name.
    let recorder = Recorder::new(
        name.as_deref().filter(|&name| !name.is_empty() && name != "Generator").unwrap_or(stem),
        span,
    );
    let (transitions, initial, marked) = Default::default();
    let mut generator = Generator {
        tokens,
        recorder,
        states: GeneratorStates::default(),
        transitions,
        initial,
        marked,
        has_alphabet: false,
    };
    generator.sections()?;

    let Generator { tokens, mut recorder, states, transitions, initial, marked, .. } = generator;
    states.record(&mut recorder);
    for (transition, span) in transitions {
        tokens.reader.transition(&mut recorder, transition, span)?;
    }
    initial.into_iter().for_each(|state| recorder.builder.initial(state));
    marked.into_iter().for_each(|state| recorder.builder.mark(state));
    Ok((recorder.finish(), tokens))
}

/// Finds the first `<Generator>` that is in no other section. libFAUDES skips whatever comes before it.
fn opening_tag<'t>(tokens: &mut FaudesTokens<'_, 't>) -> Read<(FaudesToken<'t>, Span)> {
    let (mut token, first) = tokens.next()?;
    let missing = tokens.unexpected(first, "`<Generator>`");
    let (mut span, mut depth) = (first, 0_usize);
    loop {
        match token {
            FaudesToken::Open("Generator", _) if depth == 0 => break,
            FaudesToken::Open(..) => depth += 1,
            FaudesToken::Close(_) => depth = depth.saturating_sub(1),
            FaudesToken::End => return Err(missing),
            _ => {}
        }
        let Ok(next) = tokens.next() else { return Err(missing) };
        (token, span) = next;
    }
    if span != first {
        tokens.reader.warn(Code::DroppedData, first, "what comes before `<Generator>` is dropped");
    }
    Ok((token, span))
}

/// A state as an XML attribute gives it: by its index, or else by its name.
fn state_token(text: &str) -> FaudesToken<'static> {
    text.parse().map_or_else(|_| FaudesToken::Name(text.to_owned().into()), FaudesToken::Number)
}

impl<'t> Generator<'_, 't> {
    fn sections(&mut self) -> Read<()> {
        while let Some((token, span)) = self.tokens.within("Generator")? {
            match token {
                FaudesToken::Open(name @ ("Alphabet" | "A"), _) => self.alphabet(name)?,
                FaudesToken::Open(name @ ("States" | "StateSet" | "S"), _) => self.declare_states(name)?,
                FaudesToken::Open(name @ ("TransRel" | "TransitionRelation" | "T"), _) => {
                    self.relation(name)?
                }
                FaudesToken::Open(name @ ("InitStates" | "I"), _) => {
                    self.some_states(name).map(|states| self.initial.extend(states))?
                }
                FaudesToken::Open(name @ ("MarkedStates" | "M"), _) => {
                    self.some_states(name).map(|states| self.marked.extend(states))?
                }
                FaudesToken::Open(..) | FaudesToken::Flags(_) | FaudesToken::Bits(_) => {
                    self.extra(token, span)?
                }
                _ => return Err(self.tokens.unexpected(span, "a section such as `<Alphabet>`")),
            }
        }
        Ok(())
    }

    /// Deals with flags or a section that desc has no use for.
    fn extra(&mut self, token: FaudesToken<'t>, span: Span) -> Read<()> {
        let name = match token {
            FaudesToken::Open(name, _) => name,
            FaudesToken::Flags(_) | FaudesToken::Bits(_) => {
                self.tokens.reader.warn(
                    Code::DroppedData,
                    span,
                    "flags other than controllable and observable are dropped",
                );
                return Ok(());
            }
            _ => return Err(self.tokens.unexpected(span, "a tag")),
        };
        let (mut depth, mut is_empty) = (1, true);
        while depth > 0 {
            match self.tokens.next()? {
                (FaudesToken::Open(..), _) => (depth, is_empty) = (depth + 1, false),
                (FaudesToken::Close(_), _) => depth -= 1,
                (FaudesToken::End, _) => {
                    return Err(self
                        .tokens
                        .reader
                        .malformed(span, format!("{} is never closed", shown(name))));
                }
                _ => is_empty = false,
            }
        }
        let what = match name {
            "Clocks" if is_empty => return Ok(()),
            _ if HARMLESS.contains(&name) => {
                self.tokens.reader.warn(Code::DroppedData, span, &format!("the section `{name}` is dropped"));
                return Ok(());
            }
            "Clocks" | "Invariant" | "Timing" | "Guard" | "Resets" => {
                "clocks, with their guards and invariants"
            }
            _ => "anything but a plain automaton",
        };
        Err(self.tokens.reader.unsupported(span, format!("{what} ({})", shown(name))))
    }

    fn required(&self, tag: &FaudesToken, key: &str, span: Span) -> Read<String> {
        let missing = || self.tokens.reader.malformed(span, format!("this tag needs the attribute `{key}`"));
        tag.attribute(key).map(str::to_owned).ok_or_else(missing)
    }

    fn alphabet(&mut self, section: &str) -> Read<()> {
        // Each event with its place, and whether it is controllable and observable.
        let mut events: Vec<(String, Span, [bool; 2])> = Vec::new();
        let mut places: HashMap<String, usize> = HashMap::new();
        while let Some((token, span)) = self.tokens.within(section)? {
            let (name, flags) = if let Some(name) = self.tokens.as_name(&token, span) {
                (name.into_owned(), self.flags_after_event()?)
            } else if let FaudesToken::Open("Event", _) = token {
                self.tokens.reader.admit_attributes(token.keys(), &["name"], span)?;
                (self.required(&token, "name", span)?, self.event_element()?)
            } else {
                self.extra(token, span)?;
                continue;
            };
            let place = *places.entry(name.clone()).or_insert(events.len());
            match events.get_mut(place) {
                None => events.push((name, span, flags)),
                Some((_, _, earlier)) if *earlier != flags => {
                    *earlier = flags;
                    let message = format!(
                        "{} stands twice with different flags, and the later ones hold",
                        shown(&name)
                    );
                    self.tokens.reader.warn(Code::AssumedValue, span, &message);
                }
                Some(_) => {}
            }
        }
        self.has_alphabet |= !events.is_empty();
        for (name, span, [controllable, observable]) in events {
            let event = self.tokens.reader.event(&mut self.recorder, &name, observable, span)?;
            self.recorder.builder.set_controllable(event, controllable);
        }
        Ok(())
    }

    /// Whether the event just read is controllable and observable. libFAUDES takes one token of flags, no more.
    fn flags_after_event(&mut self) -> Read<[bool; 2]> {
        let mut flags = [false, true];
        match self.tokens.next()? {
            (token @ (FaudesToken::Flags(_) | FaudesToken::Bits(_)), span) => {
                self.event_flags(token, span, &mut flags)?
            }
            (other, span) => self.tokens.put_back(other, span),
        }
        Ok(flags)
    }

    fn event_flags(
        &mut self,
        token: FaudesToken<'t>,
        span: Span,
        [controllable, observable]: &mut [bool; 2],
    ) -> Read<()> {
        let has_others = match token {
            FaudesToken::Bits(bits) => {
                (*controllable, *observable) = (bits & 1 != 0, bits & 2 != 0);
                // 8 is libFAUDES's default for the level of abstraction.
                bits & !0b1011 != 0
            }
            FaudesToken::Flags(letters) => {
                *controllable = (*controllable || letters.contains('C')) && !letters.contains('c');
                *observable = (*observable || letters.contains('O')) && !letters.contains('o');
                letters.contains(|letter| !"CcOo".contains(letter))
            }
            _ => true,
        };
        if has_others { self.extra(token, span) } else { Ok(()) }
    }

    fn event_element(&mut self) -> Read<[bool; 2]> {
        let mut flags = [false, true];
        while let Some((token, span)) = self.tokens.within("Event")? {
            match token {
                FaudesToken::Open(name @ ("Controllable" | "Observable"), _) => {
                    flags[usize::from(name == "Observable")] = self.switch(name, &token, span)?;
                }
                FaudesToken::Open("Flags", _) => {
                    let value = self.required(&token, "value", span)?;
                    let bits = value
                        .strip_prefix("0x")
                        .map_or_else(|| value.parse(), |digits| u64::from_str_radix(digits, 16));
                    let bits = bits.map_err(|_| {
                        self.tokens.reader.malformed(span, "the `value` of `Flags` is a number")
                    })?;
                    self.event_flags(FaudesToken::Bits(bits), span, &mut flags)?;
                    self.close("Flags")?;
                }
                _ => self.event_flags(token, span, &mut flags)?,
            }
        }
        Ok(flags)
    }

    /// Reads an element such as `<Initial/>`, which is true unless its `value` says otherwise.
    fn switch(&mut self, name: &str, tag: &FaudesToken, span: Span) -> Read<bool> {
        self.tokens.reader.admit_attributes(tag.keys(), &["value"], span)?;
        self.close(name)?;
        match tag.attribute("value").unwrap_or("true") {
            "true" | "True" | "1" => Ok(true),
            "false" | "False" | "0" => Ok(false),
            other => Err(self
                .tokens
                .reader
                .malformed(span, format!("expected `true` or `false`, found {}", shown(other)))),
        }
    }

    /// Reads to the end of an element, of which desc needs nothing more.
    fn close(&mut self, name: &str) -> Read<()> {
        while let Some((token, span)) = self.tokens.within(name)? {
            self.extra(token, span)?;
        }
        Ok(())
    }

    /// The indices of a `<Consecutive>` range. Its ends are attributes in the XML form, and tokens otherwise.
    fn range(&mut self, tag: &FaudesToken, open: Span) -> Read<std::ops::RangeInclusive<u64>> {
        self.tokens.reader.admit_attributes(tag.keys(), &["from", "to"], open)?;
        let ((first, _), (last, end)) = match (tag.attribute("from"), tag.attribute("to")) {
            (Some(from), Some(to)) => ((state_token(from), open), (state_token(to), open)),
            _ => (self.tokens.next()?, self.tokens.next()?),
        };
        let (FaudesToken::Number(first), FaudesToken::Number(last)) = (first, last) else {
            return Err(self
                .tokens
                .reader
                .malformed(open, "`<Consecutive>` takes a first and a last number"));
        };
        let Some(more) = last.checked_sub(first) else {
            return Err(self.tokens.reader.malformed(open.to(end), "this range ends before it starts"));
        };
        self.tokens.reader.admit_states(more.saturating_add(1), open.to(end))?;
        self.close("Consecutive").map(|()| first..=last)
    }

    fn declare_states(&mut self, section: &str) -> Read<()> {
        while let Some((token, span)) = self.tokens.within(section)? {
            match token {
                FaudesToken::Open("Consecutive", _) => {
                    let range = self.range(&token, span)?;
                    self.tokens
                        .reader
                        .admit_states(self.states.len() as u64 + (range.end() - range.start()) + 1, span)?;
                    for index in range {
                        self.states.declare(self.tokens.reader, Some(index), None, span)?;
                    }
                }
                FaudesToken::Open("State", _) => self.state_element(&token, span)?,
                FaudesToken::Name(_) | FaudesToken::Number(_) => {
                    _ = self.states.declare_token(self.tokens.reader, &token, span)?
                }
                _ => self.extra(token, span)?,
            }
        }
        self.states.listed = self.states.len() > 0;
        Ok(())
    }

    fn state_element(&mut self, tag: &FaudesToken, span: Span) -> Read<()> {
        self.tokens.reader.admit_attributes(tag.keys(), &["id", "name"], span)?;
        let index = tag.attribute("id").map(str::parse).transpose();
        let index =
            index.map_err(|_| self.tokens.reader.malformed(span, "the `id` of a state is a number"))?;
        let name = tag.attribute("name").filter(|name| !name.is_empty());
        let state = self.states.declare(self.tokens.reader, index, name, span)?;
        while let Some((token, span)) = self.tokens.within("State")? {
            match token {
                FaudesToken::Open("Initial", _) => {
                    self.switch("Initial", &token, span).map(|is| self.initial.extend(is.then_some(state)))?
                }
                FaudesToken::Open("Marked", _) => {
                    self.switch("Marked", &token, span).map(|is| self.marked.extend(is.then_some(state)))?
                }
                _ => self.extra(token, span)?,
            }
        }
        Ok(())
    }

    fn some_states(&mut self, section: &str) -> Read<Vec<StateId>> {
        let mut states = Vec::new();
        while let Some((token, span)) = self.tokens.within(section)? {
            if let FaudesToken::Open("Consecutive", _) = token {
                for index in self.range(&token, span)? {
                    states.push(self.states.find(self.tokens.reader, &FaudesToken::Number(index), span)?);
                }
            } else if let FaudesToken::Open("State", _) = token {
                self.tokens.reader.admit_attributes(token.keys(), &["id", "name"], span)?;
                let state = match token.attribute("id") {
                    Some(index) => state_token(index),
                    None => FaudesToken::Name(self.required(&token, "name", span)?.into()),
                };
                states.push(self.states.find(self.tokens.reader, &state, span)?);
                self.close("State")?;
            } else if let FaudesToken::Flags(_) = token {
                self.extra(token, span)?;
            } else {
                states.push(self.states.find(self.tokens.reader, &token, span)?);
            }
            // Ranges may repeat, so the list itself needs the bound.
            self.tokens
                .reader
                .admit_states((states.len() + self.initial.len().max(self.marked.len())) as u64 / 2, span)?;
        }
        Ok(states)
    }

    fn relation(&mut self, section: &str) -> Read<()> {
        while let Some((token, span)) = self.tokens.within(section)? {
            match token {
                FaudesToken::Open("Transition", _) => {
                    let [source, event, target] =
                        ["x1", "event", "x2"].map(|key| self.required(&token, key, span));
                    self.transition([
                        (state_token(&source?), span),
                        (FaudesToken::Name(event?.into()), span),
                        (state_token(&target?), span),
                    ])?;
                    self.close("Transition")?;
                }
                FaudesToken::Name(_) | FaudesToken::Number(_) => {
                    let (event, target) = (self.tokens.next()?, self.tokens.next()?);
                    self.transition([(token, span), event, target])?;
                }
                _ => self.extra(token, span)?,
            }
        }
        Ok(())
    }

    fn transition(&mut self, [source, (event, at), target]: [(FaudesToken<'t>, Span); 3]) -> Read<()> {
        let name = self.tokens.as_name(&event, at).ok_or_else(|| self.tokens.unexpected(at, "an event"))?;
        let event = match self.recorder.builder.alphabet().find(&name) {
            Some(event) => event,
            None if self.has_alphabet => {
                return Err(self.tokens.reader.error(
                    Code::UndeclaredEvent,
                    at,
                    format!("{} is not in the alphabet", shown(&name)),
                ));
            }
            None => {
                let event = self.tokens.reader.event(&mut self.recorder, &name, true, at)?;
                self.recorder.builder.set_controllable(event, false);
                event
            }
        };
        let from = self.states.of_transition(self.tokens.reader, &source.0, source.1)?;
        let to = self.states.of_transition(self.tokens.reader, &target.0, target.1)?;
        self.transitions.push(((from, event, to), source.1.to(target.1)));
        Ok(())
    }
}
