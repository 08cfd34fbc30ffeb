//! The pixel function: sampling, wrapping coordinates, and the targets that exist.

use fx_ir::resource::{Semantic, Usage};
use fx_ir::shader::{Builder, Function, Input, Op, Operation, Output, Port, Rewrite, Stage, Vector};

use super::{SHIFTED, sampling, transferred};
use crate::gpu::shader::Variant;
use crate::pipeline::LinkedShaders;

pub(super) fn adapt(linked: &LinkedShaders, variant: &Variant) -> Function {
    let mut builder = Builder::new();
    for Output { port, value } in builder.inline(&linked.pixel, &mut Differences(variant)) {
        let value = match port {
            Port::Semantic(Semantic { usage: Usage::Color, index }) => {
                let Some(&Some(transfer)) = variant.targets.get(usize::from(index)) else { continue };
                transferred(&mut builder, value, transfer)
            }
            Port::Semantic(Semantic { usage: Usage::Depth, index: 0 }) => builder.saturate(value),
            Port::Discard => value,
            _ => continue,
        };
        builder.output(port, value);
    }
    builder.finish()
}

struct Differences<'a>(&'a Variant);

impl Rewrite for Differences<'_> {
    fn input(&mut self, builder: &mut Builder, input: Input) -> Option<Vector> {
        match input.port {
            Port::PixelPosition => {
                let centre = builder.input(input.port);
                Some(builder.floor(centre))
            }
            Port::Semantic(semantic @ Semantic { usage: Usage::TexCoord, index }) => {
                let mask = *self.0.wrapping?.masks().get(usize::from(index))?;
                (mask != 0).then(|| wrapped(builder, semantic, input.centroid, mask))
            }
            _ => None,
        }
    }

    fn operation(&mut self, builder: &mut Builder, operation: Operation) -> Option<Vector> {
        sampling::adapt(builder, Stage::Pixel, self.0, operation)
    }
}

/// No stage sees a whole triangle. So the coordinates arrive twice, with their seams half a turn apart, and the copy
/// that changes more slowly is the one that went the short way round.
fn wrapped(builder: &mut Builder, semantic: Semantic, centroid: bool, mask: u8) -> Vector {
    let [plain, shifted] = [semantic, Semantic::new(semantic.usage, semantic.index + SHIFTED)]
        .map(|semantic| builder.declared_input(Input { port: semantic.into(), centroid }));
    let [plain_slope, shifted_slope] = [plain, shifted].map(|coordinates| {
        let [along_x, along_y] = [Op::Ddx, Op::Ddy].map(|derivative| {
            let change = builder.map(derivative, &[coordinates]);
            builder.abs(change)
        });
        builder.add(along_x, along_y)
    });
    // Away from both seams the slopes are equal but for rounding, and the plain copy must win.
    let threshold = builder.multiply_add(plain_slope, 0.99, -1e-6);
    let crosses_seam = builder.less(shifted_slope, threshold);
    let short_way = builder.select(crosses_seam, shifted, plain);
    (0..4).map(|at| if mask >> at & 1 != 0 { short_way[at] } else { plain[at] }).collect()
}
