//! Filters, address modes and the choice of level.

use fx_ir::resource::{CubeFace, TextureFormat, TextureKind, Topology};
use fx_ir::shader::{Builder, Level, Profile, Sample, Sampler, Vector};
use fx_ir::state::{AddressMode, FIRST_VERTEX_SAMPLER, Filter, State};
use fx_runtime::{Surface, TextureDescriptor, TextureHandle};
use proptest::prelude::*;

use crate::rig::{POSITION, Rig, VALUE, assert_near};
use crate::shaders::seeded;

/// One for each way that texels are read.
const FORMATS: [TextureFormat; 3] = [TextureFormat::A8R8G8B8, TextureFormat::R32F, TextureFormat::A16B16G16R16];

pub(crate) fn bind(rig: &mut Rig, descriptor: &TextureDescriptor) -> TextureHandle {
    let texture = rig.device.create_texture(descriptor).unwrap();
    rig.device.set_texture(0, texture).unwrap();
    texture
}

pub(crate) fn sample(builder: &mut Builder, kind: TextureKind, value: Vector, level: Level) -> Vector {
    let sampler = builder.sampler(Sampler::new("Map", 0, Some(kind)));
    builder.sample(Sample { sampler, coordinates: value.first_n(3), divisor: None, level })
}

/// Binds a texture whose channels are all `value` of the face, the level and the texel's number, and samples it.
fn show(rig: &mut Rig, descriptor: TextureDescriptor, value: impl Fn(u32, u32, u32) -> f32) -> TextureHandle {
    let texture = bind(rig, &descriptor);
    for surface @ Surface { face, level, .. } in descriptor.surfaces(texture) {
        let texels: Vec<_> =
            (0..descriptor.level_extent(level).iter().product()).map(|at| [value(face, level, at); 4]).collect();
        rig.device.write_texture(surface, &descriptor.format.encode_image(&texels).unwrap()).unwrap();
    }
    rig.shade(|builder, value| sample(builder, descriptor.kind, value, Level::Auto));
    texture
}

fn filter(rig: &mut Rig, filter: Filter) -> &mut Rig {
    rig.set(State::MagFilter, filter).set(State::MinFilter, filter)
}

