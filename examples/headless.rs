//! Draws an effect with wgpu and no window, and saves `beacon.png`.

use fxkit::glam::{Mat4, Vec3};
use fxkit::gpu::WgpuBackend;
use fxkit::ir::resource::TextureFormat;
use fxkit::{Clear, Device, Targets, TextureDescriptor, scene::Shape};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut device = Device::new(WgpuBackend::headless()?);
    let color = device.create_texture(&TextureDescriptor::target(TextureFormat::A8B8G8R8, 512, 512))?;
    let depth = device.create_texture(&TextureDescriptor::target(TextureFormat::D24S8, 512, 512))?;
    device.set_targets(Targets::new(color).with_depth_stencil(depth))?;
    let knot = Shape::Knot.mesh().upload(&mut device)?;

    let mut effect = fxkit::load(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/beacon.fx"))?;
    effect.choose_technique(device.caps())?;
    effect.set("ViewProjection", Mat4::from_translation(0.5 * Vec3::Z) * Mat4::from_scale(Vec3::new(0.9, 0.9, 0.4)))?;
    effect.set("Tint", [0.1, 0.6, 1.0])?;

    device.clear(&Clear::all([0.02, 0.02, 0.05, 1.0]))?;
    effect.draw(&mut device, &knot.whole())?;
    image::save_buffer("beacon.png", &device.read_texture(color)?, 512, 512, image::ColorType::Rgba8)?;
    Ok(())
}
