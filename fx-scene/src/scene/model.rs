//! A mesh in a scene, with its textures.

use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::sync::Arc;

use fx_ir::resource::{Semantic, TextureKind};
use fx_parser::Report;
use fx_runtime::{Device, TextureHandle};

use crate::asset::{Fit, beside};
use crate::budget::{Budget, Hold};
use crate::error::refusal;
use crate::mesh::{COLOR, NORMAL, TEXCOORD};
use crate::supply::Role;
use crate::{Assets, Error, MaterialTexture, Mesh, MeshData, Result, Shape};

#[derive(Debug)]
pub(super) struct Model {
    pub(super) data: MeshData,
    /// Whether its vertex colours, if it has any, are its own and not made for a shader.
    pub(super) has_colors: bool,
    /// Each subset's diffuse map.
    pub(super) textures: Vec<Option<TextureHandle>>,
    pub(super) mesh: Option<Mesh>,
    /// For `data`, and then for that with what was added to it and with `mesh`.
    hold: Option<Hold>,
}

impl Model {
    pub(super) fn of_shape(shape: Shape) -> Self {
        Self { data: shape.mesh(), has_colors: false, textures: vec![None], mesh: None, hold: None }
    }

    /// A built-in shape, or the file that the one at `origin` calls `name`. With `fit`, a file's mesh gets radius 1.
    pub(super) fn load(
        name: &str,
        origin: &Path,
        fit: bool,
        device: &mut Device,
        assets: &mut Assets,
        warnings: &mut Vec<Report>,
    ) -> Result<Self> {
        let path = beside(origin, name);
        let (mut data, fit) = match name.parse::<Shape>() {
            Ok(shape) => (shape.mesh(), false),
            Err(unknown) if !name.contains(['.', '/', '\\']) => return Err(Report::error(unknown.to_string()).into()),
            Err(_) => (MeshData::read(&path, assets.files()).map_err(Error::in_asset(&path))?, fit),
        };
        let hold = Some(assets.budget.hold(data.size()).map_err(Error::in_asset(&path))?);
        if fit {
            data.fit_unit_sphere();
        }
        let textures = load_textures(&data, device, assets, warnings)?;
        Ok(Self { has_colors: data.values(COLOR).is_some(), data, textures, mesh: None, hold })
    }

    pub(super) fn has_materials(&self) -> bool {
        self.data.subsets().iter().any(|subset| subset.material.is_some())
    }

    /// Puts it on the device, with the attributes that `inputs` and the fixed-function pipeline read.
    pub(super) fn upload(&mut self, device: &mut Device, inputs: &BTreeSet<Semantic>, budget: &Budget) -> Result<()> {
        if self.mesh.is_none() {
            let second_set = Semantic::new(TEXCOORD.usage, 1);
            [NORMAL, TEXCOORD, second_set].iter().chain(inputs).for_each(|&semantic| self.data.provide(semantic));
            self.hold = None;
            self.hold = Some(budget.hold(2 * self.data.size()).map_err(refusal("a mesh cannot be drawn"))?);
            self.mesh = Some(self.data.upload(device)?);
        }
        Ok(())
    }

    pub(super) fn unload(&mut self, device: &mut Device) {
        self.mesh.take().into_iter().for_each(|mesh| mesh.destroy(device));
    }
}

/// Each subset's diffuse map, or a stand-in for it.
fn load_textures(
    data: &MeshData,
    device: &mut Device,
    assets: &mut Assets,
    warnings: &mut Vec<Report>,
) -> Result<Vec<Option<TextureHandle>>> {
    let (mut known, mut textures) = (HashMap::new(), Vec::new());
    for subset in data.subsets() {
        let Some(file) = subset.material.as_ref().and_then(|material| material.texture.as_ref()) else {
            textures.push(None);
            continue;
        };
        // Thousands of subsets can have one embedded picture, so that is known by its address.
        let key = match file {
            MaterialTexture::File(path) => (Some(path), None),
            MaterialTexture::Embedded(bytes) => (None, Some(Arc::as_ptr(bytes))),
        };
        let texture = match known.entry(key) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(place) => *place.insert(match assets.fitted_texture(device, file, Fit::default()) {
                Err(error) if !error.is_past_limit() => {
                    warnings.push(Report::warning(format!("{error}; {} stands in", Role::Diffuse.description())));
                    assets.stand_in(device, Role::Diffuse, TextureKind::Flat)?
                }
                loaded => loaded?,
            }),
        };
        textures.push(Some(texture));
    }
    Ok(textures)
}
