//! The checks of credentials, scopes, APIs, a property and its quota: one visit, which goes as far as it can.

use super::report::{Check, Finding, Report};
use crate::{
    engine::{Detail, Engine, Selection},
    error::{Error, Lack, Result},
    model::{Level, Node, Notice, Query, Quota},
    source::{Registration, Setup},
    system::job::Job,
};

pub struct Visit<'a> {
    pub report: &'a mut Report,
    pub source: &'a Registration,
    pub setup: &'a Setup,
    pub job: &'a Job,
}

impl Visit<'_> {
    /// Only looks for credentials, unless the server `is_reached`.
    pub async fn check(mut self, target: Option<&str>, is_reached: bool) -> Option<()> {
        // An endpoint that is no address has been laid at the proxy's check.
        self.source.http(self.setup).ok()?;
        let engine = self.pass(Check::Apis, Engine::new(self.source, self.setup))?;
        let authorizer = self.pass(Check::Credentials, engine.authorizer())?;
        self.pass(Check::Credentials, authorizer.identity())?;
        let who = authorizer.who();
        if !is_reached {
            self.report.note(Check::Credentials, Finding::Skipped(format!("{who}, not tried")));
            return None;
        }
        self.fine(Check::Credentials, who);
        let scope = self.source.scope.url();
        if self.pass(Check::Credentials, authorizer.check_scopes(self.job).await)? {
            self.fine(Check::Scopes, scope);
        }

        let listing = self.pass(Check::Apis, engine.list(&Node::default(), Level::Property, self.job).await)?;
        self.fine(Check::Scopes, scope);
        self.report.note(Check::Apis, Finding::Skipped("properties can be listed, but no report was had".into()));

        let property = self.pass(Check::Property, self.property(&engine, target, &listing.nodes).await)?;
        let quota = self.pass(Check::Property, self.sample(&engine, &property).await)?;
        self.fine(Check::Apis, "enabled");
        self.fine(Check::Property, format!("{} can be read, of {} listed", property.name(), listing.nodes.len()));
        self.report.note(Check::Quota, judged(quota));
        Some(())
    }

    fn fine(&mut self, check: Check, words: impl Into<String>) {
        self.report.note(check, Finding::Fine(words.into()));
    }

    /// The value, or else the failure is noted: against the check that it says is wanting, or that was `under_way`.
    fn pass<T>(&mut self, under_way: Check, outcome: Result<T>) -> Option<T> {
        let note = |error: Error| {
            let check = error.lack.map_or(under_way, |lack| match lack {
                Lack::Credentials => Check::Credentials,
                Lack::Scope => Check::Scopes,
                Lack::Api => Check::Apis,
                Lack::Access => Check::Property,
                Lack::Quota => Check::Quota,
                Lack::Passage => Check::Proxy,
            });
            self.report.note(check, Finding::Failure(error));
        };
        outcome.map_err(note).ok()
    }

    async fn property(&self, engine: &Engine, target: Option<&str>, listed: &[Node]) -> Result<Node> {
        let Some(target) = target else {
            return listed.first().cloned().ok_or_else(|| {
                Error::denied("these credentials can see no property")
                    .advise("Ask its administrator for the Viewer role, under Admin › Property access management.")
            });
        };
        engine.first_member(&engine.select(target, self.job).await?, self.job).await
    }

    /// Asks the smallest of questions, unless that would be paid for. Gives the quota that is left, if that is told.
    async fn sample(&self, engine: &Engine, property: &Node) -> Result<Option<Quota>> {
        if engine.abilities().is_billed {
            return engine.subject(property, self.job).await.map(|_| None);
        }
        let query = Query { metrics: vec!["sessions".into()], ..Query::default() };
        let answer = engine.answer(&Selection::one(property.clone()), &query, Detail::Rows, self.job).await?;
        Ok(answer.table.notices.iter().find_map(|notice| match notice {
            Notice::Quota(quota) => Some(*quota),
            _ => None,
        }))
    }
}

fn judged(quota: Option<Quota>) -> Finding {
    match quota {
        None => Finding::Skipped("the server does not say".into()),
        Some(quota) if quota.is_low() => Finding::Warning(
            Error::unavailable(quota.left()).advise("Wait for quota to return. Other tools may be spending it too."),
        ),
        Some(quota) => Finding::Fine(quota.left()),
    }
}
