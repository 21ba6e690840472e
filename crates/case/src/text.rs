//! Names and numbers as the messages show them, for a front that writes text of its own.

/// Text that is safe on a terminal: characters that control it or reorder a line are escaped.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control()
            || matches!(c, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}

/// Six significant digits, with no trailing zeros.
pub fn number(value: f64) -> String {
    let scientific = format!("{:.5e}", value + 0.0);
    let rounded: f64 = scientific.parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e7).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

/// A point or vector in round brackets, each entry a [`number`].
pub fn tuple(values: &[f64]) -> String {
    let parts: Vec<_> = values.iter().map(|&value| number(value)).collect();
    format!("({})", parts.join(", "))
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_have_six_digits_and_no_padding() {
        let shown = super::tuple(&[132.35712, -0.0, 0.5, -1.2345678e-13, 9999999.6, f64::NAN]);
        assert_eq!(shown, "(132.357, 0, 0.5, -1.23457e-13, 1e7, NaN)");
    }
}
