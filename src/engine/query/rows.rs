//! From a plan to its rows: fetch, fill, compare, calculate and filter.

use futures_util::future::try_join;

use super::{
    comparing::{Comparing, Today},
    earlier::Earlier,
    plan::Plan,
};
use crate::{
    analysis::{self, Derived, Evidence, Proof},
    engine::fetch::{self, Asker},
    error::Result,
    model::{Facet, MISSING, Metric, Notice, Table, midnight},
};

/// Every row of a query, in no particular order, under the headings that were asked for.
pub struct Rows {
    pub table: Table,
    /// The circumstances of the current range.
    pub evidence: Evidence,
    /// Where a row that is absent from the table is a zero.
    pub proof: Proof,
    /// What was done about today, if there is a comparison.
    pub today: Option<Today>,
}

impl Rows {
    pub async fn new(asker: Asker<'_>, plan: &Plan, comparing: Option<&Comparing>) -> Result<Self> {
        let earlier = async {
            match comparing {
                Some(comparing) => Earlier::fetch(asker, plan, comparing).await.map(Some),
                None => Ok(None),
            }
        };
        let (table, earlier) = try_join(fetch::rows(asker, &plan.request), earlier).await?;
        let mut rows = Self::of(asker, plan, table, earlier.as_ref())?;
        rows.fill(plan)?;
        let previous = earlier.as_ref().map(|earlier| rows.previous_values(earlier));
        rows.calculate(plan);
        let passing = rows.passing(plan)?;
        rows.table.metrics.truncate(plan.shown);
        if let Some((earlier, previous)) = earlier.zip(previous) {
            rows.compare(asker, plan, earlier, previous);
        }
        if let Some(passing) = passing {
            rows.table.select(&passing);
        }
        if plan.filters_metrics() {
            rows.table.drop_totals();
        }
        for (column, name) in rows.table.dimensions.iter_mut().zip(&plan.query.dimensions) {
            column.name.clone_from(name);
        }
        Ok(rows)
    }

    /// The fetched rows, and a row for whatever only the earlier period has.
    fn of(asker: Asker<'_>, plan: &Plan, mut table: Table, earlier: Option<&Earlier>) -> Result<Self> {
        let mut evidence = Evidence::new(&plan.request, asker.now, &table.notices);
        let is_complete = evidence.hidden_by.is_none() && plan.request.having.is_empty();
        let hidden_by = what_hides_rows(plan, &table, &evidence);
        if let Some(earlier) = earlier {
            if analysis::merge_repeats(&mut table) {
                table.note(Notice::remark("Rows with the same labels are added up, so that they can be compared"));
            }
            // A filter or a limit that is applied here has hidden nothing yet, so these zeros are still proven.
            if is_complete {
                let proof = evidence.proof(&table)?;
                analysis::gain_rows(&mut table, &proof, &earlier.table);
            }
        }
        evidence.hidden_by = hidden_by;
        let proof = evidence.proof(&table)?;
        Ok(Self { table, evidence, proof, today: None })
    }

    fn fill(&mut self, plan: &Plan) -> Result<()> {
        if plan.query.no_backfill { Ok(()) } else { analysis::backfill(&mut self.table, &self.evidence) }
    }

    /// The earlier value of each fetched metric, row for row.
    fn previous_values(&mut self, earlier: &Earlier) -> Vec<Metric> {
        let fetched = self.table.metrics.len();
        self.table = analysis::outer_join(std::mem::take(&mut self.table), None, &earlier.table, &earlier.proof);
        self.table.metrics.split_off(fetched)
    }

    /// Replaces the fetched metrics by the plan's columns.
    fn calculate(&mut self, plan: &Plan) {
        let fetched = std::mem::take(&mut self.table.metrics);
        self.table.metrics = Derived::all(&plan.columns, fetched, self.table.rows());
        let by_id = self.proof.clone();
        for column in &plan.columns[..plan.shown] {
            if let Some(part) = first_part(plan, column) {
                self.proof.adopt(&column.name, &by_id, part);
            }
        }
    }

    /// The rows that meet the conditions which the source did not apply. `None` if there are no such conditions.
    fn passing(&self, plan: &Plan) -> Result<Option<Vec<u32>>> {
        if plan.residual.is_empty() {
            return Ok(None);
        }
        let checks = plan.residual.checks()?;
        let passes =
            |row: usize| checks.holds(&|check| check.test.passes_number(self.table.metrics[*check.field].values[row]));
        Ok(Some((0..self.table.rows() as u32).filter(|&row| passes(row as usize)).collect()))
    }

