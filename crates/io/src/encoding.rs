//! Text that is not in UTF-8.

use std::borrow::Cow;

/// The file in UTF-8 if it is in UTF-16, and otherwise as it is.
///
/// Without a byte-order mark, UTF-16 shows by the zero half of its first character, which is ASCII.
/// A binary mesh starts with a line of text, and so is never mistaken for it.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, [u8]> {
    let unit = match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => u16::from_be_bytes,
        _ => return Cow::Borrowed(bytes),
    };
    let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
    let text: String = char::decode_utf16(units)
        .map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect();
    Cow::Owned(text.into_bytes())
}

/// A name. What is not UTF-8 is taken as Latin-1, which keeps western accented letters.
pub(crate) fn name(bytes: &[u8]) -> String {
    String::from_utf8(bytes.to_vec())
        .unwrap_or_else(|_| bytes.iter().map(|&b| char::from(b)).collect())
}
