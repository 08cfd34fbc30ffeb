//! Runs compiled code on the CPU, with every parameter at its first value.

use std::collections::HashMap;

use fx_ir::effect::{Effect, Parameter, Program};
use fx_ir::resource::Semantic;
use fx_ir::shader::{Environment, Evaluator, Fetch, FetchLevel, Function, Port, Register, Sampler, Source, Uniform};

use super::{compile, with_pass};

/// The operands of [`assert_computes`].
pub(crate) const A: [f64; 4] = [0.5, -1.5, 2.0, 4.0];
pub(crate) const B: [f64; 4] = [3.0, 0.25, -2.0, 1.0];

pub(crate) fn port(semantic: &str) -> Port {
    Semantic::parse(semantic).unwrap().into()
}

pub(crate) fn numbers(parameter: &Parameter) -> Vec<f64> {
    let mut numbers = Vec::new();
    parameter.ty.for_each_numeric(|numeric, first| {
        let cells = &parameter.initial.cells[first as usize..][..numeric.cell_count() as usize];
        numbers.extend(cells.iter().map(|cell| cell.number(numeric.scalar)));
    });
    numbers
}

pub(crate) struct Machine<'a> {
    parameters: Vec<Vec<f64>>,
    registers: HashMap<Register, Vec<f64>>,
    inputs: &'a [(Port, [f64; 4])],
}

impl<'a> Machine<'a> {
    pub(crate) fn new(effect: &Effect, inputs: &'a [(Port, [f64; 4])]) -> Self {
        Self { parameters: effect.parameters.iter().map(numbers).collect(), registers: HashMap::new(), inputs }
    }

    /// Each output of `function`.
    pub(crate) fn evaluate(&self, function: &Function) -> HashMap<Port, Vec<f64>> {
        function.validate().unwrap();
        let mut evaluator = Evaluator::default();
        evaluator.run(function, self);
        let outputs = function.outputs.iter();
        outputs
            .map(|output| (output.port, output.value.iter().map(|&value| evaluator.value(value)).collect()))
            .collect()
    }

    /// Fills the program's registers as a runtime would, and gives its outputs.
    pub(crate) fn run(mut self, program: &Program) -> HashMap<Port, Vec<f64>> {
        for binding in &program.constants {
            let values = &self.parameters[binding.parameter.index()];
            for (index, cells) in (binding.first.index..).zip(&binding.registers) {
                let contents = cells.iter().map(|cell| cell.map_or(0.0, |cell| values[cell as usize])).collect();
                self.registers.insert(Register { index, ..binding.first }, contents);
            }
        }
        for (port, contents) in program.preshader.as_ref().map(|code| self.evaluate(code)).unwrap_or_default() {
            let Port::Register(register) = port else { panic!("a preshader gives {port:?}") };
            self.registers.insert(register, contents);
        }
        self.evaluate(&program.function)
    }
}

impl Environment for Machine<'_> {
    fn input(&self, port: Port) -> [f64; 4] {
        self.inputs.iter().find(|input| input.0 == port).map_or([0.0, 0.0, 0.0, 1.0], |input| input.1)
    }

    fn cell(&self, uniform: &Uniform, cell: u32) -> f64 {
        match uniform.source {
            Source::Parameter(parameter) => self.parameters[parameter.index()][cell as usize],
            Source::Registers(first) => {
                let register = self.registers.get(&Register { index: first.index + cell / 4, ..first });
                register.and_then(|register| register.get(cell as usize % 4)).copied().unwrap_or(0.0)
            }
            ref source => panic!("HLSL reads {source:?}"),
        }
    }

    /// A texel shows how it was asked for: the coordinates, and a number for the way to the mip level.
    fn sample(&self, _: &Sampler, Fetch { coordinates: [x, y, z], level, .. }: Fetch) -> [f64; 4] {
        let way = match level {
            FetchLevel::Bias(bias) => bias,
            FetchLevel::Exact(level) => 100.0 + level,
            FetchLevel::Gradient(across, down) => 200.0 + 10.0 * across[0] + down[0],
        };
        [x, y, z, way]
    }
}

/// The outputs of the function `Main` in `source`.
#[track_caller]
pub(super) fn run(source: &str, profile: &str, inputs: &[(Port, [f64; 4])]) -> HashMap<Port, Vec<f64>> {
    let effect = compile(&with_pass(source, profile));
    Machine::new(&effect, inputs).run(&effect.programs[0])
}

#[track_caller]
pub(crate) fn assert_close(actual: &[f64], expected: &[f64], what: &str) {
    let is_close = |(x, y): (&f64, &f64)| (x - y).abs() <= 1e-5 * y.abs().max(1.0);
    let agrees = actual.len() == expected.len() && actual.iter().zip(expected).all(is_close);
    assert!(agrees, "got {actual:?}, not {expected:?}, from:\n{what}");
}

/// Asserts what the statements of `body` return when `a` is [`A`] and `b` is [`B`].
///
/// The operands are in turn constants, parameters and inputs, so that folding, preshaders and shaders must all agree.
#[track_caller]
pub(super) fn assert_computes(declarations: &str, body: &str, expected: &[f64]) {
    let width = expected.len();
    let [a, b] = [A, B].map(|[x, y, z, w]| format!("float4({x}, {y}, {z}, {w})"));
    let padding = ", 0".repeat(4 - width);
    for operands in [&format!("{a}, {b}"), "GivenA, GivenB", "a, b"] {
        let source = format!(
            "float4 GivenA = {a}, GivenB = {b};
            {declarations}
            float{width} Compute(float4 a, float4 b) {{ {body} }}
            float4 Main(float4 a : TEXCOORD0, float4 b : TEXCOORD1) : COLOR {{
                return float4(Compute({operands}){padding});
            }}"
        );
        let outputs = run(&source, "ps_3_0", &[(port("TEXCOORD0"), A), (port("TEXCOORD1"), B)]);
        assert_close(&outputs[&port("COLOR")][..width], expected, &source);
    }
}

/// [`assert_computes`] for each of some expressions.
#[track_caller]
pub(super) fn assert_values(declarations: &str, rows: &[(&str, &[f64])]) {
    for (expression, expected) in rows {
        assert_computes(declarations, &format!("return {expression};"), expected);
    }
}
