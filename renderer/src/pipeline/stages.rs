//! The cascade of fixed-function texture stages.

use fx_ir::resource::TextureKind;
use fx_ir::shader::{Builder, Level, Sample, Sampler, Value, Vector};
use fx_ir::state::{ArgumentSource, StageArgument, StageOperation};
use fx_runtime::state::TextureStage;

use super::derived::Quantity;
use super::pixel::Varyings;
use super::vertex::MISSING;
use super::{DIFFUSE, SPECULAR, Shader, texture_coordinates};

/// The colours that a stage's arguments can name.
#[derive(Clone, Copy)]
struct Colors {
    stage: u8,
    diffuse: Vector,
    specular: Vector,
    current: Vector,
    temporary: Vector,
    texture: Option<Vector>,
}

/// What a bump stage does to the next stage's texture.
#[derive(Clone, Copy)]
struct Bump {
    offset: Vector,
    luminance: Value,
}

/// An operation and its arguments 0, 1 and 2.
type Formula = (StageOperation, [StageArgument; 3]);

fn formulas(states: &TextureStage) -> [Formula; 2] {
    [
        (states.color_operation(), [states.color_argument0(), states.color_argument1(), states.color_argument2()]),
        (states.alpha_operation(), [states.alpha_argument0(), states.alpha_argument1(), states.alpha_argument2()]),
    ]
}

fn reads_texture((operation, arguments): Formula) -> bool {
    let read = match operation {
        StageOperation::SelectArg1 | StageOperation::Premodulate => &arguments[1..2],
        StageOperation::SelectArg2 => &arguments[2..],
        StageOperation::MultiplyAdd | StageOperation::Lerp => &arguments[..],
        _ => &arguments[1..],
    };
    read.iter().any(|argument| argument.source == ArgumentSource::Texture)
}

