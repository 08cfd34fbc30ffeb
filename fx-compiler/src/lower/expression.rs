//! Expressions and operators. Operands are evaluated from left to right, and `&&`, `||` and `?:` evaluate them all.

use fx_ir::shader::{Value, Vector};
use fx_parser::syntax::BinaryOperator;
use fx_parser::{Diagnostic, Span};

use super::place::Place;
use super::storage::vector;
use super::{Cells, Lowered, Lowering, Stop};
use crate::hlsl::{Expression, ExpressionId, ExpressionKind, Numeric, Scalar, Type, UnaryOperator, Update};

impl Lowering<'_, '_> {
    /// Each arm is one call, which keeps this frame small, since it recurs as deeply as the inlined code nests.
    pub(super) fn expression(&mut self, id: ExpressionId) -> Lowered<Cells> {
        use ExpressionKind::*;
        self.descend(1)?;
        let Expression { ref kind, ty, span, .. } = self.unit[id];
        self.spend(self.size(ty) + 1)?;
        let cells = match *kind {
            Invalid => Err(Stop::Reported),
            Constant(_) | Local(_) | Global(_) | Member(..) | Index(..) | Swizzle(..) => self.read(id),
            Convert(operand) => self.conversion(operand, ty),
            Construct(operands) => self.construct(operands, ty),
            Unary(operator, operand) => self.unary(operator, operand, ty, span),
            Binary(operator, left, right) => self.binary(operator, [left, right], ty, span),
            Select(operands) => self.select(operands, ty),
            Assign(target, value) => self.assign(target, value).map(|assigned| assigned.1),
            Update(update) => self.update(update, span).map(|updated| updated.1),
            Comma(first, second) => self.expression(first).and_then(|_| self.expression(second)),
            Call(function, arguments) => self.call(function, arguments, id),
            Intrinsic(intrinsic, arguments) => self.intrinsic(intrinsic, arguments, ty, span),
            TextureRead(read, arguments) => self.texture_read(read, arguments, span),
        };
        self.depth -= 1;
        cells
    }

    /// An expression of one cell.
    pub(super) fn scalar(&mut self, id: ExpressionId) -> Lowered<Value> {
        Ok(self.expression(id)?[0])
    }

    /// An expression of up to four cells.
    pub(super) fn vector(&mut self, id: ExpressionId) -> Lowered<Vector> {
        Ok(vector(&self.expression(id)?))
    }

    fn read(&mut self, id: ExpressionId) -> Lowered<Cells> {
        let place = self.place(id)?;
        self.load(place)
    }

    fn conversion(&mut self, operand: ExpressionId, ty: Type) -> Lowered<Cells> {
        let cells = self.expression(operand)?;
        self.convert(cells, self.unit[operand].ty, ty)
    }

    fn unary(&mut self, operator: UnaryOperator, operand: ExpressionId, ty: Type, span: Span) -> Lowered<Cells> {
        let (cells, shape) = (self.expression(operand)?, ty.numeric().ok_or(Stop::Reported)?);
        self.each_line(shape, [&cells], |this, [x]| match operator {
            UnaryOperator::Not => Ok(this.builder.not(x)),
            UnaryOperator::Negate => Ok(this.builder.negate(x)),
            UnaryOperator::BitNot => this.bitwise(x, x, shape.scalar, span, |x, _| !x),
        })
    }

    fn binary(
        &mut self,
        operator: BinaryOperator,
        [left, right]: [ExpressionId; 2],
        ty: Type,
        span: Span,
    ) -> Lowered<Cells> {
        let left = self.expression(left)?;
        let right = self.expression(right)?;
        self.operate(operator, [&left, &right], ty.numeric().ok_or(Stop::Reported)?, span)
    }

    fn operate(
        &mut self,
        operator: BinaryOperator,
        operands: [&[Value]; 2],
        result: Numeric,
        span: Span,
    ) -> Lowered<Cells> {
        self.each_line(result, operands, |this, [x, y]| this.operate_on_line(operator, x, y, result.scalar, span))
    }

    fn operate_on_line(
        &mut self,
        operator: BinaryOperator,
        x: Vector,
        y: Vector,
        result: Scalar,
        span: Span,
    ) -> Lowered<Vector> {
        use BinaryOperator::*;
        let builder = &mut self.builder;
        let line = match operator {
            Add => builder.add(x, y),
            Subtract => builder.subtract(x, y),
            Multiply => builder.multiply(x, y),
            Divide if result.is_integer() => self.whole_quotient(x, y),
            Divide => self.quotient(x, y),
            Remainder if result.is_integer() => self.exact_remainder(x, y),
            Remainder => self.remainder(x, y),
            Less => builder.less(x, y),
            Greater => builder.less(y, x),
            LessEqual => builder.greater_equal(y, x),
            GreaterEqual => builder.greater_equal(x, y),
            Equal => builder.equal(x, y),
            NotEqual => builder.not_equal(x, y),
            And => builder.and(x, y),
            Or => builder.or(x, y),
            BitAnd if result == Scalar::Bool => builder.and(x, y),
            BitOr if result == Scalar::Bool => builder.or(x, y),
            BitXor if result == Scalar::Bool => {
                let opposite = builder.not(y);
                builder.select(x, opposite, y)
            }
            BitAnd => self.bitwise(x, y, result, span, |x, y| x & y)?,
            BitOr => self.bitwise(x, y, result, span, |x, y| x | y)?,
            BitXor => self.bitwise(x, y, result, span, |x, y| x ^ y)?,
            ShiftLeft => self.bitwise(x, y, result, span, |x, y| x << (y & 31))?,
            ShiftRight => self.bitwise(x, y, result, span, |x, y| x >> (y & 31))?,
        };
        Ok(if result.is_integer() { self.wrap(line, result) } else { line })
    }

