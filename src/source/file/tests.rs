use proptest::prelude::*;

use super::*;
use crate::{
    error::{Ambiguity, Kind},
    model::Rollup,
    testing::{self, csv},
};

pub(super) fn read(bytes: impl Into<Vec<u8>>) -> Result<Vec<Sheet>> {
    Workbook::sheets(bytes.into(), &Reading::default(), &Job::default())?.into_iter().collect()
}

pub(super) fn first(text: &str) -> Sheet {
    read(text).unwrap_or_else(|error| panic!("{text}: {error}")).remove(0)
}

const CLEAN: &str = "Day,Campaign,Clicks,Cost\n2025-03-13,Tents,1200,10.5\n2025-03-14,007,3,1234.25\n";

#[test]
fn a_title_names_only_the_files_own_columns() {
    let minutes = "Time,Views\n2025-03-01 10:05,4\n2025-03-01 10:25,5\n2025-03-01 11:07,6\n";
    assert_eq!(first(minutes).title(), "Views by Time");
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    for saved in [
        CLEAN,
        "Day;Campaign;Clicks;Cost\r\n13.03.2025;Tents;1.200;10,50 €\r\n14.03.2025;007;3;1.234,25 €",
        "sep=|\nDay|Campaign|Clicks|Cost\n3/13/25|Tents|1,200|$10.50\n3/14/25|007|3|$1,234.25\n",
        "Weekly report\r\rDay\tCampaign\tClicks\tCost\r13 Mar 2025\tTents\t1 200\t10.5\r\t\t\t\r14 Mar 2025\t007\t3\t1234.25\r",
        "Owner,Sam\nKind,Ads\n\nDay, Campaign, Clicks, Cost\n20250313, Tents, 1200, 10.5\n\n20250314, 007, 3, 1234.25\nTotal,,1203,1244.75\n\nMade by a tool\n",
        ",Day,Campaign,Clicks,Cost\n0,2025-03-13 00:00:00,Tents,1200,10.5\n1,2025-03-14 00:00:00,007,3,1234.25\n",
        r#"[{"Day": "2025-03-13", "Campaign": "Tents", "Clicks": 1200, "Cost": 10.5}, {"Day": "2025-03-14", "Campaign": "007", "Clicks": 3, "Cost": 1234.25}]"#,
    ] {
        assert_eq!(csv(&first(saved).table), CLEAN, "{saved}");
    }
}

#[test]
fn a_web_export_has_its_tables_ranges_and_totals() {
    let export = "# ------\n# My view\n# 20250301-20250304\n# ------\n\nPage,Views,Avg. Time,Bounce Rate\n/,\"1,000\",00:01:05,50.00%\n/a,20,00:00:05,25.50%\n\
                  ,\"5,000\",00:00:30,40.00%\n\nDay Index,Users\n01/03/2025,2\n03/03/2025,4\n,6\n\n# Start date: 20250201\n# End date: 20250203\nNth day,Users\n0001,7\n";
    let [pages, days, indexed] = &read(export).unwrap()[..] else { panic!("three tables") };
    assert_eq!(csv(&pages.table), "Page,Views,Avg. Time,Bounce Rate\n/,1000,65,50\n/a,20,5,25.5\n");
    assert_eq!(pages.table.metrics.iter().map(|metric| metric.total).collect::<Vec<_>>(), [5000.0, 30.0, 40.0]);
    assert!(matches!(pages.table.notices[..], [Notice::Incomplete(_)]));
    assert_eq!(
        (csv(&days.table).as_str(), days.span),
        ("Day Index,Users\n2025-03-01,2\n2025-03-03,4\n", Some(testing::range("2025-03-01..2025-03-04")))
    );
    assert_eq!(days.table.show_total(1), "sum of rows 6");
    assert_eq!(csv(&indexed.table), "Nth day,Users\n2025-02-02,7\n");
}

