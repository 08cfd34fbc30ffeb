//! Constant tables: which parameter a shader expects in which registers.

mod read;
mod write;

use fx_ir::effect::Type;
use fx_ir::shader::Bank;

use crate::coded::coded_enum;

const HEADER_SIZE: u32 = 28;
const ENTRY_SIZE: u32 = 20;

/// The `CTAB` section of a shader or a preshader.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ConstantTable {
    /// The compiler that wrote it.
    pub creator: String,
    /// The profile that it was compiled for, such as `ps_2_b`, which the version token does not tell apart.
    pub target: String,
    /// Sorted by name when written, since Direct3D searches them by halving.
    pub constants: Vec<Constant>,
}

/// One parameter in one register set. A parameter may appear once for each set.
#[derive(Clone, Debug, PartialEq)]
pub struct Constant {
    /// The parameter's name. A uniform argument of the entry point starts with `$`.
    pub name: String,
    /// The registers that it goes to.
    pub set: RegisterSet,
    /// The first of them.
    pub register: u16,
    /// How many of them are filled. The shader may leave out the end of a value.
    pub register_count: u16,
    /// The parameter's type, with the packing of its matrices. An array of one element reads back as no array.
    pub ty: Type,
    /// The default as the registers would hold it: [`RegisterSet::width`] words for each. Empty if there is none.
    pub default: Vec<u32>,
}

coded_enum! {
    /// `D3DXREGISTER_SET`.
    RegisterSet {
        /// One boolean in each register.
        Bool = 0, "b";
        /// Four integers in each register.
        Int = 1, "i";
        /// Four floats in each register.
        Float = 2, "c";
        /// Samplers.
        Sampler = 3, "s";
    }
}

impl RegisterSet {
    /// The file of constant registers that it is, unless it is the samplers.
    pub fn bank(self) -> Option<Bank> {
        match self {
            Self::Bool => Some(Bank::Bool),
            Self::Int => Some(Bank::Int),
            Self::Float => Some(Bank::Float),
            Self::Sampler => None,
        }
    }

    /// How many values a register holds.
    pub fn width(self) -> usize {
        match self {
            Self::Int | Self::Float => 4,
            Self::Bool | Self::Sampler => 1,
        }
    }
}
