//! A linked pair of functions, and the shader modules that are made from it.

use fx_ir::resource::{Semantic, VertexLayout};
use fx_ir::shader::Stage;
use fx_runtime::state::SamplerSlot;
use fx_runtime::{COLOR_TARGETS, DeviceState, Dirty};

use super::{constants, textures};
use crate::gpu::context::{Gpu, LABEL};
use crate::gpu::frame::{Frame, constant_window};
use crate::gpu::shader::{ConstantBlock, Room, Shader, Variant};
use crate::gpu::{Result, next_serial};
use crate::pipeline::{self, Interpolation, LinkedShaders, POINT_SIZE, ShaderKey};

pub(super) struct Linked {
    pub(super) serial: u64,
    pub(super) shaders: LinkedShaders,
    /// The samplers that either function reads, in order.
    pub(super) slots: Vec<SamplerSlot>,
    /// The bytes that the layout has in each stream.
    pub(super) vertex_sizes: Vec<u32>,
    pub(super) has_flat_varyings: bool,
    /// Whether its points can differ in size from one vertex to the next, or are sprites.
    pub(super) has_rich_points: bool,
}

impl Linked {
    pub(super) fn new(key: &ShaderKey, state: &DeviceState, layout: &VertexLayout) -> Self {
        let shaders = pipeline::link(key, state);
        let mut slots: Vec<_> = [(Stage::Vertex, &shaders.vertex), (Stage::Pixel, &shaders.pixel)]
            .into_iter()
            .flat_map(|(stage, function)| {
                function.samplers.iter().filter_map(move |it| SamplerSlot::new(stage, it.register))
            })
            .collect();
        slots.sort();
        slots.dedup();
        let has = |interpolation| shaders.varyings.iter().any(|varying| varying.interpolation == interpolation);
        let sizes_vary = shaders.vertex.output(POINT_SIZE).is_some_and(|size| !shaders.vertex.invariants()[size[0]]);
        Self {
            serial: next_serial(),
            slots,
            vertex_sizes: (0..layout.stream_count()).map(|stream| layout.vertex_size(stream as u8)).collect(),
            has_flat_varyings: has(Interpolation::Flat),
            has_rich_points: sizes_vary || has(Interpolation::Sprite),
            shaders,
        }
    }
}

/// One [`Variant`] of a linked pair, on the device.
pub(super) struct Program {
    pub(super) serial: u64,
    pub(super) module: wgpu::ShaderModule,
    pub(super) layout: wgpu::PipelineLayout,
    pub(super) constants: ConstantBlock,
    /// The states that the constants are made from.
    pub(super) depends_on: Dirty,
    /// What each vertex input location reads.
    pub(super) attributes: Vec<Semantic>,
    pub(super) writes: [bool; COLOR_TARGETS],
}

impl Program {
    pub(super) fn new(
        gpu: &Gpu,
        frame: &Frame,
        linked: &Linked,
        layout: &VertexLayout,
        variant: &Variant,
    ) -> Result<Self> {
        let _span = tracing::debug_span!("translate").entered();
        let room = Room { registers: constant_window(gpu) as u32 / 16, size: gpu.most_shader_size };
        let Shader { module, constants, attributes, writes } = Shader::new(&linked.shaders, layout, variant, room)?;
        gpu.guard(|device| {
            let source = wgpu::ShaderSource::Naga(std::borrow::Cow::Owned(module));
            let textures = textures::group_layout(device, &variant.samplers);
            let groups = [Some(frame.constants.layout()), textures.as_ref()];
            let bind_group_layouts = &groups[..1 + usize::from(textures.is_some())];
            Self {
                serial: next_serial(),
                module: device.create_shader_module(wgpu::ShaderModuleDescriptor { label: LABEL, source }),
                layout: device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                    label: LABEL,
                    bind_group_layouts,
                    immediate_size: 0,
                }),
                depends_on: constants::depends_on(&constants),
                constants,
                attributes,
                writes,
            }
        })
    }
}
