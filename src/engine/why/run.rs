//! The steps from a question to its explanation, in order.

use super::{conclude::conclude, explanation::Explanation, inquiry::Inquiry, study::Study};
use crate::{
    engine::{door::Engine, fetch::Asker, targets::Selection},
    error::{Error, Result},
    model::{Filter, Query},
    system::job::Job,
};

impl Engine {
    /// Where the change of the query's one metric happened. Its dimensions, if it has any, are those to search.
    /// `glimpse` gets the first findings, while they are still being checked.
    pub async fn explain(
        &self,
        selection: &Selection,
        query: &Query,
        job: &Job,
        glimpse: impl Fn(Explanation),
    ) -> Result<Explanation> {
        if selection.all > 0 {
            return Err(Error::input("a change is explained for one property at a time")
                .advise("Choose one. `gander watch` finds those that had an unusual day."));
        }
        let subject = self.subject(&selection.node, job).await?;
        let asker = Asker::new(self, &subject, job);
        let study = Study::new(asker, query).await?;
        let mut inquiry = Inquiry::new(asker, &study);

        let (whole, groups) = inquiry.survey().await?;
        glimpse(conclude(&inquiry, &whole, groups.first(), &[]));

        let together = inquiry.combine(&groups, &whole).await;
        let Some(searched) = together.as_ref().or(groups.first()) else {
            return Ok(conclude(&inquiry, &whole, None, &[]));
        };
        glimpse(conclude(&inquiry, &whole, Some(searched), &[]));

        let traced = inquiry.trace(searched, &whole).await;
        Ok(conclude(&inquiry, &whole, Some(searched), &traced))
    }
}

/// The filter of the strongest cause, for which the last round is not needed.
pub async fn first_cause(asker: Asker<'_>, query: &Query) -> Result<Option<Filter>> {
    let study = Study::new(asker, query).await?;
    let mut inquiry = Inquiry::new(asker, &study);
    let (whole, groups) = inquiry.survey().await?;
    let together = inquiry.combine(&groups, &whole).await;
    let explanation = conclude(&inquiry, &whole, together.as_ref().or(groups.first()), &[]);
    Ok(explanation.causes.into_iter().next().map(|cause| cause.filter))
}
