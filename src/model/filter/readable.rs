//! Filters as people say them: `country in (Canada, "United States") and not page starts /blog`.
//!
//! `not` binds tightest, then `and`, then `or`. A name or a value is some words, or is in quotes, within which a
//! quote is doubled. A backslash is only ever itself, so that a regex needs no escapes.

use super::{
    conditions::{Condition, MOST_TERMS, Parsed},
    term::{Operator, Term},
    tree::Tree,
};
use crate::model::syntax::SyntaxError;

const MOST_DEPTH: usize = 32;
pub(super) const WORDS: [(&str, Operator); 4] = [
    ("contains", Operator::Contains),
    ("starts", Operator::Starts),
    ("ends", Operator::Ends),
    ("matches", Operator::Matches),
];
/// The words that end a name.
pub(super) const KEYWORDS: [&str; 10] =
    ["and", "or", "not", "in", "between", "is", "contains", "starts", "ends", "matches"];
/// The characters that end a word of a name, and those that end a word of a value.
pub(super) const NAME_ENDS: &str = "()=!<>,;\"";
pub(super) const VALUE_ENDS: &str = "(),;";
const EXPECTED_OPERATOR: &str = "expected = != < <= > >=, contains, starts, ends, matches, in, between or is empty";

/// The classic symbols, and then the plain `=` that some of them start with.
fn symbols() -> impl Iterator<Item = (&'static str, Operator)> {
    Operator::CLASSIC.into_iter().map(|(operator, symbol, _)| (symbol, operator)).chain([("=", Operator::Is)])
}

/// What is being typed at the end of a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Spot {
    /// A name that starts at this byte.
    Name(usize),
    /// An operator for `field`, from the byte `from`.
    Operator {
        field: String,
        from: usize,
    },
    Value {
        field: String,
        from: usize,
    },
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    offsets: Vec<usize>,
    /// Set by whatever was begun, and then ran into the end of the text.
    spot: Option<Spot>,
}

type Outcome<T = Condition> = Result<T, SyntaxError>;

pub(super) fn parse(text: &str) -> Outcome<Parsed> {
    let mut parser = Parser { text, at: 0, offsets: Vec::new(), spot: None };
    let conditions = parser.whole()?;
    Ok(Parsed { conditions, offsets: parser.offsets })
}

/// What could be completed at the end of `text`, which need not be a whole filter.
pub fn spot_at_end(text: &str) -> Option<Spot> {
    let mut parser = Parser { text, at: 0, offsets: Vec::new(), spot: None };
    // A text that is still being typed is seldom valid.
    let _ = parser.whole();
    parser.spot
}

