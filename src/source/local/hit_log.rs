//! One line of a hit log: a time and a Measurement Protocol query string, or a web server's line that holds one.

use std::{borrow::Cow, collections::HashMap, sync::LazyLock};

use chrono::{DateTime, NaiveDateTime, TimeZone};

use super::{
    hit::{Hit, SLOTS, micros, split_url},
    import::Parsed,
    settings::{MetricType, Settings},
};
use crate::system::text;

const HIT_TYPES: [(&str, &str); 8] = [
    ("pageview", "page_view"),
    ("screenview", "screen_view"),
    ("event", ""),
    ("transaction", "purchase"),
    ("item", "item"),
    ("social", "social"),
    ("exception", "exception"),
    ("timing", "timing"),
];

/// Parameters that are kept as they are, and their keys in the bag.
const KEPT: [(&str, &str); 17] = [
    ("dt", "title"),
    ("dr", "referrer"),
    ("cd", "screen"),
    ("cs", "source"),
    ("cm", "medium"),
    ("cn", "campaign"),
    ("ck", "term"),
    ("cc", "content"),
    ("ci", "campaign_id"),
    ("gclid", "gclid"),
    ("ec", "category"),
    ("ea", "action"),
    ("el", "label"),
    ("sc", "control"),
    ("ti", "transaction"),
    ("ul", "language"),
    ("sr", "resolution"),
];
const LONGEST_CUSTOM_VALUE: usize = 150;

static COUNTRIES: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
    text::asset_rows(include_str!("../../../assets/countries.tsv")).map(|[code, name]| (code, name)).collect()
});

