//! Just enough of GA4 on loopback. Property N has 4,000 × N pages, each with a row on seven days in ten of 2025.

use std::{
    collections::HashMap,
    fmt::Write as _,
    io::{self, BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    sync::{Arc, Mutex},
    thread,
};

use serde_json::{Value, json};

use crate::inputs;

const METRICS: [&str; 3] = ["screenPageViews", "sessions", "totalUsers"];

type Replies = Arc<Mutex<HashMap<String, Arc<str>>>>;

/// Gives the server's address.
pub fn start() -> String {
    let (listener, replies) = (TcpListener::bind("127.0.0.1:0").unwrap(), Replies::default());
    let address = format!("http://{}", listener.local_addr().unwrap());
    thread::spawn(move || {
        for (stream, replies) in listener.incoming().flatten().zip(std::iter::repeat(replies)) {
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
    let named = |key: &str, names: &[&str]| names.iter().map(|name| json!({key: name})).collect::<Value>();
    let Some((path, _)) = request.split_once(":runReport") else {
        // One body serves as the account list, the property and its catalog.
        let account = json!([{"account": "accounts/9", "propertySummaries": named("property", &["properties/1", "properties/10"])}]);
        return json!({"accountSummaries": account, "dimensions": named("apiName", &["date", "pagePath"]), "metrics": named("apiName", &METRICS)}).to_string();
    };
    let (ask, pages): (Value, usize) =
        (serde_json::from_str(body).unwrap(), 4000 * path.rsplit('/').next().unwrap().parse::<usize>().unwrap());
    let [offset, limit]: [usize; 2] = ["offset", "limit"].map(|key| ask[key].as_str().unwrap().parse().unwrap());
    let (each_day, mut rows) = (pages * 7 / 10, String::new());
    for n in (offset..365 * each_day).take(limit) {
        let (day, views) = (n / each_day, n * 7919 % 1000 + 1);
        let (date, page) = (inputs::day(day as u64).format("%Y%m%d"), inputs::page((day * 97 + n % each_day) % pages));
        let (sessions, users) = (views / 2, views / 3);
        write!(rows, r#"{{"dimensionValues": [{{"value": "{date}"}}, {{"value": "{page}"}}], "metricValues": [{{"value": "{views}"}}, {{"value": "{sessions}"}}, {{"value": "{users}"}}]}},"#).unwrap();
    }
    let (dimensions, metrics) = (named("name", &["date", "pagePath"]), named("name", &METRICS));
    format!(
        r#"{{"dimensionHeaders": {dimensions}, "metricHeaders": {metrics}, "rows": [{}], "rowCount": {}}}"#,
        rows.trim_end_matches(','),
        365 * each_day
    )
}
