//! Where an effect's textures come from.

use fx_runtime::TextureHandle;
use fx_scene::Value;

use crate::rig::{BLUE, GREEN, RED, Rig, png, report};

/// An effect that shows the texture `name`, looked up like this.
fn showing(declaration: &str, name: &str, lookup: &str) -> String {
    format!(
        r#"SCENE {declaration} SAMPLER({name}) float4 Show(float2 at : TEXCOORD0) : COLOR {{ return {lookup}; }}
        technique T {{ QUAD(A, "", Show(), ) }}"#
    )
    .replace('$', &format!("{name}Sampler"))
}

#[test]
fn loads_a_file_under_each_spelling() {
    for annotation in ["ResourceName", "name", "SasResourceAddress"] {
        let source =
            showing(&format!(r#"texture Map < string {annotation} = "maps\\a.png"; >;"#), "Map", "tex2D($, at)");
        let mut rig = Rig::effect_with(&source, "maps/a.png", &png(&[RED, BLUE]));
        let picture = rig.frame(0.0);
        assert_eq!((picture.at(7, 0), picture.at(8, 0), &*rig.messages()), (RED, BLUE, ""));
    }
}

#[test]
fn shrinks_a_file_to_its_dimensions() {
    let source = showing(r#"texture Map < string ResourceName = "a.png"; int Width = 1; >;"#, "Map", "tex2D($, at)");
    assert_eq!(Rig::effect_with(&source, "a.png", &png(&[[200, 0, 0], [0, 0, 100]])).color(), [100, 0, 50]);
}

#[test]
fn a_function_fills_each_kind_of_texture() {
    let fill =
        "float4 Fill(float3 at : POSITION, float3 size : PSIZE) : COLOR { return float4(abs(at.x), size.y, at.z, 1); }";
    let color = |annotations: &str, lookup| {
        let declaration = format!(r#"{fill} texture Map < string Function = "Fill"; {annotations} >;"#);
        Rig::effect(&showing(&declaration, "Map", lookup)).color()
    };
    // The centres of two texels are at 0.25 and 0.75.
    assert_eq!(color("float2 Dimensions = { 2, 5 };", "tex2D($, 0.9)"), [191, 51, 0]);
    assert_eq!(color("int width = 2, height = 1, depth = 2;", "tex3D($, float3(0.1, 0, 0.9))"), [64, 255, 191]);
    assert_eq!(color("int Width = 1;", "texCUBE($, float3(0, 0, 1))"), [0, 255, 255]);
}

#[test]
fn a_function_runs_again_when_its_parameter_is_set() {
    let declaration = r#"float4 Ink = { 1, 0, 0, 1 }; float4 Fill() : COLOR { return Ink; } texture Map < string Function = "Fill"; >;"#;
    let mut rig = Rig::effect(&showing(declaration, "Map", "tex2D($, at)"));
    assert_eq!([rig.color(), rig.set("Ink", &[0., 1., 0.]).color()], [RED, GREEN]);
}

#[test]
fn a_function_that_would_take_too_long_is_refused() {
    let refusal = |size: u32| {
        let declaration = format!(
            r#"int Rounds = 255; texture Map < string Function = "Fill"; int Width = {size}; >;
            float4 Fill(float4 at : POSITION) : COLOR {{ for (int n = 0; n < Rounds; n++) at = sin(at); return at; }}"#
        );
        report(Rig::try_open(&[("a.fx", &showing(&declaration, "Map", "tex2D($, at)"))])).message
    };
    assert!(refusal(2048).ends_with("steps in filling textures"));
    assert!(refusal(4096).ends_with("texels that a function fills"));
}

#[test]
fn a_stand_in_suits_the_role() {
    let shown = |declaration, name, lookup| {
        let mut rig = Rig::effect(&showing(declaration, name, lookup));
        (rig.color(), rig.messages())
    };
    let (flat, message) = shown(r#"texture A : NORMAL < string ResourceName = "a.dds"; >;"#, "A", "tex2D($, 0.125)");
    assert_eq!(flat, [128, 128, 255]);
    assert_eq!(message, "the texture `A` names `a.dds`, which is missing, so a normal map of tiles stands in\n");
    assert_eq!(shown("texture ShadowMap;", "ShadowMap", "tex2D($, at)").0, [255; 3]);
    let (up, message) = shown("texture Map;", "Map", "texCUBE($, float3(0, 1, 0))");
    assert!(up[2] > 2 * up[0] && message.ends_with("names no file, so a sky stands in\n"), "{up:?} {message}");
    assert!(shown("texture Normalizer;", "Normalizer", "texCUBE($, float3(5, 0, 0))").0[0] == 255);
}

#[test]
fn a_file_that_cannot_serve_gets_a_stand_in_and_a_reason() {
    let declaration = r#"texture Map < string ResourceName = "a.png"; >;"#;
    let damaged =
        Rig::effect_with(&showing(declaration, "Map", "tex2D($, at)"), "a.png", &png(&[RED])[..40]).messages();
    assert!(damaged.starts_with("the texture `Map` cannot load `a.png` (the file is damaged"), "{damaged}");
    let flat = Rig::effect_with(&showing(declaration, "Map", "texCUBE($, at.xyy)"), "a.png", &png(&[RED])).messages();
    assert!(flat.contains("(it is flat, and is sampled as cube), so a sky stands in"), "{flat}");
}

#[test]
fn no_warning_for_a_texture_that_is_unused_or_that_the_host_sets() {
    let mut rig = Rig::effect_with(&showing("texture Unused, Map;", "Map", "tex2D($, at)"), "a.png", &png(&[GREEN]));
    rig.scene.set_value(&mut rig.device, "Map", &Value::Text("a.png".into())).unwrap();
    assert_eq!((rig.color(), &*rig.messages()), (GREEN, ""));
}

#[test]
fn texture_value_holds_the_texels_that_a_run_begins_with() {
    let mut rig = Rig::effect_with(
        r#"SCENE texture Map < string ResourceName = "a.png"; >; TARGET(Canvas, int Width = 1;)
        float4 Texels[3] : TEXTUREVALUE < string TextureName = "Map"; >;
        float4 Last[1][1] : TEXTUREVALUE < string TextureName = "Canvas"; >;
        float4 Lost[1] : TEXTUREVALUE < string TextureName = "Gone"; >;
        technique T { QUAD(A, "RenderColorTarget0=Canvas;", Paint(Green), )
            QUAD(B, "RenderColorTarget0=;", Paint(Last[0][0] + Texels[1] + Texels[2]), ) }"#,
        "a.png",
        &png(&[RED, BLUE]),
    );
    assert_eq!([rig.color(), rig.color()], [BLUE, [0, 255, 255]]);
    assert_eq!(rig.messages(), "`Lost` is not filled, since its `TextureName` names no texture\n");
}

#[test]
fn instances_have_one_texture_from_a_function_that_reads_no_parameter() {
    let effect = showing(
        r#"float4 Fill() : COLOR { return Green; } texture Map < string Function = "Fill"; >;"#,
        "Map",
        "tex2D($, at)",
    );
    let scene = r#"(version: 1, passes: [Quad(effect: "a.fx"), Quad(effect: "a.fx")])"#;
    let mut rig = Rig::open(&[("a.ron", scene), ("a.fx", &effect)]);
    assert_eq!(rig.color(), GREEN);
    let map = |index: usize| rig.scene.effects()[index].effect().get::<Option<TextureHandle>>("Map").unwrap().unwrap();
    let texture = map(0);
    assert_eq!(map(1), texture);

    rig.scene.effects_mut()[0].unbind("Map").unwrap();
    assert_eq!(rig.color(), GREEN);
    rig.scene.destroy(&mut rig.device);
    assert!(rig.device.state().resources().texture(texture).is_none());
}
