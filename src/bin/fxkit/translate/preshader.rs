//! Moves each preshader's work back into its shader, so that an engine has only parameters to upload.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use fx_ir::effect::{ConstantBinding, Effect, Linkage, Parameter, Program};
use fx_ir::shader::{
    Builder, Function, Keep, Operation, Output, Port, Register, Rewrite, Source, Uniform, Value, Vector,
};

/// An element is searched cell by cell only up to this size.
const MOST_CELLS_SEARCHED: u32 = 256;

pub(super) fn fold_into_shaders(effect: &Effect) -> Effect {
    let fold = |program: &Arc<Program>| folded(program, &effect.parameters).map_or_else(|| program.clone(), Arc::new);
    let mut changed = effect.clone();
    changed.programs = effect.programs.iter().map(fold).collect();
    changed
}

fn folded(program: &Program, parameters: &[Parameter]) -> Option<Program> {
    let preshader = program.preshader.as_ref().filter(|preshader| can_fold(preshader, &program.function))?;
    let mut by_elements = ByElements { parameters, uniforms: &preshader.uniforms, has_failed: false };
    let preshader = Some(preshader.rewritten(&mut by_elements)).filter(|_| !by_elements.has_failed)?;
    // The parameters that only the preshader read get registers after all the others.
    let linkage = Linkage { parameters, placements: &[], samplers: &[], hoist: false };
    let Program { function: mut preshader, constants: wanted, .. } = Program::link(program.profile, preshader, linkage);
    let ends = program
        .function
        .uniforms
        .iter()
        .filter_map(|uniform| Some(first_register(uniform)?.index + uniform.cells.div_ceil(4)));
    let bound_ends = program.constants.iter().map(|binding| binding.first.index + binding.registers.len() as u32);
    let free = ends.chain(bound_ends).max().unwrap_or(0);
    let mut constants = program.constants.clone();
    let covers = |own: &ConstantBinding, wanted: &ConstantBinding| {
        own.parameter == wanted.parameter && own.registers.starts_with(&wanted.registers)
    };
    for uniform in &mut preshader.uniforms {
        let Source::Registers(first) = &mut uniform.source else { continue };
        let Some(wanted) = wanted.iter().find(|binding| binding.first == *first) else { continue };
        if let Some(own) = constants.iter().find(|own| covers(own, wanted)) {
            *first = own.first;
        } else {
            first.index += free;
            constants.push(ConstantBinding { first: *first, ..wanted.clone() });
        }
    }

    let mut builder = Builder::new();
    let mut computed = Computed(builder.inline(&preshader, &mut Keep).iter().map(|it| (it.port, it.value)).collect());
    for Output { port, value } in builder.inline(&program.function, &mut computed) {
        builder.output(port, value);
    }
    let mut folded = Program::new(program.profile, builder.finish());
    (folded.constants, folded.samplers) = (constants, program.samplers.clone());
    Some(folded)
}

fn first_register(uniform: &Uniform) -> Option<Register> {
    if let Source::Registers(first) = uniform.source { Some(first) } else { None }
}

/// A GPU has no noise, and a computed value cannot be indexed as a register can.
fn can_fold(preshader: &Function, shader: &Function) -> bool {
    let written: HashSet<_> = preshader.outputs.iter().map(|output| output.port).collect();
    let mut can = true;
    preshader.for_each_operation(|_, operation| can &= !matches!(operation, Operation::Noise(_)));
    let mut is_indexed = vec![false; shader.uniforms.len()];
    shader.for_each_operation(|_, operation| {
        if let Operation::Lookup(lookup) = operation {
            is_indexed[lookup.uniform.index()] = true;
        }
    });
    for (uniform, _) in shader.uniforms.iter().zip(is_indexed).filter(|(_, is_indexed)| *is_indexed) {
        let mut ports = (0..uniform.cells).step_by(4).filter_map(|cell| port_of(uniform, cell));
        can &= !ports.any(|port| written.contains(&port));
    }
    can
}

