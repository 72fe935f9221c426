//! Turning the bytes of a file into text, however it was saved.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark. Anything else is read as
/// Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    decode_and_name(bytes).0
}

/// The text, and the name of the encoding that it was taken to be in.
pub(crate) fn decode_and_name(mut bytes: &[u8]) -> (Cow<'_, str>, &'static str) {
    let mut marked = None;
    // There may be several byte-order marks: some tools keep the old one and add their own.
    while let Some((encoding, length)) = Encoding::for_bom(bytes) {
        marked.get_or_insert(encoding);
        bytes = &bytes[length..];
    }
    let encoding = match marked.or_else(|| unmarked_utf16(bytes)) {
        Some(encoding) => encoding,
        None => match std::str::from_utf8(bytes) {
            Ok(text) => return (text.into(), UTF_8.name()),
            Err(_) => WINDOWS_1252,
        },
    };
    (
        encoding.decode_without_bom_handling(bytes).0,
        encoding.name(),
    )
}

/// Our files are mostly ASCII, which in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = bytes[..bytes.len().min(1024)].as_chunks::<2>().0;
    let is_mostly_zero = |half: usize| {
        let is_ascii = |unit: &&[u8; 2]| unit[half] == 0 && unit[1 - half] != 0;
        2 * units.iter().filter(is_ascii).count() > units.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find_map(|(half, encoding)| is_mostly_zero(half).then_some(encoding))
}
