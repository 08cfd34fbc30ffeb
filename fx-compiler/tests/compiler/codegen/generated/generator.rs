//! Makes programs from a seed.

use super::program::{Expression, Function, LOCALS, NAMES, Program, Statement};

/// Functions that keep short binary fractions exact, so that no comparison depends on rounding.
const EXACT: [Function; 17] = [
    Function("(# + #)", |x| x[0] + x[1]),
    Function("(# - #)", |x| x[0] - x[1]),
    Function("(# * #)", |x| x[0] * x[1]),
    Function("(# * # + #)", |x| x[0] * x[1] + x[2]),
    Function("((# - 0.5) * 2)", |x| (x[0] - 0.5) * 2.0),
    Function("(# / 4)", |x| x[0] / 4.0),
    Function("(-#)", |x| -x[0]),
    Function("abs(#)", |x| x[0].abs()),
    Function("saturate(#)", |x| x[0].clamp(0.0, 1.0)),
    Function("floor(#)", |x| x[0].floor()),
    Function("trunc(#)", |x| x[0].trunc()),
    Function("frac(#)", |x| x[0] - x[0].floor()),
    Function("(sign(#) * 1.0)", |x| f64::from(x[0] > 0.0) - f64::from(x[0] < 0.0)),
    Function("min(#, #)", |x| x[0].min(x[1])),
    Function("max(#, #)", |x| x[0].max(x[1])),
    Function("step(#, #)", |x| f64::from(x[1] >= x[0])),
    Function("lerp(#, #, #)", |x| x[0] + (x[1] - x[0]) * x[2]),
];
/// Functions that round. Only results pass through them.
const SMOOTH: [Function; 5] = [
    Function("sin(#)", |x| x[0].sin()),
    Function("cos(#)", |x| x[0].cos()),
    Function("atan(#)", |x| x[0].atan()),
    Function("(# / sqrt(abs(#) + 1))", |x| x[0] / (x[1].abs() + 1.0).sqrt()),
    Function("pow(abs(#) + 1, saturate(#))", |x| (x[0].abs() + 1.0).powf(x[1].clamp(0.0, 1.0))),
];
const COMPARISONS: [Function; 5] = [
    Function("(# < #)", |x| f64::from(x[0] < x[1])),
    Function("(# <= #)", |x| f64::from(x[0] <= x[1])),
    Function("(# > #)", |x| f64::from(x[0] > x[1])),
    Function("(# == #)", |x| f64::from(x[0] == x[1])),
    Function("(# != #)", |x| f64::from(x[0] != x[1])),
];
const LOGIC: [Function; 3] = [
    Function("(# && #)", |x| x[0].min(x[1])),
    Function("(# || #)", |x| x[0].max(x[1])),
    Function("(!#)", |x| 1.0 - x[0]),
];
const SELECT: Function = Function("(# ? # : #)", |x| if x[0] != 0.0 { x[1] } else { x[2] });

pub(super) struct Generator {
    state: u64,
    is_pixel_shader: bool,
    /// Whether a loop can have a parameter for its count.
    has_loops: bool,
    open_loops: usize,
}

impl Generator {
    pub(super) fn new(seed: u64, profile: &str) -> Self {
        let state = profile.bytes().fold(seed, |state, byte| state.wrapping_mul(257).wrapping_add(byte.into()));
        Self { state, is_pixel_shader: profile.starts_with('p'), has_loops: profile.ends_with("3_0"), open_loops: 0 }
    }