/// Which texel a whole coordinate reads, or `None` in the border.
fn address(mode: AddressMode, at: i32, length: i32) -> Option<i32> {
    let mirrored = |at: i32| if at < 0 { -1 - at } else { at };
    match mode {
        AddressMode::Wrap => Some(at.rem_euclid(length)),
        AddressMode::Mirror => Some(mirrored((at + length).rem_euclid(2 * length) - length)),
        AddressMode::Clamp => Some(at.clamp(0, length - 1)),
        AddressMode::MirrorOnce => Some(mirrored(at).min(length - 1)),
        AddressMode::Border => (0..length).contains(&at).then_some(at),
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn filtering_follows_the_textbook(
        format in prop::sample::select(&FORMATS[..]),
        modes in prop::array::uniform2(prop::sample::select(AddressMode::ALL)),
        size in prop::array::uniform2(1..40_i32),
        is_linear in any::<bool>(),
        start in prop::array::uniform2(-160..400_i32),
        steps in prop::array::uniform4(-10..11_i32),
    ) {
        let mut rig = Rig::new(16, 8);
        let texel = |at: u32| (at * 89 % 251) as f32 / 255.0;
        show(&mut rig, TextureDescriptor::flat(format, size[0] as u32, size[1] as u32), |_, _, at| texel(at));
        filter(&mut rig, if is_linear { Filter::Linear } else { Filter::Point }).set(State::BorderColor, u32::MAX);
        rig.set(State::AddressU, modes[0]).set(State::AddressV, modes[1]);
        // In texels, and never on the line between two.
        let place = |x: f32, y: f32| [0, 1].map(|axis| (start[axis] as f32 + 0.5 + x * steps[axis] as f32 + y * steps[axis + 2] as f32) / 8.0);
        let found = rig.cover(0.5, |x, y| [place(x, y)[0] / size[0] as f32, place(x, y)[1] / size[1] as f32, 0.0, 0.0]).reds();

        let read = |x: f32, y: f32| match (address(modes[0], x.floor() as i32, size[0]), address(modes[1], y.floor() as i32, size[1])) {
            (Some(x), Some(y)) => texel((y * size[0] + x) as u32),
            _ => 1.0,
        };
        let lerp = |from: f32, to: f32, place: f32| from + (to - from) * (place - 0.5).rem_euclid(1.0);
        let expected: Vec<_> = (0..128).map(|at| place((at % 16) as f32, (at / 16) as f32)).map(|[x, y]| {
            let row = |y| lerp(read(x - 0.5, y), read(x + 0.5, y), x);
            if is_linear { lerp(row(y - 0.5), row(y + 0.5), y) } else { read(x, y) }
        }).collect();
        assert_near(&found, &expected, 1e-4);
    }
}

#[test]
fn the_level_follows_the_footprint_the_bias_and_the_first_level() {
    let cases = [
        (Filter::None, 4.0, 0.0, 2, 0.0),
        (Filter::Point, 0.5, 0.0, 0, 0.0),
        (Filter::Point, 3.0, 0.0, 0, 2.0),
        (Filter::Linear, 3.0, 0.0, 0, 3_f32.log2()),
        (Filter::Linear, 0.5, 2.5, 0, 1.5),
        (Filter::Linear, 1.0, 0.0, 3, 3.0),
        (Filter::Linear, 500.0, 0.0, 0, 5.0),
    ];
    for format in FORMATS {
        for (mip_filter, texels_a_pixel, bias, first, expected) in cases {
            let mut rig = Rig::new(1, 1);
            show(&mut rig, TextureDescriptor::flat(format, 32, 32).with_mipmaps(), |_, level, _| level as f32 / 5.0);
            rig.set(State::MipFilter, mip_filter)
                .set(State::MipMapLodBias, bias as f32)
                .set(State::MaxMipLevel, first as u32);
            assert_near(
                &rig.cover(0.5, |x, y| [y * texels_a_pixel / 32.0, x / 128.0, 0.0, 0.0]).reds(),
                &[expected / 5.0],
                1e-3,
            );
        }
    }
}

#[test]
fn neighbouring_pixels_can_name_different_levels() {
    for format in FORMATS {
        let mut rig = Rig::new(8, 1);
        show(&mut rig, TextureDescriptor::flat(format, 32, 8).with_mipmaps(), |_, level, _| level as f32 / 5.0);
        rig.set(State::MipFilter, Filter::Linear)
            .shade(|builder, value| sample(builder, TextureKind::Flat, value, Level::Exact(value[3])));
        assert_near(
            &rig.cover(0.5, |x, _| [0.7, 0.7, 0.0, x - 1.5]).reds(),
            &[0.0, 0.0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0],
            1e-3,
        );
    }
}

#[test]
fn anisotropy_keeps_the_detail_across_a_slanted_footprint() {
    for (most, expected) in [(1_u32, 0.6), (2, 0.4), (16, 0.0)] {
        let mut rig = Rig::new(1, 1);
        show(&mut rig, TextureDescriptor::flat(FORMATS[0], 32, 32).with_mipmaps(), |_, level, _| level as f32 / 5.0);
        filter(&mut rig, Filter::Anisotropic).set(State::MipFilter, Filter::Linear).set(State::MaxAnisotropy, most);
        assert_near(&rig.cover(0.5, |x, y| [x / 4.0, y / 32.0, 0.0, 0.0]).reds(), &[expected], 1e-3);
    }
}

#[test]
fn a_direction_finds_its_face_and_texel() {
    for format in FORMATS {
        let mut rig = Rig::new(2, 2);
        show(&mut rig, TextureDescriptor::new(TextureKind::Cube, format, [2, 2, 1]), |face, _, at| {
            (4 * face + at) as f32 / 255.0
        });
        for (number, face) in CubeFace::ALL.into_iter().enumerate() {
            rig.cover(0.5, |x, y| {
                glam::Vec3::from(face.direction(0.25 + x / 2.0, 0.25 + y / 2.0))
                    .extend(0.0)
                    .to_array()
                    .map(|it| 3.0 * it)
            });
            assert_near(&rig.reds(), &[0, 1, 2, 3].map(|at| (4 * number + at) as f32 / 255.0), 1e-4);
        }
    }
}

#[test]
fn a_volume_is_filtered_along_three_axes() {
    for format in FORMATS {
        let mut rig = Rig::new(1, 1);
        show(&mut rig, TextureDescriptor::new(TextureKind::Volume, format, [2, 2, 2]), |_, _, at| at as f32 / 15.0);
        let found = filter(&mut rig, Filter::Linear).cover(0.5, |_, _| [0.375, 0.5, 0.625, 0.0]).reds();
        assert_near(&found, &[(0.25 + 2.0 * 0.5 + 4.0 * 0.75) / 15.0], 1e-4);
    }
}

#[test]
fn srgb_texels_are_made_linear_before_they_are_filtered() {
    let mut rig = Rig::new(1, 1);
    show(&mut rig, TextureDescriptor::flat(FORMATS[0], 2, 1), |_, _, at| at as f32 * 0.4);
    let found = filter(&mut rig, Filter::Linear).set(State::SrgbTexture, true).cover(0.5, |_, _| [0.5; 4]).pixels();
    assert_near(&found[0], &[0.06643, 0.06643, 0.06643, 0.2], 1e-4);
}

#[test]
fn a_shadow_map_filters_the_outcomes_of_comparisons() {
    for format in [TextureFormat::D16, TextureFormat::D24S8, TextureFormat::D32F] {
        let mut rig = Rig::new(3, 1);
        show(&mut rig, TextureDescriptor::flat(format, 2, 1), |_, _, at| 0.3 + 0.4 * at as f32);
        assert_eq!(
            filter(&mut rig, Filter::Linear).cover(0.5, |x, _| [0.375, 0.5, 0.2 + 0.3 * x, 0.0]).reds(),
            [1.0, 0.25, 0.0]
        );
    }
}

#[test]
fn a_vertex_shader_samples_its_own_samplers() {
    let mut rig = Rig::new(2, 1);
    let texture = show(&mut rig, TextureDescriptor::flat(FORMATS[1], 2, 1), |_, _, at| 3.0 + at as f32);
    rig.device.set_texture(FIRST_VERTEX_SAMPLER, texture).unwrap();
    let mut builder = Builder::new();
    let (position, value) = (builder.input(POSITION), builder.input(VALUE));
    let texel = sample(&mut builder, TextureKind::Flat, value, Level::Exact(Builder::ZERO));
    builder.output(POSITION, position);
    builder.output(VALUE, texel);
    let points = [0.0, 1.0].map(|x| rig.vertex([x, 0.0, 0.5], [0.75 - x / 2.0; 4]));
    assert_eq!(
        rig.run(Profile::Vs3_0, builder.finish()).shade(|_, value| value).draw(Topology::PointList, &points).picture(),
        "43"
    );
}

#[test]
fn coordinates_that_are_no_numbers_read_some_texel() {
    for (kind, format) in [TextureKind::Flat, TextureKind::Cube, TextureKind::Volume]
        .into_iter()
        .flat_map(|kind| FORMATS.map(|it| (kind, it)))
    {
        let mut rig = Rig::new(1, 1);
        show(&mut rig, TextureDescriptor::new(kind, format, [3, 3, 1]).with_mipmaps(), |_, _, _| 1.0);
        filter(&mut rig, Filter::Anisotropic)
            .set(State::MipFilter, Filter::Linear)
            .set(State::MaxAnisotropy, 8_u32)
            .set(State::BorderColor, u32::MAX);
        for (&mode, bad) in
            AddressMode::ALL.iter().flat_map(|mode| [f32::NAN, f32::INFINITY, -1e30, 0.0].map(|bad| (mode, bad)))
        {
            let found = rig.set(State::AddressU, mode).cover(0.5, |x, _| [bad * (1.0 + x); 4]).reds();
            assert_eq!(found, [1.0], "{kind:?} {format} {mode:?} {bad}");
        }
    }
}
