//! Small imperative programs, with a plain interpreter to say what each means and a lowering through the builder.

use fx_ir::effect::ParameterId;
use fx_ir::shader::{
    Branching, Builder, Function, Label, Op, Port, Repeat, Source, Uniform, Value, ValueType, Variable, Vector,
};
use proptest::prelude::*;

/// A program has this many variables of two floats each.
const VARIABLES: usize = 3;
pub(crate) const CELLS: u32 = 8;
pub(crate) type Memory = [[f64; 2]; VARIABLES];

#[derive(Clone, Debug)]
pub(crate) enum Term {
    Number(i8),
    Input(usize),
    Cell(u32),
    Lookup(Box<Term>),
    Load(usize, usize),
    Apply(Op, Vec<Term>),
}

#[derive(Clone, Debug)]
pub(crate) enum Step {
    Store(usize, usize, Term),
    StoreBoth(usize, Op, [Term; 4]),
    If(Term, Branching, Vec<Step>, Vec<Step>),
    Repeat(Term, Vec<Step>),
    Scope(Vec<Step>),
    /// Leaves the scope this many levels out, or the outermost.
    Leave(usize),
}

fn term() -> impl Strategy<Value = Term> {
    let leaf = prop_oneof![
        2 => (-1..4_i8).prop_map(Term::Number),
        1 => (0..4_usize).prop_map(Term::Input),
        1 => (0..CELLS).prop_map(Term::Cell),
        3 => (0..VARIABLES, 0..2_usize).prop_map(|(variable, component)| Term::Load(variable, component)),
    ];
    // The others have poles or tell the two zeros apart, and a zero's sign is not kept.
    use Op::*;
    let ops = &[
        Negate,
        Abs,
        Saturate,
        Floor,
        Fract,
        Truncate,
        Sqrt,
        Add,
        Subtract,
        Multiply,
        Min,
        Max,
        Lerp,
        Select,
        Less,
        GreaterEqual,
        Equal,
        NotEqual,
        Not,
        And,
        Or,
    ][..];
    leaf.prop_recursive(3, 8, 3, move |inner| {
        prop_oneof![
            8 => (prop::sample::select(ops), prop::collection::vec(inner.clone(), 3)).prop_map(|(op, terms)| Term::Apply(op, terms)),
            1 => inner.prop_map(|index| Term::Lookup(index.into())),
        ]
    })
}

pub(crate) fn program() -> impl Strategy<Value = Vec<Step>> {
    let vector_op = prop::sample::select(&[Op::Add, Op::Subtract, Op::Multiply, Op::Min][..]);
    let leaf = prop_oneof![
        3 => (0..VARIABLES, 0..2_usize, term()).prop_map(|(variable, component, term)| Step::Store(variable, component, term)),
        1 => (0..VARIABLES, vector_op, prop::array::uniform4(term())).prop_map(|(variable, op, terms)| Step::StoreBoth(variable, op, terms)),
        1 => (0..4_usize).prop_map(Step::Leave),
    ];
    let step = leaf.prop_recursive(4, 40, 3, |inner| {
        let block = || prop::collection::vec(inner.clone(), 0..4);
        let branching = prop::sample::select(&[Branching::Auto, Branching::Branch, Branching::Flatten][..]);
        prop_oneof![
            3 => (term(), branching, block(), block()).prop_map(|(test, branching, yes, no)| Step::If(test, branching, yes, no)),
            2 => (term(), block()).prop_map(|(count, body)| Step::Repeat(count, body)),
            1 => block().prop_map(Step::Scope),
        ]
    });
    prop::collection::vec(step, 1..6)
}

const MOST_ROUNDS: f64 = 3.0;

pub(crate) struct Interpreter {
    pub(crate) input: [f64; 4],
    pub(crate) cells: [f64; CELLS as usize],
    pub(crate) memory: Memory,
}

impl Interpreter {
    fn term(&self, term: &Term) -> f64 {
        match term {
            Term::Number(number) => (*number).into(),
            Term::Input(component) => self.input[*component],
            Term::Cell(cell) => self.cells[*cell as usize],
            Term::Lookup(index) => {
                let index = self.term(index).floor().clamp(-1.0, 9.0);
                if index < 0.0 { 0.0 } else { self.cells.get(2 * index as usize + 1).copied().unwrap_or(0.0) }
            }
            Term::Load(variable, component) => self.memory[*variable][*component],
            Term::Apply(op, terms) => op.evaluate([0, 1, 2].map(|at| self.term(&terms[at]))),
        }
    }

