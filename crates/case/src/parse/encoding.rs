//! From a file as people save it to plain text.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use crate::{description::MAX_BYTES, source::Fault};

/// The characters for the bytes 0x80 to 0x9f, where Windows-1252 differs from Latin-1.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}',
    '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

/// The file's bytes, but at most one more than the limit.
pub(super) fn bytes(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?
        .take(MAX_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The [`bytes`] of a case file.
pub(super) fn load(path: &Path) -> Result<Vec<u8>, Fault> {
    bytes(path).map_err(|error| {
        Fault::new(
            None,
            format!("cannot read the case file: {error}"),
            "check its path",
        )
    })
}

/// The [`text`] of a case file.
pub(super) fn decode(bytes: &[u8]) -> Result<String, Fault> {
    if bytes.len() > MAX_BYTES {
        let reason = format!(
            "the case file is larger than the limit of {} MiB",
            MAX_BYTES >> 20
        );
        return Err(Fault::new(
            None,
            reason,
            "check that this is the .toml file, and not a mesh",
        ));
    }
    text(bytes).ok_or_else(|| {
        Fault::new(
            None,
            "the case file is not text in a known encoding",
            "save it as plain text in UTF-8",
        )
    })
}

/// Decodes UTF-8, UTF-16 or Windows-1252, and ends every line with a line feed.
pub(super) fn text(bytes: &[u8]) -> Option<String> {
    // No other encoding has zero bytes, and in UTF-16 they are the high halves of ASCII.
    let zeros = |first: usize| {
        bytes
            .iter()
            .skip(first)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let text = match bytes {
        [0xff, 0xfe, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf16(bytes, u16::from_be_bytes),
        _ if zeros(1) > bytes.len() / 8 && zeros(1) > zeros(0) => utf16(bytes, u16::from_le_bytes),
        _ if zeros(0) > bytes.len() / 8 => utf16(bytes, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => {
            Some(str::from_utf8(rest).map_or_else(|_| windows_1252(rest), str::to_owned))
        }
    };
    let text = text.filter(|text| !text.contains('\0'))?;
    Some(
        text.trim_start_matches('\u{feff}')
            .replace("\r\n", "\n")
            .replace('\r', "\n"),
    )
}

/// Whether [`decode`] took the bytes for Windows-1252, which other code pages look just like.
pub(super) fn is_guessed(bytes: &[u8]) -> bool {
    !bytes.contains(&0) && str::from_utf8(bytes).is_err()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (pairs, []) = bytes.as_chunks() else {
        return None;
    };
    char::decode_utf16(pairs.iter().map(|&pair| unit(pair)))
        .collect::<Result<_, _>>()
        .ok()
}

fn windows_1252(bytes: &[u8]) -> String {
    let character = |&byte: &u8| match byte {
        0x80..=0x9f => WINDOWS_1252[usize::from(byte - 0x80)],
        _ => char::from(byte),
    };
    bytes.iter().map(character).collect()
}