fn port_of(uniform: &Uniform, cell: u32) -> Option<Port> {
    first_register(uniform).map(|first| Port::Register(Register { index: first.index + cell / 4, ..first }))
}

/// Puts the preshader's outputs in place of the registers that it wrote.
struct Computed(HashMap<Port, Vector>);

impl Rewrite for Computed {
    fn cell(&mut self, _: &mut Builder, uniform: &Uniform, cell: u32) -> Option<Value> {
        let register = self.0.get(&port_of(uniform, cell)?)?;
        Some(register.get(cell as usize % 4).copied().unwrap_or(Builder::ZERO))
    }
}

/// A compiled preshader indexes a parameter's cells, while registers can only be indexed by whole elements.
struct ByElements<'a> {
    parameters: &'a [Parameter],
    uniforms: &'a [Uniform],
    has_failed: bool,
}

impl Rewrite for ByElements<'_> {
    fn operation(&mut self, builder: &mut Builder, operation: Operation) -> Option<Vector> {
        let Operation::Lookup(lookup) = operation else { return None };
        // A new builder declares the uniforms in their old order.
        let Source::Parameter(parameter) = self.uniforms[lookup.uniform.index()].source else { return None };
        let size = self.parameters[parameter.index()].ty.element().cell_count();
        if lookup.stride != 1 || size <= 1 {
            return None;
        } else if size > MOST_CELLS_SEARCHED {
            self.has_failed = true;
            return None;
        }
        let read = |&first: &u32| {
            let cell = builder.add(lookup.index, f64::from(first));
            // From the middle of the cell, no rounding of the quotient can reach another element.
            let element = builder.multiply_add(cell, 1.0 / f64::from(size), 0.5 / f64::from(size));
            let element = builder.floor(element)[0];
            let within = builder.multiply_add(element, -f64::from(size), cell);
            (0..size).fold(Builder::ZERO, |found, at| {
                let (is_meant, value) =
                    (builder.equal(within, f64::from(at)), builder.lookup(lookup.uniform, element, size, &[at]));
                builder.select(is_meant, value, found)[0]
            })
        };
        Some(lookup.used_cells().iter().map(read).collect())
    }
}

#[cfg(test)]
mod tests {
    use fx_compiler::NoIncludes;
    use fx_ir::shader::{Environment, Evaluator, Stage};
    use fx_runtime::{Device, DeviceState, NullBackend};

    use super::*;

    struct Registers<'a>(&'a DeviceState);

    impl Environment for Registers<'_> {
        fn cell(&self, uniform: &Uniform, cell: u32) -> f64 {
            let first = first_register(uniform).unwrap();
            self.0.constants(Stage::Pixel, first.bank).as_flattened()[(4 * first.index + cell) as usize].into()
        }
    }

    #[test]
    fn an_array_that_a_compiled_preshader_indexes_reads_the_same_in_the_shader() {
        let source = b"
            float2 Pairs[3] = { 1, 2, 3, 4, 5, 6 }; float2x2 Squares[3] = { 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12 };
            int Index = 1;
            float4 Shade() : COLOR { return 2 * float4(Pairs[Index], Squares[Index][0]); }
            technique { pass { PixelShader = compile ps_2_0 Shade(); } }";
        let options = Default::default();
        let binary = fx_compiler::binary::compile("a.fx", source, &options, &NoIncludes).unwrap().output;
        let compiled = fx_compiler::compile("a.fxo", &binary, &options, &NoIncludes).unwrap().output;
        let mut device = Device::new(NullBackend);
        fx_runtime::Effect::new(fold_into_shaders(&compiled)).unwrap().apply_pass(&mut device, 0).unwrap();

        let (program, mut evaluator) = (device.state().program(Stage::Pixel).unwrap(), Evaluator::default());
        assert!(compiled.programs[0].preshader.is_some() && program.preshader.is_none());
        evaluator.run(&program.function, &Registers(device.state()));
        assert_eq!(Vec::from_iter(evaluator.results(&program.function)), [6.0, 8.0, 10.0, 12.0]);
    }
}