    /// Runs steps inside `depth` scopes. An error is the depth of the scope that is being left.
    pub(crate) fn run(&mut self, steps: &[Step], depth: usize) -> Result<(), usize> {
        let stops_at = |depth: usize, outcome: Result<(), usize>| {
            outcome.or_else(|left| if left == depth { Ok(()) } else { Err(left) })
        };
        steps.iter().try_for_each(|step| match step {
            Step::Store(variable, component, term) => {
                self.memory[*variable][*component] = self.term(term);
                Ok(())
            }
            Step::StoreBoth(variable, op, terms) => {
                self.memory[*variable] =
                    [0, 1].map(|at| op.evaluate([self.term(&terms[at]), self.term(&terms[at + 2]), 0.0]));
                Ok(())
            }
            Step::If(test, _, yes, no) => self.run(if self.term(test) != 0.0 { yes } else { no }, depth),
            Step::Repeat(count, body) => {
                let mut rounds = 0..Repeat::rounds(self.term(count).min(MOST_ROUNDS));
                stops_at(depth, rounds.try_for_each(|_| self.run(body, depth + 1)))
            }
            Step::Scope(body) => stops_at(depth, self.run(body, depth + 1)),
            Step::Leave(levels) => Err((depth - 1).saturating_sub(*levels)),
        })
    }
}

struct Lowering {
    builder: Builder,
    variables: [Variable; VARIABLES],
    scopes: Vec<Label>,
}

/// The program as a function of parameter 0, which is a `float2[4]`.
pub(crate) fn lower(steps: &[Step]) -> Function {
    let mut builder = Builder::new();
    let variables = [(); VARIABLES].map(|()| builder.variable_with([Builder::ZERO; 2]));
    let mut lowering = Lowering { builder, variables, scopes: Vec::new() };
    lowering.scope(|lowering| lowering.steps(steps));
    let results: Vec<_> = variables.into_iter().flat_map(|variable| lowering.builder.load(variable)).collect();
    lowering.builder.results(&results);
    lowering.builder.finish()
}

impl Lowering {
    fn term(&mut self, term: &Term) -> Value {
        let cells = Uniform::new("Cells", Source::Parameter(ParameterId::new(0)), CELLS);
        let cells = self.builder.uniform(cells);
        match term {
            Term::Number(number) => self.builder.number((*number).into()),
            Term::Input(component) => self.builder.input(Port::PixelPosition)[*component],
            Term::Cell(cell) => self.builder.cell(cells, *cell),
            Term::Lookup(index) => {
                let index = self.term(index);
                let index = self.builder.floor(index);
                let index = self.builder.clamp(index, -1.0, 9.0)[0];
                self.builder.lookup(cells, index, 2, &[1])[0]
            }
            Term::Load(variable, component) => self.builder.load(self.variables[*variable])[*component],
            Term::Apply(op, terms) => {
                let operands: Vec<Vector> = (terms.iter().zip(op.operand_types()))
                    .map(|(term, value_type)| {
                        let value = self.term(term);
                        if *value_type == ValueType::Bool { self.builder.to_bool(value) } else { value.into() }
                    })
                    .collect();
                let result = self.builder.map(*op, &operands);
                self.builder.to_float(result)[0]
            }
        }
    }

    fn scope(&mut self, body: impl FnOnce(&mut Self)) {
        self.scopes.push(self.builder.begin_scope());
        body(self);
        self.scopes.pop();
        self.builder.end_scope();
    }

    fn steps(&mut self, steps: &[Step]) {
        steps.iter().for_each(|step| self.step(step));
    }

    fn step(&mut self, step: &Step) {
        match step {
            Step::Store(variable, component, term) => {
                let value = self.term(term);
                self.builder.store_components(self.variables[*variable], &[*component], value.into());
            }
            Step::StoreBoth(variable, op, terms) => {
                let [a, b, c, d] = terms.each_ref().map(|term| self.term(term));
                let value = self.builder.map(*op, &[[a, b].into(), [c, d].into()]);
                self.builder.store(self.variables[*variable], value);
            }
            Step::If(test, branching, yes, no) => {
                let test = self.term(test);
                let test = self.builder.to_bool(test)[0];
                self.builder.begin_if(test, *branching);
                self.steps(yes);
                self.builder.begin_else();
                self.steps(no);
                self.builder.end_if();
            }
            Step::Repeat(count, body) => {
                let count = self.term(count);
                let count = self.builder.min(count, MOST_ROUNDS)[0];
                self.scope(|lowering| {
                    lowering.builder.begin_repeat(count, &lowering.variables);
                    lowering.steps(body);
                    lowering.builder.end_repeat();
                });
            }
            Step::Scope(body) => self.scope(|lowering| lowering.steps(body)),
            Step::Leave(levels) => self.builder.leave(self.scopes[(self.scopes.len() - 1).saturating_sub(*levels)]),
        }
    }
}
