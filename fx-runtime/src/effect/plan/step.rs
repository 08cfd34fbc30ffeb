//! The changes of a pass, in the form that is quickest to make.

use fx_ir::effect::ProgramId;
use fx_ir::state::State;

use super::registers::Registers;
use super::{Choice, Fields, Operand};
use crate::device::Compound;
use crate::effect::values::Inputs;
use crate::state::{Transform, WordChange};

pub(in crate::effect) struct Step {
    /// The parameters that it depends on, those of the steps within it included.
    pub inputs: Inputs,
    /// Whether a later step of its list can set what a commit of this one sets, and so must follow it again.
    pub is_overridden: bool,
    pub action: Action,
}

pub(in crate::effect) enum Action {
    /// Constant render, stage and sampler states, of which there are `count`.
    Words {
        changes: Vec<WordChange>,
        count: u64,
    },
    Word {
        state: State,
        index: u32,
        operand: Operand,
    },
    /// A constant matrix, light or material.
    Compound(Box<Compound>),
    Transform(Transform, Operand),
    Fields(Fields),
    /// Binds one of an instance's objects to the sampler at this position.
    Texture {
        position: usize,
        object: Option<usize>,
    },
    /// Binds a program, and takes its steps.
    Shader {
        stage: usize,
        program: Option<ProgramId>,
    },
    Registers(Registers),
    Choice(Choice<Step>),
}
