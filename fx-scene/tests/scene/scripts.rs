//! What scripts draw. A fifth of full brightness is 51.

use fx_ir::resource::TextureFormat;

use crate::rig::{BLACK, BLUE, GREEN, RED, Rig};

#[test]
fn runs_only_the_passes_that_it_names_as_often_as_it_names_them() {
    let mut rig = Rig::effect(
        r#"SCENE technique T < string Script = "Clear=Color; Pass=A; pass = b; Pass=A"; > {
            QUAD(A, "", Paint(Red / 5), ADD) QUAD(B, "", Paint(Green / 5), ADD) QUAD(C, "", Paint(Blue), ADD) }"#,
    );
    assert_eq!(rig.color(), [102, 51, 0]);
}

#[test]
fn loops_nest_and_tell_their_index_and_count() {
    let mut rig = Rig::effect(
        r#"SCENE int Outer = 3; float Inner = 2.9; int Index; float Count;
        technique T < string Script = "Clear=Color; LoopByCount=Outer; LoopGetIndex=Index; Pass=Round; LoopEnd=;"; > {
            pass Round < string Script = "LoopByCount=Inner; LoopGetCount=Count; Draw=Buffer; LoopEnd"; > {
                ZEnable = false; ADD PixelShader = compile ps_2_0 Paint(float4(1, Index, Count, 0) * 10 / 255); } }"#,
    );
    // Six rounds. The indices are 0, 0, 1, 1, 2, 2, and the count is always 2.
    assert_eq!(rig.color(), [60, 60, 120]);
    assert_eq!(rig.set("Outer", &[1.0]).color(), [20, 0, 40]);
    assert_eq!(rig.set("Outer", &[-4.0]).color(), BLACK);
}

#[test]
fn a_bool_makes_a_loop_an_if() {
    let mut rig = Rig::effect(
        r#"SCENE bool On; technique T < string Script = "Pass=A; LoopByCount=On; Pass=B; LoopEnd"; > {
            QUAD(A, "", Paint(Red), OVER) QUAD(B, "", Paint(Green), OVER) }"#,
    );
    assert_eq!([rig.color(), rig.set("On", &[1.0]).color()], [RED, GREEN]);
}

#[test]
fn selectors_choose_in_any_command() {
    let mut rig = Rig::effect(
        r#"GLOBAL("standard", "Technique=Quality?Low:Missing10:High;")
        float Quality; bool First = true; int Shade = 1; float4 Dark = 0.2, Light = 0.4;
        technique High < string Script = "ClearSetColor=Dark,Light!Shade; Clear=Color"; > {}
        technique Low < string Script = "Pass=First?A:B"; > { QUAD(A, "", Paint(Red), OVER) QUAD(B, "", Paint(Green), OVER) }"#,
    );
    assert_eq!([rig.color(), rig.set("First", &[0.0]).color()], [RED, GREEN]);
    assert_eq!([rig.set("Quality", &[2.7]).color(), rig.set("Shade", &[0.0]).color()], [[102; 3], [51; 3]]);
    rig.scene.effects_mut()[0].set_technique(&rig.device, Some(1)).unwrap();
    assert_eq!(rig.color(), GREEN);
}

#[test]
fn targets_and_clear_values_outlive_the_pass_that_set_them() {
    let mut rig = Rig::effect(
        r#"SCENE TARGET(Ping, ) TARGET(Pong, ) float4 Base = { 0, 0, 0.4, 1 };
        technique T {
            QUAD(A, "RenderColorTarget0=Ping; ClearSetColor=Base; Clear=Color;", Paint(Red * 0.4), ADD)
            QUAD(B, "", Paint(Green * 0.8), ADD)
            QUAD(C, "RenderColorTarget=Pong; Clear=Color;", Copy(PingSampler, 0.5), ADD)
            QUAD(D, "RenderColorTarget0=;", Copy(PongSampler, 1), OVER) }"#,
    );
    // Ping is (0.4, 0.8, 0.4). Pong is half of that, on top of 0.4 of blue.
    assert_eq!(rig.color(), [51, 102, 153]);
    assert_eq!(rig.target("Ping").to_rgba8()[..3], [102, 204, 102]);
}

