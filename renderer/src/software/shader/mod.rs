//! Shaders as lists of steps over rows of registers. Each step does one thing to a whole batch of pixels or vertices.

mod allocate;
mod arithmetic;
mod compile;
mod flow;
mod machine;
mod sums;
mod uniforms;

use std::ops::Range;

use fx_ir::shader::{Function, InputId, Op, Port, SamplerId, UniformId};

pub(crate) use machine::{Inputs, Surroundings};

use super::sampler::{MipChoice, SCRATCH_ROWS};
use sums::Term;

/// A row of registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Slot(u32);

impl Slot {
    /// Always zero.
    const ZERO: Self = Self(0);
    /// From here to the first value's, the rows are the samplers'.
    const SCRATCH: usize = 1;
    const RESERVED: u32 = (Self::SCRATCH + SCRATCH_ROWS) as u32;

    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// One of the floats that are worked out once a draw. A bool has all its bits set, or none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Constant(u32);

impl Constant {
    /// The numbers that every list of constants starts with. Adding negative zero changes nothing, not even a sign.
    const FIXED: [f32; 3] = [-0.0, 1.0, -1.0];
    const NOTHING: Self = Self(0);
    const ONE: Self = Self(1);
    const MINUS_ONE: Self = Self(2);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Operand {
    Row(Slot),
    Constant(Constant),
}

/// One to four pairs of factors.
#[derive(Clone, Copy, Debug)]
struct Factors<T> {
    pairs: [(Slot, T); 4],
    count: u8,
}

#[derive(Clone, Debug)]
enum Step {
    Input {
        to: Slot,
        input: InputId,
        component: u8,
    },
    Copy {
        to: Slot,
        from: Operand,
    },
    /// `addend` plus rows times constants. It also serves to add, subtract and negate.
    Scaled {
        to: Slot,
        addend: Operand,
        factors: Factors<Constant>,
    },
    /// `addend` plus rows times rows.
    Products {
        to: Slot,
        addend: Operand,
        factors: Factors<Slot>,
    },
    Unary {
        to: Slot,
        op: Op,
        x: Slot,
    },
    Binary {
        to: Slot,
        op: Op,
        x: Slot,
        y: Operand,
    },
    Select {
        to: Slot,
        condition: Slot,
        x: Operand,
        y: Operand,
    },
    /// Cell `cell + index * stride` of one of the [`Kernel::tables`].
    Lookup {
        to: Slot,
        index: Slot,
        table: u32,
        cell: u32,
        stride: u32,
    },
    Sample(Box<Sample>),
    /// Goes on at another step unless the condition is `expected` in some lane.
    SkipUnless {
        condition: Operand,
        expected: bool,
        target: usize,
    },
    /// Counts a round off in each lane, drops from `active` those that have none left, and leaves once all have.
    Round {
        active: Slot,
        remaining: Slot,
        exit: usize,
    },
    /// Goes back to a [`Step::Round`].
    Again {
        target: usize,
    },
}

#[derive(Clone, Debug)]
struct Sample {
    /// The channels that are read.
    to: [Option<Slot>; 4],
    sampler: SamplerId,
    coordinates: [Slot; 3],
    mip: MipChoice<Slot>,
}

/// A function, ready to run on batches.
#[derive(Debug)]
pub(crate) struct Kernel {
    steps: Vec<Step>,
    outputs: Vec<(Port, [Slot; 4])>,
    /// The rows that a run needs.
    pub(crate) rows: usize,
    /// The function, with only the statements that are the same throughout a draw.
    pub(crate) invariant: Function,
    /// What the constants after [`Constant::FIXED`] are.
    constants: Vec<Term>,
    /// The uniforms that are indexed at run time, and their places after the constants.
    tables: Vec<(UniformId, Range<usize>)>,
}

impl Kernel {
    /// Where a run leaves an output. The components that it lacks are zero.
    pub(crate) fn output(&self, port: impl Into<Port>) -> Option<[Slot; 4]> {
        let port = port.into();
        self.outputs.iter().find(|output| output.0 == port).map(|output| output.1)
    }
}
