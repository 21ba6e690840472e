//! A report as JSON that people can read too: one key to a line, and then one step to a line.

use std::io::{self, Write};

use serde::Serialize;

/// The `steps` come one by one, as they may be too many to hold.
pub fn write(
    out: &mut dyn Write,
    head: &impl Serialize,
    steps: impl Iterator<Item = io::Result<impl Serialize>>,
) -> io::Result<()> {
    let mut separator = "{";
    for (key, value) in serde_json::to_value(head)?
        .as_object()
        .into_iter()
        .flatten()
    {
        write!(out, "{separator}\n  \"{key}\": {value}")?;
        separator = ",";
    }
    let (mut separator, mut end) = (",\n  \"steps\": [", "");
    for step in steps {
        write!(out, "{separator}\n    {}", serde_json::to_string(&step?)?)?;
        (separator, end) = (",", "\n  ]");
    }
    writeln!(out, "{end}\n}}")
}
