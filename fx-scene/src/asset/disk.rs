//! Assets in the file system.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::{AssetSource, file_too_large};

/// The file system. As on Windows, the letter case of a path does not matter.
#[derive(Clone, Debug, Default)]
pub struct DiskAssets {
    allowed: Vec<PathBuf>,
}

impl DiskAssets {
    /// A source that reads any file.
    pub fn new() -> Self {
        Self::default()
    }

    /// Refuses files outside `folder` and the folders given earlier, even through links. This is for effects from mods.
    #[must_use]
    pub fn confine_to(mut self, folder: impl Into<PathBuf>) -> Self {
        self.allowed.push(folder.into());
        self
    }

    fn allows(&self, real_path: &Path) -> bool {
        let holds = |folder: &PathBuf| folder.canonicalize().is_ok_and(|folder| real_path.starts_with(folder));
        self.allowed.is_empty() || self.allowed.iter().any(holds)
    }
}

impl AssetSource for DiskAssets {
    fn read(&self, path: &Path, most_bytes: usize) -> io::Result<Vec<u8>> {
        let path = in_any_case(path).as_deref().unwrap_or(path).canonicalize()?;
        if !self.allows(&path) {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is outside the allowed folders"));
        }
        // Opening a pipe or a device could wait for ever.
        let metadata = fs::metadata(&path)?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        if metadata.len() > most_bytes as u64 {
            return Err(file_too_large(most_bytes));
        }
        let mut bytes = Vec::with_capacity(metadata.len() as usize);
        File::open(path)?.take(most_bytes as u64).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

/// `path`, with each name that does not exist respelt as an entry that differs from it only in case.
fn in_any_case(path: &Path) -> Option<PathBuf> {
    path.iter().try_fold(PathBuf::from("."), |folder, name| {
        let exact = folder.join(name);
        if exact.exists() {
            return Some(exact);
        }
        let alike = fs::read_dir(&folder).ok()?.flatten().filter(|entry| entry.file_name().eq_ignore_ascii_case(name));
        alike.map(|entry| entry.path()).min()
    })
}
