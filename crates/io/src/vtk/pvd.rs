//! ParaView's collections of files.

use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom, Write},
    path::Path,
};

use super::escape;
use crate::Error;

const END: &str = "</Collection>\n</VTKFile>\n";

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
        self.write_entries(writer)
    }

    /// Adds this list's files to the end of a list that [`Pvd::write`] wrote to `path`.
    ///
    /// It takes one short write, however long that list is.
    pub fn append_to(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let append = || {
            let mut file = File::options().read(true).write(true).open(&path)?;
            let (start, mut bytes) = (SeekFrom::End(-(END.len() as i64)), Vec::new());
            file.seek(start)?;
            file.read_to_end(&mut bytes)?;
            if bytes != END.as_bytes() {
                return Err(io::Error::other("it does not end as a time series does"));
            }
            bytes.clear();
            self.write_entries(&mut bytes)?;
            file.seek(start)?;
            file.write_all(&bytes)
        };
        append().map_err(|source| Error::Write {
            path: path.as_ref().to_owned(),
            source,
        })
    }

    fn write_entries(&self, mut writer: impl Write) -> io::Result<()> {
        for (time, file) in &self.entries {
            writeln!(
                writer,
                r#"<DataSet timestep="{time:?}" part="0" file="{file}"/>"#
            )?;
        }
        writer.write_all(END.as_bytes())
    }
}
