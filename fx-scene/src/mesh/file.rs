//! Telling a mesh file's format, and what the readers have in common.

use std::path::Path;

use super::{MaterialTexture, MeshData, gltf, obj, x};
use crate::asset::{AssetError, AssetSource, Files, beside};
use crate::budget::Steps;
use crate::{Limits, text};

impl MeshData {
    /// Reads a `.x` (text, binary or compressed), OBJ or glTF (`.gltf` or `.glb`) file as one mesh, with its frames'
    /// transforms applied. It has the attributes that the file has and no others: see [`Self::provide`].
    ///
    /// # Errors
    /// If the file or a buffer that it names is missing, damaged, of an unknown format or past the limits.
    pub fn load(path: &Path, source: &dyn AssetSource, limits: &Limits) -> Result<Self, AssetError> {
        Self::read(path, Files { source, limits, steps: &Steps::of_loading(limits) })
    }

    pub(crate) fn read(path: &Path, files: Files) -> Result<Self, AssetError> {
        let file = MeshFile { path, files };
        let bytes = file.read()?;
        let is_named = |extension| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension));
        let mesh = if bytes.starts_with(gltf::MAGIC) {
            gltf::read_binary(&bytes, file)
        } else if bytes.starts_with(x::MAGIC) || is_named("x") {
            x::read(&bytes, file)
        } else if is_named("gltf") {
            gltf::read(text::decode(&bytes).as_bytes(), None, file)
        } else if is_named("obj") {
            obj::read(&text::decode(&bytes), file)
        } else {
            Err(AssetError::Unsupported("a mesh that is not a .x, OBJ or glTF file".into()))
        }?;
        if mesh.triangles.is_empty() { Err(AssetError::damaged("it holds no triangles")) } else { Ok(mesh) }
    }
}

/// A mesh's file, with the means to find those that it names.
#[derive(Clone, Copy)]
pub(super) struct MeshFile<'a> {
    pub(super) path: &'a Path,
    pub(super) files: Files<'a>,
}

impl<'a> MeshFile<'a> {
    pub(super) fn limits(self) -> &'a Limits {
        self.files.limits
    }

    /// Counts the work of parsing this many bytes.
    pub(super) fn count_bytes(self, bytes: usize) -> Result<(), AssetError> {
        self.files.steps.spend(bytes, 4)
    }

    fn read(self) -> Result<Vec<u8>, AssetError> {
        let bytes = self.files.read(self.path)?;
        self.count_bytes(bytes.len()).map(|()| bytes)
    }

    pub(super) fn read_beside(self, name: &str) -> Result<Vec<u8>, AssetError> {
        let path = &beside(self.path, name);
        MeshFile { path, ..self }.read().map_err(|error| match error {
            AssetError::Read(error) => std::io::Error::new(error.kind(), format!("{}: {error}", path.display())).into(),
            other => other,
        })
    }

    pub(super) fn texture(self, name: &str) -> Result<Option<MaterialTexture>, AssetError> {
        /// No real path is longer, and each subset has a copy.
        const LONGEST_NAME: usize = 512;
        AssetError::check_limit(name.len(), LONGEST_NAME, "bytes in the name of a texture")?;
        Ok((!name.is_empty()).then(|| MaterialTexture::File(beside(self.path, name))))
    }
}
