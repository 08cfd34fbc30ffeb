//! Where assets come from, and why they fail to load.

mod disk;
mod store;

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

pub use disk::DiskAssets;
pub use store::Assets;
pub(crate) use store::Fit;

/// A store of files: a disk, memory, or a game's archive.
pub trait AssetSource {
    /// The bytes of the file at `path`.
    ///
    /// # Errors
    /// [`io::ErrorKind::NotFound`] if there is none, and any other error if it has more than `most_bytes`.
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

/// The path of the file that the one at `path` calls `name`, which may have Windows' separators.
pub(crate) fn beside(path: &Path, name: &str) -> PathBuf {
    path.parent().unwrap_or(Path::new("")).join(name.replace('\\', "/"))
}

/// Why a mesh or a texture did not load.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AssetError {
    /// The file could not be read.
    #[error("{0}")]
    Read(#[from] io::Error),
    /// The file breaks the rules of its format.
    #[error("the file is damaged: {0}")]
    Damaged(String),
    /// The file uses something that has no reader here.
    #[error("{0} is not supported")]
    Unsupported(String),
    /// The file is past one of the [`Limits`](crate::Limits).
    #[error("it is past the limit of {limit} {unit}")]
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

/// Reads little-endian data from the front of a file.
pub(crate) struct ByteReader<'a> {
    rest: &'a [u8],
    offset: usize,
}

impl<'a> ByteReader<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, offset: 0 }
    }

    pub(crate) fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub(crate) fn offset(&self) -> usize {
        self.offset
    }

    pub(crate) fn take(&mut self, count: usize) -> Result<&'a [u8], AssetError> {
        let missing = || AssetError::damaged(format_args!("it ends within the {count} bytes at byte {}", self.offset));
        let (taken, rest) = self.rest.split_at_checked(count).ok_or_else(missing)?;
        (self.rest, self.offset) = (rest, self.offset + count);
        Ok(taken)
    }

    pub(crate) fn array<const COUNT: usize>(&mut self) -> Result<[u8; COUNT], AssetError> {
        self.take(COUNT).map(|bytes| bytes.as_chunks().0[0])
    }

    pub(crate) fn u16(&mut self) -> Result<u16, AssetError> {
        self.array().map(u16::from_le_bytes)
    }

    pub(crate) fn u32(&mut self) -> Result<u32, AssetError> {
        self.array().map(u32::from_le_bytes)
    }

    pub(crate) fn words<const COUNT: usize>(&mut self) -> Result<[u32; COUNT], AssetError> {
        let words = self.take(COUNT * 4)?.as_chunks().0;
        Ok(std::array::from_fn(|n| u32::from_le_bytes(words[n])))
    }
}
