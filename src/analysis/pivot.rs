//! Turning the values of a dimension into columns.

use super::{
    groups::Groups,
    proof::{Proof, telling_columns},
};
use crate::{
    error::{Error, Result},
    model::{Facet, MISSING, Metric, PartialPeriod, Rollup, Table, Total},
    system::text::grouped,
};

const MOST_COLUMNS: usize = 16_000;
const MOST_CELLS: usize = 100_000_000;

/// What the metric columns of a pivoted table stand for: each metric for the first head, then for the next.
#[derive(Clone, Debug)]
pub struct Across {
    /// The values that became columns, as the screen names them.
    pub heads: Vec<String>,
    /// The labels of the metrics that each head has.
    pub metrics: Vec<String>,
    /// Whether the heads are periods, hours or the like, whose own order means something.
    pub follows_calendar: bool,
}

/// One metric column of a pivoted table, by its places in an [`Across`].
#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    pub head: usize,
    pub metric: usize,
}

impl Across {
    /// Its index among the table's metrics.
    pub fn column(&self, Crossing { head, metric }: Crossing) -> usize {
        head * self.metrics.len() + metric
    }

    pub fn crossing(&self, column: usize) -> Crossing {
        Crossing { head: column / self.metrics.len(), metric: column % self.metrics.len() }
    }
}

#[derive(Clone, Debug)]
pub struct Pivoted {
    pub table: Table,
    pub across: Across,
}

impl Pivoted {
    /// If the heads are numbers, such as hours, gives each that they skip an empty column, so that the steps are even.
    pub fn close_gaps(&mut self) {
        let Across { heads, metrics, .. } = &mut self.across;
        let Ok(numbers) = heads.iter().map(|head| head.parse::<u8>()).collect::<Result<Vec<_>, _>>() else { return };
        for place in (1..numbers.len()).rev() {
            for skipped in (numbers[place - 1].saturating_add(1)..numbers[place]).rev() {
                let head = format!("{skipped:0digits$}", digits = heads[0].len());
                let blank = |model: &Metric| Metric {
                    values: vec![MISSING; model.values.len()],
                    ..Metric::new(&head, model.unit, model.rollup)
                };
                let blanks: Vec<Metric> = self.table.metrics[..metrics.len()].iter().map(blank).collect();
                let at = place * metrics.len();
                self.table.metrics.splice(at..at, blanks);
                heads.insert(place, head);
            }
        }
    }
}

/// One column for each value of the dimension at `column` and each metric. `proof` decides the absent cells.
pub fn pivot(table: &Table, column: usize, proof: &Proof) -> Result<Pivoted> {
    let across = &table.dimensions[column];
    let on_axis = table.axis().is_some_and(|(axis, _)| axis == column);
    // What follows from the period goes across with it.
    let stays = |&n: &usize| n != column && !(on_axis && table.follows_axis(n));
    let kept: Vec<_> = (0..table.dimensions.len()).filter(stays).map(|n| &table.dimensions[n]).collect();
    let (rows, heads) = (Groups::by(kept.iter().copied(), table.rows()), Groups::by([across], table.rows()));
    let width = heads.len() * table.metrics.len();
    if width > MOST_COLUMNS || width.saturating_mul(rows.len()) > MOST_CELLS {
        return Err(Error::input(format!(
            "pivoting `{}` would make {} columns of {} rows; the limits are {} columns and {} cells",
            across.name,
            grouped(width),
            grouped(rows.len()),
            grouped(MOST_COLUMNS),
            grouped(MOST_CELLS)
        ))
        .advise("Filter it, add --top, or pivot a dimension with fewer values."));
    }

    let mut result = Table::new(kept.iter().map(|kept| kept.take(&rows.first_rows)).collect(), Vec::new(), rows.len());
    let telling = telling_columns(table);
    // A weekday has no cell on the rows of other days.
    let can_be_absent = on_axis || !table.follows_axis(column);
    let by_head = heads.members();
    let mut names = Vec::new();
    for members in by_head.spans.iter().map(|span| &by_head.rows[span.clone()]) {
        let head = across.get(members[0] as usize);
        let is_partial = table.partial().contains(across.time.map(|time| (time, head)).into_iter());
        names.push(if is_partial { format!("{head}{}", PartialPeriod::MARK) } else { head.to_owned() });
        for metric in &table.metrics {
            let places = proof.of(&metric.name);
            let proven = |row: usize| {
                let row_for = |n| if n == column { members[0] } else { rows.first_rows[row] } as usize;
                can_be_absent && places.has(table, &telling, row_for)
            };
            let mut cells: Vec<Option<f64>> = vec![None; rows.len()];
            for &member in members {
                let (cell, value) = (&mut cells[rows.of_row[member as usize] as usize], metric.values[member as usize]);
                let merged = |other| if metric.rollup == Rollup::Sum { Total::of([other, value]) } else { MISSING };
                *cell = Some(cell.map_or(value, merged));
            }
            let values = cells.iter().enumerate().map(|(row, cell)| cell.unwrap_or_else(|| metric.absent(proven(row))));
            let mut cells = headed(table, metric, head, values.collect());
            if is_partial {
                cells.label.insert(head.len(), PartialPeriod::MARK);
            }
            result.metrics.push(cells);
        }
    }
    Ok(Pivoted {
        table: Table { currency: table.currency.clone(), notices: table.notices.clone(), ..result },
        across: Across {
            heads: names,
            metrics: table.metrics.iter().map(|metric| metric.label.clone()).collect(),
            follows_calendar: across.time.is_some() || across.is_calendar_part(),
        },
    })
}

