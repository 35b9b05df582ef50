//! The ways in which one page's address is spelled.

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use url::Host;

/// What a browser encodes in a path, beside all that is not ASCII.
const ENCODED_BY_BROWSERS: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'`').add(b'{').add(b'}');

/// The path as it was given, as a browser sends it, and as Google stores it: with its letters decoded.
pub fn spellings(path: &str) -> Vec<String> {
    let encoded = utf8_percent_encode(path, ENCODED_BY_BROWSERS).to_string();
    let decoded = percent_decode_str(path).decode_utf8().map_or_else(|_| path.to_owned(), Into::into);
    let mut spellings = vec![path.to_owned()];
    for spelling in [with_letters_decoded(path), decoded, encoded] {
        if !spellings.contains(&spelling) {
            spellings.push(spelling);
        }
    }
    spellings
}

/// In lower case, with no port and no `www.`.
pub fn bare_host(authority: &str) -> Option<String> {
    let host = authority.rsplit('@').next()?.split(':').next()?;
    let host = Host::parse(host).ok()?.to_string();
    Some(host.strip_prefix("www.").unwrap_or(&host).to_owned())
}

/// `path` with every escape decoded, except those of punctuation that means something in an address.
pub fn with_letters_decoded(path: &str) -> String {
    let mut protected = String::new();
    for (at, c) in path.char_indices() {
        protected.push(c);
        let escaped = path.get(at + 1..at + 3).and_then(|digits| u8::from_str_radix(digits, 16).ok());
        if c == '%' && escaped.is_some_and(|byte| b"#$%&+,/:;=?@".contains(&byte)) {
            protected.push_str("25");
        }
    }
    percent_decode_str(&protected).decode_utf8().map_or_else(|_| path.to_owned(), Into::into)
}
