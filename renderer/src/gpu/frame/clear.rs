//! Clears: by beginning a pass where that can be done, and otherwise by drawing.

use fx_runtime::{COLOR_TARGETS, Clear, DeviceState};
use wgpu::{ColorWrites, CompareFunction};

use super::{Attachments, Formats, Frame, Loads};
use crate::gpu::Result;
use crate::gpu::cache::Cache;
use crate::gpu::context::{Gpu, LABEL};
use crate::gpu::resource::Store;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    formats: Formats,
    color: bool,
    depth: bool,
    stencil: bool,
}

pub(in crate::gpu) struct Clearer {
    pipelines: Cache<Key, wgpu::RenderPipeline>,
}

impl Default for Clearer {
    fn default() -> Self {
        Self { pipelines: Cache::new(64) }
    }
}

impl Clearer {
    pub(in crate::gpu) fn clear(
        &mut self,
        gpu: &Gpu,
        frame: &mut Frame,
        store: &mut Store,
        state: &DeviceState,
        clear: &Clear,
    ) -> Result<()> {
        let area = state.writable_area();
        if area.is_empty() || *clear == Clear::default() {
            return Ok(());
        }
        let depth = clear.depth.map(|depth| if depth > 0.0 { depth.min(1.0) } else { 0.0 });
        let attachments = Attachments::needing(state, clear.depth.is_some() || clear.stencil.is_some());
        if area == attachments.area(state) && !frame.is_open_on(&attachments) {
            return frame.open(gpu, store, &attachments, &Loads { depth, ..*clear });
        }

        frame.submit_if_full(gpu)?;
        let formats = attachments.formats(store)?;
        let key =
            Key { formats, color: clear.color.is_some(), depth: depth.is_some(), stencil: clear.stencil.is_some() };
        let pipeline = (self.pipelines)
            .get_or_make(&key, || gpu.guard(|device| key.pipeline(device, frame.constants.layout())))?;
        let (slot, values) = frame.constants.allocate(gpu, COLOR_TARGETS + 1)?;
        for (value, format) in values.iter_mut().zip(formats.colors) {
            *value = format.zip(clear.color).map_or([0.0; 4], |(format, color)| format.holding(color));
        }
        values[COLOR_TARGETS] = [depth.unwrap_or(0.0); 4];

        frame.open(gpu, store, &attachments, &Loads::default())?;
        let (pass, constants) = frame.parts();
        pass.is_settled = false;
        pass.set_pipeline(&pipeline);
        pass.set_constants(constants, slot);
        pass.set_area(&area.into(), area);
        pass.set_stencil_reference(clear.stencil.unwrap_or(0) & formats.stencil_mask);
        pass.raw.draw(0..3, 0..1);
        Ok(())
    }
}

impl Key {
    fn pipeline(&self, device: &wgpu::Device, group: &wgpu::BindGroupLayout) -> wgpu::RenderPipeline {
        let write_mask = if self.color { ColorWrites::ALL } else { ColorWrites::empty() };
        let targets = (self.formats.colors)
            .map(|color| color.map(|color| wgpu::ColorTargetState { format: color.format, blend: None, write_mask }));
        let replace = wgpu::StencilFaceState { pass_op: wgpu::StencilOperation::Replace, ..Default::default() };
        let depth_stencil = self.formats.depth_stencil.map(|format| wgpu::DepthStencilState {
            format,
            depth_write_enabled: Some(self.depth),
            depth_compare: Some(CompareFunction::Always),
            stencil: match self.stencil && format.has_stencil_aspect() {
                true => wgpu::StencilState { front: replace, back: replace, read_mask: 0xff, write_mask: 0xff },
                false => wgpu::StencilState::default(),
            },
            bias: wgpu::DepthBiasState::default(),
        });
        let module = &device.create_shader_module(wgpu::include_wgsl!("clear.wgsl"));
        let targets = &targets[..self.formats.color_count()];
        Utility { module, entry: "fill", group, targets, depth_stencil, samples: self.formats.samples }.pipeline(device)
    }
}

/// A pipeline of the back end's own, whose vertex shader `cover` fills the viewport with one triangle.
pub(in crate::gpu) struct Utility<'a> {
    pub(in crate::gpu) module: &'a wgpu::ShaderModule,
    /// The fragment shader.
    pub(in crate::gpu) entry: &'a str,
    pub(in crate::gpu) group: &'a wgpu::BindGroupLayout,
    pub(in crate::gpu) targets: &'a [Option<wgpu::ColorTargetState>],
    pub(in crate::gpu) depth_stencil: Option<wgpu::DepthStencilState>,
    pub(in crate::gpu) samples: u32,
}

impl Utility<'_> {
    pub(in crate::gpu) fn pipeline(self, device: &wgpu::Device) -> wgpu::RenderPipeline {
        let Self { module, entry, group, targets, depth_stencil, samples } = self;
        let layout =
            wgpu::PipelineLayoutDescriptor { label: LABEL, bind_group_layouts: &[Some(group)], immediate_size: 0 };
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: LABEL,
            layout: Some(&device.create_pipeline_layout(&layout)),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some("cover"),
                compilation_options: Default::default(),
                buffers: &[],
            },
            primitive: wgpu::PrimitiveState::default(),
            depth_stencil,
            multisample: wgpu::MultisampleState { count: samples, ..Default::default() },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some(entry),
                compilation_options: Default::default(),
                targets,
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}
