//! GA4's raw events, counted as GA4 counts them.

use serde_json::{Value, json};

use crate::support::{
    Gander,
    events::{A_DAY, event, lines, shop},
};

fn order(user: &str, seconds: i64, id: &str, amount: f64) -> Value {
    let items = json!([{"item_name": "Rye", "item_brand": "Mill", "price": amount / 2.0, "quantity": 2}]);
    event(
        user,
        seconds,
        "purchase",
        json!({"ecommerce": {"transaction_id": id, "purchase_revenue": amount}, "items": items}),
    )
}

fn ask(gander: &Gander, query: &str) -> String {
    gander.rows(&format!("query shop {query} --range 2025-03 --no-backfill"))
}

#[test]
fn an_order_counts_once_for_its_user_whichever_file_comes_first() {
    let early = [order("ann", 0, "A", 10.0), order("bob", 0, "A", 20.0), order("bob", 1, "(not set)", 4.0)];
    let late =
        [order("ann", A_DAY, "A", 10.0), order("bob", A_DAY, "(not set)", 4.0), order("bob", A_DAY + 1, "", 0.0)];
    for files in [[&early[..], &late], [&late, &early]] {
        let figures =
            ask(&shop("", &files), "-d date -m transactions,totalRevenue,itemsPurchased,keyEvents,eventCount");
        assert_eq!(figures, "2025-03-03,3,34,6,3,3 2025-03-04,2,4,4,2,3");
    }
}

#[test]
fn refunds_come_off_subscriptions_count_and_foreign_money_leaves_the_average_alone() {
    let returned = json!({"ecommerce": {"refund_value": 5}, "items": [{"item_name": "Rye", "item_refund": 5}]});
    let events = [
        order("ann", 0, "A", 30.0),
        event("ann", 1, "refund", returned),
        event("bob", 0, "app_store_subscription_renew", json!({"event_value_in_usd": 9, "$value": 9_000_000})),
        event("cat", 0, "purchase", json!({"$value": 700, "$currency": "JPY"})),
    ];
    let metrics =
        "transactions,ecommercePurchases,grossPurchaseRevenue,refundAmount,totalRevenue,averagePurchaseRevenue";
    assert_eq!(ask(&shop("", &[&events]), &format!("-m {metrics},itemRevenue")), "3,2,39,5,34,17,25");
}

#[test]
fn items_have_their_own_rows_and_no_part_in_an_events_figures() {
    let shelf = json!({"items": [{"item_name": "Rye"}, {"item_name": "Bun", "item_category": "Small"}]});
    let cart = json!({"items": [{"item_name": "Bun", "quantity": "3"}]});
    let events = [
        event("ann", 0, "view_item", shelf.clone()),
        event("bob", 0, "view_item", shelf),
        event("bob", 1, "add_to_cart", cart),
        order("ann", 2, "A", 8.0),
    ];
    let gander = shop("", &[&events]);
    assert_eq!(
        ask(&gander, "-d itemName -m itemsViewed,itemsAddedToCart,itemRevenue,totalUsers"),
        "Bun,2,3,0,2 Rye,2,0,8,2"
    );
    assert_eq!(ask(&gander, "-m itemsViewed -f itemCategory==Small"), "2");
    assert_eq!(ask(&gander, "-d eventName -m eventCount,itemsViewed -f eventName==view_item"), "view_item,2,4");
    assert_eq!(ask(&gander, "-m eventCount --segment itemBrand==Mill"), "2");
    gander.says("query shop -d itemName -m totalRevenue --range 2025-03", 2, &["whole events", "itemRevenue"]);
}

#[test]
fn a_batch_orders_the_events_of_one_moment_and_tells_them_apart() {
    let view = |page: &str, batch: u8, index: u8| {
        let more =
            json!({"$page_location": page, "batch_page_id": 7, "batch_ordering_id": batch, "batch_event_index": index});
        event("ann", 0, "page_view", more)
    };
    let gander = shop("", &[&[view("/c", 2, 1), view("/b", 1, 2)], &[view("/a", 1, 1), view("/b", 1, 2)]]);
    assert_eq!(ask(&gander, "-d pagePath,nextPagePath -m pageviews"), "/a,/b,1 /b,/c,1 /c,(exit),1");
}

#[test]
fn ad_clicks_are_paid_and_an_ignored_referrer_is_no_source() {
    let from = |user, seconds, page: &str, referrer: &str, ignored: &str| {
        let page = format!("https://shop.example{page}");
        event(
            user,
            seconds,
            "page_view",
            json!({"$page_location": page, "$page_referrer": referrer, "$ignore_referrer": ignored}),
        )
    };
    let events = [
        from("ann", 0, "/?gbraid=1", "https://www.google.com/", ""),
        from("bob", 0, "/?x=1&wbraid=2", "", ""),
        from("cat", 0, "/paid", "https://bank.example/", "true"),
        from("dan", 0, "/?wbraid=", "https://m.youtube.com/", "false"),
    ];
    assert_eq!(ask(&shop("", &[&events]), "-d channel -m sessions"), "Paid Search,2 Direct,1 Organic Video,1");
}

#[test]
fn a_session_that_passes_midnight_is_one_and_makes_its_user_new_once() {
    let cookie = |tail: &str| json!({"$ga_session_id": format!("s1741046000$o1${tail}")});
    let events = [event("ann", 43_000, "first_visit", cookie("t1")), event("ann", 43_400, "page_view", cookie("t2"))];
    let gander = shop("", &[&events[1..], &events[..1]]);
    assert_eq!(ask(&gander, "-d date -m sessions,newUsers,engagedSessions"), "2025-03-03,1,1,1 2025-03-04,1,0,1");
    assert_eq!(ask(&gander, "-m sessions,sessionDuration"), "1,400");
}

