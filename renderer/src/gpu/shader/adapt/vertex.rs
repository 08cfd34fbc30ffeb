//! The vertex function: vertex formats, pixel centres, depth bias, and points as quads.

use fx_ir::resource::{ElementType, VertexLayout};
use fx_ir::shader::{Builder, Function, Input, Operation, Port, Rewrite, Stage, Value, Vector};

use super::{CORNER, Varying, sampling, unshifted};
use crate::gpu::shader::{Origin, Variant};
use crate::pipeline::{Interpolation, LinkedShaders, POINT_SIZE, POSITION};

pub(super) fn adapt(
    linked: &LinkedShaders,
    layout: &VertexLayout,
    variant: &Variant,
    varyings: &[Varying],
) -> Function {
    let mut builder = Builder::new();
    let outputs = builder.inline(&linked.vertex, &mut Differences { layout, variant });
    let output = |semantic| outputs.iter().find(|output| output.port == Port::Semantic(semantic)).map(|it| it.value);
    let corner = if variant.point_quads { corner(&mut builder) } else { builder.numbers(&[0.5, 0.5]) };

    let position = output(POSITION).expect("a linked vertex function gives a position");
    let size = output(POINT_SIZE).map_or(Builder::ONE, |size| size[0]);
    let position = placed(&mut builder, position, corner, size, variant);
    builder.output(POSITION, position);

    for varying in varyings {
        let original = unshifted(varying.semantic);
        let value = match output(original) {
            Some(value) if original != varying.semantic => {
                let turns = builder.round(value);
                builder.subtract(value, turns)
            }
            Some(value) if varying.interpolation != Interpolation::Sprite => value,
            _ => corner.first_n(varying.width),
        };
        builder.output(varying.semantic, value);
    }
    builder.finish()
}

/// From (0, 0) at a point's top left to (1, 1) at its bottom right.
fn corner(builder: &mut Builder) -> Vector {
    let number = builder.input(CORNER)[0];
    let half = builder.multiply(number, 0.5);
    let row = builder.floor(half);
    builder.multiply_add(row, -2.0, number).join(row)
}

fn placed(builder: &mut Builder, position: Vector, corner: Vector, size: Value, variant: &Variant) -> Vector {
    let viewport = builder.uniform(Origin::viewport());
    let viewport = builder.register(viewport, 0);
    let (mut z, w) = (position[2], position[3]);

    // Pixel centres lie half a pixel further right and down than Direct3D 9's, so everything moves with them.
    let from_centre = builder.multiply_add(corner, 2.0, -1.0);
    let half_pixels = builder.multiply_add(from_centre, size, 1.0);
    let shift = builder.multiply(half_pixels, viewport.first_n(2));
    let xy = builder.multiply_add(shift, w, position.first_n(2));

    if variant.reversed_depth {
        z = builder.subtract(w, z)[0];
    }
    if variant.depth_bias {
        // Direct3D 9 biases after clipping, so the bias must not push a vertex out of the volume.
        let biased = builder.multiply_add(viewport[2], w, z);
        let within_planes = builder.greater_equal([z, w], [Builder::ZERO, z]);
        let (is_inside, kept_inside) = (builder.all(within_planes), builder.clamp(biased, 0.0, w));
        z = builder.select(is_inside, kept_inside, biased)[0];
    }
    xy.join([z, w])
}

struct Differences<'a> {
    layout: &'a VertexLayout,
    variant: &'a Variant,
}

impl Rewrite for Differences<'_> {
    /// WebGPU turns no integer into a float as it is, so those are fetched as fractions and scaled back.
    fn input(&mut self, builder: &mut Builder, input: Input) -> Option<Vector> {
        let Port::Semantic(semantic) = input.port else { return None };
        let (kind, fetched) = (self.layout.find(semantic)?.kind, builder.input(semantic));
        Some(match kind {
            ElementType::Color => fetched.swizzle(&[2, 1, 0, 3]),
            ElementType::UByte4 => unsigned(builder, fetched, 8),
            ElementType::Short2 | ElementType::Short4 => signed(builder, fetched, 16),
            ElementType::UDec3 => unsigned(builder, fetched, 10),
            ElementType::Dec3N => {
                let whole = signed(builder, fetched, 10);
                let fraction = builder.divide(whole, 511.0);
                builder.max(fraction, -1.0)
            }
            _ => fetched,
        })
    }

    fn operation(&mut self, builder: &mut Builder, operation: Operation) -> Option<Vector> {
        sampling::adapt(builder, Stage::Vertex, self.variant, operation)
    }
}

fn unsigned(builder: &mut Builder, fraction: Vector, bits: u32) -> Vector {
    let scaled = builder.multiply(fraction, f64::from((1 << bits) - 1));
    builder.round(scaled)
}

fn signed(builder: &mut Builder, fraction: Vector, bits: u32) -> Vector {
    let (whole, range) = (unsigned(builder, fraction, bits), f64::from(1 << bits));
    let (is_positive, negative) = (builder.less(whole, range / 2.0), builder.subtract(whole, range));
    builder.select(is_positive, whole, negative)
}
