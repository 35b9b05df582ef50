//! Signing in, and where secrets go.

use std::{
    collections::HashMap,
    io::{BufRead, BufReader, Read, Write},
    net::TcpStream,
    process::Stdio,
};

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use ring::signature::{self, KeyPair};
use rustls::pki_types::{PrivatePkcs8KeyDer, pem::PemObject};
use serde_json::{Value, json};
use wiremock::ResponseTemplate;

use crate::support::{
    Gander,
    google::{Google, ok, refusal, report},
};

fn form(bytes: &[u8]) -> HashMap<String, String> {
    url::form_urlencoded::parse(bytes).into_owned().collect()
}

fn signed_out() -> (Google, Gander) {
    let (google, mut gander) = Google::start();
    gander.env.remove("GANDER_TOKEN");
    gander.write(
        "client.json",
        json!({"installed": {"client_id": "the-id", "client_secret": "client-hush"}}).to_string(),
    );
    google
        .on("/token$", ok(json!({"access_token": "access-hush", "refresh_token": "refresh-hush", "expires_in": 3600})));
    google.on("/revoke$", ok(json!({})));
    (google, gander)
}

/// Signs in, by the browser's redirect or by pasting its address. Gives the link's parameters and what was said.
fn log_in(gander: &Gander, flags: &str, paste: bool) -> (HashMap<String, String>, String) {
    let mut command = gander.command(&format!("auth login --client-secret client.json --no-browser {flags}"));
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut said = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    let link = form(said.find(|line| line.starts_with("http")).unwrap().split_once('?').unwrap().1.as_bytes());
    let visit = |query: String| {
        let (mut stream, mut page) =
            (TcpStream::connect(link["redirect_uri"].trim_start_matches("http://")).unwrap(), String::new());
        write!(stream, "GET /?{query} HTTP/1.1\r\nHost: loopback\r\n\r\n").unwrap();
        stream.read_to_string(&mut page).map(|_| page).unwrap()
    };
    assert!(visit("code=stray&state=another".into()).starts_with("HTTP/1.1 400"));
    let query = format!("code=4%2Fright&state={}", link["state"]);
    if paste {
        writeln!(child.stdin.as_mut().unwrap(), "{}/?{query}", link["redirect_uri"]).unwrap();
    } else {
        assert!(visit(query).starts_with("HTTP/1.1 200"));
    }
    let said: String = said.collect();
    assert!(child.wait().unwrap().success(), "{said}");
    (link, said)
}

#[test]
#[cfg(target_os = "linux")]
fn a_browser_sign_in_with_no_keyring_lasts_until_it_is_revoked() {
    use std::os::unix::fs::PermissionsExt;
    let (google, mut gander) = signed_out();
    gander.env.remove("GANDER_NO_KEYRING");
    gander.says("ls", 3, &["gander auth login"]);
    let (link, said) = log_in(&gander, "", false);
    let exchange = form(&google.requests("/token")[0].body);
    assert_eq!(exchange["code"], "4/right");
    assert_eq!(
        URL_SAFE_NO_PAD.encode(ring::digest::digest(&ring::digest::SHA256, exchange["code_verifier"].as_bytes())),
        link["code_challenge"]
    );
    assert!(said.contains("No keyring answered") && !said.contains("hush"), "{said}");
    let secret = std::fs::read_dir(gander.path("home/data/secrets")).unwrap().next().unwrap().unwrap();
    assert_eq!(secret.metadata().unwrap().permissions().mode() & 0o777, 0o600);

    google.first("accountSummaries", 1, refusal(401, "Expired"));
    gander.ok("ls");
    assert_eq!(google.requests("/token").len(), 3, "the exchange, a refresh, and one more after the 401");

    let own = gander.env.insert("GANDER_ENDPOINT", "http://127.0.0.1:1".into()).unwrap();
    gander.says("ls", 3, &["nobody is signed in"]);
    gander.env.insert("GANDER_ENDPOINT", own);
    gander.says("auth logout", 0, &["every OAuth client"]);
    assert_eq!(form(&google.requests("/revoke")[0].body)["token"], "refresh-hush");
    assert!(!secret.path().exists());
}

