//! Reads and filters texels within one level.

use fx_ir::resource::TextureKind;
use fx_ir::state::AddressMode;

use super::View;
use super::address::Span;
use crate::software::math::{saturate, split_bytes, unpack};
use crate::software::simd::*;
use crate::software::texture::{Level, Storage};

/// The [`Level`] of each lane.
pub(super) struct Mip<S: Simd> {
    extent: [Ints<S>; 3],
    offset: Ints<S>,
    row_pitch: Ints<S>,
    slice_pitch: Ints<S>,
}

impl<S: Simd> Mip<S> {
    /// A number past the last level gives the last.
    #[inline(always)]
    pub(super) fn new(levels: &[Level], numbers: Ints<S>) -> Self {
        let simd = numbers.token();
        let fields = |number: i32| {
            let Level { extent: [width, height, depth], offset, row_pitch, slice_pitch } =
                levels[(number as usize).min(levels.len() - 1)];
            [width, height, depth, offset, row_pitch, slice_pitch]
        };
        let mut vectors = [numbers; 6];
        for (vector, field) in vectors.iter_mut().zip(fields(numbers[0])) {
            *vector = Ints::splat(simd, field as i32);
        }
        let mut others = numbers.simd_ne(numbers[0]);
        while others.any_true() {
            let number = numbers[others.to_bitmask().trailing_zeros() as usize % LANES];
            let lanes = numbers.simd_eq(number);
            for (vector, field) in vectors.iter_mut().zip(fields(number)) {
                *vector = lanes.select(Ints::splat(simd, field as i32), *vector);
            }
            others &= !lanes;
        }
        let [width, height, depth, offset, row_pitch, slice_pitch] = vectors;
        Self { extent: [width, height, depth], offset, row_pitch, slice_pitch }
    }
}

impl View<'_> {
    /// Filters a flat or cube texture of bytes that has no border.
    #[inline(always)]
    pub(super) fn filter_bytes<S: Simd>(
        self,
        mip: &Mip<S>,
        [u, v, face]: [Floats<S>; 3],
        is_linear: Mask<S>,
    ) -> [Floats<S>; 4] {
        let words = &self.texture.words[..];
        let across = Span::new(self.sampler.address[0], u, mip.extent[0], is_linear);
        let down = Span::new(self.sampler.address[1], v, mip.extent[1], is_linear);
        let mut start = mip.offset;
        if self.texture.descriptor.kind == TextureKind::Cube {
            start += to_ints(face) * mip.slice_pitch;
        }
        if is_linear.all_false() {
            return unpack(gather(words, start + down.texels[0] * mip.row_pitch + across.texels[0]), false);
        }
        let mut color = [Floats::splat(u.token(), 0.0); 4];
        for y in 0..2 {
            let row = start + down.texels[y] * mip.row_pitch;
            for x in 0..2 {
                let (bytes, weight) =
                    (split_bytes(gather(words, row + across.texels[x])), across.weights[x] * down.weights[y]);
                for channel in 0..4 {
                    color[channel] = to_floats(bytes[channel]).mul_add(weight, color[channel]);
                }
            }
        }
        for value in &mut color {
            *value *= 1.0 / 255.0;
        }
        color
    }

    /// Filters any texture.
    #[inline(always)]
    pub(super) fn filter<S: Simd>(self, mip: &Mip<S>, point: [Floats<S>; 3], is_linear: Mask<S>) -> [Floats<S>; 4] {
        let (simd, kind) = (is_linear.token(), self.texture.descriptor.kind);
        let axes = if kind == TextureKind::Volume { 3 } else { 2 };
        let mut spans =
            [Span::single(if kind == TextureKind::Cube { to_ints(point[2]) } else { Ints::splat(simd, 0) }); 3];
        for axis in 0..axes {
            spans[axis] = Span::new(self.sampler.address[axis], point[axis], mip.extent[axis], is_linear);
        }
        let zero = Floats::splat(simd, 0.0);
        let (mut color, mut border_weight) = ([zero; 4], zero + 1.0);
        for corner in 0..if is_linear.any_true() { 1 << axes } else { 1 } {
            let ([across, down, deep], x, y, z) = (&spans, corner & 1, corner >> 1 & 1, corner >> 2 & 1);
            let index =
                mip.offset + deep.texels[z] * mip.slice_pitch + down.texels[y] * mip.row_pitch + across.texels[x];
            let weight = across.weights[x] * down.weights[y] * deep.weights[z];
            // An infinite texel with no weight must leave no trace.
            let (texel, counts) = (self.texel(index, point[2]), weight.simd_gt(0.0));
            for channel in 0..4 {
                color[channel] = only(counts, texel[channel]).mul_add(weight, color[channel]);
            }
            border_weight -= weight;
        }
        if self.sampler.address.contains(&AddressMode::Border) {
            let [red, green, blue, alpha] = self.sampler.border;
            let border = match self.texture.storage {
                Storage::Depth(_) => [only(saturate(point[2]).simd_le(red), zero + 1.0); 4],
                _ => [zero + red, zero + green, zero + blue, zero + alpha],
            };
            for channel in 0..4 {
                color[channel] = border[channel].mul_add(border_weight, color[channel]);
            }
        }
        color
    }

    /// A texel of a depth texture is 1 where `depth` is no farther than it, and else 0.
    #[inline(always)]
    fn texel<S: Simd>(self, index: Ints<S>, depth: Floats<S>) -> [Floats<S>; 4] {
        let (simd, storage) = (index.token(), self.texture.storage);
        let one = Floats::splat(simd, 1.0);
        if storage == Storage::Floats {
            let texels = self.texture.words.as_chunks::<4>().0;
            let mut gathered = [[0; 4]; LANES];
            for (texel, index) in gathered.iter_mut().zip(index.to_array()) {
                *texel = texels[(index as usize).min(texels.len() - 1)];
            }
            return to_channels(simd, &gathered);
        }
        let words = gather(&self.texture.words, index);
        match storage {
            Storage::Bytes => unpack(words, self.sampler.srgb),
            Storage::Depth(encoding) => [only(encoding.quantize(depth).simd_le(encoding.stored(words)), one); 4],
            Storage::Red | Storage::Floats => [words.bitcast(), one, one, one],
        }
    }
}
