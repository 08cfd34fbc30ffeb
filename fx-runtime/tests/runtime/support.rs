//! Effects from source, and a device that is ready to draw.

use std::sync::{Arc, LazyLock};

use fx_compiler::{NoIncludes, Options};
use fx_ir::resource::{ElementType, Semantic, TextureFormat, Topology, Usage, VertexLayout};
use fx_ir::shader::{Bank, Stage};
use fx_runtime::{Backend, Device, Draw, Effect, Targets, TextureDescriptor, TextureHandle};

#[track_caller]
pub(crate) fn compile(source: &str) -> Arc<fx_ir::effect::Effect> {
    let compiled = fx_compiler::compile("test.fx", source.as_bytes(), &Options::default(), &NoIncludes);
    compiled.unwrap_or_else(|failure| panic!("{failure}")).output.into()
}

#[track_caller]
pub(crate) fn effect(source: &str) -> Effect {
    Effect::new(compile(source)).unwrap()
}

/// An effect whose one technique has one pass.
#[track_caller]
pub(crate) fn one_pass(declarations: &str, assignments: &str) -> Effect {
    effect(&format!("{declarations}\ntechnique {{ pass {{ {assignments} }} }}"))
}

pub(crate) fn device(backend: impl Backend) -> Device {
    let mut device = Device::new(backend);
    let target = device.create_texture(&TextureDescriptor::target(TextureFormat::A8B8G8R8, 8, 8)).unwrap();
    device.set_targets(Targets::new(target)).unwrap();
    device
}

pub(crate) fn texture(device: &mut Device) -> TextureHandle {
    device.create_texture(&TextureDescriptor::flat(TextureFormat::A8B8G8R8, 1, 1)).unwrap()
}

/// A draw that needs no buffer.
pub(crate) fn triangle() -> Draw<'static> {
    static LAYOUT: LazyLock<VertexLayout> = LazyLock::new(|| VertexLayout::new([]));
    Draw::new(Topology::TriangleList, &LAYOUT, &[], 3)
}

pub(crate) fn position_layout() -> VertexLayout {
    VertexLayout::packed([(Semantic::new(Usage::Position, 0), ElementType::Float3)])
}

pub(crate) fn pixel_constants(device: &Device) -> &[[f32; 4]] {
    device.state().constants(Stage::Pixel, Bank::Float)
}

#[track_caller]
pub(crate) fn message<T: std::fmt::Debug>(result: fx_runtime::Result<T>) -> String {
    result.unwrap_err().to_string()
}
