//! Answering one query from a large file without holding it.

use super::sheet::{Sheet, completion};
use crate::{
    error::{Error, Result},
    model::{Catalog, Query},
    system::job::Job,
    tabular::{Input, Reading, Scan, Vocabulary, Wanted, numbers},
};

/// A smaller file is read whole in no time.
pub const LEAST_BYTES: u64 = 2 << 20;

/// The file's one table, with just what it takes to answer `query`.
pub fn sheet(input: &Input, reading: &Reading, vocabulary: Vocabulary, query: &Query, job: &Job) -> Result<Sheet> {
    let scan = Scan::start(input, reading, vocabulary)?;
    let mut columns = scan.sample.table.dimensions.iter();
    if let Some(blank) = columns.find(|column| column.labels.iter().all(numbers::is_blank) && query.metrics.is_empty())
    {
        return Err(Error::input(format!("`{}` is empty in its first rows, and may be a metric", blank.name))
            .advise("Name the metrics with -m."));
    }
    let wanted = wanted(query.clone(), &Sheet::of_typed(scan.sample.clone()).catalog())?;
    scan.condense(&wanted, job).map(Sheet::of_condensed)
}

fn wanted(mut query: Query, catalog: &Catalog) -> Result<Wanted> {
    completion::complete(&mut query, catalog);
    if !completion::regroups(&query, catalog) {
        return Err(Error::input("every row is asked for").advise("Group it by fewer columns, with -d and -m."));
    }
    for (names, are_metrics) in [(&query.metrics, true), (&query.dimensions, false)] {
        if let Some(field) =
            names.iter().filter_map(|name| catalog.find(name)).find(|field| field.is_metric() != are_metrics)
        {
            return Err(Error::input(format!("`{}` is of another kind in its first rows", field.id))
                .advise("Give --as-metric or --as-dimension."));
        }
    }
    let filters = query.split.iter().map(|split| &split.filter).chain([&query.filter]);
    let named = query.dimensions.iter().chain(&query.metrics).chain(query.sort.iter().map(|sort| &sort.field));
    let named = named.chain(filters.flat_map(|filter| filter.terms()).map(|term| &term.field)).map(String::as_str);
    let mut wanted = Wanted { has_time: query.range.is_some() || query.compare.is_some(), ..Wanted::default() };
    for name in named.chain(query.calc.iter().flat_map(|calc| calc.formula.metrics())) {
        let Some(field) = catalog.find(name) else {
            // It may be a part of the calendar that only later rows are fine enough for.
            wanted.has_time |= query.dimensions.iter().any(|dimension| dimension == name);
            continue;
        };
        wanted.has_time |= field.time().is_some();
        let list = if field.is_metric() { &mut wanted.metrics } else { &mut wanted.dimensions };
        if !list.contains(&field.id) {
            list.push(field.id.clone());
        }
    }
    Ok(wanted)
}

#[cfg(test)]
mod tests {
    use super::{super::VOCABULARY, *};
    use crate::testing::csv;

    /// Enough rows for some blocks to lie between the file's ends, with `odd` in the middle of them.
    fn by_town(odd: &str, footer: &str) -> Result<Sheet> {
        let page = "/a".repeat(50);
        let half = format!("2025-02-03,Ely,{page},2,1\n2025-02-09,Rye,{page},3,1\n").repeat(3000);
        let input = Input::in_memory("", format!("Visits\n\nDate,Town,Page,Views,Widgets\n{half}{odd}{half}{footer}"));
        let query = Query { dimensions: vec!["Town".into()], ..Query::default() };
        sheet(&input, &Reading::default(), VOCABULARY, &query, &Job::default())
    }

    #[test]
    fn only_the_groups_are_kept() {
        let sheet =
            by_town(",,,,\nDate,Town,Page,Views,Widgets\n2025-02-01,Ely,\"a,\nb\",-\n", "Total,,,30000,12000\n")
                .unwrap();
        assert_eq!(csv(&sheet.table), "Town,Views,Widgets\nEly,12000,6000\nRye,18000,6000\n");
        assert_eq!(sheet.span, Some(crate::testing::range("2025-02-01..2025-02-09")));
        assert_eq!(sheet.table.metrics[0].total, 30000.0);
    }

    #[test]
    fn a_row_that_the_ends_did_not_foretell_stops_the_scan() {
        for (odd, cause) in [
            ("2025-02-03,Ely,/,many,1\n", "`many` (line 6004"),
            ("2025-02-03,Ely,/,1,0.5\n", "may be a rate"),
            ("2025-02-03,Ely,/,1.200,1\n", "decimal mark"),
            ("2025-02-03,Ely,/,5%,1\n", "`5%`"),
            ("2025-02-03,Ely,Total,15000,6000\n", "subtotals"),
            ("2025-02-03,Ely,/,1,1,1\n", "line 6004 has 6 cells"),
            ("\n# Another table\nAge,Users\n", "line 6005 has 1 cell"),
            ("someday,Ely,/,1,1\n", "`someday`"),
        ] {
            let error = by_town(odd, "").unwrap_err();
            assert!(error.cause.contains(cause), "{odd}: {error}");
        }
    }
}
