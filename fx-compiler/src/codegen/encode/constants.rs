//! Gives parameters, tables and pooled numbers their constant registers.

use std::cmp::Reverse;
use std::ops::Range;

use fx_ir::effect::{Parameter, ParameterId};
use fx_ir::shader::{Bank, Register, Source, UniformId};

use crate::codegen::Unfit;
use crate::codegen::code::{Home, Term, register_kind};
use crate::codegen::select::Selection;
use crate::codegen::target::Target;
use crate::codegen::{Job, code::Step};

/// The registers of a parameter or a table in one bank: all up to the last that is read.
pub(super) struct Block {
    pub uniform: UniformId,
    pub bank: Bank,
    pub registers: Range<u32>,
}

/// The three banks of constant registers.
pub(super) struct Files {
    target: Target,
    pub blocks: Vec<Block>,
    taken: Vec<(Bank, Range<u32>)>,
    /// What the source binds to parameters, read here or not. The host may set those for another shader.
    reserved: Vec<(Bank, Range<u32>)>,
}

fn overlap(first: &Range<u32>, second: &Range<u32>) -> bool {
    first.start < second.end && second.start < first.end
}

fn size(parameter: &Parameter, bank: Bank) -> u32 {
    parameter.ty.register_layout(bank).len() as u32
}

impl Files {
    /// With the registers of each uniform that `steps` read.
    pub(super) fn new(job: &Job<'_>, selection: &Selection, steps: &[Step], target: Target) -> Result<Self, Unfit> {
        let parameter = |id: ParameterId| &job.settings.parameters[id.index()];
        let placements = &job.shader.placements;
        let reserve = |&(id, Register { bank, index }): &(ParameterId, Register)| {
            (bank, index..index.saturating_add(size(parameter(id), bank)))
        };
        let mut files =
            Self { target, blocks: Vec::new(), taken: Vec::new(), reserved: placements.iter().map(reserve).collect() };

        let mut wanted = Vec::<(UniformId, Bank, u32, bool)>::new();
        for home in steps.iter().flat_map(Step::terms).filter_map(Term::home) {
            let Home::Uniform { uniform, bank, offset, index } = home else { continue };
            match wanted.iter_mut().find(|entry| (entry.0, entry.1) == (uniform, bank)) {
                Some(entry) => (entry.2, entry.3) = (entry.2.max(offset + 1), entry.3 || index.is_some()),
                None => wanted.push((uniform, bank, offset + 1, index.is_some())),
            }
        }
        let mut blocks: Vec<_> = (wanted.into_iter())
            .map(|(uniform, bank, read, is_indexed)| {
                let declaration = &selection.function.uniforms[uniform];
                let Source::Parameter(id) = declaration.source else {
                    return (None, declaration.cells.div_ceil(4), None, uniform, bank);
                };
                let first = placements.iter().find(|placement| placement.0 == id && placement.1.bank == bank);
                (
                    first.map(|placement| placement.1.index),
                    if is_indexed { size(parameter(id), bank) } else { read },
                    Some(id),
                    uniform,
                    bank,
                )
            })
            .collect();
        // The longest go first, and short ones fill the gaps between those that the source binds.
        blocks.sort_by_key(|&(first, count, id, ..)| (first.is_none(), Reverse(count), id));
        for (first, count, _, uniform, bank) in blocks {
            let name = &selection.function.uniforms[uniform].name;
            let first = match first {
                Some(first) => files.take_at(bank, first, count, name)?,
                None => files.take(bank, count)?,
            };
            files.blocks.push(Block { uniform, bank, registers: first..first + count });
        }
        Ok(files)
    }

    pub(super) fn first(&self, uniform: UniformId, bank: Bank) -> u32 {
        self.blocks
            .iter()
            .find(|block| (block.uniform, block.bank) == (uniform, bank))
            .map_or(0, |block| block.registers.start)
    }

    /// The first of `count` free registers.
    pub(super) fn take(&mut self, bank: Bank, count: u32) -> Result<u32, Unfit> {
        let first_free = |also: &[(Bank, Range<u32>)]| {
            let blocked = || self.taken.iter().chain(also).filter(|entry| entry.0 == bank).map(|entry| &entry.1);
            let mut first = 0u32;
            while let Some(range) = blocked().find(|range| overlap(range, &(first..first.saturating_add(count)))) {
                first = range.end;
            }
            first
        };
        let room = u32::from(self.target.limits.registers(register_kind(bank)));
        let first = Some(first_free(&self.reserved)).filter(|first| first.saturating_add(count) <= room);
        self.take_at(bank, first.unwrap_or_else(|| first_free(&[])), count, "")
    }

    fn take_at(&mut self, bank: Bank, first: u32, count: u32, name: &str) -> Result<u32, Unfit> {
        let (kind, registers) = (register_kind(bank), first..first.saturating_add(count));
        let (room, profile) = (self.target.limits.registers(kind), self.target.limits.profile);
        if registers.end > room.into() {
            return Err(Unfit::new(format!(
                "the shader needs more than the {room} `{}` registers of {profile}",
                kind.name()
            )));
        } else if self.taken.iter().any(|entry| entry.0 == bank && overlap(&entry.1, &registers)) {
            return Err(Unfit::new(format!(
                "`{name}` is bound to a register that another of the shader's parameters has"
            )));
        }
        self.taken.push((bank, registers));
        Ok(first)
    }
}
