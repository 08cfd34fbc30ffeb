//! The commonest filter of all: bilinear, on texels of four bytes.

use super::{Channels, View};
use crate::software::math::split_bytes;
use crate::software::simd::*;

/// The blocks whose texels are fetched before any is filtered.
const GROUP: usize = 8;

/// Something for each block of a group, each of its upper and lower texel rows, and each lane.
type PerLane<T> = [[[T; LANES]; 2]; GROUP];

impl View<'_> {
    /// Filters by the spans of the first two axes. `slice` has the offsets along a volume's third.
    pub(super) fn bilinear(&self, slice: Option<&Row>, to: Channels<'_>) {
        vectorize!(|simd| self.filter_groups(simd, slice, to));
    }

    #[inline(always)]
    fn filter_groups<S: Simd>(&self, simd: S, slice: Option<&Row>, to: Channels<'_>) {
        let (words, across, down) = (&self.texture.words[..], self.spans(0), self.spans(1));
        let (mut places, mut pairs): (PerLane<u32>, PerLane<[u32; 2]>) = Default::default();
        for first in (0..self.blocks).step_by(GROUP) {
            let (count, mut at_edges) = ((self.blocks - first).min(GROUP), 0_u32);
            for (nth, places) in places[..count].iter_mut().enumerate() {
                let mut left = across.offsets[0].ints(simd, first + nth);
                at_edges |= u32::from(across.offsets[1].ints(simd, first + nth).simd_eq(left + 1).any_false()) << nth;
                if let Some(slice) = slice {
                    left += slice.ints(simd, first + nth);
                }
                places[0] = (left + down.offsets[0].ints(simd, first + nth)).cast_unsigned().to_array();
                places[1] = (left + down.offsets[1].ints(simd, first + nth)).cast_unsigned().to_array();
            }

            // The right texel follows the left one in memory, except at an edge of the texture.
            fetch_pairs(words, places[..count].as_flattened(), pairs.as_flattened_mut());
            while at_edges != 0 {
                let nth = at_edges.trailing_zeros() as usize;
                let steps = across.offsets[1].ints(simd, first + nth) - across.offsets[0].ints(simd, first + nth);
                fetch_rights(words, &places[nth], &steps.to_array(), &mut pairs[nth]);
                at_edges &= at_edges - 1;
            }

            for (block, [upper, lower]) in (first..).zip(&pairs[..count]) {
                let (left, right) = (across.weights[0].get(simd, block), across.weights[1].get(simd, block));
                let (top, bottom) = (down.weights[0].get(simd, block), down.weights[1].get(simd, block));
                let (texels, weights) = (
                    [split(simd, upper), split(simd, lower)],
                    [left * top, right * top, left * bottom, right * bottom],
                );
                weigh::<S, 0>(&texels, &weights, to, block);
                weigh::<S, 1>(&texels, &weights, to, block);
                weigh::<S, 2>(&texels, &weights, to, block);
                weigh::<S, 3>(&texels, &weights, to, block);
            }
        }
    }
}

/// Out of line, it stays plain loads and stores, which beat moving each lane through a vector register.
#[inline(never)]
fn fetch_pairs(words: &[u32], places: &[[u32; LANES]], pairs: &mut [[[u32; 2]; LANES]]) {
    let Some(last) = words.len().checked_sub(2) else { return };
    for (places, pairs) in places.iter().zip(pairs) {
        for lane in 0..LANES {
            let place = places[lane] as usize;
            assert!(place <= last, "addressing keeps within the texture");
            pairs[lane].copy_from_slice(&words[place..place + 2]);
        }
    }
}

#[inline(never)]
fn fetch_rights(words: &[u32], places: &[[u32; LANES]; 2], steps: &[i32; LANES], pairs: &mut [[[u32; 2]; LANES]; 2]) {
    for (places, pairs) in places.iter().zip(pairs) {
        for lane in 0..LANES {
            pairs[lane][1] = words[places[lane].wrapping_add_signed(steps[lane]) as usize];
        }
    }
}

/// The channels of the left texels, and those of the right ones.
#[inline(always)]
fn split<S: Simd>(simd: S, pairs: &[[u32; 2]; LANES]) -> [[Ints<S>; 4]; 2] {
    let (low, high) = pairs.as_flattened().split_at(LANES);
    let (left, right) = Words::from_slice(simd, low).deinterleave(Words::from_slice(simd, high));
    [split_bytes(left), split_bytes(right)]
}

#[inline(always)]
fn weigh<S: Simd, const CHANNEL: usize>(
    texels: &[[[Ints<S>; 4]; 2]; 2],
    weights: &[Floats<S>; 4],
    to: Channels<'_>,
    block: usize,
) {
    let (Some(row), [[a, b], [c, d]]) = (to[CHANNEL], texels) else { return };
    let upper = to_floats(a[CHANNEL]).mul_add(weights[0], to_floats(b[CHANNEL]) * weights[1]);
    let lower = to_floats(c[CHANNEL]).mul_add(weights[2], to_floats(d[CHANNEL]) * weights[3]);
    row.set(block, (upper + lower) * (1.0 / 255.0));
}
