//! Turning the bytes of a file into text, however it was saved.

use std::borrow::Cow;

/// Decodes UTF-8, or UTF-16 with a byte-order mark. Anything else is read as Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let is_utf8 = std::str::from_utf8(bytes).is_ok();
    let unmarked = if is_utf8 {
        encoding_rs::UTF_8
    } else {
        encoding_rs::WINDOWS_1252
    };
    unmarked.decode(bytes).0
}
