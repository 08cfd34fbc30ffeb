//! The changes of a pass, in the form that is quickest to make.

use fx_ir::effect::ProgramId;
use fx_ir::state::State;

use super::registers::Registers;
use super::{Choice, Fields, Operand};
use crate::device::{Compound, set_bits};
use crate::effect::values::Inputs;
use crate::state::{Transform, WordChange};

/// The steps of a pass or of an element that it can choose, with an index from parameters to the steps that read them.
pub(in crate::effect) struct Steps {
    pub list: Vec<Step>,
    /// For each bit of an [`Inputs`] mask, a bit for each of the first [`Self::INDEXED`] steps that has it.
    readers: [u64; Inputs::MASK_BITS],
    /// The bits of the parameters that do more than go to registers which no later step sets.
    involved: u64,
}

impl Steps {
    const INDEXED: usize = u64::BITS as usize;

    pub(super) fn new(list: Vec<Step>) -> Self {
        let (mut readers, mut involved) = ([0; _], 0);
        for (index, step) in list.iter().enumerate() {
            if index < Self::INDEXED {
                set_bits(step.inputs.mask()).for_each(|bit| readers[bit] |= 1 << index);
            }
            if index >= Self::INDEXED || step.is_overridden || !matches!(step.action, Action::Registers(_)) {
                involved |= step.inputs.mask();
            }
        }
        Self { list, readers, involved }
    }

    #[inline]
    fn indexed(&self, mask: u64) -> impl Iterator<Item = usize> + Clone {
        set_bits(set_bits(mask).fold(0, |steps, bit| steps | self.readers[bit]))
    }

    /// The indices of the steps whose inputs have any bit of `mask`, in order.
    pub(in crate::effect) fn reading(&self, mask: u64) -> impl Iterator<Item = usize> {
        let rest = (Self::INDEXED..self.list.len()).filter(move |&index| self.list[index].inputs.mask() & mask != 0);
        self.indexed(mask).chain(rest)
    }

    /// Those steps, if all that they do is set registers, as in most commits.
    #[inline]
    pub(in crate::effect) fn plain_reading(&self, mask: u64) -> Option<impl Iterator<Item = &Step> + Clone> {
        (mask & self.involved == 0).then(|| self.indexed(mask).map(|index| &self.list[index]))
    }
}

pub(in crate::effect) struct Step {
    /// The parameters that it depends on, those of the steps within it included.
    pub inputs: Inputs,
    /// Whether a later step of its list can set what this one sets, and so must follow it again after a commit.
    pub is_overridden: bool,
    pub action: Action,
}

#[repr(u8)]
pub(in crate::effect) enum Action {
    /// Constant render, stage and sampler states, of which there are `count`.
    Words {
        changes: Vec<WordChange>,
        count: u64,
    },
    Word {
        state: State,
        index: u32,
        operand: Box<Operand>,
    },
    /// A constant matrix, light or material.
    Compound(Box<Compound>),
    Transform(Transform, Box<Operand>),
    Fields(Fields),
    /// Binds one of an instance's objects to the sampler at this position.
    Texture {
        position: usize,
        object: Option<usize>,
    },
    /// Binds a program. The steps for its samplers and constants follow.
    Shader {
        stage: usize,
        program: Option<ProgramId>,
    },
    Registers(Registers),
    Choice(Choice<Steps>),
}
