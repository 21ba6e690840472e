//! Where tasks write: `target/`, the terminal, and the generated parts of `docs/`.

use std::fs;
use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressStyle};

use crate::Outcome;

/// The top of the workspace.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .expect("xtask is in the workspace")
}

/// A task's own folder under `target/`.
pub fn folder(name: &str) -> Outcome<PathBuf> {
    let folder = root().join("target").join(name);
    fs::create_dir_all(&folder)?;
    Ok(folder)
}

/// A bar on standard error, if that is a terminal.
pub fn progress(length: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed} {msg}")
        .expect("the template is sound");
    ProgressBar::new(length as u64).with_style(style)
}

/// A Markdown table with aligned columns, which also reads well on a terminal. The first row is
/// the header.
pub fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
            .max(3)
    };
    let widths: Vec<_> = (0..rows[0].len()).map(width).collect();
    let line = |row: &Vec<String>| {
        row.iter()
            .zip(&widths)
            .map(|(cell, &width)| format!("| {cell:width$} "))
            .collect::<String>()
            + "|\n"
    };
    let rule = widths.iter().map(|&width| "-".repeat(width)).collect();
    [&rows[0], &rule]
        .into_iter()
        .chain(&rows[1..])
        .map(line)
        .collect()
}

/// A row of a table.
pub fn row(cells: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    cells.into_iter().map(|cell| cell.to_string()).collect()
}

/// Replaces what stands between `<!-- NAME -->` and `<!-- end -->` in a page of `docs/`.
pub fn update_page(page: &str, name: &str, content: &str) -> Outcome {
    let (path, marker) = (root().join("docs").join(page), format!("<!-- {name} -->"));
    let text = fs::read_to_string(&path)?;
    let missing = || {
        format!(
            "{} has no section between {marker} and <!-- end -->",
            path.display()
        )
    };
    let (before, rest) = text.split_once(&marker).ok_or_else(missing)?;
    let (_, after) = rest.split_once("<!-- end -->").ok_or_else(missing)?;
    Ok(fs::write(
        &path,
        format!("{before}{marker}\n{content}<!-- end -->{after}"),
    )?)
}

/// Prints a section of `docs/performance.md`, and writes it in.
pub fn publish(name: &str, content: &str) -> Outcome {
    println!("{content}");
    update_page("performance.md", name, content)
}

/// Copies a picture to `docs/images/`.
pub fn update_image(from: &Path, name: &str) -> Outcome {
    fs::copy(from, root().join("docs/images").join(name))?;
    Ok(())
}

/// Success if there are no failures, and otherwise all of them.
pub fn verdict(failures: &[String]) -> Outcome {
    if failures.is_empty() {
        Ok(())
    } else {
        Err(format!(
            "{} checks failed:\n  {}",
            failures.len(),
            failures.join("\n  ")
        )
        .into())
    }
}
