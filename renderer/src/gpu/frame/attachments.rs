//! What a render pass draws to.

use fx_runtime::state::Rectangle;
use fx_runtime::{COLOR_TARGETS, Clear, DeviceState, Surface, Targets};
use wgpu::{LoadOp, Operations, StoreOp, TextureFormatFeatureFlags};

use super::Pass;
use crate::gpu::context::{Gpu, LABEL};
use crate::gpu::resource::{Part, Spare, Store, View};
use crate::gpu::shader::{Component, Transfer};
use crate::gpu::{Result, unsupported};

/// Draws with equal attachments share a render pass.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::gpu) struct Attachments {
    pub(in crate::gpu) targets: Targets,
    srgb: bool,
}

/// What a new pass clears. It keeps the rest.
pub(in crate::gpu) type Loads = Clear;

/// What a pipeline must know of the attachments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::gpu) struct Formats {
    pub(in crate::gpu) colors: [Option<ColorFormat>; COLOR_TARGETS],
    pub(in crate::gpu) depth_stencil: Option<wgpu::TextureFormat>,
    /// The stencil bits that the target has to Direct3D 9.
    pub(in crate::gpu) stencil_mask: u8,
    pub(in crate::gpu) samples: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::gpu) struct ColorFormat {
    pub(in crate::gpu) format: wgpu::TextureFormat,
    /// What a shader must do to the colour that it writes.
    pub(in crate::gpu) transfer: Transfer,
    pub(in crate::gpu) has_alpha: bool,
    pub(in crate::gpu) can_blend: bool,
}

impl ColorFormat {
    /// What to write, with no sRGB state, so that the target holds `color`.
    pub(super) fn holding(&self, [red, green, blue, alpha]: [f32; 4]) -> [f32; 4] {
        let convert = |value: f32| match value {
            _ if self.transfer != Transfer::FromSrgb => value,
            ..0.04045 => value / 12.92,
            _ => ((value + 0.055) / 1.055).powf(2.4),
        };
        [convert(red), convert(green), convert(blue), alpha]
    }
}

fn operations<T>(clear: Option<T>) -> Operations<T> {
    Operations { load: clear.map_or(LoadOp::Load, LoadOp::Clear), store: StoreOp::Store }
}

pub(in crate::gpu) fn color_attachment(
    view: &wgpu::TextureView,
    clear: Option<wgpu::Color>,
) -> wgpu::RenderPassColorAttachment<'_> {
    wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops: operations(clear) }
}

impl Attachments {
    /// All the targets, with no conversion to sRGB.
    pub(in crate::gpu) fn plain(state: &DeviceState) -> Self {
        Self { targets: *state.targets(), srgb: false }
    }

    pub(in crate::gpu) fn of_draw(state: &DeviceState) -> Self {
        let tests = state.depth_stencil.depth_test() || state.depth_stencil.stencil_test();
        Self { srgb: state.blend.srgb_write(), ..Self::needing(state, tests) }
    }

    /// A depth buffer that is larger than the colour targets costs copies, so it is left out unless it is needed.
    pub(super) fn needing(state: &DeviceState, needs_depth_stencil: bool) -> Self {
        let mut attachments = Self::plain(state);
        if !needs_depth_stencil && attachments.area(state) != state.target_area() {
            attachments.targets.depth_stencil = None;
        }
        attachments
    }

    /// All the pixels of the largest.
    pub(super) fn area(&self, state: &DeviceState) -> Rectangle {
        let extent = self.targets.depth_stencil.and_then(|surface| state.resources().extent(surface));
        extent.map_or(state.target_area(), |[width, height, _]| Rectangle::of_size(width, height))
    }

    fn surfaces(&self) -> impl Iterator<Item = Surface> {
        self.targets.colors.into_iter().chain([self.targets.depth_stencil]).flatten()
    }

    pub(in crate::gpu) fn has(&self, texture: fx_runtime::TextureHandle) -> bool {
        self.surfaces().any(|surface| surface.texture == texture)
    }

