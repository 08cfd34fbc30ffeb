//! A small device with shaders that pass one value through.

use std::sync::Arc;

use fx_ir::effect::Program;
use fx_ir::resource::{ElementType, Semantic, TextureFormat, Topology, Usage, VertexLayout};
use fx_ir::shader::{Builder, Function, Profile, Vector};
use fx_ir::state::{CullMode, State};
use fx_renderer::software::SoftwareBackend;
use fx_runtime::{BufferKind, Clear, Device, Draw, StateValue, Stream, Targets, TextureDescriptor, TextureHandle};

pub(crate) const POSITION: Semantic = Semantic::new(Usage::Position, 0);
pub(crate) const VALUE: Semantic = Semantic::new(Usage::TexCoord, 0);
pub(crate) const COLOR: Semantic = Semantic::new(Usage::Color, 0);

/// A position in clip space, and a value.
pub(crate) type Vertex = [[f32; 4]; 2];

pub(crate) struct Rig {
    pub(crate) device: Device,
    pub(crate) color: TextureHandle,
    pub(crate) depth: TextureHandle,
    size: [u32; 2],
}

impl Rig {
    /// A cleared target of floats. Nothing is culled.
    pub(crate) fn new(width: u32, height: u32) -> Self {
        Self::with_formats(width, height, TextureFormat::A32B32G32R32F, TextureFormat::D24S8)
    }

    pub(crate) fn with_formats(width: u32, height: u32, color: TextureFormat, depth: TextureFormat) -> Self {
        let mut device = Device::new(SoftwareBackend::with_threads(1));
        let [color, depth] = [color, depth]
            .map(|format| device.create_texture(&TextureDescriptor::target(format, width, height)).unwrap());
        device.set_targets(Targets::new(color).with_depth_stencil(depth)).unwrap();
        let mut rig = Self { device, color, depth, size: [width, height] };
        rig.clear([0.0; 4]).set(State::CullMode, CullMode::None);
        let mut builder = Builder::new();
        for semantic in [POSITION, VALUE] {
            let value = builder.input(semantic);
            builder.output(semantic, value);
        }
        rig.run(Profile::Vs3_0, builder.finish()).shade(|_, value| value);
        rig
    }

    pub(crate) fn clear(&mut self, color: [f32; 4]) -> &mut Self {
        self.device.clear(&Clear::all(color)).unwrap();
        self
    }

    pub(crate) fn set(&mut self, state: State, value: impl StateValue) -> &mut Self {
        self.device.set_state(state, 0, value).unwrap();
        self
    }

    pub(crate) fn run(&mut self, profile: Profile, function: Function) -> &mut Self {
        self.device.set_program(profile.stage(), Some(&Arc::new(Program::new(profile, function)))).unwrap();
        self
    }

    /// Sets a pixel shader that makes a colour of the interpolated value.
    pub(crate) fn shade(&mut self, color: impl FnOnce(&mut Builder, Vector) -> Vector) -> &mut Self {
        let mut builder = Builder::new();
        let value = builder.input(VALUE);
        let color = color(&mut builder, value);
        builder.output(COLOR, color);
        self.run(Profile::Ps3_0, builder.finish())
    }

    /// A vertex at a place in pixels.
    pub(crate) fn vertex(&self, [x, y, z]: [f32; 3], value: [f32; 4]) -> Vertex {
        let [width, height] = self.size.map(|length| length as f32);
        [[2.0 * x / width - 1.0, 1.0 - 2.0 * y / height, z, 1.0], value]
    }

    pub(crate) fn layout() -> VertexLayout {
        VertexLayout::packed([(POSITION, ElementType::Float4), (VALUE, ElementType::Float4)])
    }

    pub(crate) fn draw(&mut self, topology: Topology, vertices: &[Vertex]) -> &mut Self {
        let buffer = self.device.create_buffer_with(BufferKind::Vertex, vertices).unwrap();
        let streams = [Stream::vertices(buffer, size_of::<Vertex>() as u32)];
        self.device.draw(&Draw::new(topology, &Self::layout(), &streams, vertices.len() as u32)).unwrap();
        self.device.destroy_buffer(buffer);
        self
    }

    /// Draws places in pixels, all with the value 1.
    pub(crate) fn mark(&mut self, topology: Topology, places: &[[f32; 2]]) -> &mut Self {
        let vertices: Vec<_> = places.iter().map(|&[x, y]| self.vertex([x, y, 0.5], [1.0; 4])).collect();
        self.draw(topology, &vertices)
    }

    /// Covers the target with clockwise triangles whose value is a linear function of the column and the row.
    pub(crate) fn cover(&mut self, depth: f32, value: impl Fn(f32, f32) -> [f32; 4]) -> &mut Self {
        let [width, height] = self.size.map(|length| length as f32);
        let corners = [(0.0, 0.0), (width, 0.0), (0.0, height), (width, height)];
        let vertices = corners.map(|(x, y)| self.vertex([x, y, depth], value(x, y)));
        self.draw(Topology::TriangleStrip, &vertices)
    }

    pub(crate) fn read(&mut self, texture: TextureHandle) -> Vec<[f32; 4]> {
        let descriptor = *self.device.state().resources().texture(texture).unwrap();
        descriptor.format.decode_image(&self.device.read_texture(texture).unwrap(), descriptor.extent).unwrap()
    }

    pub(crate) fn pixels(&mut self) -> Vec<[f32; 4]> {
        self.read(self.color)
    }

    pub(crate) fn reds(&mut self) -> Vec<f32> {
        self.pixels().into_iter().map(|pixel| pixel[0]).collect()
    }

    /// Red as a digit for each pixel, with a dot for zero and a space between rows.
    pub(crate) fn picture(&mut self) -> String {
        let digit = |red: &f32| if *red == 0.0 { ".".to_owned() } else { format!("{red:.0}") };
        let rows: Vec<String> =
            self.reds().chunks(self.size[0] as usize).map(|row| row.iter().map(digit).collect()).collect();
        rows.join(" ")
    }
}

#[track_caller]
pub(crate) fn assert_near(found: &[f32], expected: &[f32], tolerance: f32) {
    let is_near =
        found.len() == expected.len() && found.iter().zip(expected).all(|(x, y)| x == y || (x - y).abs() <= tolerance);
    assert!(is_near, "found {found:?}, expected {expected:?}");
}
