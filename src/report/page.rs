//! `--page`: from a path or a pasted address to the filter that matches it.

use crate::model::{
    Condition, Filter, Operator, Term,
    address::{bare_host, spellings},
};

/// One page, as the user gave it.
pub struct Page {
    /// In lower case, with no port and no `www.`.
    host: Option<String>,
    /// With a leading slash and no trailing one, so the home page's is empty.
    path: String,
}

impl Page {
    pub fn parse(given: &str) -> Self {
        let given = given.trim().split(['?', '#']).next().unwrap_or("");
        // An address may come without its scheme, as `shop.example/tents`.
        let starts_with_host = given.split_once('/').is_some_and(|(host, _)| host.contains('.'));
        // A path may have an address within it, as an archive's or a redirect's does.
        let after_scheme = given.split_once("://").filter(|(scheme, _)| !scheme.contains('/')).map(|(_, rest)| rest);
        let address = after_scheme.or(starts_with_host.then_some(given));
        let (host, path) = match address {
            Some(address) => address.split_once('/').unwrap_or((address, "")),
            None => ("", given.strip_prefix('/').unwrap_or(given)),
        };
        let path = path.strip_suffix('/').unwrap_or(path);
        Self { host: bare_host(host), path: if path.is_empty() { String::new() } else { format!("/{path}") } }
    }

    pub fn into_path(self) -> String {
        if self.path.is_empty() { "/".into() } else { self.path }
    }

    /// Makes `filter` require that `dimension` is this page, with or without a trailing slash.
    pub fn narrow(&self, filter: &mut Filter, dimension: &str) {
        if dimension == "pageReferrer" {
            return filter.require(Term::new(dimension, Operator::Matches, self.address_pattern()));
        }
        let paths = spellings(&self.path).into_iter().flat_map(|path| [path.clone(), path + "/"]);
        let paths = paths.filter(|path| !path.is_empty());
        filter.require(Condition::any_of(paths.map(|path| Term::new(dimension, Operator::Is, path))));
        if let Some(host) = &self.host {
            // A hit that names no host cannot be said to be another's.
            let hosts = [host.clone(), format!("www.{host}"), "(not set)".to_owned()];
            filter.require(Condition::any_of(hosts.map(|host| Term::new("hostName", Operator::Is, host))));
        }
    }

    fn address_pattern(&self) -> String {
        let host = match &self.host {
            Some(host) => format!(r"(www\.)?{}(:\d+)?", regex::escape(host)),
            None => "[^/]+".to_owned(),
        };
        let paths: Vec<String> = spellings(&self.path).iter().map(|path| regex::escape(path)).collect();
        format!("^https?://{host}({})/?([?#].*)?$", paths.join("|"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether the filter for `page` lets a view of `path` on `host` through.
    fn matches(page: &str, host: &str, path: &str) -> bool {
        let passes = |dimension: &str| {
            let mut filter = Filter::default();
            Page::parse(page).narrow(&mut filter, dimension);
            let value = |field: &str| match field {
                "hostName" => host.to_owned(),
                "pagePath" => path.to_owned(),
                _ => format!("https://{host}{path}?from=here"),
            };
            filter.checks().unwrap().holds(&|check| check.test.passes_text(&value(check.field)))
        };
        assert_eq!(passes("pagePath"), passes("pageReferrer"), "{page} {host} {path}");
        passes("pagePath")
    }

    #[test]
    fn a_path_is_matched_literally_with_or_without_its_slash() {
        assert!(matches("/a.b,c/?utm=1#top", "any.example", "/a.b,c"));
        assert!(!matches("/a.b", "any.example", "/aXb"));
        assert!(matches("about", "any.example", "/about/"));
        assert!(matches("https://shop.example", "shop.example", "/"));
        assert!(matches("shop.example/a?x=http://b/c", "shop.example", "/a"));
    }

    #[test]
    fn an_address_within_a_path_is_part_of_the_path() {
        assert!(matches("/out/https://other.example/a", "shop.example", "/out/https://other.example/a"));
        assert!(!matches("/out/https://other.example/a", "other.example", "/a"));
    }

    #[test]
    fn a_host_counts() {
        assert!(matches("https://WWW.Shop.example:8080/a", "shop.example", "/a"));
        assert!(matches("shop.example/a", "www.shop.example", "/a"));
        assert!(!matches("https://shop.example/a", "blog.shop.example", "/a"));
    }

    #[test]
    fn an_encoded_address_finds_every_spelling() {
        for stored in ["/caf%C3%A9%2Cbar", "/café%2Cbar", "/café,bar"] {
            assert!(matches("https://shop.example/caf%C3%A9%2Cbar", "shop.example", stored), "{stored}");
        }
        assert!(matches("/café", "shop.example", "/caf%C3%A9"));
        assert!(matches("/100%", "shop.example", "/100%"));
    }
}
