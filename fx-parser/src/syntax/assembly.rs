//! Shader assembly. Its words are split at underscores and put in lower case, but given no meaning.

use super::Name;
use crate::Span;

/// An `asm` block or a file of assembly.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Assembly {
    /// The version, with underscores however it was written: `vs.1.1` is `vs_1_1`.
    pub version: Name,
    /// The instructions, with `dcl`, `def`, `label` and `phase` among them.
    pub instructions: Vec<Instruction>,
    /// Its place.
    pub span: Span,
}

/// `+(!p0.x) mul_x2_sat r0.a, t0, v0`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Instruction {
    /// Whether a `+` pairs it with the instruction before.
    pub coissue: bool,
    /// The register in parentheses before it.
    pub predicate: Option<Box<Register>>,
    /// The part before the first underscore: `mul`, `dcl`, `if`.
    pub mnemonic: Name,
    /// The other parts: `x2` and `sat`, `texcoord1`, `2d`, `gt`.
    pub modifiers: Vec<Name>,
    /// The operands, the destination first.
    pub operands: Vec<Operand>,
    /// Its place.
    pub span: Span,
}

/// An operand of an [`Instruction`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Operand {
    /// A register or a label.
    Register(Register),
    /// A number with its sign, in `def` or `defi`.
    Number(f64, Span),
    /// `true` or `false`, in `defb`.
    Bool(bool, Span),
}

impl Operand {
    /// Its place.
    pub fn span(&self) -> Span {
        match self {
            Self::Register(Register { span, .. }) | Self::Number(_, span) | Self::Bool(_, span) => *span,
        }
    }
}

/// `-c4[a0.x + 2]_abs.xyz`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Register {
    /// What stands before it.
    pub prefix: Option<RegisterPrefix>,
    /// Its letters: `r`, `c`, `ot`, `opos`, `al`, `l`.
    pub name: Name,
    /// The number after the letters plus the numbers in brackets, or `None` if there is none.
    pub index: Option<u32>,
    /// The register in brackets: `a0.x` or `aL`.
    pub relative: Option<Box<Register>>,
    /// The parts after underscores: `bx2`, `abs`, `dz`.
    pub modifiers: Vec<Name>,
    /// The letters after the dot: a swizzle or a write mask.
    pub swizzle: Option<Name>,
    /// Its place.
    pub span: Span,
}

/// What can stand before a [`Register`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RegisterPrefix {
    /// `-`.
    Negate,
    /// `1-`.
    Complement,
    /// `!`.
    Not,
}
