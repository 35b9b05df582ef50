//! A request in the Data API's JSON.

use std::sync::Arc;

use serde_json::{Value, json};

use crate::model::{
    Condition, DatePart, Field, Level, Node, Operator, Request, Sort, Term, TimeField, Tree, portable_regex,
};

/// The fields and filters, which is all that a compatibility check takes.
pub fn fields(request: &Request, node: &Node) -> Value {
    let names = |fields: &[Arc<Field>]| fields.iter().map(|field| json!({"name": field.id})).collect::<Value>();
    let mut body = json!({"dimensions": names(&request.dimensions), "metrics": names(&request.metrics)});
    if let Some(filter) = dimension_filter(request, node) {
        body["dimensionFilter"] = filter;
    }
    if let Some(filter) = joined("andGroup", request.having.conditions().iter().filter_map(expression).collect()) {
        body["metricFilter"] = filter;
    }
    body
}

/// The request's own, and the choice of a stream if `node` is one.
pub fn dimension_filter(request: &Request, node: &Node) -> Option<Value> {
    let stream = node.id_at(Level::Profile).map(|id| json!({"filter": text_filter("streamId", "EXACT", id)}));
    joined("andGroup", request.filter.conditions().iter().filter_map(expression).chain(stream).collect())
}

/// All of a report but its dates and its page.
pub fn report(request: &Request, node: &Node) -> Value {
    let mut body = fields(request, node);
    body["orderBys"] = request.stable_order().iter().map(order).collect();
    body["returnPropertyQuota"] = json!(true);
    if !request.metrics.is_empty() {
        body["metricAggregations"] = json!(["TOTAL"]);
    }
    body
}

/// From this many values on, a choice of them is sent as a list.
const SHORTEST_LIST: usize = 4;

fn expression(condition: &Condition<Arc<Field>>) -> Option<Value> {
    match condition {
        Tree::Leaf(own) => Some(term(own)),
        Tree::Any(parts) if let Some(list) = list(parts, Operator::Is) => Some(list),
        Tree::All(parts) if let Some(list) = list(parts, Operator::IsNot) => Some(json!({"notExpression": list})),
        Tree::Any(parts) => joined("orGroup", parts.iter().filter_map(expression).collect()),
        Tree::All(parts) => joined("andGroup", parts.iter().filter_map(expression).collect()),
    }
}

/// The values of `parts` as a list, if all compare one dimension by `operator`.
fn list(parts: &[Condition<Arc<Field>>], operator: Operator) -> Option<Value> {
    let field = &parts.first()?.leaves().next()?.field;
    let value = |part: &Condition<Arc<Field>>| match part {
        Tree::Leaf(term) if term.operator == operator && term.field.id == field.id => Some(term.value.clone()),
        _ => None,
    };
    let values: Vec<String> = parts.iter().map(value).collect::<Option<_>>()?;
    let test = json!({"values": values, "caseSensitive": true});
    (values.len() >= SHORTEST_LIST && !field.is_metric())
        .then(|| json!({"filter": {"fieldName": field.id, "inListFilter": test}}))
}

fn joined(group: &str, mut parts: Vec<Value>) -> Option<Value> {
    if parts.len() > 1 { Some(json!({group: {"expressions": parts}})) } else { parts.pop() }
}

/// Google ignores letter case unless told otherwise, even in an exact match.
fn text_filter(field: &str, match_type: &str, value: &str) -> Value {
    let test = json!({"matchType": match_type, "value": value, "caseSensitive": match_type == "EXACT"});
    json!({"fieldName": field, "stringFilter": test})
}

fn term(term: &Term<Arc<Field>>) -> Value {
    let positive = json!({"filter": test(term)});
    if term.operator.is_negated() { json!({"notExpression": positive}) } else { positive }
}

/// A term's field and its test, as if it were not negated.
pub fn test(term: &Term<Arc<Field>>) -> Value {
    let id = &term.field.id;
    let numeric = |operation: &str| {
        let test = json!({"operation": operation, "value": {"doubleValue": term.number()}});
        json!({"fieldName": id, "numericFilter": test})
    };
    match term.operator {
        Operator::Is | Operator::IsNot if term.field.is_metric() => numeric("EQUAL"),
        Operator::Is | Operator::IsNot => text_filter(id, "EXACT", &term.value),
        Operator::Contains | Operator::Lacks => text_filter(id, "CONTAINS", &term.value),
        Operator::Matches | Operator::Avoids => text_filter(id, "PARTIAL_REGEXP", &portable_regex(&term.value)),
        Operator::Starts | Operator::StartsNot => text_filter(id, "BEGINS_WITH", &term.value),
        Operator::Ends | Operator::EndsNot => text_filter(id, "ENDS_WITH", &term.value),
        Operator::Empty | Operator::NotEmpty => json!({"fieldName": id, "emptyFilter": {}}),
        Operator::AtLeast => numeric("GREATER_THAN_OR_EQUAL"),
        Operator::AtMost => numeric("LESS_THAN_OR_EQUAL"),
        Operator::Above => numeric("GREATER_THAN"),
        Operator::Below => numeric("LESS_THAN"),
    }
}

fn order(sort: &Sort<Arc<Field>>) -> Value {
    if sort.field.is_metric() {
        return json!({"metric": {"metricName": sort.field.id}, "desc": sort.descending});
    }
    // Hours may come unpadded.
    let kind = if sort.field.time() == Some(TimeField::Part(DatePart::Hour)) { "NUMERIC" } else { "ALPHANUMERIC" };
    json!({"dimension": {"dimensionName": sort.field.id, "orderType": kind}, "desc": sort.descending})
}
