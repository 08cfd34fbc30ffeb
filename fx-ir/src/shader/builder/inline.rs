//! Copies a finished function into a builder, changing it on the way.
//!
//! This is how a function is specialised, extended, flattened or unrolled: the builder folds the copy afresh.

use super::{Branching, Builder, Variable};
use crate::shader::{
    Definition, Function, If, Input, Operation, Output, Repeat, SamplerId, Statement, Uniform, UniformId, Value, Vector,
};

/// The changes that [`Builder::inline`] makes. A method that answers `None` keeps what there was.
pub trait Rewrite {
    /// Four values to stand for an input.
    fn input(&mut self, _builder: &mut Builder, _input: Input) -> Option<Vector> {
        None
    }

    /// A value to stand for a cell of a uniform.
    fn cell(&mut self, _builder: &mut Builder, _uniform: &Uniform, _cell: u32) -> Option<Value> {
        None
    }

    /// Values to stand for the results of an operation, whose operands and ids are already the builder's.
    fn operation(&mut self, _builder: &mut Builder, _operation: Operation) -> Option<Vector> {
        None
    }

    /// What becomes of branches, those that unrolling makes included.
    fn branching(&self) -> Branching {
        Branching::Branch
    }

    /// Whether a loop of this constant count is unrolled.
    fn unrolls(&mut self, _repeat: &Repeat, rounds: u32) -> bool {
        rounds <= 1
    }
}

/// The [`Rewrite`] that changes nothing.
#[derive(Clone, Copy, Debug)]
pub struct Keep;

impl Rewrite for Keep {}

impl Builder {
    /// Adds the work of `function`, and gives its outputs as this builder's values without making them outputs.
    pub fn inline(&mut self, function: &Function, rewrite: &mut dyn Rewrite) -> Vec<Output> {
        let uniforms: Vec<_> = function.uniforms.iter().map(|uniform| self.uniform(uniform.clone())).collect();
        let samplers = function.samplers.iter().map(|sampler| self.sampler(sampler.clone())).collect();
        let inputs: Vec<_> = (function.inputs.iter())
            .map(|&input| rewrite.input(self, input).unwrap_or_else(|| self.declared_input(input)))
            .collect();
        let values = (function.values.iter())
            .map(|&definition| match definition {
                Definition::Number(number) => self.number(number),
                Definition::Bool(holds) => Self::boolean(holds),
                Definition::Input { input, component } => inputs[input.index()][usize::from(component)],
                Definition::Uniform { uniform, cell } => (rewrite.cell(self, &function.uniforms[uniform], cell))
                    .unwrap_or_else(|| self.cell(uniforms[uniform.index()], cell)),
                Definition::Computed(_) => Self::FALSE,
            })
            .collect();
        let mut copier = Copier { builder: self, rewrite, values, uniforms, samplers };
        copier.block(&function.body);
        function.outputs.iter().map(|output| Output { port: output.port, value: copier.get(output.value) }).collect()
    }
}

impl Function {
    /// A copy with the changes of `rewrite`, optimised again.
    #[doc(hidden)]
    pub fn rewritten(&self, rewrite: &mut dyn Rewrite) -> Self {
        let mut builder = Builder::new();
        for Output { port, value } in builder.inline(self, rewrite) {
            builder.output(port, value);
        }
        builder.finish()
    }
}

struct Copier<'a> {
    builder: &'a mut Builder,
    rewrite: &'a mut dyn Rewrite,
    values: Vec<Value>,
    uniforms: Vec<UniformId>,
    samplers: Vec<SamplerId>,
}

