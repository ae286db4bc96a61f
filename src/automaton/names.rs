//! Interned names, numbered in the order in which they were first seen.

use std::borrow::Cow;
use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// `name` in Unicode NFC, the form in which names are compared.
#[inline]
pub(crate) fn normalize(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) { Cow::Borrowed(name) } else { Cow::Owned(name.nfc().collect()) }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    /// All names, one after another.
    text: String,
    ends: Vec<usize>,
    table: HashTable<NameSlot>,
    hasher: DefaultHashBuilder,
}

/// A name's last seven bytes and its length. A short name is then found without a look at the text, which in a
/// large model would miss the cache twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Key([u8; 8]);

impl Key {
    #[inline]
    fn of(name: &str) -> Key {
        let tail = name.bytes().rev().take(7).fold(0, |packed, byte| packed << 8 | u64::from(byte));
        Key((tail << 8 | name.len().min(255) as u64).to_le_bytes())
    }

    #[inline]
    fn is_whole(self) -> bool {
        self.0[0] <= 7
    }

    /// The hash of the name that has this key. Only a long name is asked for.
    #[inline]
    fn hash<'n>(self, hasher: &DefaultHashBuilder, name: impl FnOnce() -> &'n str) -> u64 {
        if self.is_whole() { hasher.hash_one(u64::from_le_bytes(self.0)) } else { hasher.hash_one(name()) }
    }
}

#[derive(Clone, Copy, Debug)]
struct NameSlot {
    key: Key,
    id: u32,
}

impl PartialEq for Names {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text && self.ends == other.ends
    }
}

fn slice<'t>(text: &'t str, ends: &[usize], id: u32) -> &'t str {
    let start = id.checked_sub(1).map_or(0, |before| ends[before as usize]);
    &text[start..ends[id as usize]]
}

impl Names {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn get(&self, id: u32) -> &str {
        slice(&self.text, &self.ends, id)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len() as u32).map(|id| self.get(id))
    }

    /// The hash of a name, and a test for its slot.
    #[inline]
    fn probe<'s>(&'s self, name: &'s str) -> (u64, Key, impl Fn(&NameSlot) -> bool + 's) {
        let key = Key::of(name);
        let hash = key.hash(&self.hasher, || name);
        (hash, key, move |slot: &NameSlot| slot.key == key && (key.is_whole() || self.get(slot.id) == name))
    }

    #[inline]
    pub(crate) fn find(&self, name: &str) -> Option<u32> {
        let name = &*normalize(name);
        let (hash, _, is_it) = self.probe(name);
        self.table.find(hash, is_it).map(|slot| slot.id)
    }

    /// The number of `name`, which is added if it is new.
    #[inline]
    pub(crate) fn intern(&mut self, name: &str) -> u32 {
        let name = &*normalize(name);
        let (hash, key, is_it) = self.probe(name);
        if let Some(slot) = self.table.find(hash, is_it) {
            return slot.id;
        }
        let Names { text, ends, table, hasher } = self;
        let id = ends.len() as u32;
        text.push_str(name);
        ends.push(text.len());
        let rehash = |slot: &NameSlot| slot.key.hash(hasher, || slice(text, ends, slot.id));
        table.insert_unique(hash, NameSlot { key, id }, rehash);
        id
    }
}

/// The order in which people sort names: a run of digits counts as a number, so `q2` comes before `q10`.
pub(crate) fn natural_order(one: &str, other: &str) -> std::cmp::Ordering {
    fn pieces(name: &str) -> impl Iterator<Item = (u8, usize, &[u8])> {
        name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()).map(|piece| {
            let digits = &piece[piece.iter().take_while(|&&byte| byte == b'0').count()..];
            if piece[0].is_ascii_digit() { (b'0', digits.len(), digits) } else { (piece[0], 0, piece) }
        })
    }
    pieces(one).cmp(pieces(other)).then_with(|| one.cmp(other))
}
