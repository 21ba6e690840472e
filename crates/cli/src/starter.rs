//! `new`: a working case to start from.

use std::{
    fs::{self, File},
    io::Write,
    path::Path,
};

use multimesh_case::{Error, text::printable};

use crate::terminal;

const FILES: [(&str, &[u8]); 3] = [
    ("case.toml", include_bytes!("../examples/cylinder.toml")),
    (
        "meshes/collar.geo",
        include_bytes!("../examples/meshes/collar.geo"),
    ),
    (
        "meshes/collar.msh",
        include_bytes!("../examples/meshes/collar.msh"),
    ),
];

pub fn write(directory: &Path) -> Result<(), Error> {
    let paths = FILES.map(|(name, _)| directory.join(name));
    if let Some(path) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
        return Err(Error::bad_input(
            path,
            "this file exists, and `new` overwrites nothing",
            "name another directory, as in `multimesh new demo`",
        ));
    }
    fs::create_dir_all(directory.join("meshes")).map_err(|error| {
        Error::bad_input(
            directory,
            &format!("cannot make the directory: {error}"),
            "name a directory that you may write to",
        )
    })?;
    for (path, (_, bytes)) in paths.iter().zip(FILES) {
        File::create_new(path)
            .and_then(|mut file| file.write_all(bytes))
            .map_err(|error| {
                Error::failed(&format!("cannot write {}: {error}", path.display()), None)
            })?;
    }
    let show = |path: &Path| printable(&path.to_string_lossy());
    let argument = |path: &Path| {
        if show(path).contains(' ') {
            format!("\"{}\"", show(path))
        } else {
            show(path)
        }
    };
    terminal::print(|out| {
        paths
            .iter()
            .try_for_each(|path| writeln!(out, "Wrote {}", show(path)))?;
        writeln!(
            out,
            "\nNext: multimesh solve {} --out {}",
            argument(&paths[0]),
            argument(&directory.join("out"))
        )
    })
}
