//! An exported event as a JSON object. Any field may be absent or null, and a number may be a string.

use std::{fmt, sync::LazyLock};

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::events::export::{Exported, Place};

/// What is expected of a JSON value.
enum Shape {
    Value(Place),
    Record(Vec<(&'static str, Self)>),
    List(Box<Self>),
}

impl Shape {
    /// Adds the value at the end of `path`. If `is_listed`, the first step leads to a list.
    fn add(&mut self, path: &[&'static str], place: Place, is_listed: bool) {
        match (self, path) {
            (Self::List(entry), _) => entry.add(path, place, false),
            (Self::Record(fields), [name]) => fields.push((name, Self::Value(place))),
            (Self::Record(fields), [name, rest @ ..]) => {
                if fields.iter().all(|(own, _)| own != name) {
                    let record = Self::Record(Vec::new());
                    fields.push((name, if is_listed { Self::List(Box::new(record)) } else { record }));
                }
                fields.iter_mut().filter(|(own, _)| own == name).for_each(|(_, shape)| shape.add(rest, place, false));
            }
            _ => {}
        }
    }
}

static EVENT: LazyLock<Shape> = LazyLock::new(|| {
    let mut event = Shape::Record(Vec::new());
    Place::all().for_each(|place| event.add(&place.path(), place, matches!(place, Place::Member(..))));
    event
});

pub fn read(text: &str, event: &mut Exported) -> Result<(), String> {
    event.clear();
    let mut json = serde_json::Deserializer::from_str(text);
    Filler { shape: &EVENT, event, entry: 0 }.deserialize(&mut json).and_then(|()| json.end()).map_err(|error| {
        let said = error.to_string();
        format!("it is not valid JSON: {} at column {}", said.split(" at line").next().unwrap_or(""), error.column())
    })
}

/// Puts one JSON value in its place.
struct Filler<'e> {
    shape: &'static Shape,
    event: &'e mut Exported,
    /// Which record of a list it is within.
    entry: usize,
}

impl<'de> DeserializeSeed<'de> for Filler<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Filler<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self.shape {
            Shape::Value(_) => "a string or a number",
            Shape::Record(_) => "an object",
            Shape::List(_) => "an array",
        })
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        let Shape::Value(place) = self.shape else {
            return Err(E::invalid_type(de::Unexpected::Other("value"), &self));
        };
        self.event.set(*place, self.entry, text);
        Ok(())
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Result<(), E> {
        self.visit_str(if value { "true" } else { "false" })
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<(), E> {
        self.visit_str(itoa::Buffer::new().format(number))
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<(), E> {
        self.visit_str(itoa::Buffer::new().format(number))
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<(), E> {
        self.visit_str(&number.to_string())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        let Shape::List(shape) = self.shape else { return Err(de::Error::invalid_type(de::Unexpected::Seq, &self)) };
        let mut entry = 0;
        while list.next_element_seed(Filler { shape, event: self.event, entry })?.is_some() {
            entry += 1;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut record: A) -> Result<(), A::Error> {
        let Shape::Record(fields) = self.shape else { return Err(de::Error::invalid_type(de::Unexpected::Map, &self)) };
        while let Some(field) = record.next_key_seed(Name(fields))? {
            match field {
                Some(shape) => record.next_value_seed(Filler { shape, event: self.event, entry: self.entry })?,
                None => _ = record.next_value::<IgnoredAny>()?,
            }
        }
        Ok(())
    }
}

/// Finds a key among the fields that are read.
struct Name(&'static [(&'static str, Shape)]);

impl<'de> DeserializeSeed<'de> for Name {
    type Value = Option<&'static Shape>;

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<Self::Value, D::Error> {
        json.deserialize_str(self)
    }
}

impl Visitor<'_> for Name {
    type Value = Option<&'static Shape>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_str<E>(self, key: &str) -> Result<Self::Value, E> {
        Ok(self.0.iter().find(|(name, _)| *name == key).map(|(_, shape)| shape))
    }
}
