//! Fills a draw's uniform block from the device's state.

use fx_ir::shader::Stage;
use fx_runtime::state::SamplerSlot;
use fx_runtime::{DeviceState, Dirty};
use glam::Vec4;

use super::program::{Linked, Program};
use crate::gpu::Result;
use crate::gpu::context::Gpu;
use crate::gpu::frame::{Frame, Slot};
use crate::gpu::shader::{ConstantBlock, Origin};
use crate::pipeline::DerivedUniforms;

pub(super) fn depends_on(block: &ConstantBlock) -> Dirty {
    let of_origin = |origin: &Origin| match origin {
        Origin::Registers(Stage::Vertex, _) => Dirty::VERTEX_CONSTANTS,
        Origin::Registers(..) => Dirty::PIXEL_CONSTANTS,
        Origin::Derived(_) => DerivedUniforms::DEPENDS_ON,
        Origin::Viewport => Dirty::VIEWPORT | Dirty::FACTORS,
        Origin::Sampler(_) => Dirty::SAMPLERS | Dirty::TEXTURES,
        Origin::Table(_) => Dirty::empty(),
    };
    block.members.iter().map(|member| of_origin(&member.origin)).collect()
}

#[derive(Default)]
pub(super) struct Constants {
    /// The last block, with the batch and the program that it was for.
    last: Option<([u64; 2], Slot)>,
    derived: Vec<[f32; 4]>,
    /// The linked pair that `derived` is of.
    derived_for: u64,
}

impl Constants {
    #[inline]
    pub(super) fn upload(
        &mut self,
        gpu: &Gpu,
        frame: &mut Frame,
        state: &DeviceState,
        dirty: Dirty,
        linked: &Linked,
        program: &Program,
    ) -> Result<Slot> {
        if self.derived_for != linked.serial || dirty.intersects(DerivedUniforms::DEPENDS_ON) {
            linked.shaders.derived.fill(state, &mut self.derived);
            self.derived_for = linked.serial;
        }
        let purpose = [frame.batch, program.serial];
        if let Some((_, slot)) = self.last.filter(|last| last.0 == purpose && !dirty.intersects(program.depends_on)) {
            return Ok(slot);
        }
        let (slot, block) = frame.constants.allocate(gpu, program.constants.register_count as usize)?;
        fill_block(&program.constants, state, &self.derived, block);
        self.last = Some((purpose, slot));
        Ok(slot)
    }
}

#[inline]
pub(in crate::gpu) fn fill_block(
    block: &ConstantBlock,
    state: &DeviceState,
    derived: &[[f32; 4]],
    output: &mut [[f32; 4]],
) {
    for member in &block.members {
        let output = &mut output[member.offset as usize..][..member.registers.len()];
        let mut copy = |registers: &[[f32; 4]], first: u32| {
            let registers = registers.get((first + member.registers.start) as usize..).unwrap_or(&[]);
            // Shaders guard products against their own infinities only, so none may come in from here.
            for (number, copy) in output.iter_mut().enumerate() {
                let register = registers.get(number).map_or(Vec4::ZERO, |register| Vec4::from(*register));
                *copy = Vec4::MAX.min(Vec4::MIN.max(register)).into();
            }
        };
        match member.origin {
            Origin::Registers(stage, first) => copy(state.constants(stage, first.bank), first.index),
            Origin::Derived(first) => copy(derived, first),
            Origin::Viewport => copy(&[viewport_register(state)], 0),
            Origin::Sampler(slot) => copy(&sampler_registers(state, slot), 0),
            Origin::Table(ref registers) => copy(registers, 0),
        }
    }
}

#[inline]
fn viewport_register(state: &DeviceState) -> [f32; 4] {
    let viewport = state.viewport();
    let depth_range = (viewport.max_depth - viewport.min_depth).abs();
    let (bias, depth_range) = if depth_range > 0.0 { (state.factors.depth_bias(), depth_range) } else { (0.0, 1.0) };
    let (width, height) = (viewport.area.width as f32, viewport.area.height as f32);
    (Vec4::new(1.0, -1.0, bias, 0.0) / Vec4::new(width, height, depth_range, 1.0)).into()
}

fn sampler_registers(state: &DeviceState, slot: SamplerSlot) -> [[f32; 4]; 3] {
    let sampler = state.sampler(slot);
    let (extent, levels) = state.texture(slot).map_or(([1; 3], 1), |(_, texture)| (texture.extent, texture.levels));
    let ([width, height, depth], last) = (extent.map(|length| length as f32), (levels - 1) as f32);
    let first = f32::from(sampler.first_level()).min(last);
    [sampler.border_color(), [width, height, depth, sampler.level_bias()], [first, last, 0.0, 0.0]]
}
