//! Telling which grammar a text is in. Whatever meant something as a classic filter still does.

use std::{fmt, str::FromStr, sync::LazyLock};

use regex::Regex;

use super::{
    classic,
    conditions::{Filter, Grammar, MOST_TERMS, Parsed},
    readable,
    spell::spell,
    term::{Operator, Term},
    tree::Tree,
};
use crate::{
    error::{Error, Result},
    model::syntax::SyntaxError,
};

const MOST_BYTES: usize = 1 << 20;

/// Within a classic value, what was surely meant as a further condition.
static FURTHER_CONDITION: LazyLock<Regex> = LazyLock::new(|| {
    let operator = r"(\s*[=!<>]|\s+(contains|starts|ends|matches|in|not|between|is)\b)";
    Regex::new(&format!(r"(?i)(\s(and|or)\s|&&|\|\|)[\s(]*(not\s+)?[\w:]+{operator}")).expect("a test uses the pattern")
});

/// Whether a space stands directly before the first classic operator.
fn is_spaced(text: &str) -> bool {
    Operator::find_in(text).is_some_and(|(symbol, _)| text[..symbol.start].ends_with(char::is_whitespace))
}

/// Whether two readings of a text disagree on its first field, and not only on what a backslash is.
fn start_differently(classic: &Parsed, readable: &Parsed) -> bool {
    let first = |parsed: &Parsed| parsed.fields().next().map(|name| name.replace('\\', ""));
    first(classic) != first(readable)
}

/// The conditions of `text`, and its grammar.
pub(super) fn read(text: &str) -> Result<(Parsed, Grammar), SyntaxError> {
    if text.len() > MOST_BYTES {
        return Err(SyntaxError::new(0, "a filter is at most 1 MiB long"));
    }
    if text.trim().is_empty() {
        return Ok((Parsed::default(), Grammar::Classic));
    }
    match (classic::parse(text), readable::parse(text)) {
        (Err(_), Ok(readable)) => Ok((readable, Grammar::Readable)),
        (Ok(_), Ok(readable)) if is_spaced(text) => Ok((readable, Grammar::Readable)),
        (Ok(classic), Ok(readable)) if start_differently(&classic, &readable) => {
            Ok((readable, Grammar::Either(text.to_owned())))
        }
        (Ok(classic), _) => Ok((classic, Grammar::Classic)),
        (Err(classic), Err(readable)) => Err(if Filter::looks_readable(text) { readable } else { classic }),
    }
}

impl Filter {
    pub fn parse(text: &str) -> Result<Self, SyntaxError> {
        read(text).map(|(parsed, grammar)| Self { conditions: parsed.conditions, grammar })
    }

    /// Whether a text that may be unfinished or faulty was meant to be readable, to judge by how it starts.
    pub fn looks_readable(text: &str) -> bool {
        let start = Operator::find_in(text).map_or(text, |(symbol, _)| &text[..symbol.start]);
        let is_keyword = |word: &str| readable::KEYWORDS.iter().any(|keyword| word.eq_ignore_ascii_case(keyword));
        start.ends_with(' ')
            || start.trim_start().starts_with(['(', '"', '\''])
            || start.contains(" =")
            || start.split_whitespace().any(is_keyword)
    }

    /// Whether a text is a filter, or an attempt at one, rather than a name.
    pub fn is_meant_by(text: &str) -> bool {
        text.contains(['=', '<', '>']) || Operator::find_in(text).is_some() || readable::parse(text).is_ok()
    }

    /// Where the last term of a classic text starts, finished or not.
    pub fn last_classic_term(text: &str) -> usize {
        classic::last_term_at(text)
    }

    /// A warning, if a classic value has swallowed what looks like a further condition.
    pub fn caution(&self) -> Option<String> {
        let swallows = |term: &&Term| self.grammar == Grammar::Classic && FURTHER_CONDITION.is_match(&term.value);
        let Term { field, value, .. } = self.terms().find(swallows)?;
        Some(format!(
            "`{value}` is taken as one value of `{field}`. In this form `;` means AND and `,` means OR; to use the words, \
             put spaces around the first operator"
        ))
    }

    /// In the classic grammar, with regexes for the operators that it lacks. `None` if that would be too long.
    pub fn to_classic(&self) -> Option<String> {
        let classic = |term: &Term| match (term.operator.symbol(), term.pattern()) {
            (None, Some(pattern)) => Term::new(
                &term.field,
                if term.operator.is_negated() { Operator::Avoids } else { Operator::Matches },
                pattern,
            ),
            _ => term.clone(),
        };
        let whole = Tree::All(self.conditions.clone()).try_map(|term| Ok::<_, ()>(classic(term))).ok()?;
        classic::spell(&whole.groups(MOST_TERMS.max(self.terms().count()))?)
    }
}

