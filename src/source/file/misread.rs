//! Layouts and headings that are easily taken for something else.

use super::tests::{first, read};
use crate::{
    model::{Notice, Rollup},
    testing::csv,
};

fn metrics(text: &str) -> Vec<(String, Rollup)> {
    first(text).table.metrics.into_iter().map(|metric| (metric.name, metric.rollup)).collect()
}

#[test]
fn a_stretch_of_days_or_a_day_with_no_year_is_text() {
    for labels in [
        ["Aug 3 - Aug 16", "Aug 17 - Aug 30"],
        ["Aug 3-Aug 16", "Aug 17-Aug 30"],
        ["Aug 3-16", "Aug 17-30"],
        ["3-16 Aug", "17-30 Aug"],
        ["3 – 16 Aug", "17 – 30 Aug"],
        ["Aug 3-9, 2025", "Aug 10-16, 2025"],
        ["Aug 11", "Aug 12"],
    ] {
        let table = first(&format!("Date;Views\n{};1\n{};2\n", labels[0], labels[1])).table;
        assert_eq!((table.axis(), table.dimensions[0].get(1)), (None, labels[1]));
    }
}

#[test]
fn short_years_and_weekdays_are_still_dates() {
    for (cell, day) in [("4-Aug-25", "2025-08-04"), ("mar. 4 mars 2025", "2025-03-04"), ("Mon 4 Aug 25", "2025-08-04")]
    {
        assert_eq!(first(&format!("Date;Views\n{cell};1\n")).table.dimensions[0].get(0), day);
    }
    let months = first("Month,Views\nDec-24,1\nJan-25,2\n").table;
    assert_eq!(csv(&months), "Month,Views\n2024-12,1\n2025-01,2\n");
}

#[test]
fn a_table_with_no_rows_is_a_table() {
    let sheets =
        read("Age,Impressions,Clicks\n\nJob,Impressions,Clicks\nChef,9,1\n\nRegion,Impressions,Clicks\n").unwrap();
    assert_eq!(sheets.iter().map(|sheet| sheet.table.rows()).collect::<Vec<_>>(), [0, 1, 0]);
}

#[test]
fn a_header_of_several_rows_names_each_column_once() {
    for (saved, header) in [
        (
            ",tablet,,phone,\nTown,Users,Views,Users,Views\n",
            "Town,tablet | Users,tablet | Views,phone | Users,phone | Views",
        ),
        (",Reach,,Actions,\nTown,Users,Views,Clicks,Orders\n", "Town,Users,Views,Clicks,Orders"),
        ("Device,a,b,c,Totals\nTown,Views,Views,Views,Views\n", "Town,a | Views,b | Views,c | Views,Totals | Views"),
        (
            "Device,pc,pc,tv,tv\nAge,new,old,new,old\nTown,Views,Views,Views,Views\n",
            "Town,pc | new | Views,pc | old | Views,tv | new | Views,tv | old | Views",
        ),
    ] {
        assert_eq!(csv(&first(&format!("{saved}Ely,1,2,3,4\n")).table), format!("{header}\nEly,1,2,3,4\n"));
    }
    let words = "Name,Kind,Also\nviews,clicks,users\nyes,yes,no\n";
    assert_eq!(csv(&first(words).table), words);
}

