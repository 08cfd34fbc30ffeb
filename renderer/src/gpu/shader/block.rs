//! The one uniform block of a draw: which registers both stages read, and where each run of them lies.

use std::ops::Range;
use std::sync::Arc;

use fx_ir::shader::{Definition, Function, Operation, Register, Source, Stage, Uniform};
use fx_runtime::state::SamplerSlot;

/// The back end's own uniforms are [`Source::Derived`] ones far past any that the pipeline declares.
const VIEWPORT: u32 = 1 << 24;
const FIRST_SAMPLER: u32 = VIEWPORT + 1;

/// Unread registers at the start of a uniform are kept up to this many, so that its indices stay the author's.
const MOST_LEADING_REGISTERS: u32 = 16;

/// Where a member's registers come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::gpu) enum Origin {
    /// A stage's constant registers from this one on.
    Registers(Stage, Register),
    /// The pipeline's derived registers from this one on.
    Derived(u32),
    /// Half a pixel in clip space, along x and y; then the depth bias.
    Viewport,
    /// The border colour; the width, height, depth and level bias; the first and the last level.
    Sampler(SamplerSlot),
}

impl Origin {
    /// `None` for a table, which is a constant of the module.
    pub(super) fn of(stage: Stage, source: &Source) -> Option<Self> {
        match *source {
            Source::Registers(first) => Some(Self::Registers(stage, first)),
            Source::Derived(VIEWPORT) => Some(Self::Viewport),
            Source::Derived(first @ FIRST_SAMPLER..) => {
                SamplerSlot::from_index(first - FIRST_SAMPLER).map(Self::Sampler)
            }
            Source::Derived(first) => Some(Self::Derived(first)),
            _ => None,
        }
    }

    pub(super) fn viewport() -> Uniform {
        Uniform::new("HalfPixel", Source::Derived(VIEWPORT), 4)
    }

    pub(super) fn sampler(slot: SamplerSlot, name: &str) -> Uniform {
        Uniform::new(format!("{name}State"), Source::Derived(FIRST_SAMPLER + slot.index()), 12)
    }
}

/// A run of registers in the block.
#[derive(Clone, Debug)]
pub(in crate::gpu) struct Member {
    pub(in crate::gpu) name: Arc<str>,
    pub(in crate::gpu) origin: Origin,
    /// The registers that it holds, counted from its origin.
    pub(in crate::gpu) registers: Range<u32>,
    /// The registers before it in the block.
    pub(in crate::gpu) offset: u32,
    pub(super) is_indexed: bool,
}

#[derive(Clone, Debug, Default)]
pub(in crate::gpu) struct ConstantBlock {
    pub(in crate::gpu) members: Vec<Member>,
    pub(in crate::gpu) register_count: u32,
}

impl ConstantBlock {
    pub(super) fn of(vertex: &Function, pixel: &Function) -> Self {
        let mut block = Self::default();
        for (stage, function) in [(Stage::Vertex, vertex), (Stage::Pixel, pixel)] {
            for definition in &function.values {
                if let Definition::Uniform { uniform, cell } = *definition {
                    block.include(stage, &function.uniforms[uniform], cell / 4..cell / 4 + 1, false);
                }
            }
            function.for_each_operation(|_, operation| {
                if let Operation::Lookup(lookup) = operation {
                    let uniform = &function.uniforms[lookup.uniform];
                    block.include(stage, uniform, 0..uniform.cells.div_ceil(4).max(1), true);
                }
            });
        }
        for member in &mut block.members {
            if member.registers.start <= MOST_LEADING_REGISTERS {
                member.registers.start = 0;
            }
            member.offset = block.register_count;
            block.register_count += member.registers.len() as u32;
        }
        block
    }

    pub(super) fn position(&self, origin: Origin) -> Option<usize> {
        self.members.iter().position(|member| member.origin == origin)
    }

    fn include(&mut self, stage: Stage, uniform: &Uniform, registers: Range<u32>, is_indexed: bool) {
        let Some(origin) = Origin::of(stage, &uniform.source) else { return };
        let Some(known) = self.position(origin) else {
            return self.members.push(Member { name: uniform.name.clone(), origin, registers, offset: 0, is_indexed });
        };
        let member = &mut self.members[known];
        member.registers = member.registers.start.min(registers.start)..member.registers.end.max(registers.end);
        member.is_indexed |= is_indexed;
    }
}
