//! ParaView's collections of files.

use std::io::{self, Write};

use super::escape;
use crate::Error;

/// A time series: a `.pvd` file, which lists one VTU file for each time.
///
/// ```
/// let mut series = multimesh_io::Pvd::new();
/// series.push(0.0, "flow_0.vtu")?;
/// series.push(0.5, "flow_1.vtu")?;
/// series.write(Vec::new())?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Pvd {
    entries: Vec<(f64, String)>,
}

impl Pvd {
    /// A series with no files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the file for a finite `time`. Its path is relative to the `.pvd` file.
    pub fn push(&mut self, time: f64, file: &str) -> Result<(), Error> {
        if !time.is_finite() {
            return Err(Error::Data {
                name: file.to_owned(),
                problem: format!("its time is {time}"),
            });
        }
        self.entries.push((time, escape(file)));
        Ok(())
    }

    /// Writes the list.
    pub fn write(&self, mut writer: impl Write) -> io::Result<()> {
        writeln!(writer, r#"<?xml version="1.0"?>"#)?;
        writeln!(
            writer,
            "<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>"
        )?;
        for (time, file) in &self.entries {
            writeln!(
                writer,
                r#"<DataSet timestep="{time:?}" part="0" file="{file}"/>"#
            )?;
        }
        writeln!(writer, "</Collection>\n</VTKFile>")
    }
}
