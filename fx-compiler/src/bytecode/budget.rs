//! A bound on the work that a small file can ask for: by subroutines, by large types, or by using one thing many times.

use std::cell::Cell;

use crate::Limits;

/// The work ran past [`Limits::shader_steps`] or [`Limits::effect_steps`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the number of steps {what} is over the limit of {limit}")]
pub(crate) struct TooLarge {
    what: &'static str,
    limit: u64,
}

/// Steps that are counted against one limit.
pub(crate) struct Meter {
    spent: Cell<u64>,
    fault: TooLarge,
}

impl Meter {
    fn new(what: &'static str, limit: u64) -> Self {
        Self { spent: Cell::new(0), fault: TooLarge { what, limit } }
    }

    /// For generating and writing all of a binary.
    pub(crate) fn for_writing(limits: &Limits) -> Self {
        Self::new("in writing the effect", limits.effect_steps)
    }

    /// Once it has failed, it always does.
    pub(crate) fn spend(&self, steps: usize) -> Result<(), TooLarge> {
        self.spent.update(|spent| spent.saturating_add(steps as u64));
        self.check()
    }

    pub(crate) fn check(&self) -> Result<(), TooLarge> {
        if self.spent.get() > self.fault.limit { Err(self.fault) } else { Ok(()) }
    }
}

/// The steps of loading: in the present shader, and in all.
pub(super) struct Budget {
    shader: Meter,
    effect: Meter,
}

impl Budget {
    /// The steps that an instruction counts as: about the numbers that it reads.
    pub(super) const INSTRUCTION: usize = 32;
    /// The steps for each number that is computed or laid out.
    pub(super) const NUMBER: usize = 4;
    /// The steps for each register that a branch may have to merge.
    pub(super) const MERGE: usize = 8;
    /// The steps for each member of a struct that a name leads to.
    pub(super) const MEMBER: usize = 8;

    pub(super) fn new(limits: &Limits) -> Self {
        let shader = Meter::new("in this shader, with its subroutines inlined,", limits.shader_steps);
        Self { shader, effect: Meter::new("in the effect", limits.effect_steps) }
    }

    pub(super) fn begin_shader(&mut self) {
        self.shader.spent.set(0);
    }

    pub(super) fn spend(&mut self, steps: usize) -> Result<(), TooLarge> {
        self.shader.spend(steps)?;
        self.spend_on_effect(steps)
    }

    pub(super) fn spent(&self) -> usize {
        self.shader.spent.get() as usize
    }

    /// For work that belongs to no shader.
    pub(super) fn spend_on_effect(&self, steps: usize) -> Result<(), TooLarge> {
        self.effect.spend(steps)
    }
}
