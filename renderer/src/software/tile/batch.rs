//! Collects blocks of pixels from the primitives of one draw, and shades them together.

use fx_ir::shader::InputId;

use super::Tile;
use super::depth::{DepthStencil, Timing};
use super::plane::Place;
use crate::software::geometry::Coefficients;
use crate::software::job::Job;
use crate::software::program::PixelInput;
use crate::software::shader::{Inputs, Surroundings};
use crate::software::simd::*;

/// The column and the row of each lane within its block.
pub(super) const COLUMNS: [f32; LANES] = [0.0, 1.0, 2.0, 3.0, 0.0, 1.0, 2.0, 3.0];
pub(super) const ROWS: [f32; LANES] = [0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0];

/// The blocks of one primitive. They start where those of the run before end.
#[derive(Clone, Copy, Default)]
struct Run<'a> {
    end: usize,
    coefficients: &'a [Coefficients],
    is_clockwise: bool,
}

#[derive(Default)]
pub(super) struct Batch<'a> {
    pub(super) blocks: usize,
    pub(super) places: [Place; BLOCKS],
    pub(super) covered: Row,
    pub(super) depth: Row,
    /// The weights of each primitive's second and third vertex, corrected for perspective.
    pub(super) weights: [Row; 2],
    runs: [Run<'a>; BLOCKS],
    run_count: usize,
}

impl<'a> Batch<'a> {
    /// Gives the blocks that have no primitive yet to this one.
    #[inline(always)]
    pub(super) fn end_run(&mut self, coefficients: &'a [Coefficients], is_clockwise: bool) {
        if self.blocks > self.runs().last().map_or(0, |run| run.end) {
            self.runs[self.run_count] = Run { end: self.blocks, coefficients, is_clockwise };
            self.run_count += 1;
        }
    }

    #[inline(always)]
    fn runs(&self) -> &[Run<'a>] {
        &self.runs[..self.run_count]
    }
}

/// Draws one job in one tile.
pub(super) struct Painter<'a, 'jobs, 'tile> {
    pub(super) tile: &'a mut Tile<'tile>,
    pub(super) batch: &'a mut Batch<'jobs>,
    pub(super) job: &'a Job,
    pub(super) rows: &'a [Row],
    pub(super) surroundings: Surroundings<'a>,
}

impl Painter<'_, '_, '_> {
    /// Runs the pixel kernel and the late tests on the batch, writes its colours, and empties it.
    #[inline(never)]
    pub(super) fn shade(&mut self) {
        if self.batch.blocks == 0 {
            return;
        }
        let program = &*self.job.program;
        let pixels = Pixels { batch: self.batch, inputs: &program.pixel_inputs, top: self.tile.top() };
        program.pixel.run(self.rows, &self.surroundings, &pixels);
        let late = self.job.depth_stencil.filter(|tests| tests.timing != Timing::Early);
        if program.discard.is_some() || late.is_some() {
            vectorize!(|simd| self.test_late(simd, late));
        }
        for (write, plane) in self.job.colors.iter().zip(&mut self.tile.colors) {
            if let (Some(write), Some(plane)) = (write, plane) {
                write.write(plane, &self.batch.places[..self.batch.blocks], &self.batch.covered, self.rows);
            }
        }
        (self.batch.blocks, self.batch.run_count) = (0, 0);
    }

    #[inline(always)]
    fn test_late<S: Simd>(&mut self, simd: S, tests: Option<DepthStencil>) {
        let (batch, program) = (&*self.batch, &*self.job.program);
        let discard = program.discard.map(|slot| &self.rows[slot.index()]);
        let depth = program.depth.map_or(&batch.depth, |slot| &self.rows[slot.index()]);
        let mut start = 0;
        for run in batch.runs() {
            for block in std::mem::replace(&mut start, run.end)..run.end {
                let mut covered = batch.covered.mask(simd, block);
                if let Some(discard) = discard {
                    covered &= !discard.mask(simd, block);
                }
                if let (Some(tests), Some(plane)) = (&tests, &mut self.tile.depth_stencil) {
                    covered = tests.test(plane, batch.places[block], depth.get(simd, block), covered, run.is_clockwise);
                }
                batch.covered.set(block, mask_bits(covered));
            }
        }
    }
}

/// A batch as the pixel kernel sees it.
struct Pixels<'a> {
    batch: &'a Batch<'a>,
    inputs: &'a [PixelInput],
    top: u32,
}

impl Pixels<'_> {
    #[inline(always)]
    fn interpolate<S: Simd>(&self, simd: S, attribute: usize, to: &Row) {
        let ([second, third], mut start) = (&self.batch.weights, 0);
        for run in self.batch.runs() {
            let [first, to_second, to_third] = run.coefficients[attribute];
            let (mut block, end) = (std::mem::replace(&mut start, run.end), run.end.min(BLOCKS));
            for step in [4, 1] {
                while block < BLOCKS && block + step <= end {
                    for block in block..block + step {
                        let partial = second.get(simd, block).mul_add(to_second, first);
                        to.set(block, third.get(simd, block).mul_add(to_third, partial));
                    }
                    block += step;
                }
            }
        }
    }
}

impl Inputs for Pixels<'_> {
    fn blocks(&self) -> usize {
        self.batch.blocks
    }

    fn load(&self, input: InputId, component: u8, to: &Row) {
        match self.inputs[input.index()] {
            PixelInput::Attributes(first) => {
                vectorize!(|simd| self.interpolate(simd, first + usize::from(component), to))
            }
            PixelInput::Position => {
                for (block, place) in self.batch.places[..self.batch.blocks].iter().enumerate() {
                    let (start, offsets) = if component == 0 { (place.x, COLUMNS) } else { (self.top + place.y, ROWS) };
                    to.set_lanes(block, offsets.map(|offset| start as f32 + offset));
                }
            }
            PixelInput::Facing => {
                let mut start = 0;
                for run in self.batch.runs() {
                    let lanes = [if run.is_clockwise { 1.0 } else { -1.0 }; LANES];
                    (std::mem::replace(&mut start, run.end)..run.end).for_each(|block| to.set_lanes(block, lanes));
                }
            }
        }
    }
}