/// The line's time in microseconds, its query string, and the user agent that a web server logged.
fn split<'a>(line: &'a str, settings: &Settings) -> Result<(i64, &'a str, &'a str), String> {
    let (first, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
    // A time with no offset is the property's.
    let local = || {
        settings
            .timezone
            .from_local_datetime(&first.parse::<NaiveDateTime>().ok()?)
            .earliest()
            .map(|at| at.fixed_offset())
    };
    if let Some(at) = DateTime::parse_from_rfc3339(first).or_else(|_| first.parse()).ok().or_else(local) {
        return Ok((at.timestamp_micros(), rest.trim().trim_start_matches("/collect").trim_start_matches('?'), ""));
    }
    let neither = || "it starts with no ISO 8601 time, and is no combined-format log line".to_owned();
    let (stamp, rest) = line.split_once('[').and_then(|(_, rest)| rest.split_once(']')).ok_or_else(neither)?;
    let at = DateTime::parse_from_str(stamp, "%d/%b/%Y:%H:%M:%S %z").map_err(|_| neither())?;
    let mut quoted = rest.split('"').skip(1).step_by(2);
    let query = quoted
        .next()
        .and_then(|request| request.split(' ').nth(1)?.split_once('?'))
        .ok_or("the request has no query string")?;
    Ok((at.timestamp_micros(), query.1, quoted.nth(1).unwrap_or("")))
}

pub fn parse(line: &str, settings: &Settings) -> Result<Parsed, String> {
    let (arrival, query, logged_agent) = split(line, settings)?;
    let pairs: Vec<(Cow<str>, Cow<str>)> = url::form_urlencoded::parse(query.as_bytes()).collect();
    let get = |key: &str| pairs.iter().find(|pair| pair.0 == key).map_or("", |pair| &pair.1);
    let either = |key: &str, otherwise| Some(get(key)).filter(|own| !own.is_empty()).unwrap_or(otherwise);
    let number = |key: &str| match get(key) {
        "" => Ok(0.0),
        given => given
            .parse::<f64>()
            .ok()
            .filter(|number| number.is_finite())
            .ok_or_else(|| format!("{key}={given} is not a number")),
    };
    let (kind, user) = (get("t"), either("cid", get("uid")));
    let name = HIT_TYPES.iter().find(|known| known.0 == kind).map(|known| known.1);
    let fault = match name {
        _ if get("v") != "1" => Some("v=1 is missing".to_owned()),
        _ if user.is_empty() => Some("cid is missing".into()),
        None => Some(format!("t={kind} is not a hit type")),
        _ if kind == "pageview" && either("dl", get("dp")).is_empty() => Some("a pageview needs dl or dp".into()),
        _ if kind == "event" && (get("ec").is_empty() || get("ea").is_empty()) => {
            Some("an event needs ec and ea".into())
        }
        _ if !get("ev").bytes().all(|byte| byte.is_ascii_digit()) => {
            Some("ev is not a whole number of 0 or more".into())
        }
        _ if matches!(kind, "transaction" | "item") && get("ti").is_empty() => Some(format!("a {kind} hit needs ti")),
        _ => None,
    };
    fault.map_or(Ok(()), Err)?;

    let time = arrival.saturating_sub((number("qt")?.max(0.0) * 1000.0) as i64);
    let mut hit = Hit::named(user, time, name.filter(|name| !name.is_empty()).unwrap_or(get("ea")));
    hit.bag.put("kind", kind);
    let (host, path) = split_url(get("dl"));
    hit.put_address(either("dh", host), either("dp", path));
    // Tags in the address count even when dp has replaced its path.
    let tagged = if path.contains('?') { path } else { get("dp") };
    super::traffic::put_tags(&mut hit.bag, tagged, &|key| {
        KEPT.iter().any(|kept| kept.1 == key && !get(kept.0).is_empty())
    });
    let mut undefined = false;
    for (key, value) in &pairs {
        if let Some((_, own)) = KEPT.iter().find(|kept| kept.0 == key) {
            hit.bag.put(own, value);
        } else if let Some((prefix, index)) =
            key.split_at_checked(2).and_then(|(prefix, n)| Some((prefix, n.parse().ok()?)))
        {
            put_custom(&mut hit, prefix, index, value, settings);
            undefined |= (prefix == "cd" && settings.dimension.iter().all(|custom| custom.index != index))
                || (prefix == "cm" && settings.metric.iter().all(|custom| custom.index != index));
        }
    }
    let mut scopes = [b'-'; SLOTS];
    settings
        .dimension
        .iter()
        .filter(|custom| custom.active)
        .for_each(|custom| scopes[custom.index - 1] = custom.scope.letter());
    hit.bag.put("scopes", String::from_utf8_lossy(&scopes).trim_end_matches('-'));
    hit.bag.put("passive", if get("ni") == "1" { "1" } else { "" });
    hit.bag.put("country", COUNTRIES.get(get("geoid").to_uppercase().as_str()).unwrap_or(&""));
    put_device(&mut hit, either("ua", logged_agent));
    let (value, revenue) = (number("ev")?, if kind == "transaction" { number("tr")? } else { 0.0 });
    let foreign = revenue != 0.0 && !either("cu", &settings.currency).eq_ignore_ascii_case(&settings.currency);
    for (key, amount) in [("value", value), ("revenue", if foreign { 0.0 } else { revenue })] {
        if amount != 0.0 {
            hit.bag.put_number(key, micros(amount));
        }
    }
    Ok(Parsed { hit, foreign, undefined })
}

/// Keeps a custom value if its index is defined and active and, for a metric, it has the right type and bounds.
fn put_custom(hit: &mut Hit, prefix: &str, index: usize, value: &str, settings: &Settings) {
    let key = format!("{prefix}{index}");
    if prefix == "cd" && settings.dimension.iter().any(|custom| custom.index == index && custom.active) {
        hit.bag.put(&key, &value[..value.floor_char_boundary(LONGEST_CUSTOM_VALUE)]);
    }
    let metric = settings.metric.iter().find(|custom| prefix == "cm" && custom.index == index && custom.active);
    if let Some((metric, number)) = metric.zip(value.parse::<f64>().ok().filter(|number| number.is_finite())) {
        let in_bounds = metric.min.is_none_or(|min| number >= min) && metric.max.is_none_or(|max| number <= max);
        if in_bounds && (metric.r#type == MetricType::Currency || number.fract() == 0.0) {
            hit.bag.put_number(&key, micros(number));
        }
    }
}

fn put_device(hit: &mut Hit, agent: &str) {
    let Some(known) =
        Some(agent).filter(|agent| agent.len() > 1).and_then(|agent| woothee::parser::Parser::new().parse(agent))
    else {
        return;
    };
    let device = match known.category {
        _ if known.os == "iPad" || (known.os == "Android" && !agent.contains("Mobile")) => "tablet",
        "pc" => "desktop",
        "smartphone" | "mobilephone" => "mobile",
        _ => "",
    };
    let system = match known.os {
        "iPhone" | "iPad" | "iPod" => "iOS",
        "Mac OSX" => "Macintosh",
        windows if windows.starts_with("Windows") => "Windows",
        other => other,
    };
    for (key, value) in [("device", device), ("browser", known.name), ("system", system)] {
        hit.bag.put(key, if value == woothee::woothee::VALUE_UNKNOWN { "" } else { value });
    }
}
