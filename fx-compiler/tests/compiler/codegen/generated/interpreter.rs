//! Runs a program as it is written. It shares no code with the compiler.

use std::ops::ControlFlow;

use super::program::{Expression, NAMES, Program, ROUNDS, Statement};

/// Numbers are exact in an `f32` while they are multiples of its reciprocal, and under it.
const PRECISION: f64 = 4096.0;

pub(super) struct Interpreter<'a> {
    program: &'a Program,
    values: [[f64; 4]; NAMES.len()],
    counters: Vec<f64>,
    discards: bool,
    is_exact: bool,
}

fn swizzled(vector: &[f64], swizzle: &[usize]) -> Vec<f64> {
    swizzle.iter().map(|&lane| vector[lane]).collect()
}

impl<'a> Interpreter<'a> {
    /// The results, and whether the pixel is discarded. `None` if rounding could change them by more than a little.
    pub(super) fn run(program: &'a Program, [a, b]: [[f64; 4]; 2]) -> Option<([Vec<f64>; 2], bool)> {
        let [p, q, ..] = program.parameters;
        let mut this =
            Self { program, values: [a, b, p, a, b, p, q], counters: Vec::new(), discards: false, is_exact: true };
        _ = this.block(&program.body);
        this.is_exact.then(|| (program.results.each_ref().map(|result| this.evaluate(result)), this.discards))
    }

    fn block(&mut self, statements: &[Statement]) -> ControlFlow<()> {
        for statement in statements {
            match statement {
                Statement::Assign(name, lanes, value) => {
                    let value = self.evaluate(value);
                    lanes.iter().zip(value).for_each(|(&lane, number)| self.values[*name][lane] = number);
                }
                Statement::If(condition, accept, reject) => {
                    let arm = if self.evaluate(condition)[0] != 0.0 { accept } else { reject };
                    self.block(arm)?;
                }
                Statement::For(depth, count, body) => {
                    _ = (0..count.unwrap_or(ROUNDS)).try_for_each(|round| {
                        self.counters.truncate(*depth);
                        self.counters.push(round as f64);
                        self.block(body)
                    });
                }
                Statement::BreakIf(condition) if self.evaluate(condition)[0] != 0.0 => return ControlFlow::Break(()),
                Statement::BreakIf(_) => {}
                Statement::Clip(value) => self.discards |= self.evaluate(value).iter().any(|&number| number < 0.0),
            }
        }
        ControlFlow::Continue(())
    }

    fn evaluate(&mut self, expression: &Expression) -> Vec<f64> {
        let numbers = match expression {
            Expression::Literal(numbers) => numbers.clone(),
            Expression::Read(name, swizzle) => swizzled(&self.values[*name], swizzle),
            Expression::Counter(depth) => vec![self.counters[*depth]],
            Expression::Flag => vec![self.program.flag.into()],
            Expression::Element(index, swizzle) => {
                swizzled(&self.program.parameters[2 + self.evaluate(index)[0].clamp(0.0, 3.0) as usize], swizzle)
            }
            // The machine's texels are their own coordinates.
            Expression::Sample(point, swizzle) => swizzled(&[self.evaluate(point), vec![0.0]].concat(), swizzle),
            Expression::Each(function, operands) => {
                let operands: Vec<_> = operands.iter().map(|operand| self.evaluate(operand)).collect();
                let lane =
                    |lane: usize| operands.iter().map(|operand| operand[lane % operand.len()]).collect::<Vec<_>>();
                (0..operands.iter().map(Vec::len).max().unwrap()).map(|at| function.1(&lane(at))).collect()
            }
            Expression::Join(_, parts) => parts.iter().flat_map(|part| self.evaluate(part)).collect(),
            Expression::Dot(factors) => {
                let [left, right] = factors.each_ref().map(|factor| self.evaluate(factor));
                vec![left.iter().zip(right).map(|(x, y)| x * y).sum()]
            }
            Expression::Direction(vector) => {
                let vector: Vec<_> = self.evaluate(vector).iter().map(|number| number.abs() + 1.0).collect();
                let length = vector.iter().map(|number| number * number).sum::<f64>().sqrt();
                vector.iter().map(|number| number / length).collect()
            }
        };
        self.is_exact &= numbers.iter().all(|number| number.abs() < PRECISION && (number * PRECISION).fract() == 0.0);
        numbers
    }
}
