//! Writing conditions in the readable grammar.

use super::{
    conditions::Condition,
    readable::{KEYWORDS, NAME_ENDS, VALUE_ENDS, WORDS},
    term::{Operator, Term},
    tree::Tree,
};

/// As it is if that reads back as one word, and otherwise in quotes.
fn word_or_quoted(text: &str, ends: &str) -> String {
    let is_special = |c: char| c.is_whitespace() || ends.contains(c) || matches!(c, '"' | '\'');
    let is_keyword = KEYWORDS.iter().chain(&["empty", "with"]).any(|keyword| text.eq_ignore_ascii_case(keyword));
    let is_word = !text.is_empty() && !text.contains(is_special) && !is_keyword;
    if is_word { text.to_owned() } else { format!("\"{}\"", text.replace('"', "\"\"")) }
}

/// A field's name, as a readable filter has it.
pub fn spell_name(name: &str) -> String {
    word_or_quoted(name, NAME_ENDS)
}

/// A value, as a readable filter has it.
pub fn spell_value(value: &str) -> String {
    word_or_quoted(value, VALUE_ENDS)
}

pub(super) fn spell(conditions: &[Condition]) -> String {
    match conditions {
        [only @ Tree::Any(parts)] if shorthand(only).is_none() => joined(parts, "or"),
        _ => joined(conditions, "and"),
    }
}

fn joined(parts: &[Condition], word: &str) -> String {
    let part = |part: &Condition| match part {
        Tree::Leaf(term) => spell_term(term),
        Tree::All(parts) => shorthand(part).unwrap_or_else(|| format!("({})", joined(parts, "and"))),
        Tree::Any(parts) => shorthand(part).unwrap_or_else(|| format!("({})", joined(parts, "or"))),
    };
    parts.iter().map(part).collect::<Vec<_>>().join(&format!(" {word} "))
}

/// A list or a range, if the condition is several terms on one field that make one.
fn shorthand(condition: &Condition) -> Option<String> {
    let (Tree::All(parts) | Tree::Any(parts)) = condition else { return None };
    let terms: Vec<&Term> = condition.leaves().collect();
    let field = &terms.first()?.field;
    if !parts.iter().all(|part| matches!(part, Tree::Leaf(term) if term.field == *field)) {
        return None;
    }
    let name = spell_name(field);
    let operators: Vec<Operator> = terms.iter().map(|term| term.operator).collect();
    let all_are = |operator| operators.iter().all(|&own| own == operator);
    let values = |between: &str| terms.iter().map(|term| spell_value(&term.value)).collect::<Vec<_>>().join(between);
    Some(match (condition, &operators[..]) {
        (Tree::Any(_), _) if all_are(Operator::Is) => format!("{name} in ({})", values(", ")),
        (Tree::All(_), _) if all_are(Operator::IsNot) => format!("{name} not in ({})", values(", ")),
        (Tree::All(_), [Operator::AtLeast, Operator::AtMost]) => format!("{name} between {}", values(" and ")),
        (Tree::Any(_), [Operator::Below, Operator::Above]) => format!("{name} not between {}", values(" and ")),
        _ => return None,
    })
}

fn spell_term(term: &Term) -> String {
    let (name, value) = (spell_name(&term.field), spell_value(&term.value));
    let word_for = |operator| WORDS.iter().find(|&&(_, own)| own == operator).map(|(word, _)| word);
    match term.operator {
        Operator::Is => format!("{name} = {value}"),
        Operator::Empty => format!("{name} is empty"),
        Operator::NotEmpty => format!("{name} is not empty"),
        operator if let Some(word) = word_for(operator) => format!("{name} {word} {value}"),
        operator if let Some(word) = word_for(operator.opposite()) => format!("not {name} {word} {value}"),
        operator => format!("{name} {} {value}", operator.symbol().unwrap_or_default()),
    }
}
