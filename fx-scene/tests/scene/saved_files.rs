//! Text files mean the same however an editor saves them.

use fx_scene::{Limits, MaterialTexture};

use crate::meshes::{OBJ, TEXT_X, load};
use crate::rig::Rig;

fn as_saved(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|letter| u8::try_from(letter).unwrap()).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        format!("\n{text}\x1a").into(),
    ]
}

#[test]
fn meshes() {
    for (name, text) in [("a.x", TEXT_X.replace("wood.png", "größe.png")), ("a.obj", format!("{OBJ}# Größe"))] {
        let expected = load(name, &text).unwrap();
        as_saved(&text).iter().for_each(|bytes| assert_eq!(load(name, bytes).unwrap(), expected, "{bytes:?}"));
    }
}

#[test]
fn scenes() {
    for bytes in as_saved("// A lamp\n(version: 1,\nlights: [(name: \"Größe\")]) // The end") {
        let rig = Rig::try_with(&[("a.ron", &bytes)], Limits::default()).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(rig.scene.lights()[0].name, "Größe");
    }
}

#[test]
fn shift_jis_letters_that_end_like_a_brace_or_a_backslash() {
    let text = TEXT_X.replace("Moved", "ボーンとマント").replace("wood", "表のテクスチャ");
    let bytes = "shift-jis".parse::<fx_parser::Encoding>().unwrap().encode(&text).unwrap();
    let material = load("a.x", bytes).unwrap().subsets()[1].material.clone().unwrap();
    assert_eq!(material.texture, Some(MaterialTexture::File("maps/表のテクスチャ.png".into())));
}
