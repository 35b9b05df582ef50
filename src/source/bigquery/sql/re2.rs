//! Patterns are checked as gander's own engine reads them, and run by BigQuery's RE2.

use regex_syntax::ast::{self, AssertionKind, Ast, ClassSetBinaryOp, ClassSetItem, Visitor, parse::Parser};

use crate::{
    error::{Error, Result},
    events::{GoalRule, Settings},
};

/// Refuses what RE2 would take for something else without a word. What it does not know at all, it refuses itself.
pub fn check(pattern: &str) -> Result<()> {
    let Ok(parsed) = Parser::new().parse(pattern) else { return Ok(()) };
    ast::visit(&parsed, Misread).map_err(|what| {
        Error::input(format!("BigQuery's regexes have no {what}, which `{pattern}` has")).advise("Write it without.")
    })
}

/// Like [`check`], for the pages of each active goal.
pub fn check_goals(settings: &Settings) -> Result<()> {
    for goal in settings.goal.iter().filter(|goal| goal.active) {
        let Ok(GoalRule::Destination { page, steps }) = goal.rule() else { continue };
        for pattern in steps.iter().chain([&page]) {
            check(pattern.as_str()).map_err(|error| error.within(format!("goal {}", goal.index)))?;
        }
    }
    Ok(())
}

/// Stops at the first such thing, and names it.
struct Misread;

impl Visitor for Misread {
    type Output = ();
    type Err = &'static str;

    fn finish(self) -> Result<(), Self::Err> {
        Ok(())
    }

    fn visit_pre(&mut self, ast: &Ast) -> Result<(), Self::Err> {
        use AssertionKind::{EndLine, EndText, NotWordBoundary, StartLine, StartText, WordBoundary};
        let Ast::Assertion(assertion) = ast else { return Ok(()) };
        match assertion.kind {
            StartLine | EndLine | StartText | EndText | WordBoundary | NotWordBoundary => Ok(()),
            _ => Err("mark for the start or the end of a word"),
        }
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Self::Err> {
        if matches!(item, ClassSetItem::Bracketed(_)) { Err("class within a class") } else { Ok(()) }
    }

    fn visit_class_set_binary_op_pre(&mut self, _: &ClassSetBinaryOp) -> Result<(), Self::Err> {
        Err("&&, -- or ~~ within a class")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_would_be_misread_is_refused() {
        assert!([r"^/a\b[[:alpha:]-]+$", r"\[x\]", "<"].iter().all(|pattern| check(pattern).is_ok()));
        assert!([r"\<a", r"a\b{end}", "[a-z&&b]", "[a[b]]"].iter().all(|pattern| check(pattern).is_err()));
    }
}
