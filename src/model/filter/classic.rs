//! Google's classic grammar: `country==Canada,country==Mexico;sessions>10`.
//!
//! A comma is OR and binds tighter than the semicolon, which is AND. There are no brackets and no quotes: a
//! backslash escapes a comma, a semicolon or itself, and any other backslash is left for the regex.

use std::ops::Range;

use super::{
    conditions::{Condition, MOST_TERMS, Parsed},
    term::{Operator, Term},
};
use crate::model::syntax::SyntaxError;

/// `text` with the escapes that make it one value, or one item of a list.
pub fn escape(text: &str) -> String {
    let (mut out, mut chars) = (String::new(), text.chars().peekable());
    while let Some(c) = chars.next() {
        if matches!(c, ',' | ';') || (c == '\\' && matches!(chars.peek(), None | Some(',' | ';' | '\\'))) {
            out.push('\\');
        }
        out.push(c);
    }
    out
}

/// A stretch of text up to an unescaped comma or semicolon.
struct Piece {
    pub at: usize,
    /// Without its escapes.
    pub text: String,
    pub separator: Option<char>,
}

fn pieces(text: &str) -> Vec<Piece> {
    let (mut done, mut piece) = (Vec::new(), Piece { at: 0, text: String::new(), separator: None });
    let mut chars = text.char_indices().peekable();
    while let Some((at, c)) = chars.next() {
        match c {
            '\\' => piece.text.push(chars.next_if(|next| matches!(next.1, ',' | ';' | '\\')).map_or(c, |next| next.1)),
            ',' | ';' => {
                done.push(Piece { separator: Some(c), ..piece });
                piece = Piece { at: at + 1, text: String::new(), separator: None };
            }
            _ => piece.text.push(c),
        }
    }
    done.push(piece);
    done
}

/// The items of a comma list. `\,` is a comma within one.
pub fn split_list(text: &str) -> Vec<String> {
    pieces(text).iter().map(|piece| piece.text.trim().to_owned()).filter(|item| !item.is_empty()).collect()
}

/// The items of a flag that may be given several times.
pub fn split_lists(lists: &[String]) -> Vec<String> {
    lists.iter().flat_map(|list| split_list(list)).collect()
}

impl Operator {
    /// The first classic operator in `text`, and where it is.
    pub fn find_in(text: &str) -> Option<(Range<usize>, Self)> {
        text.char_indices().find_map(|(at, _)| {
            let (operator, symbol, _) =
                Self::CLASSIC.into_iter().find(|(_, symbol, _)| text[at..].starts_with(symbol))?;
            Some((at..at + symbol.len(), operator))
        })
    }
}

/// Where in `text` its last term starts.
pub(super) fn last_term_at(text: &str) -> usize {
    pieces(text).last().map_or(0, |piece| piece.at)
}

pub(super) fn parse(text: &str) -> Result<Parsed, SyntaxError> {
    let mut parsed = Parsed::default();
    let mut group = Vec::new();
    for (n, piece) in pieces(text).into_iter().enumerate() {
        if n == MOST_TERMS {
            return Err(SyntaxError::new(piece.at, format!("a filter has at most {MOST_TERMS} terms")));
        }
        // Escapes before the fault shift it a little; it still lands within the term.
        let place = |fault: SyntaxError| SyntaxError { at: text.floor_char_boundary(piece.at + fault.at), ..fault };
        group.push(term(&piece.text, n > 0).map_err(place)?);
        parsed.offsets.push(piece.at);
        if piece.separator != Some(',') {
            parsed.conditions.push(Condition::any_of(group.drain(..)));
        }
    }
    Ok(parsed)
}

fn term(text: &str, follows_another: bool) -> Result<Term, SyntaxError> {
    if text.trim().is_empty() {
        return Err(SyntaxError::new(0, "a condition is missing here"));
    }
    let Some((symbol, operator)) = Operator::find_in(text) else {
        let slip = text.find(['=', '~', '!', '@']);
        let hint = if follows_another && slip.is_none() { r"; inside a value, write \, and \;" } else { "" };
        let message = format!("expected an operator: == != =@ !@ =~ !~ > < >= <={hint}");
        return Err(SyntaxError::new(slip.unwrap_or(text.len()), message));
    };
    let Range { start: at, end: value_at } = symbol;
    let term = Term::new(text[..at].trim(), operator, &text[value_at..]);
    if text[..at].trim().is_empty() {
        return Err(SyntaxError::new(0, "a field name is missing before the operator"));
    }
    if operator.is_regex() {
        term.test().map_err(|error| SyntaxError::new(value_at, error))?;
    }
    Ok(term)
}

/// Groups of terms, each a choice. `None` if one has an operator that this grammar lacks.
pub(super) fn spell(groups: &[Vec<&Term>]) -> Option<String> {
    let term =
        |term: &&Term| Some(format!("{}{}{}", escape(&term.field), term.operator.symbol()?, escape(&term.value)));
    let group = |group: &Vec<&Term>| Some(group.iter().map(term).collect::<Option<Vec<_>>>()?.join(","));
    Some(groups.iter().map(group).collect::<Option<Vec<_>>>()?.join(";"))
}
