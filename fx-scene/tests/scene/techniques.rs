//! The choice of technique.

use fx_runtime::Preset;
use fx_scene::{MmdDraw, MmdPass};

use crate::rig::{BLUE, GREEN, RED, Rig, report};

const FALLBACKS: &str = r#"GLOBAL("standard", "Technique=Technique?Best:Main10:Good;")
    technique Unlisted { QUAD(A, "", Paint(Blue), ) }
    technique Good { QUAD(A, "", Paint(Green), ) }
    technique Best { QUAD(A, "", Paint(Red), VertexShader = compile vs_3_0 Screen(); PixelShader = compile ps_3_0 Paint(Red);) }"#;

#[test]
fn takes_the_first_valid_one_in_the_script_s_order_and_says_why() {
    let mut rig = Rig::effect(FALLBACKS);
    assert_eq!((rig.color(), &*rig.messages()), (RED, ""));
    rig.device.limit_caps(&Preset::Sm2.caps());
    rig.scene.effects_mut()[0].set_technique(&rig.device, None).unwrap();
    let messages = rig.messages();
    assert!(
        messages.starts_with("passed over technique `Best` for `Good`; ") && messages.contains("ps_3_0"),
        "{messages}"
    );
    assert_eq!(rig.color(), GREEN);
}

#[test]
fn a_pick_that_the_device_cannot_draw_is_refused_and_changes_nothing() {
    let mut rig = Rig::effect(FALLBACKS);
    rig.device.limit_caps(&Preset::Sm2.caps());
    let effect = &mut rig.scene.effects_mut()[0];
    effect.set_technique(&rig.device, Some(effect.find_technique("unlisted").unwrap())).unwrap();
    assert_eq!(report(effect.set_technique(&rig.device, Some(2))).message, "the device cannot draw technique `Best`");
    assert_eq!(report(effect.find_technique("Goood")).help.as_deref(), Some("did you mean `Good`?"));
    rig.device.limit_caps(&Preset::FixedFunction.caps());
    assert_eq!(
        report(effect.set_technique(&rig.device, None)).message,
        "the device cannot draw any technique of the effect"
    );
    assert_eq!(rig.color(), BLUE);
}

#[test]
fn miku_miku_effect_chooses_for_each_draw() {
    let rig = Rig::effect(
        r#"technique < string MMDPass = "edge"; > {}
        technique < string MMDPass = "object"; string Subset = "1-3, 8,12-"; > {}
        technique < bool UseTexture = true; bool UseToon = false; > {}
        technique < string MMDPass = "object_ss"; > {}"#,
    );
    let choice = |pass, subset, has_texture| {
        let mut draw = MmdDraw::default();
        (draw.pass, draw.subset, draw.has_texture) = (pass, subset, has_texture);
        rig.scene.effects()[0].technique_for(&draw)
    };
    assert_eq!([0, 1, 3, 4, 8, 99].map(|subset| choice(MmdPass::Object, subset, true).unwrap()), [2, 1, 1, 2, 1, 1]);
    assert_eq!(
        [MmdPass::Object, MmdPass::Edge, MmdPass::Depth].map(|pass| choice(pass, 0, false)),
        [None, Some(0), None]
    );
    assert_eq!(rig.scene.effects()[0].technique(), Some(3));
}

#[test]
fn a_subset_with_no_technique_gets_the_default_shader() {
    let halves = "mtllib a.mtl\nv -1 -1 0\nv 0 -1 0\nv 0 1 0\nv -1 1 0\nv 1 -1 0\nv 1 1 0\nusemtl a\nf 1 2 3 4\nusemtl b\nf 2 5 6 3";
    let effect = r#"technique < string Subset = "1"; > { MESH(A, "", Paint(Red), ) }"#;
    let scene = r#"(version: 1, ambient: 1, lights: [], objects: [(mesh: "a.obj", effect: "a.fx")])"#;
    let materials = "newmtl a\nKd 0 0 1\nnewmtl b\nKd 0 1 0";
    let picture = Rig::open(&[("a.ron", scene), ("a.fx", effect), ("a.obj", halves), ("a.mtl", materials)]).frame(0.0);
    assert_eq!([picture.at(5, 8), picture.at(11, 8)], [BLUE, RED]);
}