#[test]
fn the_totals_of_a_breakdown_are_not_counted_again() {
    let parts = "Step,Device,Users\nCart,pc,50\nCart,tv,30\nPay,pc,9\nPay,tv,4\n";
    let before = "Step,Device,Users\nCart,Total,75\nCart,pc,50\nCart,tv,30\nPay,Total,13\nPay,pc,9\nPay,tv,4\n";
    let after = "Step,Device,Users\nCart,pc,50\nCart,tv,30\nCart,Total,75\nPay,pc,9\nPay,tv,4\nPay,Total,12\n";
    for saved in [before, after] {
        let table = first(saved).table;
        assert_eq!((csv(&table).as_str(), &table.notices[..]), (parts, &[][..]));
    }
    let by_device =
        first("Device,Step,Users\nTotal,Cart,75\nTotal,Pay,13\npc,Cart,50\npc,Pay,9\ntv,Cart,30\ntv,Pay,4\n").table;
    assert_eq!((by_device.rows(), by_device.has_totals()), (4, false));
    let top_rows = first(&before.replace("75", "200")).table;
    assert!(matches!(top_rows.notices[..], [Notice::Incomplete(_)]));
    let keywords = "Day,Keyword,Clicks\nMon,total,2\nMon,tents,9\nTue,total,1\nTue,tents,4\n";
    let brands = "Town,Brand,Orders\nEly,Total,5\nEly,Esso,4\nEly,Jet,3\nRye,Total,9\nRye,Esso,8\nRye,Jet,7\n";
    for data in [keywords, brands] {
        assert_eq!(csv(&first(data).table), data);
    }
}

#[test]
fn cells_written_as_formulas_are_their_text() {
    let table = first("=\"Ad\";=\"Ad ID\";=\"Cost\"\n=\"Tents\";=\"007\";=\"1250.500\"\n").table;
    assert_eq!(csv(&table), "Ad,Ad ID,Cost\nTents,007,1250.5\n");
}

#[test]
fn dates_in_a_heading_and_charges_make_no_rate() {
    let found = metrics("Page,3/1/25 - 3/31/25 Clicks,VAT,Shipping,Cost / click,Tax rate\n/,3,1.5,2.5,0.5,0.2\n");
    let rollups: Vec<_> = found.into_iter().map(|(_, rollup)| rollup).collect();
    assert_eq!(rollups, [Rollup::Sum, Rollup::Sum, Rollup::Sum, Rollup::Rate, Rollup::Rate]);
}

#[test]
fn ids_moments_and_ordinals_are_no_metrics() {
    let header = "Name,hit_timestamp,created_at,last_timestamp,Visit number,Rank,Number of visits";
    let found = metrics(&format!(
        "{header}\na,1754300000123456,1754300001,0,3,1,5\nb,1754300009123456,1754300002,1754300003,4,2,6\n"
    ));
    assert_eq!(found, [("Number of visits".to_owned(), Rollup::Distinct)]);
}

#[test]
fn lookalikes_are_one_label_and_lone_text_stays_as_written() {
    let table = first(
        "Town,Views\nMálaga,1\nMa\u{301}laga,2\nNew\u{a0}York,3\nNew York,4\n\u{200b}Ely,5\nEly,6\nLe\u{a0}Mans,7\n",
    )
    .table;
    let towns: Vec<_> = table.dimensions[0].labels.iter().collect();
    assert_eq!(towns, ["Málaga", "New York", "Ely", "Le\u{a0}Mans"]);
    let padded = first(r#"[{"Town": " Ely ", "Views": 1}, {"Town": "Ely", "Views": 2}]"#).table;
    assert_eq!(csv(&padded), "Town,Views\nEly,1\nEly,2\n");
}

#[test]
fn a_repeated_heading_takes_no_other_columns_name() {
    let table = first("Town,Views,Views 4,Views\nEly,1,2,3\n").table;
    assert_eq!(csv(&table), "Town,Views,Views 4,Views 4 4\nEly,1,2,3\n");
}

#[test]
fn one_columns_currency_is_not_put_on_anothers_money() {
    let currency = |row: &str| first(&format!("Shop,Cost,Revenue\n{row}\n")).table.currency;
    assert_eq!(currency("a,€5.00,€3.00").as_deref(), Some("EUR"));
    assert_eq!(currency("a,€5.00,£3.00"), None);
}

#[test]
fn a_null_does_not_make_numbers_of_strings() {
    let table = first(r#"[{"Shelf": "12", "Views": 1}, {"Shelf": null, "Views": 2}]"#).table;
    assert_eq!((table.dimensions.len(), table.metrics.len()), (1, 1));
}
