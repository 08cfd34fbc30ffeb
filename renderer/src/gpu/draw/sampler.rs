//! Splits a sampler's states between a sampler object and the shader.

use fx_ir::resource::TextureKind;
use fx_ir::state::{AddressMode, Filter};
use fx_runtime::state::{Sampler, SamplerSlot};
use wgpu::{FilterMode, MipmapFilterMode};

use crate::gpu::context::LABEL;
use crate::gpu::shader::{Edge, Footprint, Sampling, Swizzle, Transfer};

/// A level of detail that still picks the first level, yet counts as minification.
const FIRST_LEVEL_ONLY: f32 = 0.25;

fn is_linear(filter: Filter) -> bool {
    !matches!(filter, Filter::None | Filter::Point)
}

fn address_modes(sampler: &Sampler) -> [AddressMode; 3] {
    [sampler.address_u(), sampler.address_v(), sampler.address_w()]
}

/// What a sampler must know of its texture.
#[derive(Clone, Copy)]
pub(in crate::gpu) struct Sampled {
    pub(in crate::gpu) kind: TextureKind,
    pub(in crate::gpu) has_mipmaps: bool,
    pub(in crate::gpu) is_depth: bool,
    pub(in crate::gpu) is_filterable: bool,
    pub(in crate::gpu) swizzle: Swizzle,
    pub(in crate::gpu) transfer: Transfer,
}

/// The shader's share.
pub(in crate::gpu) fn sampling(slot: SamplerSlot, sampler: &Sampler, texture: Sampled) -> Sampling {
    let Sampled { kind, has_mipmaps, is_depth, is_filterable, swizzle, transfer } = texture;
    let axes = if kind == TextureKind::Cube { 0 } else { kind.coordinates() };
    let edges = std::array::from_fn(|axis| match address_modes(sampler)[axis] {
        AddressMode::Border if axis < axes => Edge::Border,
        AddressMode::MirrorOnce if axis < axes => Edge::MirrorOnce,
        _ => Edge::Native,
    });
    let footprint = Footprint {
        magnifies_linearly: is_linear(sampler.mag_filter()),
        minifies_linearly: is_linear(sampler.min_filter()),
        mipmapped: has_mipmaps && sampler.mip_filter() != Filter::None,
    };
    let filters_itself = !is_filterable && (footprint.magnifies_linearly || footprint.minifies_linearly);
    Sampling {
        slot,
        kind,
        swizzle,
        transfer,
        compares: is_depth,
        filterable: is_filterable,
        biased: footprint.mipmapped && sampler.level_bias() != 0.0,
        edges,
        footprint: (filters_itself || edges.contains(&Edge::Border)).then_some(footprint),
    }
}

/// The sampler object's share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::gpu) struct SamplerKey {
    address_modes: [wgpu::AddressMode; 3],
    magnifies_linearly: bool,
    minifies_linearly: bool,
    /// Present if it is mipmapped: the first level, and whether levels are blended.
    mipmaps: Option<(u8, bool)>,
    anisotropy: u8,
    compares: bool,
}

impl SamplerKey {
    pub(in crate::gpu) fn new(sampler: &Sampler, sampling: &Sampling) -> Self {
        let filters = |filter| sampling.filterable && is_linear(filter);
        let is_anisotropic = filters(sampler.mag_filter()) && sampler.min_filter() == Filter::Anisotropic;
        Self {
            address_modes: address_modes(sampler).map(|mode| match mode {
                AddressMode::Wrap => wgpu::AddressMode::Repeat,
                AddressMode::Mirror => wgpu::AddressMode::MirrorRepeat,
                AddressMode::Clamp | AddressMode::Border | AddressMode::MirrorOnce => wgpu::AddressMode::ClampToEdge,
            }),
            magnifies_linearly: filters(sampler.mag_filter()),
            minifies_linearly: filters(sampler.min_filter()),
            mipmaps: (sampler.mip_filter() != Filter::None)
                .then(|| (sampler.first_level(), filters(sampler.mip_filter()))),
            anisotropy: if is_anisotropic && !sampling.compares { sampler.max_anisotropy().clamp(1, 16) } else { 1 },
            compares: sampling.compares,
        }
    }

    pub(in crate::gpu) fn descriptor(&self) -> wgpu::SamplerDescriptor<'static> {
        let mode = |is_linear| if is_linear { FilterMode::Linear } else { FilterMode::Nearest };
        let (levels, blends_levels) = match self.mipmaps {
            // WebGPU has anisotropy only with every filter linear.
            Some((first, blends)) => (f32::from(first.min(31))..32.0, blends || self.anisotropy > 1),
            None if self.anisotropy > 1 => (0.0..0.0, true),
            None => (0.0..FIRST_LEVEL_ONLY, false),
        };
        let [address_mode_u, address_mode_v, address_mode_w] = self.address_modes;
        wgpu::SamplerDescriptor {
            label: LABEL,
            address_mode_u,
            address_mode_v,
            address_mode_w,
            mag_filter: mode(self.magnifies_linearly),
            min_filter: mode(self.minifies_linearly),
            mipmap_filter: if blends_levels { MipmapFilterMode::Linear } else { MipmapFilterMode::Nearest },
            lod_min_clamp: levels.start,
            lod_max_clamp: levels.end,
            compare: self.compares.then_some(wgpu::CompareFunction::LessEqual),
            anisotropy_clamp: self.anisotropy.into(),
            border_color: None,
        }
    }
}
