//! What was to be expected of an answer's series.

use futures_util::future::try_join;

use super::past::{Past, unjudged};
use crate::{
    analysis::{
        Outlook, Trends,
        unusual::{History, Rhythm},
    },
    engine::{
        answer::{Answer, Detail},
        door::Engine,
        targets::Selection,
    },
    error::{Error, Result},
    model::{Level, Query, ValueList},
    system::job::Job,
};

/// More series than this make false marks common, and their past costly.
const MOST_ON_SCREEN: usize = 50;

/// Which series of an answer are judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Every,
    /// The first on screen, and the total.
    Leading,
}

impl Answer {
    /// Whether its periods can be judged at all, and within `reach`.
    pub fn can_be_judged(&self, reach: Reach) -> bool {
        let Some(trends) = &self.trends else { return false };
        let is_of_targets = trends.summary.dimensions.iter().any(|column| Level::heads_identity(&column.name));
        // A filter can leave out series, but no target.
        let is_too_wide = reach == Reach::Leading && is_of_targets && trends.summary.rows() > MOST_ON_SCREEN;
        self.range.is_some() && self.query.pivot.is_none() && Rhythm::of(trends.grain).is_some() && !is_too_wide
    }
}

impl Engine {
    /// Refuses `--unusual` where there will be no series to judge.
    pub(in crate::engine) fn check_unusual(query: &Query) -> Result<()> {
        if query.unusual && (query.pivot.is_some() || query.summary) {
            return Err(Error::input("a pivot or a summary has no rows of periods that could be unusual")
                .advise("Leave out one of the two."));
        }
        Ok(())
    }

    /// Gives an answer the bands that its query asks for.
    pub(in crate::engine) async fn judge(&self, selection: &Selection, answer: &mut Answer, job: &Job) -> Result<()> {
        if answer.table.axis().is_none() || answer.table.metrics.is_empty() {
            return Err(
                Error::input("only a metric's time series has unusual periods").advise("Add one, such as -d date.")
            );
        }
        if answer.trends.is_none() {
            answer.trends = Trends::new(&answer.table, None, None);
        }
        let outlook = self.outlook(selection, answer, Reach::Every, job).await?;
        if outlook.is_blank() && answer.table.rows() > 0 {
            answer.table.note(unjudged());
        }
        answer.expect(outlook);
        Ok(())
    }

    /// The bands of `answer`, from up to two more queries that reach further back.
    pub async fn outlook(&self, selection: &Selection, answer: &Answer, reach: Reach, job: &Job) -> Result<Outlook> {
        let mut outlook = Outlook::default();
        let Some((trends, range)) = answer.trends.as_ref().zip(answer.range).filter(|_| answer.can_be_judged(reach))
        else {
            return Ok(outlook);
        };
        let subject = self.subject(&self.first_member(selection, job).await?, job).await?;
        let Past { mut query, bases } = Past::new(self, &subject, &answer.query, range, trends.grain)?;
        let history = async |query: &Query| {
            let answer = self.unjudged(selection, query, Detail::Rows, job, None).await?;
            Ok::<_, Error>(History::new(answer.table, bases.clone()))
        };

        let is_of_series = |name: &String| trends.summary.dimensions.iter().any(|column| column.name == *name);
        let mut of_total = query.clone();
        of_total.dimensions.retain(|name| !is_of_series(name));
        let has_total = reach == Reach::Leading && of_total != query && answer.table.has_totals();
        let is_cut = answer.query.top.is_some() || answer.query.limit.is_some();
        match trends.summary.rows() > MOST_ON_SCREEN {
            true if reach == Reach::Leading => keep_leading(&mut query, trends),
            false if is_cut => keep_leading(&mut query, trends),
            _ => {}
        }
        let total = async { if has_total { history(&of_total).await } else { Ok(None) } };
        let (series, total) = try_join(history(&query), total).await?;
        if let Some(series) = series {
            series.judge_series(trends, &mut outlook);
        }
        if let Some(total) = total {
            total.judge_total(trends, &mut outlook);
        }
        Ok(outlook)
    }
}

/// Narrows `query` to the values that the first series of `trends` have.
fn keep_leading(query: &mut Query, trends: &Trends) {
    let summary = &trends.summary;
    for column in summary.dimensions.iter().filter(|column| query.dimensions.contains(&column.name)) {
        let mut list = ValueList::new(&column.name, false);
        list.values = (0..summary.rows().min(MOST_ON_SCREEN)).map(|row| column.get(row).to_owned()).collect();
        list.values.sort();
        list.values.dedup();
        query.filter.put(None, list.condition());
    }
}
