//! Textures that a `Function` annotation fills.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock, Weak};

use fx_ir::effect::{self as ir, ParameterId, TextureShader};
use fx_ir::shader::{Function, Repeat, Statement};
use fx_runtime::{Device, Effect, ParameterHandle, TextureDescriptor, TextureHandle};

use crate::budget::Hold;
use crate::{AssetError, Result, TextureData, usage};

#[derive(Debug)]
pub(super) struct Fill {
    pub(super) handle: ParameterHandle,
    canvas: Arc<Canvas>,
    function: Arc<str>,
    descriptor: TextureDescriptor,
    /// The parameters that the function reads.
    inputs: Vec<ParameterId>,
    is_stale: bool,
}

/// The texture of one or more fills.
#[derive(Debug)]
struct Canvas {
    texture: OnceLock<TextureHandle>,
    _hold: Hold,
    /// This keeps its address from going to another effect.
    _effect: Arc<ir::Effect>,
}

/// A function that reads no parameter fills one texture for all the instances of its effect. These are those
/// textures, by the address of the compiled effect and the path of the parameter.
#[derive(Debug, Default)]
pub(crate) struct CommonFills(HashMap<(usize, String), Weak<Canvas>>);

impl Fill {
    /// `admit` is asked if it needs a new texture.
    pub(super) fn new(
        effect: &Arc<ir::Effect>,
        handle: ParameterHandle,
        shader: &TextureShader,
        descriptor: TextureDescriptor,
        common: &mut CommonFills,
        admit: impl FnOnce() -> Result<Hold, AssetError>,
    ) -> Result<Self, AssetError> {
        let inputs: Vec<_> = usage::inputs(&shader.function).collect();
        let key = inputs.is_empty().then(|| (Arc::as_ptr(effect).addr(), handle.path().to_owned()));
        let canvas = match key.as_ref().and_then(|key| common.0.get(key)?.upgrade()) {
            Some(canvas) => canvas,
            None => Arc::new(Canvas { texture: OnceLock::new(), _hold: admit()?, _effect: effect.clone() }),
        };
        common.0.extend(key.map(|key| (key, Arc::downgrade(&canvas))));
        Ok(Self { handle, canvas, function: shader.name.clone(), descriptor, inputs, is_stale: true })
    }

    pub(super) fn note_change(&mut self, parameter: ParameterId) {
        self.is_stale |= self.inputs.contains(&parameter);
    }

    pub(super) fn refresh(&mut self, effect: &mut Effect, device: &mut Device) -> Result<()> {
        if !self.is_stale {
            return Ok(());
        }
        if self.canvas.texture.get().is_none() || !self.inputs.is_empty() {
            let TextureDescriptor { kind, format, extent, levels, .. } = self.descriptor;
            let mut shader = effect.texture_shader(&self.function)?;
            let texel_size = extent.map(|length| 1.0 / length as f32);
            let data = TextureData::from_fn(kind, format, extent, |at| shader.evaluate(at.into(), texel_size).into());
            let texture = data.with_levels(levels).upload(device)?;
            let old = Arc::get_mut(&mut self.canvas).and_then(|own| own.texture.take());
            old.inspect(|&old| device.destroy_texture(old));
            self.canvas.texture.get_or_init(|| texture);
        }
        self.is_stale = false;
        Ok(effect.set(&self.handle, self.canvas.texture.get().copied())?)
    }

    /// Its texture, unless another instance still has that.
    pub(super) fn into_texture(self) -> Option<TextureHandle> {
        Arc::into_inner(self.canvas)?.texture.into_inner()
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
