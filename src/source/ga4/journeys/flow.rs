//! Estimating a flow. The API has no paths, but each view has the address of the page that led to it.
//!
//! That gives one step. A further one takes it that where people go from a page does not depend on how they came to it.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use futures_util::future::try_join;
use url::Url;

use crate::{
    error::{Error, Result},
    model::{
        Condition, Field, Notice, OTHER, Operator, Role, Table, Term,
        address::{bare_host, spellings, with_letters_decoded},
        journey::{Direction, Flow, Journey, Route},
    },
    source::{FlowRequest, Noted, ga4::client::Client},
};

/// How many pages of each step are followed further.
const MOST_FOLLOWED: usize = 25;
const CAVEAT: &str = "Estimated from referrers, as GA4's API has no paths. Imported events give exact ones";

/// For one page, how often each other page, or the session's edge, is next to it.
type Neighbours = BTreeMap<String, f64>;

pub async fn flow(client: Client<'_>, request: &FlowRequest) -> Result<Noted<Vec<Route>>> {
    if let Some(term) = request.traffic.filter.terms().find(|term| Journey::walks_through(&term.field.id)) {
        return Err(Error::input(format!(
            "an estimated flow would take the views that `{}` hides for exits",
            term.field.id
        ))
        .advise("Leave that out of the filter. A local property can skip pages."));
    }
    let flow = &request.flow;
    let mut links = Links::new(client, request).await?;
    links.learn(&[&flow.page]).await?;
    let first = |(page, &count): (&String, &f64)| Route { steps: vec![page.clone()], count };
    let mut routes: Vec<Route> = links.known[&flow.page].iter().map(first).collect();
    if matches!(&routes[..], [only] if flow.ends_at(&only.steps[0])) {
        let remark = format!("No referrer links `{}` to another page. The site may not send any", flow.page);
        links.notices.insert(0, Notice::Remark(remark));
    }
    for _ in 1..flow.depth {
        links.learn(&busiest_ends(&routes, flow)).await?;
        routes = routes.into_iter().flat_map(|route| links.extended(route)).collect();
    }
    let notices = std::iter::once(Notice::remark(CAVEAT)).chain(links.notices).collect();
    Ok(Noted { value: routes, notices })
}

fn busiest_ends<'r>(routes: &'r [Route], flow: &Flow) -> Vec<&'r String> {
    let mut counts = BTreeMap::<&String, f64>::new();
    for Route { steps, count } in routes {
        if let Some(last) = steps.last().filter(|last| !flow.ends_at(last)) {
            *counts.entry(last).or_default() += count;
        }
    }
    let mut pages = Vec::from_iter(counts.keys().copied());
    pages.sort_by(|a, b| counts[b].total_cmp(&counts[a]));
    pages.truncate(MOST_FOLLOWED);
    pages
}

/// What has been found out about the links between a site's pages.
struct Links<'a> {
    client: Client<'a>,
    request: &'a FlowRequest,
    /// A referrer on any other is not one of the site's pages.
    hosts: BTreeSet<String>,
    known: BTreeMap<String, Neighbours>,
    notices: Vec<Notice>,
}

impl<'a> Links<'a> {
    async fn new(client: Client<'a>, request: &'a FlowRequest) -> Result<Self> {
        let (hosts, known, notices) = Default::default();
        let mut links = Self { client, request, hosts, known, notices };
        let by_host = links.views(&["hostName"], None).await?;
        links.hosts = by_host.dimensions[0].labels.iter().filter_map(bare_host).collect();
        links.notices = by_host.notices;
        Ok(links)
    }

    async fn views(&self, by: &[&str], condition: Option<Condition<Arc<Field>>>) -> Result<Table> {
        let views = Arc::new(Field::new("screenPageViews", "Views", Role::from_asset("count")));
        let mut request = self.request.traffic.regrouped(by.iter().copied().map(dimension).collect(), vec![views]);
        if let Some(condition) = condition {
            request.filter.require(condition);
        }
        self.client.report(&request).await
    }

    /// Finds the neighbours of those of `pages` that are not known yet.
    async fn learn(&mut self, pages: &[&String]) -> Result<()> {
        let mut found: BTreeMap<String, Neighbours> = pages
            .iter()
            .filter(|page| !self.known.contains_key(**page))
            .map(|&page| (page.clone(), [].into()))
            .collect();
        if found.is_empty() {
            return Ok(());
        }
        let notices = match self.request.flow.direction {
            Direction::From => self.find_next(&mut found).await?,
            Direction::To => self.find_previous(&mut found).await?,
        };
        self.notices.extend(notices);
        self.known.append(&mut found);
        Ok(())
    }

