//! An exported event as a JSON object. Any field may be absent or null, and a number may be a string.

use std::sync::LazyLock;

use jiter::{Jiter, JiterError, Peek};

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

    fn in_words(&self) -> &'static str {
        match self {
            Self::Value(_) => "a string or a number",
            Self::Record(_) => "an object",
            Self::List(_) => "an array",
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
    Filler { json: Jiter::new(text.as_bytes()), event }
        .fill_all()
        .map_err(|Fault { cause, at }| format!("it is not valid JSON: {cause} at column {}", at + 1))
}

struct Fault {
    cause: String,
    /// In bytes from the start.
    at: usize,
}

impl From<JiterError> for Fault {
    fn from(error: JiterError) -> Self {
        Self { cause: error.error_type.to_string(), at: error.index }
    }
}

/// Puts JSON values in their places.
struct Filler<'j, 'e> {
    json: Jiter<'j>,
    event: &'e mut Exported,
}

impl Filler<'_, '_> {
    fn fill_all(mut self) -> Result<(), Fault> {
        let next = self.json.peek()?;
        self.fill(&EVENT, next, 0)?;
        Ok(self.json.finish()?)
    }

    /// `entry` says which record of a list the value is within.
    fn fill(&mut self, shape: &Shape, next: Peek, entry: usize) -> Result<(), Fault> {
        match (shape, next) {
            (Shape::Value(place), Peek::String) => self.event.set(*place, entry, self.json.known_str()?),
            (Shape::Record(fields), Peek::Object) => self.fill_record(fields, entry)?,
            (Shape::List(shape), Peek::Array) => self.fill_list(shape)?,
            (_, Peek::Null) => self.json.known_null()?,
            (Shape::Value(place), Peek::True | Peek::False) => {
                self.event.set(*place, entry, if self.json.known_bool(next)? { "true" } else { "false" });
            }
            (Shape::Value(place), _) if next.is_num() => self.fill_number(*place, next, entry)?,
            _ => return Err(Fault { cause: format!("expected {}", shape.in_words()), at: self.json.current_index() }),
        }
        Ok(())
    }

    fn fill_record(&mut self, fields: &[(&str, Shape)], entry: usize) -> Result<(), Fault> {
        let mut key = self.json.known_object()?;
        while let Some(name) = key {
            let field = fields.iter().find(|(own, _)| *own == name);
            let next = self.json.peek()?;
            match field {
                Some((_, shape)) => self.fill(shape, next, entry)?,
                None => self.json.known_skip(next)?,
            }
            key = self.json.next_key()?;
        }
        Ok(())
    }

    fn fill_list(&mut self, shape: &Shape) -> Result<(), Fault> {
        let (mut element, mut entry) = (self.json.known_array()?, 0);
        while let Some(next) = element {
            self.fill(shape, next, entry)?;
            element = self.json.array_step()?;
            entry += 1;
        }
        Ok(())
    }

    /// A whole number keeps its digits. Any other is spelled without an exponent.
    fn fill_number(&mut self, place: Place, next: Peek, entry: usize) -> Result<(), Fault> {
        let written = String::from_utf8_lossy(self.json.known_number_bytes(next)?);
        match written.contains(['.', 'e', 'E']).then(|| written.parse::<f64>()) {
            Some(Ok(number)) => self.event.set(place, entry, &number.to_string()),
            _ => self.event.set(place, entry, &written),
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::events::export::Column;

    fn timestamp(json: &str) -> Result<String, String> {
        let mut event = Exported::default();
        read(json, &mut event).map(|()| event.get(Column::Timestamp).to_owned())
    }

    #[test]
    fn a_value_is_text_however_it_is_written() {
        for (written, text) in
            [("17", "17"), (r#""1\u0037""#, "17"), ("1.7e15", "1700000000000000"), ("17.0", "17"), ("null", "")]
        {
            let json = format!(r#"{{"other": [{{"a": 1}}], "event_timestamp": {written}}}"#);
            assert_eq!(timestamp(&json).unwrap(), text);
        }
    }

    #[test]
    fn a_fault_has_its_column() {
        for (json, fault) in [
            (r#"{"event_timestamp": [1]}"#, "expected a string or a number at column 21"),
            (r#"{"event_params": {}}"#, "expected an array at column 18"),
            (r#"{"event_timestamp": 1} x"#, "trailing characters at column 24"),
        ] {
            assert_eq!(timestamp(json).unwrap_err(), format!("it is not valid JSON: {fault}"));
        }
    }
}
