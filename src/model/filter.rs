//! Google's classic filter grammar: `country==Canada,country==Mexico;sessions>10`.
//!
//! A comma is OR and binds tighter than the semicolon, which is AND. There are no brackets and no quotes: a
//! backslash escapes a comma, a semicolon or itself, and any other backslash is left for the regex.

use std::{fmt, str::FromStr};

use regex::{Regex, RegexBuilder};

use super::SyntaxError;
use crate::error::{Error, Result};

/// How a term compares a field with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Is,
    IsNot,
    Contains,
    Lacks,
    Matches,
    Avoids,
    AtLeast,
    AtMost,
    Above,
    Below,
}

impl Operator {
    /// Every operator with its symbol and meaning. Longer symbols come first, for the parser.
    pub const ALL: [(Self, &str, &str); 10] = [
        (Self::Is, "==", "is"),
        (Self::IsNot, "!=", "is not"),
        (Self::Contains, "=@", "contains"),
        (Self::Lacks, "!@", "does not contain"),
        (Self::Matches, "=~", "matches the regex"),
        (Self::Avoids, "!~", "does not match the regex"),
        (Self::AtLeast, ">=", "is at least"),
        (Self::AtMost, "<=", "is at most"),
        (Self::Above, ">", "is above"),
        (Self::Below, "<", "is below"),
    ];

    pub fn symbol(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn is_negated(self) -> bool {
        matches!(self, Self::IsNot | Self::Lacks | Self::Avoids)
    }

    pub fn is_regex(self) -> bool {
        matches!(self, Self::Matches | Self::Avoids)
    }

    /// Whether it applies to metrics, or to dimensions.
    pub fn suits(self, metric: bool) -> bool {
        match self {
            Self::Is | Self::IsNot => true,
            Self::Contains | Self::Lacks | Self::Matches | Self::Avoids => !metric,
            Self::AtLeast | Self::AtMost | Self::Above | Self::Below => metric,
        }
    }

    /// The first operator in `text`, and its offset.
    pub fn find_in(text: &str) -> Option<(usize, Self)> {
        let starting = |at: usize| Self::ALL.iter().find(|known| text[at..].starts_with(known.1));
        text.char_indices().find_map(|(at, _)| Some((at, starting(at)?.0)))
    }
}

/// One condition. `F` is the field: a name as typed, or what it was resolved to.
#[derive(Clone, Debug, PartialEq)]
pub struct Term<F = String> {
    pub field: F,
    pub operator: Operator,
    pub value: String,
}

impl<F> Term<F> {
    pub fn new(field: impl Into<F>, operator: Operator, value: impl Into<String>) -> Self {
        Self { field: field.into(), operator, value: value.into() }
    }

    /// The same condition on another field.
    pub fn on<G>(&self, field: G) -> Term<G> {
        Term { field, operator: self.operator, value: self.value.clone() }
    }

    /// The value of a condition on a metric.
    pub fn number(&self) -> Option<f64> {
        self.value.trim().parse().ok().filter(|number: &f64| number.is_finite())
    }

    /// The value as a regex, unless the operator compares whole values.
    pub fn pattern(&self) -> Option<String> {
        match self.operator {
            Operator::Contains | Operator::Lacks => Some(regex::escape(&self.value)),
            Operator::Matches | Operator::Avoids => Some(portable_regex(&self.value)),
            _ => None,
        }
    }

    /// The condition, ready to be tried on many values.
    pub fn test(&self) -> Result<Test> {
        let regex = self.pattern().map(|pattern| Test::regex(&pattern)).transpose()?;
        Ok(Test { operator: self.operator, text: self.value.clone(), number: self.number(), regex })
    }
}

/// A compiled [`Term`]. `==` minds letter case; substrings and regexes do not.
#[derive(Clone, Debug)]
pub struct Test {
    operator: Operator,
    text: String,
    number: Option<f64>,
    regex: Option<Regex>,
}

impl Test {
    /// Compiles a pattern as filters do.
    pub fn regex(pattern: &str) -> Result<Regex> {
        RegexBuilder::new(pattern).case_insensitive(true).build().map_err(|error| {
            let error = error.to_string();
            let cause = error.lines().last().unwrap_or_default().trim_start_matches("error: ");
            Error::input(format!("the regex is not valid: {cause}"))
        })
    }