impl Shader<'_> {
    /// The pixel's colour, before fog.
    pub(super) fn cascade(&mut self, varyings: Varyings<'_>) -> Vector {
        let fixed = self.key.fixed();
        let [diffuse, specular] = [DIFFUSE, SPECULAR].map(|color| varyings.read(self, color));
        let temporary = Vector::splat(Builder::ZERO, 4);
        let mut colors = Colors { stage: 0, diffuse, specular, current: diffuse, temporary, texture: None };
        let mut bump = None;
        let mut premodulates = [false; 2];

        let is_enabled = |states: &&TextureStage| states.color_operation() != StageOperation::Disable;
        for (stage, states) in (0..).zip(fixed.stages.iter().take_while(is_enabled)) {
            let coordinates = varyings.read(self, texture_coordinates(stage.into()));
            let texture = fixed.textures[usize::from(stage)].map(|kind| self.texture(stage, kind, coordinates, bump));
            colors = Colors { stage, texture, ..colors };
            bump = self.bump(states.color_operation(), colors);
            if bump.is_none() {
                let result = self.stage_result(states, colors, premodulates);
                match states.result().source {
                    ArgumentSource::Temporary => colors.temporary = result,
                    _ => colors.current = result,
                }
            }
            premodulates = formulas(states).map(|(operation, _)| operation == StageOperation::Premodulate);
        }
        let highlight = if fixed.lighting.specular() { specular.first_n(3) } else { Builder::ZERO.into() };
        self.add(colors.current.first_n(3), highlight).join(colors.current[3])
    }

    fn texture(&mut self, stage: u8, kind: TextureKind, mut coordinates: Vector, bump: Option<Bump>) -> Vector {
        let states = self.key.fixed().stages[usize::from(stage)];
        let last = if states.transform_count() > 1 { usize::from(states.transform_count()) - 1 } else { 3 };
        // A direction is the same after any division but by a negative number, and hardware leaves it alone.
        let divisor = (states.projected() && kind != TextureKind::Cube).then_some(coordinates[last]);
        if states.transform_count() == 1 || (last == 1 && divisor.is_some()) {
            coordinates[1] = Builder::ZERO;
        }
        if let Some(bump) = bump {
            let moved = self.multiply_add(bump.offset, divisor.unwrap_or(Builder::ONE), coordinates.first_n(2));
            coordinates[..2].copy_from_slice(&moved);
        }
        let sampler = self.sampler(Sampler::new(format!("Texture{stage}"), stage.into(), Some(kind)));
        let color = self.sample(Sample { sampler, coordinates: coordinates.first_n(3), divisor, level: Level::Auto });
        self.multiply(color, bump.map_or(Builder::ONE, |bump| bump.luminance))
    }

    fn bump(&mut self, operation: StageOperation, colors: Colors) -> Option<Bump> {
        if !matches!(operation, StageOperation::BumpEnvMap | StageOperation::BumpEnvMapLuminance) {
            return None;
        }
        let texel = colors.texture.unwrap_or(MISSING.into());
        let [matrix, terms] = self.read(Quantity::Stage(colors.stage));
        let offset = self.apply(&[matrix.swizzle(&[0, 2]), matrix.swizzle(&[1, 3])], texel.first_n(2));
        let luminance = self.multiply_add(texel[2], terms[0], terms[1]);
        let luminance =
            if operation == StageOperation::BumpEnvMap { Builder::ONE } else { self.saturate(luminance)[0] };
        Some(Bump { offset, luminance })
    }

    /// `premodulates` tells, for colour and for alpha, whether the stage before asked for that.
    fn stage_result(&mut self, states: &TextureStage, mut colors: Colors, premodulates: [bool; 2]) -> Vector {
        if let Some(texture) = colors.texture {
            let factors: Vector =
                (0..4).map(|at| if premodulates[at / 3] { texture[at] } else { Builder::ONE }).collect();
            colors.current = self.multiply(colors.current, factors);
        }
        let [color, alpha] = formulas(states).map(|formula| self.combine(formula, colors));
        let alpha = if states.color_operation() == StageOperation::DotProduct3 { color[3] } else { alpha[3] };
        color.first_n(3).join(alpha)
    }

    fn argument(&mut self, argument: StageArgument, colors: Colors) -> Vector {
        let color = match argument.source {
            ArgumentSource::Diffuse => colors.diffuse,
            ArgumentSource::Current => colors.current,
            ArgumentSource::Texture => colors.texture.unwrap_or(MISSING.into()),
            ArgumentSource::Factor => self.read::<1>(Quantity::Factors)[0],
            ArgumentSource::Specular => colors.specular,
            ArgumentSource::Temporary => colors.temporary,
            ArgumentSource::Constant => self.read::<3>(Quantity::Stage(colors.stage))[2],
        };
        let color = if argument.alpha_replicate { Vector::splat(color[3], 4) } else { color };
        if argument.complement { self.subtract(1.0, color) } else { color }
    }

    /// All four channels of a formula. One that reads a texture where there is none passes the current colour on.
    fn combine(&mut self, formula: Formula, colors: Colors) -> Vector {
        use StageOperation::*;
        let (operation, arguments) = formula;
        if colors.texture.is_none() && reads_texture(formula) {
            return colors.current;
        }
        let [third, x, y] = arguments.map(|argument| self.argument(argument, colors));
        let texture_alpha = colors.texture.map_or(Builder::ONE, |texture| texture[3]);
        let [inverse, inverse_texture_alpha] = [x, texture_alpha.into()].map(|color| self.subtract(1.0, color));
        let (product, sum) = (self.multiply(x, y), self.add(x, y));
        let result = match operation {
            Disable | BumpEnvMap | BumpEnvMapLuminance => return colors.current,
            SelectArg1 | Premodulate => x,
            SelectArg2 => y,
            Modulate => product,
            Modulate2x => self.multiply(product, 2.0),
            Modulate4x => self.multiply(product, 4.0),
            Add => sum,
            AddSigned => self.subtract(sum, 0.5),
            AddSigned2x => self.multiply_add(sum, 2.0, -1.0),
            Subtract => self.subtract(x, y),
            AddSmooth => self.subtract(sum, product),
            BlendDiffuseAlpha => self.lerp(y, x, colors.diffuse[3]),
            BlendTextureAlpha => self.lerp(y, x, texture_alpha),
            BlendCurrentAlpha => self.lerp(y, x, colors.current[3]),
            BlendFactorAlpha => {
                let [factor] = self.read(Quantity::Factors);
                self.lerp(y, x, factor[3])
            }
            BlendTextureAlphaPremultiplied => self.multiply_add(y, inverse_texture_alpha, x),
            ModulateAlphaAddColor => self.multiply_add(y, x[3], x),
            ModulateColorAddAlpha => self.add(product, x[3]),
            ModulateInverseAlphaAddColor => self.multiply_add(y, inverse[3], x),
            ModulateInverseColorAddAlpha => self.multiply_add(inverse, y, x[3]),
            DotProduct3 => {
                let [x, y] = [x, y].map(|color| self.multiply_add(color.first_n(3), 2.0, -1.0));
                Vector::splat(self.dot(x, y), 4)
            }
            MultiplyAdd => self.add(product, third),
            Lerp => self.lerp(y, x, third),
        };
        self.saturate(result)
    }
}
