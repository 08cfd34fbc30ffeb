//! A mesh in a scene, with its textures.

use std::collections::BTreeSet;
use std::path::Path;

use fx_ir::resource::{Semantic, TextureKind};
use fx_parser::Report;
use fx_runtime::{Device, TextureHandle};

use crate::asset::{Fit, beside};
use crate::mesh::{COLOR, NORMAL, TEXCOORD};
use crate::supply::Role;
use crate::{Assets, Error, Mesh, MeshData, Result, Shape};

#[derive(Debug)]
pub(super) struct Model {
    pub(super) data: MeshData,
    /// Whether its vertex colours, if it has any, are its own and not made for a shader.
    pub(super) has_colors: bool,
    /// Each subset's diffuse map.
    pub(super) textures: Vec<Option<TextureHandle>>,
    pub(super) mesh: Option<Mesh>,
}

impl Model {
    pub(super) fn of_shape(shape: Shape) -> Self {
        Self { data: shape.mesh(), has_colors: false, textures: vec![None], mesh: None }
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
        let mut data = match name.parse::<Shape>() {
            Ok(shape) => return Ok(Self::of_shape(shape)),
            Err(unknown) if !name.contains(['.', '/', '\\']) => return Err(Report::error(unknown.to_string()).into()),
            Err(_) => MeshData::load(&path, assets.source(), assets.limits())
                .map_err(|source| Error::Asset { path, source })?,
        };
        if fit {
            data.fit_unit_sphere();
        }
        let mut textures = Vec::new();
        for file in data.subsets().iter().map(|subset| subset.material.as_ref()?.texture.as_ref()) {
            let texture = file.map(|file| {
                assets.fitted_texture(device, file, Fit::default()).or_else(|error| {
                    let warning = Report::warning(format!("{error}; {} stands in", Role::Diffuse.description()));
                    warnings.extend((!warnings.contains(&warning)).then_some(warning));
                    assets.stand_in(device, Role::Diffuse, TextureKind::Flat)
                })
            });
            textures.push(texture.transpose()?);
        }
        Ok(Self { has_colors: data.values(COLOR).is_some(), data, textures, mesh: None })
    }

    pub(super) fn has_materials(&self) -> bool {
        self.data.subsets().iter().any(|subset| subset.material.is_some())
    }

    /// Puts it on the device, with the attributes that `inputs` and the fixed-function pipeline read.
    pub(super) fn upload(&mut self, device: &mut Device, inputs: &BTreeSet<Semantic>) -> Result<()> {
        if self.mesh.is_none() {
            let second_set = Semantic::new(TEXCOORD.usage, 1);
            [NORMAL, TEXCOORD, second_set].iter().chain(inputs).for_each(|&semantic| self.data.provide(semantic));
            self.mesh = Some(self.data.upload(device)?);
        }
        Ok(())
    }

    pub(super) fn unload(&mut self, device: &mut Device) {
        self.mesh.take().into_iter().for_each(|mesh| mesh.destroy(device));
    }
}
