//! Facts about a finished function's values, for back ends and code generators.

use std::ops::{Index, IndexMut};

use super::{Definition, Function, Op, Operation, Statement, Value, Vector};

/// A long chain of carries would take a pass for each link, so after this many all carries are taken to be unbounded.
const MOST_EXACT_PASSES: u32 = 8;

/// Something for each value of one function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PerValue<T>(Vec<T>);

impl<T> PerValue<T> {
    /// What `initial` makes of each value's definition.
    pub fn new(function: &Function, initial: impl FnMut(Definition) -> T) -> Self {
        Self(function.values.iter().copied().map(initial).collect())
    }
}

impl<T> Index<Value> for PerValue<T> {
    type Output = T;

    #[inline]
    fn index(&self, value: Value) -> &T {
        &self.0[value.index()]
    }
}

impl<T> IndexMut<Value> for PerValue<T> {
    #[inline]
    fn index_mut(&mut self, value: Value) -> &mut T {
        &mut self.0[value.index()]
    }
}

impl Function {
    /// Calls `visit` with each group of values that a statement or an output reads.
    pub fn for_each_use(&self, mut visit: impl FnMut(Vector)) {
        self.for_each_statement(|statement| statement.for_each_use(&mut visit));
        self.outputs.iter().for_each(|output| visit(output.value));
    }

    /// How often each value is read.
    #[doc(hidden)]
    pub fn use_counts(&self) -> PerValue<u32> {
        let mut counts = PerValue::new(self, |_| 0);
        self.for_each_use(|values| values.into_iter().for_each(|value| counts[value] += 1));
        counts
    }

    /// Whether each value is the same throughout a draw: a constant, a uniform, or computed from those in the outermost
    /// block. The builder puts all such work there, and a statement's results are all invariant or none is.
    #[doc(hidden)]
    pub fn invariants(&self) -> PerValue<bool> {
        let mut invariant =
            PerValue::new(self, |definition| !matches!(definition, Definition::Input { .. } | Definition::Computed(_)));
        for statement in &self.body {
            if let Statement::Let { results, operation } = statement {
                let mut holds = !matches!(operation, Operation::Sample(_));
                operation.for_each_operand(|operand| holds &= operand.iter().all(|&value| invariant[value]));
                results.iter().for_each(|&result| invariant[result] = holds);
            }
        }
        invariant
    }

    /// Whether each value can be infinite or NaN although inputs, uniforms and texels are finite, and no sum or
    /// product overflows.
    ///
    /// Only a product with such a factor needs care that zero times anything is zero.
    #[doc(hidden)]
    pub fn unbounded(&self) -> PerValue<bool> {
        let is_infinite = |definition| matches!(definition, Definition::Number(number) if !(number as f32).is_finite());
        let mut unbounded = PerValue::new(self, is_infinite);
        let squares = self.squares_of_normalized();
        let (mut is_settled, mut passes) = (false, 0);
        while !std::mem::replace(&mut is_settled, true) {
            passes += 1;
            // `own` tells whether a result can be unbounded whatever its sources are.
            let mut spread = |results: Vector, sources: &[Vector], own: &dyn Fn(usize) -> bool| {
                for (at, result) in results.into_iter().enumerate() {
                    let inherits = |source: &Vector| match source.len() == results.len() {
                        true => unbounded[source[at]],
                        false => source.iter().any(|&value| unbounded[value]),
                    };
                    let is_unit = squares[result].is_some_and(|square| !unbounded[square]);
                    if !unbounded[result] && !is_unit && (own(at) || sources.iter().any(inherits)) {
                        unbounded[result] = true;
                        is_settled = false;
                    }
                }
            };
            self.for_each_statement(|statement| match statement {
                Statement::Let { results, operation: Operation::Map(op, operands) } if !is_bounded(*op) => {
                    spread(*results, &operands[..op.arity()], &|at| self.has_pole(*op, operands, at));
                }
                Statement::Let { results, operation: Operation::Dot(left, right) } => {
                    spread(*results, &[*left, *right], &|_| false);
                }
                Statement::Let { .. } => {}
                Statement::If(branch) => (branch.merges.iter())
                    .for_each(|merge| spread(merge.results, &[merge.accepted, merge.rejected], &|_| false)),
                Statement::Repeat(repeat) => (repeat.carries.iter()).for_each(|carry| {
                    spread(carry.current, &[carry.initial, carry.next], &|_| passes > MOST_EXACT_PASSES)
                }),
            });
        }
        unbounded
    }

    /// For each component of a vector that was scaled to length 1, the square of the length that it had.
    fn squares_of_normalized(&self) -> PerValue<Option<Value>> {
        let mut dotted = PerValue::new(self, |_| Vector::EMPTY);
        // For each root of such a square: the square, and the operation that normalises with the root.
        let mut roots = PerValue::new(self, |_| None::<(Value, Op)>);
        let mut squares = PerValue::new(self, |_| None);
        self.for_each_operation(|results, operation| match *operation {
            Operation::Dot(left, right) if left == right => dotted[results[0]] = left,
            Operation::Map(op @ (Op::Sqrt | Op::InverseSqrt), [operand, ..]) => {
                let scaling = if op == Op::Sqrt { Op::Divide } else { Op::Multiply };
                results.into_iter().zip(operand).for_each(|(root, square)| roots[root] = Some((square, scaling)));
            }
            Operation::Map(op @ (Op::Multiply | Op::Divide), [left, right, _]) => {
                let scales = |x, root| roots[root].filter(|&(square, by)| by == op && dotted[square].contains(&x));
                for (result, (x, y)) in results.into_iter().zip(left.into_iter().zip(right)) {
                    let found = scales(x, y).or(scales(y, x).filter(|_| op.is_commutative()));
                    squares[result] = found.map(|(square, _)| square);
                }
            }
            _ => {}
        });
        squares
    }

    /// Whether component `at` of an operation can be infinite for modest operands.
    fn has_pole(&self, op: Op, operands: &[Vector; 3], at: usize) -> bool {
        match op {
            Op::Reciprocal | Op::InverseSqrt | Op::Log2 | Op::Exp2 => true,
            Op::Divide => self.number(operands[1][at]).is_none_or(|divisor| divisor == 0.0),
            Op::Pow => self.number(operands[1][at]).is_none_or(|power| power < 0.0),
            _ => false,
        }
    }
}

fn is_bounded(op: Op) -> bool {
    op == Op::Saturate || op.result_type() == super::ValueType::Bool
}

impl Statement {
    /// Calls `visit` with each group of values that the statement itself reads, leaving out its inner blocks.
    pub fn for_each_use(&self, mut visit: impl FnMut(Vector)) {
        match self {
            Self::Let { operation, .. } => operation.for_each_operand(visit),
            Self::If(branch) => {
                visit(branch.condition.into());
                branch.merges.iter().flat_map(|merge| [merge.accepted, merge.rejected]).for_each(visit);
            }
            Self::Repeat(repeat) => {
                visit(repeat.count.into());
                visit(repeat.until.into());
                repeat.carries.iter().flat_map(|carry| [carry.initial, carry.next]).for_each(visit);
            }
        }
    }
}
