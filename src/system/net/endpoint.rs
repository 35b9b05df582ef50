//! Where requests go.

use url::{Host, Url};

use crate::error::{Error, Result};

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

    /// What messages call it.
    pub fn title(&self) -> &str {
        if self.is_google() { "Google" } else { self.name() }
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
