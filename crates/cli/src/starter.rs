//! `new`: a working case to start from.

use std::{
    fs::{self, File},
    io::Write,
    path::Path,
};

use multimesh_case::{Error, text::printable};

use crate::terminal;

const CASE: &str = include_str!("../examples/disc_in_channel.toml");

pub fn write(directory: &Path) -> Result<(), Error> {
    let path = &directory.join("case.toml");
    if path.symlink_metadata().is_ok() {
        return Err(Error::bad_input(
            path,
            "this file exists, and `new` overwrites nothing",
            "name another directory, as in `multimesh new demo`",
        ));
    }
    fs::create_dir_all(directory).map_err(|error| {
        Error::bad_input(
            directory,
            &format!("cannot make the directory: {error}"),
            "name a directory that you may write to",
        )
    })?;
    File::create_new(path)
        .and_then(|mut file| file.write_all(CASE.as_bytes()))
        .map_err(|error| {
            Error::failed(&format!("cannot write {}: {error}", path.display()), None)
        })?;
    let show = |path: &Path| printable(&path.to_string_lossy());
    let argument = |path: &Path| {
        if show(path).contains(' ') {
            format!("\"{}\"", show(path))
        } else {
            show(path)
        }
    };
    terminal::print(|out| {
        writeln!(out, "Wrote {}", show(path))?;
        writeln!(
            out,
            "\nNext: multimesh solve {} --out {}",
            argument(path),
            argument(&directory.join("out"))
        )
    })
}
