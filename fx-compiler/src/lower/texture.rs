//! Reading textures, discarding pixels, and the other things that only some stages can do.

use fx_ir::effect::ObjectType;
use fx_ir::resource::TextureKind;
use fx_ir::shader::{Function, Level, Operation, Sample, Sampler, SamplerId, Stage, Value, Vector};
use fx_parser::{Diagnostic, Span};

use super::{Cells, Lowered, Lowering, Target};
use crate::hlsl::{ExpressionId, ExpressionList, Intrinsic, Object, ObjectId, ReadForm, TextureRead};

/// Where code first does each thing that not every stage can. It is an error only if the outcome is used.
#[derive(Clone, Copy, Default)]
pub(super) struct Firsts {
    sample: Option<Span>,
    derivative: Option<Span>,
    noise: Option<Span>,
}

impl Firsts {
    pub(super) fn note_intrinsic(&mut self, intrinsic: Intrinsic, span: Span) {
        match intrinsic {
            Intrinsic::Ddx | Intrinsic::Ddy | Intrinsic::Fwidth => self.derivative = self.derivative.or(Some(span)),
            Intrinsic::Noise => self.noise = self.noise.or(Some(span)),
            _ => {}
        }
    }

    pub(super) fn verify(self, function: &Function, target: Target) -> Lowered {
        let stage = target.stage();
        let is_on_cpu = matches!(stage, None | Some(Stage::Texture));
        let is_suspect = self.sample.is_some() && is_on_cpu
            || self.derivative.is_some() && stage != Some(Stage::Pixel)
            || self.noise.is_some() && !is_on_cpu;
        if !is_suspect {
            return Ok(());
        }
        let (mut fault, invariants) = (None, function.invariants());
        function.for_each_operation(|results, operation| {
            fault = fault.or(match operation {
                Operation::Sample(_) if is_on_cpu => {
                    Some((self.sample, "only a vertex or pixel shader can read a texture"))
                }
                Operation::Noise(_) if !is_on_cpu && !invariants[results[0]] => {
                    Some((self.noise, "only a texture shader can take the `noise` of a value that varies"))
                }
                Operation::Sample(_) if operation.takes_derivative() && stage != Some(Stage::Pixel) => {
                    Some((self.derivative, "a vertex shader must name the mip level, as `tex2Dlod` does"))
                }
                _ if operation.takes_derivative() && stage != Some(Stage::Pixel) => {
                    Some((self.derivative, "only a pixel shader can take a derivative"))
                }
                _ => None,
            });
        });
        fault.map_or(Ok(()), |(span, message)| {
            Err(Diagnostic::error(message).code(4532).at(span.unwrap_or_default()).into())
        })
    }
}

impl Target {
    pub(super) fn stage(self) -> Option<Stage> {
        match self {
            Self::Shader(profile) => Some(profile.stage()),
            Self::Expression | Self::Constant => None,
        }
    }
}

impl Lowering<'_, '_> {
    pub(super) fn discard_if(&mut self, condition: Value, span: Span) -> Lowered {
        let Some(discarded) = self.discarded else {
            return Err(Diagnostic::error("only a pixel shader can discard").code(4532).at(span).into());
        };
        let either = self.builder.or(self.builder.load(discarded), condition);
        self.builder.store(discarded, either);
        Ok(())
    }

    pub(super) fn texture_read(&mut self, read: TextureRead, list: ExpressionList, span: Span) -> Lowered<Cells> {
        let arguments = &self.unit[list];
        let mut operands = [Vector::EMPTY; 4];
        for (operand, &argument) in operands.iter_mut().zip(arguments) {
            *operand = self.vector(argument)?;
        }
        let sampler = self.sampler(operands[0][0], read, arguments[0])?;
        let [_, point, across, down] = operands;
        // A flat texture stands in for a line, and a flat one's third coordinate is the depth to compare with.
        let spread = |line: Vector| if read.dimensions == 1 { Vector::splat(line[0], 2) } else { line.first_n(3) };
        let level = match read.form {
            ReadForm::Plain | ReadForm::Projected => Level::Auto,
            ReadForm::Bias => Level::Bias(point[3]),
            ReadForm::Level => Level::Exact(point[3]),
            ReadForm::Gradient => Level::Gradient(spread(across), spread(down)),
        };
        let divisor = (read.form == ReadForm::Projected).then(|| point[3]);
        // Microsoft's compiler hands on a whole input register, which shows if the texture is not a line after all.
        let coordinates = match self.inputs.iter().find(|input| *point == input[..1]) {
            Some(input) => input.first_n(2),
            None if point.len() == 1 => spread(point),
            None => point.first_n(3),
        };
        let sample = Sample { sampler, coordinates, divisor, level };
        self.firsts.sample.get_or_insert(span);
        if Operation::Sample(sample).takes_derivative() {
            self.firsts.derivative.get_or_insert(span);
        }
        Ok(Cells::from_slice(&self.builder.sample(sample)))
    }

    /// Declares the sampler with this handle. The handle stands in for its register until those are assigned.
    fn sampler(&mut self, handle: Value, read: TextureRead, argument: ExpressionId) -> Lowered<SamplerId> {
        let object =
            self.builder.constant(handle).map(|handle| (handle as u32, &self.unit.objects[ObjectId(handle as u32)]));
        let Some((register, &Object::Parameter(global, _))) = object else {
            let message = if object.is_some() {
                "this sampler is none of the effect's parameters"
            } else {
                self.ask_for_unrolling()?;
                "the choice of a sampler must be known when compiling"
            };
            return Err(Diagnostic::error(message).code(3538).at(self.unit[argument].span).into());
        };
        let kind = match read.sampler {
            ObjectType::SamplerCube => TextureKind::Cube,
            ObjectType::Sampler3D => TextureKind::Volume,
            _ => TextureKind::Flat,
        };
        let sampler = self.builder.sampler(Sampler::new(self.unit.globals[global].name.clone(), register, Some(kind)));
        self.spend(sampler.index() as u64)?;
        Ok(sampler)
    }
}
