//! The HTTP client.

mod body;
mod endpoint;
mod obstacle;
mod proxy;

use std::{sync::OnceLock, time::Duration};

use chrono::{DateTime, Utc};
use reqwest::{Client, Method, RequestBuilder, Response, StatusCode, header};
use url::Url;

use self::obstacle::Way;
pub use self::{body::Body, endpoint::Endpoint, obstacle::garbled, proxy::Route};
use crate::error::{Error, Result};

/// The largest reply that is read, after decompression. A full page of a wide report is a tenth of it.
const MOST_BYTES: usize = 1 << 30;

fn install_cryptography() {
    // This fails only if a provider is installed already.
    #[allow(deprecated, reason = "ring lacks post-quantum key exchange, but builds in a fraction of the time")]
    let _ = rustls::crypto::ring::default_provider().install_default();
}

/// An HTTP client for one endpoint. It follows no redirect, so a token never reaches another host.
#[derive(Debug)]
pub struct Http {
    pub endpoint: Endpoint,
    timeout: Duration,
    /// Built on first use, because loading the system's certificates takes longer than a cached answer.
    client: OnceLock<Result<Client>>,
}

impl Http {
    pub fn new(endpoint: Endpoint, timeout: Duration) -> Self {
        Self { endpoint, timeout, client: OnceLock::new() }
    }

    fn build(&self) -> Result<Client> {
        install_cryptography();
        let mut builder = Client::builder()
            // Google compresses a reply only if the user agent says "gzip" too.
            .user_agent(concat!("gander/", env!("CARGO_PKG_VERSION"), " (gzip)"))
            .redirect(reqwest::redirect::Policy::none())
            .timeout(self.timeout);
        if self.endpoint.is_loopback() {
            builder = builder.no_proxy();
        }
        if self.endpoint.name().starts_with("http:") {
            builder = builder.tls_certs_only([]);
        }
        builder.build().map_err(|error| obstacle::before_sending(&error))
    }

    pub fn request(&self, method: Method, url: Url) -> Result<RequestBuilder> {
        Ok(self.client.get_or_init(|| self.build()).as_ref().map_err(Error::clone)?.request(method, url))
    }

    /// The status and whole body of the reply. An error means that no whole reply arrived.
    pub async fn send(&self, request: RequestBuilder) -> Result<(StatusCode, Vec<u8>)> {
        let reply = self.start(request).await?;
        Ok((reply.status(), self.read(reply).await?))
    }

    /// The body of a reply that has [started](Self::start). An error means that not all of it arrived.
    pub async fn read<B: Body>(&self, mut reply: Response) -> Result<B> {
        let mut body = B::default();
        body.reserve(reply.content_length().map_or(0, |length| MOST_BYTES.min(length as usize)));
        let mut received = 0;
        while let Some(chunk) = reply.chunk().await.map_err(|error| self.way(reply.url()).explain(&error))? {
            received += chunk.len();
            if received > MOST_BYTES {
                return Err(
                    Error::other("the reply is larger than the limit of 1 GiB").advise("Ask for less at a time.")
                );
            }
            body.receive(&chunk);
        }
        Ok(body)
    }

    /// Asks for nothing, with no credentials. Gives the time by the server's clock, if it says.
    pub async fn ping(&self, url: Url) -> Result<Option<DateTime<Utc>>> {
        let reply = self.start(self.request(Method::HEAD, url)?).await?;
        let date = reply.headers().get(header::DATE).and_then(|date| date.to_str().ok());
        Ok(date.and_then(|date| DateTime::parse_from_rfc2822(date).ok()).map(|date| date.to_utc()))
    }

    /// The reply, as soon as its head has come.
    pub async fn start(&self, request: RequestBuilder) -> Result<Response> {
        let (client, request) = request.build_split();
        let request = request.map_err(|error| obstacle::before_sending(&error))?;
        let url = request.url().clone();
        let reply = client.execute(request).await.map_err(|error| self.way(&url).explain(&error))?;
        if reply.status() == StatusCode::PROXY_AUTHENTICATION_REQUIRED {
            return Err(self.way(&url).wants_password());
        }
        Ok(reply)
    }

    pub fn route(&self, url: &Url) -> Route {
        if self.endpoint.is_loopback() { Route::Direct } else { Route::to(url) }
    }

    fn way(&self, url: &Url) -> Way<'_> {
        Way { server: self.endpoint.title(), route: self.route(url), timeout: self.timeout }
    }
}
