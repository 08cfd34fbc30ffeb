//! Textures that a `Function` annotation fills.

use std::sync::Arc;

use fx_ir::effect::{ParameterId, TextureShader};
use fx_ir::shader::Source;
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
