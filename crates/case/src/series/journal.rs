//! The file that a run is resumed from: a header, and then one line of JSON for each finished step.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Seek, Write},
    path::Path,
};

use serde::{Deserialize, Serialize};

use super::{Fingerprint, record::Record};
use crate::{error::Error, output::Output, report::Snapshot};

pub const NAME: &str = "steps.jsonl";

/// The version of the format.
const FORMAT: u64 = 1;

const START_AGAIN: &str = "leave out --resume to start again, or give another --out";

/// The first line.
#[derive(Serialize, Deserialize)]
struct Header {
    format: u64,
    #[serde(flatten)]
    fingerprint: Fingerprint,
}

/// The finished steps. From the first that cannot be written, their reports are held in memory.
#[derive(Default)]
pub struct Journal {
    /// Open for reading too, so that the steps outlast its name.
    file: Option<File>,
    /// How many steps the file has.
    stored: usize,
    held: Vec<Snapshot>,
}

impl Journal {
    pub fn create(output: &Output, fingerprint: &Fingerprint) -> Self {
        let header = Header {
            format: FORMAT,
            fingerprint: fingerprint.clone(),
        };
        output.write(NAME, |file| file.write_all(&line(&header)?));
        if output.has_failed(NAME) {
            // Steps of an earlier run would not fit the files of this one.
            output.remove(NAME);
            return Self::default();
        }
        Self {
            file: output.attempt(NAME, appending),
            ..Self::default()
        }
    }

    /// Opens the journal of the same case, if there is one, and hands over each step with its
    /// number. `accept` tells whether the record is sound.
    pub fn open(
        output: &Output,
        fingerprint: &Fingerprint,
        mut accept: impl FnMut(usize, Record) -> bool,
    ) -> Result<Option<Self>, Error> {
        let path = output.path(NAME);
        let refuse = |reason: String| Error::bad_input(&path, &reason, START_AGAIN);
        let unread = |error: io::Error| refuse(format!("cannot read the steps so far: {error}"));
        let mut reader = match File::open(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            file => BufReader::new(file.map_err(unread)?),
        };
        let mut line = Vec::new();
        let mut length = reader.read_until(b'\n', &mut line).map_err(unread)? as u64;
        let header = serde_json::from_slice::<Header>(&line).ok();
        let Some(header) = header.filter(|_| line.ends_with(b"\n")) else {
            return Err(refuse("line 1 is damaged".into()));
        };
        if header.format != FORMAT {
            return Err(refuse(format!(
                "these steps are in format {}, but this program reads format {FORMAT}",
                header.format
            )));
        }
        if !fingerprint.continues(&header.fingerprint) {
            return Err(refuse(
                "these steps are of a different case: the case file or a mesh has changed, other than by `end` and `steps` growing together, or the accuracy, a parameter or the copies have".into(),
            ));
        }
        let mut stored = 0;
        loop {
            line.clear();
            reader.read_until(b'\n', &mut line).map_err(unread)?;
            // A line with no end was being written when the run was killed.
            if !line.ends_with(b"\n") {
                break;
            }
            if !serde_json::from_slice(&line).is_ok_and(|record| accept(stored, record)) {
                return Err(refuse(format!(
                    "line {} is damaged, or is past the last of the `steps`",
                    stored + 2
                )));
            }
            length += line.len() as u64;
            stored += 1;
        }
        let file = output.attempt(NAME, |path| {
            File::options().write(true).open(path)?.set_len(length)?;
            appending(path)
        });
        Ok(Some(Self {
            file: Some(file.unwrap_or_else(|| reader.into_inner())),
            stored,
            held: Vec::new(),
        }))
    }

    /// After a failure the file gets no more, so that it can still be resumed from.
    pub fn add(&mut self, output: &Output, record: &Record) {
        let file = self.file.as_ref().filter(|_| !output.has_failed(NAME));
        let written = file.and_then(|mut file| {
            output.attempt(NAME, |_| {
                file.write_all(&line(record)?)?;
                file.sync_data()
            })
        });
        match written {
            Some(()) => self.stored += 1,
            None => self.held.push(record.report.clone()),
        }
    }

    /// The report of each step, one by one.
    pub fn reports(&self) -> io::Result<impl Iterator<Item = io::Result<Snapshot>>> {
        let mut lines = None;
        if let Some(mut file) = self.file.as_ref() {
            file.rewind()?;
            lines = Some(BufReader::new(file).lines().skip(1).take(self.stored));
        }
        let lines = lines.into_iter().flatten();
        let stored = lines.map(|line| Ok(serde_json::from_str::<Record>(&line?)?.report));
        Ok(stored.chain(self.held.iter().cloned().map(Ok)))
    }
}

fn appending(path: &Path) -> io::Result<File> {
    File::options().read(true).append(true).open(path)
}

fn line(value: &impl Serialize) -> io::Result<Vec<u8>> {
    let mut line = serde_json::to_vec(value)?;
    line.push(b'\n');
    Ok(line)
}
