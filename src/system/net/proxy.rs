//! Which proxy a request goes through. The client finds that out for itself, by the same means; this is for messages.

use std::fmt;

use hyper_util::client::proxy::matcher::{Intercept, Matcher};
use url::Url;

use crate::system::home;

/// In the order in which the client reads them.
const VARIABLES: [&str; 4] = ["HTTPS_PROXY", "https_proxy", "ALL_PROXY", "all_proxy"];

/// How a request leaves this machine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Route {
    Direct,
    Through(Proxy),
    /// This variable should name a proxy, but cannot be read as it is meant. It may hold a password, and is not shown.
    Garbled(&'static str),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Proxy {
    /// Without a user name or a password.
    address: String,
    pub(super) has_password: bool,
}

impl From<Intercept> for Proxy {
    fn from(found: Intercept) -> Self {
        let address = found.uri().to_string().trim_end_matches('/').to_owned();
        Self { address, has_password: found.basic_auth().is_some() || found.raw_auth().is_some() }
    }
}

impl fmt::Display for Proxy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the proxy {}", self.address)
    }
}

impl Proxy {
    /// `None` if it is no proxy's address, or if a character of its password is taken for the end of that.
    pub(super) fn parse(setting: &str) -> Option<Self> {
        let proxy = Self::from(Matcher::builder().all(setting).build().intercept(&"https://any".parse().ok()?)?);
        (setting.matches('@').count() == usize::from(proxy.has_password)).then_some(proxy)
    }
}

impl Route {
    /// By the environment, or else by the settings of macOS or Windows.
    pub(super) fn to(url: &Url) -> Self {
        let setting = VARIABLES.into_iter().find_map(|name| Some((name, home::variable(name)?)));
        if let Some((name, setting)) = setting
            && Proxy::parse(&setting).is_none()
        {
            return Self::Garbled(name);
        }
        let found = url.as_str().parse().ok().and_then(|uri| Matcher::from_system().intercept(&uri));
        found.map_or(Self::Direct, |found| Self::Through(found.into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_part_of_a_password_is_taken_for_the_address() {
        for (setting, shown) in [
            ("gate.example:3128", Some("the proxy http://gate.example:3128")),
            ("socks5h://me:hush@gate.example:1080", Some("the proxy socks5h://gate.example:1080")),
            ("http://me:hu%40sh@gate.example", Some("the proxy http://gate.example")),
            ("http://me:hu@sh@gate.example", None),
            ("http://me:1234#hush@gate.example", None),
            ("http://me:1234/hush@gate.example", None),
            ("ftp://gate.example", None),
            ("\"http://gate.example\"", None),
        ] {
            assert_eq!(Proxy::parse(setting).map(|proxy| proxy.to_string()).as_deref(), shown, "{setting}");
        }
    }
}
