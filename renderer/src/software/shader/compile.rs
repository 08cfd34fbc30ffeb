//! Turns a function into steps, with a row of its own for each value.

use fx_ir::shader::{
    self as ir, Definition, Function, Level, Op, Operation, PerValue, Stage, Statement, UniformId, Value, Vector,
};
use rustc_hash::FxHashMap;

use super::allocate::allocate;
use super::sums::Term;
use super::{Constant, Kernel, MipChoice, Operand, Sample, Slot, Step};

pub(super) struct Compiler<'a> {
    pub(super) function: &'a Function,
    pub(super) stage: Stage,
    pub(super) invariant: PerValue<bool>,
    pub(super) uses: PerValue<u32>,
    pub(super) slots: PerValue<Option<Slot>>,
    /// The sums that are not yet computed, because their only reader may add to them.
    pub(super) open_sums: PerValue<Vec<Term>>,
    pub(super) opened: Vec<Value>,
    pub(super) steps: Vec<Step>,
    slot_count: u32,
    constants: Vec<Term>,
    known_constants: FxHashMap<Term, Constant>,
    tables: Vec<UniformId>,
}

impl Kernel {
    pub(crate) fn compile(function: &Function, stage: Stage) -> Self {
        let mut compiler = Compiler {
            function,
            stage,
            invariant: function.invariants(),
            uses: function.use_counts(),
            slots: PerValue::new(function, |_| None),
            open_sums: PerValue::new(function, |_| Vec::new()),
            opened: Vec::new(),
            steps: Vec::new(),
            slot_count: Slot::RESERVED,
            constants: Vec::new(),
            known_constants: FxHashMap::default(),
            tables: Vec::new(),
        };
        let mut invariant_body = Vec::new();
        for statement in &function.body {
            match statement {
                Statement::Let { results, .. } if compiler.invariant[results[0]] => {
                    invariant_body.push(statement.clone())
                }
                Statement::Let { .. } => compiler.statement(statement, None),
                _ => {
                    compiler.load_inputs(std::slice::from_ref(statement));
                    compiler.statement(statement, None);
                }
            }
        }
        let mut outputs: Vec<_> =
            function.outputs.iter().map(|output| (output.port, compiler.rows(output.value))).collect();
        let Compiler { mut steps, slot_count, constants, tables, .. } = compiler;
        let rows = allocate(&mut steps, &mut outputs, slot_count);

        let mut end = Constant::FIXED.len() + constants.len();
        let place = |uniform: UniformId| {
            let start = end;
            end += function.uniforms[uniform].cells as usize;
            (uniform, start..end)
        };
        let tables = tables.into_iter().map(place).collect();
        let invariant = function.with_code(invariant_body, Vec::new());
        Self { steps, outputs, rows, invariant, constants, tables }
    }
}

