//! What a shader must do itself because WebGPU has no state for it.

use fx_ir::resource::TextureKind;
use fx_runtime::state::{SamplerSlot, Wrapping};
use fx_runtime::{COLOR_TARGETS, DeviceState};

/// All that a module depends on beside its linked functions.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::gpu) struct Variant {
    /// The samplers that are read and have a texture.
    pub(in crate::gpu) samplers: Vec<Sampling>,
    /// For each colour target that exists, how its colour is converted.
    pub(in crate::gpu) targets: [Option<Transfer>; COLOR_TARGETS],
    /// Whether each vertex is an instance, drawn as a strip of four corners.
    pub(in crate::gpu) point_quads: bool,
    pub(in crate::gpu) depth_bias: bool,
    /// Whether the viewport's depth range runs backward.
    pub(in crate::gpu) reversed_depth: bool,
    /// Whether flat varyings come from whichever vertex the API likes, since it cannot promise the first.
    pub(in crate::gpu) any_flat_vertex: bool,
    /// Present if any coordinate wraps.
    pub(in crate::gpu) wrapping: Option<Wrapping>,
}

impl Variant {
    /// Takes from `state` what depends on neither textures, targets nor geometry.
    pub(in crate::gpu) fn set_states(&mut self, state: &DeviceState) {
        self.depth_bias = state.factors.depth_bias() != 0.0;
        self.reversed_depth = state.viewport().min_depth > state.viewport().max_depth;
        self.wrapping = Some(state.wrapping).filter(|wrapping| *wrapping != bytemuck::Zeroable::zeroed());
    }

    pub(in crate::gpu) fn sampling(&self, slot: SamplerSlot) -> Option<&Sampling> {
        self.samplers.iter().find(|sampling| sampling.slot == slot)
    }
}

/// How one sampler is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::gpu) struct Sampling {
    pub(in crate::gpu) slot: SamplerSlot,
    pub(in crate::gpu) kind: TextureKind,
    pub(in crate::gpu) swizzle: Swizzle,
    pub(in crate::gpu) transfer: Transfer,
    /// Whether it is a depth texture, which compares.
    pub(in crate::gpu) compares: bool,
    /// Whether the hardware can filter the format.
    pub(in crate::gpu) filterable: bool,
    pub(in crate::gpu) biased: bool,
    pub(in crate::gpu) edges: [Edge; 3],
    /// Present where the shader must know which texels are read: to blend in a border, or to filter.
    pub(in crate::gpu) footprint: Option<Footprint>,
}

/// What happens to one coordinate outside 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::gpu) enum Edge {
    /// What the sampler object says.
    Native,
    Border,
    MirrorOnce,
}

/// The filters of a sampler, as far as they decide which texels are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::gpu) struct Footprint {
    pub(in crate::gpu) magnifies_linearly: bool,
    pub(in crate::gpu) minifies_linearly: bool,
    pub(in crate::gpu) mipmapped: bool,
}

/// A conversion of red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::gpu) enum Transfer {
    None,
    FromSrgb,
    ToSrgb,
}

impl Transfer {
    pub(in crate::gpu) fn inverse(self) -> Self {
        match self {
            Self::None => Self::None,
            Self::FromSrgb => Self::ToSrgb,
            Self::ToSrgb => Self::FromSrgb,
        }
    }
}

/// Where red, green, blue and alpha are in what the hardware samples.
pub(in crate::gpu) type Swizzle = [Component; 4];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::gpu) enum Component {
    Zero,
    One,
    Sampled(u8),
}

impl Component {
    pub(in crate::gpu) const IN_ORDER: Swizzle =
        [Self::Sampled(0), Self::Sampled(1), Self::Sampled(2), Self::Sampled(3)];
}
