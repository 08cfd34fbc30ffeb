//! The functions of parameters that run on the CPU: state expressions and preshaders.

use std::ops::Range;

use fx_ir::effect::{Cell, Effect, ExpressionId};
use fx_ir::shader::{Environment, Evaluator, Function, Port, Source, Uniform};

use super::{Layout, invalid};
use crate::effect::values::Inputs;
use crate::error::Result;

/// Indexes [`Layout::formulas`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::effect) struct FormulaId(pub usize);

#[derive(Clone, Copy)]
pub(super) enum Origin {
    /// Its results follow each other.
    Expression(ExpressionId),
    /// That of the program with this index. Each output has four results, as a register does.
    Preshader(usize),
}

impl Origin {
    fn function(self, effect: &Effect) -> &Function {
        match self {
            Self::Expression(id) => &effect.expressions[id],
            Self::Preshader(program) => effect.programs[program].preshader.as_ref().expect("the layout found one"),
        }
    }
}

pub(in crate::effect) struct Formula {
    origin: Origin,
    pub inputs: Inputs,
    /// Where an instance keeps what it gives.
    pub results: Range<usize>,
}

impl Formula {
    pub(super) fn new(layout: &Layout, origin: Origin, first_result: usize) -> Result<Self> {
        let function = origin.function(&layout.effect);
        let count = match origin {
            Origin::Expression(_) => function.outputs.iter().map(|output| output.value.len()).sum(),
            Origin::Preshader(_) => 4 * function.outputs.len(),
        };
        Ok(Self { origin, inputs: Parameters::read_by(function, layout)?, results: first_result..first_result + count })
    }

    pub(in crate::effect) fn run(
        &self,
        layout: &Layout,
        cells: &[Cell],
        evaluator: &mut Evaluator,
        results: &mut [f64],
    ) {
        let function = self.origin.function(&layout.effect);
        evaluator.run(function, &Parameters { layout, cells, input: |_| [0.0; 4] });
        match self.origin {
            Origin::Expression(_) => {
                results.iter_mut().zip(evaluator.results(function)).for_each(|(result, number)| *result = number);
            }
            Origin::Preshader(_) => {
                for (register, output) in results.as_chunks_mut::<4>().0.iter_mut().zip(&function.outputs) {
                    *register = evaluator.vector(output.value);
                }
            }
        }
    }
}

/// Gives a function an instance's numbers, and its inputs.
pub(in crate::effect) struct Parameters<'a, I> {
    pub layout: &'a Layout,
    pub cells: &'a [Cell],
    pub input: I,
}

impl Parameters<'_, ()> {
    /// The parameters that a function reads, if it is fit to run.
    pub(in crate::effect) fn read_by(function: &Function, layout: &Layout) -> Result<Inputs> {
        function.validate().map_err(invalid)?;
        let parameter = |uniform: &Uniform| match uniform.source {
            Source::Parameter(id) => Some(layout.parameter(id).map(|_| id)),
            _ => None,
        };
        function.uniforms.iter().filter_map(parameter).collect()
    }
}

impl<I: Fn(Port) -> [f64; 4]> Environment for Parameters<'_, I> {
    fn input(&self, port: Port) -> [f64; 4] {
        (self.input)(port)
    }

    #[inline]
    fn cell(&self, uniform: &Uniform, cell: u32) -> f64 {
        let Source::Parameter(parameter) = uniform.source else { return 0.0 };
        let cell = self.layout.extents[parameter.index()].cells.clone().nth(cell as usize);
        cell.map_or(0.0, |cell| self.layout.number(self.cells, cell))
    }
}