    /// A number under `bound`, from Knuth's linear congruential generator.
    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.state >> 33) as usize % bound
    }

    fn number(&mut self) -> f64 {
        self.below(11) as f64 / 2.0 - 2.0
    }

    pub(super) fn vector(&mut self) -> [f64; 4] {
        [(); 4].map(|()| self.number())
    }

    fn swizzle(&mut self, width: usize) -> Vec<usize> {
        if self.below(2) == 0 { (0..width).collect() } else { (0..width).map(|_| self.below(4)).collect() }
    }

    /// The first operand is `width` wide, and each other may be one number.
    fn call(
        &mut self,
        functions: &[Function],
        width: usize,
        mut operand: impl FnMut(&mut Self, usize) -> Expression,
    ) -> Expression {
        let function = functions[self.below(functions.len())];
        let operand = |at| {
            let width = if at > 0 && self.below(4) == 0 { 1 } else { width };
            operand(self, width)
        };
        Expression::Each(function, (0..function.0.matches('#').count()).map(operand).collect())
    }

    fn expression(&mut self, width: usize, depth: usize) -> Expression {
        let inner = |this: &mut Self, width| this.expression(width, depth - 1);
        match self.below(if depth == 0 { 6 } else { 22 }) {
            0 => Expression::Literal((0..width).map(|_| self.number()).collect()),
            1 if width == 1 && self.open_loops > 0 => Expression::Counter(self.below(self.open_loops)),
            1..4 => Expression::Read(self.below(NAMES.len()), self.swizzle(width)),
            4..6 => Expression::Read(self.below(LOCALS), self.swizzle(width)),
            6 => Expression::Element(Box::new(inner(self, 1)), self.swizzle(width)),
            7 if self.is_pixel_shader => Expression::Sample(Box::new(inner(self, 3)), self.swizzle(width)),
            8..11 if width == 1 => {
                let width = 2 + self.below(3);
                Expression::Dot(Box::new([inner(self, width), inner(self, width)]))
            }
            8..11 => {
                let first = 1 + self.below(width - 1);
                Expression::Join(width, Box::new([inner(self, first), inner(self, width - first)]))
            }
            11 | 12 => {
                let tested = [1, width][self.below(2)];
                Expression::Each(
                    SELECT,
                    vec![self.condition(tested, depth - 1), inner(self, width), inner(self, width)],
                )
            }
            _ => self.call(&EXACT, width, inner),
        }
    }

    fn condition(&mut self, width: usize, depth: usize) -> Expression {
        match self.below(6) {
            0 if width == 1 => Expression::Flag,
            1 | 2 if depth > 0 => self.call(&LOGIC, width, |this, width| this.condition(width, depth - 1)),
            _ => self.call(&COMPARISONS, width, |this, width| this.expression(width, depth.min(1))),
        }
    }

    fn block(&mut self, most: usize, depth: usize) -> Vec<Statement> {
        (0..=self.below(most)).map(|_| self.statement(depth)).collect()
    }

    fn statement(&mut self, depth: usize) -> Statement {
        let width = 1 + self.below(4);
        match self.below(12) {
            0 | 1 if depth > 0 => {
                let (condition, accept) = (self.condition(1, 2), self.block(3, depth - 1));
                Statement::If(condition, accept, if self.below(2) == 0 { Vec::new() } else { self.block(2, depth - 1) })
            }
            2 | 3 if depth > 0 && (self.has_loops || self.open_loops == 0) => {
                let count = (!self.has_loops || self.below(2) == 0).then(|| 2 + self.below(2));
                self.open_loops += 1;
                let body = self.block(3, depth - 1);
                self.open_loops -= 1;
                Statement::For(self.open_loops, count, body)
            }
            4 if self.open_loops > 0 => Statement::BreakIf(self.condition(1, 1)),
            5 if self.is_pixel_shader => Statement::Clip(self.expression(width, 1)),
            _ => {
                let mut lanes = vec![0, 1, 2, 3];
                for _ in 0..self.below(3) {
                    let (first, second) = (self.below(4), self.below(4));
                    lanes.swap(first, second);
                }
                lanes.truncate(width);
                Statement::Assign(self.below(LOCALS), lanes, self.expression(width, 2))
            }
        }
    }

    /// One that reads all of a local, so that little of the program is dead.
    fn result(&mut self, local: usize) -> Expression {
        let small = |this: &mut Self, width| this.expression(width, 1);
        let part = match self.below(4) {
            0 => self.call(&SMOOTH, 4, small),
            1 => Expression::Join(
                4,
                Box::new([Expression::Direction(Box::new(small(self, 3))), self.call(&SMOOTH, 1, small)]),
            ),
            _ => Expression::Read(LOCALS - 1, self.swizzle(4)),
        };
        Expression::Each(EXACT[0], vec![Expression::Read(local, vec![0, 1, 2, 3]), part])
    }

    pub(super) fn program(&mut self) -> Program {
        Program {
            is_pixel_shader: self.is_pixel_shader,
            parameters: [(); 6].map(|()| self.vector()),
            flag: self.below(2) == 0,
            body: self.block(8, 3),
            results: [0, 1].map(|local| self.result(local)),
        }
    }
}