fn headed(table: &Table, metric: &Metric, head: &str, values: Vec<f64>) -> Metric {
    let (name, label) = match table.metrics.len() == 1 {
        true => (head.to_owned(), head.to_owned()),
        false => (format!("{head}_{}", metric.name), format!("{head} · {}", metric.label)),
    };
    let total = if table.adds_up(metric) { Total::of(values.iter().copied()) } else { MISSING };
    Metric { name, label, values, total, total_is_sum: false, facet: Facet::Value, ..*metric }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        model::Notice,
        testing::{csv, evidence, table},
    };

    fn pivoted(text: &str, column: usize, range: &str, notices: &[Notice]) -> String {
        let table = table(text);
        csv(&pivot(&table, column, &evidence(range, "", notices).proof(&table).unwrap()).unwrap().table)
    }

    #[test]
    fn an_absent_cell_is_zero_only_with_proof() {
        let given = "city,device,views\nOslo,phone,2\nOslo,desk,3\nLima,phone,5";
        assert_eq!(pivoted(given, 1, "2025", &[]), "city,desk,phone\nLima,0,5\nOslo,3,2\n");
        assert_eq!(pivoted(given, 1, "2025", &[Notice::Thresholded]), "city,desk,phone\nLima,,5\nOslo,3,2\n");
    }

    #[test]
    fn days_outside_the_range_or_the_calendar_have_no_zero() {
        let given = "yearMonth,day,views\n2025-03,31,4\n2025-04,01,2\n2025-04,30,1";
        assert_eq!(
            pivoted(given, 1, "2025-03-30..2025-04-30", &[]),
            "yearMonth,01,30,31\n2025-03,,0,4\n2025-04,2,1,\n"
        );
    }

    #[test]
    fn a_skipped_hour_gets_an_empty_column() {
        let table = table("city,hour,views\nOslo,08,2\nOslo,11,3");
        let mut pivoted = pivot(&table, 1, &Proof::default()).unwrap();
        pivoted.close_gaps();
        assert_eq!(csv(&pivoted.table), "city,08,09,10,11\nOslo,2,,,3\n");
    }

    #[test]
    fn pivoting_the_date_gives_one_line_for_each_series() {
        let given = "date,dayOfWeek,city,views,rate\n2025-03-02,0,Oslo,2,0.5\n2025-03-01,6,Lima,1,1";
        let expected =
            "city,2025-03-01_views,2025-03-01_rate,2025-03-02_views,2025-03-02_rate\nLima,1,1,0,\nOslo,0,,2,0.5\n";
        assert_eq!(pivoted(given, 0, "2025", &[]), expected);
    }
}
