//! Walks a primitive's blocks in a tile, two rows at a time, and adds those that show to the batch.

use std::ops::Range;

use super::TILE_HEIGHT;
use super::batch::{Batch, COLUMNS, Painter, ROWS};
use super::depth::{DepthStencil, Timing};
use super::plane::{Place, Plane};
use crate::software::geometry::{Coefficients, Gradients, Primitive};
use crate::software::simd::*;

/// Two rows of a primitive.
struct Strip<'a> {
    primitive: &'a Primitive,
    y: u32,
    spans: [Range<i32>; 2],
    needs_shading: bool,
}

impl<'jobs> Painter<'_, 'jobs, '_> {
    /// Draws primitives of this painter's job, each with its coefficients.
    pub(super) fn rasterize(
        &mut self,
        primitives: &mut dyn Iterator<Item = (&'jobs Primitive, &'jobs [Coefficients])>,
    ) {
        vectorize!(|simd| self.walk(simd, primitives));
        self.shade();
    }

    #[inline(always)]
    fn walk<S: Simd>(
        &mut self,
        simd: S,
        primitives: &mut dyn Iterator<Item = (&'jobs Primitive, &'jobs [Coefficients])>,
    ) {
        let (job, top) = (self.job, self.tile.top());
        let early = job.depth_stencil.and_then(DepthStencil::early);
        let is_tested_later = job.depth_stencil.is_some_and(|tests| tests.timing != Timing::Early);
        let needs_shading = is_tested_later || job.colors.iter().any(Option::is_some);
        for (primitive, coefficients) in primitives {
            let (mut y, bottom) = (primitive.rows.start.max(top) & !1, primitive.rows.end.min(top + TILE_HEIGHT));
            while y < bottom {
                let strip = Strip { primitive, y, spans: [primitive.span(y), primitive.span(y + 1)], needs_shading };
                let [upper, lower] = &strip.spans;
                let mut columns = upper.start.min(lower.start) & !3..upper.end.max(lower.end);
                while !columns.is_empty() {
                    match (early, self.tile.depth_stencil.as_mut().map(Plane::reborrow)) {
                        (Some(tests), Some(plane)) => match tests.usual() {
                            Some(tests) => strip.add_blocks(simd, &mut columns, self.batch, Some((tests, plane))),
                            None => strip.add_blocks(simd, &mut columns, self.batch, Some((tests, plane))),
                        },
                        _ => strip.add_blocks(simd, &mut columns, self.batch, None),
                    }
                    if self.batch.blocks == BLOCKS {
                        self.batch.end_run(coefficients, primitive.is_clockwise);
                        self.shade();
                    }
                }
                y += 2;
            }
            self.batch.end_run(coefficients, primitive.is_clockwise);
        }
    }
}

impl Strip<'_> {
    /// Takes blocks from `columns` until there are none left or the batch is full.
    #[inline(always)]
    fn add_blocks<S: Simd>(
        &self,
        simd: S,
        columns: &mut Range<i32>,
        batch: &mut Batch<'_>,
        mut tests: Option<(DepthStencil, Plane<'_>)>,
    ) {
        let Primitive { origin, gradients: Gradients { value, along_x, along_y }, is_clockwise, .. } = *self.primitive;
        let [upper, lower] = &self.spans;
        let left = to_floats(join(simd, [upper.start as u32; 4], [lower.start as u32; 4]).cast_signed()) - origin[0];
        let right = to_floats(join(simd, [upper.end as u32; 4], [lower.end as u32; 4]).cast_signed()) - origin[0];
        let down = Floats::load_array(simd, ROWS) + (self.y as f32 - origin[1]);
        let mut in_row = [down; 4];
        for at in 0..4 {
            in_row[at] = down.mul_add(along_y[at], value[at]);
        }

        let mut across = Floats::load_array(simd, COLUMNS) + (columns.start as f32 - origin[0]);
        let shaded_lanes = if self.needs_shading { !0 } else { 0 };
        let (mut x, mut block) = (columns.start, batch.blocks);
        while x < columns.end && block < BLOCKS {
            let place = Place { x: x as u32, y: self.y % TILE_HEIGHT };
            let mut covered = across.simd_ge(left) & across.simd_lt(right);
            let depth = across.mul_add(along_x[0], in_row[0]);
            if let Some((tests, plane)) = &mut tests {
                covered = tests.test(plane, place, depth, covered, is_clockwise);
            }
            if covered.to_bitmask() & shaded_lanes != 0 {
                let w = across.mul_add(along_x[1], in_row[1]).recip();
                batch.places[block] = place;
                batch.covered.set(block, mask_bits(covered));
                batch.depth.set(block, depth);
                batch.weights[0].set(block, across.mul_add(along_x[2], in_row[2]) * w);
                batch.weights[1].set(block, across.mul_add(along_x[3], in_row[3]) * w);
                block += 1;
            }
            (x, across) = (x + 4, across + 4.0);
        }
        (columns.start, batch.blocks) = (x, block);
    }
}
