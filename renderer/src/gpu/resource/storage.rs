//! Which of wgpu's formats holds a Direct3D 9 one, and how it then reads.

use fx_ir::resource::{Channel, Encoding, TexelLayout, TextureFormat, TextureKind};
use fx_runtime::TextureDescriptor;
use wgpu::{DownlevelFlags, TextureFormat as Wgpu, TextureFormatFeatureFlags as Flags, TextureUsages};

use crate::gpu::context::Gpu;
use crate::gpu::shader::{Component, Swizzle, Transfer};

/// The formats whose bytes wgpu takes as they are, and the depth formats. A host's texture is the first that matches.
const EQUIVALENTS: &[(TextureFormat, Wgpu)] = {
    use TextureFormat::*;
    &[
        (A8B8G8R8, Wgpu::Rgba8Unorm),
        (X8B8G8R8, Wgpu::Rgba8Unorm),
        (A8R8G8B8, Wgpu::Bgra8Unorm),
        (X8R8G8B8, Wgpu::Bgra8Unorm),
        (A2B10G10R10, Wgpu::Rgb10a2Unorm),
        (G16R16, Wgpu::Rg16Unorm),
        (A16B16G16R16, Wgpu::Rgba16Unorm),
        (L8, Wgpu::R8Unorm),
        (A8, Wgpu::R8Unorm),
        (A8L8, Wgpu::Rg8Unorm),
        (L16, Wgpu::R16Unorm),
        (V8U8, Wgpu::Rg8Snorm),
        (Q8W8V8U8, Wgpu::Rgba8Snorm),
        (V16U16, Wgpu::Rg16Snorm),
        (Q16W16V16U16, Wgpu::Rgba16Snorm),
        (R16F, Wgpu::R16Float),
        (G16R16F, Wgpu::Rg16Float),
        (A16B16G16R16F, Wgpu::Rgba16Float),
        (R32F, Wgpu::R32Float),
        (G32R32F, Wgpu::Rg32Float),
        (A32B32G32R32F, Wgpu::Rgba32Float),
        (Dxt1, Wgpu::Bc1RgbaUnorm),
        (Dxt3, Wgpu::Bc2RgbaUnorm),
        (Dxt2, Wgpu::Bc2RgbaUnorm),
        (Dxt5, Wgpu::Bc3RgbaUnorm),
        (Dxt4, Wgpu::Bc3RgbaUnorm),
        (D16, Wgpu::Depth16Unorm),
        (D24X8, Wgpu::Depth24Plus),
        (D32F, Wgpu::Depth32Float),
        (D32, Wgpu::Depth32Float),
        (D24S8, Wgpu::Depth24PlusStencil8),
        (D24S8, Wgpu::Depth32FloatStencil8),
        (D24X4S4, Wgpu::Depth24PlusStencil8),
        (D15S1, Wgpu::Depth24PlusStencil8),
    ]
};

/// The formats that lose nothing of `format`, best first.
fn substitutes(format: TextureFormat) -> &'static [TextureFormat] {
    use TextureFormat::*;
    match format.fields().map(|field| field.bits).max().unwrap_or(8) {
        _ if format.is_depth() => &[],
        16 if format.is_float() => &[A16B16G16R16F, A32B32G32R32F],
        ..=10 if format.is_signed() => &[A16B16G16R16F],
        ..=8 => &[A8B8G8R8],
        9..=10 => &[A2B10G10R10],
        16 if !format.is_signed() => &[A16B16G16R16, A32B32G32R32F],
        _ => &[A32B32G32R32F],
    }
}

/// How a texture is held.
#[derive(Clone, Copy, Debug)]
pub(in crate::gpu) struct Storage {
    pub(in crate::gpu) format: Wgpu,
    /// The same format with sRGB the other way, if the texture can be viewed so.
    pub(super) sibling: Option<Wgpu>,
    /// What its bytes are. A host's texture can have a format that Direct3D 9 lacks.
    pub(super) bytes: Option<TextureFormat>,
    pub(in crate::gpu) swizzle: Swizzle,
    pub(super) usages: TextureUsages,
    pub(in crate::gpu) flags: Flags,
    /// Whether the sRGB states bear on it.
    takes_srgb: bool,
}

