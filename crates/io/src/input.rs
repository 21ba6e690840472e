//! Reading a whole file, up to a limit.

use std::{fs::File, io::Read, path::Path};

use crate::Error;

pub(crate) const MAX_BYTES: usize = 1 << 30;

pub(crate) fn read(path: &Path) -> Result<Vec<u8>, Error> {
    let failed = |source| Error::Read {
        path: path.to_owned(),
        source,
    };
    let file = File::open(path).map_err(failed)?;
    check_size(file.metadata().map_err(failed)?.len())?;
    let mut bytes = Vec::new();
    // A pipe or a device states no size, and may never end.
    file.take(MAX_BYTES as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(failed)?;
    Ok(bytes)
}

pub(crate) fn check_size(bytes: u64) -> Result<(), Error> {
    if bytes > MAX_BYTES as u64 {
        return Err(Error::TooLarge {
            what: "bytes",
            limit: MAX_BYTES,
        });
    }
    Ok(())
}
