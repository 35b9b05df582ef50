//! Generated input files. Each function gives the size of what it wrote.

use std::{
    fs::File,
    io::{self, BufWriter, Write},
    ops::Range,
    path::Path,
};

use chrono::{Days, NaiveDate};
use fastrand::Rng;

/// The `n`th day of 2025, from 0.
pub fn day(n: u64) -> NaiveDate {
    NaiveDate::from_ymd_opt(2025, 1, 1).unwrap() + Days::new(n)
}

pub fn page(n: usize) -> String {
    format!("/shelf-{}/product-number-{n:05}", n % 50)
}

fn write(path: &Path, fill: impl FnOnce(&mut BufWriter<File>, &mut Rng) -> io::Result<()>) -> u64 {
    let mut out = BufWriter::new(File::create(path).unwrap());
    fill(&mut out, &mut Rng::with_seed(1)).unwrap();
    let file = out.into_inner().unwrap();
    // Or writing it out would go on while gander is timed.
    file.sync_all().unwrap();
    file.metadata().unwrap().len()
}

/// A year of days for each of `pages`.
pub fn table(path: &Path, pages: usize) -> u64 {
    write(path, |out, random| {
        writeln!(out, "date,pagePath,screenPageViews,sessions,totalUsers")?;
        let mut rows = (0..pages).flat_map(|page| (0..365).map(move |n| (page, n)));
        rows.try_for_each(|(page, n)| {
            writeln!(
                out,
                "{},{},{},{},{}",
                day(n),
                self::page(page),
                random.u16(..1000),
                random.u16(..500),
                random.u16(..300)
            )
        })
    })
}

/// Two days by six dimensions. On the second, two segments change: one is two dimensions deep, and one three.
pub fn segments(path: &Path, rows: u64) -> u64 {
    write(path, |out, random| {
        writeln!(out, "date,source,country,device,browser,page,campaign,sessions")?;
        for row in 0..rows {
            let is_later = row >= rows / 2;
            let skewed = |values: f64| (random.f64().powi(3) * values) as u32;
            let [source, country, device, browser, page, campaign] =
                [200.0, 150.0, 3.0, 12.0, 2000.0, 60.0].map(skewed);
            let factor = match (source, country, device, browser) {
                (0, _, _, 1) if is_later => 5,
                (_, 0, 0, 0) if is_later => 0,
                _ => 1,
            };
            let (date, sessions) = (day(is_later.into()), factor * random.u32(1..20));
            writeln!(out, "{date},s{source},c{country},d{device},b{browser},/p{page},n{campaign},{sessions}")?;
        }
        Ok(())
    })
}

/// A BigQuery export over two years, with five events to a session and two sessions to a user.
pub fn export(path: &Path, events: u32) -> u64 {
    export_part(path, events / 5, 0..events / 5)
}

/// The day that follows such an export. Some of its users have been there before.
pub fn next_day(path: &Path, events: u32) -> u64 {
    let sessions = events / 5;
    export_part(path, sessions, sessions..sessions + sessions / 731)
}

fn export_part(path: &Path, sessions: u32, part: Range<u32>) -> u64 {
    write(path, |out, random| {
        for session in part {
            let start = 1_704_067_200 + u64::from(session) * 731 * 86_400 / u64::from(sessions);
            let (user, campaign) =
                (Rng::with_seed((session / 2).saturating_sub(random.u32(..50)).into()).u32(..), random.u8(..20));
            let opening = if session % 2 == 0 { "first_visit" } else { "session_start" };
            for (n, name) in (0..).zip([opening, "page_view", "scroll", "page_view", "user_engagement"]) {
                let (time, page) = ((start + 20 * n) * 1_000_000, page(random.usize(..300)));
                writeln!(
                    out,
                    r#"{{"event_timestamp":"{time}","event_name":"{name}","user_pseudo_id":"{user}.1700000000","event_params":[{{"key":"ga_session_id","value":{{"int_value":"{start}"}}}},{{"key":"page_location","value":{{"string_value":"https://shop.example{page}"}}}},{{"key":"page_title","value":{{"string_value":"A product"}}}},{{"key":"engagement_time_msec","value":{{"int_value":"1500"}}}}],"device":{{"category":"mobile","operating_system":"iOS","web_info":{{"browser":"Safari"}}}},"geo":{{"country":"Canada","city":"Halifax"}},"collected_traffic_source":{{"manual_source":"source{}","manual_medium":"cpc","manual_campaign_name":"campaign{campaign}"}}}}"#,
                    campaign % 5
                )?;
            }
        }
        Ok(())
    })
}

pub fn feed(path: &Path, entries: usize) -> u64 {
    write(path, |out, random| {
        write!(out, "<feed xmlns='http://www.w3.org/2005/Atom' xmlns:dxp='http://schemas.google.com/analytics/2009'>")?;
        for (date, page) in (0..entries).map(|n| (day(n as u64 % 365).format("%Y%m%d"), page(n / 365))) {
            writeln!(
                out,
                "<entry><id>https://analytics.example/data?ids=ga:1&amp;ga:date={date}&amp;ga:pagePath={page}</id><updated>2025-01-01T00:00:00Z</updated>\
                 <title type='text'>ga:date={date} | ga:pagePath={page}</title><dxp:dimension name='ga:date' value='{date}'/>\
                 <dxp:dimension name='ga:pagePath' value='{page}'/><dxp:metric name='ga:visits' type='integer' value='{}'/></entry>",
                random.u16(..1000)
            )?;
        }
        write!(out, "</feed>")
    })
}

/// One day's spend on 5,000 keywords in 20 campaigns.
pub fn spend(path: &Path, day: u64) -> u64 {
    write(path, |out, random| {
        random.seed(day);
        writeln!(out, "ga:source,ga:medium,ga:campaign,ga:keyword,ga:adCost,ga:adClicks,ga:impressions")?;
        (0..5000).try_for_each(|n| {
            writeln!(
                out,
                "source{},cpc,campaign{},word {n},{}.{:02},{},{}",
                n % 5,
                n % 20,
                random.u8(..),
                random.u8(..100),
                random.u8(..),
                random.u16(..)
            )
        })
    })
}
