//! The file that a run is resumed from: a header, and then one line of JSON for each finished step.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Write},
    path::{Path, PathBuf},
};

use multimesh::io::write_whole;
use serde::{Deserialize, Serialize};

use super::record::Record;
use crate::{error::Error, report::Snapshot};

pub const NAME: &str = "steps.jsonl";

/// The version of the format.
const FORMAT: u64 = 1;

const START_AGAIN: &str = "leave out --resume to start again, or give another --out";

/// The first line.
#[derive(Serialize, Deserialize)]
struct Header {
    format: u64,
    /// Another format need not have one.
    #[serde(default)]
    fingerprint: String,
}

pub struct Journal {
    path: PathBuf,
    file: File,
}

impl Journal {
    pub fn create(path: PathBuf, fingerprint: &str) -> Result<Self, Error> {
        let header = Header {
            format: FORMAT,
            fingerprint: fingerprint.to_owned(),
        };
        write_whole(&path, |file| file.write_all(&line(&header)?)).map_err(Error::of_output)?;
        Self::appending(path)
    }

    /// Opens the journal of the same case, if there is one, and hands over each step with its
    /// number. `accept` tells whether the record is sound.
    pub fn open(
        path: PathBuf,
        fingerprint: &str,
        mut accept: impl FnMut(usize, Record) -> Result<bool, Error>,
    ) -> Result<Option<Self>, Error> {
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
        if header.fingerprint != fingerprint {
            return Err(refuse(
                "these steps are of a different case: the case file or a mesh has changed".into(),
            ));
        }
        for step in 0.. {
            line.clear();
            reader.read_until(b'\n', &mut line).map_err(unread)?;
            // A line with no end was being written when the run was killed.
            if !line.ends_with(b"\n") {
                break;
            }
            let sound = match serde_json::from_slice(&line) {
                Ok(record) => accept(step, record)?,
                Err(_) => false,
            };
            if !sound {
                return Err(refuse(format!("line {} is damaged", step + 2)));
            }
            length += line.len() as u64;
        }
        File::options()
            .write(true)
            .open(&path)
            .and_then(|file| file.set_len(length))
            .map_err(Error::writing(&path))?;
        Self::appending(path).map(Some)
    }

    fn appending(path: PathBuf) -> Result<Self, Error> {
        let file = File::options()
            .append(true)
            .open(&path)
            .map_err(Error::writing(&path))?;
        Ok(Self { path, file })
    }

    pub fn add(&mut self, record: &Record) -> Result<(), Error> {
        line(record)
            .and_then(|line| self.file.write_all(&line))
            .and_then(|()| self.file.sync_data())
            .map_err(Error::writing(&self.path))
    }
}

/// The report of each step, one by one.
pub fn reports(path: &Path) -> io::Result<impl Iterator<Item = io::Result<Snapshot>> + use<>> {
    let lines = BufReader::new(File::open(path)?).lines().skip(1);
    Ok(lines.map(|line| Ok(serde_json::from_str::<Record>(&line?)?.report)))
}

fn line(value: &impl Serialize) -> io::Result<Vec<u8>> {
    let mut line = serde_json::to_vec(value)?;
    line.push(b'\n');
    Ok(line)
}
