//! Reads and filters texels within one level.

use fx_ir::resource::TextureKind;
use fx_ir::state::AddressMode;

use super::footprint::{Filtering, Levels};
use super::{Channels, Part, View};
use crate::software::math::{saturate, unpack};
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
            self.bilinear(None, to);
        } else {
            let (deep, first) = (self.spans(2), self.scratch.channels(Part::FirstSlice, to));
            self.bilinear(Some(deep.offsets[0]), first);
            self.bilinear(Some(deep.offsets[1]), to);
            self.mix(first, to, deep.weights[1], to);
        }
    }

    #[inline(always)]
    fn nearest_bytes<S: Simd>(&self, simd: S, axes: usize, to: Channels<'_>) {
        let (words, across, down, deep) = (&self.texture.words[..], self.spans(0), self.spans(1), self.spans(2));
        for block in 0..self.blocks.min(BLOCKS) {
            let mut places = across.offsets[0].ints(simd, block) + down.offsets[0].ints(simd, block);
            if axes == 3 {
                places += deep.offsets[0].ints(simd, block);
            }
            store(to, block, unpack(gather(simd, words, places.cast_unsigned().to_array()), false));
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

#[inline(always)]
fn store<S: Simd>(to: Channels<'_>, block: usize, color: [Floats<S>; 4]) {
    for channel in 0..4 {
        if let Some(row) = to[channel] {
            row.set(block, color[channel]);
        }
    }
}
