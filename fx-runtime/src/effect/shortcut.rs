//! Remembers what the last commit had to do, since the next will most likely do the same.

use super::plan::{Action, MatrixRegisters, PassId, Step};
use super::values::Values;
use crate::device::Shadow;

/// The steps that one set of changed parameters takes in one pass, if they only copy a few matrices.
///
/// Finding those in the plan again is a chain of dependent loads, which takes longer than the copies.
#[derive(Clone, Copy)]
pub(super) struct Shortcut {
    /// The pass, and the mask of the parameters.
    key: Option<(PassId, u64)>,
    matrices: [Option<MatrixRegisters>; 3],
}

impl Shortcut {
    pub(super) const NONE: Self = Self { key: None, matrices: [None; _] };

    #[inline]
    pub(super) fn new<'a>(pass: PassId, changed: u64, steps: impl Iterator<Item = &'a Step>) -> Option<Self> {
        let mut shortcut = Self { key: Some((pass, changed)), ..Self::NONE };
        for (index, step) in steps.enumerate() {
            let Action::Registers(registers) = &step.action else { return None };
            *shortcut.matrices.get_mut(index)? = Some(registers.as_matrix()?);
        }
        Some(shortcut)
    }

    /// Sends what has changed in `values`, and says so, if this is the shortcut for that.
    ///
    /// Parameters can share a bit of the mask, so the device must be as the pass left it: a needless copy is then harmless.
    #[inline(always)]
    pub(super) fn take(&self, pass: PassId, values: &Values, shadow: &mut Shadow) -> bool {
        if self.key != Some((pass, values.unsent)) {
            return false;
        }
        for matrix in &self.matrices {
            let Some(matrix) = matrix else { break };
            matrix.send(values, shadow);
        }
        true
    }
}