impl Compiler<'_> {
    /// Compiles a statement for the lanes that are `active`, which by default are all.
    pub(super) fn statement(&mut self, statement: &Statement, active: Option<Slot>) {
        match statement {
            Statement::Let { results, operation } => self.operation(*results, operation),
            Statement::If(branch) => self.branch(branch, active),
            Statement::Repeat(repeat) => self.repeat(repeat, active),
        }
    }

    /// An input is loaded just before its first use, to keep few rows alive, but not by a step that may be skipped.
    fn load_inputs(&mut self, block: &[Statement]) {
        for statement in block {
            statement.for_each_use(|values| {
                for value in values {
                    if matches!(self.function.values[value], Definition::Input { .. }) {
                        self.row(value);
                    }
                }
            });
            match statement {
                Statement::Let { .. } => {}
                Statement::If(branch) => {
                    [&branch.accept, &branch.reject].into_iter().for_each(|it| self.load_inputs(it))
                }
                Statement::Repeat(repeat) => self.load_inputs(&repeat.body),
            }
        }
    }

    fn operation(&mut self, results: Vector, operation: &Operation) {
        match *operation {
            Operation::Map(op, operands) => {
                for (at, result) in results.into_iter().enumerate() {
                    if self.uses[result] > 0 {
                        self.map(
                            result,
                            op,
                            operands.map(|operand| operand.get(at).copied().unwrap_or(operands[0][at])),
                        );
                    }
                }
            }
            Operation::Dot(left, right) => {
                self.define_sum(results[0], left.into_iter().zip(right).map(|(x, y)| Term::product(x, y)).collect());
            }
            // Only functions that run on the CPU have noise.
            Operation::Noise(_) => self.slots[results[0]] = Some(Slot::ZERO),
            Operation::Lookup(lookup) => {
                let table = self.tables.iter().position(|&known| known == lookup.uniform).unwrap_or_else(|| {
                    self.tables.push(lookup.uniform);
                    self.tables.len() - 1
                }) as u32;
                let (index, stride) = (self.row(lookup.index), lookup.stride);
                for (result, cell) in results.into_iter().zip(lookup.cells) {
                    self.slots[result] = Some(self.emit(|to| Step::Lookup { to, index, table, cell, stride }));
                }
            }
            Operation::Sample(sample) => self.sample(results, &sample),
        }
    }

    fn map(&mut self, result: Value, op: Op, [x, y, z]: [Value; 3]) {
        let slot = match op {
            Op::Negate => return self.define_sum(result, vec![Term::of(x).negated()]),
            Op::Multiply => return self.define_sum(result, vec![Term::product(x, y)]),
            Op::Add | Op::Subtract => return self.add(result, x, y, op == Op::Subtract),
            Op::Lerp => self.lerp(x, y, z),
            Op::Ddx | Op::Ddy if self.stage != Stage::Pixel => Slot::ZERO,
            Op::Select => {
                let (condition, x, y) = (self.row(x), self.operand(y), self.operand(z));
                self.emit(|to| Step::Select { to, condition, x, y })
            }
            _ if op.arity() == 1 => {
                let x = self.row(x);
                self.emit(|to| Step::Unary { to, op, x })
            }
            _ => {
                let (x, y) = if op.is_commutative() && self.invariant[x] { (y, x) } else { (x, y) };
                let (x, y) = (self.row(x), self.operand(y));
                self.emit(|to| Step::Binary { to, op, x, y })
            }
        };
        self.slots[result] = Some(slot);
    }

    fn sample(&mut self, results: Vector, sample: &ir::Sample) {
        let mut coordinates: [Slot; 3] = self.rows(sample.coordinates);
        if let Some(divisor) = sample.divisor {
            let x = self.row(divisor);
            let scale = Operand::Row(self.emit(|to| Step::Unary { to, op: Op::Reciprocal, x }));
            for coordinate in coordinates.iter_mut().take(sample.coordinates.len()) {
                *coordinate = self.add_product(Operand::Constant(Constant::NOTHING), *coordinate, scale);
            }
        }
        let has_neighbours = self.stage == Stage::Pixel;
        let mip = match sample.level {
            Level::Auto if has_neighbours => MipChoice::Auto,
            Level::Auto => MipChoice::Exact(Slot::ZERO),
            Level::Bias(bias) if has_neighbours => MipChoice::Bias(self.row(bias)),
            Level::Bias(level) | Level::Exact(level) => MipChoice::Exact(self.row(level)),
            Level::Gradient(along_x, along_y) => MipChoice::Gradient([self.rows(along_x), self.rows(along_y)]),
        };
        let to = std::array::from_fn(|at| (self.uses[results[at]] > 0).then(|| self.assign(results[at])));
        self.steps.push(Step::Sample(Box::new(Sample { to, sampler: sample.sampler, coordinates, mip })));
    }

    fn new_slot(&mut self) -> Slot {
        self.slot_count += 1;
        Slot(self.slot_count - 1)
    }

    /// Gives a value a row that later steps fill.
    pub(super) fn assign(&mut self, value: Value) -> Slot {
        let slot = self.new_slot();
        self.slots[value] = Some(slot);
        slot
    }

    /// Adds a step that fills a new row.
    pub(super) fn emit(&mut self, step: impl FnOnce(Slot) -> Step) -> Slot {
        let to = self.new_slot();
        self.steps.push(step(to));
        to
    }

    pub(super) fn constant(&mut self, term: Term) -> Constant {
        *self.known_constants.entry(term).or_insert_with(|| {
            self.constants.push(term);
            Constant((Constant::FIXED.len() + self.constants.len() - 1) as u32)
        })
    }

    pub(super) fn operand(&mut self, value: Value) -> Operand {
        if self.invariant[value] {
            return Operand::Constant(self.constant(Term::of(value)));
        }
        let slot = self.slots[value].unwrap_or_else(|| match self.function.values[value] {
            Definition::Input { input, component } => self.emit(|to| Step::Input { to, input, component }),
            _ => self.close_sum(value),
        });
        self.slots[value] = Some(slot);
        Operand::Row(slot)
    }

    pub(super) fn row(&mut self, value: Value) -> Slot {
        if self.function.number(value) == Some(0.0) {
            return Slot::ZERO;
        }
        let operand = self.operand(value);
        self.spread(operand)
    }

    pub(super) fn spread(&mut self, operand: Operand) -> Slot {
        match operand {
            Operand::Row(slot) => slot,
            from => self.emit(|to| Step::Copy { to, from }),
        }
    }

    /// The rows of the first values, filled up with zeros.
    fn rows<const N: usize>(&mut self, values: Vector) -> [Slot; N] {
        std::array::from_fn(|at| values.get(at).map_or(Slot::ZERO, |&value| self.row(value)))
    }
}
