//! The same events in every kind of file that `import` reads, and files of other kinds.

use std::{fs::File, sync::Arc};

use parquet::{
    basic::Compression,
    column::writer::ColumnWriter,
    file::{
        properties::{WriterProperties, WriterVersion},
        writer::SerializedFileWriter,
    },
    schema::parser::parse_message_type,
};
use serde_json::json;

use crate::support::{
    Gander,
    events::{event, lines},
};

const QUERIES: [(&str, &str); 3] = [
    ("-m eventCount,sessions,totalUsers,totalRevenue", "2,1,1,7.5"),
    ("-d date,country,streamId,pagePath -m pageviews", "2025-03-03,Perú,42,/rye,1"),
    ("-d itemName -m itemRevenue", "Rye,6 Bun,1.5"),
];

fn json_lines() -> String {
    let rye = "https://shop.example/rye";
    let items = json!([{"item_name": "Rye", "item_revenue": 6}, {"item_name": "Bun", "item_revenue": 1.5}]);
    let bought =
        json!({"stream_id": "42", "ecommerce": {"purchase_revenue": 7.5}, "items": items, "$page_location": null});
    let viewed = json!({"stream_id": "42", "geo": {"country": "Perú"}, "$page_location": rye});
    lines(&[event("ann", 0, "page_view", viewed), event("ann", 5, "purchase", bought)])
}

#[track_caller]
fn imports_rightly(gander: &Gander, files: &str) {
    gander.says(&format!("import {files} --into shop"), 0, &["Stored 2 new events"]);
    for (query, expected) in QUERIES {
        assert_eq!(gander.rows(&format!("--source local query shop {query} --range 2025-03-03")), expected, "{query}");
    }
    gander.write("same.jsonl", json_lines());
    gander.says("import same.jsonl --into shop", 0, &["Stored 0 new events"]);
}

/// One column's values, with `/` between them, and its levels.
type Leaf = (&'static str, &'static [i16], &'static [i16]);

/// `list` declares a list of records with these fields.
fn write_parquet(gander: &Gander, list: fn(&str, &str) -> String, compression: Compression, version: WriterVersion) {
    let parameter = "optional binary key (STRING); optional group value { optional binary string_value (STRING); optional int64 int_value; }";
    let schema = format!(
        "message export {{ required int32 event_date (DATE); required int64 event_timestamp (TIMESTAMP(MILLIS,true));
         required binary event_name (STRING); required binary user_pseudo_id; optional int64 user_id; required int64 stream_id;
         optional group geo {{ optional binary country (STRING); }}
         optional group ecommerce {{ optional int64 purchase_revenue (DECIMAL(18,2)); }} {} {} }}",
        list("event_params", parameter),
        list("items", "optional binary item_name (STRING); optional double item_revenue;"),
    );
    let leaves: [Leaf; 13] = [
        ("20150/20150", &[], &[]),
        ("1741003200000/1741003205000", &[], &[]),
        ("page_view/purchase", &[], &[]),
        ("ann/ann", &[], &[]),
        ("", &[0, 0], &[]),
        ("42/42", &[], &[]),
        ("Perú", &[2, 0], &[]),
        ("750", &[1, 2], &[]),
        ("ga_session_id/page_location/ga_session_id", &[2, 2, 2], &[0, 1, 0]),
        ("https:||shop.example|rye", &[2, 3, 2], &[0, 1, 0]),
        ("1/1", &[3, 2, 3], &[0, 1, 0]),
        ("Rye/Bun", &[0, 2, 2], &[0, 0, 1]),
        ("6/1.5", &[0, 2, 2], &[0, 0, 1]),
    ];
    let properties = WriterProperties::builder().set_compression(compression).set_writer_version(version).build();
    let (file, schema) = (File::create(gander.path("events")).unwrap(), parse_message_type(&schema).unwrap());
    let mut writer = SerializedFileWriter::new(file, Arc::new(schema), Arc::new(properties)).unwrap();
    let mut group = writer.next_row_group().unwrap();
    for (values, definition, repetition) in leaves {
        fn parsed<T: std::str::FromStr>(values: &str) -> Vec<T> {
            values.split('/').filter_map(|value| value.parse().ok()).collect()
        }
        let [definition, repetition] =
            [definition, repetition].map(|levels| Some(levels).filter(|levels| !levels.is_empty()));
        let mut column = group.next_column().unwrap().unwrap();
        match column.untyped() {
            ColumnWriter::Int32ColumnWriter(own) => own.write_batch(&parsed(values), definition, repetition),
            ColumnWriter::Int64ColumnWriter(own) => own.write_batch(&parsed(values), definition, repetition),
            ColumnWriter::DoubleColumnWriter(own) => own.write_batch(&parsed(values), definition, repetition),
            ColumnWriter::ByteArrayColumnWriter(own) => {
                let texts: Vec<_> = values.split('/').map(|text| text.replace('|', "/").into_bytes().into()).collect();
                own.write_batch(&texts, definition, repetition)
            }
            _ => unreachable!(),
        }
        .unwrap();
        column.close().unwrap();
    }
    group.close().unwrap();
    writer.close().unwrap();
}

