//! Render pipelines, cached by all that they depend on.

use std::sync::Arc;

use fx_ir::resource::{ElementType, VertexLayout};
use fx_runtime::state::{Blend, DepthStencil};
use fx_runtime::{DeviceState, Draw};
use wgpu::VertexFormat;

use super::assembly::{Assembly, Fetch};
use super::geometry::Extent;
use super::program::{Linked, Program};
use super::states;
use crate::gpu::cache::Cache;
use crate::gpu::context::{Gpu, LABEL};
use crate::gpu::frame::{Formats, Frame};
use crate::gpu::shader::{PIXEL_ENTRY, VERTEX_ENTRY, Variant};
use crate::gpu::{Result, stack, unsupported};

const MOST_PIPELINES: usize = 4096;
const MOST_PROGRAMS: usize = 1024;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct PipelineKey {
    /// The serial of the linked pair, which settles the vertex layout too.
    pub(super) linked: u64,
    pub(super) variant: Variant,
    pub(super) formats: Formats,
    primitive: wgpu::PrimitiveState,
    streams: Vec<Fetch>,
    blend: Blend,
    depth_stencil: DepthStencil,
    /// The bits of the float.
    slope_bias: u32,
}

impl Default for PipelineKey {
    fn default() -> Self {
        let (linked, variant, formats, primitive, streams, slope_bias) = Default::default();
        let (blend, depth_stencil) = (bytemuck::Zeroable::zeroed(), bytemuck::Zeroable::zeroed());
        Self { linked, variant, formats, primitive, streams, blend, depth_stencil, slope_bias }
    }
}

impl PipelineKey {
    /// Says whether that changed the key.
    #[inline]
    pub(super) fn set_geometry(&mut self, draw: &Draw<'_>, assembly: &Assembly, linked: &Linked) -> bool {
        let streams = draw.streams.iter().zip(&linked.vertex_sizes).map(|(stream, &size)| assembly.fetch(stream, size));
        let is_same = self.primitive == assembly.primitive
            && self.variant.point_quads == assembly.draws_points()
            && self.streams.iter().copied().eq(streams.clone());
        if !is_same {
            (self.primitive, self.variant.point_quads) = (assembly.primitive, assembly.draws_points());
            self.streams.clear();
            self.streams.extend(streams);
        }
        !is_same
    }

    pub(super) fn set_states(&mut self, gpu: &Gpu, state: &DeviceState) {
        let has_slopes = self.primitive.topology.is_triangles() && !self.variant.point_quads;
        let slope_bias = state.factors.slope_scale_depth_bias();
        self.slope_bias = if has_slopes && slope_bias.is_finite() { slope_bias.to_bits() } else { 0 };
        (self.blend, self.depth_stencil) = (state.blend, state.depth_stencil);
        self.variant.set_states(state);
        self.variant.targets = self.formats.colors.map(|color| color.map(|color| color.transfer));
        self.variant.any_flat_vertex = gpu.is_gl();
    }
}

pub(super) struct Pipeline {
    pub(super) raw: wgpu::RenderPipeline,
    pub(super) program: Arc<Program>,
    /// The streams that it reads, in the order of its vertex buffers.
    pub(super) extents: Vec<Extent>,
    pub(super) reads_blend_color: bool,
}

pub(super) struct Pipelines {
    pipelines: Cache<PipelineKey, Arc<Pipeline>>,
    programs: Cache<(u64, Variant), Arc<Program>>,
    pub(super) built: u64,
}

impl Pipelines {
    pub(super) fn new() -> Self {
        Self { pipelines: Cache::new(MOST_PIPELINES), programs: Cache::new(MOST_PROGRAMS), built: 0 }
    }

