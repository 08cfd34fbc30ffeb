//! Samples textures for a batch of pixels or vertices.
//!
//! A sample is a long chain of work. So that the processor can overlap many, each stage is a short loop over the whole
//! batch: finding the footprints, addressing each axis, and filtering.

mod address;
mod bilinear;
mod cube;
mod filter;
mod footprint;

use fx_ir::resource::TextureKind;
use fx_ir::state::{AddressMode, Filter};
use fx_runtime::state::SamplerSlot;
use fx_runtime::{DeviceState, TextureHandle};

use super::simd::*;
use super::texture::{Texture, Textures};
use footprint::{Footprints, Levels};

/// Direct3D 9's devices go no higher.
const MOST_ANISOTROPY: u8 = 16;

/// How a sample finds its mip level.
#[derive(Clone, Copy, Debug)]
pub(crate) enum MipChoice<T> {
    Auto,
    Bias(T),
    Exact(T),
    /// The change of the coordinates along the screen's x, and along its y.
    Gradient([[T; 3]; 2]),
}

impl<T: Copy> MipChoice<T> {
    pub(crate) fn map<U>(self, convert: impl Fn(T) -> U) -> MipChoice<U> {
        match self {
            Self::Auto => MipChoice::Auto,
            Self::Bias(bias) => MipChoice::Bias(convert(bias)),
            Self::Exact(level) => MipChoice::Exact(convert(level)),
            Self::Gradient(changes) => MipChoice::Gradient(changes.map(|change| change.map(&convert))),
        }
    }

    pub(crate) fn operands_mut(&mut self) -> &mut [T] {
        match self {
            Self::Auto => &mut [],
            Self::Bias(level) | Self::Exact(level) => std::slice::from_mut(level),
            Self::Gradient(changes) => changes.as_flattened_mut(),
        }
    }
}

/// The rows for red, green, blue and alpha. A channel with none is not computed.
type Channels<'a> = [Option<&'a Row>; 4];

/// The rows that the stages of a sample hand on. The usual sample touches only the first eight.
#[derive(Clone, Copy)]
pub(crate) struct Scratch<'a>(&'a [Row; SCRATCH_ROWS]);

/// Where each group of [`Scratch`] rows starts.
#[derive(Clone, Copy)]
enum Part {
    /// For each of three axes, two offsets and two weights.
    Spans = 0,
    Centre = 12,
    /// The level, the next one's share, whether to filter linearly, and the number of taps.
    Choice = 15,
    Axis = 19,
    /// A tap's point and its share.
    Tap = 22,
    TapColor = 26,
    FirstLevel = 30,
    FirstSlice = 34,
}

pub(crate) const SCRATCH_ROWS: usize = Part::FirstSlice as usize + 4;

impl<'a> Scratch<'a> {
    pub(crate) fn new(rows: &'a [Row]) -> Self {
        Self(rows.first_chunk().expect("every kernel has rows for its samplers"))
    }

    #[inline(always)]
    fn rows<const N: usize>(self, part: Part) -> &'a [Row; N] {
        self.0[part as usize..].first_chunk().expect("the parts lie inside the scratch rows")
    }

    /// Rows for the same channels as `like`.
    fn channels(self, part: Part, like: Channels<'_>) -> Channels<'a> {
        std::array::from_fn(|channel| like[channel].map(|_| &self.rows::<4>(part)[channel]))
    }
}

/// One read for each lane of a batch. A result may be in the row of an operand.
pub(crate) struct Request<'a> {
    pub(crate) coordinates: [&'a Row; 3],
    pub(crate) mip: MipChoice<&'a Row>,
    pub(crate) to: Channels<'a>,
    pub(crate) blocks: usize,
}

/// A sampler's texture and states, as they were at a draw.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sampler {
    pub(crate) texture: Option<TextureHandle>,
    address: [AddressMode; 3],
    border: [f32; 4],
    magnifies_linearly: bool,
    minifies_linearly: bool,
    blends_levels: bool,
    srgb: bool,
    /// The most taps along a slanted footprint.
    anisotropy: u8,
    /// The levels that it may read.
    levels: [u8; 2],
    bias: f32,
}

