//! From a coordinate to the two texels around it.

use fx_ir::state::AddressMode;

use crate::software::simd::*;

/// Coordinates are rounded to this many bits within a texel, as in hardware. The weights of a bilinear filter then sum
/// to exactly 1, and a point on the line between two texels always takes the second.
const FRACTION_BITS: u32 = 8;
const STEPS: i32 = 1 << FRACTION_BITS;

/// The texels that a filter reads along one axis. A point filter gives the first all the weight.
#[derive(Clone, Copy)]
pub(super) struct Span<S: Simd> {
    pub(super) texels: [Ints<S>; 2],
    /// Zero for a texel that lies in the border.
    pub(super) weights: [Floats<S>; 2],
}

impl<S: Simd> Span<S> {
    #[inline(always)]
    pub(super) fn new(mode: AddressMode, coordinate: Floats<S>, length: Ints<S>, is_linear: Mask<S>) -> Self {
        let coordinate = match mode {
            AddressMode::Wrap => coordinate - coordinate.floor(),
            AddressMode::Mirror => (coordinate * 0.5).round_ties_even().mul_add(-2.0, coordinate).abs(),
            AddressMode::MirrorOnce => coordinate.abs().min(2.0),
            AddressMode::Clamp | AddressMode::Border => coordinate.max_precise(-1.0).min(2.0),
        };
        let linear = is_linear.to_vector();
        let steps =
            to_ints((coordinate * to_floats(length << FRACTION_BITS)).round_ties_even()) - (linear & (STEPS / 2));
        let share = to_floats(steps & linear & (STEPS - 1)) * (1.0 / STEPS as f32);
        let (first, last, mut weights) = (steps >> FRACTION_BITS, length - 1, [-share + 1.0, share]);
        if mode == AddressMode::Wrap {
            let first = first.simd_lt(0).select(last, first & first.simd_lt(length).to_vector());
            return Self { texels: [first, (first + 1) & first.simd_lt(last).to_vector()], weights };
        }
        let texels = [first.max(0).min(last), (first + 1).max(0).min(last)];
        if mode == AddressMode::Border {
            weights = [only(texels[0].simd_eq(first), weights[0]), only(texels[1].simd_eq(first + 1), weights[1])];
        }
        Self { texels, weights }
    }

    /// All the weight on one texel.
    #[inline(always)]
    pub(super) fn single(texel: Ints<S>) -> Self {
        Self { texels: [texel; 2], weights: [Floats::splat(texel.token(), 1.0), Floats::splat(texel.token(), 0.0)] }
    }
}
