//! XNA's wrapper, XNB files, and the formats that are only named.

use fx_bytecode::effect::{EffectFile, Object};
use fx_bytecode::{Binary, ForeignFormat, Problem};
use fx_ir::effect::ObjectType;

use crate::files::small_effect;

const EFFECT_READER: &str = "Microsoft.Xna.Framework.Content.EffectReader, Microsoft.Xna.Framework.Graphics";
const LZX: u8 = 0x80;
const LZ4: u8 = 0x40;
const FRAME_SIZE: usize = 1 << 15;

fn sized(bytes: &[u8]) -> [u8; 4] {
    (bytes.len() as u32).to_le_bytes()
}

/// An effect that takes more than two frames of LZX.
fn long_effect() -> EffectFile {
    let mut file = small_effect();
    let variable = &mut file.parameters[0].variable;
    variable.ty = ObjectType::String.into();
    variable.value = Object::String((0..70_000_u32).map(|at| b'a' + (at % 23) as u8).collect()).into();
    file
}

fn wrapped(effect: &[u8]) -> Vec<u8> {
    [&[0xcf, 0x0b, 0xf0, 0xbc, 16, 0, 0, 0], &[0; 8], effect].concat()
}

fn content(reader: &str, data: &[u8]) -> Vec<u8> {
    [&[1, reader.len() as u8], reader.as_bytes(), &[0; 4], &[0, 1], &sized(data), data].concat()
}

fn xnb(flags: u8, content: &[u8]) -> Vec<u8> {
    let body = match flags {
        LZX => [&sized(content)[..], &lzx(content)].concat(),
        LZ4 => [&sized(content)[..], &lz4_flex::block::compress(content)].concat(),
        _ => content.to_vec(),
    };
    with_header(flags, &body)
}

fn with_header(flags: u8, body: &[u8]) -> Vec<u8> {
    [b"XNBw", &[5, flags][..], &(body.len() as u32 + 10).to_le_bytes(), body].concat()
}

/// Frames that each hold one uncompressed block.
fn lzx(data: &[u8]) -> Vec<u8> {
    let mut frames = Vec::new();
    for (index, frame) in data.chunks(FRAME_SIZE).enumerate() {
        // Block type 3 and its size, highest bit first. The stream starts with one more bit, which is 0.
        let header = (3 << 24 | frame.len() as u32) << if index == 0 { 4 } else { 5 };
        let [first, second] = [header >> 16, header].map(|half| (half as u16).to_le_bytes());
        let block = [&first[..], &second, &[1, 0, 0, 0].repeat(3), frame].concat();
        if frame.len() < FRAME_SIZE {
            frames.push(0xff);
            frames.extend((frame.len() as u16).to_be_bytes());
        }
        frames.extend((block.len() as u16).to_be_bytes());
        frames.extend(block);
    }
    frames
}

fn packages(file: &EffectFile) -> Vec<Vec<u8>> {
    let effect = wrapped(&file.to_bytes().unwrap());
    let mut packages = [0, LZX, LZ4].map(|flags| xnb(flags, &content(EFFECT_READER, &effect))).to_vec();
    packages.push(effect);
    packages
}

#[test]
fn every_package_gives_the_effect_inside() {
    for file in [small_effect(), long_effect()] {
        for package in packages(&file) {
            assert!(Binary::is_compiled(&package));
            assert_eq!(Binary::from_bytes(&package), Ok(Binary::Effect(file.clone())));
        }
    }
}

#[test]
fn a_cut_or_damaged_package_never_panics() {
    for package in packages(&small_effect()) {
        for at in 0..package.len() {
            assert!(Binary::from_bytes(&package[..at]).is_err_and(|error| error.offset <= at), "cut at {at}");
            for byte in [0, 0x7f, 0xff] {
                let damaged = [&package[..at], &[byte], &package[at + 1..]].concat();
                assert!(Binary::from_bytes(&damaged).err().is_none_or(|error| error.offset <= 2 * package.len()));
            }
        }
    }
}

#[test]
fn an_offset_counts_from_the_start_of_the_file_or_of_the_decompressed_data() {
    let mut effect = small_effect().to_bytes().unwrap();
    effect[5] = 0x7f;
    let content = content(EFFECT_READER, &effect);
    let place = |flags| Binary::from_bytes(&xnb(flags, &content)).map_err(|error| (error.offset, error.decompressed));
    let offset = content.len() - effect.len() + 4;
    assert_eq!(place(0), Err((10 + offset, false)));
    assert_eq!(place(LZX), Err((offset, true)));
}

