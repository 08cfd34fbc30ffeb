//! The module's uniform block, textures and samplers.

use std::num::NonZeroU32;

use fx_ir::resource::TextureKind;
use naga::{AddressSpace, GlobalVariable, Handle, ImageClass, ImageDimension, Module, Scalar, Span, TypeInner};

use super::code::{add_type, value_type};
use super::names::identifier;
use crate::gpu::shader::{CONSTANT_GROUP, ConstantBlock, Sampling, TEXTURE_GROUP, Variant, bindings_of};

const REGISTER_SIZE: u32 = 16;

pub(super) struct Globals<'a> {
    pub(super) constants: &'a ConstantBlock,
    pub(super) variant: &'a Variant,
    pub(super) block: Handle<GlobalVariable>,
    textures: Vec<(&'a Sampling, [Handle<GlobalVariable>; 2])>,
}

impl<'a> Globals<'a> {
    pub(super) fn new(module: &mut Module, constants: &'a ConstantBlock, variant: &'a Variant) -> Self {
        let register = value_type(module, Scalar::F32, 4);
        let mut members: Vec<_> = (constants.members.iter())
            .map(|member| naga::StructMember {
                name: Some(identifier(&member.name)),
                ty: match member.is_array() {
                    true => array_type(module, register, member.registers.len()),
                    false => register,
                },
                binding: None,
                offset: member.offset * REGISTER_SIZE,
            })
            .collect();
        if members.is_empty() {
            members.push(naga::StructMember {
                name: Some("unused".to_owned()),
                ty: register,
                binding: None,
                offset: 0,
            });
        }
        let span = constants.register_count.max(1) * REGISTER_SIZE;
        let ty = add_type(module, Some("Constants"), TypeInner::Struct { members, span });
        let block = declare(module, "constants".to_owned(), AddressSpace::Uniform, [CONSTANT_GROUP, 0], ty);
        Self { constants, variant, block, textures: Vec::new() }
    }

    /// The texture and the sampler of a slot.
    pub(super) fn texture(
        &mut self,
        module: &mut Module,
        name: &str,
        sampling: &'a Sampling,
    ) -> [Handle<GlobalVariable>; 2] {
        if let Some(known) = self.textures.iter().find(|known| known.0.slot == sampling.slot) {
            return known.1;
        }
        let dim = match sampling.kind {
            TextureKind::Flat => ImageDimension::D2,
            TextureKind::Cube => ImageDimension::Cube,
            TextureKind::Volume => ImageDimension::D3,
        };
        let class = match sampling.compares {
            true => ImageClass::Depth { multi: false },
            false => ImageClass::Sampled { kind: naga::ScalarKind::Float, multi: false },
        };
        let (name, [texture, sampler]) = (identifier(name), bindings_of(sampling.slot));
        let pair = [
            (format!("{name}_texture"), texture, TypeInner::Image { dim, arrayed: false, class }),
            (format!("{name}_sampler"), sampler, TypeInner::Sampler { comparison: sampling.compares }),
        ]
        .map(|(name, binding, inner)| {
            let ty = add_type(module, None, inner);
            declare(module, name, AddressSpace::Handle, [TEXTURE_GROUP, binding], ty)
        });
        self.textures.push((sampling, pair));
        pair
    }
}

fn array_type(module: &mut Module, base: Handle<naga::Type>, length: usize) -> Handle<naga::Type> {
    let size = naga::ArraySize::Constant(NonZeroU32::new(length as u32).unwrap_or(NonZeroU32::MIN));
    add_type(module, None, TypeInner::Array { base, size, stride: REGISTER_SIZE })
}

fn declare(
    module: &mut Module,
    name: String,
    space: AddressSpace,
    [group, binding]: [u32; 2],
    ty: Handle<naga::Type>,
) -> Handle<GlobalVariable> {
    let binding = Some(naga::ResourceBinding { group, binding });
    let memory_decorations = naga::MemoryDecorations::empty();
    let variable = GlobalVariable { name: Some(name), space, binding, ty, init: None, memory_decorations };
    module.global_variables.append(variable, Span::UNDEFINED)
}
