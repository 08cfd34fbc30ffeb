//! Which levels a sample reads, with which filter, and how many times.

use fx_ir::resource::TextureKind;

use super::cube::Faces;
use super::{MipChoice, Part, Request, View, load, store};
use crate::software::math::log2;
use crate::software::simd::*;

/// The level of each lane: `first`, plus the integers of `beyond` where lanes differ.
#[derive(Clone, Copy)]
pub(super) struct Levels<'a> {
    pub(super) first: i32,
    pub(super) beyond: Option<&'a Row>,
}

#[derive(Clone, Copy)]
pub(super) enum Filtering<'a> {
    Point,
    Linear,
    LinearWhere(&'a Row),
}

impl Filtering<'_> {
    fn new(is_linear: bool) -> Self {
        if is_linear { Self::Linear } else { Self::Point }
    }
}

/// What the lanes of a batch cover in a texture.
pub(super) struct Footprints<'a> {
    /// The third coordinate is also a cube's face, or the depth that a shadow map is compared with.
    pub(super) centre: [&'a Row; 3],
    pub(super) levels: Levels<'a>,
    pub(super) filtering: Filtering<'a>,
    /// Present if some lane needs the next level too.
    pub(super) next_level_share: Option<&'a Row>,
    pub(super) most_taps: u32,
}

