//! Statements.

use super::{ExpressionId, ExpressionList, Name, Struct, Typedef, Variable};
use crate::Span;

/// Statements in braces, with a scope of their own.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Block {
    /// The statements.
    pub statements: Vec<Statement>,
    /// Its place, with the braces.
    pub span: Span,
}

/// A statement.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statement {
    /// What it does.
    pub kind: StatementKind,
    /// `[unroll]`, `[branch]` and the like.
    pub attributes: Vec<Attribute>,
    /// Its place.
    pub span: Span,
}

/// `[name]` or `[name(arguments)]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attribute {
    /// Its name, as written.
    pub name: Name,
    /// Its arguments.
    pub arguments: ExpressionList,
}

/// The forms of [`Statement`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum StatementKind {
    /// `;`.
    Empty,
    /// `expression;`.
    Expression(ExpressionId),
    /// `float a, b = 1;`.
    Variables(Vec<Variable>),
    /// `struct Name { ... };`.
    Struct(Box<Struct>),
    /// `typedef float a, b;`.
    Typedefs(Vec<Typedef>),
    /// `{ ... }`.
    Block(Block),
    /// `if (condition) then else otherwise`.
    If {
        /// The test.
        condition: ExpressionId,
        /// What runs if it holds.
        then: Box<Statement>,
        /// What runs if not.
        otherwise: Option<Box<Statement>>,
    },
    /// `for (initializer; condition; step) body`.
    For {
        /// Empty, an expression or variables.
        initializer: Box<Statement>,
        /// The test before each round.
        condition: Option<ExpressionId>,
        /// What runs after each round.
        step: Option<ExpressionId>,
        /// What is repeated.
        body: Box<Statement>,
    },
    /// `while (condition) body`.
    While {
        /// The test before each round.
        condition: ExpressionId,
        /// What is repeated.
        body: Box<Statement>,
    },
    /// `do body while (condition);`.
    DoWhile {
        /// What is repeated.
        body: Box<Statement>,
        /// The test after each round.
        condition: ExpressionId,
    },
    /// `switch (selector) { cases }`.
    Switch {
        /// The value that chooses.
        selector: ExpressionId,
        /// One for each label, in order.
        cases: Vec<SwitchCase>,
    },
    /// `return;` or `return value;`.
    Return(Option<ExpressionId>),
    /// `break;`.
    Break,
    /// `continue;`.
    Continue,
    /// `discard;`.
    Discard,
}

/// A label of a `switch`, with the statements up to the next label.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SwitchCase {
    /// `None` for `default`.
    pub value: Option<ExpressionId>,
    /// The statements, if any.
    pub statements: Vec<Statement>,
    /// The label's place.
    pub span: Span,
}
