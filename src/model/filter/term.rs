//! One condition on one field.

use regex::{Regex, RegexBuilder};

use crate::error::{Error, Result};

/// How a term compares a field with its value. Each has an opposite, so that `not` never has to stand in a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Is,
    IsNot,
    Contains,
    Lacks,
    Matches,
    Avoids,
    AtLeast,
    Below,
    AtMost,
    Above,
    Starts,
    StartsNot,
    Ends,
    EndsNot,
    /// No text at all, or `(not set)`. It takes no value.
    Empty,
    NotEmpty,
}

impl Operator {
    /// Those of the classic grammar, with their symbols and meanings. Longer symbols come first, for the parser.
    pub const CLASSIC: [(Self, &str, &str); 10] = [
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

    /// In the classic grammar, if that has it.
    pub fn symbol(self) -> Option<&'static str> {
        Self::CLASSIC.iter().find(|&&(operator, ..)| operator == self).map(|&(_, symbol, _)| symbol)
    }

    pub fn opposite(self) -> Self {
        use Operator::*;
        let pairs = [
            (Is, IsNot),
            (Contains, Lacks),
            (Matches, Avoids),
            (AtLeast, Below),
            (AtMost, Above),
            (Starts, StartsNot),
            (Ends, EndsNot),
            (Empty, NotEmpty),
        ];
        let other = |(one, other)| if self == one { Some(other) } else { (self == other).then_some(one) };
        pairs.into_iter().find_map(other).unwrap_or(self)
    }

    pub fn is_negated(self) -> bool {
        matches!(self, Self::IsNot | Self::Lacks | Self::Avoids | Self::StartsNot | Self::EndsNot | Self::NotEmpty)
    }

    pub fn is_regex(self) -> bool {
        matches!(self, Self::Matches | Self::Avoids)
    }

    /// Whether it goes by which of two numbers is larger.
    pub fn is_ordering(self) -> bool {
        matches!(self, Self::AtLeast | Self::AtMost | Self::Above | Self::Below)
    }

    /// Whether it is one for any metric, or for any dimension. Some dimensions can be ordered too.
    pub fn suits(self, metric: bool) -> bool {
        matches!(self, Self::Is | Self::IsNot) || self.is_ordering() == metric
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

    /// The value of a condition on numbers.
    pub fn number(&self) -> Option<f64> {
        self.value.trim().parse().ok().filter(|number: &f64| number.is_finite())
    }

    /// The value as a regex, unless the operator compares whole values.
    pub fn pattern(&self) -> Option<String> {
        match self.operator {
            Operator::Contains | Operator::Lacks => Some(regex::escape(&self.value)),
            Operator::Matches | Operator::Avoids => Some(portable_regex(&self.value)),
            Operator::Starts | Operator::StartsNot => Some(format!("^{}", regex::escape(&self.value))),
            Operator::Ends | Operator::EndsNot => Some(format!("{}$", regex::escape(&self.value))),
            Operator::Empty | Operator::NotEmpty => Some(r"^(\(not set\))?$".into()),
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

    /// Text that is no number passes no ordering.
    pub fn passes_text(&self, value: &str) -> bool {
        if self.operator.is_ordering() {
            return value.parse().is_ok_and(|number: f64| number.is_finite() && self.passes_number(number));
        }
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