fn bare_list(name: &str, fields: &str) -> String {
    format!("repeated group {name} {{ {fields} }}")
}

fn wrapped_list(name: &str, fields: &str) -> String {
    format!("required group {name} (LIST) {{ repeated group list {{ required group element {{ {fields} }} }} }}")
}

#[test]
fn parquet_is_read_in_any_compression_and_with_odd_types() {
    for (list, compression, version) in [
        (bare_list as fn(&str, &str) -> String, Compression::UNCOMPRESSED, WriterVersion::PARQUET_1_0),
        (wrapped_list, Compression::SNAPPY, WriterVersion::PARQUET_2_0),
        (bare_list, Compression::GZIP(Default::default()), WriterVersion::PARQUET_2_0),
        (wrapped_list, Compression::ZSTD(Default::default()), WriterVersion::PARQUET_1_0),
        (wrapped_list, Compression::LZ4_RAW, WriterVersion::PARQUET_1_0),
        (wrapped_list, Compression::BROTLI(Default::default()), WriterVersion::PARQUET_1_0),
    ] {
        let gander = Gander::new();
        write_parquet(&gander, list, compression, version);
        imports_rightly(&gander, "events");
    }
}

#[test]
fn parquet_comes_through_a_pipe_and_a_cut_one_stores_nothing() {
    let gander = Gander::new();
    write_parquet(&gander, wrapped_list, Compression::SNAPPY, WriterVersion::PARQUET_1_0);
    let whole = std::fs::read(gander.path("events")).unwrap();
    gander.write("cut", &whole[..whole.len() - 20]);
    gander.says("import events cut --into shop", 2, &["cut", "Nothing was stored"]);
    assert_eq!(gander.rows("--source local ls ~all"), "");
    let piped =
        gander.command("import - --into shop").stdin(File::open(gander.path("events")).unwrap()).output().unwrap();
    assert!(String::from_utf8_lossy(&piped.stderr).contains("Stored 2 new events"), "{piped:?}");
}

#[test]
fn a_flat_csv_is_read_however_its_lists_were_flattened() {
    let by_item = "Events of the shop\r\n\r\n\
        Event_Timestamp;event_name;user_pseudo_id;stream_id;geo_country;ga_session_id;page_location;purchase_revenue;item_name;item_revenue\r\n\
        2025-03-03 12:00:00 UTC;page_view;ann;42;Perú;1;https://shop.example/rye;NULL;;\r\n\
        ;;;;;;;;;\r\n\
        2025-03-03 12:00:05.000000 UTC;purchase;ann;42;;1;;7,5;Rye;6\r\n\
        2025-03-03 12:00:05.000000 UTC;purchase;ann;42;;1;;7,5;Bun;1,5\r\n";
    let as_the_console_shows_it = "\
        event_date,event_timestamp,event_name,event_params.key,event_params.value.string_value,event_params.value.int_value,\
        user_pseudo_id,stream_id,geo.country,ecommerce.purchase_revenue,items.item_name,items.item_revenue\n\
        20250303,1741003200000000,page_view,ga_session_id,,1,ann,42,Perú,,,\n\
        ,,,page_location,https://shop.example/rye,,,,,,,\n\
        20250303,1741003205000000,purchase,ga_session_id,,1,ann,42,,7.5,Rye,6\n\
        ,,,,,,,,,,Bun,1.5\n";
    let cross_joined =
        as_the_console_shows_it.replace(",,,,,,,,,,Bun", ",,,tax,,1,,,,,Rye,6\n,,,ga_session_id,,1,,,,,Bun");
    let in_windows_1252 = by_item.chars().map(|c| c as u8).collect();
    for content in [by_item.into(), as_the_console_shows_it.into(), cross_joined.into(), in_windows_1252] {
        let gander = Gander::new();
        gander.write("flat.csv", Vec::<u8>::as_slice(&content));
        imports_rightly(&gander, "flat.csv");
    }
    let gander = Gander::new();
    gander.write("excel.csv", "event_name,event_timestamp\nscroll,1741003200000000\nscroll,1.741E+15\nscroll\n");
    gander.says(
        "import excel.csv --into shop",
        2,
        &["line 3: event_timestamp has lost its digits", "line 4: it has 1 cell"],
    );
}

