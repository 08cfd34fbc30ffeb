//! Where assets come from, and why they fail to load.

mod bytes;
mod disk;
mod store;

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

pub(crate) use bytes::ByteReader;
pub use disk::DiskAssets;
pub use store::Assets;
pub(crate) use store::Fit;

use crate::Limits;
use crate::budget::Steps;

/// A store of files: a disk, memory, or a game's archive.
pub trait AssetSource {
    /// The bytes of the file at `path`.
    ///
    /// # Errors
    /// [`io::ErrorKind::NotFound`] if there is none, and [`io::ErrorKind::FileTooLarge`] if it has more than `most_bytes`.
    fn read(&self, path: &Path, most_bytes: usize) -> io::Result<Vec<u8>>;
}

/// Files in memory, by exact path.
impl AssetSource for HashMap<PathBuf, Vec<u8>> {
    fn read(&self, path: &Path, most_bytes: usize) -> io::Result<Vec<u8>> {
        let bytes = self.get(path).ok_or(io::ErrorKind::NotFound)?;
        if bytes.len() > most_bytes { Err(file_too_large(most_bytes)) } else { Ok(bytes.clone()) }
    }
}

fn file_too_large(most_bytes: usize) -> io::Error {
    io::Error::new(io::ErrorKind::FileTooLarge, format!("it is larger than the limit of {most_bytes} bytes"))
}

/// Where files come from, and what they count against.
#[derive(Clone, Copy)]
pub(crate) struct Files<'a> {
    pub(crate) source: &'a dyn AssetSource,
    pub(crate) limits: &'a Limits,
    pub(crate) steps: &'a Steps,
}

impl Files<'_> {
    pub(crate) fn read(self, path: &Path) -> Result<Vec<u8>, AssetError> {
        /// Looking for a file in any letter case may list its folder.
        const SEARCH_STEPS: usize = 1 << 15;
        let (limit, unit) = (self.limits.file_size, "bytes in a file");
        self.steps.spend(1, SEARCH_STEPS)?;
        match self.source.read(path, limit) {
            Ok(bytes) => AssetError::check_limit(bytes.len(), limit, unit).map(|()| bytes),
            Err(error) if error.kind() == io::ErrorKind::FileTooLarge => Err(AssetError::TooLarge { limit, unit }),
            Err(error) => Err(error.into()),
        }
    }
}

/// The path of the file that the one at `path` calls `name`, which may have Windows' separators.
pub(crate) fn beside(path: &Path, name: &str) -> PathBuf {
    path.parent().unwrap_or(Path::new("")).join(name.replace('\\', "/"))
}

/// Why a mesh or a texture did not load.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AssetError {
    /// The file could not be read.
    #[error(transparent)]
    Read(#[from] io::Error),
    /// The file breaks the rules of its format.
    #[error("the file is damaged: {0}")]
    Damaged(String),
    /// The file uses something that has no reader here.
    #[error("{0} is not supported")]
    Unsupported(String),
    /// The file is past one of the [`Limits`].
    #[error("it is past the limit of {limit} {unit}")]
    #[non_exhaustive]
    TooLarge {
        /// The most that is allowed.
        limit: usize,
        /// What is counted.
        unit: &'static str,
    },
}

impl AssetError {
    pub(crate) fn damaged(detail: impl ToString) -> Self {
        Self::Damaged(detail.to_string())
    }

    pub(crate) fn check_limit(count: usize, limit: usize, unit: &'static str) -> Result<(), Self> {
        if count > limit { Err(Self::TooLarge { limit, unit }) } else { Ok(()) }
    }
}