    pub(super) fn get(
        &mut self,
        gpu: &Gpu,
        frame: &Frame,
        key: &PipelineKey,
        linked: &Linked,
        layout: &VertexLayout,
    ) -> Result<Arc<Pipeline>> {
        self.pipelines.get_or_make(key, || {
            let _span = tracing::debug_span!("build_pipeline").entered();
            let pipeline = stack::with_room_for(&linked.shaders, || {
                let make = || Program::new(gpu, frame, linked, layout, &key.variant).map(Arc::new);
                build(gpu, key, self.programs.get_or_make(&(key.linked, key.variant.clone()), make)?, layout)
            })?;
            self.built += 1;
            Ok(Arc::new(pipeline))
        })
    }
}

fn build(gpu: &Gpu, key: &PipelineKey, program: Arc<Program>, layout: &VertexLayout) -> Result<Pipeline> {
    let mut attributes = vec![Vec::new(); key.streams.len()];
    for (shader_location, element) in (0..).zip(program.attributes.iter().filter_map(|&semantic| layout.find(semantic)))
    {
        if !element.offset.is_multiple_of(4) {
            return unsupported(format!(
                "{} at offset {}, which is not a multiple of 4",
                element.semantic, element.offset
            ));
        }
        let attribute = wgpu::VertexAttribute {
            format: vertex_format(element.kind),
            offset: element.offset.into(),
            shader_location,
        };
        attributes[usize::from(element.stream)].push(attribute);
    }
    let (mut buffers, mut extents) = (Vec::new(), Vec::new());
    for (stream, (fetch, attributes)) in key.streams.iter().zip(&attributes).enumerate() {
        let Some(read) = attributes.iter().map(|it| it.offset + it.format.size()).max() else { continue };
        extents.push(Extent { stream, size: layout.vertex_size(stream as u8), read: read as u32 });
        buffers.push(Some(wgpu::VertexBufferLayout {
            array_stride: fetch.stride.into(),
            step_mode: fetch.step,
            attributes,
        }));
    }
    let targets = states::color_targets(gpu, &key.blend, &key.formats, program.writes)?;
    let uses_constant = |blend: wgpu::BlendState| blend.color.uses_constant() || blend.alpha.uses_constant();
    let module = &program.module;
    let raw = gpu.guard(|device| {
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: LABEL,
            layout: Some(&program.layout),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(VERTEX_ENTRY),
                compilation_options: Default::default(),
                buffers: &buffers,
            },
            primitive: key.primitive,
            depth_stencil: states::depth_stencil(&key.depth_stencil, &key.formats, f32::from_bits(key.slope_bias)),
            multisample: wgpu::MultisampleState { count: key.formats.samples, ..Default::default() },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some(PIXEL_ENTRY),
                compilation_options: Default::default(),
                targets: &targets,
            }),
            multiview_mask: None,
            cache: None,
        })
    })?;
    let reads_blend_color = targets.iter().flatten().any(|target| target.blend.is_some_and(uses_constant));
    Ok(Pipeline { raw, program, extents, reads_blend_color })
}

/// Integers are fetched as fractions, and the shader scales them back.
pub(in crate::gpu) fn vertex_format(kind: ElementType) -> VertexFormat {
    match kind {
        ElementType::Float1 => VertexFormat::Float32,
        ElementType::Float2 => VertexFormat::Float32x2,
        ElementType::Float3 => VertexFormat::Float32x3,
        ElementType::Float4 => VertexFormat::Float32x4,
        ElementType::Color | ElementType::UByte4 | ElementType::UByte4N => VertexFormat::Unorm8x4,
        ElementType::Short2 | ElementType::UShort2N => VertexFormat::Unorm16x2,
        ElementType::Short4 | ElementType::UShort4N => VertexFormat::Unorm16x4,
        ElementType::Short2N => VertexFormat::Snorm16x2,
        ElementType::Short4N => VertexFormat::Snorm16x4,
        ElementType::UDec3 | ElementType::Dec3N => VertexFormat::Unorm10_10_10_2,
        ElementType::Half2 => VertexFormat::Float16x2,
        ElementType::Half4 => VertexFormat::Float16x4,
    }
}
