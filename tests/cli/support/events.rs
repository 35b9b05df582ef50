//! Events as GA4 exports them, and a local property that holds them.

use serde_json::{Value, json};

use super::Gander;

/// Noon on 3 March 2025, UTC.
const NOON: i64 = 1_741_003_200;
pub const A_DAY: i64 = 86_400;

/// An event of session 1 on the home page, `seconds` after noon. Keys of `more` that start with `$` are parameters.
pub fn event(user: &str, seconds: i64, name: &str, more: Value) -> Value {
    let mut parameters = json!({"ga_session_id": 1, "page_location": "https://shop.example/"});
    let mut event =
        json!({"event_timestamp": (NOON + seconds) * 1_000_000, "event_name": name, "user_pseudo_id": user});
    for (key, value) in more.as_object().unwrap() {
        match key.strip_prefix('$') {
            Some(key) => parameters[key] = value.clone(),
            None => event[key] = value.clone(),
        }
    }
    event["event_params"] = pairs(&parameters);
    event
}

/// An object's entries, as the export lists them.
pub fn pairs(parameters: &Value) -> Value {
    let pair = |(key, value): (&String, &Value)| {
        let kind = if value.is_string() { "string_value" } else { "int_value" };
        json!({"key": key, "value": {kind: value}})
    };
    parameters.as_object().unwrap().iter().map(pair).collect()
}

pub fn lines(events: &[Value]) -> String {
    events.iter().map(|event| format!("{event}\n")).collect()
}

/// The local property `shop`. Each file is imported by itself.
pub fn shop(settings: &str, files: &[&[Value]]) -> Gander {
    let gander = Gander::local();
    gander.write("settings.toml", format!("version = 1\n{settings}"));
    for events in files {
        gander.write("events.jsonl", lines(events));
        gander.ok("import events.jsonl --into shop --settings settings.toml");
    }
    gander
}
