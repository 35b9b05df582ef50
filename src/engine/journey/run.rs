//! The steps from a journey to its answer.

use super::{flow, funnel, retention, trip::Trip};
use crate::{
    engine::{
        answer::{Answer, Detail},
        door::Engine,
        each::{Gathered, Reply},
        fetch::Asker,
        tag::{Tag, stacked},
        targets::Selection,
    },
    error::{Error, Result},
    model::{Node, Notice, Query, journey::Journey},
    source::Journeys,
    system::{job::Job, text},
};

impl Engine {
    /// `journey` is that of `query`.
    pub(in crate::engine) async fn follow(
        &self,
        selection: &Selection,
        query: &Query,
        journey: &Journey,
        detail: Detail,
        job: &Job,
    ) -> Result<Answer> {
        query.check_journey()?;
        let source = self.journeys(journey.noun())?;
        let ask = async |node: Node| {
            let subject = self.subject(&node, job).await?;
            let trip = Trip::new(Asker::new(self, &subject, job), source, query)?;
            match journey {
                Journey::Funnel(asked) => funnel::answer(trip, asked.clone(), detail).await,
                Journey::Cohort(asked) => retention::answer(trip, *asked).await,
                Journey::Flow(asked) => flow::answer(trip, asked.clone()).await,
            }
        };
        let answer = match selection.all {
            0 => ask(selection.node.clone()).await?,
            _ => side_by_side(self.ask_each(selection, job, &ask, |_| {}).await?),
        };
        arranged(answer)
    }

    /// Why the source cannot count `what`, if it cannot.
    pub fn check_journeys(&self, what: &str) -> Result<()> {
        self.journeys(what).map(drop)
    }

    fn journeys(&self, what: &str) -> Result<&dyn Journeys> {
        self.source.journeys().ok_or_else(|| {
            let name = self.abilities().name;
            Error::input(format!("the {name} source has only sums, and {what} needs each user's events in order"))
                .advise(
                    "The sources ga4, bigquery, local and demo can count it. `gander import` makes a local property.",
                )
        })
    }
}

/// The targets' rows, which no one drawing can show.
fn side_by_side(Gathered { mut replies, failures }: Gathered<Answer>) -> Answer {
    name_own_remarks(&mut replies);
    let tags: Vec<Tag> =
        replies.iter().map(|reply| Tag { name: reply.node.name(), cells: reply.node.identity().collect() }).collect();
    let answers = replies.iter().map(|reply| &reply.value);
    let mut whole = stacked(&Vec::from_iter(tags.iter().zip(answers)), 0, "target");
    whole.table.note_all(failures);
    whole
}

/// A remark that only some targets have, such as that nobody sent an event, says whom it is about.
fn name_own_remarks(replies: &mut [Reply<Answer>]) {
    let mut shared = replies[0].value.table.notices.clone();
    shared.retain(|notice| replies.iter().all(|reply| reply.value.table.notices.contains(notice)));
    for Reply { node, value } in replies {
        for notice in &mut value.table.notices {
            if matches!(notice, Notice::Remark(_) | Notice::Aside(_)) && !shared.contains(notice) {
                *notice = notice.clone().about(node.name());
            }
        }
    }
}

/// With the query's order, if it has one, and its limit.
fn arranged(mut answer: Answer) -> Result<Answer> {
    let keys = answer.keys_as_headed().map_err(|key| {
        let names: Vec<&str> = answer.table.names().collect();
        let advice = text::suggest(key, names.iter().copied(), &format!("There are: {}.", names.join(", ")));
        Error::input(format!("there is no column `{key}` to sort by")).advise(advice)
    })?;
    if !keys.is_empty() {
        answer.sort(&keys);
    }
    if let Some(limit) = answer.query.limit {
        answer.table.cut(limit);
    }
    Ok(answer)
}
