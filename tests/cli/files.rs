//! Files as a source, and as output.

use std::{
    io::{BufRead, BufReader},
    process::Stdio,
};

use crate::support::{Gander, google::report};

const TABLE: &str = "Date,Page,Views,Users,Bounce rate\n2025-01-31,007,3,2,0.5\n2025-02-02,007,4,2,0.25\n2025-02-02,'=1+1,1,1,1\n2025-02-02,\" a \",1,1,0\n";

fn with_table() -> Gander {
    let gander = Gander::new();
    gander.write("in.csv", TABLE);
    gander
}

#[test]
fn what_gander_writes_it_reads_again() {
    let gander = with_table();
    let whole = gander.ok("open in.csv");
    assert!(whole.contains("2025-02-01,007,0,0,\n") && whole.contains("'=1+1") && whole.contains("\" a \""), "{whole}");
    for name in ["out.csv --bom", "out.tsv", "out.json", "out.jsonl", "out.xlsx", "out.parquet"] {
        gander.ok(&format!("open in.csv -o {name}"));
        assert_eq!(gander.ok(&format!("open {}", name.trim_end_matches(" --bom"))), whole, "{name}");
    }
}

#[test]
fn a_missing_folder_is_called_that() {
    with_table().says("open in.csv -o nowhere/out.csv", 1, &["out.csv: there is no such folder"]);
}

#[test]
fn regrouping_labels_sums_of_users_and_leaves_out_rates() {
    let gander = with_table();
    let run = gander.says("open in.csv -d yearMonth -f page==007", 0, &["Left out", "Bounce rate"]);
    assert_eq!(run.out, "yearMonth,Views,Users\n2025-01,3,2\n2025-02,4,2\n");
    gander.says("open in.csv -d page -m users", 0, &["sum of rows"]);
    assert_eq!(gander.rows("open in.csv -m 'Bounce rate' --adds-up 'bounce rate'"), "1.75");
}

#[test]
fn a_saved_page_of_a_longer_report_is_not_filled() {
    let gander = Gander::new();
    let ask = serde_json::json!({"dimensions": [{"name": "date"}], "metrics": [{"name": "sessions"}]});
    let mut reply = report(&ask, "20250303,1 20250301,2");
    gander.write("whole.json", reply.to_string());
    assert_eq!(gander.rows("open whole.json"), "2025-03-01,2 2025-03-02,0 2025-03-03,1");
    reply["rowCount"] = 3.into();
    gander.write("page.json", reply.to_string());
    assert_eq!(
        gander.says("open page.json", 0, &["Only 2 of 3 rows"]).out,
        "date,sessions\n2025-03-01,2\n2025-03-03,1\n"
    );
}

#[test]
fn it_reads_a_pipe_and_stops_quietly_at_a_closed_one() {
    let gander = Gander::new();
    gander.write("long.csv", "Date,Views\n1995-01-02,1\n2025-01-01,1\n");
    let input = std::fs::File::open(gander.path("long.csv")).unwrap();
    let mut child =
        gander.command("open -").stdin(input).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "Date,Views");
    let done = child.wait_with_output().unwrap();
    assert_eq!((done.status.code(), done.stderr), (Some(0), Vec::new()));
}
