//! An open render pass, which drops the commands that would change nothing.

use fx_runtime::state::{Rectangle, Viewport};

use super::{Attachments, Ring, Slot};
use crate::gpu::resource::Place;
use crate::gpu::shader::{CONSTANT_GROUP, TEXTURE_GROUP};

/// A buffer with a serial, which is cheaper to remember than a clone.
#[derive(Clone)]
pub(in crate::gpu) struct Bindable {
    pub(in crate::gpu) raw: wgpu::Buffer,
    serial: u64,
}

impl From<wgpu::Buffer> for Bindable {
    fn from(raw: wgpu::Buffer) -> Self {
        Self { raw, serial: crate::gpu::next_serial() }
    }
}

pub(in crate::gpu) struct Pass {
    pub(in crate::gpu) raw: wgpu::RenderPass<'static>,
    pub(super) attachments: Attachments,
    /// From each enlarged colour target back to the real one.
    copies: Vec<(Place, Place, wgpu::Extent3d)>,
    bound: Bound,
    /// Whether all that the last draw bound is still bound, and still current.
    pub(in crate::gpu) is_settled: bool,
}

/// What is known to be set in the pass.
#[derive(Default)]
struct Bound {
    pipeline: Option<wgpu::RenderPipeline>,
    constants: Option<Slot>,
    textures: Option<wgpu::BindGroup>,
    /// The serial and the offset of each.
    streams: Vec<Option<(u64, u64)>>,
    indices: Option<(u64, wgpu::IndexFormat)>,
    viewport: Option<Viewport>,
    scissor: Option<Rectangle>,
    stencil_reference: Option<u8>,
    blend_color: Option<[f32; 4]>,
}

/// Stores `value`, and says whether that changed anything.
#[inline]
fn changes<T: PartialEq + Clone>(known: &mut Option<T>, value: &T) -> bool {
    let differs = known.as_ref() != Some(value);
    if differs {
        *known = Some(value.clone());
    }
    differs
}

pub(super) fn color([r, g, b, a]: [f32; 4]) -> wgpu::Color {
    wgpu::Color { r: r.into(), g: g.into(), b: b.into(), a: a.into() }
}

impl Pass {
    pub(super) fn new(
        raw: wgpu::RenderPass<'_>,
        attachments: Attachments,
        copies: Vec<(Place, Place, wgpu::Extent3d)>,
    ) -> Self {
        Self { raw: raw.forget_lifetime(), attachments, copies, bound: Bound::default(), is_settled: false }
    }

    pub(super) fn end(self, encoder: &mut wgpu::CommandEncoder) {
        drop(self.raw);
        for (from, to, size) in self.copies {
            encoder.copy_texture_to_texture(from.info(), to.info(), size);
        }
    }

    /// The pass, for someone who may set anything in it.
    pub(in crate::gpu) fn lend(&mut self) -> &mut wgpu::RenderPass<'static> {
        (self.bound, self.is_settled) = (Bound::default(), false);
        &mut self.raw
    }

    #[inline]
    pub(in crate::gpu) fn set_pipeline(&mut self, pipeline: &wgpu::RenderPipeline) {
        if changes(&mut self.bound.pipeline, pipeline) {
            self.raw.set_pipeline(pipeline);
        }
    }

    #[inline]
    pub(in crate::gpu) fn set_constants(&mut self, ring: &Ring, slot: Slot) {
        if changes(&mut self.bound.constants, &slot) {
            self.raw.set_bind_group(CONSTANT_GROUP, ring.group(slot), &[slot.offset]);
        }
    }

    #[inline]
    pub(in crate::gpu) fn set_textures(&mut self, group: &wgpu::BindGroup) {
        if changes(&mut self.bound.textures, group) {
            self.raw.set_bind_group(TEXTURE_GROUP, group, &[]);
        }
    }

    #[inline]
    pub(in crate::gpu) fn set_stream(&mut self, stream: usize, buffer: &Bindable, offset: u64) {
        let streams = &mut self.bound.streams;
        if streams.len() <= stream {
            streams.resize(stream + 1, None);
        }
        if changes(&mut streams[stream], &(buffer.serial, offset)) {
            self.raw.set_vertex_buffer(stream as u32, buffer.raw.slice(offset..));
        }
    }

    #[inline]
    pub(in crate::gpu) fn set_indices(&mut self, buffer: &Bindable, format: wgpu::IndexFormat) {
        if changes(&mut self.bound.indices, &(buffer.serial, format)) {
            let whole_indices = buffer.raw.size() & !(u64::from(format.byte_size()) - 1);
            self.raw.set_index_buffer(buffer.raw.slice(..whole_indices), format);
        }
    }

    /// A depth range that runs backward is set forward, and the vertex shader turns it round.
    #[inline]
    pub(in crate::gpu) fn set_area(&mut self, viewport: &Viewport, scissor: Rectangle) {
        if changes(&mut self.bound.viewport, viewport) {
            let Rectangle { x, y, width, height } = viewport.area;
            let [near, far] = [viewport.min_depth, viewport.max_depth].map(|depth| depth.clamp(0.0, 1.0));
            self.raw.set_viewport(x as f32, y as f32, width as f32, height as f32, near.min(far), near.max(far));
        }
        if changes(&mut self.bound.scissor, &scissor) {
            let Rectangle { x, y, width, height } = if scissor.is_empty() { Rectangle::default() } else { scissor };
            self.raw.set_scissor_rect(x, y, width, height);
        }
    }

    #[inline]
    pub(in crate::gpu) fn set_stencil_reference(&mut self, reference: u8) {
        if changes(&mut self.bound.stencil_reference, &reference) {
            self.raw.set_stencil_reference(reference.into());
        }
    }

    #[inline]
    pub(in crate::gpu) fn set_blend_color(&mut self, blend_color: [f32; 4]) {
        if changes(&mut self.bound.blend_color, &blend_color) {
            self.raw.set_blend_constant(color(blend_color));
        }
    }
}
