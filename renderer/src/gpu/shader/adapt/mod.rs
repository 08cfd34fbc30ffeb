//! Rewrites a linked pair so that WebGPU runs it as Direct3D 9 would.

mod pixel;
mod sampling;
mod vertex;

use fx_ir::resource::{Semantic, Usage, VertexLayout};
use fx_ir::shader::{Builder, Function, Port, Vector};

use super::{Transfer, Variant};
use crate::pipeline::{Interpolation, LinkedShaders};

/// A vertex input that no stream feeds: the number of a point's corner, 0 to 3.
pub(super) const CORNER: Semantic = Semantic::new(Usage::Sample, 16);

/// Added to the index of wrapping coordinates, it names their copy whose seam lies on the far side.
const SHIFTED: u8 = 32;

pub(super) fn color(target: usize) -> Semantic {
    Semantic::new(Usage::Color, target as u8)
}

/// A pair whose every sample is one that the hardware does as it stands.
pub(super) struct Adapted {
    pub(super) vertex: Function,
    pub(super) pixel: Function,
    /// In order of location.
    pub(super) varyings: Vec<Varying>,
}

#[derive(Clone, Copy)]
pub(super) struct Varying {
    pub(super) semantic: Semantic,
    pub(super) width: usize,
    pub(super) interpolation: Interpolation,
    pub(super) centroid: bool,
}

impl Adapted {
    /// What the vertex function reads from streams, in order of location.
    pub(super) fn attributes(&self) -> impl Iterator<Item = Semantic> {
        self.vertex.inputs.iter().filter_map(|input| match input.port {
            Port::Semantic(semantic) if semantic != CORNER => Some(semantic),
            _ => None,
        })
    }
}

pub(super) fn adapt(linked: &LinkedShaders, layout: &VertexLayout, variant: &Variant) -> Adapted {
    let pixel = pixel::adapt(linked, variant);
    let varyings: Vec<_> = (pixel.inputs.iter())
        .filter_map(|input| {
            let Port::Semantic(semantic) = input.port else { return None };
            let original = linked.varyings.iter().find(|varying| varying.semantic == unshifted(semantic))?;
            Some(Varying {
                semantic,
                width: original.width,
                interpolation: original.interpolation,
                centroid: input.centroid,
            })
        })
        .collect();
    Adapted { vertex: vertex::adapt(linked, layout, variant, &varyings), pixel, varyings }
}

fn unshifted(semantic: Semantic) -> Semantic {
    Semantic::new(semantic.usage, semantic.index % SHIFTED)
}

/// Converts the first three components of a colour.
fn transferred(builder: &mut Builder, color: Vector, transfer: Transfer) -> Vector {
    let rgb = color.first_n(3);
    let converted = match transfer {
        Transfer::None => return color,
        Transfer::FromSrgb => {
            let (is_dark, dark) = (builder.less(rgb, 0.04045), builder.multiply(rgb, 1.0 / 12.92));
            let base = builder.multiply_add(rgb, 1.0 / 1.055, 0.055 / 1.055);
            let bright = builder.pow(base, 2.4);
            builder.select(is_dark, dark, bright)
        }
        Transfer::ToSrgb => {
            let (is_dark, dark) = (builder.less(rgb, 0.003_130_8), builder.multiply(rgb, 12.92));
            let power = builder.pow(rgb, 1.0 / 2.4);
            let bright = builder.multiply_add(power, 1.055, -0.055);
            builder.select(is_dark, dark, bright)
        }
    };
    converted.join(color[3])
}
