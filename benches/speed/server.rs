//! Just enough of GA4 on loopback. Property N has 4,000 × N pages, each with a row on seven days in ten of 2025.

use std::{
    collections::HashMap,
    io::{self, BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    sync::{Arc, Mutex},
    thread,
};

use serde_json::{Value, json};

use crate::inputs;

const DIMENSIONS: [&str; 2] = ["date", "pagePath"];
const METRICS: [&str; 3] = ["screenPageViews", "sessions", "totalUsers"];

type Replies = Arc<Mutex<HashMap<String, Arc<str>>>>;

/// Gives the server's address.
pub fn start() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}", listener.local_addr().unwrap());
    thread::spawn(move || {
        let replies = Replies::default();
        for stream in listener.incoming().flatten() {
            let replies = replies.clone();
            thread::spawn(move || serve(&stream, &replies));
        }
    });
    address
}

fn serve(mut stream: &TcpStream, replies: &Replies) -> io::Result<()> {
    let mut input = BufReader::new(stream);
    let head: Vec<String> = input.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let length = head.iter().find_map(|line| line.to_lowercase().strip_prefix("content-length: ")?.parse().ok());
    let mut body = String::new();
    input.take(length.unwrap_or(0)).read_to_string(&mut body)?;
    let reply = replies
        .lock()
        .unwrap()
        .entry(format!("{}{body}", head[0]))
        .or_insert_with(|| reply(&head[0], &body).into())
        .clone();
    write!(stream, "HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{reply}", reply.len())
}

fn reply(request: &str, body: &str) -> String {
    let Some((path, _)) = request.split_once(":runReport") else { return description() };
    let property: usize = path.rsplit('/').next().unwrap().parse().unwrap();
    report(&serde_json::from_str(body).unwrap(), 4000 * property)
}

fn named(key: &str, names: &[&str]) -> Value {
    names.iter().map(|name| json!({key: name})).collect()
}

/// One body serves as the account list, the property and its catalog.
fn description() -> String {
    let properties = named("property", &["properties/1", "properties/10"]);
    let description = json!({
        "accountSummaries": [{"account": "accounts/9", "propertySummaries": properties}],
        "dimensions": named("apiName", &DIMENSIONS),
        "metrics": named("apiName", &METRICS),
    });
    description.to_string()
}

fn report(ask: &Value, pages: usize) -> String {
    let [offset, limit]: [usize; 2] = ["offset", "limit"].map(|key| ask[key].as_str().unwrap().parse().unwrap());
    let each_day = pages * 7 / 10;
    let all = 365 * each_day;
    let row = |n: usize| {
        let day = n / each_day;
        let date = inputs::day(day as u64).format("%Y%m%d");
        let page = inputs::page((day * 97 + n % each_day) % pages);
        let views = n * 7919 % 1000 + 1;
        let [sessions, users] = [views / 2, views / 3];
        let labels = format!(r#"[{{"value": "{date}"}}, {{"value": "{page}"}}]"#);
        let figures = format!(r#"[{{"value": "{views}"}}, {{"value": "{sessions}"}}, {{"value": "{users}"}}]"#);
        format!(r#"{{"dimensionValues": {labels}, "metricValues": {figures}}}"#)
    };
    let rows = Vec::from_iter((offset..all).take(limit).map(row)).join(",");
    let [dimensions, metrics] = [named("name", &DIMENSIONS), named("name", &METRICS)];
    format!(r#"{{"dimensionHeaders": {dimensions}, "metricHeaders": {metrics}, "rows": [{rows}], "rowCount": {all}}}"#)
}
