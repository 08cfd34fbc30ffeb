//! A Direct3D 9 sample, from the samples that WebGPU has.

use fx_ir::shader::{Builder, Level, Op, Operation, Sample, SamplerId, Stage, Value, Vector};
use fx_runtime::state::SamplerSlot;

use super::transferred;
use crate::gpu::shader::{Component, Edge, Footprint, Origin, Sampling, Variant};

/// The colour of a sampler that has no texture.
const UNBOUND: [Value; 4] = [Builder::ZERO, Builder::ZERO, Builder::ZERO, Builder::ONE];

pub(super) fn adapt(builder: &mut Builder, stage: Stage, variant: &Variant, operation: Operation) -> Option<Vector> {
    let sample = match operation {
        Operation::Sample(sample) => sample,
        Operation::Map(Op::Ddx | Op::Ddy, [x, ..]) if stage == Stage::Vertex => return Some(x.map(|_| Builder::ZERO)),
        _ => return None,
    };
    let declared = builder.declared_sampler(sample.sampler).clone();
    // As on hardware, the texture that is bound decides the kind, whatever the shader declares.
    let Some(sampling) = SamplerSlot::new(stage, declared.register).and_then(|slot| variant.sampling(slot)) else {
        return Some(UNBOUND.into());
    };
    let state = builder.uniform(Origin::sampler(sampling.slot, &declared.name));
    let [border, size, levels] = [0, 1, 2].map(|register| builder.register(state, register));
    let mut reader = Reader {
        builder,
        sampling,
        sampler: sample.sampler,
        border,
        size: size.first_n(sampling.kind.coordinates()),
        bias: size[3],
        levels: [levels[0], levels[1]],
    };
    Some(reader.read(stage, sample))
}

struct Reader<'a> {
    builder: &'a mut Builder,
    sampling: &'a Sampling,
    sampler: SamplerId,
    border: Vector,
    /// Of the first level, along each coordinate.
    size: Vector,
    bias: Value,
    /// The first and the last that can be read.
    levels: [Value; 2],
}

/// The texels that one sample reads.
#[derive(Clone, Copy)]
struct Texels {
    level: Value,
    /// Of that level.
    size: Vector,
    is_linear: Value,
}