    pub fn passes_text(&self, value: &str) -> bool {
        self.regex.as_ref().map_or_else(|| value == self.text, |regex| regex.is_match(value))
            != self.operator.is_negated()
    }

    /// A missing value passes no test.
    pub fn passes_number(&self, value: f64) -> bool {
        let order = self.number.and_then(|number| value.partial_cmp(&number));
        order.is_some_and(|order| match self.operator {
            Operator::AtLeast => order.is_ge(),
            Operator::AtMost => order.is_le(),
            Operator::Above => order.is_gt(),
            Operator::Below => order.is_lt(),
            operator => order.is_eq() != operator.is_negated(),
        })
    }
}

/// `pattern` with each `\Q…\E` span spelled out, since only Google's engine knows them.
pub fn portable_regex(pattern: &str) -> String {
    let (mut out, mut chars) = (String::new(), pattern.chars());
    while let Some(c) = chars.next() {
        if c != '\\' {
            out.push(c);
        } else if let Some(rest) = chars.as_str().strip_prefix('Q') {
            let (literal, rest) = rest.split_once("\\E").unwrap_or((rest, ""));
            out.push_str(&regex::escape(literal));
            chars = rest.chars();
        } else {
            out.extend(std::iter::once(c).chain(chars.next()));
        }
    }
    out
}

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
pub(super) struct Piece {
    pub at: usize,
    /// Without its escapes.
    pub text: String,
    pub separator: Option<char>,
}

pub(super) fn pieces(text: &str) -> Vec<Piece> {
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

/// Conditions that must all hold, each a choice of terms.
#[derive(Clone, Debug, PartialEq)]
pub struct Filter<F = String> {
    pub groups: Vec<Vec<Term<F>>>,
}

impl<F> Default for Filter<F> {
    fn default() -> Self {
        Self { groups: Vec::new() }
    }
}

impl<F> Filter<F> {
    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term<F>> {
        self.groups.iter().flatten()
    }

    /// The same conditions on what `convert` makes of each field.
    pub fn try_map<G>(&self, mut convert: impl FnMut(&F) -> Result<G>) -> Result<Filter<G>> {
        let mut term = |term: &Term<F>| Ok(term.on(convert(&term.field)?));
        let groups = self.groups.iter().map(|group| group.iter().map(&mut term).collect());
        Ok(Filter { groups: groups.collect::<Result<_>>()? })
    }

    /// Each term's field and compiled test, group by group.
    pub fn tests(&self) -> Result<Vec<Vec<(&F, Test)>>> {
        self.groups.iter().map(|group| group.iter().map(|term| Ok((&term.field, term.test()?))).collect()).collect()
    }
}

impl Filter {
    const MOST_TERMS: usize = 1000;

    pub fn parse(text: &str) -> Result<Self, SyntaxError> {
        let (mut filter, mut group) = (Self::default(), Vec::new());
        if text.trim().is_empty() {
            return Ok(filter);
        }
        for (n, piece) in pieces(text).into_iter().enumerate() {
            if n == Self::MOST_TERMS {
                return Err(SyntaxError::new(piece.at, format!("a filter has at most {} terms", Self::MOST_TERMS)));
            }
            // Escapes before the fault shift it a little; it still lands within the term.
            let place = |fault: SyntaxError| SyntaxError { at: text.floor_char_boundary(piece.at + fault.at), ..fault };
            group.push(Self::term(&piece.text, n > 0).map_err(place)?);
            if piece.separator != Some(',') {
                filter.groups.push(std::mem::take(&mut group));
            }
        }
        Ok(filter)
    }

    fn term(text: &str, follows_another: bool) -> Result<Term, SyntaxError> {
        if text.trim().is_empty() {
            return Err(SyntaxError::new(0, "a condition is missing here"));
        }
        let Some((at, operator)) = Operator::find_in(text) else {
            let slip = text.find(['=', '~', '!', '@']);
            let hint = if follows_another && slip.is_none() { r"; inside a value, write \, and \;" } else { "" };
            let message = format!("expected an operator: == != =@ !@ =~ !~ > < >= <={hint}");
            return Err(SyntaxError::new(slip.unwrap_or(text.len()), message));
        };
        let value_at = at + operator.symbol().len();
        let term = Term::new(text[..at].trim(), operator, &text[value_at..]);
        if text[..at].trim().is_empty() {
            return Err(SyntaxError::new(0, "a field name is missing before the operator"));
        }
        if operator.is_regex() {
            term.test().map_err(|error| SyntaxError::new(value_at, error))?;
        }
        Ok(term)
    }

    /// Where in `text` each term starts.
    pub fn offsets(text: &str) -> Vec<usize> {
        pieces(text).iter().map(|piece| piece.at).collect()
    }

    /// Adds a condition, unless it is there already.
    pub fn require(&mut self, any_of: Vec<Term>) {
        if !self.groups.contains(&any_of) {
            self.groups.push(any_of);
        }
    }
}

impl FromStr for Filter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text).map_err(|error| {
            error.shown_in("filter", text).advise("A filter looks like country==Canada,country==Mexico;sessions>10")
        })
    }
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let term = |term: &Term| format!("{}{}{}", escape(&term.field), term.operator.symbol(), escape(&term.value));
        let groups = self.groups.iter().map(|group| group.iter().map(term).collect::<Vec<_>>().join(","));
        f.write_str(&groups.collect::<Vec<_>>().join(";"))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn or_binds_tighter_than_and() {
        let filter = Filter::parse(r"a==x\,y,b=~^\d>=;c>=3").unwrap();
        let first = vec![Term::new("a", Operator::Is, "x,y"), Term::new("b", Operator::Matches, r"^\d>=")];
        assert_eq!(filter.groups, [first, vec![Term::new("c", Operator::AtLeast, "3")]]);
    }

    #[test]
    fn faults_have_a_position() {
        for (text, at) in [("country~Canada", 7), ("a==1;;b==2", 5), ("a==1,==2", 5), ("a=~(", 3), ("a==x,y", 6)] {
            assert_eq!(Filter::parse(text).unwrap_err().at, at, "{text}");
        }
    }

    #[test]
    fn only_equality_minds_letter_case() {
        let passes = |text: &str, value| Filter::parse(text).unwrap().groups[0][0].test().unwrap().passes_text(value);
        assert!(!passes("a==google", "Google"));
        assert!(passes("a=@OOG", "Google") && passes("a!@.", "Google"));
        assert!(passes(r"a=~^\Qa.b\E$", "A.b") && passes(r"a!~^\Qa.b\E$", "axb"));
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(512))]

        #[test]
        fn any_value_survives_being_written(value in r"[a\\,;=!~é ]{0,12}") {
            let filter = Filter { groups: vec![vec![Term::new("f", Operator::Is, value); 2]; 2] };
            prop_assert_eq!(Filter::parse(&filter.to_string()), Ok(filter));
        }

        #[test]
        fn any_text_parses_or_is_pointed_at(text in r"[ab日\\,;=!~@<>(\[QE ]{0,20}") {
            match text.parse::<Filter>() {
                Ok(filter) => prop_assert_eq!(filter.terms().count(), filter.to_string().parse::<Filter>()?.terms().count()),
                Err(error) => prop_assert!(error.cause.ends_with('^')),
            }
        }
    }
}