#[test]
fn draws_to_several_targets_and_clears_one_of_them() {
    let mut rig = Rig::effect(
        r#"SCENE TARGET(First, ) TARGET(Second, string Format = "A8R8G8B8";) float4 Grey = 0.2;
        void Both(out float4 first : COLOR0, out float4 second : COLOR1) { first = Red * 0.4; second = Green * 0.4; }
        technique T {
            QUAD(A, "RenderColorTarget0=First; RenderColorTarget1=Second; Clear=Color; ClearSetColor=Grey; Clear=Color1;", Both(), ADD)
            QUAD(B, "RenderColorTarget0=; RenderColorTarget1=;", Copy(FirstSampler, 1), OVER)
            QUAD(C, "", Copy(SecondSampler, 1), ADD) }"#,
    );
    assert_eq!(rig.color(), [153, 153, 51]);
}

#[test]
fn float_targets_hold_more_than_one() {
    let source = |format: &str| {
        format!(
            r#"SCENE TARGET(Wide, string Format = "{format}";) technique T {{
                QUAD(A, "RenderColorTarget0=Wide;", Paint(4), OVER) QUAD(B, "RenderColorTarget0=;", Copy(WideSampler, 0.2), OVER) }}"#
        )
    };
    assert_eq!(Rig::effect(&source("D3DFMT_A16B16G16R16f")).color(), [204; 3]);
    assert_eq!(Rig::effect(&source("A8R8G8B8")).color(), [51; 3]);
}

#[test]
fn targets_follow_the_viewport_unless_they_have_a_size() {
    let mut rig = Rig::effect(
        r#"SCENE texture Half < float2 ViewportRatio = { 0.5, 0.25 }; >; TARGET(Fixed, int Width = 5; int Height = 3;)
        texture Depth : RENDERDEPTHSTENCILTARGET;
        technique T < string Script = "RenderColorTarget0=Half; RenderColorTarget0=Fixed"; > {}"#,
    );
    for (viewport, half) in [([16, 16], [8, 4, 1]), ([40, 1], [20, 1, 1])] {
        rig.try_frame(viewport, 0.0).unwrap();
        assert_eq!([rig.target("Half").extent(), rig.target("Fixed").extent()], [half, [5, 3, 1]]);
    }
    assert_eq!(rig.target("Depth").format(), TextureFormat::D24S8);
}

#[test]
fn a_target_gets_its_mipmaps_when_it_is_left() {
    let mut rig = Rig::effect(
        r#"SCENE TARGET(Scene, int MipLevels = 0;)
        sampler Smallest = sampler_state { Texture = <Scene>; MipFilter = Point; MaxMipLevel = 4; };
        float4 LeftQuarter(float2 at : TEXCOORD0) : COLOR { return at.x < 0.25 ? 0.8 : 0; }
        technique T { QUAD(A, "RenderColorTarget0=Scene;", LeftQuarter(), OVER) QUAD(B, "RenderColorTarget0=;", Copy(Smallest, 1), OVER) }"#,
    );
    assert_eq!(rig.color(), [51; 3]);
}

#[test]
fn depth_and_stencil_are_cleared_to_the_script_s_values() {
    let mut rig = Rig::effect(
        r#"SCENE texture Depth : RENDERDEPTHSTENCILTARGET; float Far = 0.5; int Mark = 7;
        technique T < string Script = "RenderDepthStencilTarget=Depth; Clear=Color; ClearSetDepth=Far; Clear=Depth;"
                                      "ClearSetStencil=Mark; Clear=Stencil; Pass=Nearer; Pass=Marked"; > {
            QUAD(Nearer, "", Paint(Red), ADD ZEnable = true; ZFunc = Less;)
            QUAD(Marked, "", Paint(Green), StencilEnable = true; StencilFunc = Equal; StencilRef = 7;) }"#,
    );
    assert_eq!(rig.color(), [255, 255, 0]);
    assert_eq!(rig.set("Far", &[0.0]).color(), GREEN);
    assert_eq!(rig.set("Mark", &[6.0]).color(), BLACK);
}

