//! From a linked pair of IR functions to a naga module.
//!
//! [`adapt`] rewrites the pair, still as IR, wherever WebGPU differs from Direct3D 9. [`emit`] then translates it
//! statement by statement. Neither needs a device.

mod adapt;
mod block;
mod emit;
mod size;
mod variant;

use fx_ir::resource::{Semantic, VertexLayout};
use fx_runtime::state::SamplerSlot;

pub(super) use block::{ConstantBlock, Origin};
pub(super) use variant::{Component, Edge, Footprint, Sampling, Swizzle, Transfer, Variant};

use super::{Result, unsupported};
use crate::pipeline::LinkedShaders;

pub(super) const VERTEX_ENTRY: &str = "vertex_main";
pub(super) const PIXEL_ENTRY: &str = "pixel_main";

/// The bind group whose only binding is the [`ConstantBlock`].
pub(super) const CONSTANT_GROUP: u32 = 0;
/// The bind group of textures and samplers.
pub(super) const TEXTURE_GROUP: u32 = 1;

/// The bindings of a slot's texture and of its sampler.
pub(super) fn bindings_of(slot: SamplerSlot) -> [u32; 2] {
    let texture = 2 * slot.position() as u32;
    [texture, texture + 1]
}

/// What a pair must fit in.
#[derive(Clone, Copy)]
pub(super) struct Room {
    /// In the uniform block.
    pub(super) registers: u32,
    /// The [size](size::size) of each stage.
    pub(super) size: u64,
}

/// A module with both entry points, and what it must be given.
pub(super) struct Shader {
    pub(super) module: naga::Module,
    pub(super) constants: ConstantBlock,
    /// What each vertex input location reads.
    pub(super) attributes: Vec<Semantic>,
    /// Which colour targets the pixel stage writes.
    pub(super) writes: [bool; fx_runtime::COLOR_TARGETS],
}

impl Shader {
    pub(super) fn new(linked: &LinkedShaders, layout: &VertexLayout, variant: &Variant, room: Room) -> Result<Self> {
        let adapted = adapt::adapt(linked, layout, variant);
        for (stage, function) in [("vertex", &adapted.vertex), ("pixel", &adapted.pixel)] {
            let size = size::size(function);
            if size > room.size {
                return unsupported(format!("a {stage} shader of {size} operations: its limit is {}", room.size));
            }
        }
        let constants = ConstantBlock::of(&adapted.vertex, &adapted.pixel, room.registers)?;
        Ok(Self {
            module: emit::module(&adapted, &constants, variant),
            constants,
            attributes: adapted.attributes().collect(),
            writes: std::array::from_fn(|target| adapted.pixel.output(adapt::color(target)).is_some()),
        })
    }
}
