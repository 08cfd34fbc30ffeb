//! Removes what no output needs, component by component, and numbers the rest without gaps.

use super::{
    Block, Definition, Function, InputId, Lookup, Operation, SamplerId, Statement, UniformId, Value, Vector,
    function::walk, liveness::live_values,
};

impl Function {
    /// Removes the statements, values, inputs, uniforms and samplers that no output needs.
    #[doc(hidden)]
    pub fn prune(&mut self) {
        let mut sweep = Sweep::new(self, live_values(self));
        sweep.block(&mut self.body);
        self.outputs.iter_mut().for_each(|output| sweep.rename(&mut output.value));
        self.values = sweep.values;
        self.inputs = sweep.inputs.select(&self.inputs);
        self.uniforms = sweep.uniforms.select(&self.uniforms);
        self.samplers = sweep.samplers.select(&self.samplers);
    }
}

/// New numbers for the items of a list that are used, in the order of first use.
struct Renumbering {
    new: Vec<Option<usize>>,
    old: Vec<usize>,
}

impl Renumbering {
    fn new(count: usize) -> Self {
        Self { new: vec![None; count], old: Vec::new() }
    }

    fn get(&mut self, old: usize) -> usize {
        *self.new[old].get_or_insert_with(|| {
            self.old.push(old);
            self.old.len() - 1
        })
    }

    fn select<T: Clone>(&self, items: &[T]) -> Vec<T> {
        self.old.iter().map(|&old| items[old].clone()).collect()
    }
}

struct Sweep {
    live: Vec<bool>,
    names: Vec<Value>,
    values: Vec<Definition>,
    inputs: Renumbering,
    uniforms: Renumbering,
    samplers: Renumbering,
}

impl Sweep {
    fn new(function: &Function, mut live: Vec<bool>) -> Self {
        // A carry that no round changes is its initial value.
        let mut aliases = Vec::new();
        walk(&function.body, &mut |statement| {
            let Statement::Repeat(repeat) = statement else { return };
            for carry in &repeat.carries {
                for (at, current) in
                    carry.current.into_iter().enumerate().filter(|&(at, value)| carry.next[at] == value)
                {
                    live[current.index()] = false;
                    aliases.push((current, carry.initial[at]));
                }
            }
        });
        let mut sweep = Self {
            names: vec![Value::new(0); live.len()],
            live,
            values: Vec::new(),
            inputs: Renumbering::new(function.inputs.len()),
            uniforms: Renumbering::new(function.uniforms.len()),
            samplers: Renumbering::new(function.samplers.len()),
        };
        for (old, mut definition) in function.values.iter().copied().enumerate() {
            if !sweep.live[old] {
                continue;
            }
            match &mut definition {
                Definition::Input { input, .. } => *input = InputId::new(sweep.inputs.get(input.index())),
                Definition::Uniform { uniform, .. } => *uniform = UniformId::new(sweep.uniforms.get(uniform.index())),
                Definition::Number(_) | Definition::Bool(_) | Definition::Computed(_) => {}
            }
            sweep.names[old] = Value::new(sweep.values.len());
            sweep.values.push(definition);
        }
        for (alias, value) in aliases {
            sweep.names[alias.index()] = sweep.names[value.index()];
        }
        sweep
    }

    fn rename(&self, values: &mut [Value]) {
        values.iter_mut().for_each(|value| *value = self.names[value.index()]);
    }

    /// The items of `list` that stand where `results` has a live value.
    fn live_part<T>(&self, results: Vector, list: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        results.into_iter().zip(list).filter_map(|(result, item)| self.live[result.index()].then_some(item))
    }

    /// Cuts `results` and its sources down to the live components, renames them, and tells whether any is left.
    fn narrow<'a>(&self, results: &mut Vector, sources: impl IntoIterator<Item = &'a mut Vector>) -> bool {
        let whole = *results;
        let narrowed = |vector: Vector| self.live_part(whole, vector).map(|value| self.names[value.index()]).collect();
        *results = narrowed(whole);
        if results.is_empty() {
            return false;
        }
        sources.into_iter().for_each(|source| *source = narrowed(*source));
        true
    }

    fn block(&mut self, block: &mut Block) {
        block.retain_mut(|statement| match statement {
            Statement::Let { results, operation } => self.operation(results, operation),
            Statement::If(branch) => {
                branch
                    .merges
                    .retain_mut(|merge| self.narrow(&mut merge.results, [&mut merge.accepted, &mut merge.rejected]));
                self.rename(std::slice::from_mut(&mut branch.condition));
                self.block(&mut branch.accept);
                self.block(&mut branch.reject);
                !branch.merges.is_empty()
            }
            Statement::Repeat(repeat) => {
                repeat
                    .carries
                    .retain_mut(|carry| self.narrow(&mut carry.current, [&mut carry.initial, &mut carry.next]));
                self.rename(std::slice::from_mut(&mut repeat.count));
                self.rename(std::slice::from_mut(&mut repeat.until));
                self.block(&mut repeat.body);
                !repeat.carries.is_empty()
            }
        });
    }

    fn operation(&mut self, results: &mut Vector, operation: &mut Operation) -> bool {
        if let Operation::Map(_, operands) = operation {
            return self.narrow(results, operands);
        }
        let whole = *results;
        if !self.narrow(results, []) {
            return false;
        }
        operation.for_each_operand_mut(|operand| self.rename(operand));
        match operation {
            Operation::Lookup(lookup) => {
                lookup.uniform = UniformId::new(self.uniforms.get(lookup.uniform.index()));
                let mut cells = self.live_part(whole, lookup.cells);
                lookup.cells = std::array::from_fn(|_| cells.next().unwrap_or(Lookup::NO_CELL));
            }
            Operation::Sample(sample) => sample.sampler = SamplerId::new(self.samplers.get(sample.sampler.index())),
            Operation::Map(..) | Operation::Dot(..) | Operation::Noise(_) => {}
        }
        true
    }
}
