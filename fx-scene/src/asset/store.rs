//! What effects on one device have in common: files, limits, and the textures that were made from them.

use std::collections::HashMap;
use std::fmt;
use std::path::{Path, PathBuf};

use fx_ir::resource::{Semantic, TextureKind, Usage};
use fx_runtime::{Device, TextureHandle};

use super::{AssetError, AssetSource, DiskAssets};
use crate::supply::Role;
use crate::{Error, Limits, MaterialTexture, Mesh, Result, Shape, TextureData};

/// Loads the files that effects and scenes name onto one device, each once, and owns what it loads.
pub struct Assets {
    source: Box<dyn AssetSource + Send>,
    limits: Limits,
    textures: HashMap<Origin, TextureHandle>,
    quad: Option<Mesh>,
}

#[derive(PartialEq, Eq, Hash)]
enum Origin {
    File(MaterialTexture, Fit),
    StandIn(Role, TextureKind),
}

/// What annotations can ask of a texture from a file.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Fit {
    pub(crate) most_extent: [Option<u32>; 3],
    pub(crate) levels: Option<u32>,
}

impl Default for Assets {
    /// Any file on disk, with the default limits.
    fn default() -> Self {
        Self::new(DiskAssets::new())
    }
}

impl Assets {
    /// Files from `source`, with the default limits.
    pub fn new(source: impl AssetSource + Send + 'static) -> Self {
        Self { source: Box::new(source), limits: Limits::default(), textures: HashMap::new(), quad: None }
    }

    /// The same, with other limits. They also hold for the effects and scenes that are loaded with it.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Its limits.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The texture in the file at `path`, with mipmaps.
    ///
    /// # Errors
    /// If the file does not load, or the device cannot hold it.
    pub fn texture(&mut self, device: &mut Device, path: impl AsRef<Path>) -> Result<TextureHandle> {
        self.fitted_texture(device, &MaterialTexture::File(path.as_ref().to_owned()), Fit::default())
    }

    /// Frees all that it loaded. Effects that were loaded with it can no longer run.
    pub fn destroy(self, device: &mut Device) {
        self.textures.into_values().for_each(|texture| device.destroy_texture(texture));
        self.quad.into_iter().for_each(|quad| quad.destroy(device));
    }

    pub(crate) fn source(&self) -> &dyn AssetSource {
        &*self.source
    }

    pub(crate) fn fitted_texture(
        &mut self,
        device: &mut Device,
        file: &MaterialTexture,
        fit: Fit,
    ) -> Result<TextureHandle> {
        self.cached(device, Origin::File(file.clone(), fit), |assets| {
            let named = |path: PathBuf| move |source: AssetError| Error::Asset { path, source };
            let data = match file {
                MaterialTexture::File(path) => {
                    TextureData::load(path, assets.source(), &assets.limits).map_err(named(path.clone()))
                }
                MaterialTexture::Embedded(bytes) => {
                    TextureData::from_bytes(bytes, &assets.limits).map_err(named("an embedded picture".into()))
                }
            }?;
            let extent = data.extent();
            let smaller =
                std::array::from_fn(|axis| fit.most_extent[axis].map_or(extent[axis], |it| it.min(extent[axis])));
            Ok(if smaller == extent { data } else { data.shrunk(smaller) }.with_levels(fit.levels.unwrap_or(u32::MAX)))
        })
    }

    pub(crate) fn stand_in(&mut self, device: &mut Device, role: Role, kind: TextureKind) -> Result<TextureHandle> {
        self.cached(device, Origin::StandIn(role, kind), |_| Ok(role.texture(kind)))
    }

    fn cached(
        &mut self,
        device: &mut Device,
        origin: Origin,
        make: impl FnOnce(&Self) -> Result<TextureData>,
    ) -> Result<TextureHandle> {
        if let Some(&texture) = self.textures.get(&origin) {
            return Ok(texture);
        }
        let texture = make(self)?.upload(device)?;
        self.textures.insert(origin, texture);
        Ok(texture)
    }

    /// The quad that fills a target, with what shaders are likely to ask of it.
    pub(crate) fn quad(&mut self, device: &mut Device) -> Result<Mesh> {
        if let Some(quad) = &self.quad {
            return Ok(quad.clone());
        }
        let mut quad = Shape::Quad.mesh();
        let others = [Usage::Color, Usage::Tangent, Usage::Binormal].map(|usage| Semantic::new(usage, 0));
        (1..4).map(|set| Semantic::new(Usage::TexCoord, set)).chain(others).for_each(|semantic| quad.provide(semantic));
        Ok(self.quad.insert(quad.upload(device)?).clone())
    }
}

impl fmt::Debug for Assets {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Assets");
        fields.field("limits", &self.limits).field("textures", &self.textures.len()).finish_non_exhaustive()
    }
}
