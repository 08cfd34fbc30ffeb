//! Decides where each of an effect's textures comes from.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use fx_ir::effect::{ParameterId, Shape, Type};
use fx_ir::resource::TextureKind;
use fx_parser::Report;
use fx_runtime::state::SamplerSlot;
use fx_runtime::{Device, Effect, ParameterHandle, TextureDescriptor, TextureHandle};

use super::declaration::{Declaration, TargetSemantic};
use super::fill::{self, Fill};
use super::readback::{self, Readback};
use super::{Loan, OwnTarget, Role, Supply, check_total};
use crate::annotation::{Annotations, texture_type};
use crate::asset::{Fit, beside};
use crate::bind::{Bindings, TextureSource, leaves};
use crate::error::refusal;
use crate::script::Scripts;
use crate::texture::{checked_size, fitted_extent, kept_size};
use crate::{AssetError, Assets, Error, MaterialTexture, Result, usage};

struct Planner<'a> {
    supply: Supply,
    effect: &'a mut Effect,
    bindings: &'a mut Bindings,
    device: &'a mut Device,
    assets: &'a mut Assets,
    path: &'a Path,
    /// The first 2D texture that is no target, which takes a filter's input if nothing else does.
    first_flat: Option<(ParameterId, ParameterHandle)>,
    takes_input: bool,
}

impl Supply {
    /// Loads the textures of the effect from `path`. Its targets and functions wait for [`Self::refresh`].
    pub(crate) fn plan(
        effect: &mut Effect,
        path: &Path,
        scripts: &Scripts,
        bindings: &mut Bindings,
        device: &mut Device,
        assets: &mut Assets,
    ) -> Result<Self> {
        let compiled = effect.compiled().clone();
        let (mut used, drawn) = (usage::used_textures(&compiled), scripts.targets().collect::<HashMap<_, _>>());
        for (parameter, _) in readback::requests(&compiled).filter_map(|(_, name)| bindings.part(effect, name)) {
            used.entry(parameter).or_default();
        }
        let supply = Self::default();
        let mut planner =
            Planner { supply, effect, bindings, device, assets, path, first_flat: None, takes_input: false };
        for (index, parameter) in compiled.parameters.iter().enumerate().filter(|(_, it)| holds_texture(&it.ty)) {
            let (id, declaration) = (ParameterId::new(index), Declaration(parameter));
            let is_depth = match (drawn.get(&id), declaration.target_semantic()) {
                (_, Some(TargetSemantic::Depth)) => Some(true),
                (_, Some(TargetSemantic::Offscreen)) => Some(false),
                // One that nothing can draw to is better off with a stand-in.
                (None, Some(TargetSemantic::Color)) => parameter.shared.then_some(false),
                (is_depth, _) => is_depth.copied(),
            };
            for part in leaves(planner.effect, id)?.filter(|part| texture_type(part.handle.ty()).is_some()) {
                match (is_depth, used.get(&id)) {
                    (Some(is_depth), _) => planner.target(id, part.handle, declaration, is_depth),
                    (None, Some(&sampled_as)) => planner.texture(id, part.handle, declaration, sampled_as)?,
                    (None, None) => {}
                }
            }
        }
        for (array, texture) in readback::requests(&compiled) {
            match Readback::new(planner.effect, array, texture) {
                Ok(readback) => planner.supply.readbacks.push(readback),
                Err(warning) => planner.warn(array, [*warning]),
            }
        }
        planner.lend()?;
        if let Some((id, handle)) = planner.first_flat.filter(|_| !planner.takes_input) {
            planner.bindings.add_texture(id, handle, TextureSource::FilterInput);
        }
        Ok(planner.supply)
    }
}

fn holds_texture(ty: &Type) -> bool {
    match &ty.shape {
        Shape::Struct(members) => members.iter().any(|member| holds_texture(&member.ty)),
        _ => texture_type(ty).is_some(),
    }
}

