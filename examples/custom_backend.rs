//! A back end written outside fxkit. It draws nothing, and prints the calls that a Direct3D 9 device would need.
//!
//! Run it with `cargo run --example custom_backend`.

use std::collections::HashMap;

use fxkit::ir::resource::{TextureFormat, Topology, VertexLayout};
use fxkit::ir::shader::{Bank, Profile, Stage};
use fxkit::ir::state::State;
use fxkit::state::Groups;
use fxkit::{
    Backend, BackendError, BufferDescriptor, BufferHandle, Caps, Clear, Device, DeviceState, Dirty, Draw, Loader,
    Surface, Targets, TextureDescriptor, TextureHandle,
};

const EFFECT: &str = "
    float4 Tint = 1;
    float4 Shade(float4 color : COLOR) : COLOR { return color * Tint; }
    technique Best { pass { PixelShader = compile ps_3_0 Shade(); } }
    technique Additive { pass { PixelShader = compile ps_2_0 Shade(); AlphaBlendEnable = true; DestBlend = One; } }";

#[derive(Default)]
struct CallPrinter {
    /// The states as they were at the last draw.
    groups: Groups,
    buffers: HashMap<BufferHandle, Vec<u8>>,
}

impl CallPrinter {
    /// The device has checked the handle and the range.
    fn bytes(&mut self, buffer: BufferHandle, offset: usize, length: usize) -> &mut [u8] {
        &mut self.buffers.entry(buffer).or_default()[offset..offset + length]
    }
}

impl Backend for CallPrinter {
    fn name(&self) -> &str {
        "call printer"
    }

    /// Techniques that need what is taken out here are passed over.
    fn caps(&self) -> Caps {
        let mut caps = Caps::default();
        caps.profiles.retain(|&profile: &Profile| profile.model() < 3);
        caps
    }

    fn draw(&mut self, state: &DeviceState, dirty: Dirty, draw: &Draw<'_>) -> Result<(), BackendError> {
        for &which in State::ALL {
            if let Some(word) = state.word(which, 0).filter(|&word| Some(word) != self.groups.word(which, 0)) {
                println!("  {which} = {}", which.value_name(word).map_or_else(|| word.to_string(), Into::into));
            }
        }
        self.groups = **state;
        if dirty.contains(Dirty::PIXEL_PROGRAM) {
            println!("  SetPixelShader({})", state.program(Stage::Pixel).map_or("NULL", |it| it.profile.name()));
        }
        if dirty.contains(Dirty::PIXEL_CONSTANTS) {
            println!("  SetPixelShaderConstantF(0, {:?})", state.constants(Stage::Pixel, Bank::Float));
        }
        println!("DrawPrimitive({:?}, {})", draw.topology, draw.topology.primitive_count(draw.count));
        Ok(())
    }

    fn clear(&mut self, state: &DeviceState, clear: &Clear) -> Result<(), BackendError> {
        println!("Clear({:?}, {:?})", state.writable_area(), clear.color);
        Ok(())
    }

    fn create_texture(&mut self, _: TextureHandle, descriptor: &TextureDescriptor) -> Result<(), BackendError> {
        println!("CreateTexture({:?}, {})", descriptor.extent, descriptor.format);
        Ok(())
    }

    fn write_texture(&mut self, surface: Surface, data: &[u8]) -> Result<(), BackendError> {
        println!("UpdateSurface(level {}, {} bytes)", surface.level, data.len());
        Ok(())
    }

    fn read_texture(&mut self, _: Surface, _: &mut [u8]) -> Result<(), BackendError> {
        Err(BackendError::Unsupported("reading a texture".into()))
    }

    fn generate_mipmaps(&mut self, _: TextureHandle) -> Result<(), BackendError> {
        println!("GenerateMipSubLevels()");
        Ok(())
    }

    fn destroy_texture(&mut self, _: TextureHandle) {}

    fn create_buffer(&mut self, buffer: BufferHandle, descriptor: &BufferDescriptor) -> Result<(), BackendError> {
        self.buffers.insert(buffer, vec![0; descriptor.size]);
        Ok(())
    }

    fn write_buffer(&mut self, buffer: BufferHandle, offset: usize, data: &[u8]) -> Result<(), BackendError> {
        self.bytes(buffer, offset, data.len()).copy_from_slice(data);
        Ok(())
    }

    fn read_buffer(&mut self, buffer: BufferHandle, offset: usize, data: &mut [u8]) -> Result<(), BackendError> {
        data.copy_from_slice(self.bytes(buffer, offset, data.len()));
        Ok(())
    }

    fn destroy_buffer(&mut self, buffer: BufferHandle) {
        self.buffers.remove(&buffer);
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut device = Device::new(CallPrinter::default());
    let target = device.create_texture(&TextureDescriptor::target(TextureFormat::A8R8G8B8, 640, 480))?;
    device.set_targets(Targets::new(target))?;
    device.clear(&Clear::all([0.0; 4]))?;

    let mut effect = Loader::new().load_str("tint.fx", EFFECT)?;
    effect.choose_technique(device.caps())?;

    // Each draw begins and ends the technique, yet the second is sent only its new constant.
    let layout = VertexLayout::new([]);
    let draw = Draw::new(Topology::TriangleList, &layout, &[], 3);
    for tint in [[1.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 1.0]] {
        effect.set("Tint", tint)?;
        effect.draw(&mut device, &draw)?;
    }
    Ok(device.draw(&draw)?)
}
