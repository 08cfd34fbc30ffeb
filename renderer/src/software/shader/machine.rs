//! Runs a kernel's steps on one batch.

use fx_ir::shader::{Evaluator, InputId, Lookup, Repeat};

use super::arithmetic::{Batch, fill, with_operand};
use super::{Kernel, Operand, Sample, Slot, Step};
use crate::software::sampler::{Request, Sampler, Scratch};
use crate::software::simd::*;
use crate::software::texture::Textures;

/// The vertices or pixels of a batch.
pub(crate) trait Inputs {
    /// How many blocks they fill.
    fn blocks(&self) -> usize;

    /// Writes one component of an input to those blocks.
    fn load(&self, input: InputId, component: u8, to: &Row);
}

/// What stays the same for a kernel throughout a draw.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'a> {
    /// Starts with what [`Kernel::bind`] gave.
    pub(crate) constants: &'a [f32],
    /// Starts with one for each of the function's samplers.
    pub(crate) samplers: &'a [Sampler],
    pub(crate) textures: &'a Textures,
}

impl Kernel {
    /// Leaves the outputs in `rows`, whose first row must be zero and stays so.
    pub(crate) fn run(&self, rows: &[Row], surroundings: &Surroundings<'_>, inputs: &dyn Inputs) {
        vectorize!(|simd| self.execute(simd, rows, surroundings, inputs));
    }

    #[inline(always)]
    fn execute<S: Simd>(&self, simd: S, rows: &[Row], surroundings: &Surroundings<'_>, inputs: &dyn Inputs) {
        let batch = Batch { simd, rows, constants: surroundings.constants, blocks: inputs.blocks().min(BLOCKS) };
        let (mut next, mut rounds_left) = (0, Evaluator::MOST_ROUNDS);
        while let Some(step) = self.steps.get(next) {
            next += 1;
            match *step {
                Step::Input { to, input, component } => inputs.load(input, component, batch.row(to)),
                Step::Copy { to, from } => with_operand!(batch, from, fill!(batch, to, |from| from)),
                Step::Scaled { to, addend, ref factors } => batch.scaled(to, addend, factors),
                Step::Products { to, addend, ref factors } => batch.products(to, addend, factors),
                Step::Unary { to, op, x } => batch.unary(to, op, x),
                Step::Binary { to, op, x, y } => batch.binary(to, op, x, y),
                Step::Select { to, condition, x, y } => batch.select(to, condition, x, y),
                Step::Lookup { to, index, table, cell, stride } => {
                    batch.lookup(to, index, &batch.constants[self.tables[table as usize].1.clone()], cell, stride);
                }
                Step::Sample(ref sample) => sample.run(rows, surroundings, batch.blocks),
                Step::SkipUnless { condition, expected, target } => {
                    let holds = match condition {
                        Operand::Row(mask) => batch.any(mask),
                        Operand::Constant(constant) => batch.constant(constant).to_bits() != 0,
                    };
                    if holds != expected {
                        next = target;
                    }
                }
                Step::Round { active, remaining, exit } => {
                    batch.count_round(active, remaining);
                    if rounds_left > 0 && batch.any(active) {
                        rounds_left -= 1;
                    } else {
                        next = exit;
                    }
                }
                Step::Again { target } => next = target,
            }
        }
    }
}

impl Sample {
    fn run(&self, rows: &[Row], surroundings: &Surroundings<'_>, blocks: usize) {
        let row = |slot: Slot| &rows[slot.index()];
        let request = Request {
            coordinates: self.coordinates.map(row),
            mip: self.mip.map(row),
            to: self.to.map(|slot| slot.map(row)),
            blocks,
        };
        surroundings.samplers[self.sampler.index()].sample(
            surroundings.textures,
            &request,
            Scratch::new(&rows[Slot::SCRATCH..]),
        );
    }
}

impl<S: Simd> Batch<'_, S> {
    #[inline(always)]
    fn any(self, mask: Slot) -> bool {
        let mask = self.row(mask);
        for block in 0..self.blocks {
            if mask.mask(self.simd, block).any_true() {
                return true;
            }
        }
        false
    }

    #[inline(always)]
    fn count_round(self, active: Slot, remaining: Slot) {
        let (active, remaining) = (self.row(active), self.row(remaining));
        for block in 0..self.blocks {
            let rounds = remaining.get(self.simd, block);
            active.set(block, only(rounds.simd_ge(1.0), active.get(self.simd, block)));
            remaining.set(block, rounds.min(Repeat::MOST_ROUNDS as f32) - 1.0);
        }
    }

    #[inline(always)]
    fn lookup(self, to: Slot, index: Slot, table: &[f32], cell: u32, stride: u32) {
        let read = |index: f32| {
            Lookup::moved(cell, index.into(), stride).and_then(|cell| table.get(cell as usize)).copied().unwrap_or(0.0)
        };
        let (to, index) = (self.row(to), self.row(index));
        // Most indices are a loop's counter, which is the same in every lane.
        let first = index.lanes(0)[0];
        let usual = Floats::splat(self.simd, read(first));
        for block in 0..self.blocks {
            if index.get(self.simd, block).simd_eq(first).all_true() {
                to.set(block, usual);
            } else {
                to.set_lanes(block, index.lanes(block).map(read));
            }
        }
    }
}