    /// The views that lead to no other are exits. Those with a page as its own referrer are reloads.
    async fn find_next(&self, found: &mut BTreeMap<String, Neighbours>) -> Result<Vec<Notice>> {
        let paths = Vec::from_iter(found.keys().flat_map(|page| spellings(page)).map(|path| regex::escape(&path)));
        let pattern = format!("^https?://[^/]+({})([?#].*)?$", paths.join("|"));
        let referred = Term::new(dimension("pageReferrer"), Operator::Matches, pattern).into();
        let onward = self.views(&["pageReferrer", "pagePath"], Some(referred));
        let (onward, own) = try_join(onward, self.views(&["pagePath"], Some(among(found)))).await?;

        let mut unexplained: BTreeMap<&str, f64> =
            (0..own.rows()).map(|row| (own.dimensions[0].get(row), own.metrics[0].values[row])).collect();
        for row in 0..onward.rows() {
            let (next, views) = (onward.dimensions[1].get(row), onward.metrics[0].values[row]);
            let Some(page) = self.own_page(onward.dimensions[0].get(row), found) else { continue };
            if let Some(unexplained) = unexplained.get_mut(page.as_str()) {
                *unexplained -= views;
            }
            if next != page {
                *found.entry(page).or_default().entry(next.to_owned()).or_default() += views;
            }
        }
        for (page, neighbours) in found {
            let exits = unexplained.get(page.as_str()).copied().filter(|&exits| exits > 0.0);
            neighbours.extend(exits.map(|exits| (Direction::From.end().to_owned(), exits)));
        }
        Ok([onward.notices, own.notices].concat())
    }

    /// The views that no page of the site led to are entrances.
    async fn find_previous(&self, found: &mut BTreeMap<String, Neighbours>) -> Result<Vec<Notice>> {
        let arrivals = self.views(&["pageReferrer", "pagePath"], Some(among(found))).await?;
        for row in 0..arrivals.rows() {
            let (referrer, page) = (arrivals.dimensions[0].get(row), arrivals.dimensions[1].get(row));
            let previous = match self.own_page(referrer, found) {
                Some(previous) if previous == page => continue,
                Some(previous) => previous,
                None if referrer == OTHER => OTHER.to_owned(),
                None => Direction::To.end().to_owned(),
            };
            if let Some(neighbours) = found.get_mut(page) {
                *neighbours.entry(previous).or_default() += arrivals.metrics[0].values[row];
            }
        }
        Ok(arrivals.notices)
    }

    /// The path of a referrer that is on the site. It is spelled as in `wanted`, or else with its letters decoded.
    fn own_page(&self, referrer: &str, wanted: &BTreeMap<String, Neighbours>) -> Option<String> {
        let url = Url::parse(referrer).ok()?;
        let is_own = self.hosts.contains(&bare_host(url.host_str()?)?);
        let path =
            if wanted.contains_key(url.path()) { url.path().to_owned() } else { with_letters_decoded(url.path()) };
        let is_wanted = self.request.flow.direction == Direction::To || wanted.contains_key(&path);
        (is_own && is_wanted).then_some(path)
    }

    /// The routes that go one step further, among which its count is shared out.
    fn extended(&self, route: Route) -> Vec<Route> {
        let Some(last) = route.steps.last().filter(|last| !self.request.flow.ends_at(last)) else { return vec![route] };
        let further = |page: &str, count| Route { steps: [&route.steps[..], &[page.to_owned()]].concat(), count };
        let Some(neighbours) = self.known.get(last).filter(|neighbours| !neighbours.is_empty()) else {
            return vec![further(OTHER, route.count)];
        };
        let counts = apportioned(route.count, &Vec::from_iter(neighbours.values().copied()));
        let taken = neighbours.keys().zip(counts).filter(|&(_, count)| count > 0.0);
        taken.map(|(page, count)| further(page, count)).collect()
    }
}

/// Whole numbers in proportion to `weights` that add up to `total`, by largest remainder.
fn apportioned(total: f64, weights: &[f64]) -> Vec<f64> {
    let all: f64 = weights.iter().sum();
    let exact: Vec<f64> = weights.iter().map(|weight| total * weight / all).collect();
    let mut whole: Vec<f64> = exact.iter().map(|share| share.floor()).collect();
    let mut places = Vec::from_iter(0..exact.len());
    places.sort_by(|&a, &b| exact[b].fract().total_cmp(&exact[a].fract()));
    let left = (total - whole.iter().sum::<f64>()).round() as usize;
    for place in places.into_iter().take(left) {
        whole[place] += 1.0;
    }
    whole
}

fn dimension(id: &str) -> Arc<Field> {
    Arc::new(Field::dimension(id))
}

fn among(pages: &BTreeMap<String, Neighbours>) -> Condition<Arc<Field>> {
    let field = dimension("pagePath");
    Condition::any_of(pages.keys().map(|page| Term::new(field.clone(), Operator::Is, page)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_is_shared_out_without_gain_or_loss() {
        assert_eq!(apportioned(7.0, &[1.0, 1.0, 1.0, 0.1]), [3.0, 2.0, 2.0, 0.0]);
        assert_eq!(apportioned(1.0, &[2.0, 3.0, 2.0]), [0.0, 1.0, 0.0]);
    }
}
