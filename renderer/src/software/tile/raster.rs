//! Walks a primitive's blocks in a tile, two rows at a time, and adds those that show to the batch.

use super::TILE_HEIGHT;
use super::batch::{COLUMNS, Painter, ROWS};
use super::depth::{DepthStencil, Timing};
use super::plane::Place;
use crate::software::geometry::{Coefficients, Gradients, Primitive};
use crate::software::simd::*;

impl<'jobs> Painter<'_, 'jobs, '_> {
    pub(super) fn rasterize(&mut self, primitive: &Primitive, coefficients: &'jobs [Coefficients]) {
        vectorize!(|simd| self.walk(simd, primitive, coefficients));
    }

    #[inline(always)]
    fn walk<S: Simd>(&mut self, simd: S, primitive: &Primitive, coefficients: &'jobs [Coefficients]) {
        let (job, top) = (self.job, self.tile.top());
        let early = job.depth_stencil.and_then(DepthStencil::early);
        let is_tested_later = job.depth_stencil.is_some_and(|tests| tests.timing != Timing::Early);
        let needs_shading = is_tested_later || job.colors.iter().any(Option::is_some);
        let Gradients { value, along_x, along_y } = primitive.gradients;
        let (columns, rows) = (Floats::load_array(simd, COLUMNS), Floats::load_array(simd, ROWS));

        for y in (primitive.rows.start.max(top) & !1..primitive.rows.end.min(top + TILE_HEIGHT)).step_by(2) {
            let (upper, lower) = (primitive.span(y), primitive.span(y + 1));
            let left: Ints<S> = join(simd, [upper.start as u32; 4], [lower.start as u32; 4]).bitcast();
            let right: Ints<S> = join(simd, [upper.end as u32; 4], [lower.end as u32; 4]).bitcast();
            let (down, mut in_row) = (rows + (y as f32 - primitive.origin[1]), [rows; 4]);
            for at in 0..4 {
                in_row[at] = down.mul_add(along_y[at], value[at]);
            }

            let (mut x, end) = (upper.start.min(lower.start) & !3, upper.end.max(lower.end));
            while x < end {
                let (place, column) = (Place { x: x as u32, y: y - top }, to_ints(columns) + x);
                x += 4;
                let mut covered = column.simd_ge(left) & column.simd_lt(right);
                let across = to_floats(column) - primitive.origin[0];
                let depth = across.mul_add(along_x[0], in_row[0]);
                if let (Some(tests), Some(plane)) = (&early, &mut self.tile.depth_stencil) {
                    covered = tests.test(plane, place, depth, covered, primitive.is_clockwise);
                }
                if !needs_shading || covered.all_false() {
                    continue;
                }

                let (block, batch) = (self.batch.blocks % BLOCKS, &mut *self.batch);
                let w = across.mul_add(along_x[1], in_row[1]).recip();
                batch.places[block] = place;
                batch.covered.set(block, mask_bits(covered));
                batch.depth.set(block, depth);
                batch.weights[0].set(block, across.mul_add(along_x[2], in_row[2]) * w);
                batch.weights[1].set(block, across.mul_add(along_x[3], in_row[3]) * w);
                batch.blocks = block + 1;
                if batch.blocks == BLOCKS {
                    batch.end_run(coefficients, primitive.is_clockwise);
                    self.shade();
                }
            }
        }
        self.batch.end_run(coefficients, primitive.is_clockwise);
    }
}
