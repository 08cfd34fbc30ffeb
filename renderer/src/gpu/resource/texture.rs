//! A texture, the back end's own or the host's, and its views.

use fx_ir::resource::TextureKind;
use fx_runtime::{Surface, TextureDescriptor};
use rustc_hash::FxHashMap;
use wgpu::{TextureAspect, TextureDimension, TextureUsages, TextureViewDimension};

use super::Storage;
use crate::gpu::context::{Gpu, LABEL};
use crate::gpu::{Result, unsupported};

/// One level of one face.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::gpu) struct Part {
    pub(in crate::gpu) face: u32,
    pub(in crate::gpu) level: u32,
}

impl From<Surface> for Part {
    fn from(Surface { face, level, .. }: Surface) -> Self {
        Self { face, level }
    }
}

/// One end of a copy.
pub(in crate::gpu) struct Place {
    raw: wgpu::Texture,
    part: Part,
}

impl Place {
    pub(in crate::gpu) fn info(&self) -> wgpu::TexelCopyTextureInfo<'_> {
        let origin = wgpu::Origin3d { x: 0, y: 0, z: self.part.face };
        wgpu::TexelCopyTextureInfo { mip_level: self.part.level, origin, ..self.raw.as_image_copy() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::gpu) enum View {
    /// Everything, to sample.
    Whole,
    /// One part, to read texel by texel.
    Source(Part),
    Target(Part),
}

/// A second texture that stands in for the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::gpu) enum Spare {
    /// A copy to sample while the texture is a target.
    Snapshot,
    /// A target of this size, that of a larger depth buffer.
    Enlarged([u32; 3]),
}

pub(in crate::gpu) struct Texture {
    pub(in crate::gpu) raw: wgpu::Texture,
    pub(in crate::gpu) descriptor: TextureDescriptor,
    pub(in crate::gpu) storage: Storage,
    /// Where its first part is in `raw`.
    base: Part,
    views: Vec<(View, wgpu::TextureFormat, wgpu::TextureView)>,
    spares: Vec<(Spare, Texture)>,
    /// What was written to each part, where the GPU could not give that back.
    pub(super) written: Option<FxHashMap<Part, Vec<u8>>>,
}

impl Texture {
    pub(in crate::gpu) fn new(gpu: &Gpu, descriptor: &TextureDescriptor) -> Result<Self> {
        let Some(storage) = Storage::choose(gpu, descriptor) else {
            return unsupported(format!("{} textures", descriptor.format));
        };
        let mut texture = Self::held_as(gpu, descriptor, storage)?;
        let is_decoded = descriptor.format.is_compressed() && !storage.format.is_compressed();
        texture.written = (!descriptor.is_target && (is_decoded || gpu.is_gl())).then(FxHashMap::default);
        Ok(texture)
    }

    fn held_as(gpu: &Gpu, descriptor: &TextureDescriptor, storage: Storage) -> Result<Self> {
        let [width, height, depth] = descriptor.extent;
        let mut usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC | TextureUsages::COPY_DST;
        usage.set(TextureUsages::RENDER_ATTACHMENT, descriptor.is_target);
        let raw = gpu.guard(|device| {
            device.create_texture(&wgpu::TextureDescriptor {
                label: LABEL,
                size: wgpu::Extent3d { width, height, depth_or_array_layers: depth * descriptor.kind.faces() },
                mip_level_count: descriptor.levels,
                sample_count: 1,
                dimension: if descriptor.kind == TextureKind::Volume {
                    TextureDimension::D3
                } else {
                    TextureDimension::D2
                },
                format: storage.format,
                usage,
                view_formats: storage.sibling.as_slice(),
            })
        })?;
        Ok(Self::around(raw, *descriptor, storage, Part::default()))
    }

    pub(in crate::gpu) fn wrap(gpu: &Gpu, raw: &wgpu::Texture, view: &wgpu::TextureViewDescriptor<'_>) -> Result<Self> {
        let format = view.format.filter(|format| format.has_color_aspect()).unwrap_or(raw.format());
        let Some((known_as, storage)) = Storage::of_host(gpu, raw.format(), format) else {
            return unsupported(format!("textures of the format {format:?}"));
        };
        let base = Part { face: view.base_array_layer, level: view.base_mip_level };
        let size = raw.size().mip_level_size(base.level.min(raw.mip_level_count()), raw.dimension());
        let layers = view.array_layer_count.unwrap_or(size.depth_or_array_layers.saturating_sub(base.face));
        let (kind, depth) = match (raw.dimension(), layers) {
            (TextureDimension::D3, _) => (TextureKind::Volume, size.depth_or_array_layers),
            (TextureDimension::D2, 1) => (TextureKind::Flat, 1),
            (TextureDimension::D2, 6) => (TextureKind::Cube, 1),
            _ => return unsupported("1D textures and texture arrays: wrap a view of one layer"),
        };
        let levels = view.mip_level_count.unwrap_or(raw.mip_level_count().saturating_sub(base.level));
        let mut descriptor =
            TextureDescriptor::new(kind, known_as, [size.width, size.height, depth]).with_levels(levels);
        descriptor.is_target = kind != TextureKind::Volume && raw.usage().contains(TextureUsages::RENDER_ATTACHMENT);
        Ok(Self::around(raw.clone(), descriptor, storage, base))
    }

