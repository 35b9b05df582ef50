//! Made-up traffic, as the lines of a hit log.
//!
//! A day depends on nothing but the site and the date, so the demo is the same everywhere and can grow day by day.

use std::{cell::Cell, fmt::Write, ops::Range};

use chrono::{Datelike, NaiveDate, TimeDelta, TimeZone, Weekday};
use fastrand::Rng;

use super::{basket::Basket, sites::Site};
use crate::{
    cost::{Figures, Tags},
    model::midnight,
};

/// 2026-12-01, when each site has the traffic that it is listed with.
const REFERENCE_DAY: i32 = 739_951;
/// The stories come round every so many days, so that any quarter has each. They count their days from the launch.
const CYCLE: i32 = 83;
const LAUNCH_DAY: i32 = 4;
const SAFARI_CANNOT_PAY: Range<i32> = 15..36;
const GIVEAWAY_DAY: i32 = 40;
const BANNERS_RUN: Range<i32> = 43..64;
const OUTAGE_DAY: i32 = 71;

const AGENTS: [&str; 6] = [
    "Mozilla/5.0+(Windows+NT+10.0)+Chrome/140.0+Safari/537.36",
    "Mozilla/5.0+(iPhone)+Version/18.0+Mobile+Safari/604.1",
    "Mozilla/5.0+(Linux;+Android+15)+Chrome/140.0+Mobile+Safari/537.36",
    "Mozilla/5.0+(Macintosh;+Intel+Mac+OS+X+10_15)+Version/18.0+Safari/605.1",
    "Mozilla/5.0+(X11;+Linux+x86_64)+Firefox/142.0",
    "Mozilla/5.0+(iPad)+Version/18.0+Safari/604.1",
];
const EXTRAS: [&str; 5] = [
    "ec=Account&ea=sign_up",
    "ec=External&ea=Link&el=https://maps.example/",
    "ec=File&ea=Download&el=/size-guide.pdf",
    "ec=External&ea=E-mail&el=help@shop.example",
    "ec=Form&ea=Comment&el=/journal",
];

