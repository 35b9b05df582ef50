//! A mock of Google on loopback: two accounts, three properties, and whatever reports a test sets up.

use std::time::{Duration, Instant};

use serde_json::{Value, json};
use wiremock::{
    Mock, MockServer, Request, Respond, ResponseTemplate,
    matchers::{path_regex, query_param},
};

use super::Gander;

pub const REPORTS: &str = ":runReport$";

pub struct Google {
    server: MockServer,
    runtime: tokio::runtime::Runtime,
}

pub fn ok(body: Value) -> ResponseTemplate {
    ResponseTemplate::new(200).set_body_json(body)
}

pub fn refusal(status: u16, message: &str) -> ResponseTemplate {
    ResponseTemplate::new(status).set_body_json(json!({"error": {"code": status, "message": message}}))
}

pub fn body(request: &Request) -> Value {
    request.body_json().unwrap()
}

/// The reply to `ask` that has these rows, written as `a,b,1 c,d,2`.
pub fn report(ask: &Value, rows: &str) -> Value {
    let dimensions = ask["dimensions"].as_array().map_or(0, Vec::len);
    let row = |row: &str| {
        let cells: Vec<Value> = row.split(',').map(|cell| json!({"value": cell})).collect();
        json!({"dimensionValues": cells[..dimensions], "metricValues": cells[dimensions..]})
    };
    let rows: Vec<Value> = rows.split_whitespace().map(row).collect();
    json!({"dimensionHeaders": ask["dimensions"], "metricHeaders": ask["metrics"], "rowCount": rows.len(), "rows": rows})
}

/// The metric headers come twice, and a row has each once. Rows are `STEP[,VALUE],USERS,RATE,DROPPED,RATE`.
pub fn funnel_reply(dimensions: &[&str], rows: &str) -> Value {
    let names =
        |names: &[&str]| Value::from_iter(names.iter().map(|name| json!({"name": name, "type": "TYPE_INTEGER"})));
    let metrics = ["activeUsers", "funnelStepCompletionRate", "funnelStepAbandonments", "funnelStepAbandonmentRate"];
    let mut table = report(&json!({"dimensions": names(dimensions), "metrics": names(&metrics.repeat(2))}), rows);
    table.as_object_mut().unwrap().remove("rowCount");
    json!({"funnelTable": table, "propertyQuota": {"tokensPerHour": {"consumed": 9, "remaining": 80}}})
}

/// Views by referrer and page.
pub fn referred_views(ask: &Value) -> Value {
    let rows = match ask["dimensions"][0]["name"].as_str().unwrap() {
        "hostName" => "www.shop.example,999",
        "pagePath" => "/,110 /café,40",
        _ => {
            "https://shop.example/?ref=1,/café,30 https://shop.example/,/café,10 https://shop.example/,/,10 \
             https://search.example/,/café,5 https://shop.example/caf%C3%A9,/bag,10 ,/,90"
        }
    };
    report(ask, rows)
}

const DIMENSIONS: &str = "date dateHour yearMonth isoYearIsoWeek country itemName eventName source sessionSource \
                          sessionMedium sessionCampaignName customUser:tier pagePath landingPage cohortNthWeek";
const METRICS: &str = "sessions totalUsers activeUsers engagedSessions bounceRate screenPageViews keyEvents:order \
                       eventCount advertiserAdCost advertiserAdClicks advertiserAdCostPerClick active28DayUsers \
                       organicGoogleSearchClicks itemsViewed itemsAddedToCart itemsPurchased itemRevenue \
                       cohortActiveUsers";

impl Google {
    /// With a gander that has a token for it.
    pub fn start() -> (Self, Gander) {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let google = Self { server: runtime.block_on(MockServer::builder().start()), runtime };
        google.list_accounts();
        google.describe_properties();
        google.list_streams_and_key_events();
        google.list_fields();

        let mut gander = Gander::new();
        gander.env.insert("GANDER_ENDPOINT", google.server.uri());
        gander.env.insert("GANDER_TOKEN", "fixed-token".into());
        (google, gander)
    }

