//! Includes from the file system, and the header that is built in.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use fx_parser::{IncludeError, IncludeFile, IncludeRequest, IncludeResolver};
use rustc_hash::FxHashSet;

/// Finds includes as fxc does: beside each including file, innermost first, and then in the given folders.
///
/// Letter case does not matter, though an exact match comes first.
///
/// ```
/// let includes = fx_compiler::FileIncludes::new().folder("shaders/common").confine_to("shaders");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FileIncludes {
    folders: Vec<PathBuf>,
    confinement: Vec<PathBuf>,
}

impl FileIncludes {
    /// A resolver that looks beside the including files, and may read any file.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a folder to look in, as `-I` does.
    #[must_use]
    pub fn folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.folders.push(folder.into());
        self
    }

    /// Refuses files that lie outside `folder` once symbolic links are followed. Each call allows one more folder.
    #[must_use]
    pub fn confine_to(mut self, folder: impl Into<PathBuf>) -> Self {
        self.confinement.push(folder.into());
        self
    }

    /// The path to open for `file`, if it may be read.
    fn admit(&self, file: &Path) -> Option<PathBuf> {
        if self.confinement.is_empty() {
            return Some(file.to_owned());
        }
        let real = file.canonicalize().ok()?;
        let mut folders = self.confinement.iter().filter_map(|folder| folder.canonicalize().ok());
        folders.any(|folder| real.starts_with(folder)).then_some(real)
    }
}

impl IncludeResolver for FileIncludes {
    fn resolve(&self, request: &IncludeRequest<'_>) -> Result<IncludeFile, IncludeError> {
        let beside = request.includers.iter().filter_map(|includer| Path::new(includer).parent());
        let mut searched = FxHashSet::default();
        let folders = beside.chain(self.folders.iter().map(PathBuf::as_path)).filter(|&folder| searched.insert(folder));
        let mut error = IncludeError::NotFound;
        for file in folders.filter_map(|folder| find_in_any_case(folder, Path::new(request.path))) {
            match self.admit(&file).map(|real| read_limited(&real, request.size_limit)) {
                Some(Ok(bytes)) => return Ok(IncludeFile::new(file.to_string_lossy(), bytes)),
                Some(Err(cause)) => return Err(IncludeError::Unreadable(cause.to_string())),
                None => error = IncludeError::Unreadable("it lies outside the folders that may be read".into()),
            }
        }
        Err(error)
    }
}

/// Another resolver, and after it the header that SAS 1.0 hosts supply.
pub(crate) struct WithBuiltIn<'a>(pub &'a dyn IncludeResolver);

impl WithBuiltIn<'_> {
    const SAS_NAME: &'static str = "<built in>/sas/sas.fxh";

    /// Whether the file of this name is a built-in one.
    pub(crate) fn has(name: &str) -> bool {
        name == Self::SAS_NAME
    }
}

impl IncludeResolver for WithBuiltIn<'_> {
    fn resolve(&self, request: &IncludeRequest<'_>) -> Result<IncludeFile, IncludeError> {
        match self.0.resolve(request) {
            Err(IncludeError::NotFound) if request.path.eq_ignore_ascii_case("sas/sas.fxh") => {
                Ok(IncludeFile::new(Self::SAS_NAME, &include_bytes!("sas.fxh")[..]))
            }
            found => found,
        }
    }
}

/// The regular file at `relative` within `folder`. A device or a pipe does not count, since reading one may not end.
fn find_in_any_case(folder: &Path, relative: &Path) -> Option<PathBuf> {
    let mut path = folder.to_owned();
    for part in relative.components() {
        match part {
            // As on Windows, `..` undoes the name before it, so that one file has one name.
            Component::ParentDir if path.file_name().is_some() && !path.is_symlink() => drop(path.pop()),
            Component::Normal(name) if !path.join(name).exists() => {
                let wanted = name.to_string_lossy().to_lowercase();
                let entries = Path::new(".").join(&path).read_dir().ok()?;
                let names = entries.flatten().map(|entry| entry.file_name());
                path.push(names.filter(|name| name.to_string_lossy().to_lowercase() == wanted).min()?);
            }
            _ => path.push(part),
        }
    }
    path.is_file().then_some(path)
}

/// Reads a file of at most `limit` bytes.
pub(crate) fn read_limited(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let expected = file.metadata().map_or(0, |metadata| metadata.len()).min(limit as u64);
    let mut bytes = Vec::with_capacity(expected as usize + 1);
    file.take((limit as u64).saturating_add(1)).read_to_end(&mut bytes)?;
    if bytes.len() > limit {
        return Err(io::Error::other(format!("it is larger than the limit of {limit} bytes")));
    }
    Ok(bytes)
}