    /// Direct3D 9 has no operations on bits, so the operands must be constant.
    fn bitwise(
        &mut self,
        x: Vector,
        y: Vector,
        result: Scalar,
        span: Span,
        combine: fn(i64, i64) -> i64,
    ) -> Lowered<Vector> {
        let Some((x, y)) = self.constants(&x).zip(self.constants(&y)) else {
            self.ask_for_unrolling()?;
            let error = Diagnostic::error("operations on bits need operands that are known when compiling");
            return Err(error.code(3535).at(span).note("Direct3D 9 computes whole numbers as floats").into());
        };
        let number = |(x, y): (f64, f64)| result.represent(f64::from(combine(x as i64, y as i64) as u32));
        Ok(x.into_iter().zip(y).map(|pair| self.builder.number(number(pair))).collect())
    }

    pub(super) fn is_invariant(&self, line: Vector) -> bool {
        line.iter().all(|&cell| self.builder.is_invariant(cell))
    }

    /// `x / y`, through a reciprocal where one serves many quotients.
    pub(super) fn quotient(&mut self, x: Vector, y: Vector) -> Vector {
        let is_shared = self.is_invariant(y) || x.len() > 1 && y.iter().all(|&cell| cell == y[0]);
        if !is_shared || self.is_invariant(x) && self.is_invariant(y) {
            return self.builder.divide(x, y);
        }
        let reciprocal = self.builder.reciprocal(y);
        self.builder.multiply(x, reciprocal)
    }

    fn whole_quotient(&mut self, x: Vector, y: Vector) -> Vector {
        let quotient = self.builder.divide(x, y);
        self.builder.truncate(quotient)
    }

    fn exact_remainder(&mut self, x: Vector, y: Vector) -> Vector {
        let times = self.whole_quotient(x, y);
        let taken = self.builder.multiply(times, y);
        self.builder.subtract(x, taken)
    }

    /// The remainder of floats, with the sign of `x`. A shader finds it from the quotient's fraction, which is cheaper.
    pub(super) fn remainder(&mut self, x: Vector, y: Vector) -> Vector {
        if self.is_invariant(x) && self.is_invariant(y) {
            return self.exact_remainder(x, y);
        }
        let quotient = self.quotient(x, y);
        let builder = &mut self.builder;
        let size = builder.abs(quotient);
        let fraction = builder.fract(size);
        let (is_positive, opposite) = (builder.greater_equal(quotient, 0.0), builder.negate(fraction));
        let signed = builder.select(is_positive, fraction, opposite);
        builder.multiply(signed, y)
    }

    fn select(&mut self, [condition, accept, reject]: [ExpressionId; 3], ty: Type) -> Lowered<Cells> {
        let condition = self.expression(condition)?;
        self.guards.branches += 1;
        let accept = self.expression(accept)?;
        let reject = self.expression(reject)?;
        self.guards.branches -= 1;
        Ok(self.select_cells(&condition, &accept, &reject, ty))
    }

    fn select_cells(&mut self, condition: &[Value], accept: &[Value], reject: &[Value], ty: Type) -> Cells {
        let mut cells = Cells::new();
        for line in self.lines(ty) {
            let condition = if condition.len() == 1 { condition } else { &condition[line.cells.clone()] };
            let (accept, reject) = (vector(&accept[line.cells.clone()]), vector(&reject[line.cells]));
            cells.extend(self.builder.select(vector(condition), accept, reject));
        }
        cells
    }

    /// Gives the target, and the expression's value.
    pub(super) fn assign(&mut self, target: ExpressionId, value: ExpressionId) -> Lowered<(Place, Cells)> {
        let place = self.target(target)?;
        let cells = self.expression(value)?;
        self.store(place, &cells, self.unit[target].span)?;
        Ok((place, cells))
    }

    /// Gives the target, and the expression's value.
    pub(super) fn update(&mut self, update: Update, span: Span) -> Lowered<(Place, Cells)> {
        let place = self.target(update.target)?;
        let old = self.load(place)?;
        let operand = self.expression(update.operand)?;
        self.finish_update(update, place, old, &operand, span).map(|cells| (place, cells))
    }

    fn finish_update(
        &mut self,
        update: Update,
        place: Place,
        old: Cells,
        operand: &[Value],
        span: Span,
    ) -> Lowered<Cells> {
        let (ty, working) = (self.unit[update.target].ty, update.working);
        let start = self.convert(old.clone(), ty, working.into())?;
        let new = self.operate(update.operator, [&start, operand], working, span)?;
        let new = self.convert(new, working.into(), ty)?;
        self.store(place, &new, span)?;
        Ok(if update.gives_old { old } else { new })
    }
}
