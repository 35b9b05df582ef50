//! Arithmetic over metrics: `100 * (sessions - engagedSessions) / sessions`.
//!
//! A formula is kept in postfix order, so that nothing but the depth-limited parser recurses.

use std::{fmt, ops::Range, str::FromStr};

use super::SyntaxError;
use crate::{
    error::{Error, Result},
    system::text::same_name,
};

/// A binary operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Arithmetic {
    /// The result, which is missing if either side is or if it would be infinite.
    pub fn apply(self, left: f64, right: f64) -> f64 {
        let value = match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
        };
        if value.is_finite() { value } else { super::MISSING }
    }

    pub fn symbol(self) -> char {
        ['+', '-', '*', '/'][self as usize]
    }
}

/// One step of a formula in postfix order. `M` stands for a metric.
#[derive(Clone, Debug, PartialEq)]
pub enum Step<M> {
    Number(f64),
    Metric(M),
    Apply(Arithmetic),
}

impl<M> Step<M> {
    /// Evaluates `steps` over any type of value. `None` only if they are not a whole formula.
    pub fn fold<T>(
        steps: &[Self],
        number: impl Fn(f64) -> T,
        mut metric: impl FnMut(&M) -> T,
        apply: impl Fn(Arithmetic, T, T) -> T,
    ) -> Option<T> {
        let mut stack = Vec::new();
        for step in steps {
            let value = match step {
                Self::Number(value) => number(*value),
                Self::Metric(name) => metric(name),
                Self::Apply(operator) => {
                    let (right, left) = (stack.pop()?, stack.pop()?);
                    apply(*operator, left, right)
                }
            };
            stack.push(value);
        }
        stack.pop()
    }
}

/// A parsed formula, with the text that it came from.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    text: String,
    steps: Vec<Step<String>>,
}

impl Formula {
    const MOST_DEPTH: usize = 64;
    /// The most steps in a formula, with those that it refers to written out.
    pub const MOST_STEPS: usize = 1000;

    pub fn parse(text: &str) -> Result<Self, SyntaxError> {
        let mut parser = Parser::new(text);
        parser.sum(0)?;
        match parser.peek() {
            None => Ok(Self { text: text.trim().to_owned(), steps: parser.steps }),
            Some(_) => Err(parser.fault("expected one of + - * /; a name with spaces goes in [brackets]")),
        }
    }

    /// A metric's name as a formula has it.
    pub fn spell(name: &str) -> String {
        let is_plain = name.contains(char::is_alphabetic) && !name.starts_with(':') && name.chars().all(Self::is_plain);
        if is_plain { name.to_owned() } else { format!("[{name}]") }
    }

    /// Whether a name can have this character without square brackets around it.
    pub fn is_plain(character: char) -> bool {
        character.is_alphanumeric() || matches!(character, '_' | ':' | '.')
    }

    /// With `to` wherever it names the metric `from`. `None` if no formula can name `to`.
    pub fn renamed(&self, from: &str, to: &str) -> Option<Self> {
        let mut parser = Parser::new(&self.text);
        parser.sum(0).ok()?;
        let mut text = self.text.clone();
        let mentions = Vec::from_iter(self.metrics().zip(parser.places));
        for (_, place) in mentions.into_iter().rev().filter(|(name, _)| same_name(name, from)) {
            text.replace_range(place, &Self::spell(to));
        }
        Self::parse(&text).ok()
    }

    pub fn steps(&self) -> &[Step<String>] {
        &self.steps
    }

    /// The names of the metrics in it.
    pub fn metrics(&self) -> impl Iterator<Item = &str> {
        self.steps().iter().filter_map(|step| match step {
            Step::Metric(name) => Some(name.as_str()),
            Step::Number(_) | Step::Apply(_) => None,
        })
    }
}

impl FromStr for Formula {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text).map_err(|error| {
            error.shown_in("formula", text).advise("A formula looks like 100*(sessions-engagedSessions)/sessions")
        })
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    steps: Vec<Step<String>>,
    /// Where each metric of `steps` is named.
    places: Vec<Range<usize>>,
}

