//! Keeping the largest series, each one whole.

use crate::{
    analysis::{self, Trends},
    model::{Notice, Table},
    system::text::grouped,
};

/// Keeps `count` series, ranked by their figures for the whole range. With no calendar dimension, each row is a
/// series. Returns whether any was dropped.
pub fn keep_top(table: &mut Table, count: usize, by_series: Option<&Table>) -> bool {
    if table.axis().is_some() && table.metrics.is_empty() {
        table.note(Notice::remark("Every series is kept: there is no metric to rank them by"));
        return false;
    }
    let Some(mut trends) = Trends::new(table, by_series, None) else { return keep_top_rows(table, count) };
    let total = trends.summary.rows();
    if total <= count {
        return false;
    }
    let Some(metric) = trends.rank(table) else {
        table.note(Notice::remark("Every series is kept: no metric has a figure for the whole range to rank them by"));
        return false;
    };
    table.select(&trends.rows_of_first(count));
    let label = &trends.summary.metrics[metric].label;
    table.note(Notice::Top(format!("The top {count} of {}, by {label}", grouped(total))));
    true
}

fn keep_top_rows(table: &mut Table, count: usize) -> bool {
    let total = table.rows();
    if total > count {
        analysis::order(table, &[]);
        table.retain(|_, row| row < count);
        table.note(Notice::Top(format!("The top {count} of {}", grouped(total))));
    }
    total > count
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::table;

    const DAYS: &str = "date,city,rate\n2025-03-01,Oslo,0.4\n2025-03-02,Oslo,0.4\n2025-03-01,Lima,0.6";

    #[test]
    fn a_rate_is_ranked_by_its_figure_for_the_range_or_not_at_all() {
        let mut ranked = table(DAYS);
        assert!(keep_top(&mut ranked, 1, Some(&table("city,rate\nOslo,0.4\nLima,0.6"))));
        assert_eq!(ranked.dimensions[1].get(0), "Lima");
        let mut unranked = table(DAYS);
        assert!(!keep_top(&mut unranked, 1, None));
        assert_eq!((unranked.rows(), unranked.notices.len()), (3, 1));
    }

    #[test]
    fn with_no_metric_no_series_is_cut_short() {
        let mut days = table("date,city\n2025-03-01,Oslo\n2025-03-02,Oslo\n2025-03-01,Lima");
        assert!(!keep_top(&mut days, 1, None));
        assert_eq!((days.rows(), days.notices.len()), (3, 1));
    }
}
