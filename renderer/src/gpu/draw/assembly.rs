//! Decides how a draw's primitives reach WebGPU, which has no fans, no sized points and fewer kinds of stream.

use fx_ir::resource::{IndexFormat, Topology};
use fx_ir::state::{CullMode, FillMode};
use fx_runtime::{DeviceState, Draw, Step, Stream};
use wgpu::{DownlevelFlags, Features, PolygonMode, PrimitiveTopology, VertexStepMode};

use super::program::Linked;
use crate::gpu::context::Gpu;
use crate::gpu::resource::Store;
use crate::gpu::{Result, unsupported};

/// Which vertices wgpu is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    /// The draw's own, with its own indices.
    Given,
    /// The corners of each primitive, as a new list of indices.
    Corners,
    /// The same, with the first corner last, since that is where OpenGL takes flat colours from.
    RotatedCorners,
    /// The two ends of each triangle's edges, as a new list of indices.
    Edges,
    /// Each vertex as an instance, straight from its buffer.
    Points,
    /// Each corner of each instance as an instance, from copies of the vertices.
    GatheredPoints,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Assembly {
    pub(super) order: Order,
    pub(super) primitive: wgpu::PrimitiveState,
    most_stride: u32,
}

/// A stream as the pipeline sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Fetch {
    pub(super) stride: u32,
    pub(super) step: VertexStepMode,
}

impl Assembly {
    #[inline]
    pub(super) fn new(gpu: &Gpu, store: &Store, state: &DeviceState, draw: &Draw<'_>, linked: &Linked) -> Result<Self> {
        let is_triangles = draw.topology.corners() == 3;
        let fill = if is_triangles { state.raster.fill_mode() } else { FillMode::Solid };
        let cull_mode = match state.raster.cull_mode() {
            CullMode::Clockwise if is_triangles => Some(wgpu::Face::Front),
            CullMode::CounterClockwise if is_triangles => Some(wgpu::Face::Back),
            _ => None,
        };
        let has_plain_points = || !linked.has_rich_points && point_size(state) == 1.0;
        let (order, polygon_mode) = match fill {
            FillMode::Solid => (solid_order(gpu, store, draw, linked), PolygonMode::Fill),
            FillMode::Wireframe if gpu.features.contains(Features::POLYGON_MODE_LINE) => {
                (solid_order(gpu, store, draw, linked), PolygonMode::Line)
            }
            FillMode::Wireframe if cull_mode.is_none() && !linked.has_flat_varyings => {
                (Order::Edges, PolygonMode::Fill)
            }
            FillMode::Wireframe => return unsupported("culled or flat-shaded wireframe without `POLYGON_MODE_LINE`"),
            FillMode::Point if cull_mode.is_none() => (Order::GatheredPoints, PolygonMode::Fill),
            FillMode::Point if gpu.features.contains(Features::POLYGON_MODE_POINT) && has_plain_points() => {
                (solid_order(gpu, store, draw, linked), PolygonMode::Point)
            }
            FillMode::Point => return unsupported("these points as the fill mode of triangles that are culled"),
        };
        let topology = match (order, draw.topology) {
            (Order::Points | Order::GatheredPoints, _) | (Order::Given, Topology::TriangleStrip) => {
                PrimitiveTopology::TriangleStrip
            }
            (Order::Given, Topology::LineStrip) => PrimitiveTopology::LineStrip,
            (Order::Edges, _) | (_, Topology::LineList | Topology::LineStrip) => PrimitiveTopology::LineList,
            _ => PrimitiveTopology::TriangleList,
        };
        let strip_indices = draw.indices.filter(|_| order == Order::Given && topology.is_strip());
        let primitive = wgpu::PrimitiveState {
            topology,
            strip_index_format: strip_indices.map(|indices| index_format(indices.format)),
            front_face: wgpu::FrontFace::Cw,
            cull_mode,
            polygon_mode,
            ..Default::default()
        };
        Ok(Self { order, primitive, most_stride: gpu.limits.max_vertex_buffer_array_stride })
    }

    pub(super) fn draws_points(&self) -> bool {
        matches!(self.order, Order::Points | Order::GatheredPoints)
    }

    /// Whether a stream whose entries hold `size` bytes must be copied before wgpu can read it.
    #[inline]
    pub(super) fn repacks(&self, stream: &Stream, size: u32) -> bool {
        self.order == Order::GatheredPoints
            || !(stream.offset | stream.stride).is_multiple_of(4)
            || (stream.stride != 0 && !(size..=self.most_stride).contains(&stream.stride))
            || matches!(stream.step, Step::Instance(2..))
    }

    #[inline]
    pub(super) fn fetch(&self, stream: &Stream, size: u32) -> Fetch {
        let is_per_vertex = stream.step == Step::Vertex;
        let stride = match self.order {
            Order::GatheredPoints => size.next_multiple_of(4),
            Order::Points if !is_per_vertex => 0,
            _ if stream.stride != 0 && self.repacks(stream, size) => size.next_multiple_of(4),
            _ => stream.stride,
        };
        let step =
            if is_per_vertex && !self.draws_points() { VertexStepMode::Vertex } else { VertexStepMode::Instance };
        Fetch { stride, step }
    }
}

pub(super) fn index_format(format: IndexFormat) -> wgpu::IndexFormat {
    match format {
        IndexFormat::U16 => wgpu::IndexFormat::Uint16,
        IndexFormat::U32 => wgpu::IndexFormat::Uint32,
    }
}

fn point_size(state: &DeviceState) -> f32 {
    state.factors.point_size().max(state.factors.point_size_min()).min(state.factors.point_size_max())
}

#[inline]
fn solid_order(gpu: &Gpu, store: &Store, draw: &Draw<'_>, linked: &Linked) -> Order {
    let is_strip = matches!(draw.topology, Topology::LineStrip | Topology::TriangleStrip);
    // In a strip, WebGPU takes the index 0xffff for a restart. Only a large buffer can have that vertex.
    let reaches_restart = |stream: &Stream| store.buffers[stream.buffer].size > 0xffff * stream.stride.max(1) as usize;
    let needs_list = draw.indices.is_some_and(|indices| {
        (indices.base_vertex != 0 && !gpu.downlevel.contains(DownlevelFlags::BASE_VERTEX))
            || (is_strip && indices.format == IndexFormat::U16 && draw.streams.iter().any(reaches_restart))
    });
    match draw.topology {
        Topology::PointList if draw.indices.is_none() && draw.instances == 1 => Order::Points,
        Topology::PointList => Order::GatheredPoints,
        _ if linked.has_flat_varyings && gpu.is_gl() => Order::RotatedCorners,
        topology if topology == Topology::TriangleFan || needs_list => Order::Corners,
        _ => Order::Given,
    }
}
