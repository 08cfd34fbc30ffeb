//! Every format, as a texture and as a target, against the table's own conversions.

use fx_ir::resource::{TextureFormat, TextureKind};
use fx_ir::shader::Level;
use fx_runtime::{Surface, TextureDescriptor};

use crate::rig::{Rig, assert_near};
use crate::sampling::{bind, sample};

/// An image of 5 by 3 that is valid in the format.
fn image(format: TextureFormat) -> Vec<u8> {
    let texels: Vec<_> = (0..15).map(|at| [3, 5, 7, 11].map(|step| (at * step % 16) as f32 / 12.0 - 0.25)).collect();
    format
        .encode_image(&texels)
        .unwrap_or_else(|| (0..format.image_size([5, 3, 1])).map(|at| (at * 73 + 19) as u8).collect())
}

#[test]
fn a_texture_starts_as_zeros_and_reads_back_what_was_written() {
    let mut rig = Rig::new(1, 1);
    for &format in TextureFormat::ALL {
        let (texture, bytes) =
            (rig.device.create_texture(&TextureDescriptor::flat(format, 5, 3)).unwrap(), image(format));
        assert_eq!(rig.read(texture), format.decode_image(&vec![0; bytes.len()], [5, 3, 1]).unwrap(), "{format}");
        rig.device.write_texture(texture, &bytes).unwrap();
        assert_eq!(rig.read(texture), format.decode_image(&bytes, [5, 3, 1]).unwrap(), "{format}");
    }
}

#[test]
fn a_sample_is_the_texel_as_the_table_decodes_it() {
    for &format in TextureFormat::ALL.iter().filter(|format| !format.is_depth()) {
        let mut rig = Rig::new(5, 3);
        let texture = bind(&mut rig, &TextureDescriptor::flat(format, 5, 3));
        rig.device.write_texture(texture, &image(format)).unwrap();
        rig.shade(|builder, value| sample(builder, TextureKind::Flat, value, Level::Auto));
        let found = rig.cover(0.5, |x, y| [x / 5.0, y / 3.0, 0.0, 0.0]).pixels();
        assert_near(
            found.as_flattened(),
            format.decode_image(&image(format), [5, 3, 1]).unwrap().as_flattened(),
            0.002,
        );
    }
}

#[test]
fn a_drawn_or_cleared_colour_is_the_nearest_that_the_format_holds() {
    for &format in TextureFormat::ALL.iter().filter(|format| !format.is_depth() && !format.is_compressed()) {
        for color in [[0.27, 0.61, 0.93, 0.42], [-0.4, 1e-6, 70_000.0, 3.3]] {
            let expected = format.decode(&format.encode_image(&[color]).unwrap());
            let mut rig = Rig::with_formats(5, 3, format, TextureFormat::D16);
            assert_eq!(rig.cover(0.5, |_, _| color).pixels(), [expected; 15], "{format}");
            assert_eq!(rig.clear([0.0; 4]).clear(color).pixels(), [expected; 15], "{format}");
        }
    }
}

#[test]
fn mipmaps_average_each_face_and_all_three_axes_of_a_volume() {
    for format in [TextureFormat::L8, TextureFormat::R32F, TextureFormat::G16R16] {
        for (kind, extent, mean) in [
            (TextureKind::Cube, [2, 2, 1], 3.0),
            (TextureKind::Volume, [2, 2, 2], 7.0),
            (TextureKind::Flat, [1, 2, 1], 1.0),
        ] {
            let mut rig = Rig::new(1, 1);
            let texture =
                rig.device.create_texture(&TextureDescriptor::new(kind, format, extent).with_mipmaps()).unwrap();
            let face = kind.faces() - 1;
            let texels: Vec<_> = (0..extent.iter().product()).map(|at: u32| [2.0 * at as f32 / 255.0; 4]).collect();
            rig.device
                .write_texture(Surface { texture, face, level: 0 }, &format.encode_image(&texels).unwrap())
                .unwrap();
            rig.device.generate_mipmaps(texture).unwrap();
            let found = format.decode(&rig.device.read_texture(Surface { texture, face, level: 1 }).unwrap());
            assert_near(&found[..1], &[mean / 255.0], 1e-5);
        }
    }
}
