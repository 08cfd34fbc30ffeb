//! What effects on one device have in common: files, limits, and the textures that were made from them.

use std::collections::HashMap;
use std::fmt;
use std::path::{Path, PathBuf};

use fx_ir::resource::{Semantic, TextureKind, Usage};
use fx_runtime::{Device, TextureHandle};

use super::{AssetError, AssetSource, DiskAssets, Files};
use crate::budget::{Budget, Hold, Steps};
use crate::supply::{CommonFills, Role};
use crate::texture::kept_size;
use crate::{Error, Limits, MaterialTexture, Mesh, Result, Shape, TextureData};

/// Loads the files that effects and scenes name onto one device, each once, and owns what it loads.
pub struct Assets {
    source: Box<dyn AssetSource + Send>,
    pub(crate) budget: Budget,
    /// The work since the host last asked for something to be loaded.
    pub(crate) load_steps: Steps,
    pub(crate) fill_steps: Steps,
    textures: HashMap<Origin, (TextureHandle, Hold)>,
    pub(crate) fills: CommonFills,
    quad: Option<Mesh>,
}

#[derive(PartialEq, Eq, Hash)]
enum Origin {
    File(MaterialTexture, Fit),
    StandIn(Role, TextureKind),
}

impl Origin {
    fn name(&self) -> &Path {
        match self {
            Self::File(MaterialTexture::File(path), _) => path,
            Self::File(MaterialTexture::Embedded(_), _) => Path::new("an embedded picture"),
            Self::StandIn(role, _) => Path::new(role.description()),
        }
    }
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
        let budget = Budget::default();
        let (load_steps, fill_steps) = (Steps::of_loading(&budget.limits), Steps::of_filling(&budget.limits));
        let (textures, fills) = Default::default();
        Self { source: Box::new(source), budget, load_steps, fill_steps, textures, fills, quad: None }
    }

    /// The same, with other limits. They also hold for the effects and scenes that are loaded with it.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.budget.limits = limits;
        self
    }

    /// Its limits.
    pub fn limits(&self) -> &Limits {
        &self.budget.limits
    }

    /// The texture in the file at `path`, with mipmaps.
    ///
    /// # Errors
    /// If the file does not load, or the device cannot hold it.
    pub fn texture(&mut self, device: &mut Device, path: impl AsRef<Path>) -> Result<TextureHandle> {
        self.begin_loading();
        self.whole_texture(device, path.as_ref().to_owned())
    }

    /// Frees all that it loaded. Effects that were loaded with it can no longer run.
    pub fn destroy(self, device: &mut Device) {
        self.textures.into_values().for_each(|(texture, _)| device.destroy_texture(texture));
        self.quad.into_iter().for_each(|quad| quad.destroy(device));
    }

    /// Starts to count steps afresh.
    pub(crate) fn begin_loading(&mut self) {
        (self.load_steps, self.fill_steps) = (Steps::of_loading(self.limits()), Steps::of_filling(self.limits()));
    }

    pub(crate) fn files(&self) -> Files<'_> {
        Files { source: &*self.source, limits: self.limits(), steps: &self.load_steps }
    }

    pub(crate) fn whole_texture(&mut self, device: &mut Device, path: PathBuf) -> Result<TextureHandle> {
        self.fitted_texture(device, &MaterialTexture::File(path), Fit::default())
    }

    pub(crate) fn fitted_texture(
        &mut self,
        device: &mut Device,
        file: &MaterialTexture,
        fit: Fit,
    ) -> Result<TextureHandle> {
        self.cached(device, Origin::File(file.clone(), fit), |files| {
            let data = match file {
                MaterialTexture::File(path) => TextureData::decode(&files.read(path)?, files.limits, files.steps),
                MaterialTexture::Embedded(bytes) => TextureData::decode(bytes, files.limits, files.steps),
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
        make: impl FnOnce(Files) -> Result<TextureData, AssetError>,
    ) -> Result<TextureHandle> {
        if let Some(&(texture, _)) = self.textures.get(&origin) {
            return Ok(texture);
        }
        let data = make(self.files()).map_err(Error::in_asset(origin.name()))?;
        let hold = self.budget.hold(kept_size(&data.descriptor())).map_err(Error::in_asset(origin.name()))?;
        let texture = data.upload(device)?;
        self.textures.insert(origin, (texture, hold));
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
        fields.field("limits", self.limits()).field("textures", &self.textures.len()).finish_non_exhaustive()
    }
}
