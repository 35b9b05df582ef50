//! Where requests go, and the HTTP client that takes them there.

use std::{error::Error as _, sync::OnceLock, time::Duration};

use reqwest::{Client, Method, RequestBuilder, StatusCode};
use url::{Host, Url};

use crate::error::{Error, Result};

/// The largest reply that is read, after decompression. A full page of a wide report is a tenth of it.
const MOST_BYTES: usize = 1 << 30;

/// Google, or a server that stands in for every one of its hosts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Endpoint(Option<Url>);

impl Endpoint {
    pub fn parse(text: &str) -> Result<Self> {
        let fault = |why: &str| {
            Error::input(format!("the endpoint {why}")).advise("Give a base URL such as https://analytics.example.")
        };
        let url = Url::parse(text.trim()).map_err(|error| fault(&format!("is not a URL: {error}")))?;
        let endpoint = Self(Some(url.clone()));
        match url.scheme() {
            _ if !url.username().is_empty() || url.password().is_some() || url.query().is_some() => {
                Err(fault("must not hold a user name, password or query"))
            }
            "https" => Ok(endpoint),
            "http" if endpoint.is_loopback() => Ok(endpoint),
            _ => Err(fault(&format!("{url} must use https: plain http may go only to loopback"))),
        }
    }

    pub fn is_google(&self) -> bool {
        self.0.is_none()
    }

    pub fn is_loopback(&self) -> bool {
        match self.0.as_ref().and_then(Url::host) {
            Some(Host::Ipv4(address)) => address.is_loopback(),
            Some(Host::Ipv6(address)) => address.is_loopback(),
            host => host == Some(Host::Domain("localhost")),
        }
    }

    /// What sign-ins and cached replies are filed under.
    pub fn name(&self) -> &str {
        self.0.as_ref().map_or("google", |url| url.as_str().trim_end_matches('/'))
    }

    /// The address of `path` on Google's `host`, or on the endpoint that replaces it. Each segment is escaped.
    pub fn url(&self, host: &str, path: &[&str], query: &[(&str, &str)]) -> Url {
        let google = || Url::parse(&format!("https://{host}")).expect("Google's host names are valid");
        let mut url = self.0.clone().unwrap_or_else(google);
        url.path_segments_mut().expect("an http URL has a path").pop_if_empty().extend(path);
        if !query.is_empty() {
            url.query_pairs_mut().extend_pairs(query);
        }
        url
    }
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
        // This fails only if a provider is installed already.
        #[allow(deprecated, reason = "ring lacks post-quantum key exchange, but builds in a fraction of the time")]
        let _ = rustls::crypto::ring::default_provider().install_default();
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
        builder.build().map_err(|error| self.failure(&error))
    }

    pub fn request(&self, method: Method, url: Url) -> Result<RequestBuilder> {
        Ok(self.client.get_or_init(|| self.build()).as_ref().map_err(Error::clone)?.request(method, url))
    }

    /// The status and whole body of the reply. An error means that no whole reply arrived.
    pub async fn send(&self, request: RequestBuilder) -> Result<(StatusCode, Vec<u8>)> {
        let mut reply = request.send().await.map_err(|error| self.failure(&error))?;
        let mut body = Vec::with_capacity(reply.content_length().map_or(0, |length| MOST_BYTES.min(length as usize)));
        while let Some(chunk) = reply.chunk().await.map_err(|error| self.failure(&error))? {
            if body.len() + chunk.len() > MOST_BYTES {
                return Err(
                    Error::other("the reply is larger than the limit of 1 GiB").advise("Ask for less at a time.")
                );
            }
            body.extend_from_slice(&chunk);
        }
        Ok((reply.status(), body))
    }

    fn failure(&self, error: &reqwest::Error) -> Error {
        let server = if self.endpoint.is_google() { "Google" } else { self.endpoint.name() };
        if error.is_timeout() {
            return Error::unavailable(format!("{server} timed out after {} s", self.timeout.as_secs_f32()))
                .advise("Try again, ask for less, or raise --timeout.");
        }
        let root = std::iter::successors(error.source(), |&cause| cause.source()).last();
        Error::unavailable(format!(
            "no whole reply from {server}: {}",
            root.map_or("the request failed".into(), ToString::to_string)
        ))
        .advise("Check the network. --offline answers from the cache.")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_http_goes_only_to_loopback() {
        for (text, allowed) in [
            ("http://127.0.0.1:9", true),
            ("http://[::1]:9/", true),
            ("https://archive.example/ga", true),
            ("http://archive.example", false),
            ("http://localhost.archive.example", false),
            ("https://me:secret@archive.example", false),
        ] {
            assert_eq!(Endpoint::parse(text).is_ok(), allowed, "{text}");
        }
    }

    #[test]
    fn path_segments_stay_segments() {
        let url =
            Endpoint::parse("https://archive.example/ga/").unwrap().url("unused", &["a/b?", "~all"], &[("q", "x&y")]);
        assert_eq!(url.as_str(), "https://archive.example/ga/a%2Fb%3F/~all?q=x%26y");
    }
}
