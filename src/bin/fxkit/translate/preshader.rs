//! Moves each preshader's work back into its shader, so that an engine has only parameters to upload.

use std::sync::Arc;

use fx_ir::effect::{ConstantBinding, Effect, Linkage, Parameter, Program};
use fx_ir::shader::{Builder, Function, Keep, Operation, Output, Port, Register, Rewrite, Source, Uniform, Value};

pub(super) fn fold_into_shaders(effect: &Effect) -> Effect {
    let fold = |program: &Arc<Program>| folded(program, &effect.parameters).map_or_else(|| program.clone(), Arc::new);
    let mut changed = effect.clone();
    changed.programs = effect.programs.iter().map(fold).collect();
    changed
}

fn folded(program: &Program, parameters: &[Parameter]) -> Option<Program> {
    let preshader = program.preshader.as_ref().filter(|preshader| can_fold(preshader, &program.function))?;
    // The parameters that only the preshader read get registers after all the others.
    let linkage = Linkage { parameters, placements: &[], samplers: &[], hoist: false };
    let Program { function: mut preshader, constants: wanted, .. } =
        Program::link(program.profile, preshader.clone(), linkage);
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
    let mut computed = Computed(builder.inline(&preshader, &mut Keep));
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
    let mut can = true;
    preshader.for_each_operation(|_, operation| can &= !matches!(operation, Operation::Noise(_)));
    shader.for_each_operation(|_, operation| {
        if let Operation::Lookup(lookup) = operation {
            let uniform = &shader.uniforms[lookup.uniform];
            can &= (0..uniform.cells)
                .step_by(4)
                .all(|cell| port_of(uniform, cell).is_none_or(|port| preshader.output(port).is_none()));
        }
    });
    can
}

fn port_of(uniform: &Uniform, cell: u32) -> Option<Port> {
    first_register(uniform).map(|first| Port::Register(Register { index: first.index + cell / 4, ..first }))
}

/// Puts the preshader's outputs in place of the registers that it wrote.
struct Computed(Vec<Output>);

impl Rewrite for Computed {
    fn cell(&mut self, _: &mut Builder, uniform: &Uniform, cell: u32) -> Option<Value> {
        let port = port_of(uniform, cell)?;
        let output = self.0.iter().find(|output| output.port == port)?;
        Some(output.value.get(cell as usize % 4).copied().unwrap_or(Builder::ZERO))
    }
}
