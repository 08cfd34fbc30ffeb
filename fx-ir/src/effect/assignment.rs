//! State assignments, and where their values come from.

use serde::{Deserialize, Serialize};

use super::{Cell, ExpressionId, Object, ParameterId, Type};
use crate::state::State;

/// `State[index] = value`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Assignment {
    /// The state.
    pub state: State,
    /// The stage, sampler, light, matrix or register; 0 for a state that has none.
    pub index: u32,
    /// The value.
    pub value: Setting,
}

/// The right side of an [`Assignment`]. The runtime converts numbers from their own type to the state's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Setting {
    /// Constant numbers.
    Numbers {
        /// Their type.
        ty: Type,
        /// The numbers, in reading order.
        cells: Vec<Cell>,
    },
    /// An object written in place: a shader, a `sampler_state`, a `stateblock_state` or `NULL`.
    Object(Object),
    /// The present value of a parameter, or of a part of one.
    Parameter(Place),
    /// An element of an array, chosen at run time.
    Element {
        /// The array.
        array: Place,
        /// Gives one number, which is rounded toward zero.
        index: ExpressionId,
    },
    /// Numbers computed from parameters.
    Expression {
        /// Their type.
        ty: Type,
        /// Gives them in reading order.
        expression: ExpressionId,
    },
}

/// A parameter, or an element or member of one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    /// The parameter.
    pub parameter: ParameterId,
    /// The type of the part.
    pub ty: Type,
    /// The part's first cell within the parameter.
    pub cell: u32,
    /// The part's first object within the parameter.
    pub object: u32,
}

impl Place {
    /// All of a parameter whose type is `ty`.
    pub fn whole(parameter: ParameterId, ty: Type) -> Self {
        Self { parameter, ty, cell: 0, object: 0 }
    }

    /// An element, if this is an array that has it.
    pub fn element(&self, index: u32) -> Option<Self> {
        (index < self.ty.elements?).then(|| Self {
            parameter: self.parameter,
            ty: self.ty.element(),
            cell: self.cell + index * self.ty.shape.cell_count(),
            object: self.object + index * self.ty.shape.object_count(),
        })
    }
}
