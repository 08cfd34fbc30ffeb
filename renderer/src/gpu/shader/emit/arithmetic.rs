//! Componentwise operations and dot products, with Direct3D 9's answers at their edges.

use fx_ir::shader::{Op, Vector};
use naga::{BinaryOperator, DerivativeAxis, Expression, MathFunction, UnaryOperator};

use super::Emitter;
use super::code::Expr;

/// An operand, and what is known of its components.
#[derive(Clone, Copy)]
struct Factor {
    expr: Expr,
    can_be_zero: bool,
    is_unbounded: bool,
}

impl Emitter<'_, '_> {
    pub(super) fn map(&mut self, op: Op, operands: [Vector; 3]) -> Expr {
        use {BinaryOperator as B, MathFunction as M};
        let width = operands[0].len();
        let factors: Vec<_> = operands[..op.arity()].iter().map(|&operand| self.factor(operand)).collect();
        let arguments: Vec<_> = factors.iter().map(|factor| factor.expr).collect();
        let (x, y) = (arguments[0], arguments[1.min(arguments.len() - 1)]);
        let code = &mut self.code;
        let mut of_magnitude = |function| {
            let magnitude = code.math(M::Abs, &[x]);
            code.math(function, &[&[magnitude], &arguments[1..]].concat())
        };
        match op {
            Op::InverseSqrt => of_magnitude(M::InverseSqrt),
            Op::Sqrt => of_magnitude(M::Sqrt),
            Op::Log2 => of_magnitude(M::Log2),
            Op::Pow => {
                let power = of_magnitude(M::Pow);
                self.unless_zero(factors[1], power, 1.0, width)
            }
            Op::Negate => code.add(Expression::Unary { op: UnaryOperator::Negate, expr: x }),
            Op::Not => code.add(Expression::Unary { op: UnaryOperator::LogicalNot, expr: x }),
            Op::Abs => code.math(M::Abs, &arguments),
            Op::Saturate => code.math(M::Saturate, &arguments),
            Op::Floor => code.math(M::Floor, &arguments),
            Op::Fract => code.math(M::Fract, &arguments),
            Op::Truncate => code.math(M::Trunc, &arguments),
            Op::Exp2 => code.math(M::Exp2, &arguments),
            Op::Sin => code.math(M::Sin, &arguments),
            Op::Cos => code.math(M::Cos, &arguments),
            Op::Atan => code.math(M::Atan, &arguments),
            Op::Min => code.math(M::Min, &arguments),
            Op::Max => code.math(M::Max, &arguments),
            Op::Asin | Op::Acos => {
                let [low, high] = [-1.0, 1.0].map(|limit| code.number(limit, width));
                let clamped = code.math(M::Clamp, &[x, low, high]);
                code.math(if op == Op::Asin { M::Asin } else { M::Acos }, &[clamped])
            }
            Op::Atan2 => {
                let [rise, run] = [x, y].map(|side| code.math(M::Abs, &[side]));
                let reach = Factor { expr: code.binary(rise, B::Add, run), can_be_zero: true, is_unbounded: false };
                let angle = code.math(M::Atan2, &arguments);
                self.unless_zero(reach, angle, 0.0, width)
            }
            Op::Ddx | Op::Ddy => {
                let axis = if op == Op::Ddx { DerivativeAxis::X } else { DerivativeAxis::Y };
                code.add(Expression::Derivative { axis, ctrl: naga::DerivativeControl::None, expr: x })
            }
            Op::Reciprocal => {
                let one = code.number(1.0, width);
                code.binary(one, B::Divide, x)
            }
            Op::Add => code.binary(x, B::Add, y),
            Op::Subtract => code.binary(x, B::Subtract, y),
            Op::Multiply => self.product(factors[0], factors[1], width),
            Op::Divide => {
                let quotient = code.binary(x, B::Divide, y);
                let can_fail = factors[1].can_be_zero || factors[1].is_unbounded;
                if can_fail { self.unless_zero(factors[0], quotient, 0.0, width) } else { quotient }
            }
            Op::Lerp if factors.iter().all(|factor| !factor.is_unbounded) => code.math(M::Mix, &arguments),
            Op::Lerp => {
                let is_unbounded = factors[0].is_unbounded || factors[1].is_unbounded;
                let span = Factor { expr: code.binary(y, B::Subtract, x), can_be_zero: true, is_unbounded };
                let step = self.product(span, factors[2], width);
                self.code.binary(x, B::Add, step)
            }
            Op::Select => code.select(x, y, arguments[2]),
            Op::Less => code.binary(x, B::Less, y),
            Op::GreaterEqual => code.binary(x, B::GreaterEqual, y),
            Op::Equal => code.binary(x, B::Equal, y),
            Op::NotEqual => code.binary(x, B::NotEqual, y),
            Op::And => code.binary(x, if width == 1 { B::LogicalAnd } else { B::And }, y),
            Op::Or => code.binary(x, if width == 1 { B::LogicalOr } else { B::InclusiveOr }, y),
        }
    }

    pub(super) fn dot(&mut self, left: Vector, right: Vector) -> Expr {
        let x = self.factor(left);
        let y = if left == right { x } else { self.factor(right) };
        let (x, y) = self.harmless(x, y, left.len());
        self.code.math(MathFunction::Dot, &[x, y])
    }

    fn factor(&mut self, values: Vector) -> Factor {
        Factor {
            expr: self.vector(values),
            can_be_zero: values
                .iter()
                .any(|&value| self.source.number(value).is_none_or(|number| number as f32 == 0.0)),
            is_unbounded: values.iter().any(|&value| self.unbounded[value]),
        }
    }

    fn product(&mut self, x: Factor, y: Factor, width: usize) -> Expr {
        let (x, y) = self.harmless(x, y, width);
        self.code.binary(x, BinaryOperator::Multiply, y)
    }

    /// Two factors, with zero in place of whatever could spoil a product with zero.
    fn harmless(&mut self, x: Factor, y: Factor, width: usize) -> (Expr, Expr) {
        if x.expr == y.expr {
            return (x.expr, y.expr);
        }
        let mut beside = |own: Factor, other| match own.is_unbounded {
            true => self.unless_zero(other, own.expr, 0.0, width),
            false => own.expr,
        };
        (beside(x, y), beside(y, x))
    }

    /// `usual`, but `instead` in the components where `tested` is zero.
    fn unless_zero(&mut self, tested: Factor, usual: Expr, instead: f32, width: usize) -> Expr {
        if !tested.can_be_zero {
            return usual;
        }
        let [zero, instead] = [0.0, instead].map(|number| self.code.number(number, width));
        let is_zero = self.code.binary(tested.expr, BinaryOperator::Equal, zero);
        self.code.select(is_zero, instead, usual)
    }
}
