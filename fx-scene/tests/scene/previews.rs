//! The scene around a single effect.

use fx_runtime::Device;
use fx_scene::{Limits, TextureData};

use crate::rig::{BLACK, BLUE, GREEN, RED, Rig, compile, png, report};

const BALL: &str = r#"string XFile = "sphere"; int BCLR = 0xff0000ff; float4 Ink = { 1, 0, 0, 1 }, Paper = 0;
    technique First { MESH(A, "", Paint(Ink + Paper), ) } technique Second { MESH(A, "", Paint(Ink.gbra + Paper), ) }"#;

#[test]
fn effect_edit_s_names_choose_the_mesh_and_the_background() {
    let picture = Rig::effect(BALL).frame(0.0);
    assert_eq!([picture.middle(), picture.at(0, 0)], [RED, BLUE]);
    let picture = Rig::effect_with(&format!(r#"string BIMG = "a.png"; {BALL}"#), "a.png", &png(&[GREEN])).frame(0.0);
    assert_eq!([picture.middle(), picture.at(0, 0)], [RED, GREEN]);
    let messages = Rig::effect(&BALL.replace("sphere", "tiger.x")).messages();
    assert!(
        messages.starts_with("cannot load `tiger.x`") && messages.ends_with("a knot stands in for `XFile`\n"),
        "{messages}"
    );
}

#[test]
fn a_mesh_s_texture_takes_the_place_of_a_stand_in_and_reaches_the_fixed_pipeline() {
    let mesh = "mtllib a.mtl\nv -1 -1 0\nv 1 -1 0\nv 0 1 0\nusemtl a\nf 1 2 3";
    for passes in [r#"MESH(A, "", Copy(SkinSampler, 1), )"#, "pass { Lighting = false; }"] {
        let source = format!(r#"string XFile = "a.obj"; texture Skin; SAMPLER(Skin) technique T {{ {passes} }}"#);
        let files = [
            ("a.fx", source.as_bytes()),
            ("a.obj", mesh.as_bytes()),
            ("a.mtl", b"newmtl a\nmap_Kd a.png"),
            ("a.png", &png(&[GREEN])),
        ];
        assert_eq!(Rig::try_with(&files, Limits::default()).unwrap().color(), GREEN);
    }
}

#[test]
fn a_mesh_gets_the_attributes_that_a_shader_reads() {
    let mut rig = Rig::effect(
        r#"string XFile = "quad"; float4 Tangent(float4 at : POSITION, float3 way : TANGENT, out float4 color : COLOR) : POSITION {
            color = float4(way, 1); return mul(at, ToClip); }
        technique T { pass { VertexShader = compile vs_2_0 Tangent(); } }"#,
    );
    assert_eq!(rig.color(), RED);
}

#[test]
fn an_input_picture_reaches_every_sort_of_post_effect() {
    for source in [
        r#"POST TARGET(Scene, ) technique T < string Script = "RenderColorTarget0=Scene; ScriptExternal=color; Pass=A"; > {
            QUAD(A, "RenderColorTarget0=;", Copy(SceneSampler, Green), ) }"#,
        r#"SCENE texture Image; SAMPLER(Image) technique T { QUAD(A, "", Copy(ImageSampler, Green), ) }"#,
        r#"texture Bumps; SAMPLER(Bumps) technique T { MESH(A, "", Copy(BumpsSampler, Green), ) }"#,
        "sampler Sprite; technique T { pass { PixelShader = compile ps_2_0 Copy(Sprite, Green); } }",
    ] {
        let mut rig = Rig::effect(source);
        let picture = TextureData::from_bytes(&png(&[[255; 3], RED, [9, 99, 9]]), &Limits::default()).unwrap();
        rig.scene.set_backdrop(&mut rig.device, &picture).unwrap();
        assert_eq!(rig.try_frame([3, 1], 0.0).unwrap().pixels, [GREEN, BLACK, [0, 99, 0]], "{source}");
    }
}

#[test]
fn wireframe_leaves_the_faces_empty() {
    let mut rig = Rig::effect(&BALL.replace("sphere", "quad"));
    let red_pixels =
        |rig: &mut Rig| rig.try_frame([64, 64], 0.0).unwrap().pixels.iter().filter(|&&pixel| pixel == RED).count();
    let solid = red_pixels(&mut rig);
    rig.scene.set_wireframe(true);
    assert!((1..solid / 4).contains(&red_pixels(&mut rig)));
}

#[test]
fn a_new_version_keeps_what_the_host_set_and_takes_the_rest_from_its_source() {
    let mut rig = Rig::effect(BALL);
    rig.set("Ink", &[0., 1., 0.]);
    rig.scene.effects_mut()[0].set_technique(&rig.device, Some(1)).unwrap();
    let edited =
        format!("technique Newer {{}} {}", BALL.replace("Paper = 0", "Paper = 0.2").replace("0000ff", "00ff00"));
    rig.scene.replace_effect(&mut rig.device, "test.fx", compile(&edited).unwrap()).unwrap();
    let picture = rig.frame(0.0);
    assert_eq!([picture.middle(), picture.at(0, 0)], [[255, 51, 51], GREEN]);

    let faulty = compile(r#"technique T < string Script = "Pass=Gone"; > {}"#).unwrap();
    assert_eq!(
        report(rig.scene.replace_effect(&mut rig.device, "test.fx", faulty)).message,
        "the technique has no pass `Gone`"
    );
    assert_eq!(rig.color(), [255, 51, 51]);
}

#[test]
fn nothing_is_left_on_the_device() {
    let source = r#"POST TARGET(Scene, int Width = 32;) texture Map; SAMPLER(Map)
        technique T < string Script = "RenderColorTarget0=Scene; ScriptExternal=color; Pass=A"; > { QUAD(A, "", Copy(MapSampler, 1), ) }"#;
    let mut rig = Rig::effect(source);
    rig.frame(0.0);
    rig.scene.replace_effect(&mut rig.device, "test.fx", compile(source).unwrap()).unwrap();
    rig.scene.set_mesh(&mut rig.device, "cube").unwrap();
    rig.try_frame([5, 5], 0.0).unwrap();
    rig.scene.destroy(&mut rig.device);
    let resources = |device: &Device| format!("{:?}", device.state().resources());
    assert!(!resources(&rig.device).contains("Descriptor"), "{}", resources(&rig.device));
}

#[test]
fn a_material_has_no_target_for_a_filter_s_input() {
    let mut rig = Rig::effect(r#"technique T { MESH(A, "", Paint(1), ) }"#);
    rig.frame(0.0);
    assert_eq!(rig.scene.targets().iter().map(|target| &*target.0).collect::<Vec<_>>(), ["output", "output depth"]);
}
