//! A frame of any size, for tests and benchmarks: an opaque, textured sheet under a blended one, in perspective.

use fx_ir::resource::{ElementType, IndexFormat, Semantic, TextureFormat, Topology, Usage, VertexLayout};
use fx_ir::state::{BlendFactor, Filter, State};
use fx_renderer::software::SoftwareBackend;
use fx_runtime::{
    BufferHandle, BufferKind, Clear, Device, Draw, Result, Stream, Targets, TextureDescriptor, TextureHandle,
};

pub(crate) struct Scene {
    device: Device,
    color: TextureHandle,
    layout: VertexLayout,
    streams: [Stream; 1],
    indices: BufferHandle,
    cells: u32,
    picture: Vec<u8>,
}

impl Scene {
    /// Each sheet has `cells` by `cells` squares.
    pub(crate) fn new(threads: usize, [width, height]: [u32; 2], cells: u32) -> Result<Self> {
        let mut device = Device::new(SoftwareBackend::with_threads(threads));
        let color = device.create_texture(&TextureDescriptor::target(TextureFormat::A8B8G8R8, width, height))?;
        let depth = device.create_texture(&TextureDescriptor::target(TextureFormat::D24S8, width, height))?;
        device.set_targets(Targets::new(color).with_depth_stencil(depth))?;

        let texture =
            device.create_texture(&TextureDescriptor::flat(TextureFormat::A8B8G8R8, 512, 512).with_mipmaps())?;
        let texels: Vec<_> = (0..512 * 512_u32).map(|at| at.wrapping_mul(0x0103_0507)).collect();
        device.write_texture(texture, bytemuck::cast_slice(&texels))?;
        device.generate_mipmaps(texture)?;
        device.set_texture(0, texture)?;
        for state in [State::MagFilter, State::MinFilter, State::MipFilter] {
            device.set_state(state, 0, Filter::Linear)?;
        }
        device.set_state(State::Lighting, 0, false)?;
        device.set_state(State::SrcBlend, 0, BlendFactor::SourceAlpha)?;
        device.set_state(State::DestBlend, 0, BlendFactor::InverseSourceAlpha)?;

        let side = cells + 1;
        let vertex = |at: u32| {
            let [u, v] = [at % side, at / side].map(|step| step as f32 / cells as f32);
            let w = 3.0 - 2.0 * v;
            [(2.0 * u - 1.0 + 0.05 * (9.0 * v).sin()) * w, (1.0 - 2.0 * v) * w, 0.5, w, u * w, 2.0 * v]
        };
        let corners =
            |cell: u32| [0, 1, side, 1, side + 1, side].map(|corner| cell / cells * side + cell % cells + corner);
        let vertices =
            device.create_buffer_with(BufferKind::Vertex, &(0..side * side).map(vertex).collect::<Vec<_>>())?;
        let indices =
            device.create_buffer_with(BufferKind::Index, &(0..cells * cells).map(corners).collect::<Vec<_>>())?;
        let fields = [(Usage::Position, ElementType::Float4), (Usage::TexCoord, ElementType::Float2)];
        let layout = VertexLayout::packed(fields.map(|(usage, kind)| (Semantic::new(usage, 0), kind)));
        Ok(Self {
            device,
            color,
            layout,
            streams: [Stream::vertices(vertices, 24)],
            indices,
            cells,
            picture: Vec::new(),
        })
    }

    /// Clears, draws each sheet in this many parts, and reads the picture.
    pub(crate) fn frame(&mut self, parts: u32) -> Result<&[u8]> {
        self.device.clear(&Clear::all([0.1, 0.2, 0.3, 1.0]))?;
        let count = 6 * self.cells * self.cells / parts;
        let draw = Draw::new(Topology::TriangleList, &self.layout, &self.streams, count)
            .indexed(self.indices, IndexFormat::U32);
        for blends in [false, true] {
            self.device.set_state(State::AlphaBlendEnable, 0, blends)?;
            (0..parts).try_for_each(|part| self.device.draw(&draw.starting_at(part * count)))?;
        }
        self.device.read_texture_into(self.color, &mut self.picture)?;
        Ok(&self.picture)
    }
}