type Parsed = Result<(), SyntaxError>;

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Self {
        Self { text, at: 0, steps: Vec::new(), places: Vec::new() }
    }

    fn fault(&self, message: impl fmt::Display) -> SyntaxError {
        SyntaxError::new(self.at, message)
    }

    /// The next character that is not white space.
    fn peek(&mut self) -> Option<char> {
        self.take_while(char::is_whitespace);
        self.text[self.at..].chars().next()
    }

    fn eat(&mut self, wanted: char) -> bool {
        let found = self.peek() == Some(wanted);
        self.at += usize::from(found);
        found
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = &self.text[self.at..];
        let taken = &rest[..rest.find(|c| !wanted(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    fn chain(&mut self, operators: [Arithmetic; 2], operand: impl Fn(&mut Self) -> Parsed) -> Parsed {
        operand(self)?;
        while let Some(operator) = operators.into_iter().find(|operator| self.eat(operator.symbol())) {
            operand(self)?;
            self.steps.push(Step::Apply(operator));
        }
        Ok(())
    }

    fn sum(&mut self, depth: usize) -> Parsed {
        let product = |this: &mut Self| this.chain([Arithmetic::Multiply, Arithmetic::Divide], |this| this.atom(depth));
        self.chain([Arithmetic::Add, Arithmetic::Subtract], product)
    }

    fn atom(&mut self, depth: usize) -> Parsed {
        if depth > Formula::MOST_DEPTH || self.steps.len() > Formula::MOST_STEPS {
            let (depth, steps) = (Formula::MOST_DEPTH, Formula::MOST_STEPS);
            return Err(self.fault(format!("a formula has at most {depth} levels and {steps} parts")));
        }
        if self.eat('(') {
            self.sum(depth + 1)?;
            return if self.eat(')') { Ok(()) } else { Err(self.fault("expected `)`")) };
        }
        if self.eat('-') {
            self.steps.push(Step::Number(-1.0));
            self.atom(depth + 1)?;
            self.steps.push(Step::Apply(Arithmetic::Multiply));
            return Ok(());
        }
        let first = self.peek();
        let start = self.at;
        let step = if self.eat('[') {
            let name = self.take_while(|c| c != ']');
            self.eat(']').then(|| Step::Metric(name.to_owned())).ok_or_else(|| self.fault("expected `]`"))?
        } else if first.is_some_and(|c| Formula::is_plain(c) && c != ':') {
            match self.take_while(Formula::is_plain) {
                word if word.contains(char::is_alphabetic) => Step::Metric(word.to_owned()),
                word => {
                    let number = word.parse().ok().filter(|number: &f64| number.is_finite());
                    Step::Number(number.ok_or_else(|| SyntaxError::new(start, format!("`{word}` is not a number")))?)
                }
            }
        } else {
            return Err(self.fault("expected a metric, a number or `(`"));
        };
        if let Step::Metric(_) = step {
            self.places.push(start..self.at);
        }
        self.steps.push(step);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Evaluates with each metric standing for the length of its name.
    fn value(formula: &Formula) -> Option<f64> {
        Step::fold(formula.steps(), |n| n, |name| name.len() as f64, Arithmetic::apply)
    }

    #[test]
    fn a_metric_is_renamed_only_where_it_is_the_whole_name() {
        let formula: Formula = "(rate + [Rate]) * rate2 / [a rate]".parse().unwrap();
        assert_eq!(
            formula.renamed("rate", "per day").unwrap().to_string(),
            "([per day] + [per day]) * rate2 / [a rate]"
        );
        assert_eq!(formula.renamed("rate", "a]b"), None);
    }

    #[test]
    fn precedence_is_the_usual() {
        for (text, expected) in
            [("1+2*3", 7.0), ("(1+2)*3", 9.0), ("8/2/2", 2.0), ("5-1-1", 3.0), ("-[a b]*ga:x", -12.0)]
        {
            assert_eq!(value(&text.parse().unwrap()), Some(expected), "{text}");
        }
    }

    #[test]
    fn division_by_zero_is_missing_and_stays_so() {
        for text in ["1/0", "0/0", "1/0+1", "1/(1/0)"] {
            assert!(value(&text.parse().unwrap()).unwrap().is_nan(), "{text}");
        }
    }

    #[test]
    fn faults_have_a_position() {
        for (text, at) in [("a+", 2), ("(a", 2), ("a b", 2), ("1.2.3", 0), (&"(".repeat(9999), 65)] {
            assert_eq!(Formula::parse(text).unwrap_err().at, at);
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(2000))]

        #[test]
        fn any_text_evaluates_or_is_pointed_at(text in r"[a1.é+*/()\[\] -]{0,12}") {
            match text.parse::<Formula>() {
                Ok(formula) => prop_assert!(value(&formula).is_some_and(|value| !value.is_infinite())),
                Err(error) => prop_assert!(error.cause.ends_with('^')),
            }
        }
    }
}