impl Reader<'_> {
    fn read(&mut self, stage: Stage, sample: Sample) -> Vector {
        let Sampling { swizzle, transfer, compares, filterable, edges, footprint, .. } = *self.sampling;
        let given = (0..3).map(|at| sample.coordinates.get(at).copied().unwrap_or(Builder::ZERO)).collect::<Vector>();
        let given = sample.divisor.map_or(given, |divisor| self.builder.divide(given, divisor));
        let place: Vector = (given.first_n(self.size.len()).into_iter().zip(edges))
            .map(|(along, edge)| if edge == Edge::MirrorOnce { self.builder.abs(along)[0] } else { along })
            .collect();
        let level = self.biased(stage, sample.level);
        let texels = footprint.map(|footprint| self.texels(footprint, place, level));

        let sampled = match texels {
            _ if compares => {
                let reference = if place.len() == 2 { given[2] } else { Builder::ZERO };
                self.fetch(place.join(reference), Level::Exact(Builder::ZERO))
            }
            Some(texels) if !filterable => self.filtered(place, texels, 0),
            _ => self.fetch(place, level),
        };
        let color = swizzle.map(|component| match component {
            Component::Zero => Builder::ZERO,
            Component::One => Builder::ONE,
            Component::Sampled(at) => sampled[usize::from(at)],
        });
        let color = transferred(self.builder, color.into(), transfer);
        texels.map_or(color, |texels| self.bordered(color, place, texels))
    }

    fn fetch(&mut self, coordinates: Vector, level: Level) -> Vector {
        self.builder.sample(Sample { sampler: self.sampler, coordinates, divisor: None, level })
    }

    fn biased(&mut self, stage: Stage, level: Level) -> Level {
        let bias = if self.sampling.biased { self.bias } else { Builder::ZERO };
        match level {
            Level::Auto if stage == Stage::Vertex => Level::Exact(bias),
            Level::Auto if self.sampling.biased => Level::Bias(bias),
            Level::Auto => level,
            Level::Bias(own) if stage != Stage::Vertex => Level::Bias(self.builder.add(own, bias)[0]),
            Level::Bias(own) | Level::Exact(own) => Level::Exact(self.builder.add(own, bias)[0]),
            Level::Gradient(along_x, along_y) => {
                let scale = self.builder.exp2(bias);
                let [along_x, along_y] = [along_x, along_y].map(|change| {
                    let change = (0..self.size.len()).map(|at| change.get(at).copied().unwrap_or(Builder::ZERO));
                    self.builder.multiply(change.collect::<Vector>(), scale)
                });
                Level::Gradient(along_x, along_y)
            }
        }
    }

    /// The level of detail before any clamping. It is negative under magnification.
    fn detail(&mut self, place: Vector, level: Level) -> Value {
        let changes = match level {
            Level::Exact(level) => return level,
            Level::Gradient(along_x, along_y) => [along_x, along_y],
            Level::Auto | Level::Bias(_) => [Op::Ddx, Op::Ddy].map(|derivative| self.builder.map(derivative, &[place])),
        };
        let [along_x, along_y] = changes.map(|change| {
            let texels = self.builder.multiply(change, self.size);
            self.builder.dot(texels, texels)
        });
        let square = self.builder.max(along_x, along_y);
        let twice = self.builder.log2(square);
        self.builder.multiply_add(twice, 0.5, if let Level::Bias(bias) = level { bias } else { Builder::ZERO })[0]
    }

    fn texels(&mut self, footprint: Footprint, place: Vector, level: Level) -> Texels {
        let detail = self.detail(place, level);
        let builder = &mut *self.builder;
        let minifies = builder.less(0.0, detail);
        let [minified, magnified] = [footprint.minifies_linearly, footprint.magnifies_linearly].map(Builder::boolean);
        let is_linear = builder.select(minifies, minified, magnified)[0];
        if !footprint.mipmapped {
            return Texels { level: Builder::ZERO, size: self.size, is_linear };
        }
        let clamped = builder.clamp(detail, self.levels[0], self.levels[1]);
        let level = if self.sampling.filterable { clamped } else { builder.round(clamped) };
        let shrinkage = builder.exp2(level);
        let size = builder.divide(self.size, shrinkage);
        let size = builder.floor(size);
        Texels { level: level[0], size: builder.max(size, 1.0), is_linear }
    }

    /// Filters along the coordinates from `axis` on, with point samples of the nearest level.
    fn filtered(&mut self, mut place: Vector, texels: Texels, axis: usize) -> Vector {
        if axis == place.len() || texels.is_linear == Builder::FALSE {
            return self.fetch(place, Level::Exact(texels.level));
        }
        let size = texels.size[axis];
        let from_centre = self.builder.select(texels.is_linear, -0.5, 0.0);
        let in_texels = self.builder.multiply_add(place[axis], size, from_centre);
        let (first, fraction) = (self.builder.floor(in_texels), self.builder.fract(in_texels));
        let share = self.builder.select(texels.is_linear, fraction, 0.0);
        let [near, far] = [0.5, 1.5].map(|step| {
            let centre = self.builder.add(first, step);
            place[axis] = self.builder.divide(centre, size)[0];
            self.filtered(place, texels, axis + 1)
        });
        self.builder.lerp(near, far, share)
    }

    /// The sampler clamps, so `color` has edge texels where the border's should be. This swaps in the border's share.
    fn bordered(&mut self, color: Vector, place: Vector, texels: Texels) -> Vector {
        let builder = &mut *self.builder;
        let mut inside = Builder::ONE;
        for axis in (0..place.len()).filter(|&axis| self.sampling.edges[axis] == Edge::Border) {
            let (from_start, to_end) = (place[axis], builder.subtract(1.0, place[axis]));
            let margin = builder.min(from_start, to_end);
            let ramp = builder.multiply_add(margin, texels.size[axis], 0.5);
            let within = builder.greater_equal(from_start, 0.0).join(builder.less(from_start, 1.0));
            let within = builder.all(within);
            let (linear, point) = (builder.saturate(ramp), builder.to_float(within));
            let share = builder.select(texels.is_linear, linear, point);
            inside = builder.multiply(inside, share)[0];
        }
        if inside == Builder::ONE { color } else { builder.lerp(self.border, color, inside) }
    }
}
