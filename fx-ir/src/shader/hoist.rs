//! Moves the work that depends only on parameters out of a shader, into a preshader.

use super::{
    Bank, Definition, Function, Op, Operation, Output, PerValue, Port, Register, Source, Statement, Uniform, UniformId,
    Value, ValueType, Vector,
};

impl Function {
    /// Takes out the invariant work that `can_hoist` allows, and gives it as a preshader, if there is any.
    ///
    /// The preshader's outputs are the float registers from 0 on. This function then reads them through a uniform of
    /// [`Source::Preshader`].
    #[doc(hidden)]
    pub fn hoist(&mut self, can_hoist: impl Fn(&Operation) -> bool) -> Option<Self> {
        let hoisted = self.hoisted_values(can_hoist);
        let is_hoisted =
            |statement: &Statement| matches!(statement, Statement::Let { results, .. } if hoisted[results[0]]);
        if !self.body.iter().any(is_hoisted) {
            return None;
        }
        // It also gets the cheap statements that stay in the shader, since hoisted ones may read them.
        let invariant = self.invariants();
        let is_invariant =
            |statement: &&Statement| matches!(statement, Statement::Let { results, .. } if invariant[results[0]]);
        let mut preshader = Self {
            values: self.values.clone(),
            uniforms: self.uniforms.clone(),
            body: self.body.iter().filter(is_invariant).cloned().collect(),
            ..Self::default()
        };
        self.body.retain(|statement| !is_hoisted(statement));

        let registers = self.pack(hoisted);
        let uniform = UniformId::new(self.uniforms.len());
        self.uniforms.push(Uniform {
            name: "preshader".into(),
            source: Source::Preshader,
            cells: 4 * registers.len() as u32,
        });
        let mut conditions = Vec::new();
        for (index, register) in (0..).zip(registers) {
            for (cell, value) in (4 * index..).zip(register) {
                conditions.extend(self.read_from(value, Definition::Uniform { uniform, cell }));
            }
            let value = register.map(|value| preshader.as_number(value));
            preshader.outputs.push(Output { port: Port::Register(Register { bank: Bank::Float, index }), value });
        }
        self.body.splice(0..0, conditions);
        self.prune();
        preshader.prune();
        Some(preshader)
    }

    /// The results of the invariant statements, but for those that a shader gets for free from a plain parameter.
    fn hoisted_values(&self, can_hoist: impl Fn(&Operation) -> bool) -> PerValue<bool> {
        let mut is_ready =
            PerValue::new(self, |definition| !matches!(definition, Definition::Input { .. } | Definition::Computed(_)));
        let mut hoisted = PerValue::new(self, |_| false);
        for statement in &self.body {
            let Statement::Let { results, operation } = statement else { continue };
            let (mut is_possible, mut follows_hoisted) = (!matches!(operation, Operation::Sample(_)), false);
            operation.for_each_operand(|operand| {
                is_possible &= operand.iter().all(|&value| is_ready[value]);
                follows_hoisted |= operand.iter().any(|&value| hoisted[value]);
            });
            if is_possible && can_hoist(operation) {
                for &result in results.iter() {
                    is_ready[result] = true;
                    hoisted[result] = follows_hoisted || !self.is_free(operation);
                }
            }
        }
        hoisted
    }

    fn is_free(&self, operation: &Operation) -> bool {
        match operation {
            Operation::Map(Op::Negate | Op::Not, _) => true,
            Operation::Map(Op::NotEqual, [_, right, _]) => right.iter().all(|&value| self.number(value) == Some(0.0)),
            _ => false,
        }
    }

    /// Packs the hoisted values that are still read into registers. Those read together share one.
    fn pack(&self, mut unplaced: PerValue<bool>) -> Vec<Vector> {
        let mut registers: Vec<Vector> = Vec::new();
        self.for_each_use(|operand| {
            let values: Vector = operand.into_iter().filter(|&value| std::mem::take(&mut unplaced[value])).collect();
            if values.is_empty() {
                return;
            }
            // Only the last few are searched, which keeps this linear.
            let first_open = registers.len().saturating_sub(16);
            match registers[first_open..].iter_mut().find(|register| register.len() + values.len() <= Vector::CAPACITY)
            {
                Some(register) => *register = register.join(values),
                None => registers.push(values),
            }
        });
        registers
    }

    /// Makes `value` come from a cell. A bool needs a statement for that.
    fn read_from(&mut self, value: Value, cell: Definition) -> Option<Statement> {
        if self.values[value].value_type() == ValueType::Float {
            self.values[value] = cell;
            return None;
        }
        let operands = [self.define(cell).into(), self.define(Definition::Number(0.0)).into(), Vector::EMPTY];
        Some(Statement::Let { results: value.into(), operation: Operation::Map(Op::NotEqual, operands) })
    }

    fn as_number(&mut self, value: Value) -> Value {
        if self.values[value].value_type() == ValueType::Float {
            return value;
        }
        let [yes, no] = [1.0, 0.0].map(|number| self.define(Definition::Number(number)));
        let result = self.define(Definition::Computed(ValueType::Float));
        let operation = Operation::Map(Op::Select, [value, yes, no].map(Vector::from));
        self.body.push(Statement::Let { results: result.into(), operation });
        result
    }

    fn define(&mut self, definition: Definition) -> Value {
        self.values.push(definition);
        Value::new(self.values.len() - 1)
    }
}
