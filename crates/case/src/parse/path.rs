//! The paths of mesh files, surfaces and CSV files, as people write them on any system.
//!
//! In double quotes TOML would refuse `"meshes\collar.msh"`, and read a newline into
//! `"meshes\new.msh"`, so backslashes become slashes before TOML sees them. But the text cannot
//! tell the directory in `"Users\u1234567"` from the letter in `"caf\u00e9"`. Such a path has
//! several readings, and the file that exists decides.

use std::path::Path;

use toml::de::DeValue;

use super::field::Field;
use crate::{
    description::MeshPath,
    source::{Fault, Source},
};

const BLANK: [char; 2] = [' ', '\t'];

/// The keys whose strings are paths.
const KEYS: [&str; 2] = ["file", "copies"];

/// Turns the backslashes in each path, as in `file = "..."`, into slashes, and moves no character.
pub(super) fn forward_slashes(text: &str) -> String {
    KEYS.iter()
        .fold(text.to_owned(), |text, key| slashes_under(key, &text))
}

fn slashes_under(key: &str, text: &str) -> String {
    let mut mended = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(start) = rest.find(key) {
        let after_key = &rest[start + key.len()..];
        let tail = after_key.strip_prefix(['"', '\'']).unwrap_or(after_key);
        let value = tail.trim_start_matches(BLANK).strip_prefix('=');
        let value = value.map_or(after_key, |value| value.trim_start_matches(BLANK));
        mended += &rest[..rest.len() - value.len()];
        rest = value;
        if value.len() < after_key.len() && value.starts_with('"') {
            let string = with_slashes(value, |_| false);
            rest = &value[string.len()..];
            mended += &string;
        }
    }
    mended + rest
}

/// The path in a field of text that has been through [`forward_slashes`].
pub(super) fn read(field: Field, source: &Source) -> Result<MeshPath, Fault> {
    let directory = source.path.parent().unwrap_or(Path::new(""));
    let place = |path: &str| {
        let path = tidy(path);
        (!path.is_empty() && !path.contains(char::is_control)).then(|| directory.join(path))
    };
    let Some(literal) = place(field.string()?) else {
        let hint = "give the file's path, relative to the case file";
        return Err(field.wrong("a path", hint));
    };
    let written = &source.text[field.span.start..field.span.end];
    let decode = |string: &str| place(DeValue::parse(string).ok()?.get_ref().as_str()?);
    let (as_toml, with_letters) = if written.starts_with('"') {
        (decode(written), decode(&with_slashes(written, is_letter)))
    } else {
        (None, None)
    };
    // Whoever separates directories as TOML wants also means its escapes.
    let is_toml = written.contains('/') || written.contains(r"\\");
    let likeliest = as_toml
        .clone()
        .filter(|_| is_toml && as_toml == with_letters);
    let likeliest = likeliest.unwrap_or_else(|| literal.clone());
    let mut readings: Vec<_> = [with_letters, Some(literal), as_toml]
        .into_iter()
        .flatten()
        .collect();
    readings.dedup();
    Ok(MeshPath {
        readings,
        likeliest,
    })
}

/// The string in double quotes that `text` starts with, and with the same length. Its backslashes
/// are slashes, unless they escape a quote, a line's end, or text for which `is_escape` holds.
fn with_slashes(text: &str, is_escape: impl Fn(&str) -> bool) -> String {
    let is_long = text.starts_with(r#"""""#);
    let (opening, mut rest) = text.split_at(if is_long { 3 } else { 1 });
    let mut mended = opening.to_owned();
    while let Some(stop) = rest.find(['\\', '"', '\n']) {
        mended += &rest[..stop];
        let (mark, after) = rest[stop..].split_at(1);
        let replacement = match mark {
            "\"" if rest[stop..].starts_with(opening) => return mended + opening,
            "\n" if !is_long => return mended,
            "\"" | "\n" => mark,
            _ if after.starts_with('\\') => "//",
            _ if after.starts_with('"') => "\\\"",
            _ if is_escape(after) || after.trim_start_matches(BLANK).starts_with('\n') => mark,
            _ => "/",
        };
        mended += replacement;
        rest = &rest[stop + replacement.len()..];
    }
    mended + rest
}

/// Whether what follows a backslash has the form of a Unicode escape.
fn is_letter(text: &str) -> bool {
    let digits = match text.as_bytes() {
        [b'u', rest @ ..] => rest.get(..4),
        [b'U', rest @ ..] => rest.get(..8),
        _ => None,
    };
    digits.is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit))
}

/// A path with single slashes between its parts. A network path keeps its leading two.
fn tidy(path: &str) -> String {
    let separators = ['/', '\\'];
    let leading = path.len() - path.trim_start_matches(separators).len();
    let parts: Vec<_> = path
        .split(separators)
        .filter(|part| !part.is_empty())
        .collect();
    "/".repeat(leading.min(2)) + &parts.join("/")
}