    /// Puts the previous value and the change after each column.
    fn compare(&mut self, asker: Asker<'_>, plan: &Plan, earlier: Earlier, previous: Vec<Metric>) {
        let shown = &plan.columns[..plan.shown];
        let previous = Derived::all(shown, previous, self.table.rows());
        let current = std::mem::take(&mut self.table.metrics);
        self.table.metrics = analysis::interleave(current, previous, plan.query.facets());
        self.table.note_all(earlier.table.notices);
        // Where rows are hidden, an absent one may have had any earlier value.
        let earlier_proof = if self.evidence.hidden_by.is_some() { Proof::default() } else { earlier.proof };
        for column in shown {
            let heading = format!("{}{}", column.name, Facet::Previous.suffix());
            self.proof.adopt(&heading, &earlier_proof, first_part(plan, column).unwrap_or_default());
        }
        if earlier.today == Today::Unequal {
            self.leave_today_unchanged(asker, plan);
        }
        self.today = Some(earlier.today);
    }

    /// Empties the changes that are about nothing but today.
    fn leave_today_unchanged(&mut self, asker: Asker<'_>, plan: &Plan) {
        let table = &mut self.table;
        let today = asker.now.date();
        let is_all_today = plan.request.range.start >= today;
        let is_today: Vec<bool> = match table.axis() {
            Some((axis, _)) if !is_all_today => {
                let periods = table.dimensions[axis].periods();
                table.dimensions[axis]
                    .codes
                    .iter()
                    .map(|&code| periods[code as usize] >= Some(midnight(today)))
                    .collect()
            }
            _ => vec![is_all_today; table.rows()],
        };
        for metric in table.metrics.iter_mut().filter(|metric| matches!(metric.facet, Facet::Change | Facet::Delta)) {
            for (value, _) in metric.values.iter_mut().zip(&is_today).filter(|(_, is_today)| **is_today) {
                *value = MISSING;
            }
            if is_all_today {
                metric.total = MISSING;
            }
        }
        table.note(Notice::remark("Today is unfinished but the earlier period is not, so today's own change is empty"));
    }
}

/// The id of the first fetched metric that a column is made of.
fn first_part<'a>(plan: &'a Plan, column: &Derived) -> Option<&'a str> {
    column.parts().next().map(|part| plan.request.metrics[part].id.as_str())
}

/// Why an absent row will say nothing, once the plan has been carried out.
fn what_hides_rows(plan: &Plan, table: &Table, evidence: &Evidence) -> Option<&'static str> {
    let query = &plan.query;
    let cuts = |limit| table.rows() > limit || evidence.hidden_by.is_some();
    if plan.filters_metrics() {
        Some("a metric filter hides rows")
    } else if query.top.is_none() && query.pivot.is_none() && query.limit.is_some_and(cuts) {
        Some("the limit cut the result")
    } else {
        evidence.hidden_by
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::{
        engine::testing::{Site, Visit, query},
        model::Grain,
        testing::csv,
    };

    fn at_noon(site: Site) -> Table {
        let visits = ["2025122808", "2025122908", "2025122920", "2025123008", "2025123108", "2025123111"];
        let site = Arc::new(Site { visits: visits.map(|hour| Visit::at(hour, "Oslo")).into(), ..site });
        site.step(Grain::Hour.parse("2025123112"), async |asker| {
            let asked = query("metrics = ['views']; dimensions = ['date']; range = '2025-12-30..2025-12-31'; compare = '2025-12-28..2025-12-29'");
            let plan = Plan::new(asker, &asked).await.unwrap();
            let comparing = Comparing::new(asker, &plan).await.unwrap();
            Rows::new(asker, &plan, comparing.as_ref()).await.unwrap().table
        })
    }

    #[test]
    fn half_of_today_is_set_against_half_a_day() {
        assert!(csv(&at_noon(Site::of([]))).ends_with("2025-12-30,1,1,0\n2025-12-31,2,1,1\n"));
    }

    #[test]
    fn where_hours_cannot_be_cut_today_has_no_change() {
        let table = at_noon(Site { refuses: |request| !request.filter.is_empty(), ..Site::of([]) });
        assert!(csv(&table).ends_with("2025-12-30,1,1,0\n2025-12-31,2,2,\n"));
        assert!(table.notices.iter().any(|notice| notice.to_string().starts_with("Today is unfinished")));
    }
}
