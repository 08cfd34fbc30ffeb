//! The pixel function: a program or the texture stages, then fog and the tests that discard.

use fx_ir::effect::Program;
use fx_ir::resource::{Semantic, TextureKind, Usage};
use fx_ir::shader::{
    Builder, Function, Input, Operation, Output, Port, Rewrite, Sampler, Source, StageCell, Uniform, Value, Vector,
};
use fx_ir::state::Comparison;

use super::derived::Quantity;
use super::key::STAGES;
use super::vertex::{MISSING, padded};
use super::{CLIP_DISTANCES, DIFFUSE, DerivedUniforms, SPRITE, Shader, ShaderKey};

/// What a component of a varying is at every vertex, if it is constant.
pub(super) type Constants<'a> = &'a dyn Fn(Semantic, usize) -> Option<f64>;

/// Reads what the vertices pass on.
#[derive(Clone, Copy)]
pub(super) struct Varyings<'a> {
    constants: Constants<'a>,
    sprites: bool,
}

impl Varyings<'_> {
    pub(super) fn read(self, builder: &mut Builder, semantic: Semantic) -> Vector {
        if self.sprites && semantic.usage == Usage::TexCoord {
            return padded(builder.input(SPRITE).first_n(2));
        }
        let interpolated = builder.input(semantic);
        (0..4)
            .map(|at| (self.constants)(semantic, at).map_or(interpolated[at], |number| builder.number(number)))
            .collect()
    }
}

pub(super) fn build(
    derived: &mut DerivedUniforms,
    key: &ShaderKey,
    program: Option<&Program>,
    constants: Constants<'_>,
) -> Function {
    let varyings = Varyings { constants, sprites: key.points.is_some_and(|points| points.sprites) };
    let mut builder = Builder::new();
    let outputs = match program {
        Some(program) => builder.inline(&program.function, &mut Surroundings { derived, key, varyings }),
        None => vec![Output { port: DIFFUSE.into(), value: Shader::new(&mut builder, derived, key).cascade(varyings) }],
    };

    let mut shader = Shader::new(&mut builder, derived, key);
    let mut discards = shader.clipped(varyings);
    for Output { port, value } in outputs {
        match port {
            Port::Discard => discards = shader.or(discards, value)[0],
            Port::Semantic(DIFFUSE) => {
                let color = padded(value);
                let fails = shader.fails_alpha_test(color[3]);
                discards = shader.or(discards, fails)[0];
                let color = shader.fogged(color, varyings);
                shader.output(port, color);
            }
            Port::Semantic(Semantic { usage: Usage::Color, .. }) => shader.output(port, padded(value)),
            _ => shader.output(port, value[0]),
        }
    }
    shader.output(Port::Discard, discards);
    builder.finish()
}

impl Shader<'_> {
    fn clipped(&mut self, varyings: Varyings<'_>) -> Value {
        CLIP_DISTANCES.into_iter().fold(Builder::FALSE, |clipped, semantic| {
            let distances = varyings.read(self, semantic);
            let outside = self.less(distances, 0.0);
            let outside = self.any(outside);
            self.or(clipped, outside)[0]
        })
    }

    /// Hardware compares alpha in eight bits, which is what makes `Equal` usable.
    fn fails_alpha_test(&mut self, alpha: Value) -> Value {
        let comparison = match self.key.alpha_test {
            Comparison::Always => return Builder::FALSE,
            Comparison::Never => return Builder::TRUE,
            comparison => comparison,
        };
        let [_, factors] = self.read(Quantity::Factors);
        let (alpha, reference) = (self.saturate(alpha), factors[0]);
        let alpha = self.multiply(alpha, 255.0);
        let alpha = self.round(alpha);
        let fails = match comparison {
            Comparison::Less => self.greater_equal(alpha, reference),
            Comparison::LessEqual => self.less(reference, alpha),
            Comparison::Greater => self.greater_equal(reference, alpha),
            Comparison::GreaterEqual => self.less(alpha, reference),
            Comparison::Equal => self.not_equal(alpha, reference),
            _ => self.equal(alpha, reference),
        };
        fails[0]
    }
}

/// Gives a program its varyings, and what a `ps_1_x` one leaves to the device.
struct Surroundings<'a> {
    derived: &'a mut DerivedUniforms,
    key: &'a ShaderKey,
    varyings: Varyings<'a>,
}

impl Rewrite for Surroundings<'_> {
    fn input(&mut self, builder: &mut Builder, input: Input) -> Option<Vector> {
        match input.port {
            Port::Semantic(semantic) => {
                // Declared as the program does, it keeps its centroid sampling.
                builder.declared_input(input);
                Some(self.varyings.read(builder, semantic))
            }
            Port::PixelPosition => Some(builder.input(input.port).first_n(2).join([Builder::ZERO; 2])),
            Port::Facing => Some(Vector::splat(builder.input(input.port)[0], 4)),
            _ => Some(MISSING.into()),
        }
    }

    fn cell(&mut self, builder: &mut Builder, uniform: &Uniform, cell: u32) -> Option<Value> {
        let Source::TextureStage(stage) = uniform.source else { return None };
        let stage = stage % STAGES as u8;
        if cell == StageCell::Projected as u32 {
            let projects = self.key.fixed.is_some_and(|fixed| fixed.stages[usize::from(stage)].projected());
            return Some(builder.number(projects.into()));
        }
        let factors = self.derived.declare(builder, Quantity::Stage(stage));
        Some(builder.cell(factors, cell))
    }

    fn operation(&mut self, builder: &mut Builder, operation: Operation) -> Option<Vector> {
        let Operation::Sample(mut sample) = operation else { return None };
        let sampler = Some(builder.declared_sampler(sample.sampler)).filter(|sampler| sampler.kind.is_none())?.clone();
        let bound = self.key.fixed.and_then(|fixed| *fixed.textures.get(sampler.register as usize)?);
        sample.sampler =
            builder.sampler(Sampler::new(sampler.name, sampler.register, bound.or(Some(TextureKind::Flat))));
        Some(builder.sample(sample))
    }
}
