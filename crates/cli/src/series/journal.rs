//! The file that a run is resumed from: a header, and then one line of JSON for each finished step.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Write},
    path::{Path, PathBuf},
};

use multimesh::io::write_whole;
use serde_json::{Value, json};

use super::record::Record;
use crate::{case::Case, failure::Failure, meshes::Files};

pub const NAME: &str = "steps.jsonl";

/// The version of the format.
const FORMAT: u64 = 1;

const START_AGAIN: &str = "leave out --resume to start again, or give another --out";

pub struct Journal {
    path: PathBuf,
    file: File,
}

impl Journal {
    pub fn create(path: PathBuf, fingerprint: &str) -> Result<Self, Failure> {
        write_whole(&path, |file| {
            writeln!(
                file,
                "{}",
                json!({ "format": FORMAT, "fingerprint": fingerprint })
            )
        })?;
        Self::appending(path)
    }

    /// Opens the journal of the same case, if there is one, and hands over each step with its
    /// number. `accept` tells whether the record is sound.
    pub fn open(
        path: PathBuf,
        fingerprint: &str,
        mut accept: impl FnMut(usize, Record) -> Result<bool, Failure>,
    ) -> Result<Option<Self>, Failure> {
        let refuse = |cause: String| Failure::at_path(&path, cause, START_AGAIN);
        let unread = |error: io::Error| refuse(format!("cannot read the steps so far: {error}"));
        let mut reader = match File::open(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            file => BufReader::new(file.map_err(unread)?),
        };
        let mut line = Vec::new();
        let mut length = reader.read_until(b'\n', &mut line).map_err(unread)? as u64;
        let header: Value = serde_json::from_slice(&line).unwrap_or_default();
        match header["format"].as_u64().filter(|_| line.ends_with(b"\n")) {
            Some(FORMAT) if header["fingerprint"] == fingerprint => {}
            Some(FORMAT) => {
                return Err(refuse(
                    "these steps are of a different case: the case file or a mesh has changed"
                        .into(),
                ));
            }
            Some(other) => {
                return Err(refuse(format!(
                    "these steps are in format {other}, but this program reads format {FORMAT}"
                )));
            }
            None => return Err(refuse("line 1 is damaged".into())),
        }
        for step in 0.. {
            line.clear();
            reader.read_until(b'\n', &mut line).map_err(unread)?;
            // A line with no end was being written when the run was killed.
            if !line.ends_with(b"\n") {
                break;
            }
            if !accept(
                step,
                Record(serde_json::from_slice(&line).unwrap_or_default()),
            )? {
                return Err(refuse(format!("line {} is damaged", step + 2)));
            }
            length += line.len() as u64;
        }
        File::options()
            .write(true)
            .open(&path)
            .and_then(|file| file.set_len(length))
            .map_err(Failure::writing(&path))?;
        Self::appending(path).map(Some)
    }

    fn appending(path: PathBuf) -> Result<Self, Failure> {
        let file = File::options()
            .append(true)
            .open(&path)
            .map_err(Failure::writing(&path))?;
        Ok(Self { path, file })
    }

    pub fn add(&mut self, record: &Record) -> Result<(), Failure> {
        let line = format!("{}\n", record.0);
        self.file
            .write_all(line.as_bytes())
            .and_then(|()| self.file.sync_data())
            .map_err(Failure::writing(&self.path))
    }
}

/// The report of each step, as JSON.
pub fn reports(path: &Path) -> io::Result<impl Iterator<Item = io::Result<String>> + use<>> {
    let lines = BufReader::new(File::open(path)?).lines().skip(1);
    Ok(lines.map(|line| Ok(Record(serde_json::from_str(&line?)?).report().to_string())))
}

/// A hash of the case's text, without blank and comment lines, and of its meshes.
///
/// It is FNV-1a, since the standard library's hash may change from one release to the next.
pub fn fingerprint(case: &Case, files: &Files) -> String {
    let mut hash = 0xcbf2_9ce4_8422_2325_u64;
    let mut add = |bytes: &[u8]| {
        bytes
            .iter()
            .for_each(|&byte| hash = (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3))
    };
    for line in case
        .source
        .text
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
    {
        add(line.as_bytes());
        add(b"\n");
    }
    for gmsh in files.contents() {
        gmsh.vertices().iter().for_each(|x| add(&x.to_le_bytes()));
        gmsh.cells()
            .iter()
            .for_each(|vertex| add(&vertex.to_le_bytes()));
        for group in gmsh.groups() {
            add(format!("{} {:?}", group.number(), group.name().unwrap_or("")).as_bytes());
            group
                .facets()
                .iter()
                .for_each(|vertex| add(&vertex.to_le_bytes()));
        }
    }
    format!("{hash:016x}")
}