#[test]
fn rows_that_only_look_like_totals_are_data() {
    for text in [
        "Gym,Clicks\nA,1\nB,2\nTotal Fitness,3\n",
        "Title,Views\n,9\nA,3\nB,2\n",
        "Country,Views\nNA,11\nUS,5\nDE,6\n",
        "Title,Views\na,5\nb,6\nTotal: a review,2\n",
        "Keyword,Medium,Clicks\na,cpc,5\nb,cpc,4\ntotal,cpc,1\n",
    ] {
        assert_eq!(csv(&first(text).table), text);
    }
}

#[test]
fn totals_and_subtotals_are_never_data() {
    for text in [
        "Shop,Clicks\na,5\nb,6\nGesamtergebnis,11\n",
        "Shop,Clicks\nTotal,11\na,5\nb,6\nTotal (2 rows),11\nAverage,5.5\n",
        "Shop,Clicks\na,5\na Total,5\nb,6\nb Total,6\nGrand Total,11\n",
        "Day,Shop,Clicks\n2025-03-01,a,5\n2025-03-01,Total,5\n2025-03-02,b,6\n2025-03-02,Total,6\n",
        "Day,Clicks\n2025-03-01,5\nTotal,5\nDay,Clicks\n2025-03-02,6\nTotal,6\n",
        "Reporting starts,Shop,Clicks\n2025-03-01,,11\n2025-03-01,a,5\n2025-03-01,b,6\n",
    ] {
        let clicks = &first(text).table.metrics[0];
        assert!(clicks.values == [5.0, 6.0] && (clicks.total.is_nan() || clicks.total == 11.0), "{text}{clicks:?}");
    }
}

#[test]
fn three_decimals_are_not_thousands() {
    assert_eq!(csv(&first("Shop,CPC,Cost\na,$1.125,1.250\nb,$2,2\n").table), "Shop,CPC,Cost\na,1.125,1.25\nb,2,2\n");
}

#[test]
fn rows_that_cover_weeks_or_parts_of_a_year_are_not_filled() {
    let saturdays: String = (0..5).map(|week| format!("2025-03-{:02},1\n", 1 + 7 * week)).collect();
    assert!(matches!(first(&format!("Date,Views\n{saturdays}")).table.notices[..], [Notice::Incomplete(_)]));
    assert_eq!(first("ga:year,ga:month,ga:visits\n2024,12,6\n2025,01,3\n").table.axis(), None);
}

#[test]
fn unknown_columns_add_up_only_if_whole_or_money() {
    let table = first("Shop,Store ID,Widgets,Tips,Zeta,Users,Budget\na,17,3,$1.50,0.25,2,10\n").table;
    let rollups: Vec<_> = table.metrics.iter().map(|metric| (metric.name.as_str(), metric.rollup)).collect();
    assert_eq!(
        rollups,
        [
            ("Widgets", Rollup::Sum),
            ("Tips", Rollup::Sum),
            ("Zeta", Rollup::Rate),
            ("Users", Rollup::Distinct),
            ("Budget", Rollup::Rate)
        ]
    );
}

#[test]
fn first_days_of_months_are_months() {
    assert_eq!(csv(&first("Month,Views\n2025-01-01,1\n2025-03-01,2\n").table), "Month,Views\n2025-01,1\n2025-03,2\n");
}

#[test]
fn what_cannot_be_settled_is_asked() {
    for (text, ambiguity, cell) in [
        ("Date,Views\n03/04/2025,1\n", Ambiguity::DateOrder, "`03/04/2025` (line 2"),
        ("Date,Views\n25/03/01,1\n25/03/02,1\n25/03/04,1\n", Ambiguity::DateOrder, "year first"),
        ("Shop;Weight\r\n\r\na;1,250\r\n", Ambiguity::DecimalMark, "`1,250` (line 3"),
    ] {
        let error = read(text).unwrap_err();
        assert_eq!(error.kind, Kind::Ambiguous(ambiguity));
        assert!(error.cause.contains(cell), "{error}");
    }
}

