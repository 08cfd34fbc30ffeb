//! Writes the expressions and statements of one naga function.

use naga::{BinaryOperator, Expression, Handle, Literal, MathFunction, Scalar, Span, Statement, TypeInner, VectorSize};

pub(super) type Expr = Handle<Expression>;

pub(super) fn vector_size(width: usize) -> Option<VectorSize> {
    [VectorSize::Bi, VectorSize::Tri, VectorSize::Quad].get(width.checked_sub(2)?).copied()
}

pub(super) fn add_type(module: &mut naga::Module, name: Option<&str>, inner: TypeInner) -> Handle<naga::Type> {
    module.types.insert(naga::Type { name: name.map(str::to_owned), inner }, Span::UNDEFINED)
}

/// The type of `width` scalars: a vector unless there is one.
pub(super) fn value_type(module: &mut naga::Module, scalar: Scalar, width: usize) -> Handle<naga::Type> {
    add_type(
        module,
        None,
        vector_size(width).map_or(TypeInner::Scalar(scalar), |size| TypeInner::Vector { size, scalar }),
    )
}

/// A function being written. Every expression is evaluated where it was added.
pub(super) struct Code<'a> {
    pub(super) module: &'a mut naga::Module,
    pub(super) function: naga::Function,
    /// The expressions from this one on are in no `Emit` statement yet.
    unemitted: usize,
}

impl<'a> Code<'a> {
    pub(super) fn new(module: &'a mut naga::Module) -> Self {
        Self { module, function: naga::Function::default(), unemitted: 0 }
    }

    pub(super) fn add(&mut self, expression: Expression) -> Expr {
        if expression.needs_pre_emit() {
            self.emit();
            self.unemitted += 1;
        }
        self.function.expressions.append(expression, Span::UNDEFINED)
    }

    fn emit(&mut self) {
        let expressions = &self.function.expressions;
        if self.unemitted < expressions.len() {
            self.function.body.push(Statement::Emit(expressions.range_from(self.unemitted)), Span::UNDEFINED);
            self.unemitted = expressions.len();
        }
    }

    pub(super) fn push(&mut self, statement: Statement) {
        self.emit();
        self.function.body.push(statement, Span::UNDEFINED);
    }

    /// Goes on writing in `block`, and gives back the block that was being written.
    pub(super) fn swap_block(&mut self, block: naga::Block) -> naga::Block {
        self.emit();
        std::mem::replace(&mut self.function.body, block)
    }

    pub(super) fn push_if(&mut self, condition: Expr, statement: Statement) {
        self.push(Statement::If { condition, accept: vec![statement].into(), reject: naga::Block::new() });
    }

    pub(super) fn name(&mut self, expression: Expr, name: &str) {
        self.function.named_expressions.insert(expression, name.to_owned());
    }

    /// A pointer to a new variable.
    pub(super) fn variable(&mut self, name: &str, scalar: Scalar, width: usize) -> Expr {
        let ty = value_type(self.module, scalar, width);
        let variable = naga::LocalVariable { name: Some(name.to_owned()), ty, init: None };
        let variable = self.function.local_variables.append(variable, Span::UNDEFINED);
        self.add(Expression::LocalVariable(variable))
    }

    pub(super) fn load(&mut self, pointer: Expr) -> Expr {
        self.add(Expression::Load { pointer })
    }

    pub(super) fn store(&mut self, pointer: Expr, value: Expr) {
        self.push(Statement::Store { pointer, value });
    }

    pub(super) fn field(&mut self, base: Expr, index: u32) -> Expr {
        self.add(Expression::AccessIndex { base, index })
    }

    pub(super) fn unsigned(&mut self, number: u32) -> Expr {
        self.add(Expression::Literal(Literal::U32(number)))
    }

    /// `width` times the same number.
    pub(super) fn number(&mut self, number: f32, width: usize) -> Expr {
        let value = if number.is_finite() {
            self.add(Expression::Literal(Literal::F32(number)))
        } else {
            // No constant expression may be infinite, so the bits go through a variable.
            let (variable, bits) = (self.variable("bits", Scalar::U32, 1), self.unsigned(number.to_bits()));
            self.store(variable, bits);
            let expr = self.load(variable);
            self.add(Expression::As { expr, kind: naga::ScalarKind::Float, convert: None })
        };
        self.splat(value, width)
    }

    pub(super) fn splat(&mut self, value: Expr, width: usize) -> Expr {
        vector_size(width).map_or(value, |size| self.add(Expression::Splat { size, value }))
    }

    /// A vector of `width` components from scalars and shorter vectors.
    pub(super) fn compose(&mut self, scalar: Scalar, width: usize, components: Vec<Expr>) -> Expr {
        if let [only] = components[..] {
            return only;
        }
        let ty = value_type(self.module, scalar, width);
        self.add(Expression::Compose { ty, components })
    }

    pub(super) fn convert(&mut self, expr: Expr, to: Scalar) -> Expr {
        self.add(Expression::As { expr, kind: to.kind, convert: Some(to.width) })
    }

    /// A float as an integer from 0 to `most`. It is bounded on both sides of the conversion, because GLSL defines no
    /// integer for a float that is out of range, and no language says what NaN is clamped to.
    pub(super) fn whole_up_to(&mut self, number: Expr, most: u32) -> Expr {
        let [low, high] = [0, most].map(|limit| self.number(limit as f32, 1));
        let clamped = self.math(MathFunction::Clamp, &[number, low, high]);
        let (whole, most) = (self.convert(clamped, Scalar::U32), self.unsigned(most));
        self.math(MathFunction::Min, &[whole, most])
    }

    pub(super) fn binary(&mut self, left: Expr, op: BinaryOperator, right: Expr) -> Expr {
        self.add(Expression::Binary { op, left, right })
    }

    pub(super) fn math(&mut self, fun: MathFunction, arguments: &[Expr]) -> Expr {
        let [arg1, arg2] = [1, 2].map(|at| arguments.get(at).copied());
        self.add(Expression::Math { fun, arg: arguments[0], arg1, arg2, arg3: None })
    }

    pub(super) fn select(&mut self, condition: Expr, accept: Expr, reject: Expr) -> Expr {
        self.add(Expression::Select { condition, accept, reject })
    }
}