#[test]
fn several_sign_ins_are_kept_and_an_address_can_be_pasted() {
    let (google, gander) = signed_out();
    assert!(log_in(&gander, "--as agency", true).1.contains("GANDER_NO_KEYRING is set, so its secret is in a file"));
    log_in(&gander, "--as own", true);
    assert!(gander.ok("auth status").starts_with("Using the sign-in `own`"));
    gander.ok("auth use agency");
    assert!(gander.ok("auth status").starts_with("Using the sign-in `agency`"));
    google.first("/token", 1, ResponseTemplate::new(400).set_body_json(json!({"error": "invalid_grant"})));
    gander.says("ls --as own --refresh", 3, &["invalid_grant", "7 days"]);
}

#[test]
#[ignore = "writes to the real keyring; .ci/run provides one of its own"]
fn the_keyring_holds_the_secret_when_there_is_one() {
    let (_google, mut gander) = signed_out();
    gander.env.remove("GANDER_NO_KEYRING");
    gander.env.insert("DBUS_SESSION_BUS_ADDRESS", std::env::var("DBUS_SESSION_BUS_ADDRESS").unwrap_or_default());
    assert!(gander.run("doctor").out.contains("ok    keyring"));
    assert!(log_in(&gander, "", false).1.contains("system's keyring"));
    assert!(!gander.path("home/data/secrets").exists() && !gander.read("home/data/sign-ins.toml").contains("hush"));
    gander.ok("ls");
    let list = gander.read("home/data/sign-ins.toml");
    gander.ok("auth logout");
    gander.write("home/data/sign-ins.toml", list);
    gander.says("ls --refresh", 3, &["the keyring"]);
}

#[test]
fn a_service_account_signs_its_assertion_and_is_named_when_refused() {
    let (google, mut gander) = signed_out();
    let pem = include_str!("../fixtures/throwaway-key.pem");
    gander.write(
        "key.json",
        json!({"type": "service_account", "client_email": "robot@bakery.example", "private_key": pem}).to_string(),
    );
    gander.env.insert("GOOGLE_APPLICATION_CREDENTIALS", "key.json".into());
    google.on(":runReport", refusal(403, "No access"));
    gander.says("query ~all -m sessions", 3, &["robot@bakery.example", "Viewer"]);

    let [grant] = &google.requests("/token")[..] else { panic!("one token serves all three properties") };
    let assertion = &form(&grant.body)["assertion"];
    let (signed, proof) = assertion.rsplit_once('.').unwrap();
    let key = signature::RsaKeyPair::from_pkcs8(
        PrivatePkcs8KeyDer::from_pem_slice(pem.as_bytes()).unwrap().secret_pkcs8_der(),
    )
    .unwrap();
    let public = signature::UnparsedPublicKey::new(&signature::RSA_PKCS1_2048_8192_SHA256, key.public_key());
    public.verify(signed.as_bytes(), &URL_SAFE_NO_PAD.decode(proof).unwrap()).unwrap();
    let claims: Value =
        serde_json::from_slice(&URL_SAFE_NO_PAD.decode(signed.split_once('.').unwrap().1).unwrap()).unwrap();
    assert_eq!(claims["scope"], "https://www.googleapis.com/auth/analytics.readonly");
}