impl FromStr for Filter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text).map_err(|error| {
            error.shown_in("filter", text).advise("A filter looks like: country in (Canada, Mexico) and sessions > 10")
        })
    }
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.grammar {
            Grammar::Either(text) => f.write_str(text),
            Grammar::Classic if let Some(text) = self.to_classic() => f.write_str(&text),
            Grammar::Classic | Grammar::Readable => f.write_str(&spell(&self.conditions)),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::model::filter::Condition;

    fn classic_form(text: &str) -> String {
        Filter::parse(text).unwrap_or_else(|error| panic!("{text}: {error}")).to_classic().unwrap()
    }

    #[test]
    fn every_readable_form_has_its_meaning() {
        for (readable, classic) in [
            ("a = x y AND b == 2 or c != z", "a==x y,c!=z;b==2,c!=z"),
            (
                "a in (Trinidad and Tobago, \"x, \"\"y\"\"\", (not set))",
                r#"a==Trinidad and Tobago,a==x\, "y",a==(not set)"#,
            ),
            ("a Not In (x, y)", "a!=x;a!=y"),
            ("not (a starts /b or page title ends with .pdf)", r"a!~^/b;page title!~\.pdf$"),
            ("a between 9 and 16 and b not between 1 and 2", "a>=9;a<=16;b<1,b>2"),
            ("a contains it's and not not b matches '^(x|y)\\d'", r"a=@it's;b=~^(x|y)\d"),
            ("a is not empty", r"a!~^(\(not set\))?$"),
            ("a=x and b>1", "a==x;b>1"),
        ] {
            assert_eq!(classic_form(readable), classic, "{readable}");
        }
    }

    #[test]
    fn a_classic_filter_keeps_its_meaning() {
        for text in [r"a==x\,y,b=~^\d>=;c>=3", "a==Bosnia and Herzegovina", "a!=x and b>10", "Time in app>5", "a==(x)"]
        {
            let filter = Filter::parse(text).unwrap();
            assert_eq!((&filter.grammar, filter.to_string().as_str()), (&Grammar::Classic, text));
            assert_eq!(filter.caution().is_some(), text.contains("b>10"), "{text}");
        }
    }

    #[test]
    fn a_fault_is_that_of_the_grammar_that_was_meant() {
        for (text, at) in
            [("country~Canada", 7), ("a==1;;b==2", 5), ("a==1,==2", 5), ("a=~(", 3), ("a==x,y", 6), ("a in (x y", 9)]
        {
            assert_eq!(Filter::parse(text).unwrap_err().at, at, "{text}");
        }
    }

    #[test]
    fn only_equality_minds_letter_case() {
        let passes = |text: &str, value| {
            Filter::parse(text).unwrap().checks().unwrap().holds(&|check| check.test.passes_text(value))
        };
        assert!(!passes("a==google", "Google") && !passes("a in (google, bing)", "Google"));
        assert!(passes("a=@OOG", "Google") && passes("a!@.", "Google") && passes("a starts goo", "Google"));
        assert!(passes(r"a=~^\Qa.b\E$", "A.b") && passes(r"a!~^\Qa.b\E$", "axb"));
        assert!(passes("a is empty", "(not set)") && passes("a > 9", "10") && !passes("a < 9", "(not set)"));
    }

    /// What a text can come to, depending on which fields there are.
    fn readings(text: &str) -> Vec<Vec<Condition>> {
        let (parsed, grammar) = read(text).unwrap();
        let other = classic::parse(text).ok().filter(|_| matches!(grammar, Grammar::Either(_)));
        [parsed].into_iter().chain(other).map(|parsed| parsed.conditions).collect()
    }

    fn conditions() -> impl Strategy<Value = Condition> {
        use Operator::*;
        let text = || {
            prop_oneof![
                r#"[a\\,;=!<>()"' é]{0,6}"#,
                Just("and".to_owned()),
                Just("With".to_owned()),
                Just("f".to_owned())
            ]
        };
        let operators =
            vec![Is, IsNot, Contains, Lacks, AtLeast, AtMost, Above, Below, Starts, EndsNot, Empty, NotEmpty];
        let term = (text(), prop::sample::select(operators), text()).prop_map(|(field, operator, value)| {
            Tree::Leaf(Term::new(
                field,
                operator,
                if matches!(operator, Empty | NotEmpty) { String::new() } else { value },
            ))
        });
        term.prop_recursive(3, 12, 3, |inner| {
            let parts = || prop::collection::vec(inner.clone(), 2..4);
            prop_oneof![parts().prop_map(Tree::All), parts().prop_map(Tree::Any)]
        })
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(512))]

        #[test]
        fn any_value_survives_being_written_the_classic_way(value in r"[a\\,;=!~é ]{0,12}") {
            let group = || Condition::any_of(vec![Term::new("f", Operator::Is, &value); 2]);
            let filter = Filter::from_iter([group(), group()]);
            prop_assert_eq!(Filter::parse(&filter.to_string()), Ok(filter));
        }

        #[test]
        fn any_conditions_survive_being_written_readably(conditions in prop::collection::vec(conditions(), 1..3)) {
            prop_assert_eq!(Filter::parse(&spell(&conditions))?.conditions, conditions);
        }

        #[test]
        fn any_text_parses_or_is_pointed_at(text in r#"([ab日\\,;=!~@<>()\["'QE ]|( (and|or|not|in|is|between|starts) )){0,16}"#) {
            readable::spot_at_end(&text);
            match text.parse::<Filter>() {
                Ok(filter) => prop_assert!(readings(&filter.to_string()).contains(&filter.conditions)),
                Err(error) => prop_assert!(error.cause.ends_with('^')),
            }
        }
    }
}