    fn around(raw: wgpu::Texture, descriptor: TextureDescriptor, storage: Storage, base: Part) -> Self {
        Self { raw, descriptor, storage, base, views: Vec::new(), spares: Vec::new(), written: None }
    }

    /// Whether a bind group can hold it.
    pub(in crate::gpu) fn was_sampled(&self) -> bool {
        !self.spares.is_empty() || self.views.iter().any(|known| known.0 == View::Whole)
    }

    pub(in crate::gpu) fn view(
        &mut self,
        gpu: &Gpu,
        view: View,
        format: wgpu::TextureFormat,
    ) -> Result<wgpu::TextureView> {
        if let Some(known) = self.views.iter().find(|known| (known.0, known.1) == (view, format)) {
            return Ok(known.2.clone());
        }
        let (part, kind, levels) = match view {
            View::Whole => (Part::default(), self.descriptor.kind, self.descriptor.levels),
            View::Source(part) | View::Target(part) => (part, TextureKind::Flat, 1),
        };
        let is_target = matches!(view, View::Target(_));
        let is_depth = format.has_depth_aspect();
        let descriptor = wgpu::TextureViewDescriptor {
            label: LABEL,
            format: (!is_depth).then_some(format),
            dimension: Some(view_dimension(kind)),
            usage: Some(if is_target { TextureUsages::RENDER_ATTACHMENT } else { TextureUsages::TEXTURE_BINDING }),
            aspect: if is_depth && !is_target { TextureAspect::DepthOnly } else { TextureAspect::All },
            base_mip_level: self.base.level + part.level,
            mip_level_count: Some(levels),
            base_array_layer: self.base.face + part.face,
            array_layer_count: Some(kind.faces()),
        };
        let made = gpu.guard(|_| self.raw.create_view(&descriptor))?;
        self.views.push((view, format, made.clone()));
        Ok(made)
    }

    pub(in crate::gpu) fn spare(&mut self, gpu: &Gpu, spare: Spare) -> Result<&mut Self> {
        if !self.spares.iter().any(|known| known.0 == spare) {
            if self.raw.sample_count() > 1 || (gpu.is_gl() && self.descriptor.format.is_depth()) {
                return unsupported("copying this target, to sample it or to match a larger depth buffer");
            }
            let descriptor = match spare {
                Spare::Snapshot => self.descriptor,
                Spare::Enlarged([width, height, _]) => TextureDescriptor::target(self.descriptor.format, width, height),
            };
            // One of each is kept, so that a depth buffer that follows a window does not leave a trail.
            self.spares.retain(|known| std::mem::discriminant(&known.0) != std::mem::discriminant(&spare));
            self.spares.push((spare, Self::held_as(gpu, &descriptor, self.storage)?));
        }
        Ok(&mut self.spares.iter_mut().find(|known| known.0 == spare).expect("it was just made").1)
    }

    pub(in crate::gpu) fn parts(&self) -> impl Iterator<Item = Part> + use<> {
        self.descriptor.surfaces(Default::default()).map(Part::from)
    }

    pub(in crate::gpu) fn place(&self, part: Part) -> Place {
        Place {
            raw: self.raw.clone(),
            part: Part { face: self.base.face + part.face, level: self.base.level + part.level },
        }
    }

    /// A part's size, in whole blocks.
    pub(in crate::gpu) fn size(&self, part: Part) -> wgpu::Extent3d {
        let [width, height, depth_or_array_layers] = self.descriptor.level_extent(part.level);
        wgpu::Extent3d { width, height, depth_or_array_layers }.physical_size(self.storage.format)
    }
}

pub(in crate::gpu) fn view_dimension(kind: TextureKind) -> TextureViewDimension {
    match kind {
        TextureKind::Flat => TextureViewDimension::D2,
        TextureKind::Cube => TextureViewDimension::Cube,
        TextureKind::Volume => TextureViewDimension::D3,
    }
}