#[test]
fn unnested_events_of_one_moment_stay_apart() {
    let gander = Gander::new();
    let view = |page: &str| {
        let row = |pair: &str| format!("1741003200000000,page_view,ann,{pair}\n");
        row("ga_session_id,1") + &row(&format!("page_location,https://shop.example{page}"))
    };
    let header = "event_timestamp,event_name,user_pseudo_id,event_params.key,event_params.value.string_value\n";
    gander.write("flat.csv", [header, &view("/bun"), &view("/rye")].concat());
    gander.ok("import flat.csv --into shop");
    assert_eq!(gander.rows("--source local query shop -m views -d page --range 2025-03"), "/bun,1 /rye,1");
}

#[test]
fn an_amount_that_cannot_be_read_is_not_taken_for_none() {
    let gander = Gander::new();
    gander.write("orders.csv", "event_name,event_timestamp,purchase_revenue\npurchase,1741003200000000,$12.50\n");
    gander.says("import orders.csv --into shop", 2, &["line 2: ecommerce.purchase_revenue is `$12.50`"]);
    gander.write("orders.tsv", "event_name\tevent_timestamp\tpurchase_revenue\npurchase\t1741003200000000\t1,299\n");
    gander.says("import orders.tsv --into shop", 2, &["is `1,299`"]);
}

#[test]
fn rows_of_one_moment_on_two_pages_are_two_events() {
    let gander = Gander::new();
    let rows = ["/a,Rye", "/a,Bun", "/b,Rye"].map(|rest| format!("view_item,1741003200000000,{rest}\n"));
    gander.write("views.csv", format!("event_name,event_timestamp,page_location,item_name\n{}", rows.concat()));
    gander.says("import views.csv --into shop", 0, &["Stored 2 new events"]);
}

#[test]
fn a_folder_is_read_whole_and_what_else_it_has_is_named() {
    let gander = Gander::new();
    let events = json_lines();
    let (first, second) = events.split_once('\n').unwrap();
    for (name, content) in
        [("a.json", first), ("later/b.json", second), ("notes.txt", "Sent with v=1"), (".DS_Store", "x")]
    {
        gander.write(&format!("export/{name}"), content);
    }
    gander.write("export/schema.json", r#"[{"name": "event_timestamp"}, {"name": "event_name"}]"#);
    imports_rightly(&gander, "export");
    let run = gander.says("import export --into shop", 0, &["notes.txt is text that has neither", "left out"]);
    assert!(!run.err.contains("DS_Store"));
}

#[test]
fn a_file_of_another_kind_gets_one_message() {
    let gander = Gander::new();
    for (content, kind) in [
        ("date,sessions\n2025-03-01,4\n".repeat(40), "text that has neither hits nor the columns"),
        ("PK\x03\x04\0\0".into(), "a zip archive or a workbook"),
        ("{\"rows\": []}\n".repeat(40), "JSON that has no event_timestamp"),
    ] {
        gander.write("other", content);
        let run = gander.says("import other --into shop", 2, &[&format!("other is {kind}"), "gander open"]);
        assert!(run.err.lines().count() <= 2, "{}", run.err);
    }
}