    /// One to a page.
    fn list_accounts(&self) {
        let property = |id: u8, name: &str| json!({"property": format!("properties/{id}"), "displayName": name});
        let account = |id: u8, name: &str, properties: &[Value]| json!({"account": format!("accounts/{id}"), "displayName": name, "propertySummaries": properties});
        let bakery = account(1, "Bakery", &[property(11, "shop.example"), property(12, "blog.example")]);
        let kiosk = account(2, "Kiosk", &[property(21, "kiosk.example")]);
        self.mount(
            Mock::given(query_param("pageToken", "more")).respond_with(ok(json!({"accountSummaries": [kiosk]}))),
        );
        self.on("accountSummaries$", ok(json!({"accountSummaries": [bakery], "nextPageToken": "more"})));
    }

    fn describe_properties(&self) {
        let property = |id: u8, name: &str, zone: &str, currency: &str| json!({"name": format!("properties/{id}"), "displayName": name, "timeZone": zone, "currencyCode": currency});
        let properties = [
            property(11, "shop.example", "Pacific/Kiritimati", "EUR"),
            property(12, "blog.example", "Pacific/Pago_Pago", "USD"),
            property(21, "kiosk.example", "UTC", "EUR"),
        ];
        for property in &properties {
            self.on(&format!("{}$", property["name"].as_str().unwrap()), ok(property.clone()));
        }
        self.on("/properties$", ok(json!({"properties": properties[..2]})));
    }

    /// Only property 11 has a stream.
    fn list_streams_and_key_events(&self) {
        let stream = json!({
            "name": "properties/11/dataStreams/111",
            "displayName": "Web",
            "webStreamData": {"measurementId": "G-SHOP"},
        });
        self.on("dataStreams$", ok(json!({})));
        self.first("11/dataStreams$", 99, ok(json!({"dataStreams": [stream]})));
        let key_event = json!({"name": "properties/11/keyEvents/5", "eventName": "order"});
        self.on("keyEvents$", ok(json!({"keyEvents": [key_event]})));
    }

    fn list_fields(&self) {
        let named = |names: &str| Vec::from_iter(names.split(' ').map(|name| json!({"apiName": name})));
        let mut metrics = named(METRICS);
        metrics.push(json!({"apiName": "totalRevenue", "type": "TYPE_CURRENCY"}));
        metrics.push(json!({"apiName": "keyEvents:Bread sold"}));
        self.on("metadata$", ok(json!({"dimensions": named(DIMENSIONS), "metrics": metrics})));
    }

    pub fn mount(&self, mock: Mock) {
        self.runtime.block_on(self.server.register(mock));
    }

    pub fn on(&self, path: &str, reply: impl Respond + 'static) {
        self.mount(Mock::given(path_regex(path)).respond_with(reply));
    }

    /// Answers the next `times` requests to `path`, ahead of any other mock.
    pub fn first(&self, path: &str, times: u64, reply: impl Respond + 'static) {
        self.mount(Mock::given(path_regex(path)).respond_with(reply).up_to_n_times(times).with_priority(1));
    }

    /// Answers every report with what `reply` makes of its body.
    pub fn reports(&self, reply: impl Fn(&Value) -> Value + Send + Sync + 'static) {
        self.on(REPORTS, move |request: &Request| ok(reply(&body(request))));
    }

    /// The requests so far whose path has `part`.
    pub fn requests(&self, part: &str) -> Vec<Request> {
        let all = self.runtime.block_on(self.server.received_requests()).unwrap();
        all.into_iter().filter(|request| request.url.path().contains(part)).collect()
    }

    /// The bodies of the reports that have been asked for so far.
    pub fn asks(&self) -> Vec<Value> {
        self.requests("runReport").iter().map(body).collect()
    }

    /// Waits until a request has come whose path has `part`.
    #[track_caller]
    pub fn wait_for(&self, part: &str) {
        let deadline = Instant::now() + Duration::from_secs(60);
        while self.requests(part).is_empty() {
            assert!(Instant::now() < deadline, "nothing came to {part}");
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}