#[test]
fn a_day_between_files_is_missing_and_one_within_a_file_is_zero() {
    let on = |day: i64| event("ann", day * A_DAY, "page_view", json!({"$ga_session_id": day}));
    let gander = shop("", &[&[on(0), on(2)], &[on(4), on(6)]]);
    let run =
        gander.says("query shop -d date -m sessions --range 2025-03-03..2025-03-07", 0, &["no data for 2025-03-06;"]);
    assert_eq!(run.out, "date,sessions\n2025-03-03,1\n2025-03-04,0\n2025-03-05,1\n2025-03-06,\n2025-03-07,1\n");
    gander.says("query shop -d isoYearIsoWeek -m sessions --range 2025-03-03..2025-03-09", 0, &["(6 of 7 days)"]);
    let compared = gander.rows("query shop -d date -m sessions --range 2025-03-07..2025-03-08 --compare previous");
    assert_eq!(compared, "2025-03-07,1,1,0 2025-03-08,0,,");
    assert!(!gander.rows("query shop -m sessions --range 2025-03-06").contains('0'));
    gander.says("explain shop --range 2025-03-06..2025-03-08", 2, &["no data for 2025-03-06;", "pass for a change"]);

    gander.write("settings.toml", "timezone = 'Europe/Lisbon'");
    gander.ok("settings shop --apply settings.toml");
    assert_eq!(gander.ok("query shop -d date -m sessions --range 2025-03-03..2025-03-07"), run.out);
    gander.write("thursday.jsonl", lines(&[on(10)]));
    gander.ok("import thursday.jsonl --into shop");
    let thursdays =
        gander.rows("query shop -d isoYearIsoWeek,dayOfWeekName -m sessions --range 2025-03-03..2025-03-13");
    assert!(thursdays.contains("2025-W10,Thursday, ") && thursdays.contains("2025-W11,Thursday,1"), "{thursdays}");
}

#[test]
fn a_later_copy_corrects_an_amount() {
    let refund = |amount: u8| [event("ann", 0, "refund", json!({"ecommerce": {"refund_value": amount}}))];
    assert_eq!(ask(&shop("", &[&refund(10), &refund(11)]), "-m eventCount,refundAmount"), "1,11");
}

#[test]
fn key_events_are_counted_by_name_and_by_session() {
    let plain = |user, seconds, name| event(user, seconds, name, json!({}));
    let events = [
        plain("ann", 0, "sign_up"),
        plain("ann", 1, "sign_up"),
        order("bob", 0, "A", 1.0),
        plain("cat", 0, "scroll"),
        plain("dan", 0, "scroll"),
    ];
    let metrics =
        "keyEvents,keyEvents:sign_up,keyEvents:purchase,sessionKeyEventRate,sessionKeyEventRate:sign_up,bounces";
    assert_eq!(ask(&shop("key_events = ['sign_up']", &[&events]), &format!("-m {metrics}")), "3,2,1,0.5,0.25,2");
}

#[test]
fn users_can_be_counted_by_their_own_id() {
    let signed_in = json!({"user_id": "ann"});
    let events = [
        event("phone", 0, "page_view", json!({})),
        event("phone", 9, "login", signed_in.clone()),
        event("laptop", 0, "login", signed_in),
        event("kiosk", 0, "page_view", json!({})),
    ];
    let gander = shop("", &[&events]);
    assert_eq!(ask(&gander, "-d date -m totalUsers,sessions"), "2025-03-03,3,3");
    gander.write("settings.toml", "count_users_by = 'user_id'");
    gander.ok("settings shop --apply settings.toml");
    assert_eq!(ask(&gander, "-d date -m totalUsers,sessions"), "2025-03-03,2,3");
}

#[test]
fn a_log_has_items_in_either_kind_of_ecommerce() {
    let gander = shop("", &[]);
    let hits = [
        "t=pageview&dp=/rye&pa=detail&pr1nm=Rye&pr2nm=Bun",
        "t=transaction&ti=1&tr=7",
        "t=item&ti=1&in=Rye&ip=3&iq=2",
        "t=pageview&dp=/thanks&pa=purchase&ti=2&tr=2&pr1nm=Bun&pr1pr=1.5",
    ];
    gander.write("hits.log", hits.map(|hit| format!("2025-03-03T10:00:00Z v=1&cid=ann&{hit}\n")).concat());
    gander.ok("import hits.log --into shop");
    assert_eq!(ask(&gander, "-d itemName -m itemRevenue,itemsViewed,itemsPurchased"), "Rye,6,1,2 Bun,1.5,1,1");
    assert_eq!(ask(&gander, "-m transactions,totalRevenue,pageviews"), "2,9,2");
    gander.write("hits.log", "2025-03-03T10:05:00Z v=1&cid=ann&t=pageview&dp=/back&pa=refund&ti=2&tr=-2\n");
    gander.ok("import hits.log --into shop");
    assert_eq!(ask(&gander, "-m totalRevenue"), "7");
}

#[test]
fn the_demo_sells_products() {
    let run = Gander::demo()
        .rows("query acme.example -d itemName -m itemsViewed,itemsAddedToCart,itemsPurchased --range 90d");
    let steps = |row: &str| row.rsplit(',').take(3).map(|cell| cell.parse().unwrap()).collect::<Vec<u32>>();
    let rows: Vec<&str> = run.split(' ').filter(|part| part.contains(',')).collect();
    assert!(rows.len() == 4 && rows.iter().all(|row| steps(row)[0] > 0 && steps(row).is_sorted()), "{run}");
}
