//! The back end's shaders as source or SPIR-V, for engines that draw by themselves.

mod language;

use std::sync::Arc;

use fx_ir::resource::{Semantic, TextureKind, Topology, VertexLayout};
use fx_ir::shader::{Register, Stage};
use fx_runtime::state::SamplerSlot;
use fx_runtime::{BackendError, DeviceState};

pub use language::Language;

use super::draw::{Sampled, fill_block, sampling};
use super::shader::{Component, ConstantBlock, Origin, Room, Shader, Transfer, Variant};
use super::stack;
use crate::pipeline::{LinkedShaders, ShaderKey, link};

/// A uniform block of 64 KiB, which is the most that Direct3D and many other drivers take, and code of any size.
const ROOM: Room = Room { registers: 4096, size: u64::MAX };

/// The two shaders of a draw, and what they must be given.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Translation {
    /// The vertex shader: UTF-8 text, or SPIR-V in little-endian words.
    pub vertex: Vec<u8>,
    /// The pixel shader.
    pub pixel: Vec<u8>,
    /// What each vertex input location reads.
    pub attributes: Vec<Semantic>,
    /// The members of the one uniform block, which both shaders declare alike.
    pub constants: Vec<BlockMember>,
    /// The textures, each with a sampler.
    pub textures: Vec<TextureBinding>,
}

/// A run of registers, four floats each, in the uniform block.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BlockMember {
    /// Its name in the effect, or the pipeline's name for it.
    pub name: Arc<str>,
    /// The bytes before it.
    pub offset: u32,
    /// The first constant register that it holds. With none, it is derived from other states, or is a table of constants.
    pub first: Option<(Stage, Register)>,
    /// What it holds under the state that was translated.
    pub values: Vec<[f32; 4]>,
}

/// A texture that a shader samples.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TextureBinding {
    /// Its sampler's name.
    pub name: Arc<str>,
    /// Its sampler on the device.
    pub slot: SamplerSlot,
    /// The shader that samples it.
    pub stage: Stage,
    /// Its shape.
    pub kind: TextureKind,
    /// The texture's binding, register or unit.
    pub texture: u32,
    /// The sampler's.
    pub sampler: u32,
}

/// The shaders that draw triangles of `layout` under `state`, with the fixed-function pipeline folded in.
///
/// Every texture is taken to be a filterable one of four channels, and every target to exist. Shaders that
/// together read more than 4,096 constant registers are [unsupported](BackendError::Unsupported).
pub fn translate(state: &DeviceState, layout: &VertexLayout, language: Language) -> Result<Translation, BackendError> {
    let linked = link(&ShaderKey::new(state, layout, Topology::TriangleList), state);
    let textures = textures(&linked, language);
    let assumed = |binding: &TextureBinding| {
        let (kind, swizzle, transfer) = (binding.kind, Component::IN_ORDER, Transfer::None);
        let texture = Sampled { kind, has_mipmaps: true, is_depth: false, is_filterable: true, swizzle, transfer };
        sampling(binding.slot, state.sampler(binding.slot), texture)
    };
    let mut variant = Variant {
        samplers: textures.iter().map(assumed).collect(),
        targets: [Some(Transfer::None); _],
        any_flat_vertex: language == Language::Glsl,
        ..Variant::default()
    };
    variant.set_states(state);
    let shader = Shader::new(&linked, layout, &variant, ROOM)?;
    let write = |stage| stack::with_room_for(&linked, || language.write(&shader.module, stage, &textures));
    let (vertex, pixel) = (write(Stage::Vertex)?, write(Stage::Pixel)?);
    let constants = members(&shader.constants, state, &linked);
    Ok(Translation { vertex, pixel, attributes: shader.attributes, constants, textures })
}

fn textures(linked: &LinkedShaders, language: Language) -> Vec<TextureBinding> {
    let mut textures = Vec::new();
    for (stage, function) in [(Stage::Vertex, &linked.vertex), (Stage::Pixel, &linked.pixel)] {
        for declared in &function.samplers {
            let Some(slot) = SamplerSlot::new(stage, declared.register) else { continue };
            let ([texture, sampler], kind) =
                (language.bindings(slot, declared.register), declared.kind.unwrap_or_default());
            textures.push(TextureBinding { name: declared.name.clone(), slot, stage, kind, texture, sampler });
        }
    }
    textures.sort_by_key(|binding| binding.slot);
    textures.dedup_by_key(|binding| binding.slot);
    textures
}

fn members(block: &ConstantBlock, state: &DeviceState, linked: &LinkedShaders) -> Vec<BlockMember> {
    let (mut derived, mut values) = (Vec::new(), vec![[0.0; 4]; block.register_count as usize]);
    linked.derived.fill(state, &mut derived);
    fill_block(block, state, &derived, &mut values);
    (block.members.iter())
        .map(|member| BlockMember {
            name: member.name.clone(),
            offset: member.offset * size_of::<[f32; 4]>() as u32,
            first: match member.origin {
                Origin::Registers(stage, first) => {
                    Some((stage, Register { index: first.index + member.registers.start, ..first }))
                }
                _ => None,
            },
            values: values[member.offset as usize..][..member.registers.len()].to_vec(),
        })
        .collect()
}