#[test]
fn the_decompressed_size_is_limited() {
    for flags in [LZX, LZ4] {
        let package = xnb(flags, &content(EFFECT_READER, &long_effect().to_bytes().unwrap()));
        let error = Binary::from_bytes_within(&package, 60_000).unwrap_err();
        assert!(matches!(error.problem, Problem::OutOfRange { what: "the decompressed size", .. }), "{error}");
    }
}

#[test]
fn the_size_of_lzx_data_is_limited() {
    let error = Binary::from_bytes(&xnb(LZX, &vec![0; 1 << 20])).unwrap_err();
    assert!(matches!(error.problem, Problem::OutOfRange { what: "the size of the LZX data", .. }), "{error}");
}

#[test]
fn an_lzx_match_from_before_the_window_is_an_error() {
    let mut stored = lzx(b"ab");
    // An uncompressed block states the distance that the next match repeats.
    stored[9..13].fill(0xff);

    // Each tree starts with the code of its lengths: here 0 keeps a length at 0, and 1 makes it 1.
    let tree = |ones: usize, size: usize| {
        let code = (0..20).map(|symbol| if symbol % 16 == 0 { "0001" } else { "0000" });
        code.chain((0..size).map(|symbol| if symbol < ones { "1" } else { "0" })).collect::<String>()
    };
    let bits = format!("001{:024b}{}{}{}1", 2, tree(1, 256), tree(1, 256), tree(0, 249));
    let word = |bits: &[u8]| u16::from_str_radix(&format!("{:0<16}", str::from_utf8(bits).unwrap()), 2).unwrap();
    let block: Vec<u8> = bits.as_bytes().chunks(16).flat_map(|bits| word(bits).to_le_bytes()).collect();

    let body = [&[4, 0, 0, 0], &stored[..], &[0xff, 0, 2, 0, block.len() as u8], &block].concat();
    let message = Binary::from_bytes(&with_header(LZX, &body)).unwrap_err().to_string();
    // Without overflow checks the distance wraps around, and the content is what is wrong.
    let expected = if cfg!(debug_assertions) { "a match is out of range" } else { "of the decompressed data" };
    assert!(message.contains(expected), "{message}");
}

#[test]
fn other_content_is_named() {
    let package = xnb(0, &content("Microsoft.Xna.Framework.Content.Texture2DReader", &[0; 20]));
    let message = Binary::from_bytes(&package).unwrap_err().to_string();
    assert!(message.contains("no effect, but content for `Microsoft.Xna.Framework.Content.Texture2DReader`"));
}

#[test]
fn foreign_formats_are_named() {
    let container = |chunk: &[u8]| [b"DXBC", &[1; 32][..], chunk].concat();
    let monogame = b"MGFX\x0a\0\0\0".to_vec();
    for (bytes, format, name) in [
        (vec![0x01, 0x10, 0xff, 0xfe], ForeignFormat::Effect4, "fx_4"),
        (container(b"FX10"), ForeignFormat::Effect4, "fx_4"),
        (vec![0x01, 0x20, 0xff, 0xfe], ForeignFormat::Effect5, "fx_5"),
        (container(b"RDEF"), ForeignFormat::Shader4, "Direct3D 10 or later"),
        (xnb(LZ4, &content(EFFECT_READER, &monogame)), ForeignFormat::MonoGame, "MGFX"),
        (monogame, ForeignFormat::MonoGame, "MGFX"),
        (vec![0xfe, 0xff, 0x09, 0x01], ForeignFormat::Xbox360, "Xbox 360"),
    ] {
        let error = Binary::from_bytes(&bytes).unwrap_err();
        assert!(error.to_string().contains(name), "{error}");
        assert_eq!(error.problem, Problem::Foreign(format));
    }
}

#[test]
fn source_that_starts_like_a_tag_is_source() {
    for source in ["XNB_HEADER float4 Tint;", "MGFX_ONLY(float4 Tint;)", "DXBC"] {
        assert!(!Binary::is_compiled(source.as_bytes()), "{source}");
    }
}
