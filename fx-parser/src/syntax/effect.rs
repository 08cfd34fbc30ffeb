//! Techniques, passes and states.

use super::{ExpressionId, Name, Variable};
use crate::Span;

/// `technique Name < annotations > { passes }`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Technique {
    /// Which keyword began it.
    pub kind: TechniqueKind,
    /// Its name.
    pub name: Option<Name>,
    /// Its annotations.
    pub annotations: Vec<Variable>,
    /// Its passes.
    pub passes: Vec<Pass>,
    /// Its place.
    pub span: Span,
}

/// The runtime that a technique was written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TechniqueKind {
    /// `technique`.
    Direct3D9,
    /// `technique10`.
    Direct3D10,
    /// `technique11`.
    Direct3D11,
}

/// `pass Name < annotations > { states }`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pass {
    /// Its name.
    pub name: Option<Name>,
    /// Its annotations.
    pub annotations: Vec<Variable>,
    /// Its assignments, in order.
    pub states: Vec<StateAssignment>,
    /// Direct3D 10's calls, such as `SetVertexShader(...)`.
    pub calls: Vec<ExpressionId>,
    /// Its place.
    pub span: Span,
}

/// `State[index] = value;` in a pass, a sampler or a state block.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StateAssignment {
    /// The state, as written.
    pub name: Name,
    /// The stage, light or register.
    pub index: Option<ExpressionId>,
    /// The value. Words such as `Linear` and `NULL` are [names](super::ExpressionKind::Name).
    pub value: ExpressionId,
    /// Whether the whole value stood in `<>` or `()`.
    pub bracketed: bool,
    /// Its place.
    pub span: Span,
}
