//! Writing a file whole or not at all.

use std::{
    fs::{self, File},
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
    sync::atomic::{AtomicU64, Ordering},
};

use crate::Error;

/// Writes the file at `path` with `contents`, whole or not at all.
///
/// The bytes go, buffered, to a temporary file in the same directory, which takes the name only
/// when it is complete. If anything fails, an earlier file of that name stays as it was.
///
/// ```no_run
/// multimesh_io::write_whole("report.txt", |writer| writeln!(writer, "drag 132.4"))?;
/// # Ok::<(), multimesh_io::Error>(())
/// ```
pub fn write_whole(
    path: impl AsRef<Path>,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let path = path.as_ref();
    let write = || {
        let (temporary, file) = Temporary::beside(path)?;
        let mut writer = BufWriter::new(file);
        contents(&mut writer)?;
        // Without this, a power cut could leave the new name on a file with no data.
        writer.into_inner()?.sync_data()?;
        fs::rename(&temporary.0, path)
    };
    write().map_err(|source| Error::Write {
        path: path.to_owned(),
        source,
    })
}

/// A file that is removed on an error or a panic. Once renamed, there is nothing to remove.
struct Temporary(PathBuf);

impl Temporary {
    fn beside(path: &Path) -> io::Result<(Self, File)> {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        loop {
            let count = COUNT.fetch_add(1, Ordering::Relaxed);
            let name = path.with_file_name(format!(".partial-{}-{count}", std::process::id()));
            match File::create_new(&name) {
                Ok(file) => return Ok((Self(name), file)),
                // Left by a killed process that had the same id.
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                Err(error) => return Err(error),
            }
        }
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}
