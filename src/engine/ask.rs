//! Handing a query to the kind of question that it asks.

use super::{
    answer::{Answer, Detail},
    door::Engine,
    targets::Selection,
};
use crate::{error::Result, model::Query, system::job::Job};

impl Engine {
    pub async fn answer(&self, selection: &Selection, query: &Query, detail: Detail, job: &Job) -> Result<Answer> {
        self.answer_gradually(selection, query, detail, job, None).await
    }

    /// Like [`Self::answer`]. While a `~all` query runs, `glimpse` gets the targets that have replied so far.
    pub async fn answer_gradually(
        &self,
        selection: &Selection,
        query: &Query,
        detail: Detail,
        job: &Job,
        glimpse: Option<&(dyn Fn(Answer) + Sync)>,
    ) -> Result<Answer> {
        let mut answer = match &query.journey {
            Some(journey) => self.follow(selection, query, journey, detail, job).await?,
            None => {
                Self::check_unusual(query)?;
                let mut answer = self.unjudged(selection, query, detail, job, glimpse).await?;
                if query.unusual {
                    self.judge(selection, &mut answer, job).await?;
                }
                answer
            }
        };
        self.offer_export(&mut answer.table);
        Ok(answer)
    }
}
