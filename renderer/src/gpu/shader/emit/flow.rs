//! Statements. Merges and carries become variables.

use fx_ir::shader::{Definition, Function, If, Operation, Repeat, Statement, Vector};
use naga::{BinaryOperator, Scalar};

use super::Emitter;
use super::code::Expr;

/// The rounds that all the loops of one invocation share. Two nested loops of the greatest count fit in it.
pub(super) const MOST_ROUNDS_IN_ALL: u32 = 1 << 16;

/// The most rounds that the loops of a block can run.
fn worst_rounds(function: &Function, block: &[Statement]) -> u32 {
    let of_statement = |statement: &Statement| match statement {
        Statement::Let { .. } => 0,
        Statement::If(branch) => worst_rounds(function, &branch.accept).max(worst_rounds(function, &branch.reject)),
        Statement::Repeat(repeat) => {
            let rounds = function.number(repeat.count).map_or(Repeat::MOST_ROUNDS, Repeat::rounds);
            rounds.saturating_mul(worst_rounds(function, &repeat.body).saturating_add(1))
        }
    };
    block.iter().map(of_statement).fold(0, u32::saturating_add)
}

impl Emitter<'_, '_> {
    /// Every loop has a count, but a few nested ones would still hang a GPU.
    pub(super) fn limit_rounds(&mut self) {
        if worst_rounds(self.source, &self.source.body) > MOST_ROUNDS_IN_ALL {
            let rounds = self.code.unsigned(MOST_ROUNDS_IN_ALL);
            self.rounds_left = Some(self.counter("rounds_left", rounds));
        }
    }

    pub(super) fn block(&mut self, block: &[Statement]) {
        for statement in block {
            match statement {
                Statement::Let { results, operation } => self.operation(*results, operation),
                Statement::If(branch) => self.branch(branch),
                Statement::Repeat(repeat) => self.repeat(repeat),
            }
        }
    }

    fn operation(&mut self, results: Vector, operation: &Operation) {
        self.depth = 0;
        let holder = match operation {
            Operation::Map(op, operands) => self.map(*op, *operands),
            Operation::Dot(left, right) => self.dot(*left, *right),
            Operation::Lookup(lookup) => self.lookup(lookup),
            Operation::Sample(sample) => {
                let texel = self.sample(sample);
                return self.place(results, texel);
            }
            // Only functions that run on the CPU have noise.
            Operation::Noise(_) => self.code.number(0.0, 1),
        };
        if self.code.function.expressions[holder].needs_pre_emit() {
            self.place(results, holder);
        } else {
            self.assign(results, holder);
        }
    }

    /// What `write` writes, as a block of its own.
    fn nested(&mut self, write: impl FnOnce(&mut Self)) -> naga::Block {
        let first_inner = self.code.function.expressions.len();
        let outer = self.code.swap_block(naga::Block::new());
        write(self);
        self.registers.retain(|_, loaded| loaded.index() < first_inner);
        self.gathered.retain(|_, vector| vector.index() < first_inner);
        self.code.swap_block(outer)
    }

    fn variable_for(&mut self, name: &str, values: Vector) -> Expr {
        self.code.variable(name, self.scalar_of(values), values.len())
    }

    fn store_all(&mut self, variables: &[Expr], values: impl Iterator<Item = Vector>) {
        for (&variable, values) in variables.iter().zip(values) {
            let value = self.vector(values);
            self.code.store(variable, value);
        }
    }

    fn load_all(&mut self, variables: &[Expr], values: impl Iterator<Item = Vector>) {
        for (&variable, values) in variables.iter().zip(values) {
            let loaded = self.code.load(variable);
            self.place(values, loaded);
        }
    }

    fn branch(&mut self, branch: &If) {
        let merges = || branch.merges.iter();
        let variables: Vec<_> = merges().map(|merge| self.variable_for("merged", merge.results)).collect();
        let condition = self.scalar(branch.condition);
        let accept = self.nested(|emitter| {
            emitter.block(&branch.accept);
            emitter.store_all(&variables, merges().map(|merge| merge.accepted));
        });
        let reject = self.nested(|emitter| {
            emitter.block(&branch.reject);
            emitter.store_all(&variables, merges().map(|merge| merge.rejected));
        });
        self.code.push(naga::Statement::If { condition, accept, reject });
        self.load_all(&variables, merges().map(|merge| merge.results));
    }

    fn repeat(&mut self, repeat: &Repeat) {
        let carries = || repeat.carries.iter();
        let variables: Vec<_> = carries().map(|carry| self.variable_for("carried", carry.current)).collect();
        self.store_all(&variables, carries().map(|carry| carry.initial));
        let rounds = self.rounds(repeat);
        let counters = [Some(self.counter("rounds", rounds)), self.rounds_left];
        let body = self.nested(|emitter| {
            counters.into_iter().flatten().for_each(|counter| emitter.count_down(counter));
            emitter.load_all(&variables, carries().map(|carry| carry.current));
            emitter.block(&repeat.body);
            emitter.store_all(&variables, carries().map(|carry| carry.next));
            if emitter.source.values[repeat.until] != Definition::Bool(false) {
                let ends = emitter.scalar(repeat.until);
                emitter.code.push_if(ends, naga::Statement::Break);
            }
        });
        self.code.push(naga::Statement::Loop { body, continuing: naga::Block::new(), break_if: None });
        self.load_all(&variables, carries().map(|carry| carry.current));
    }

    fn rounds(&mut self, repeat: &Repeat) -> Expr {
        if let Some(count) = self.source.number(repeat.count) {
            return self.code.unsigned(Repeat::rounds(count));
        }
        let count = self.scalar(repeat.count);
        self.code.whole_up_to(count, Repeat::MOST_ROUNDS)
    }

    fn counter(&mut self, name: &str, start: Expr) -> Expr {
        let counter = self.code.variable(name, Scalar::U32, 1);
        self.code.store(counter, start);
        counter
    }

    /// Leaves the loop if a counter is 0, and otherwise takes 1 from it.
    fn count_down(&mut self, counter: Expr) {
        let code = &mut self.code;
        let (left, zero, one) = (code.load(counter), code.unsigned(0), code.unsigned(1));
        let is_spent = code.binary(left, BinaryOperator::Equal, zero);
        code.push_if(is_spent, naga::Statement::Break);
        let less = code.binary(left, BinaryOperator::Subtract, one);
        code.store(counter, less);
    }
}