    pub(in crate::gpu) fn formats(&self, store: &Store) -> Result<Formats> {
        let mut counts = self.surfaces().map(|surface| store.textures[surface.texture].raw.sample_count());
        let samples = counts.next().unwrap_or(1);
        if counts.any(|count| count != samples) {
            return unsupported("targets that differ in their number of samples");
        }
        let color = |surface: Surface| {
            let storage = &store.textures[surface.texture].storage;
            let (format, reading) = storage.viewed(self.srgb);
            let can_blend = storage.flags.contains(TextureFormatFeatureFlags::BLENDABLE);
            ColorFormat {
                format,
                transfer: reading.inverse(),
                has_alpha: storage.swizzle[3] != Component::One,
                can_blend,
            }
        };
        let depth_stencil = self.targets.depth_stencil.map(|surface| &store.textures[surface.texture]);
        let stencil_bits = depth_stencil.map_or(0, |texture| texture.descriptor.format.stencil_bits());
        Ok(Formats {
            colors: self.targets.colors.map(|surface| surface.map(color)),
            depth_stencil: depth_stencil.map(|texture| texture.storage.format),
            stencil_mask: ((1_u32 << stencil_bits) - 1) as u8,
            samples,
        })
    }

    pub(super) fn begin(
        &self,
        gpu: &Gpu,
        store: &mut Store,
        encoder: &mut wgpu::CommandEncoder,
        loads: &Loads,
    ) -> Result<Pass> {
        let formats = self.formats(store)?;
        let mut depth = None;
        if let Some(surface) = self.targets.depth_stencil {
            let texture = &mut store.textures[surface.texture];
            let view = texture.view(gpu, View::Target(surface.into()), texture.storage.format)?;
            depth = Some((view, texture.descriptor.level_extent(surface.level)));
        }

        let (mut colors, mut copies) = ([const { None }; COLOR_TARGETS], Vec::new());
        for (target, color) in colors.iter_mut().enumerate() {
            let (Some(surface), Some(format)) = (self.targets.colors[target], formats.colors[target]) else { continue };
            let (mut texture, mut part) = (&mut store.textures[surface.texture], Part::from(surface));
            // WebGPU wants attachments of one size, so a larger texture stands in for the length of the pass.
            if let Some((_, extent)) =
                depth.as_ref().filter(|depth| depth.1 != texture.descriptor.level_extent(part.level))
            {
                let (real, size) = (texture.place(part), texture.size(part));
                (texture, part) = (texture.spare(gpu, Spare::Enlarged(*extent))?, Part::default());
                encoder.copy_texture_to_texture(real.info(), texture.place(part).info(), size);
                copies.push((texture.place(part), real, size));
            }
            let clear = loads.color.map(|color| super::pass::color(format.holding(color)));
            *color = Some((texture.view(gpu, View::Target(part), format.format)?, clear));
        }

        let color_attachments =
            colors.each_ref().map(|color| color.as_ref().map(|(view, clear)| color_attachment(view, *clear)));
        let has_stencil = formats.depth_stencil.is_some_and(|format| format.has_stencil_aspect());
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: LABEL,
            color_attachments: &color_attachments[..formats.color_count()],
            depth_stencil_attachment: depth.as_ref().map(|(view, _)| wgpu::RenderPassDepthStencilAttachment {
                view,
                depth_ops: Some(operations(loads.depth)),
                stencil_ops: has_stencil
                    .then(|| operations(loads.stencil.map(|value| (value & formats.stencil_mask).into()))),
            }),
            ..Default::default()
        });
        Ok(Pass::new(pass, *self, copies))
    }
}

impl Formats {
    /// The colour attachments up to the last that exists.
    pub(in crate::gpu) fn color_count(&self) -> usize {
        self.colors.iter().rposition(Option::is_some).map_or(0, |last| last + 1)
    }
}
