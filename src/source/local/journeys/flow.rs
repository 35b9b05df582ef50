//! Counting the routes that sessions take from a page, or to it.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::regroup::{Codes, Owned, regroup};
use crate::{
    error::Result,
    events::{Fact, Label, Number, Text, day_number},
    model::{
        address::spellings,
        journey::{Direction, Route},
    },
    source::{
        FlowRequest,
        local::{scan::Scan, store::FileReader},
    },
};

#[derive(Clone, Copy, Serialize, Deserialize)]
struct View {
    time: i64,
    page: u32,
    /// A session is followed past the edges of the range, where it starts no route.
    is_in_range: bool,
}

pub fn flow(scan: &Scan, request: &FlowRequest) -> Result<Vec<Route>> {
    let (flow, pages) = (&request.flow, Codes::default());
    let origins: Vec<u32> = spellings(&flow.page).iter().map(|page| pages.code(page)).collect();
    let end = pages.code(flow.direction.end());
    let take = |routes: &mut FxHashMap<Vec<u32>, u64>, views: &mut [View]| {
        if views.iter().all(|view| !origins.contains(&view.page)) {
            return;
        }
        views.sort_by_key(|view| view.time);
        let mut path: Vec<View> = views.chunk_by(|a, b| a.page == b.page).map(|reloads| reloads[0]).collect();
        if flow.direction == Direction::To {
            path.reverse();
        }
        for start in (0..path.len()).filter(|&n| origins.contains(&path[n].page) && path[n].is_in_range) {
            let onward = path[start + 1..].iter().map(|view| view.page).chain([end]);
            *routes.entry(onward.take(flow.depth).collect()).or_default() += 1;
        }
    };
    let read = |file: &mut FileReader| views(scan, request, &pages, file);
    let shares = regroup(&scan.files, request.traffic.range.padded(), read, FxHashMap::default, take)?;

    let mut routes = FxHashMap::<Vec<u32>, u64>::default();
    for (steps, count) in shares.into_iter().flatten() {
        *routes.entry(steps).or_default() += count;
    }
    let pages = pages.into_labels();
    let named = |steps: Vec<u32>| steps.into_iter().map(|page| pages.get(page).to_owned()).collect();
    Ok(routes.into_iter().map(|(steps, count)| Route { steps: named(steps), count: count as f64 }).collect())
}

fn views(scan: &Scan, request: &FlowRequest, pages: &Codes, file: &mut FileReader) -> Result<Vec<Owned<View>>> {
    let range = request.traffic.range;
    let mut rows = scan.chosen_hits(file, range.padded())?;
    let (of_page, of_screen) = (rows.fact(Fact::IsPageView)?, rows.fact(Fact::IsScreenView)?);
    rows.retain(&Vec::from_iter(of_page.iter().zip(of_screen).map(|(page, screen)| page | screen != 0)));

    let place = Label::Either(Box::new([Label::Sent(Text::Path), Label::Sent(Text::Screen)]));
    let (places, sessions) = (pages.of(&rows.dimension(&place)?), rows.fact(Fact::Session)?);
    let (times, days) = (rows.sent(Number::Time)?, rows.days()?);
    let in_range = day_number(range.start)..=day_number(range.end);
    let view = |row: usize| View { time: times[row], page: places[row], is_in_range: in_range.contains(&days[row]) };
    Ok((0..rows.len()).map(|row| Owned { key: sessions[row], mark: view(row) }).collect())
}
