//! The device's own checks, state blocks and change of back end.

use fx_ir::resource::{IndexFormat, TextureFormat, TextureKind, Topology};
use fx_ir::shader::{Bank, Register, Stage};
use fx_ir::state::{CullMode, State};
use fx_runtime::state::{Light, Rectangle, SamplerSlot};
use fx_runtime::*;

use crate::support::{device, message, one_pass, pixel_constants, position_layout, texture, triangle};

const FIRST: Register = Register { bank: Bank::Float, index: 0 };

#[test]
fn a_draw_is_checked_against_its_buffers() {
    let (mut device, layout) = (device(NullBackend), position_layout());
    let vertices = device.create_buffer_with(BufferKind::Vertex, &[0_f32; 9]).unwrap();
    let indices = device.create_buffer_with(BufferKind::Index, &[0_u16, 1, 2]).unwrap();
    let streams = [Stream::vertices(vertices, 12)];
    let draw = Draw::new(Topology::TriangleList, &layout, &streams, 3).indexed(indices, IndexFormat::U16);
    assert_eq!(device.draw(&draw), Ok(()));
    assert_eq!(message(device.draw(&draw.starting_at(1))), "the draw ends at index 4, and the buffer has 3");
    assert_eq!(
        message(device.draw(&draw.indexed(vertices, IndexFormat::U16))),
        "the indices are not a living index buffer"
    );
    let unfed = Draw::new(Topology::TriangleList, &layout, &[], 3);
    assert_eq!(message(device.draw(&unfed)), "the vertex layout reads 1 streams, and the draw has 0");
    device.destroy_buffer(vertices);
    assert_eq!(message(device.draw(&draw)), "stream 0 is not a living vertex buffer");
    assert_eq!(message(Device::new(NullBackend).draw(&triangle())), "there is no colour target to draw to");
    assert_eq!(device.counters().draws, 1);
}

#[test]
fn textures_and_targets_are_checked() {
    let (mut device, rgba) = (device(NullBackend), TextureFormat::A8B8G8R8);
    let mut refusal = |descriptor| message(device.create_texture(&descriptor));
    assert_eq!(
        refusal(TextureDescriptor::new(TextureKind::Cube, rgba, [4, 2, 1])),
        "a Cube texture cannot be 4 by 2 by 1"
    );
    assert_eq!(
        refusal(TextureDescriptor::flat(rgba, 4, 4).with_levels(4)),
        "a texture of this size has 1 to 3 levels, not 4"
    );
    assert_eq!(refusal(TextureDescriptor::target(TextureFormat::Dxt1, 4, 4)), "the back end has no DXT1 targets");

    let (plain, color) = (texture(&mut device), device.state().targets().colors[0].unwrap());
    let depth = device.create_texture(&TextureDescriptor::target(TextureFormat::D16, 4, 4)).unwrap();
    assert_eq!(message(device.write_texture(plain, &[0; 3])), "the surface holds 4 bytes, and 3 were given");
    assert_eq!(message(device.set_targets(Targets::new(plain))), "the texture was not made as a target");
    assert_eq!(message(device.set_targets(Targets::new(depth))), "D16 is not a colour format");
    assert!(message(device.set_targets(Targets::new(color).with_depth_stencil(depth))).contains("is smaller than"));
    assert_eq!(device.state().writable_area(), Rectangle::of_size(8, 8));
}

#[test]
fn a_destroyed_texture_is_unbound() {
    let mut device = device(NullBackend);
    let (map, target) = (texture(&mut device), device.state().targets().colors[0].unwrap().texture);
    device.set_texture(0, map).unwrap();
    [map, target, target].into_iter().for_each(|texture| device.destroy_texture(texture));
    assert_eq!(device.state().texture(SamplerSlot::from_index(0).unwrap()), None);
    assert_eq!(*device.state().targets(), Targets::default());
    assert_eq!(message(device.read_texture(map)), "the texture was destroyed");
}