#[test]
fn bad_files_name_their_fault() {
    for (text, cause) in [
        ("", "empty"),
        ("Dear Sam\nhere is the report\n", "no table"),
        ("a,Views\nx,1\ny,2,3\n", "line 3 has 3 cells"),
        ("a,Views\nx,1\ny,2\nz,3o\n", "`3o` (line 4"),
        ("a,Views\nx,1\n\"y,2\n", "line 3 opens a quote"),
        ("a,b,Views\nx,x,1\ny,y,2\nz,z", "cut off"),
        (r#"{"metricHeaders": [{"name": "a"}], "rows": ["#, "cut off"),
        (r#"{"error": {"code": 403, "message": "No access"}}"#, "No access"),
        (&"[".repeat(100_000), "cut off"),
    ] {
        let error = read(text).unwrap_err();
        assert!(error.cause.contains(cause) && error.exit_status() == 2, "{text:.40}: {error}");
    }
}

const SEEDS: [&str; 5] = [
    CLEAN,
    "# ---\n# 20250301-20250304\n\nNth day;Users;Rate\n0000;\"1.200\";5,5 %\n0002;3;--\n;1.203;4 %\n\nTitle\nA;B\nx;00:01:02\n",
    r#"{"dimensionHeaders":[{"name":"date"}],"metricHeaders":[{"name":"sessions"}],"rows":[{"dimensionValues":[{"value":"20250301"}],"metricValues":[{"value":"1"}]}],"rowCount":2}"#,
    r#"{"reports":[{"columnHeader":{"dimensions":["ga:date"],"metricHeader":{"metricHeaderEntries":[{"name":"ga:x"}]}},"data":{"rows":[{"dimensions":["20250301"],"metrics":[{"values":["1"]}]}]}}]}"#,
    "<feed xmlns='http://www.w3.org/2005/Atom' xmlns:d='http://schemas.google.com/analytics/2009'><entry><d:dimension name='ga:date' value='20250301'/><d:metric name='ga:visits' value='1'/></entry></feed>",
];

fn odd_cell() -> impl Strategy<Value = String> {
    let piece = "T|Z|of|th|May|mar|Tue|pm|W|年|€|é|%|e|[0-9]{1,2}|[0-9]{1,2}|20[0-9]{2}";
    prop::string::string_regex(&format!("(({piece})(, | |[-/.:|+(])?){{1,6}}")).unwrap()
}

proptest! {
    #![proptest_config(testing::seeded(1500))]

    /// Cells made of the pieces that dates, times and amounts are made of, in any order.
    #[test]
    fn no_cell_is_too_odd_to_read(
        heading in prop::sample::select(&["Date", "Month", "Week", "Nth day", "Time", "Cost", "Name"][..]),
        cells in prop::collection::vec(odd_cell(), 1..3),
    ) {
        let rows: String = cells.iter().map(|cell| format!("\"{cell}\",1\n")).collect();
        let outcome = read(format!("{heading},Views\n{rows}"));
        prop_assert!(outcome.err().is_none_or(|error| matches!(error.kind, Kind::Input | Kind::Ambiguous(_))));
    }

    /// A short fuzz run: real files with a few stretches replaced.
    #[test]
    fn a_damaged_file_is_a_whole_table_or_an_input_error(
        seed in prop::sample::select(&SEEDS[..]),
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..9_usize, "[\",;\t\r\n#{}<>:/%.0-9aé-]{0,4}"), 1..4),
    ) {
        let mut bytes = seed.as_bytes().to_vec();
        for (at, length, with) in edits {
            let at = at.index(bytes.len());
            bytes.splice(at..(at + length).min(bytes.len()), with.bytes());
        }
        match read(bytes) {
            Ok(sheets) => for Sheet { table, .. } in sheets {
                let mut lengths = table.dimensions.iter().map(|c| c.codes.len()).chain(table.metrics.iter().map(|c| c.values.len()));
                prop_assert!(lengths.all(|length| length == table.rows()));
            },
            Err(error) => prop_assert_eq!(error.exit_status(), 2),
        }
    }
}