impl Planner<'_> {
    fn warn(&mut self, parameter: ParameterId, warnings: impl IntoIterator<Item = Report>) {
        self.supply.warnings.entry(parameter.index()).or_default().extend(warnings);
    }

    fn target(&mut self, id: ParameterId, handle: ParameterHandle, declaration: Declaration, is_depth: bool) {
        let mut warnings = Vec::new();
        let mut target = declaration.target(is_depth, &mut warnings);
        warnings.extend(target.settle_format(self.device.caps()));
        if declaration.target_semantic() == Some(TargetSemantic::Offscreen) {
            warnings.push(Report::warning(format!("the offscreen target `{}` is cleared, but not drawn", target.name)));
        }
        self.warn(id, warnings);
        self.supply.targets.push(OwnTarget { handle, is_shared: declaration.0.shared, target });
    }

    fn texture(
        &mut self,
        id: ParameterId,
        handle: ParameterHandle,
        declaration: Declaration,
        sampled_as: Option<TextureKind>,
    ) -> Result<()> {
        // The host or the pool may have supplied it already.
        let names_source = declaration.file().or(declaration.function()).is_some();
        if self.effect.get::<Option<TextureHandle>>(&handle)?.is_some() && !(declaration.0.shared && names_source) {
            return Ok(());
        }
        let kind = sampled_as.or(declaration.kind()).unwrap_or(declaration.hinted_kind());
        let mut lack = "names no file".to_owned();
        let mut texture = None;
        if let Some(name) = declaration.file() {
            match self.load(name, declaration, sampled_as) {
                Ok(loaded) => texture = Some(loaded),
                Err(error) if error.is_past_limit() => return Err(error),
                Err(Error::Asset { source: AssetError::Read(error), .. })
                    if error.kind() == std::io::ErrorKind::NotFound =>
                {
                    lack = format!("names `{name}`, which is missing");
                }
                Err(Error::Asset { source, .. }) => lack = format!("cannot load `{name}` ({source})"),
                Err(error) => lack = format!("cannot use `{name}` ({error})"),
            }
        }
        if let (None, Some(name)) = (texture, declaration.function()) {
            if self.fill(id, &handle, declaration, name, kind)? {
                return Ok(());
            }
            lack = format!("names the function `{name}`, which the effect lacks");
        }

        let role = declaration.role(kind);
        let is_stand_in = texture.is_none();
        let texture = match texture {
            Some(texture) => texture,
            None => {
                let message = format!("the texture `{}` {lack}, so {} stands in", handle.path(), role.description());
                self.warn(id, [Report::warning(message)]);
                self.assets.stand_in(self.device, role, kind)?
            }
        };
        self.effect.set(&handle, texture)?;
        let size = self.device.state().resources().texture(texture).map_or(0, kept_size);
        self.charge(if is_stand_in { 0 } else { size })?;

        // A shared texture may be another effect's target, and an address says what a texture is for.
        if declaration.0.shared || declaration.0.annotations.text(&["SasBindAddress"]).is_some() {
            return Ok(());
        }
        if is_stand_in && role == Role::Diffuse {
            self.bindings.add_texture(id, handle, TextureSource::Subject);
            self.takes_input = true;
        } else if kind == TextureKind::Flat {
            self.first_flat.get_or_insert((id, handle));
        }
        Ok(())
    }

    fn load(&mut self, name: &str, declaration: Declaration, sampled_as: Option<TextureKind>) -> Result<TextureHandle> {
        let fit = Fit { most_extent: declaration.dimensions(), levels: declaration.levels() };
        let texture = self.assets.fitted_texture(self.device, &MaterialTexture::File(beside(self.path, name)), fit)?;
        let found = self.device.state().resources().texture(texture).map(|descriptor| descriptor.kind);
        match found.zip(sampled_as).filter(|(found, wanted)| found != wanted) {
            Some((found, wanted)) => {
                let mismatch = format!("it is {found:?}, and is sampled as {wanted:?}").to_lowercase();
                Err(fx_runtime::Error::InvalidCall(mismatch).into())
            }
            None => Ok(texture),
        }
    }

    /// Says whether the effect has the function. A compiled one has not.
    fn fill(
        &mut self,
        id: ParameterId,
        handle: &ParameterHandle,
        declaration: Declaration,
        name: &str,
        kind: TextureKind,
    ) -> Result<bool> {
        let compiled = self.effect.compiled().clone();
        let Some(shader) = compiled.texture_shaders.iter().find(|shader| *shader.name == *name) else {
            return Ok(false);
        };
        let mut warnings = Vec::new();
        let (format, extent) = (declaration.format(false, &mut warnings), fitted_extent(kind, declaration.extent()));
        self.warn(id, warnings);

        let descriptor =
            TextureDescriptor::new(kind, format, extent).with_levels(declaration.levels().unwrap_or(u32::MAX));
        let Assets { budget, fill_steps, fills, .. } = &mut *self.assets;
        let fill = Fill::new(&compiled, handle.clone(), shader, descriptor, fills, || {
            let size = checked_size(&descriptor, &budget.limits)?;
            let texels = descriptor.level_size(0) / format.block_size() * kind.faces() as usize;
            AssetError::check_limit(texels, budget.limits.filled_texels, "texels that a function fills")?;
            fill_steps.spend(texels, fill::steps(&shader.function))?;
            budget.hold(size)
        });
        self.supply.fills.push(fill.map_err(refusal(format_args!("the texture `{}` cannot be made", handle.path())))?);
        self.charge(kept_size(&descriptor))?;
        Ok(true)
    }

    fn charge(&mut self, bytes: usize) -> Result<()> {
        self.supply.fixed_bytes = self.supply.fixed_bytes.saturating_add(bytes);
        check_total(self.supply.fixed_bytes, self.assets.limits())
    }

    /// Finds stand-ins for the samplers that name no texture, as those of XNA and of assembly shaders do.
    fn lend(&mut self) -> Result<()> {
        let (compiled, mut warned) = (self.effect.compiled().clone(), HashSet::new());
        let passes_set_textures = usage::passes_set_textures(&compiled);
        for (program, sampler) in
            compiled.programs.iter().flat_map(|it| it.function.samplers.iter().map(move |sampler| (it, sampler)))
        {
            let binding = program.samplers.iter().find(|binding| binding.register == sampler.register);
            let has_own = binding.is_some_and(|binding| usage::bound_texture(&compiled, binding).is_some());
            let Some(slot) = SamplerSlot::new(program.profile.stage(), sampler.register).filter(|_| !has_own) else {
                continue;
            };
            let kind = sampler.kind.unwrap_or_default();
            let role = Role::guess(kind, [&*sampler.name]);
            let (stand_in, is_diffuse) = (self.assets.stand_in(self.device, role, kind)?, role == Role::Diffuse);
            self.supply.loans.push(Loan { program: program.serial, slot, stand_in, is_diffuse });
            let Some(binding) = binding.filter(|_| !passes_set_textures) else { continue };
            self.takes_input |= is_diffuse;
            if warned.insert(binding.parameter) {
                let (name, shown) = (&sampler.name, role.description());
                let warning = Report::warning(format!("the sampler `{name}` names no texture, so {shown} stands in"));
                self.warn(binding.parameter, [warning]);
            }
        }
        Ok(())
    }
}