impl Storage {
    pub(in crate::gpu) fn choose(gpu: &Gpu, descriptor: &TextureDescriptor) -> Option<Self> {
        let candidates = [descriptor.format].into_iter().chain(substitutes(descriptor.format).iter().copied());
        candidates
            .filter_map(|bytes| Self::candidate(gpu, descriptor, bytes))
            .find(|storage| storage.serves(descriptor))
    }

    fn candidate(gpu: &Gpu, descriptor: &TextureDescriptor, bytes: TextureFormat) -> Option<Self> {
        let format = EQUIVALENTS.iter().find(|row| row.0 == bytes)?.1;
        let can_reinterpret = gpu.downlevel.contains(DownlevelFlags::VIEW_FORMATS);
        let sibling = Some(format.add_srgb_suffix()).filter(|&sibling| sibling != format && can_reinterpret);
        Some(Self { sibling, bytes: Some(bytes), ..Self::new(gpu, descriptor.format, format)? })
    }

    /// What a host's texture is to Direct3D 9, and how it is held when it is viewed as `format`.
    pub(super) fn of_host(gpu: &Gpu, texture: Wgpu, format: Wgpu) -> Option<(TextureFormat, Self)> {
        let bytes = EQUIVALENTS.iter().find(|row| row.1 == format.remove_srgb_suffix()).map(|row| row.0);
        let is_sampled_as_float = matches!(format.sample_type(None, None), Some(wgpu::TextureSampleType::Float { .. }));
        let nearest = match format.add_srgb_suffix().is_srgb() {
            true => TextureFormat::A8B8G8R8,
            false => TextureFormat::A16B16G16R16F,
        };
        let known_as = bytes.or(is_sampled_as_float.then_some(nearest))?;
        let mut storage =
            Self { sibling: (texture != format).then_some(texture), bytes, ..Self::new(gpu, known_as, format)? };
        if bytes.is_none() {
            storage.swizzle = Component::IN_ORDER;
        }
        Some((known_as, storage))
    }

    fn new(gpu: &Gpu, known_as: TextureFormat, format: Wgpu) -> Option<Self> {
        let features = gpu.format_features(format)?;
        let is_eight_bit = known_as.fields().all(|field| field.encoding == Encoding::Unsigned && field.bits <= 8);
        Some(Self {
            format,
            sibling: None,
            bytes: None,
            swizzle: swizzle(known_as, format.components()),
            usages: features.allowed_usages,
            flags: features.flags,
            takes_srgb: is_eight_bit && !known_as.is_depth(),
        })
    }

    fn serves(&self, descriptor: &TextureDescriptor) -> bool {
        let TextureDescriptor { kind, format, extent: [width, height, _], is_target, .. } = *descriptor;
        if is_target {
            // Floats would not clamp what is written, and blending needs alpha in its place.
            self.usages.contains(TextureUsages::RENDER_ATTACHMENT)
                && self.bytes.is_some_and(|bytes| bytes.is_float() == format.is_float())
                && (!format.has_alpha() || self.format.components() == 4)
        } else {
            let fits_blocks = kind != TextureKind::Volume && width % 4 == 0 && height % 4 == 0;
            self.usages.contains(TextureUsages::TEXTURE_BINDING) && (fits_blocks || !self.format.is_compressed())
        }
    }

    /// The format to view it as, given an sRGB state, and what a shader must then do to what it reads.
    pub(in crate::gpu) fn viewed(&self, srgb: bool) -> (Wgpu, Transfer) {
        let decodes = srgb && self.takes_srgb;
        match self.sibling {
            _ if self.format.is_srgb() == decodes => (self.format, Transfer::None),
            Some(sibling) => (sibling, Transfer::None),
            None => (self.format, if decodes { Transfer::FromSrgb } else { Transfer::ToSrgb }),
        }
    }
}

/// Where the channels of `format` are in a texture of so many components.
fn swizzle(format: TextureFormat, components: u8) -> Swizzle {
    let TexelLayout::Color { channels, .. } = format.layout() else { return Component::IN_ORDER };
    channels.map(|channel| match channel {
        Channel::Zero => Component::Zero,
        Channel::One => Component::One,
        Channel::Stored(_) => {
            let first = channels.iter().take_while(|&&other| other != channel).count();
            Component::Sampled((first as u8).min(components - 1))
        }
    })
}
