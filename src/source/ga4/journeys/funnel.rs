//! Asking `runFunnelReport`.

use std::sync::Arc;

use serde_json::{Value, json};

use super::funnel_reply::{self, MOST_VALUES};
use crate::{
    error::{Error, Result},
    model::{
        Field, Notice, Operator, Term, Tree,
        journey::{FunnelCounts, FunnelStep},
    },
    source::{
        FunnelRequest, Noted,
        ga4::{ask, client::Client},
    },
};

/// Google refuses these in a step, and each has something to use instead.
const NOT_IN_STEPS: [(&str, &str); 3] = [
    ("fullPageUrl", "Use `pageLocation`, which is the address with its scheme."),
    ("landingPage", "Put it in the funnel's filter, or start with 'eventName = session_start and page = /PATH'."),
    ("landingPagePlusQueryString", "Put it in the funnel's filter."),
];
/// It refuses a path too, but takes the field that is the path for a website.
const STAND_INS: [(&str, &str); 2] =
    [(FunnelStep::PAGES, "unifiedPagePathScreen"), (FunnelStep::PAGES_WITH_QUERY, "unifiedPageScreen")];

pub fn check_funnel(request: &FunnelRequest) -> Result<()> {
    for (n, step) in request.steps.iter().enumerate() {
        let refused = step.terms().find_map(|term| NOT_IN_STEPS.iter().find(|(id, _)| *id == term.field.id));
        if let Some(&(id, advice)) = refused {
            return Err(Error::input(format!("step {} has `{id}`, which GA4 refuses in a step", n + 1)).advise(advice));
        }
    }
    Ok(())
}

pub async fn funnel(client: Client<'_>, request: &FunnelRequest) -> Result<Noted<FunnelCounts>> {
    let range = request.traffic.range;
    let reply = client.funnel(&body(client, request)?, range, funnel_reply::page).await?;
    let value = funnel_reply::counts(&reply, request.steps.len())?;

    let mut notices = reply.notices;
    if value.lacks_parts {
        notices.push(Notice::Top(format!("GA4 breaks a funnel down by its {MOST_VALUES} largest values only")));
    }
    notices.push(Notice::Aside("GA4's funnel call is alpha. It has its own quota, and samples sooner".into()));
    Ok(Noted { value, notices })
}

fn body(client: Client<'_>, request: &FunnelRequest) -> Result<Value> {
    let FunnelRequest { traffic, funnel, .. } = request;
    let mut steps = Vec::new();
    for (n, filter) in request.steps.iter().enumerate() {
        let conditions = Tree::all(filter.with_times_listed(traffic.range)?.conditions().to_vec());
        let mut step = json!({"name": format!("Step {}", n + 1), "filterExpression": expression(&conditions)});
        if n > 0 && funnel.directly {
            step["isDirectlyFollowedBy"] = json!(true);
        }
        if let Some(wait) = funnel.within.filter(|_| n > 0) {
            step["withinDurationFromPriorStep"] = json!(format!("{}s", wait.seconds));
        }
        steps.push(step);
    }
    let mut body = json!({
        "dateRanges": [{"startDate": traffic.range.start, "endDate": traffic.range.end}],
        "funnel": {"isOpenFunnel": funnel.open, "steps": steps},
        "returnPropertyQuota": true,
    });
    if let Some(filter) = ask::dimension_filter(&traffic.with_times_listed()?, &client.target.node) {
        body["dimensionFilter"] = filter;
    }
    if let Some(field) = traffic.dimensions.first() {
        body["funnelBreakdown"] = json!({"breakdownDimension": {"name": field.id}, "limit": MOST_VALUES.to_string()});
    }
    Ok(body)
}

fn expression(condition: &Tree<Term<Arc<Field>>>) -> Value {
    let group =
        |kind: &str, parts: &[_]| json!({kind: {"expressions": Value::from_iter(parts.iter().map(expression))}});
    match condition {
        Tree::All(parts) => group("andGroup", parts),
        Tree::Any(parts) => group("orGroup", parts),
        Tree::Leaf(term) if term.operator.is_negated() => json!({"notExpression": leaf(term)}),
        Tree::Leaf(term) => leaf(term),
    }
}

/// As if it were not negated.
fn leaf(term: &Term<Arc<Field>>) -> Value {
    let id = term.field.id.as_str();
    let mut test = match term.operator {
        Operator::Is | Operator::IsNot if id == FunnelStep::EVENTS => {
            return json!({"funnelEventFilter": {"eventName": term.value}});
        }
        // A step has no test for emptiness.
        Operator::Empty | Operator::NotEmpty => {
            ask::test(&Term::new(term.field.clone(), Operator::Matches, term.pattern().unwrap_or_default()))
        }
        _ => ask::test(term),
    };
    if let Some((_, stand_in)) = STAND_INS.iter().find(|(refused, _)| *refused == id) {
        test["fieldName"] = json!(stand_in);
    }
    json!({"funnelFieldFilter": test})
}