/// One way of arriving.
struct Channel {
    /// The parameters of the session's first hit.
    arrival: &'static str,
    /// Source, medium and campaign, and the price of a click in cents, if it is paid for.
    paid: Option<([&'static str; 3], u128)>,
    bounce_rate: f64,
    /// Its sessions on a day, as a share of the site's usual traffic.
    share: fn(NaiveDate) -> f64,
}

fn days_since_launch(day: NaiveDate) -> i32 {
    (day.num_days_from_ce() - REFERENCE_DAY - LAUNCH_DAY).rem_euclid(CYCLE)
}

fn launch(day: NaiveDate) -> f64 {
    0.5_f64.powi(days_since_launch(day))
}

fn rhythm(day: NaiveDate) -> f64 {
    [1.0, 1.1, 1.05, 0.95, 0.8, 0.45, 0.55][day.weekday().num_days_from_monday() as usize]
}

const CHANNELS: [Channel; 10] = [
    Channel {
        arrival: "&dr=https://www.google.com/",
        paid: None,
        bounce_rate: 0.42,
        share: |day| 0.42 * rhythm(day) + 0.25 * launch(day),
    },
    Channel { arrival: "", paid: None, bounce_rate: 0.5, share: |day| 0.27 * rhythm(day) + 0.15 * launch(day) },
    Channel {
        arrival: "&cs=bing&cm=cpc&cn=autumn-gear&ck=outdoor+gear",
        paid: Some((["bing", "cpc", "autumn-gear"], 140)),
        bounce_rate: 0.36,
        share: |day| 0.09 * rhythm(day),
    },
    Channel {
        arrival: "&cs=facebook&cm=cpc&cn=weekend-sale",
        paid: Some((["facebook", "cpc", "weekend-sale"], 95)),
        bounce_rate: 0.62,
        share: |day| if day.weekday().num_days_from_monday() > 3 { 0.13 } else { 0.0 },
    },
    Channel {
        arrival: "&cs=newsletter&cm=email&cn=tuesday-letter",
        paid: None,
        bounce_rate: 0.22,
        share: |day| [0.3, 0.1, 0.025].get(day.weekday().days_since(Weekday::Tue) as usize).copied().unwrap_or(0.0),
    },
    Channel { arrival: "&dr=https://news.example/item", paid: None, bounce_rate: 0.7, share: |day| 1.1 * launch(day) },
    Channel {
        arrival: "&dr=https://duckduckgo.com/?q=best+gear",
        paid: None,
        bounce_rate: 0.4,
        share: |day| 0.04 * rhythm(day),
    },
    Channel {
        arrival: "&dr=https://www.reddit.com/r/gear",
        paid: None,
        bounce_rate: 0.55,
        share: |day| if day.ordinal() % 9 < 2 { 0.09 } else { 0.004 },
    },
    Channel { arrival: "&dr=https://forum.example/topic", paid: None, bounce_rate: 0.35, share: |_| 0.006 },
    Channel {
        arrival: "&cs=podcast&cm=audio&cn=trail-talk",
        paid: None,
        bounce_rate: 0.3,
        share: |day| if day.day() % 14 == 1 { 0.1 } else { 0.0 },
    },
];

/// Those that come only in their story: a campaign's spike, and traffic so poor that it shifts the mix.
const CAMPAIGNS: [Channel; 2] = [
    Channel {
        arrival: "&cs=newsletter&cm=email&cn=tent-giveaway",
        paid: None,
        bounce_rate: 0.35,
        share: |day| if days_since_launch(day) == GIVEAWAY_DAY { 1.3 } else { 0.0 },
    },
    Channel {
        arrival: "&cs=banners.example&cm=display&cn=cheap-reach",
        paid: None,
        bounce_rate: 0.93,
        share: |day| if BANNERS_RUN.contains(&days_since_launch(day)) { 0.3 * rhythm(day) } else { 0.0 },
    },
];

/// An index below `count`, the low ones far more often.
fn skewed(random: &mut Rng, count: usize) -> usize {
    (random.f64().powi(2) * count as f64) as usize
}

/// Appends one day's hits to `log`, and returns that day's ad spend.
pub(super) fn day(site: &Site, seed: u64, day: NaiveDate, log: &mut String) -> Vec<(Tags, Figures)> {
    let number = day.num_days_from_ce();
    let mut random = Rng::with_seed(seed << 32 | number as u64);
    let years = f64::from(number - REFERENCE_DAY) / 365.0;
    let growth = if years < 0.0 { 0.08 + 0.92 * 6_f64.powf(years) } else { (1.0 + 0.3 * years).min(2.0) };
    let level = if days_since_launch(day) == OUTAGE_DAY { 0.0 } else { site.sessions * growth };
    let (mut spend, mut count) = (Vec::new(), 0);
    for channel in &CHANNELS {
        let sessions = (level * (channel.share)(day) * (0.85 + 0.3 * random.f64()) + random.f64()) as u32;
        for _ in 0..sessions {
            count += 1;
            // Some are people who first came on one of the last days.
            let user = if random.f64() < 0.22 {
                (number - random.i32(1..20), random.u32(1..=level as u32 / 3 + 1))
            } else {
                (number, count)
            };
            session(site, channel, day, user, &mut random, log);
        }
        if let Some((names, cents)) = channel.paid.filter(|_| sessions > 0) {
            let clicks = u128::from(sessions + random.u32(..=sessions / 5));
            let tags = std::array::from_fn(|n| names.get(n).map_or_else(String::new, |&name| name.into()));
            spend.push((
                tags,
                [clicks * random.u128(cents..cents * 3 / 2) * 10_000, clicks, clicks * random.u128(25..60)],
            ));
        }
    }
    if count == 0 && level > 0.0 {
        session(site, &CHANNELS[1], day, (number, 1), &mut random, log);
    }
    for channel in &CAMPAIGNS {
        for _ in 0..(level * (channel.share)(day)) as u32 {
            count += 1;
            session(site, channel, day, (number, count + 1), &mut random, log);
        }
    }
    spend
}

fn session(
    site: &Site,
    channel: &Channel,
    day: NaiveDate,
    (born, nth): (i32, u32),
    random: &mut Rng,
    log: &mut String,
) {
    let mut person = Rng::with_seed((born as u64) << 20 | u64::from(nth));
    let (country, agent) =
        (&site.countries[skewed(&mut person, site.countries.len())], AGENTS[skewed(&mut person, AGENTS.len())]);
    let member = match person.u8(..100) {
        ..3 => "staff",
        3..25 => "member",
        _ => "guest",
    };
    // Busiest in the afternoon, and over before midnight.
    let start = midnight(day) + TimeDelta::seconds(((random.f64().sqrt() + random.f64()) * 11.4 * 3600.0) as i64);
    let Some(mut at) = site.settings.timezone.from_local_datetime(&start).earliest().map(|at| at.naive_utc()) else {
        return;
    };
    let is_stuck = Cell::new(false);
    let mut hit = |pause: i64, parameters: std::fmt::Arguments| {
        if is_stuck.get() {
            return;
        }
        at += TimeDelta::seconds(pause);
        let _ = writeln!(log, "{}T{}Z v=1&tid=UA-1-1&cid={born}.{nth}&{parameters}", at.date(), at.time());
    };
    let page = |path: &str| {
        let last = path.rsplit('/').next().filter(|last| !last.is_empty()).unwrap_or("home");
        let section = path.split('/').nth(1).filter(|section| !section.is_empty()).unwrap_or("home");
        format!(
            "t=pageview&dh={}&dp={path}&dt={}{}&cd1={section}",
            site.name,
            last[..1].to_uppercase(),
            last[1..].replace('-', "+")
        )
    };
    let mut path = &site.pages[skewed(random, site.pages.len())];
    let experiment = if random.bool() { "A" } else { "B" };
    hit(0, format_args!("{}{}&geoid={country}&ua={agent}&cd2={experiment}&cd3={member}", page(path), channel.arrival));
    let mut basket = Basket::new(site, day, nth);
    basket.look(path).into_iter().for_each(|event| hit(0, format_args!("{event}")));
    if random.f64() < channel.bounce_rate {
        return;
    }
    for _ in 0..=skewed(random, 4) {
        path = &site.pages[random.usize(1..site.pages.len())];
        hit(random.i64(8..200), format_args!("{}", page(path)));
        basket.look(path).into_iter().for_each(|event| hit(0, format_args!("{event}")));
    }
    if random.f64() < 0.2 {
        hit(
            random.i64(3..40),
            format_args!("t=event&{}&dh={}&dp={path}", EXTRAS[skewed(random, EXTRAS.len())], site.name),
        );
    }
    for (n, step) in site.funnel.iter().enumerate() {
        if random.f64() > if n == 0 { 0.2 } else { 0.6 } {
            return;
        }
        let is_safari = agent.contains("Version/");
        is_stuck.set(step == "/thanks" && is_safari && SAFARI_CANNOT_PAY.contains(&days_since_launch(day)));
        hit(random.i64(10..120), format_args!("{}&cm1={}", page(step), if n == 0 { random.u8(1..4) } else { 0 }));
        basket.step(n, step).into_iter().for_each(|event| hit(0, format_args!("{event}")));
    }
    basket.order(random).into_iter().for_each(|order| hit(1, format_args!("{order}")));
}
