//! A bound on the work that a small file can ask for, by subroutines or by large types.

use crate::Limits;

/// The work ran past [`Limits::shader_steps`] or [`Limits::effect_steps`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the shader is too large, with its subroutines inlined and its constants laid out")]
pub(super) struct TooLarge;

pub(super) struct Budget {
    each_shader: u64,
    left_for_shader: u64,
    left_for_effect: u64,
}

impl Budget {
    /// The steps that an instruction counts as: about the numbers that it reads and gives.
    pub(super) const INSTRUCTION: usize = 32;

    pub(super) fn new(limits: &Limits) -> Self {
        Self {
            each_shader: limits.shader_steps,
            left_for_shader: limits.shader_steps,
            left_for_effect: limits.effect_steps,
        }
    }

    pub(super) fn begin_shader(&mut self) {
        self.left_for_shader = self.each_shader;
    }

    pub(super) fn spend(&mut self, steps: usize) -> Result<(), TooLarge> {
        for left in [&mut self.left_for_shader, &mut self.left_for_effect] {
            *left = left.checked_sub(steps as u64).ok_or(TooLarge)?;
        }
        Ok(())
    }
}
