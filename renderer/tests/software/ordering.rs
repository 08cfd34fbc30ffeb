//! Deferred, shared-out work gives what doing each call at once would.

use fx_ir::resource::{ElementType, IndexFormat, TextureFormat, TextureKind, Topology, VertexElement, VertexLayout};
use fx_ir::shader::Level;
use fx_ir::state::{BlendFactor, State};
use fx_runtime::{BufferKind, Draw, Indices, Step, Stream, Surface, Targets, TextureDescriptor};

use crate::rig::{POSITION, Rig, VALUE};
use crate::sampling::{bind, sample};
use crate::scene::Scene;

#[test]
fn the_picture_depends_neither_on_threads_nor_on_how_draws_are_split() {
    // It has more triangles than one pass holds.
    let picture = |threads, parts| Scene::new(threads, [301, 203], 140).unwrap().frame(parts).unwrap().to_vec();
    let alone = picture(1, 1);
    assert!(alone.as_chunks::<4>().0.iter().filter(|pixel| **pixel == [26, 51, 77, 255]).count() < 301 * 203 / 20);
    for (threads, parts) in [(2, 1), (7, 1), (3, 140)] {
        assert!(picture(threads, parts) == alone, "{threads} threads, {parts} parts");
    }
}

#[test]
fn a_write_does_not_reach_earlier_draws() {
    let mut rig = Rig::new(2, 1);
    let texture = bind(&mut rig, &TextureDescriptor::flat(TextureFormat::R32F, 1, 1));
    rig.shade(|builder, value| sample(builder, TextureKind::Flat, value, Level::Auto));
    let buffer = rig.device.create_buffer_with(BufferKind::Vertex, &[0_u8; 32]).unwrap();
    for x in [0.0_f32, 1.0] {
        let vertex = rig.vertex([x, 0.0, 0.5], [0.0; 4]);
        rig.device.write_buffer(buffer, 0, bytemuck::bytes_of(&vertex)).unwrap();
        rig.device.write_texture(texture, &(x + 3.0).to_le_bytes()).unwrap();
        rig.device.draw(&Draw::new(Topology::PointList, &Rig::layout(), &[Stream::vertices(buffer, 32)], 1)).unwrap();
    }
    rig.device.destroy_texture(texture);
    assert_eq!(rig.picture(), "34");
}

#[test]
fn a_draw_that_samples_its_target_sees_it_as_it_was_before() {
    let mut rig = Rig::new(4, 1);
    rig.cover(0.5, |x, _| [x + 1.0; 4]);
    rig.device.set_texture(0, rig.color).unwrap();
    rig.shade(|builder, value| sample(builder, TextureKind::Flat, value, Level::Auto));
    let shifted = |x: f32, _| [(x - 0.5) / 4.0; 4];
    assert_eq!(rig.cover(0.5, shifted).cover(0.5, shifted).picture(), "3412");
}

#[test]
fn two_faces_of_one_cube_can_be_targets_at_once() {
    let mut rig = Rig::new(1, 1);
    let texture = rig
        .device
        .create_texture(&TextureDescriptor::new(TextureKind::Cube, TextureFormat::L8, [1; 3]).as_target())
        .unwrap();
    let face = |face| Surface { texture, face, level: 0 };
    rig.device
        .set_targets(Targets { colors: [Some(face(4)), Some(face(1)), None, None], depth_stencil: None })
        .unwrap();
    rig.clear([0.2; 4]).cover(0.5, |_, _| [1.0; 4]);
    assert_eq!([0, 1, 4].map(|number| rig.device.read_texture(face(number)).unwrap()[0]), [0, 51, 255]);
}

#[test]
fn instances_step_through_their_streams() {
    let mut rig = Rig::new(5, 1);
    let places: Vec<_> = (0..5_u8).map(|x| rig.vertex([x.into(), 0.0, 0.5], [0.0; 4])[0]).collect();
    let places = rig.device.create_buffer_with(BufferKind::Vertex, &places).unwrap();
    let values = rig.device.create_buffer_with(BufferKind::Vertex, &[[7_u8; 4], [8; 4], [9; 4]]).unwrap();
    let elements = [(0, ElementType::Float4, POSITION), (1, ElementType::UByte4, VALUE)];
    let layout =
        VertexLayout::new(elements.map(|(stream, kind, semantic)| VertexElement { stream, offset: 0, kind, semantic }));
    let streams = [Stream::instances(places, 16), Stream { step: Step::Instance(2), ..Stream::instances(values, 4) }];
    rig.device.draw(&Draw::new(Topology::PointList, &layout, &streams, 1).instanced(5)).unwrap();
    assert_eq!(rig.picture(), "77889");
}

#[test]
fn a_vertex_outside_its_buffer_reads_as_zeros() {
    let mut rig = Rig::new(2, 2);
    rig.set(State::AlphaBlendEnable, true).set(State::DestBlend, BlendFactor::One);
    let vertex = rig.vertex([0.0, 0.0, 0.5], [1.0; 4]);
    let streams = [Stream::vertices(rig.device.create_buffer_with(BufferKind::Vertex, &[vertex]).unwrap(), 32)];
    let buffer = rig.device.create_buffer_with(BufferKind::Index, &[0, 1, 2, u32::MAX]).unwrap();
    let layout = Rig::layout();
    let mut draw = Draw::new(Topology::PointList, &layout, &streams, 4);
    draw.indices = Some(Indices { buffer, format: IndexFormat::U32, base_vertex: -1 });
    rig.device.draw(&draw).unwrap();
    assert_eq!(rig.pixels(), [[1.0; 4], [0.0; 4], [0.0; 4], [0.0, 0.0, 0.0, 3.0]]);
}
