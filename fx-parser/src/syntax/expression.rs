//! Expressions, which include initialisers and the values of states.

use super::{ArrayLength, Assembly, Name, Scalar, StateAssignment, Type};
use crate::{Span, Symbol};

/// An [`Expression`] in a module: `module[id]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExpressionId(pub(crate) u32);

impl ExpressionId {
    /// A number below [`Module::expression_count`](super::Module::expression_count), for side tables.
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// Several expressions in a module: `module[list]` is a slice of ids.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ExpressionList {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

/// An expression. Parentheses leave no node.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Expression {
    /// What it computes.
    pub kind: ExpressionKind,
    /// Its place.
    pub span: Span,
}

/// The forms of [`Expression`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ExpressionKind {
    /// `true` or `false`.
    Bool(bool),
    /// `12`, `0xff`, `017u` or `'a'`, with the type that a suffix gives it. Hexadecimal and octal numbers are unsigned.
    Integer(u64, Option<Scalar>),
    /// `1.5` or `2e3f`, with the type that a suffix gives it.
    Float(f64, Option<Scalar>),
    /// A string, with escapes replaced and adjacent strings joined.
    String(Symbol),
    /// A variable, a state's value or `NULL`. A name in a namespace is one symbol, spelt `Outer::Inner`.
    Name(Symbol),
    /// `-a`, `a++` and so on.
    Unary(UnaryOperator, ExpressionId),
    /// `a + b` and so on.
    Binary(BinaryOperator, ExpressionId, ExpressionId),
    /// `a = b`, or `a += b` with its operator.
    Assign(Option<BinaryOperator>, ExpressionId, ExpressionId),
    /// `a ? b : c`.
    Conditional(ExpressionId, ExpressionId, ExpressionId),
    /// `a, b`.
    Comma(ExpressionId, ExpressionId),
    /// `a.name`: a member or a swizzle.
    Member(ExpressionId, Name),
    /// `a[b]`.
    Index(ExpressionId, ExpressionId),
    /// `name(arguments)`.
    Call(Name, ExpressionList),
    /// `object.name(arguments)`, such as `Map.Sample(Linear, uv)`.
    MethodCall(ExpressionId, Name, ExpressionList),
    /// `float3(arguments)`.
    Construct(Box<Type>, ExpressionList),
    /// `(float3)a` or `(float[2])a`.
    Cast(Box<CastType>, ExpressionId),
    /// `{ a, b }`, in an initialiser or as a state's value.
    List(ExpressionList),
    /// `compile vs_2_0 Main(arguments)` or `CompileShader(vs_2_0, Main(arguments))`.
    Compile(Box<Compile>),
    /// `asm { ... }`. A DirectX 8 `decl { ... }` before it is left out.
    Assembly(Box<Assembly>),
    /// `sampler_state { ... }`.
    SamplerState(Box<[StateAssignment]>),
    /// `stateblock_state { ... }`.
    StateBlock(Box<[StateAssignment]>),
    /// The braces of `SamplerState Name { ... }` or `BlendState Name { ... }`. An array has a list of them.
    StateObject(Box<[StateAssignment]>),
}

/// The type in a cast.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CastType {
    /// The type before any brackets.
    pub ty: Type,
    /// Array lengths, outermost first.
    pub array: Vec<ArrayLength>,
}

/// `compile profile function(arguments)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Compile {
    /// Such as `vs_2_0`, as written.
    pub profile: Name,
    /// The entry point.
    pub function: Name,
    /// The values of its uniform parameters.
    pub arguments: ExpressionList,
}

/// An operator with one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOperator {
    /// `+a`.
    Plus,
    /// `-a`.
    Negate,
    /// `!a`.
    Not,
    /// `~a`.
    BitNot,
    /// `++a`.
    PreIncrement,
    /// `--a`.
    PreDecrement,
    /// `a++`.
    PostIncrement,
    /// `a--`.
    PostDecrement,
}

/// An operator with two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "`spelling` gives each")]
pub enum BinaryOperator {
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    ShiftLeft,
    ShiftRight,
    Less,
    Greater,
    LessEqual,
    GreaterEqual,
    Equal,
    NotEqual,
    BitAnd,
    BitXor,
    BitOr,
    And,
    Or,
}

impl BinaryOperator {
    /// The operator as it is written.
    pub const fn spelling(self) -> &'static str {
        match self {
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::ShiftLeft => "<<",
            Self::ShiftRight => ">>",
            Self::Less => "<",
            Self::Greater => ">",
            Self::LessEqual => "<=",
            Self::GreaterEqual => ">=",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::BitAnd => "&",
            Self::BitXor => "^",
            Self::BitOr => "|",
            Self::And => "&&",
            Self::Or => "||",
        }
    }
}
