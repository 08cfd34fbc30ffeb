//! Constant folding and algebra on one component.
//!
//! Each rule holds exactly under [`Op::evaluate`], infinities and NaNs included, but for the sign of a zero.

use super::{Builder, Component};
use crate::shader::Op::{self, *};
use crate::shader::{Value, ValueType};

const FALSE: Value = Builder::FALSE;
const TRUE: Value = Builder::TRUE;
const ZERO: Value = Builder::ZERO;
const ONE: Value = Builder::ONE;

pub(super) enum Simplified {
    /// The answer exists already.
    Value(Value),
    /// This must be computed.
    Component(Component),
}

/// What one rule makes of a component.
enum Step {
    Is(Value),
    Becomes(Op, [Value; 3]),
    Stays,
}

fn unary(op: Op, x: Value) -> Step {
    Step::Becomes(op, [x, FALSE, FALSE])
}

impl Builder {
    #[inline]
    pub(super) fn simplify(&mut self, mut component: Component) -> Simplified {
        loop {
            let Component { op, operands } = component;
            if let [Some(x), Some(y), Some(z)] = operands.map(|operand| self.constant(operand)) {
                let result = op.evaluate([x, y, z]);
                return Simplified::Value(match op.result_type() {
                    ValueType::Float => self.number(result),
                    ValueType::Bool => Self::boolean(result != 0.0),
                });
            }
            let step = match op {
                Select => self.simplify_select(operands),
                Less | GreaterEqual | Equal | NotEqual => self.simplify_comparison(op, operands[0], operands[1]),
                Not | And | Or => self.simplify_logic(op, operands[0], operands[1]),
                _ if op.arity() == 1 => self.simplify_unary(op, operands[0]),
                _ => self.simplify_arithmetic(op, operands),
            };
            match step {
                Step::Is(value) => return Simplified::Value(value),
                Step::Becomes(op, operands) => component = Component { op, operands },
                Step::Stays => return Simplified::Component(component),
            }
        }
    }

    #[inline]
    fn origin(&self, value: Value) -> Option<(Op, [Value; 3])> {
        self.facts[value.index()].origin.map(|origin| (origin.op, origin.operands))
    }

    pub(super) fn are_opposite(&self, x: Value, y: Value) -> bool {
        let negates = |outer, inner| matches!(self.origin(outer), Some((Not, [operand, ..])) if operand == inner);
        negates(x, y) || negates(y, x)
    }

    fn simplify_unary(&self, op: Op, x: Value) -> Step {
        match (op, self.origin(x)) {
            (Ddx | Ddy, _) if self.is_invariant(x) => Step::Is(ZERO),
            (Negate, Some((Negate, [inner, ..]))) => Step::Is(inner),
            (Abs, Some((Abs | Saturate | Sqrt | InverseSqrt | Pow, _)))
            | (Saturate, Some((Saturate, _)))
            | (Floor | Truncate, Some((Floor | Truncate, _))) => Step::Is(x),
            (Abs | Sqrt | InverseSqrt | Log2, Some((Negate | Abs, [inner, ..]))) => unary(op, inner),
            (Reciprocal, Some((Sqrt, [inner, ..]))) => unary(InverseSqrt, inner),
            (Truncate, Some((Select, [_, ONE, ZERO] | [_, ZERO, ONE]))) => Step::Is(x),
            _ => Step::Stays,
        }
    }

    fn simplify_arithmetic(&self, op: Op, operands: [Value; 3]) -> Step {
        let is = |value, number| self.constant(value) == Some(number);
        match (op, operands) {
            (Add, [x, ZERO, _] | [ZERO, x, _])
            | (Subtract, [x, ZERO, _])
            | (Multiply, [x, ONE, _] | [ONE, x, _])
            | (Divide, [x, ONE, _])
            | (Lerp, [x, _, ZERO]) => Step::Is(x),
            (Multiply, [ZERO, ..] | [_, ZERO, _]) | (Divide, [ZERO, ..]) => Step::Is(ZERO),
            (Subtract, [ZERO, x, _]) => unary(Negate, x),
            (Multiply, [x, factor, _] | [factor, x, _]) if is(factor, -1.0) => unary(Negate, x),
            (Divide, [ONE, x, _]) => unary(Reciprocal, x),
            (Min | Max, [x, y, _]) if x == y => Step::Is(x),
            (Min, [x, ONE, _] | [ONE, x, _]) => match self.origin(x) {
                Some((Max, [inner, ZERO, _] | [ZERO, inner, _])) => unary(Saturate, inner),
                Some((Saturate, _)) => Step::Is(x),
                _ => Step::Stays,
            },
            (Max, [x, ZERO, _] | [ZERO, x, _]) if matches!(self.origin(x), Some((Saturate, _))) => Step::Is(x),
            (Pow, [_, ZERO, _]) => Step::Is(ONE),
            (Pow, [x, ONE, _]) => unary(Abs, x),
            (Pow, [x, power, _]) if is(power, 2.0) => Step::Becomes(Multiply, [x, x, FALSE]),
            (Lerp, [ZERO, to, share]) => Step::Becomes(Multiply, [to, share, FALSE]),
            _ => Step::Stays,
        }
    }

    fn simplify_select(&self, [condition, x, y]: [Value; 3]) -> Step {
        if condition == TRUE || x == y {
            return Step::Is(x);
        } else if condition == FALSE {
            return Step::Is(y);
        }
        match (self.origin(condition), self.origin(x), self.origin(y)) {
            (Some((Not, [opposite, ..])), ..) => Step::Becomes(Select, [opposite, y, x]),
            (_, Some((Select, [same, x, _])), _) if same == condition => Step::Becomes(Select, [condition, x, y]),
            (_, _, Some((Select, [same, _, y]))) if same == condition => Step::Becomes(Select, [condition, x, y]),
            _ => Step::Stays,
        }
    }

    /// Undoes a bool's trip through a number, as in `(c ? 1 : 0) != 0`.
    fn simplify_comparison(&self, op: Op, x: Value, y: Value) -> Step {
        let outcome = |x, y| Some(op.evaluate([self.constant(x)?, self.constant(y)?, 0.0]) != 0.0);
        let (condition, outcomes) = match (self.origin(x), self.origin(y)) {
            (Some((Select, [condition, yes, no])), _) => (condition, outcome(yes, y).zip(outcome(no, y))),
            (_, Some((Select, [condition, yes, no]))) => (condition, outcome(x, yes).zip(outcome(x, no))),
            _ => return Step::Stays,
        };
        match outcomes {
            Some((true, false)) => Step::Is(condition),
            Some((false, true)) => unary(Not, condition),
            Some((always, _)) => Step::Is(Self::boolean(always)),
            None => Step::Stays,
        }
    }

    fn simplify_logic(&self, op: Op, x: Value, y: Value) -> Step {
        let (neutral, decisive) = match (op, self.origin(x)) {
            (And, _) => (TRUE, FALSE),
            (Or, _) => (FALSE, TRUE),
            (_, Some((Not, [inner, ..]))) => return Step::Is(inner),
            _ => return Step::Stays,
        };
        if x == decisive || y == decisive || self.are_opposite(x, y) {
            Step::Is(decisive)
        } else if x == neutral {
            Step::Is(y)
        } else if y == neutral || x == y {
            Step::Is(x)
        } else {
            Step::Stays
        }
    }
}
