//! The depth and stencil tests.

use fx_ir::state::{Comparison, StencilOperation};
use fx_runtime::DeviceState;
use fx_runtime::state::StencilFace;

use super::plane::{Place, Plane, format_of};
use crate::software::program::Program;
use crate::software::simd::*;
use crate::software::texture::{DepthEncoding, Storage};

/// When the tests run, relative to the pixel shader.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Timing {
    /// Before it: it has no say in them.
    Early,
    /// After it, since it can discard; but pixels that are hidden already skip it.
    Both,
    Late,
}

#[derive(Clone, Copy)]
pub(crate) struct DepthStencil {
    pub(super) timing: Timing,
    encoding: DepthEncoding,
    outcomes: Outcomes,
    writes_depth: bool,
    pub(super) stencil: Option<Stencil>,
}

#[derive(Clone, Copy)]
pub(super) struct Stencil {
    /// For counter-clockwise primitives, and for clockwise ones.
    faces: [StencilFace; 2],
    reference: i32,
    read_mask: i32,
    write_mask: i32,
    most: i32,
}

impl DepthStencil {
    /// The tests of a draw, unless it has none.
    pub(crate) fn new(state: &DeviceState, program: &Program) -> Option<Self> {
        let (states, format) = (&state.depth_stencil, format_of(state, state.targets().depth_stencil)?);
        let Storage::Depth(encoding) = Storage::of(format) else { return None };
        let most = (1 << format.stencil_bits()) - 1;
        let stencil = (states.stencil_test() && most > 0).then(|| Stencil {
            faces: [states.counter_clockwise(), states.clockwise()],
            reference: i32::from(state.factors.stencil_reference()) & most,
            read_mask: states.stencil_read_mask().into(),
            write_mask: i32::from(states.stencil_write_mask()) & most,
            most,
        });
        let comparison = if states.depth_test() { states.depth_comparison() } else { Comparison::Always };
        let writes_depth = states.depth_test() && states.depth_write();
        let timing = match (program.depth, program.discard) {
            (None, None) => Timing::Early,
            (None, _) if stencil.is_none() && !writes_depth => Timing::Early,
            // Under any other comparison, pixels that are still in the batch can only hide more.
            (None, _) if stencil.is_none() && comparison != Comparison::NotEqual => Timing::Both,
            _ => Timing::Late,
        };
        let matters = comparison != Comparison::Always || writes_depth || stencil.is_some();
        matters.then_some(Self { timing, encoding, outcomes: comparison.into(), writes_depth, stencil })
    }

    /// The part that can run before the pixel shader.
    pub(super) fn early(self) -> Option<Self> {
        (self.timing != Timing::Late)
            .then_some(Self { writes_depth: self.writes_depth && self.timing == Timing::Early, ..self })
    }

    /// The same tests in a form that shows the compiler what they lack, if they are the usual ones.
    #[inline(always)]
    pub(super) fn usual(self) -> Option<Self> {
        let encoding = DepthEncoding::Fixed(24);
        (self.encoding == encoding && self.stencil.is_none()).then_some(Self { encoding, stencil: None, ..self })
    }

    /// Tests the covered pixels of a block, updates the plane, and gives those that pass.
    #[inline(always)]
    pub(super) fn test<S: Simd>(
        &self,
        plane: &mut Plane<'_>,
        place: Place,
        depth: Floats<S>,
        covered: Mask<S>,
        is_clockwise: bool,
    ) -> Mask<S> {
        let (mut words, depth) = (plane.words(depth.token(), place), self.encoding.quantize(depth));
        let is_in_front = self.outcomes.of(depth, self.encoding.stored(words));
        let mut passed = covered & is_in_front;
        if let Some(stencil) = &self.stencil {
            let (face, stored) = (&stencil.faces[usize::from(is_clockwise)], words.bitcast::<Ints<S>>() & 0xff);
            let reference = Ints::splat(depth.token(), stencil.reference & stencil.read_mask);
            let agrees = Outcomes::from(face.comparison).of(reference, stored & stencil.read_mask);
            let tested = is_in_front.select(stencil.apply(face.pass, stored), stencil.apply(face.depth_fail, stored));
            let changed = (agrees.select(tested, stencil.apply(face.fail, stored)) ^ stored) & stencil.write_mask;
            words ^= (changed & covered.to_vector()).bitcast::<Words<S>>();
            passed &= agrees;
        }
        if self.writes_depth {
            let shift = self.encoding.shift();
            words = passed.select((depth.bitcast::<Words<S>>() << shift) | (words & ((1 << shift) - 1)), words);
        }
        if self.writes_depth || self.stencil.is_some() {
            plane.set_words(place, words);
        }
        passed
    }
}

impl Stencil {
    #[inline(always)]
    fn apply<S: Simd>(&self, operation: StencilOperation, stored: Ints<S>) -> Ints<S> {
        match operation {
            StencilOperation::Keep => stored,
            StencilOperation::Zero => Ints::splat(stored.token(), 0),
            StencilOperation::Replace => Ints::splat(stored.token(), self.reference),
            StencilOperation::IncrementSaturate => (stored + 1).min(self.most),
            StencilOperation::DecrementSaturate => (stored - 1).max(0),
            StencilOperation::Invert => !stored,
            StencilOperation::IncrementWrap => stored + 1,
            StencilOperation::DecrementWrap => stored - 1,
        }
    }
}

/// A comparison as the masks that it gives for less, equal and greater, so that testing takes no branch.
#[derive(Clone, Copy)]
struct Outcomes([i32; 3]);

impl From<Comparison> for Outcomes {
    #[inline(always)]
    fn from(comparison: Comparison) -> Self {
        Self([-1, 0, 1].map(|incoming| -i32::from(comparison.passes(incoming, 0))))
    }
}

impl Outcomes {
    #[inline(always)]
    fn of<S: Simd>(self, incoming: Ints<S>, stored: Ints<S>) -> Mask<S> {
        let [less, equal, greater] = self.0;
        let if_less = incoming.simd_lt(stored).to_vector() & (less ^ equal);
        Mask::from_vector((if_less | (incoming.simd_gt(stored).to_vector() & (greater ^ equal))) ^ equal)
    }
}
