//! Text in columns.

use std::io::{self, Write};

use multimesh_case::text::printable;

/// Text in `N` columns. The first line has their heads.
pub struct Table<const N: usize>(Vec<[String; N]>);

impl<const N: usize> Table<N> {
    pub fn new(heads: [&str; N]) -> Self {
        Self(vec![heads.map(String::from)])
    }

    pub fn add(&mut self, row: [String; N]) {
        self.0.push(row.map(|cell| printable(&cell)));
    }

    /// Writes the first `most` rows, or nothing if there are none.
    pub fn write(&self, out: &mut dyn Write, most: usize) -> io::Result<()> {
        let rows = self.0.len() - 1;
        if rows == 0 {
            return Ok(());
        }
        let lines = &self.0[..=rows.min(most)];
        let mut widths = [0; N];
        for line in lines {
            for (width, cell) in widths.iter_mut().zip(line) {
                *width = cell.chars().count().max(*width);
            }
        }
        writeln!(out)?;
        for line in lines {
            let mut text = String::new();
            for (cell, width) in line.iter().zip(widths) {
                text += cell;
                text += &" ".repeat(width + 2 - cell.chars().count());
            }
            writeln!(out, "{}", text.trim_end())?;
        }
        if rows > most {
            writeln!(out, "and {} more, which --json lists", rows - most)?;
        }
        Ok(())
    }
}