impl<'a> View<'a> {
    pub(super) fn footprints(&self, request: &Request<'a>) -> Footprints<'a> {
        vectorize!(|simd| self.find_footprints(simd, request))
    }

    #[inline(always)]
    fn find_footprints<S: Simd>(&self, simd: S, request: &Request<'a>) -> Footprints<'a> {
        let (sampler, [first, last]) = (self.sampler, self.sampler.levels);
        let mut footprints = Footprints {
            centre: request.coordinates,
            levels: Levels { first: first.into(), beyond: None },
            filtering: Filtering::new(sampler.magnifies_linearly),
            next_level_share: None,
            most_taps: 1,
        };
        let centre = self.scratch.rows::<3>(Part::Centre);
        let is_cube = self.texture.descriptor.kind == TextureKind::Cube;
        if is_cube {
            for block in 0..self.blocks {
                store(centre, block, Faces::new(load(simd, request.coordinates, block)).point());
            }
            footprints.centre = centre.each_ref();
        }
        if first == last && sampler.magnifies_linearly == sampler.minifies_linearly && sampler.anisotropy == 1 {
            return footprints;
        }

        let [levels, ..] = self.scratch.rows::<4>(Part::Choice);
        if let MipChoice::Exact(given) = request.mip {
            self.choose_levels(simd, given, &mut footprints);
            return footprints;
        }
        let longest = match self.texture.descriptor.kind {
            TextureKind::Flat if matches!(request.mip, MipChoice::Auto) => self.measure::<S, true>(simd, request),
            _ => self.measure::<S, false>(simd, request),
        };
        let bias = if let MipChoice::Bias(bias) = request.mip { Some(bias) } else { None };
        let margin = f32::from(first) - sampler.bias;
        if bias.is_none() && longest <= if margin == 0.0 { 1.0 } else { (2.0 * margin).exp2() } {
            return footprints;
        }
        if sampler.anisotropy > 1 {
            footprints.most_taps = self.spread_taps(simd, request);
            if !is_cube {
                // The first tap's result may replace the coordinates.
                for block in 0..self.blocks {
                    store(centre, block, load(simd, request.coordinates, block));
                }
                footprints.centre = centre.each_ref();
            }
        }
        for block in 0..self.blocks {
            let bias = if let Some(bias) = bias { bias.get(simd, block) } else { Floats::splat(simd, 0.0) };
            levels.set(block, log2(levels.get(simd, block)).mul_add(0.5, bias));
        }
        self.choose_levels(simd, levels, &mut footprints);
        footprints
    }

    /// The change of the coordinates along the screen's x and y. `PLAIN` promises a flat texture and no gradients.
    #[inline(always)]
    fn changes<S: Simd, const PLAIN: bool>(&self, simd: S, request: &Request<'_>, block: usize) -> [[Floats<S>; 3]; 2] {
        let (coordinates @ [u, v, w], zero) = (load(simd, request.coordinates, block), Floats::splat(simd, 0.0));
        if PLAIN {
            return [[ddx(u), ddx(v), zero], [ddy(u), ddy(v), zero]];
        }
        let [x, y] = match request.mip {
            MipChoice::Gradient([x, y]) => [load(simd, x, block), load(simd, y, block)],
            _ => [[ddx(u), ddx(v), ddx(w)], [ddy(u), ddy(v), ddy(w)]],
        };
        match self.texture.descriptor.kind {
            TextureKind::Flat => [[x[0], x[1], zero], [y[0], y[1], zero]],
            TextureKind::Volume => [x, y],
            TextureKind::Cube => {
                let faces = Faces::new(coordinates);
                [faces.change(x), faces.change(y)]
            }
        }
    }

    fn size(&self) -> [f32; 3] {
        self.texture.descriptor.extent.map(|length| length as f32)
    }

    /// Leaves the squared length of each footprint, in texels, in the row of levels, and gives the greatest.
    #[inline(always)]
    fn measure<S: Simd, const PLAIN: bool>(&self, simd: S, request: &Request<'_>) -> f32 {
        let ([squares], size, mut longest) =
            (self.scratch.rows::<1>(Part::Choice), self.size(), Floats::splat(simd, 0.0));
        for block in 0..self.blocks {
            let [x, y] = self.changes::<S, PLAIN>(simd, request, block);
            let longer = at_least(squared_length::<S, PLAIN>(x, size).max(squared_length::<S, PLAIN>(y, size)), 0.0);
            squares.set(block, longer);
            longest = longest.max(longer);
        }
        longest.reduce_max()
    }

    /// Cuts each footprint into nearly round taps along its longer axis, and gives the most that any has.
    #[inline(always)]
    fn spread_taps<S: Simd>(&self, simd: S, request: &Request<'_>) -> u32 {
        let ([squares, _, _, taps], size, mut most) =
            (self.scratch.rows::<4>(Part::Choice), self.size(), Floats::splat(simd, 1.0));
        for block in 0..self.blocks {
            let [x, y] = self.changes::<S, false>(simd, request, block);
            let (across, down) = (squared_length::<S, false>(x, size), squared_length::<S, false>(y, size));
            // No more taps than texels, and no second one for a footprint that is nearly round.
            let ratio = at_least((squares.get(simd, block) / at_least(across.min(down), 1.0)).sqrt(), 1.0);
            let ratio = ratio.min(f32::from(self.sampler.anisotropy));
            let count = (ratio - 0.05).ceil();
            for (at, axis) in self.scratch.rows::<3>(Part::Axis).iter().enumerate() {
                axis.set(block, only(count.simd_gt(1.0), across.simd_gt(down).select(x[at], y[at])));
            }
            squares.set(block, squares.get(simd, block) / (ratio * ratio));
            taps.set(block, count);
            most = most.max(count);
        }
        most.reduce_max() as u32
    }

    /// Turns levels that are any numbers into those that are read, and decides between magnifying and minifying.
    #[inline(always)]
    fn choose_levels<S: Simd>(&self, simd: S, wanted: &Row, footprints: &mut Footprints<'a>) {
        let (sampler, [levels, shares, is_linear, taps]) = (*self.sampler, self.scratch.rows::<4>(Part::Choice));
        let (first, last) = (f32::from(sampler.levels[0]), f32::from(sampler.levels[1]));
        let (mut least, mut most) = (Ints::splat(simd, i32::MAX), Ints::splat(simd, 0));
        let (mut blends, mut any_linear, mut all_linear) =
            (Mask::splat(simd, false), Mask::splat(simd, false), Mask::splat(simd, true));
        for block in 0..self.blocks {
            let level = wanted.get(simd, block) + sampler.bias;
            let mut minifies = level.simd_gt(first);
            if footprints.most_taps > 1 {
                minifies |= taps.get(simd, block).simd_gt(1.0);
            }
            let linear = minifies
                .select(Mask::splat(simd, sampler.minifies_linearly), Mask::splat(simd, sampler.magnifies_linearly));
            let level = at_least(level, first).min(last);
            let whole = to_ints(if sampler.blends_levels { level } else { level + 0.5 });
            let share = level - to_floats(whole);
            levels.set_ints(block, whole);
            shares.set(block, share);
            is_linear.set(block, mask_bits(linear));
            (least, most, blends) = (least.min(whole), most.max(whole), blends | share.simd_gt(0.0));
            (any_linear, all_linear) = (any_linear | linear, all_linear & linear);
        }
        footprints.levels = match least.reduce_min() {
            level if level == most.reduce_max() => Levels { first: level, beyond: None },
            _ => Levels { first: 0, beyond: Some(levels) },
        };
        footprints.next_level_share = (sampler.blends_levels && blends.any_true()).then_some(shares);
        let is_mixed = any_linear.any_true() && !all_linear.all_true();
        footprints.filtering =
            if is_mixed { Filtering::LinearWhere(is_linear) } else { Filtering::new(all_linear.all_true()) };
    }

    /// Where a tap is, and its share in the mean of the taps so far.
    pub(super) fn tap(&self, footprints: &Footprints<'_>, nth: u32) -> ([&'a Row; 3], &'a Row) {
        let ([_, _, _, taps], axis) = (self.scratch.rows::<4>(Part::Choice), self.scratch.rows::<3>(Part::Axis));
        let ([u, v, w, share], nth) = (self.scratch.rows::<4>(Part::Tap), nth as f32);
        vectorize!(|simd| for block in 0..self.blocks {
            let taps = taps.get(simd, block);
            let along = Floats::splat(simd, nth + 0.5) / taps - 0.5;
            for (at, to) in [u, v, w].into_iter().enumerate() {
                to.set(block, axis[at].get(simd, block).mul_add(along, footprints.centre[at].get(simd, block)));
            }
            share.set(block, only(taps.simd_gt(nth), Floats::splat(simd, (nth + 1.0).recip())));
        });
        ([u, v, w], share)
    }
}

#[inline(always)]
fn squared_length<S: Simd, const FLAT: bool>([u, v, w]: [Floats<S>; 3], [width, height, depth]: [f32; 3]) -> Floats<S> {
    let (x, y, z) = (u * width, v * height, w * depth);
    if FLAT { x.mul_add(x, y * y) } else { x.mul_add(x, y.mul_add(y, z * z)) }
}