impl<'a> Parser<'a> {
    /// The text from the next character that is not white space.
    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.at..].trim_start();
        self.at = self.text.len() - rest.len();
        rest
    }

    fn fault(&mut self, message: impl std::fmt::Display) -> SyntaxError {
        self.rest();
        SyntaxError::new(self.at, message)
    }

    /// Gives where the next thing starts.
    fn place(&mut self) -> usize {
        self.rest();
        self.at
    }

    fn eat(&mut self, symbol: &str) -> bool {
        let found = self.rest().starts_with(symbol);
        if found {
            self.at += symbol.len();
        }
        found
    }

    /// The next run of characters, up to white space or one of `ends`.
    fn word(&mut self, ends: &str) -> &'a str {
        let rest = self.rest();
        &rest[..rest.find(|c: char| c.is_whitespace() || ends.contains(c)).unwrap_or(rest.len())]
    }

    fn eat_keyword(&mut self, keyword: &str) -> bool {
        let found = self.word(NAME_ENDS).eq_ignore_ascii_case(keyword);
        if found {
            self.at += keyword.len();
        }
        found
    }

    fn whole(&mut self) -> Outcome<Vec<Condition>> {
        let mut alternatives = self.alternatives(0)?;
        match self.rest().chars().next() {
            None if alternatives.len() == 1 => Ok(alternatives.remove(0)),
            None => Ok(vec![Tree::any(alternatives.into_iter().map(Tree::all))]),
            Some(')') => Err(self.fault("this bracket was never opened")),
            Some(_) => Err(self.fault("expected `and` or `or`; a value with a comma or a bracket goes in quotes")),
        }
    }

    /// The sides of `or`, each as its sides of `and`.
    fn alternatives(&mut self, depth: usize) -> Outcome<Vec<Vec<Condition>>> {
        let mut alternatives = Vec::new();
        loop {
            let mut parts = vec![self.part(depth)?];
            while self.eat_keyword("and") {
                parts.push(self.part(depth)?);
            }
            alternatives.push(parts);
            if !self.eat_keyword("or") {
                return Ok(alternatives);
            }
        }
    }

    fn part(&mut self, depth: usize) -> Outcome {
        if depth > MOST_DEPTH {
            return Err(self.fault(format!("a filter has at most {MOST_DEPTH} levels of brackets and `not`")));
        }
        if self.eat_keyword("not") {
            return self.part(depth + 1).map(Condition::negated);
        }
        if !self.eat("(") {
            return self.comparison();
        }
        let alternatives = self.alternatives(depth + 1)?;
        if !self.eat(")") {
            return Err(self.fault("expected `)`, `and` or `or`"));
        }
        Ok(Tree::any(alternatives.into_iter().map(Tree::all)))
    }

    fn comparison(&mut self) -> Outcome {
        let start = self.place();
        let name = self.phrase(NAME_ENDS, &KEYWORDS);
        let from = self.place();
        if from == self.text.len() {
            self.spot = Some(match &name {
                Ok(Some(field)) if self.text.ends_with(' ') => Spot::Operator { field: field.clone(), from },
                _ => Spot::Name(start),
            });
        }
        let field = name?.ok_or_else(|| self.fault("expected a field's name"))?;
        let condition = self.predicate(&field)?;
        self.offsets.extend(condition.leaves().map(|_| start));
        if self.offsets.len() > MOST_TERMS {
            return Err(SyntaxError::new(start, format!("a filter has at most {MOST_TERMS} terms")));
        }
        Ok(condition)
    }

    /// All that follows a field's name.
    fn predicate(&mut self, field: &str) -> Outcome {
        if let Some((_, operator)) = symbols().find(|(symbol, _)| self.eat(symbol)) {
            return self.term(field, operator);
        }
        let has_is = self.eat_keyword("is");
        let is_negated = self.eat_keyword("not");
        let condition = if self.eat_keyword("in") {
            self.list(field)?
        } else if self.eat_keyword("between") {
            self.between(field)?
        } else if has_is && self.eat_keyword("empty") {
            Term::new(field, Operator::Empty, "").into()
        } else if has_is {
            self.term(field, Operator::Is)?
        } else if let Some((_, operator)) = WORDS.into_iter().find(|(word, _)| self.eat_keyword(word)) {
            if matches!(operator, Operator::Starts | Operator::Ends) {
                self.eat_keyword("with");
            }
            self.term(field, operator)?
        } else {
            return Err(self.fault(EXPECTED_OPERATOR));
        };
        Ok(if is_negated { condition.negated() } else { condition })
    }

    fn list(&mut self, field: &str) -> Outcome {
        if !self.eat("(") {
            return Err(self.fault("expected a list in brackets, such as (Canada, Mexico)"));
        }
        let mut items = Vec::new();
        loop {
            // Nothing but a comma can end an item, so Trinidad and Tobago needs no quotes here.
            items.push(Term::new(field, Operator::Is, self.value(field, &[])?));
            if items.len() > MOST_TERMS {
                return Err(self.fault(format!("a filter has at most {MOST_TERMS} terms")));
            }
            if self.eat(")") {
                return Ok(Condition::any_of(items));
            }
            if !self.eat(",") {
                return Err(self.fault("expected `,` or `)`"));
            }
        }
    }

    fn between(&mut self, field: &str) -> Outcome {
        let low = self.term(field, Operator::AtLeast)?;
        if !self.eat_keyword("and") {
            return Err(self.fault("expected `and`, and then the upper end"));
        }
        Ok(Tree::All(vec![low, self.term(field, Operator::AtMost)?]))
    }

    fn term(&mut self, field: &str, operator: Operator) -> Outcome {
        let at = self.place();
        let term = Term::new(field, operator, self.value(field, &["and", "or"])?);
        if operator.is_regex() {
            term.test().map_err(|error| SyntaxError::new(at, error))?;
        }
        Ok(term.into())
    }

    fn value(&mut self, field: &str, stops: &[&str]) -> Outcome<String> {
        const NOT_SET: &str = "(not set)";
        let from = self.place();
        let value = if self.eat(NOT_SET) { Ok(Some(NOT_SET.to_owned())) } else { self.phrase(VALUE_ENDS, stops) };
        if self.rest().is_empty() && (from == self.at || !self.text.ends_with(' ')) {
            self.spot = Some(Spot::Value { field: field.to_owned(), from });
        }
        value?.ok_or_else(|| self.fault("expected a value; one with a bracket, a comma, `and` or `or` goes in quotes"))
    }

    /// Text in quotes, or else words up to one of `ends` or `stops`. `None` if there is neither.
    fn phrase(&mut self, ends: &str, stops: &[&str]) -> Outcome<Option<String>> {
        if let Some(quote) = self.rest().chars().next().filter(|c| matches!(c, '"' | '\'')) {
            return self.quoted(quote).map(Some);
        }
        let start = self.at;
        let mut end = start;
        loop {
            let word = self.word(ends);
            if word.is_empty() || stops.iter().any(|stop| word.eq_ignore_ascii_case(stop)) {
                return Ok((end > start).then(|| self.text[start..end].to_owned()));
            }
            // `a = x b = y` lacks an `and`, and is no value with an operator in it.
            if end > start && symbols().any(|(symbol, _)| symbol == word) {
                return Err(self.fault("an operator within a value: add `and` or `or` before its field, or use quotes"));
            }
            self.at += word.len();
            end = self.at;
        }
    }

    fn quoted(&mut self, quote: char) -> Outcome<String> {
        let start = self.at;
        let mut content = String::new();
        loop {
            self.at += 1;
            let Some(length) = self.text[self.at..].find(quote) else {
                self.at = self.text.len();
                return Err(SyntaxError::new(start, "this quote is never closed"));
            };
            content += &self.text[self.at..self.at + length];
            self.at += length + 1;
            if !self.text[self.at..].starts_with(quote) {
                return Ok(content);
            }
            content.push(quote);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn faults_have_a_position() {
        for (text, at) in [
            ("a = 1 and", 9),
            ("(a = 1", 6),
            ("a = 1)", 5),
            ("a in Canada", 5),
            ("a in (x, )", 9),
            ("a between 1 or 2", 12),
            ("a matches \"(\"", 10),
            ("a = \"x", 4),
            ("a = x b = y", 8),
            ("a resembles b", 13),
            (&"(".repeat(9999), 33),
            (&"not ".repeat(9999), 132),
        ] {
            assert_eq!(parse(text).err().map(|error| error.at), Some(at), "{text}");
        }
    }

    #[test]
    fn what_is_being_typed_is_known() {
        let field = || "page title".to_owned();
        assert_eq!(spot_at_end("a = 1 and (pa"), Some(Spot::Name(11)));
        assert_eq!(spot_at_end("page title "), Some(Spot::Operator { field: field(), from: 11 }));
        assert_eq!(spot_at_end("page title in (x, \"Ry"), Some(Spot::Value { field: field(), from: 18 }));
        assert_eq!(spot_at_end("page title in (x)"), None);
    }
}
