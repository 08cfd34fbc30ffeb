//! A small part of HLSL as a tree, and its text.

use std::fmt::{self, Display, Formatter};

/// Each `float4` that an expression can read. The first [`LOCALS`] can be assigned; then come inputs and parameters.
pub(super) const NAMES: [&str; 7] = ["u", "v", "w", "a", "b", "P", "Q"];
pub(super) const LOCALS: usize = 3;
/// The value of the parameter `Rounds`.
pub(super) const ROUNDS: usize = 3;

/// A function of one lane: its text with `#` for each operand, and its meaning. Bools are 0 and 1.
#[derive(Clone, Copy)]
pub(super) struct Function(pub &'static str, pub fn(&[f64]) -> f64);

pub(super) enum Expression {
    Literal(Vec<f64>),
    /// A swizzle of one of [`NAMES`].
    Read(usize, Vec<usize>),
    /// The counter of the loop at this depth.
    Counter(usize),
    /// The parameter `Flag`.
    Flag,
    /// A swizzle of an element of the parameter `Table`.
    Element(Box<Self>, Vec<usize>),
    /// A swizzle of a texel at three coordinates.
    Sample(Box<Self>, Vec<usize>),
    /// Operands of one number are repeated.
    Each(Function, Vec<Self>),
    /// A constructor of this width.
    Join(usize, Box<[Self; 2]>),
    Dot(Box<[Self; 2]>),
    /// `normalize` of a vector whose length is at least 1.
    Direction(Box<Self>),
}

pub(super) enum Statement {
    Assign(usize, Vec<usize>, Expression),
    If(Expression, Vec<Self>, Vec<Self>),
    /// A loop at this depth. Without a count it runs [`ROUNDS`] times.
    For(usize, Option<usize>, Vec<Self>),
    BreakIf(Expression),
    Clip(Expression),
}

pub(super) struct Program {
    pub is_pixel_shader: bool,
    /// `P`, `Q`, and the four elements of `Table`.
    pub parameters: [[f64; 4]; 6],
    pub flag: bool,
    pub body: Vec<Statement>,
    pub results: [Expression; 2],
}

impl Program {
    pub(super) fn semantics(&self) -> [&'static str; 2] {
        if self.is_pixel_shader { ["COLOR0", "COLOR1"] } else { ["POSITION", "TEXCOORD3"] }
    }
}

fn letters(swizzle: &[usize]) -> String {
    swizzle.iter().map(|&lane| char::from(b"xyzw"[lane])).collect()
}

fn list(numbers: &[f64]) -> String {
    numbers.iter().map(|number| format!("{number:?}")).collect::<Vec<_>>().join(", ")
}

fn block(statements: &[Statement]) -> String {
    format!("{{\n{}}}", statements.iter().map(|statement| format!("{statement}\n")).collect::<Vec<_>>().concat())
}

impl Display for Expression {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal(numbers) if numbers.len() == 1 => write!(out, "({})", list(numbers)),
            Self::Literal(numbers) => write!(out, "float{}({})", numbers.len(), list(numbers)),
            Self::Read(name, swizzle) => write!(out, "{}.{}", NAMES[*name], letters(swizzle)),
            Self::Counter(depth) => write!(out, "float(i{depth})"),
            Self::Flag => write!(out, "Flag"),
            Self::Element(index, swizzle) => write!(out, "Table[int(clamp({index}, 0, 3))].{}", letters(swizzle)),
            Self::Sample(point, swizzle) => write!(out, "tex3D(Map, {point}).{}", letters(swizzle)),
            Self::Each(function, operands) => {
                let operands = operands.iter().map(ToString::to_string).chain([String::new()]);
                function.0.split('#').zip(operands).try_for_each(|(text, operand)| write!(out, "{text}{operand}"))
            }
            Self::Join(width, parts) => write!(out, "float{width}({}, {})", parts[0], parts[1]),
            Self::Dot(factors) => write!(out, "dot({}, {})", factors[0], factors[1]),
            Self::Direction(vector) => write!(out, "normalize(abs({vector}) + 1)"),
        }
    }
}

impl Display for Statement {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Assign(name, lanes, value) => write!(out, "{}.{} = {value};", NAMES[*name], letters(lanes)),
            Self::If(condition, accept, reject) => {
                write!(out, "[branch] if ({condition}) {} else {}", block(accept), block(reject))
            }
            Self::For(depth, count, body) => {
                let count = count.map_or("Rounds".into(), |count| count.to_string());
                write!(out, "{{ for (int i{depth} = 0; i{depth} < {count}; i{depth}++) {} }}", block(body))
            }
            Self::BreakIf(condition) => write!(out, "if ({condition}) break;"),
            Self::Clip(value) => write!(out, "clip({value});"),
        }
    }
}

impl Display for Program {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let [p, q, table @ ..] = &self.parameters;
        let ([first, second], [returned, given]) = (self.semantics(), &self.results);
        writeln!(
            out,
            "float4 P = {{ {} }}, Q = {{ {} }}, Table[4] = {{ {} }};",
            list(p),
            list(q),
            list(table.as_flattened())
        )?;
        writeln!(out, "bool Flag = {}; int Rounds = {ROUNDS}; sampler Map;", self.flag)?;
        writeln!(
            out,
            "float4 Main(float4 a : TEXCOORD0, float4 b : TEXCOORD1, out float4 second : {second}) : {first} {{"
        )?;
        writeln!(out, "float4 u = a, v = b, w = P;\n{}\nsecond = {given};\nreturn {returned};\n}}", block(&self.body))
    }
}
