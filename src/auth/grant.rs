//! The calls to Google's token service.

use std::time::Duration;

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use reqwest::Method;
use ring::{rand::SystemRandom, signature};
use rustls::pki_types::{PrivateKeyDer, pem::PemObject};
use serde::Deserialize;
use serde_json::json;

use super::{
    credentials::{Credentials, Impersonation, Secret, ServiceAccount},
    scope::Scope,
};
use crate::{
    error::{Error, Lack, Result},
    system::net::Http,
};

pub const TOKEN_HOST: &str = "oauth2.googleapis.com";
const AN_HOUR: u64 = 3600;

/// The token service's reply, whether it grants or refuses.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct Granted {
    #[serde(alias = "accessToken")]
    access_token: Option<Secret>,
    expires_in: Option<u64>,
    pub refresh_token: Option<Secret>,
    pub scope: Option<String>,
    error: serde_json::Value,
    error_description: String,
}

async fn send(http: &Http, request: reqwest::RequestBuilder, secrets: &[&str], advice: &str) -> Result<Granted> {
    let (status, body) = http.send(request).await?;
    let reply: Granted = serde_json::from_slice(&body).unwrap_or_default();
    if status.is_success() {
        return Ok(reply);
    }
    if !status.is_client_error() || status.as_u16() == 429 {
        return Err(
            Error::unavailable(format!("Google's sign-in service answered {status}")).advise("Try again shortly.")
        );
    }
    let code = reply.error.as_str().or(reply.error["message"].as_str()).unwrap_or(status.as_str());
    let said = secrets
        .iter()
        .fold(format!("{code} {}", reply.error_description), |said, secret| said.replace(secret, "[secret]"));
    Err(Error::denied(format!("Google refused the credentials: {}", said.trim()))
        .advise(advice)
        .for_want_of(Lack::Credentials))
}

/// Posts `form` to the token service's `path`. `advice` goes with a refusal.
pub async fn post(http: &Http, path: &str, form: &[(&str, &str)], advice: &str) -> Result<Granted> {
    let secrets = form.iter().filter(|(key, value)| !matches!(*key, "grant_type" | "client_id") && !value.is_empty());
    let request = http.request(Method::POST, http.endpoint.url(TOKEN_HOST, &[path], &[]))?.form(form);
    send(http, request, &secrets.map(|pair| pair.1).collect::<Vec<_>>(), advice).await
}

/// An access token.
pub struct Access {
    pub token: Secret,
    pub life: Duration,
    /// The scopes that it has, separated by spaces, if Google said.
    pub scopes: Option<String>,
}

/// Asks for a token. A refresh token gives the scopes that it has, whatever is asked.
pub async fn access(scope: Scope, http: &Http, credentials: &Credentials) -> Result<Access> {
    let granted = match credentials {
        Credentials::AuthorizedUser(user) => {
            let form = [
                ("grant_type", "refresh_token"),
                ("refresh_token", user.refresh_token.expose()),
                ("client_id", &user.client.client_id),
                ("client_secret", user.client.client_secret.expose()),
            ];
            let advice =
                "Run `gander auth login` again. A sign-in lasts only 7 days while its consent screen is in Testing.";
            post(http, "token", &form, advice).await?
        }
        Credentials::ServiceAccount(account) => {
            let form = [
                ("grant_type", "urn:ietf:params:oauth:grant-type:jwt-bearer"),
                ("assertion", &assertion(account, scope)?),
            ];
            let advice =
                format!("Check that this key of {} still exists, and that the clock is right.", account.client_email);
            post(http, "token", &form, &advice).await?
        }
        Credentials::ImpersonatedServiceAccount(impersonation) => impersonate(scope, http, impersonation).await?,
    };
    let token =
        granted.access_token.ok_or_else(|| Error::denied("Google granted no access token").advise("Sign in again."))?;
    let life = Duration::from_secs(granted.expires_in.unwrap_or(AN_HOUR).min(24 * AN_HOUR));
    Ok(Access { token, life, scopes: granted.scope })
}

async fn impersonate(scope: Scope, http: &Http, it: &Impersonation) -> Result<Granted> {
    let own = Box::pin(access(Scope::Cloud, http, &it.source_credentials)).await?.token;
    let path = ["v1", "projects", "-", "serviceAccounts", &format!("{}:generateAccessToken", it.account())];
    let request = http.request(Method::POST, http.endpoint.url("iamcredentials.googleapis.com", &path, &[]))?;
    let body = json!({"scope": [scope.url()], "delegates": it.delegates}).to_string();
    let request = request.bearer_auth(own.expose()).header("content-type", "application/json").body(body);
    send(http, request, &[own.expose()], "Ask for the Service Account Token Creator role on that account.").await
}

/// A signed JWT that asks for `scope` as the service account.
fn assertion(account: &ServiceAccount, scope: Scope) -> Result<String> {
    let unusable = || {
        Error::denied(format!("the private key of {} is not an RSA key", account.client_email))
            .advise("Download a new JSON key.")
    };
    let key = match PrivateKeyDer::from_pem_slice(account.private_key.expose().as_bytes()).map_err(|_| unusable())? {
        PrivateKeyDer::Pkcs1(der) => signature::RsaKeyPair::from_der(der.secret_pkcs1_der()),
        other => signature::RsaKeyPair::from_pkcs8(other.secret_der()),
    };
    let key = key.map_err(|_| unusable())?;
    let now = chrono::Utc::now().timestamp();
    let mut header = json!({"alg": "RS256", "typ": "JWT"});
    if let Some(id) = &account.private_key_id {
        header["kid"] = json!(id);
    }
    let claims = json!({"iss": account.client_email, "scope": scope.url(), "aud": format!("https://{TOKEN_HOST}/token"), "iat": now, "exp": now + AN_HOUR as i64});
    let message = [header, claims].map(|part| URL_SAFE_NO_PAD.encode(part.to_string())).join(".");
    let mut signed = vec![0; key.public().modulus_len()];
    key.sign(&signature::RSA_PKCS1_SHA256, &SystemRandom::new(), message.as_bytes(), &mut signed)
        .map_err(|_| unusable())?;
    Ok(format!("{message}.{}", URL_SAFE_NO_PAD.encode(signed)))
}
