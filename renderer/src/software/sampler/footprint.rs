//! Which levels a sample reads, with which filter, and how many times.

use fx_ir::resource::TextureKind;

use super::cube::Faces;
use super::{MipChoice, Request, View};
use crate::software::math::log2;
use crate::software::simd::*;

/// What each lane of a block covers in a texture.
pub(super) struct Footprint<S: Simd> {
    /// Its centre. The third coordinate is a cube's face, or the depth that a shadow map is compared with.
    centre: [Floats<S>; 3],
    /// Its longer axis, which the taps are spread along.
    axis: [Floats<S>; 3],
    taps: Floats<S>,
    pub(super) most_taps: u32,
    pub(super) is_linear: Mask<S>,
    pub(super) level: Ints<S>,
    pub(super) next_level_share: Floats<S>,
    /// 2 if some lane needs the next level, else 1.
    pub(super) level_count: i32,
}

impl<S: Simd> Footprint<S> {
    /// Where a tap is, and its share in the mean of the taps so far.
    #[inline(always)]
    pub(super) fn tap(&self, nth: u32) -> ([Floats<S>; 3], Floats<S>) {
        if self.most_taps == 1 {
            return (self.centre, self.taps);
        }
        let (simd, nth, [u, v, w]) = (self.taps.token(), nth as f32, self.centre);
        let along = Floats::splat(simd, nth + 0.5) / self.taps - 0.5;
        let point = [self.axis[0].mul_add(along, u), self.axis[1].mul_add(along, v), self.axis[2].mul_add(along, w)];
        (point, only(self.taps.simd_gt(nth), Floats::splat(simd, (nth + 1.0).recip())))
    }
}

impl View<'_> {
    /// The squared length, in texels, up to which a footprint magnifies the first level.
    pub(super) fn magnified_below(self) -> f32 {
        let levels = f32::from(self.sampler.levels[0]) - self.sampler.bias;
        if levels == 0.0 { 1.0 } else { (2.0 * levels).exp2() }
    }

    #[inline(always)]
    pub(super) fn footprint<S: Simd>(
        self,
        coordinates @ [u, v, w]: [Floats<S>; 3],
        request: &Request<'_>,
        block: usize,
        magnified_below: f32,
    ) -> Footprint<S> {
        let (simd, sampler, kind) = (u.token(), self.sampler, self.texture.descriptor.kind);
        let zero = Floats::splat(simd, 0.0);
        let faces = if kind == TextureKind::Cube { Some(Faces::new(coordinates)) } else { None };
        let [first, last] = sampler.levels;
        let mut footprint = Footprint {
            centre: if let Some(faces) = &faces { faces.point() } else { coordinates },
            axis: [zero; 3],
            taps: zero + 1.0,
            most_taps: 1,
            is_linear: Mask::splat(simd, sampler.magnifies_linearly),
            level: Ints::splat(simd, first.into()),
            next_level_share: zero,
            level_count: 1,
        };
        if first == last && sampler.magnifies_linearly == sampler.minifies_linearly && sampler.anisotropy == 1 {
            return footprint;
        }

        let level = if let MipChoice::Exact(level) = request.mip {
            level.get(simd, block)
        } else {
            let mut changes = [[zero; 3]; 2];
            if let MipChoice::Gradient(given) = request.mip {
                for (change, [u, v, w]) in changes.iter_mut().zip(given) {
                    *change = [u.get(simd, block), v.get(simd, block), w.get(simd, block)];
                }
            } else if kind == TextureKind::Flat {
                changes = [[ddx(u), ddx(v), zero], [ddy(u), ddy(v), zero]];
            } else {
                changes = [[ddx(u), ddx(v), ddx(w)], [ddy(u), ddy(v), ddy(w)]];
            }
            if let Some(faces) = &faces {
                changes = [faces.change(changes[0]), faces.change(changes[1])];
            }
            let squares = [self.squared_length(changes[0]), self.squared_length(changes[1])];
            let mut longer = squares[0].max(squares[1]);
            let bias = match request.mip {
                MipChoice::Bias(bias) => bias.get(simd, block),
                _ if longer.simd_le(magnified_below).all_true() => return footprint,
                _ => zero,
            };
            if sampler.anisotropy > 1 {
                // No more taps than texels, and none for a footprint that is nearly round.
                let ratio = (longer / squares[0].min(squares[1]).max(1.0)).sqrt();
                let ratio = ratio.max_precise(1.0).min(f32::from(sampler.anisotropy));
                footprint.taps = (ratio - 0.05).ceil();
                footprint.most_taps = footprint.taps.reduce_max() as u32;
                let is_wide = squares[0].simd_gt(squares[1]);
                for (at, axis) in footprint.axis.iter_mut().enumerate() {
                    *axis = only(footprint.taps.simd_gt(1.0), is_wide.select(changes[0][at], changes[1][at]));
                }
                longer /= ratio * ratio;
            }
            log2(longer).mul_add(0.5, bias)
        } + sampler.bias;

        let minifies = level.simd_gt(f32::from(first)) | footprint.taps.simd_gt(1.0);
        footprint.is_linear = minifies.select(Mask::splat(simd, sampler.minifies_linearly), footprint.is_linear);
        let level = level.max_precise(f32::from(first)).min(f32::from(last));
        if sampler.blends_levels {
            footprint.level = to_ints(level);
            footprint.next_level_share = level - to_floats(footprint.level);
            footprint.level_count += i32::from(footprint.next_level_share.simd_gt(0.0).any_true());
        } else {
            footprint.level = to_ints(level + 0.5);
        }
        footprint
    }

    /// The square of a change's length, in texels of level 0.
    #[inline(always)]
    fn squared_length<S: Simd>(self, [u, v, w]: [Floats<S>; 3]) -> Floats<S> {
        let [width, height, depth] = self.texture.descriptor.extent;
        let (x, y, z) = (u * width as f32, v * height as f32, w * depth as f32);
        x.mul_add(x, y.mul_add(y, z * z))
    }
}