#[test]
fn a_target_larger_than_the_depth_buffer_gets_one_of_its_own() {
    let mut rig = Rig::effect(
        r#"SCENE TARGET(Large, int Width = 40;) technique T {
            QUAD(A, "RenderColorTarget0=Large;", Paint(Blue), ZEnable = true; ZFunc = Less;)
            QUAD(B, "", Paint(Red), ZEnable = true;)
            QUAD(C, "RenderColorTarget0=;", Copy(LargeSampler, 1), OVER) }"#,
    );
    assert_eq!([rig.color(), rig.color()], [BLUE, BLUE]);
}

#[test]
fn feedback_builds_up_across_frames_until_a_reset() {
    let mut rig = Rig::effect(
        r#"SCENE TARGET(Sum, ) bool Reset : FXCOMPOSER_RESETPULSE; float4 Start = { 0, 0.2, 0, 1 };
        technique T < string Script = "RenderColorTarget0=Sum; LoopByCount=Reset; ClearSetColor=Start; Clear=Color; LoopEnd;"
                                      "Pass=Add; Pass=Show"; > {
            QUAD(Add, "", Paint(Red / 5), ADD) QUAD(Show, "RenderColorTarget0=;", Copy(SumSampler, 1), OVER) }"#,
    );
    assert_eq!([rig.color(), rig.color(), rig.color()], [[51, 51, 0], [102, 51, 0], [153, 51, 0]]);
    rig.scene.reset();
    assert_eq!([rig.color(), rig.color()], [[51, 51, 0], [102, 51, 0]]);
    assert_eq!(rig.try_frame([8, 8], 0.0).unwrap().middle(), [51, 51, 0]);
}

/// A post effect that gives `expression` of the colour `c` beneath it.
fn post(expression: &str) -> String {
    format!(
        r#"POST TARGET(Beneath, ) float4 Change(float2 at : TEXCOORD0) : COLOR {{ float4 c = tex2D(BeneathSampler, at); return {expression}; }}
        technique T < string Script = "RenderColorTarget0=Beneath; Clear=Color; ScriptExternal=color; Pass=P"; > {{
            QUAD(P, "RenderColorTarget0=;", Change(), OVER) }}"#
    )
}

#[test]
fn post_effects_nest_and_each_returns_to_the_target_that_it_found() {
    let scene = |first: &str, second: &str| {
        let text = format!(
            r#"(version: 1, background: (0.4, 0, 0.8), passes: [Post(effect: "{first}"), Post(effect: "{second}")])"#
        );
        Rig::open(&[("a.ron", &text), ("halve.fx", &post("c / 2")), ("invert.fx", &post("1 - c"))]).color()
    };
    assert_eq!(scene("halve.fx", "invert.fx"), [204, 255, 153]);
    assert_eq!(scene("halve.fx", "halve.fx")[2], 51);
    assert_eq!(scene("invert.fx", "invert.fx"), [102, 0, 204]);
}

#[test]
fn a_pass_s_states_do_not_reach_what_is_beneath() {
    let outer = r#"POST technique T < string Script = "Pass=A; ScriptExternal=color"; > { QUAD(A, "", Paint(Red), ADD ColorWriteEnable = 0;) }"#;
    let inner = r#"SCENE technique T { QUAD(A, "", Paint(Green), ) }"#;
    let scene = r#"(version: 1, passes: [Quad(effect: "inner.fx"), Post(effect: "outer.fx")])"#;
    assert_eq!(Rig::open(&[("a.ron", scene), ("outer.fx", outer), ("inner.fx", inner)]).color(), GREEN);
}