#[test]
fn gclouds_credentials_bring_their_quota_project_and_may_impersonate() {
    let (google, mut gander) = signed_out();
    let user = json!({"type": "authorized_user", "client_id": "i", "client_secret": "s", "refresh_token": "r", "quota_project_id": "billing"});
    gander.env.insert("CLOUDSDK_CONFIG", "gcloud".into());
    let file = "gcloud/application_default_credentials.json";
    gander.write(file, user.to_string());
    gander.ok("ls");
    assert_eq!(google.requests("accountSummaries")[0].headers["x-goog-user-project"], "billing");

    let url =
        "https://iamcredentials.googleapis.com/v1/projects/-/serviceAccounts/robot@bakery.example:generateAccessToken";
    gander.write(file, json!({"type": "impersonated_service_account", "source_credentials": user, "service_account_impersonation_url": url}).to_string());
    google.on(":generateAccessToken$", ok(json!({"accessToken": "borrowed"})));
    gander.ok("ls");
    assert_eq!(google.requests("accountSummaries").pop().unwrap().headers["authorization"], "Bearer borrowed");

    gander.write(file, json!({"type": "external_account"}).to_string());
    gander.says("ls", 3, &["`external_account`"]);
}

#[test]
fn status_does_not_take_a_token_for_access() {
    let (google, mut gander) = signed_out();
    gander.use_gcloud_credentials();
    assert!(gander.ok("auth status").contains("Google accepts"));

    google.first("/token", 1, ok(json!({"access_token": "a", "scope": "openid https://example/auth/cloud-platform"})));
    assert!(!gander.says("auth status", 3, &["lacks the scope", "--scopes"]).out.contains("accepts"));

    gander.env.insert("GANDER_TOKEN", "stale".into());
    google.first("accountSummaries", 1, refusal(401, "Expired"));
    gander.says("auth status", 3, &["Expired"]);
}

#[test]
fn signing_in_from_the_explorer_leads_to_all_properties_and_the_recent_ones() {
    let (google, mut gander) = signed_out();
    google.reports(|ask| report(ask, ""));
    gander.env.insert("GANDER_TOKEN", "earlier".into());
    gander.terminal("explore 21", 100, 30).shows("28 rows").send("q").finish();
    gander.env.remove("GANDER_TOKEN");

    let mut pty = gander.terminal("--source ga4", 100, 30);
    pty.shows("I sign in").send("Iclient.json\r").shows("Waiting for the browser");
    let link = form(pty.copied().split_once('?').unwrap().1.as_bytes());
    pty.send(&format!("{}/?code=right&state={}\r", link["redirect_uri"], link["state"]));
    pty.shows("All properties").shows("kiosk.example  recent, in Kiosk").send("3jjj\r").shows("28 rows");
}

#[test]
fn a_newcomer_is_walked_through_making_a_client_which_is_then_remembered() {
    let (_google, gander) = signed_out();
    gander.says("auth login", 2, &["1. Make a Cloud project", "5. Create the client", "--client-secret"]);

    let mut pty = gander.terminal("--source ga4", 80, 24);
    pty.shows("I sign in").send("I").shows("Make a client, step by step").send("\r");
    assert_eq!(pty.copied(), "https://console.cloud.google.com/projectcreate");
    pty.send("\r\r").shows("step 3 of 5").send("back\r").shows("step 2 of 5").send("\r\r\r").shows("Desktop app");
    gander.write("client_secret_42.json", gander.read("client.json"));
    pty.send("\r").shows("Use client_secret_42.json").send("\r").shows("Waiting for the browser");

    log_in(&gander, "", true);
    let mut pty = gander.terminal("--source ga4", 80, 24);
    pty.shows("Bakery").send("I").shows("Use the client of the last sign-in").send("\r").shows("client_id=the-id");
}

#[test]
fn bigquery_is_asked_for_only_when_it_is_wanted() {
    let (_google, gander) = signed_out();
    for (flags, has_bigquery) in [("", false), ("--bigquery", true), ("--source bigquery", true)] {
        let scopes = &log_in(&gander, flags, true).0["scope"];
        assert_eq!(
            (scopes.contains("auth/analytics.readonly"), scopes.ends_with("auth/bigquery")),
            (true, has_bigquery)
        );
    }
}
