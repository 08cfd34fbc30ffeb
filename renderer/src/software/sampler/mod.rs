//! Samples textures for a batch of pixels or vertices.

mod address;
mod cube;
mod filter;
mod footprint;

use fx_ir::resource::TextureKind;
use fx_ir::state::{AddressMode, Filter};
use fx_runtime::state::SamplerSlot;
use fx_runtime::{DeviceState, TextureHandle};

use super::simd::*;
use super::texture::{Storage, Texture, Textures};
use filter::Mip;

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

/// One read for each lane of a batch. A result may be in the row of an operand.
pub(crate) struct Request<'a> {
    pub(crate) coordinates: [&'a Row; 3],
    pub(crate) mip: MipChoice<&'a Row>,
    pub(crate) to: [&'a Row; 4],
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

    pub(crate) fn sample(&self, textures: &Textures, request: &Request<'_>) {
        let Some(texture) = self.texture.and_then(|texture| textures.get(texture)) else {
            for (row, value) in request.to.into_iter().zip([0.0, 0.0, 0.0, 1.0]) {
                (0..request.blocks).for_each(|block| row.set_lanes(block, [value; LANES]));
            }
            return;
        };
        let view = View { sampler: self, texture };
        let is_plain = texture.storage == Storage::Bytes
            && texture.descriptor.kind != TextureKind::Volume
            && !self.srgb
            && !self.address.contains(&AddressMode::Border);
        if is_plain {
            vectorize!(|simd| view.sample::<_, true>(simd, request));
        } else {
            vectorize!(|simd| view.sample::<_, false>(simd, request));
        }
    }
}

/// A texture as one sampler sees it.
#[derive(Clone, Copy)]
struct View<'a> {
    sampler: &'a Sampler,
    texture: &'a Texture,
}

impl View<'_> {
    /// `PLAIN` promises a flat or cube texture of bytes, with no border and no sRGB.
    #[inline(always)]
    fn sample<S: Simd, const PLAIN: bool>(self, simd: S, request: &Request<'_>) {
        let magnified_below = self.magnified_below();
        for block in 0..request.blocks {
            let [u, v, w] = request.coordinates;
            let footprint = self.footprint(
                [u.get(simd, block), v.get(simd, block), w.get(simd, block)],
                request,
                block,
                magnified_below,
            );
            let mut color = [Floats::splat(simd, 0.0); 4];
            for tap in 0..footprint.most_taps {
                let (point, share) = footprint.tap(tap);
                let mut blended = color;
                for nth in 0..footprint.level_count {
                    let mip = Mip::new(&self.texture.levels, footprint.level + nth);
                    let found = match PLAIN {
                        true => self.filter_bytes(&mip, point, footprint.is_linear),
                        false => self.filter(&mip, point, footprint.is_linear),
                    };
                    for channel in 0..4 {
                        let first = blended[channel];
                        blended[channel] = if nth == 0 {
                            found[channel]
                        } else {
                            (found[channel] - first).mul_add(footprint.next_level_share, first)
                        };
                    }
                }
                for channel in 0..4 {
                    // A running mean leaves an even colour exactly as it is.
                    let mean = color[channel];
                    color[channel] =
                        if tap == 0 { blended[channel] } else { (blended[channel] - mean).mul_add(share, mean) };
                }
            }
            for (row, value) in request.to.into_iter().zip(color) {
                row.set(block, value);
            }
        }
    }
}
