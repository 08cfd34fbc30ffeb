//! Turns a shader that reads parameters into a program that reads constant registers.

use rustc_hash::FxHashMap;

use super::{ConstantBinding, Parameter, ParameterId, Program, RegisterCells, SamplerBinding};
use crate::shader::{
    Bank, Block, Definition, Function, Lookup, Operation, Port, Profile, Register, Source, Statement, UniformId,
};

/// What [`Program::link`] needs beside the shader.
#[derive(Clone, Copy, Debug)]
pub struct Linkage<'a> {
    /// The effect's parameters.
    pub parameters: &'a [Parameter],
    /// The registers that the source asks for, in the shader's stage. No other parameter is put there.
    pub placements: &'a [(ParameterId, Register)],
    /// The program's sampler bindings.
    pub samplers: &'a [SamplerBinding],
    /// Whether work that depends only on parameters moves to a preshader.
    pub hoist: bool,
}

impl Program {
    /// Hoists the preshader out of `function`, and gives each parameter that it still reads its registers.
    #[doc(hidden)]
    pub fn link(profile: Profile, mut function: Function, linkage: Linkage<'_>) -> Self {
        let mut preshader = if linkage.hoist { function.hoist(|_| true) } else { None };
        let mut file = FloatFile::around(linkage);
        // Backward, so that a parameter's first placement counts.
        let placements: FxHashMap<_, _> = linkage.placements.iter().rev().copied().collect();
        let mut constants = Vec::new();
        let mut layouts = Vec::new();
        for (uniform, last_read) in last_cells_read(&function).into_iter().enumerate() {
            let uniform = &mut function.uniforms[uniform];
            layouts.push(None);
            match uniform.source {
                Source::Parameter(parameter) => {
                    let placement = placements.get(&parameter).copied();
                    let bank = placement.map_or(Bank::Float, |first| first.bank);
                    let mut registers = linkage.parameters[parameter.index()].ty.register_layout(bank);
                    let layout = Layout::of(&registers, uniform.cells);
                    let is_read = |register: &RegisterCells| register.iter().flatten().any(|&cell| cell <= last_read);
                    registers.truncate(registers.iter().rposition(is_read).map_or(0, |last| last + 1));
                    let first = placement.unwrap_or_else(|| file.take(registers.len() as u32));
                    (uniform.source, uniform.cells) = (Source::Registers(first), 4 * registers.len() as u32);
                    constants.push(ConstantBinding { parameter, first, registers });
                    *layouts.last_mut().expect("one was just pushed") = Some(layout);
                }
                Source::Preshader => {
                    let first = file.take(uniform.cells / 4);
                    uniform.source = Source::Registers(first);
                    for output in preshader.iter_mut().flat_map(|preshader| &mut preshader.outputs) {
                        if let Port::Register(register) = &mut output.port {
                            register.index += first.index;
                        }
                    }
                }
                _ => {}
            }
        }
        for definition in &mut function.values {
            if let Definition::Uniform { uniform, cell } = definition
                && let Some(layout) = &layouts[uniform.index()]
            {
                *cell = layout.place(*cell);
            }
        }
        place_lookups(&mut function.body, &layouts);
        Self { constants, samplers: linkage.samplers.to_vec(), preshader, ..Self::new(profile, function) }
    }
}

/// For each uniform, the last cell that the function can read.
fn last_cells_read(function: &Function) -> Vec<u32> {
    let mut last = vec![0; function.uniforms.len()];
    let mut reads = |uniform: UniformId, cell: u32| last[uniform.index()] = cell.max(last[uniform.index()]);
    for definition in &function.values {
        if let Definition::Uniform { uniform, cell } = *definition {
            reads(uniform, cell);
        }
    }
    function.for_each_operation(|_, operation| {
        if let Operation::Lookup(lookup) = operation {
            reads(lookup.uniform, u32::MAX);
        }
    });
    last
}

/// For each cell of a parameter, its cell among the parameter's registers.
struct Layout {
    places: Vec<u32>,
    end: u32,
}

impl Layout {
    fn of(registers: &[RegisterCells], cells: u32) -> Self {
        let mut places = vec![0; cells as usize];
        for (place, cell) in (0..).zip(registers.as_flattened()) {
            if let Some(slot) = cell.and_then(|cell| places.get_mut(cell as usize)) {
                *slot = place;
            }
        }
        Self { places, end: 4 * registers.len() as u32 }
    }

    fn place(&self, cell: u32) -> u32 {
        self.places.get(cell as usize).copied().unwrap_or(self.end)
    }

    fn place_lookup(&self, lookup: &mut Lookup) {
        // An array of one element has no second to measure to, and any stride that leaves it serves.
        let first = lookup.cells[0];
        lookup.stride =
            self.place(first.saturating_add(lookup.stride)).saturating_sub(self.place(first)).next_multiple_of(4);
        lookup.cells.iter_mut().filter(|cell| **cell != Lookup::NO_CELL).for_each(|cell| *cell = self.place(*cell));
    }
}

fn place_lookups(block: &mut Block, layouts: &[Option<Layout>]) {
    for statement in block {
        match statement {
            Statement::Let { operation: Operation::Lookup(lookup), .. } => {
                if let Some(layout) = &layouts[lookup.uniform.index()] {
                    layout.place_lookup(lookup);
                }
            }
            Statement::Let { .. } => {}
            Statement::If(branch) => {
                place_lookups(&mut branch.accept, layouts);
                place_lookups(&mut branch.reject, layouts);
            }
            Statement::Repeat(repeat) => place_lookups(&mut repeat.body, layouts),
        }
    }
}

/// Hands out float registers in order, stepping over those that the source asked for.
struct FloatFile {
    next: u32,
    /// Those not yet stepped over, the one with the lowest start last.
    reserved: Vec<std::ops::Range<u32>>,
}

impl FloatFile {
    fn around(linkage: Linkage<'_>) -> Self {
        let mut reserved: Vec<_> = (linkage.placements.iter())
            .filter(|(_, first)| first.bank == Bank::Float)
            .map(|&(parameter, first)| {
                let count = linkage.parameters[parameter.index()].ty.register_layout(Bank::Float).len();
                first.index..first.index.saturating_add(count as u32)
            })
            .collect();
        reserved.sort_by_key(|range| std::cmp::Reverse(range.start));
        Self { next: 0, reserved }
    }

    fn take(&mut self, count: u32) -> Register {
        let mut index = self.next;
        while let Some(range) = self.reserved.pop_if(|range| range.start < index.saturating_add(count)) {
            index = index.max(range.end);
        }
        self.next = index.saturating_add(count);
        Register { bank: Bank::Float, index }
    }
}
