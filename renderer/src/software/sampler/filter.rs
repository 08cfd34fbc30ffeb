//! Reads and filters texels within one level.

use fx_ir::resource::TextureKind;
use fx_ir::state::AddressMode;

use super::footprint::{Filtering, Levels};
use super::{Channels, View};
use crate::software::math::{saturate, split_bytes, unpack};
use crate::software::simd::*;
use crate::software::texture::Storage;

impl View<'_> {
    pub(super) fn filter(&self, levels: Levels<'_>, filtering: Filtering<'_>, point: [&Row; 3], to: Channels<'_>) {
        let axes = if self.texture.descriptor.kind == TextureKind::Volume { 3 } else { 2 };
        (0..axes).for_each(|axis| self.address(axis, levels, filtering, point));
        let is_point = matches!(filtering, Filtering::Point);
        let has_border = self.sampler.address.contains(&AddressMode::Border);
        if self.texture.storage != Storage::Bytes || self.sampler.srgb || has_border {
            let corners = if is_point { 1 } else { 1 << axes };
            vectorize!(|simd| self.filter_anything(simd, axes, corners, has_border, point[2], to));
        } else if is_point {
            vectorize!(|simd| self.nearest_bytes(simd, axes, to));
        } else if axes == 2 {
            vectorize!(|simd| self.linear_bytes::<_, 1>(simd, to));
        } else {
            vectorize!(|simd| self.linear_bytes::<_, 2>(simd, to));
        }
    }

    #[inline(always)]
    fn nearest_bytes<S: Simd>(&self, simd: S, axes: usize, to: Channels<'_>) {
        let (words, across, down, deep) = (&self.texture.words[..], self.spans(0), self.spans(1), self.spans(2));
        for block in 0..self.blocks.min(BLOCKS) {
            let mut places = sums(across.offsets[0], down.offsets[0], block);
            if axes == 3 {
                places =
                    (Words::load_array(simd, places) + deep.offsets[0].ints(simd, block).cast_unsigned()).to_array();
            }
            store(to, block, unpack(gather(simd, words, places), false));
        }
    }

    #[inline(always)]
    fn linear_bytes<S: Simd, const SLICES: usize>(&self, simd: S, to: Channels<'_>) {
        let (words, across, down, deep) = (&self.texture.words[..], self.spans(0), self.spans(1), self.spans(2));
        for block in 0..self.blocks.min(BLOCKS) {
            let step = across.offsets[1].ints(simd, block) - across.offsets[0].ints(simd, block);
            let are_adjacent = step.simd_eq(1).all_true();
            let mut color = [Floats::splat(simd, 0.0); 4];
            for z in 0..SLICES {
                let mut in_slice = [Floats::splat(simd, 0.0); 4];
                for y in 0..2 {
                    let mut places = sums(across.offsets[0], down.offsets[y], block);
                    if SLICES > 1 {
                        for (place, offset) in places.iter_mut().zip(deep.offsets[z].lanes(block)) {
                            *place = place.wrapping_add(offset.to_bits());
                        }
                    }
                    let mut texels = gather_pairs(simd, words, places);
                    if !are_adjacent {
                        std::hint::cold_path();
                        texels[1] =
                            gather(simd, words, (Words::load_array(simd, places) + step.cast_unsigned()).to_array());
                    }
                    let (left, right) = (split_bytes(texels[0]), split_bytes(texels[1]));
                    let height = down.weights[y].get(simd, block);
                    let weights =
                        [across.weights[0].get(simd, block) * height, across.weights[1].get(simd, block) * height];
                    for channel in 0..4 {
                        let (left, right) = (to_floats(left[channel]), to_floats(right[channel]));
                        let sum = if y == 0 { left * weights[0] } else { left.mul_add(weights[0], in_slice[channel]) };
                        in_slice[channel] = right.mul_add(weights[1], sum);
                    }
                }
                for channel in 0..4 {
                    let (first, next) = (color[channel], in_slice[channel]);
                    color[channel] =
                        if z == 0 { next } else { (next - first).mul_add(deep.weights[1].get(simd, block), first) };
                }
            }
            for value in &mut color {
                *value *= 1.0 / 255.0;
            }
            store(to, block, color);
        }
    }

    #[inline(always)]
    fn filter_anything<S: Simd>(
        &self,
        simd: S,
        axes: usize,
        corners: usize,
        has_border: bool,
        depths: &Row,
        to: Channels<'_>,
    ) {
        let (across, down, deep, zero) = (self.spans(0), self.spans(1), self.spans(2), Floats::splat(simd, 0.0));
        for block in 0..self.blocks {
            let (mut color, mut border_weight, depth) = ([zero; 4], zero + 1.0, depths.get(simd, block));
            for corner in 0..corners {
                let (x, y, z) = (corner & 1, corner >> 1 & 1, corner >> 2 & 1);
                let mut places = across.offsets[x].ints(simd, block) + down.offsets[y].ints(simd, block);
                let mut weight = across.weights[x].get(simd, block) * down.weights[y].get(simd, block);
                if axes == 3 {
                    places += deep.offsets[z].ints(simd, block);
                    weight *= deep.weights[z].get(simd, block);
                }
                // An infinite texel with no weight must leave no trace.
                let (texel, counts) = (self.texel(places.cast_unsigned().to_array(), depth), weight.simd_gt(0.0));
                for channel in 0..4 {
                    color[channel] = only(counts, texel[channel]).mul_add(weight, color[channel]);
                }
                border_weight -= weight;
            }
            if has_border {
                let [red, green, blue, alpha] = self.sampler.border;
                let border = match self.texture.storage {
                    Storage::Depth(_) => [only(saturate(depth).simd_le(red), zero + 1.0); 4],
                    _ => [zero + red, zero + green, zero + blue, zero + alpha],
                };
                for channel in 0..4 {
                    color[channel] = border[channel].mul_add(border_weight, color[channel]);
                }
            }
            store(to, block, color);
        }
    }

    /// A texel of a depth texture is 1 where `depth` is no farther than it, and else 0.
    #[inline(always)]
    fn texel<S: Simd>(&self, places: [u32; LANES], depth: Floats<S>) -> [Floats<S>; 4] {
        let (simd, storage) = (depth.token(), self.texture.storage);
        let one = Floats::splat(simd, 1.0);
        if storage == Storage::Floats {
            let (texels, mut gathered) = (self.texture.words.as_chunks::<4>().0, [[0; 4]; LANES]);
            for lane in 0..LANES {
                gathered[lane] = texels[places[lane] as usize];
            }
            return to_channels(simd, &gathered);
        }
        let words = gather(simd, &self.texture.words, places);
        match storage {
            Storage::Bytes => unpack(words, self.sampler.srgb),
            Storage::Depth(encoding) => [only(encoding.quantize(depth).simd_le(encoding.stored(words)), one); 4],
            Storage::Red | Storage::Floats => [words.bitcast(), one, one, one],
        }
    }
}

/// Adds two rows of integers lane by lane, since addresses are wanted in scalar registers.
#[inline(always)]
fn sums(x: &Row, y: &Row, block: usize) -> [u32; LANES] {
    let (x, y, mut sums) = (x.lanes(block), y.lanes(block), [0; LANES]);
    for lane in 0..LANES {
        sums[lane] = x[lane].to_bits().wrapping_add(y[lane].to_bits());
    }
    sums
}

#[inline(always)]
fn store<S: Simd>(to: Channels<'_>, block: usize, color: [Floats<S>; 4]) {
    for channel in 0..4 {
        if let Some(row) = to[channel] {
            row.set(block, color[channel]);
        }
    }
}