impl Copier<'_> {
    fn get(&self, old: Vector) -> Vector {
        old.map(|value| self.values[value.index()])
    }

    fn set(&mut self, old: Vector, new: Vector) {
        for (old, new) in old.into_iter().zip(new) {
            self.values[old.index()] = new;
        }
    }

    fn block(&mut self, block: &[Statement]) {
        for statement in block {
            match statement {
                Statement::Let { results, operation } => self.operation(*results, *operation),
                Statement::If(branch) => self.branch(branch),
                Statement::Repeat(repeat) => self.repeat(repeat),
            }
        }
    }

    fn operation(&mut self, results: Vector, mut operation: Operation) {
        operation
            .for_each_operand_mut(|operand| operand.iter_mut().for_each(|value| *value = self.values[value.index()]));
        match &mut operation {
            Operation::Lookup(lookup) => lookup.uniform = self.uniforms[lookup.uniform.index()],
            Operation::Sample(sample) => sample.sampler = self.samplers[sample.sampler.index()],
            Operation::Map(..) | Operation::Dot(..) | Operation::Noise(_) => {}
        }
        let replacement = self.rewrite.operation(self.builder, operation);
        let new = replacement.unwrap_or_else(|| self.builder.operation(operation));
        self.set(results, new);
    }

    fn branch(&mut self, branch: &If) {
        let condition = self.values[branch.condition.index()];
        if condition == Builder::TRUE || condition == Builder::FALSE {
            let outcomes = self.arm(branch, condition == Builder::TRUE);
            return branch.merges.iter().zip(outcomes).for_each(|(merge, outcome)| self.set(merge.results, outcome));
        }
        self.builder.begin_if(condition, self.rewrite.branching());
        let accepted = self.arm(branch, true);
        let variables: Vec<_> = accepted.into_iter().map(|outcome| self.builder.variable_with(outcome)).collect();
        self.builder.begin_else();
        for (&variable, outcome) in variables.iter().zip(self.arm(branch, false)) {
            self.builder.store(variable, outcome);
        }
        self.builder.end_if();
        for (merge, variable) in branch.merges.iter().zip(variables) {
            self.set(merge.results, self.builder.load(variable));
        }
    }

    /// Copies one side of a branch, and gives what it merges.
    fn arm(&mut self, branch: &If, accepts: bool) -> Vec<Vector> {
        self.block(if accepts { &branch.accept } else { &branch.reject });
        branch.merges.iter().map(|merge| self.get(if accepts { merge.accepted } else { merge.rejected })).collect()
    }

    fn repeat(&mut self, repeat: &Repeat) {
        let count = self.values[repeat.count.index()];
        let variables: Vec<_> =
            repeat.carries.iter().map(|carry| self.builder.variable_with(self.get(carry.initial))).collect();
        let rounds = self.builder.constant(count).map(Repeat::rounds);
        if let Some(rounds) = rounds.filter(|&rounds| self.rewrite.unrolls(repeat, rounds)) {
            self.unroll(repeat, &variables, rounds);
        } else {
            let whole = self.builder.begin_scope();
            self.builder.begin_repeat(count, &variables);
            let until = self.round(repeat, &variables);
            self.builder.leave_if(whole, until);
            self.builder.end_repeat();
            self.builder.end_scope();
        }
        self.load_carries(repeat, &variables);
    }

    /// Each round nests in the one before, so that a counter stays constant past a round that may end the loop.
    fn unroll(&mut self, repeat: &Repeat, variables: &[Variable], rounds: u32) {
        let mut open = 0;
        for _ in 0..rounds {
            let until = self.round(repeat, variables);
            if until == Builder::TRUE {
                break;
            } else if until != Builder::FALSE {
                let goes_on = self.builder.not(until)[0];
                self.builder.begin_if(goes_on, self.rewrite.branching());
                open += 1;
            }
        }
        (0..open).for_each(|_| self.builder.end_if());
    }

    /// Copies the body once, and gives whether the loop ends there.
    fn round(&mut self, repeat: &Repeat, variables: &[Variable]) -> Value {
        self.load_carries(repeat, variables);
        self.block(&repeat.body);
        for (carry, &variable) in repeat.carries.iter().zip(variables) {
            self.builder.store(variable, self.get(carry.next));
        }
        self.values[repeat.until.index()]
    }

    fn load_carries(&mut self, repeat: &Repeat, variables: &[Variable]) {
        for (carry, &variable) in repeat.carries.iter().zip(variables) {
            self.set(carry.current, self.builder.load(variable));
        }
    }
}
