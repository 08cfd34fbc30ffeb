//! A part of HLSL as a tree.

use std::ops::Range;

use super::functions::{Function, VectorFunction};

/// Each `float4` that an expression can read. The first [`VARIABLES`] can be assigned.
pub(super) const NAMES: [&str; 17] = [
    "u",
    "v",
    "w",
    "s.first",
    "s.list[0]",
    "s.list[1]",
    "m[0]",
    "m[1]",
    "Kept",
    "a",
    "b",
    "P",
    "Q",
    "Table[0]",
    "Table[1]",
    "Table[2]",
    "Table[3]",
];
/// How many of [`NAMES`] are plain local variables.
pub(super) const LOCALS: usize = 3;
pub(super) const VARIABLES: usize = 9;
/// The static variable, which both functions have in common.
pub(super) const KEPT: usize = 8;
pub(super) const INPUTS: Range<usize> = 9..11;
pub(super) const PARAMETERS: Range<usize> = 11..17;
/// What can be indexed, with its elements among [`NAMES`].
pub(super) const ARRAYS: [(&str, Range<usize>); 3] = [("s.list", 4..6), ("m", 6..8), ("Table", 13..17)];
/// The value of the parameter `Rounds`.
pub(super) const ROUNDS: usize = 3;

/// A `float4`.
pub(super) enum Place {
    /// One of [`NAMES`].
    Named(usize),
    /// An element of one of [`ARRAYS`]. The index is clamped.
    Element(usize, Box<Expression>),
}

pub(super) enum Expression {
    Literal(Vec<f64>),
    /// A swizzle.
    Read(Place, Vec<usize>),
    /// The counter of the loop at this depth.
    Counter(usize),
    /// The parameter `Flag`.
    Flag,
    /// A swizzle of a texel at three coordinates.
    Sample(Box<Self>, Vec<usize>),
    /// A result of this width. Operands of one number are repeated.
    Each(Function, usize, Vec<Self>),
    Whole(VectorFunction, Vec<Self>),
    /// A constructor of this width.
    Join(usize, Box<[Self; 2]>),
}

#[derive(Clone, Copy)]
pub(super) enum LoopForm {
    For,
    While,
    Do,
}

pub(super) struct Loop {
    pub form: LoopForm,
    pub depth: usize,
    /// Without one it runs [`ROUNDS`] times.
    pub count: Option<usize>,
    pub body: Vec<Statement>,
}

pub(super) enum Exit {
    Break,
    Continue,
    Return(Expression),
}

pub(super) enum Statement {
    /// Assigns to some lanes, or adds to them.
    Assign {
        place: Place,
        lanes: Vec<usize>,
        adds: bool,
        value: Expression,
    },
    /// Calls the helper. Its result, its `inout` and its `out` argument are three different ones of [`NAMES`].
    Call([usize; 3], [Expression; 2]),
    /// With its attribute.
    If(&'static str, Expression, Vec<Self>, Vec<Self>),
    Loop(Loop),
    ExitIf(Expression, Exit),
    Clip(Expression),
}

pub(super) struct Program {
    pub is_pixel_shader: bool,
    /// The values of [`PARAMETERS`].
    pub parameters: [[f64; 4]; 6],
    pub flag: bool,
    /// The body of `float4 Helper(inout float4 u, out float4 v, float4 a, float4 b)`, which ends in `return w`.
    pub helper: Vec<Statement>,
    pub body: Vec<Statement>,
    pub results: [Expression; 2],
}

impl Program {
    pub(super) fn semantics(&self) -> [&'static str; 2] {
        if self.is_pixel_shader { ["COLOR0", "COLOR1"] } else { ["POSITION", "TEXCOORD3"] }
    }
}