#[test]
fn states_are_checked_and_take_their_effective_value() {
    let mut device = device(NullBackend);
    for (state, index) in [(State::ColorOp, 8), (State::ZEnable, 1), (State::LightRange, 0), (State::Texture, 0)] {
        assert_eq!(device.set_state(state, index, 1), Err(Error::InvalidState { state, index }));
    }
    assert!(device.set_texture(16, None).is_err() && device.set_clip_plane(6, [0.0; 4]).is_err());
    assert!(device.set_constants(Stage::Pixel, Register { index: u32::MAX, ..FIRST }, &[[0.0; 4]]).is_err());
    device.set_state(State::CullMode, 0, 99).unwrap();
    device.set_state(State::FogColor, 0, [1.0, 0.0, 0.0, 1.0]).unwrap();
    assert_eq!(device.state().raster.cull_mode(), CullMode::None);
    assert_eq!(device.state().word(State::FogColor, 0), Some(0xFFFF_0000));
}

#[test]
fn a_block_of_all_states_undoes_everything_each_time() {
    let mut device = device(NullBackend);
    let (block, groups) = (device.capture(&StateSet::all()), **device.state());
    for _ in 0..2 {
        device.set_state(State::AddressW, 259, 3).unwrap();
        device.set_constants(Stage::Pixel, FIRST, &[[1.0; 4]]).unwrap();
        device.set_light(200, &Light { range: 9.0, ..Light::default() });
        device.enable_light(200, true);
        device.set_scissor(Rectangle::of_size(1, 1));
        device.apply(&block);
        let state = device.state();
        assert_eq!((**state, pixel_constants(&device)), (groups, &[[0.0; 4]][..]));
        assert_eq!((*state.light(200), state.active_lights().len(), state.scissor().width), (Light::default(), 0, 8));
    }
}

#[test]
fn a_block_holds_only_its_set() {
    let mut device = device(NullBackend);
    let block = device.capture(&StateSet::new().with_constants(Stage::Pixel, Bank::Float, 1..2));
    device.set_constants(Stage::Pixel, FIRST, &[[1.0; 4]; 3]).unwrap();
    device.apply(&block);
    assert_eq!(pixel_constants(&device), [[1.0; 4], [0.0; 4], [1.0; 4]]);
}

#[test]
fn effects_go_on_with_their_values_on_another_back_end() {
    let mut device = device(RecordingBackend::default());
    let (mut effect, map) =
        (one_pass("texture Map; float Far;", "Texture[0] = <Map>; FogEnd = <Far>;"), texture(&mut device));
    device.write_texture(map, &[1, 2, 3, 4]).unwrap();
    effect.set("Map", map).and_then(|()| effect.set("Far", 30)).unwrap();
    effect.draw(&mut device, &triangle()).unwrap();

    assert_eq!(device.replace_backend(Box::new(RecordingBackend::default())), Ok(LostResources::default()));
    effect.draw(&mut device, &triangle()).unwrap();
    assert_eq!(device.read_texture(map).unwrap(), [1, 2, 3, 4]);
    let draw = device.backend::<RecordingBackend>().unwrap().draws().next().unwrap();
    assert_eq!((draw.dirty, draw.state.factors.fog_end()), (Dirty::all(), 30.0));
    assert_eq!(draw.state.texture(SamplerSlot::from_index(0).unwrap()).unwrap().0, map);
}

#[test]
fn contents_that_cannot_be_read_are_reported_lost() {
    let mut device = device(RecordingBackend::default());
    let descriptor = BufferDescriptor::new(BufferKind::Vertex, 4);
    let imported = device.import_buffer(&descriptor, |_: &mut RecordingBackend, _| Ok(())).unwrap();
    assert_eq!(device.replace_backend(Box::new(NullBackend)).unwrap().buffers, [imported]);
    assert_eq!(device.backend_name(), "null");
}
