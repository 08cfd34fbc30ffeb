//! What is worked out once for a compiled effect, so that applying a pass is a walk down a short list.
//!
//! [`expand`] turns assignments into nodes that each set one part of a device. [`lower`] packs those into steps.

mod expand;
mod formula;
mod layout;
mod lower;
mod operand;
mod overlap;
mod registers;
mod step;
mod tape;

use std::num::NonZeroU64;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use fx_ir::effect::Effect;

pub(super) use expand::{Choice, Expander, Node};
pub(super) use formula::{FormulaId, Parameters, Scratch};
pub(super) use layout::Layout;
pub(super) use operand::{Fields, Operand};
pub(super) use registers::{MatrixRegisters, Registers};
pub(super) use step::{Action, Step, Steps};

use crate::device::StateSet;
use crate::error::{Error, Result};

pub(super) struct Plan {
    /// Differs for every plan. The numbers from it on are the ids of its passes.
    pub serial: NonZeroU64,
    /// The same for the plans that reloading puts in each other's place.
    pub family: NonZeroU64,
    pub layout: Layout,
    pub techniques: Vec<TechniquePlan>,
    passes: Vec<Steps>,
}

pub(super) struct TechniquePlan {
    /// Its place among the passes of all techniques.
    pub passes: Range<usize>,
    /// All that the passes can set.
    pub touched: StateSet,
}

/// Tells a pass from every other one, in any plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct PassId(NonZeroU64);

impl PassId {
    #[inline]
    pub(super) fn after(self, passes: usize) -> Self {
        Self(self.0.saturating_add(passes as u64))
    }
}

impl Plan {
    pub(super) fn new(effect: Arc<Effect>, family: Option<NonZeroU64>) -> Result<Self> {
        static TAKEN: AtomicU64 = AtomicU64::new(0);
        let _span = tracing::debug_span!("prepare_effect", techniques = effect.techniques.len()).entered();
        let layout = Layout::new(effect)?;
        let (techniques, passes) = lower::lower(&layout)?;
        let serial = NonZeroU64::MIN.saturating_add(TAKEN.fetch_add(passes.len() as u64 + 1, Ordering::Relaxed));
        Ok(Self { serial, family: family.unwrap_or(serial), layout, techniques, passes })
    }

    #[inline]
    pub(super) fn pass_id(&self, place: usize) -> PassId {
        PassId(self.serial).after(place)
    }

    /// The steps of a pass, unless it is another plan's.
    #[inline]
    pub(super) fn pass(&self, id: PassId) -> Option<&Steps> {
        self.passes.get(usize::try_from(id.0.get().wrapping_sub(self.serial.get())).ok()?)
    }
}

#[cold]
pub(super) fn invalid(problem: impl std::fmt::Display) -> Error {
    Error::InvalidEffect(problem.to_string())
}
