//! A mock of Google on loopback: two accounts, three properties, and whatever reports a test sets up.

use serde_json::{Value, json};
use wiremock::{
    Mock, MockServer, Request, Respond, ResponseTemplate,
    matchers::{path_regex, query_param},
};

use crate::support::Gander;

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

impl Google {
    pub fn start() -> (Self, Gander) {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let google = Self { server: runtime.block_on(MockServer::builder().start()), runtime };
        let account = |id: u8, name: &str, properties: &[(u8, &str)]| {
            let properties: Vec<_> = properties
                .iter()
                .map(|(id, name)| json!({"property": format!("properties/{id}"), "displayName": name}))
                .collect();
            json!([{"account": format!("accounts/{id}"), "displayName": name, "propertySummaries": properties}])
        };
        let second_page = ok(json!({"accountSummaries": account(2, "Kiosk", &[(21, "kiosk.example")])}));
        google.mount(Mock::given(query_param("pageToken", "more")).respond_with(second_page));
        google.on("accountSummaries$", ok(json!({"accountSummaries": account(1, "Bakery", &[(11, "shop.example"), (12, "blog.example")]), "nextPageToken": "more"})));
        let property = |id: u8, name: &str, zone: &str, currency: &str| json!({"name": format!("properties/{id}"), "displayName": name, "timeZone": zone, "currencyCode": currency});
        let properties = [
            property(11, "shop.example", "Pacific/Kiritimati", "EUR"),
            property(12, "blog.example", "Pacific/Pago_Pago", "USD"),
            property(21, "kiosk.example", "UTC", "EUR"),
        ];
        properties.iter().for_each(|one| google.on(&format!("{}$", one["name"].as_str().unwrap()), ok(one.clone())));
        google.on("/properties$", ok(json!({"properties": properties[..2]})));
        google.on("dataStreams$", ok(json!({})));
        google.first("11/dataStreams$", 99, ok(json!({"dataStreams": [{"name": "properties/11/dataStreams/111", "displayName": "Web", "webStreamData": {"measurementId": "G-SHOP"}}]})));
        google
            .on("keyEvents$", ok(json!({"keyEvents": [{"name": "properties/11/keyEvents/5", "eventName": "order"}]})));
        let dimensions =
            "date dateHour yearMonth isoYearIsoWeek country itemName eventName source sessionSource sessionMedium \
                          sessionCampaignName customUser:tier pagePath landingPage cohortNthWeek"
                .split(' ')
                .map(|name| json!({"apiName": name}));
        let metrics = "sessions totalUsers activeUsers engagedSessions bounceRate screenPageViews keyEvents:order \
                       eventCount advertiserAdCost advertiserAdClicks advertiserAdCostPerClick active28DayUsers \
                       organicGoogleSearchClicks itemsViewed itemsAddedToCart itemsPurchased itemRevenue cohortActiveUsers"
            .split(' ')
            .map(|name| json!({"apiName": name}));
        let metrics = metrics.chain([
            json!({"apiName": "totalRevenue", "type": "TYPE_CURRENCY"}),
            json!({"apiName": "keyEvents:Bread sold"}),
        ]);
        google.on(
            "metadata$",
            ok(json!({"dimensions": dimensions.collect::<Value>(), "metrics": metrics.collect::<Value>()})),
        );

        let mut gander = Gander::new();
        gander.env.extend([("GANDER_ENDPOINT", google.server.uri()), ("GANDER_TOKEN", "fixed-token".into())]);
        (google, gander)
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
}
