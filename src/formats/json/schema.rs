//! The shape of the file, for reading and for writing. `Name` is a string when writing, and when reading a raw
//! value, which keeps its place in the text.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub(super) const VERSION: u64 = 1;

// An unknown key is refused: a misspelt `nonsecret` must not make every state a cover.
#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(super) struct JsonAutomata<Name> {
    pub version: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub system: Option<String>,
    pub automata: Vec<JsonAutomaton<Name>>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(super) struct JsonAutomaton<Name> {
    pub name: Name,
    pub states: Option<Vec<Name>>,
    #[serde(default = "Vec::new")]
    pub observable: Vec<Name>,
    #[serde(default = "Vec::new")]
    pub unobservable: Vec<Name>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub looks: Option<JsonLooks<Name>>,
    #[serde(default = "Vec::new")]
    pub uncontrollable: Vec<Name>,
    pub initial: Vec<Name>,
    #[serde(default = "Vec::new")]
    pub marked: Vec<Name>,
    #[serde(default = "Vec::new")]
    pub secret: Vec<Name>,
    pub nonsecret: Option<Vec<Name>>,
    pub transitions: Vec<[Name; 3]>,
}

/// An object from events to their looks. It is kept as pairs, since a map would hide an event that stands twice.
pub(super) struct JsonLooks<Name>(pub Vec<(Name, Name)>);

impl<Name: Serialize> Serialize for JsonLooks<Name> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(event, look)| (event, look)))
    }
}

impl<'de, Name: Deserialize<'de>> Deserialize<'de> for JsonLooks<Name> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(LooksVisitor(PhantomData))
    }
}

struct LooksVisitor<Name>(PhantomData<Name>);

impl<'de, Name: Deserialize<'de>> Visitor<'de> for LooksVisitor<Name> {
    type Value = JsonLooks<Name>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object from events to their looks")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<JsonLooks<Name>, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(JsonLooks)
    }
}
