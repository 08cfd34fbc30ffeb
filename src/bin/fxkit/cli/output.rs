//! Writes files whole or not at all.

use std::fs;
use std::io::{self, Cursor, Write};
use std::path::Path;

use image::{ImageFormat, RgbaImage};

use super::{Context, Outcome};

/// Replaces the file at `path`, or the one that it links to. If that fails, the old file stays as it was.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Outcome {
    replace(path, bytes).context(format_args!("cannot write `{}`", path.display()))
}

pub(crate) fn write_png(path: &Path, picture: &RgbaImage) -> Outcome {
    let mut bytes = Cursor::new(Vec::new());
    picture.write_to(&mut bytes, ImageFormat::Png)?;
    write(path, bytes.get_ref())
}

/// [`write`], for a caller that words the error itself.
pub(crate) fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // A device or a pipe cannot be replaced, only written to.
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return fs::write(path, bytes);
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    fs::metadata(folder)?;
    // Made as any new file is, so that it gets the usual permissions and not a temporary file's.
    let mut draft = tempfile::Builder::new().prefix(".fxkit-").make_in(folder, |path| fs::File::create_new(path))?;
    draft.write_all(bytes)?;
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    draft.persist(&path).map(drop).map_err(|failure| failure.error)
}
