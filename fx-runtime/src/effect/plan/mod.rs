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

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use fx_ir::effect::Effect;

pub(super) use expand::{Choice, Expander, Node};
pub(super) use formula::{FormulaId, Parameters};
pub(super) use layout::Layout;
pub(super) use operand::{Fields, Operand};
pub(super) use registers::Registers;
pub(super) use step::{Action, Step};

use crate::device::StateSet;
use crate::error::{Error, Result};

pub(super) struct Plan {
    /// Differs for every plan.
    pub serial: u64,
    /// The same for the plans that reloading puts in each other's place.
    pub family: u64,
    pub layout: Layout,
    /// For each program, the steps that set its samplers and constants.
    pub programs: Vec<Vec<Step>>,
    pub techniques: Vec<TechniquePlan>,
}

pub(super) struct TechniquePlan {
    pub passes: Vec<Vec<Step>>,
    /// All that the passes can set.
    pub touched: StateSet,
}

impl Plan {
    pub(super) fn new(effect: Arc<Effect>, family: Option<u64>) -> Result<Self> {
        static SERIALS: AtomicU64 = AtomicU64::new(0);
        let _span = tracing::debug_span!("prepare_effect", techniques = effect.techniques.len()).entered();
        let layout = Layout::new(effect)?;
        let (programs, techniques) = lower::lower(&layout)?;
        let serial = SERIALS.fetch_add(1, Ordering::Relaxed);
        Ok(Self { serial, family: family.unwrap_or(serial), layout, programs, techniques })
    }
}

#[cold]
pub(super) fn invalid(problem: impl std::fmt::Display) -> Error {
    Error::InvalidEffect(problem.to_string())
}
