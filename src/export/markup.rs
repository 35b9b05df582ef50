//! Text in a page or a picture.

use crate::system::text;

/// `text` as it must be written to stay text, in an element or in an attribute.
pub fn escaped(text: &str) -> String {
    quick_xml::escape::escape(text::visible(text)).into_owned()
}
