//! Reading uniforms, tables and textures.

use fx_ir::shader::{Level, Lookup, Sample, UniformId};
use fx_runtime::state::SamplerSlot;
use naga::{BinaryOperator, Expression, SampleLevel, Scalar};

use super::Emitter;
use super::code::Expr;
use super::names::identifier;

impl Emitter<'_, '_> {
    fn pointer_to(&mut self, member: usize) -> Expr {
        let block = self.code.add(Expression::GlobalVariable(self.globals.block));
        self.code.field(block, member as u32)
    }

    /// One register of a uniform.
    pub(super) fn register(&mut self, uniform: UniformId, number: u32) -> Option<Expr> {
        let position = self.globals.constants.holder(self.stage, uniform)?;
        if let Some(&loaded) = self.registers.get(&(position, number)) {
            return Some(loaded);
        }
        let member = &self.globals.constants.members[position];
        let (mut pointer, mut name) = (self.pointer_to(position), identifier(&member.name));
        if member.is_array() {
            pointer = self.code.field(pointer, number - member.registers.start);
            name = format!("{name}{number}");
        }
        let loaded = self.code.load(pointer);
        self.code.name(loaded, &name);
        self.registers.insert((position, number), loaded);
        Some(loaded)
    }

    pub(super) fn lookup(&mut self, lookup: &Lookup) -> Expr {
        let (length, cells) = (self.source.uniforms[lookup.uniform].cells, lookup.used_cells());
        let Some(member) = self.globals.constants.holder(self.stage, lookup.uniform).filter(|_| length > 0) else {
            return self.code.number(0.0, cells.len());
        };
        let (array, index) = (self.pointer_to(member), self.scalar(lookup.index));
        let mut parts = Vec::new();
        if lookup.stride.is_multiple_of(4) {
            for run in cells.chunk_by(|first, second| first / 4 == second / 4) {
                let (number, exists) = self.checked(index, lookup.stride / 4, run[0] / 4, length.div_ceil(4));
                let register = self.register_or_zero(array, number, exists);
                match run.iter().map(|cell| cell % 4).eq(0..4) {
                    true => parts.push(register),
                    false => parts.extend(run.iter().map(|cell| self.code.field(register, cell % 4))),
                }
            }
        } else {
            // Only a table can have such a stride, and then the index chooses the component too.
            for &cell in cells {
                let (cell, exists) = self.checked(index, lookup.stride, cell, length);
                let four = self.code.unsigned(4);
                let [number, index] =
                    [BinaryOperator::Divide, BinaryOperator::Modulo].map(|by| self.code.binary(cell, by, four));
                let base = self.register_or_zero(array, number, exists);
                parts.push(self.code.add(Expression::Access { base, index }));
            }
        }
        self.code.compose(Scalar::F32, cells.len(), parts)
    }

    fn register_or_zero(&mut self, array: Expr, number: Expr, exists: Expr) -> Expr {
        let pointer = self.code.add(Expression::Access { base: array, index: number });
        let (register, zero) = (self.code.load(pointer), self.code.number(0.0, 4));
        self.code.select(exists, register, zero)
    }

    /// `first + index * stride` forced into an array of `length`, and whether it was there already.
    fn checked(&mut self, mut index: Expr, stride: u32, first: u32, length: u32) -> (Expr, Expr) {
        let code = &mut self.code;
        for (operator, operand, neutral) in [(BinaryOperator::Multiply, stride, 1), (BinaryOperator::Add, first, 0)] {
            if operand != neutral {
                let operand = code.number(operand as f32, 1);
                index = code.binary(index, operator, operand);
            }
        }
        let number = code.whole_up_to(index, length - 1);
        let reached = code.convert(number, Scalar::F32);
        (number, code.binary(reached, BinaryOperator::Equal, index))
    }

    /// A sample as [`adapt`](crate::gpu::shader::adapt) leaves it: with no divisor, and any depth to compare last.
    pub(super) fn sample(&mut self, sample: &Sample) -> Expr {
        let (declared, variant) = (&self.source.samplers[sample.sampler], self.globals.variant);
        let sampling = SamplerSlot::new(self.stage, declared.register).and_then(|slot| variant.sampling(slot));
        let sampling = sampling.expect("a sampler with no texture was replaced by a constant");
        let pair = self.globals.texture(self.code.module, &declared.name, sampling);
        let [image, sampler] = pair.map(|variable| self.code.add(Expression::GlobalVariable(variable)));
        let dimensions = sampling.kind.coordinates();
        let coordinate = self.vector(sample.coordinates.first_n(dimensions));
        let depth_ref = sample.coordinates.get(dimensions).map(|&reference| self.scalar(reference));
        let level = match sample.level {
            _ if sampling.compares => SampleLevel::Zero,
            Level::Auto => SampleLevel::Auto,
            Level::Bias(bias) => SampleLevel::Bias(self.scalar(bias)),
            Level::Exact(level) => SampleLevel::Exact(self.scalar(level)),
            Level::Gradient(x, y) => SampleLevel::Gradient { x: self.vector(x), y: self.vector(y) },
        };
        let texel = self.code.add(Expression::ImageSample {
            image,
            sampler,
            gather: None,
            coordinate,
            array_index: None,
            offset: None,
            level,
            depth_ref,
            clamp_to_edge: false,
        });
        self.code.name(texel, &format!("{}_texel", identifier(&declared.name)));
        self.code.splat(texel, if sampling.compares { 4 } else { 1 })
    }
}