#[test]
fn a_preprocess_runs_before_the_objects() {
    let sky = r#"GLOBAL("preprocess", "") technique T { QUAD(A, "", Paint(Blue), ) }"#;
    let ball = r#"technique T { MESH(A, "", Paint(Red), ) }"#;
    let scene = r#"(version: 1, background: 1, objects: [(mesh: "sphere", effect: "ball.fx")], passes: [Objects(), Post(effect: "sky.fx")])"#;
    let picture = Rig::open(&[("a.ron", scene), ("sky.fx", sky), ("ball.fx", ball)]).frame(0.0);
    assert_eq!([picture.at(0, 0), picture.middle()], [BLUE, RED]);
}

#[test]
fn a_loop_over_lights_makes_each_the_first_in_turn() {
    let effect = |script: &str| {
        let source = format!(
            r#"float4 Lamp : DIFFUSE < string Object = "Light0"; >; int Most = 2;
            technique T < string Script = "Clear=Color; {script}; Pass=A; LoopUpdate; LoopEnd"; > {{ QUAD(A, "", Paint(Lamp), ADD) }}"#
        );
        let scene = r#"(version: 1, lights: [(color: (0.2, 0, 0)), (color: (0.2, 0.4, 0)), (color: (0, 0, 1))], passes: [Quad(effect: "a.fx")])"#;
        Rig::open(&[("a.ron", scene), ("a.fx", &source)]).color()
    };
    assert_eq!(effect("LoopByType=Light"), [102, 102, 255]);
    assert_eq!(effect("LoopByCount=Most; LoopByType=Light"), [102, 102, 0]);
}

#[test]
fn draws_the_whole_scene_from_a_light_in_the_order_asked_for() {
    let color = |script: &str| {
        let source = format!(
            r#"SCENE float4 Tint : DIFFUSE; technique T {{ MESH(A, "{script}; Draw=Scene", Paint(Tint), ZEnable = false;) }}"#
        );
        let scene = r#"(version: 1, camera: (position: (0, 0, -9)), lights: [(name: "back", position: (0, 0, 9))],
            objects: [(mesh: "cube", color: (0, 1, 0)), (mesh: "cube", position: (0, 0, -3), color: (1, 0, 0)),
                      (mesh: "cube", position: (0, 0, 3), color: (0, 0, 1)), (mesh: "cube", position: (0, 0, 1), color: 0)],
            passes: [Post(effect: "a.fx")])"#;
        Rig::open(&[("a.ron", scene), ("a.fx", &source)]).color()
    };
    assert_eq!(color("GeometryList=Scene"), BLACK);
    assert_eq!(color("GeometryList=ZBackToFront"), RED);
    assert_eq!(color("GeometryList=ZFrontToBack"), BLUE);
    assert_eq!(color("RenderPort=back; GeometryList=ZBackToFront"), BLUE);
    assert_eq!(color("RenderPort=SpotLight0; RenderPort=; GeometryList=ZBackToFront"), RED);
}

#[test]
fn observes_each_pass_and_shows_one_alone() {
    let mut rig = Rig::effect(
        r#"SCENE TARGET(Side, ) technique T {
            QUAD(A, "RenderColorTarget0=Side;", Paint(Red), ADD) QUAD(B, "RenderColorTarget0=; Clear=Color;", Paint(Green), ) QUAD(C, "", Paint(Blue), ) }"#,
    );
    let mut seen = Vec::new();
    let mut observe = |_: &mut _, pass: &fx_scene::PassEvent| {
        seen.push(format!("{}.{} {}", pass.technique, pass.pass, pass.targets[0].0))
    };
    rig.scene.render_observed(&mut rig.device, [4, 4], 0.0, &mut observe).unwrap();
    assert_eq!(seen, ["T.A Side", "T.B output", "T.C output"]);
    rig.scene.effects_mut()[0].show_only_pass(Some(1));
    assert_eq!(rig.color(), GREEN);
}
