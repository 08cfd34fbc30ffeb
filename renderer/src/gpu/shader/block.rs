//! The one uniform block of a draw: which registers both stages read, and where each run of them lies.

use std::ops::Range;
use std::sync::Arc;

use fx_ir::shader::{Definition, Function, Operation, Register, Source, Stage, Uniform, UniformId};
use fx_runtime::state::SamplerSlot;

use crate::gpu::{Result, unsupported};

/// The back end's own uniforms are [`Source::Derived`] ones far past any that the pipeline declares.
const VIEWPORT: u32 = 1 << 24;
const FIRST_SAMPLER: u32 = VIEWPORT + 1;

/// Unread registers at the start of a uniform are kept up to this many, so that its indices stay the author's.
const MOST_LEADING_REGISTERS: u32 = 16;

/// Where a member's registers come from.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::gpu) enum Origin {
    /// A stage's constant registers from this one on.
    Registers(Stage, Register),
    /// The pipeline's derived registers from this one on.
    Derived(u32),
    /// Half a pixel in clip space, along x and y; then the depth bias.
    Viewport,
    /// The border colour; the width, height, depth and level bias; the first and the last level.
    Sampler(SamplerSlot),
    /// Constants that a shader indexes. As an array in the code, a few hundred of them take a driver seconds.
    Table(Arc<[[f32; 4]]>),
}

impl Origin {
    fn of(stage: Stage, uniform: &Uniform) -> Option<Self> {
        match uniform.source {
            Source::Registers(first) => Some(Self::Registers(stage, first)),
            Source::Derived(VIEWPORT) => Some(Self::Viewport),
            Source::Derived(first @ FIRST_SAMPLER..) => {
                SamplerSlot::from_index(first - FIRST_SAMPLER).map(Self::Sampler)
            }
            Source::Derived(first) => Some(Self::Derived(first)),
            Source::Table(ref cells) => {
                let register = |cells: &[f32]| std::array::from_fn(|at| cells.get(at).copied().unwrap_or(0.0));
                Some(Self::Table(cells.chunks(4).map(register).collect()))
            }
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
    is_indexed: bool,
}

impl Member {
    fn new(stage: Stage, uniform: &Uniform, Reach { registers, is_indexed }: Reach) -> Option<Self> {
        let origin = Origin::of(stage, uniform)?;
        let name = if matches!(origin, Origin::Table(_)) { "Table".into() } else { uniform.name.clone() };
        Some(Self { name, origin, registers, offset: 0, is_indexed })
    }

    pub(super) fn is_array(&self) -> bool {
        self.is_indexed || self.registers.len() > 1
    }
}

#[derive(Clone, Debug, Default)]
pub(in crate::gpu) struct ConstantBlock {
    pub(in crate::gpu) members: Vec<Member>,
    pub(in crate::gpu) register_count: u32,
    /// For the vertex and the pixel function, the member that holds each uniform.
    holders: [Vec<Option<usize>>; 2],
}

impl ConstantBlock {
    pub(super) fn of(vertex: &Function, pixel: &Function, most_registers: u32) -> Result<Self> {
        let too_large = || unsupported(format!("shaders that read more than {most_registers} constant registers"));
        let mut block = Self::default();
        for (stage, function) in [(Stage::Vertex, vertex), (Stage::Pixel, pixel)] {
            for (uniform, reach) in function.uniforms.iter().zip(Reach::of_uniforms(function)) {
                let holder = reach.and_then(|reach| Member::new(stage, uniform, reach)).map(|it| block.include(it));
                block.holders[usize::from(stage == Stage::Pixel)].push(holder);
                if block.members.len() > most_registers as usize {
                    return too_large();
                }
            }
        }
        for member in &mut block.members {
            if member.registers.start <= MOST_LEADING_REGISTERS {
                member.registers.start = 0;
            }
            member.offset = block.register_count;
            block.register_count = block.register_count.saturating_add(member.registers.len() as u32);
        }
        if block.register_count > most_registers { too_large() } else { Ok(block) }
    }

    /// The place among the members of the one that holds a uniform.
    pub(super) fn holder(&self, stage: Stage, uniform: UniformId) -> Option<usize> {
        self.holders[usize::from(stage == Stage::Pixel)][uniform.index()]
    }

    /// Adds a member, or widens the one of the same origin, and gives its place.
    fn include(&mut self, new: Member) -> usize {
        let Some(place) = self.members.iter().position(|member| member.origin == new.origin) else {
            self.members.push(new);
            return self.members.len() - 1;
        };
        let member = &mut self.members[place];
        member.registers = hull(&member.registers, &new.registers);
        member.is_indexed |= new.is_indexed;
        place
    }
}

/// The registers of a uniform that a function can read.
#[derive(Clone)]
struct Reach {
    registers: Range<u32>,
    is_indexed: bool,
}

impl Reach {
    fn of_uniforms(function: &Function) -> Vec<Option<Self>> {
        let mut reaches = vec![None::<Self>; function.uniforms.len()];
        let mut reads = |uniform: UniformId, registers: Range<u32>, is_indexed| {
            let reach = reaches[uniform.index()].get_or_insert(Self { registers: registers.clone(), is_indexed });
            *reach = Self { registers: hull(&reach.registers, &registers), is_indexed: reach.is_indexed || is_indexed };
        };
        for definition in &function.values {
            if let Definition::Uniform { uniform, cell } = *definition {
                reads(uniform, cell / 4..cell / 4 + 1, false);
            }
        }
        function.for_each_operation(|_, operation| {
            if let Operation::Lookup(lookup) = operation {
                reads(lookup.uniform, 0..function.uniforms[lookup.uniform].cells.div_ceil(4).max(1), true);
            }
        });
        reaches
    }
}

fn hull(first: &Range<u32>, second: &Range<u32>) -> Range<u32> {
    first.start.min(second.start)..first.end.max(second.end)
}
