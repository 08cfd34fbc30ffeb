//! Textures that a `Function` annotation fills.

use std::sync::Arc;

use fx_ir::effect::{ParameterId, TextureShader};
use fx_ir::shader::{Function, Repeat, Source, Statement};
use fx_runtime::{Device, Effect, ParameterHandle, TextureDescriptor, TextureHandle};

use crate::{Result, TextureData};

#[derive(Debug)]
pub(super) struct Fill {
    pub(super) handle: ParameterHandle,
    pub(super) texture: Option<TextureHandle>,
    function: Arc<str>,
    descriptor: TextureDescriptor,
    /// The parameters that the function reads.
    inputs: Vec<ParameterId>,
    is_stale: bool,
}

impl Fill {
    pub(super) fn new(handle: ParameterHandle, shader: &TextureShader, descriptor: TextureDescriptor) -> Self {
        let inputs = shader.function.uniforms.iter().filter_map(|uniform| match uniform.source {
            Source::Parameter(parameter) => Some(parameter),
            _ => None,
        });
        Self {
            handle,
            texture: None,
            function: shader.name.clone(),
            descriptor,
            inputs: inputs.collect(),
            is_stale: true,
        }
    }

    pub(super) fn note_change(&mut self, parameter: ParameterId) {
        self.is_stale |= self.inputs.contains(&parameter);
    }

    pub(super) fn refresh(&mut self, effect: &mut Effect, device: &mut Device) -> Result<()> {
        if !self.is_stale {
            return Ok(());
        }
        let TextureDescriptor { kind, format, extent, levels, .. } = self.descriptor;
        let (mut shader, texel_size) =
            (effect.texture_shader(&self.function)?, extent.map(|length| 1.0 / length as f32));
        let data = TextureData::from_fn(kind, format, extent, |at| shader.evaluate(at.into(), texel_size).into());
        let texture = data.with_levels(levels).upload(device)?;
        self.texture.replace(texture).inspect(|&old| device.destroy_texture(old));
        self.is_stale = false;
        Ok(effect.set(&self.handle, texture)?)
    }
}

/// The most operations that one texel takes.
pub(super) fn steps(function: &Function) -> usize {
    fn in_block(block: &[Statement], function: &Function) -> usize {
        let each = block.iter().map(|statement| match statement {
            Statement::Let { results, .. } => results.len(),
            Statement::If(branch) => in_block(&branch.accept, function).max(in_block(&branch.reject, function)),
            Statement::Repeat(repeat) => {
                let rounds = function.number(repeat.count).map_or(Repeat::MOST_ROUNDS, Repeat::rounds);
                (rounds as usize).saturating_mul(in_block(&repeat.body, function))
            }
        });
        each.fold(1, usize::saturating_add)
    }
    in_block(&function.body, function).saturating_add(function.values.len() / 4)
}