impl Sampler {
    pub(crate) fn new(state: &DeviceState, slot: Option<SamplerSlot>) -> Self {
        let texture = slot.and_then(|slot| state.texture(slot));
        let states = &state.samplers[slot.map_or(0, SamplerSlot::position)];
        let is_linear = |filter| !matches!(filter, Filter::None | Filter::Point);
        let has_levels = states.mip_filter() != Filter::None;
        let last_level = texture.filter(|_| has_levels).map_or(0, |(_, descriptor)| descriptor.levels as u8 - 1);
        let address = match texture.map(|(_, descriptor)| descriptor.kind) {
            // Direct3D 9 does not filter across the edges of a cube.
            Some(TextureKind::Cube) => [AddressMode::Clamp; 3],
            Some(TextureKind::Volume) => [states.address_u(), states.address_v(), states.address_w()],
            _ => [states.address_u(), states.address_v(), AddressMode::Clamp],
        };
        let most_taps = if states.min_filter() == Filter::Anisotropic { MOST_ANISOTROPY } else { 1 };
        Self {
            texture: texture.map(|(handle, _)| handle),
            address,
            border: states.border_color(),
            magnifies_linearly: is_linear(states.mag_filter()),
            minifies_linearly: is_linear(states.min_filter()),
            blends_levels: is_linear(states.mip_filter()),
            srgb: states.srgb(),
            anisotropy: states.max_anisotropy().clamp(1, most_taps),
            levels: [states.first_level().min(last_level), last_level],
            bias: states.level_bias(),
        }
    }

    pub(crate) fn sample(&self, textures: &Textures, request: &Request<'_>, scratch: Scratch<'_>) {
        let Some(texture) = self.texture.and_then(|texture| textures.get(texture)) else {
            for (row, value) in request.to.into_iter().zip([0.0, 0.0, 0.0, 1.0]) {
                row.into_iter()
                    .for_each(|row| (0..request.blocks).for_each(|block| row.set_lanes(block, [value; LANES])));
            }
            return;
        };
        let view = View { sampler: self, texture, scratch, blocks: request.blocks.min(BLOCKS) };
        let footprints = view.footprints(request);
        if footprints.most_taps == 1 {
            return view.trilinear(&footprints, footprints.centre, request.to);
        }
        // A running mean leaves an even colour exactly as it is.
        let color = scratch.channels(Part::TapColor, request.to);
        for tap in 0..footprints.most_taps {
            let (point, share) = view.tap(&footprints, tap);
            view.trilinear(&footprints, point, if tap == 0 { request.to } else { color });
            if tap > 0 {
                view.mix(request.to, color, share, request.to);
            }
        }
    }
}

/// A texture as one sampler sees it, for one batch.
#[derive(Clone, Copy)]
struct View<'a> {
    sampler: &'a Sampler,
    texture: &'a Texture,
    scratch: Scratch<'a>,
    blocks: usize,
}

impl View<'_> {
    fn trilinear(&self, footprints: &Footprints<'_>, point: [&Row; 3], to: Channels<'_>) {
        let Footprints { levels, filtering, next_level_share, .. } = *footprints;
        let Some(share) = next_level_share else { return self.filter(levels, filtering, point, to) };
        let first = self.scratch.channels(Part::FirstLevel, to);
        self.filter(levels, filtering, point, first);
        self.filter(Levels { first: levels.first + 1, ..levels }, filtering, point, to);
        self.mix(first, to, share, to);
    }

    fn mix(&self, from: Channels<'_>, toward: Channels<'_>, share: &Row, to: Channels<'_>) {
        for ((from, toward), to) in
            from.into_iter().flatten().zip(toward.into_iter().flatten()).zip(to.into_iter().flatten())
        {
            vectorize!(|simd| for block in 0..self.blocks {
                let (from, share) = (from.get(simd, block), share.get(simd, block));
                to.set(block, only(share.simd_gt(0.0), toward.get(simd, block) - from).mul_add(share, from));
            });
        }
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, [u, v, w]: [&Row; 3], block: usize) -> [Floats<S>; 3] {
    [u.get(simd, block), v.get(simd, block), w.get(simd, block)]
}

#[inline(always)]
fn store<S: Simd>(rows: &[Row; 3], block: usize, values: [Floats<S>; 3]) {
    for at in 0..3 {
        rows[at].set(block, values[at]);
    }
}
