//! What scene files draw.

use crate::rig::{BLACK, BLUE, GREEN, RED, Rig, assert_close};

const FLAT: &str = r#"float4 Ink = { 1, 0, 0, 1 }; bool Lit = true; float4x4 World : WORLD; float3 Eye : CAMERAPOSITION;
    technique Main { MESH(A, "", Paint(Ink * Lit), ) } technique Other { MESH(A, "", Paint(Blue), ) }"#;

const SHOW: &str = r#"texture Source; SAMPLER(Source) technique T { QUAD(A, "", Copy(SourceSampler, 1), ) }"#;

fn open(fields: &str) -> Rig {
    let scene = format!("Scene(version: 1, background: 0, {fields})");
    let green = r#"technique T { MESH(A, "", Paint(Green), ) }"#;
    Rig::open(&[("s/a.ron", &scene), ("s/flat.fx", FLAT), ("s/show.fx", SHOW), ("s/green.fx", green)])
}

/// The left, middle and right of three cubes in a row, with these passes.
fn row(fields: &str) -> [[u8; 3]; 3] {
    let picture = open(&format!(
        r#"camera: (position: (0, 0, -9)), lights: [(name: "behind", position: (0, 0, 9), outer_angle: 40)], objects: [
            (name: "side", mesh: "cube", effect: "flat.fx", position: (-2, 0, 0)),
            (mesh: "cube", effect: "flat.fx", values: {{ "Ink": [0, 1, 0], "Lit": true }}),
            (name: "side", mesh: "cube", effect: "flat.fx", technique: "Other", position: (2, 0, 0))], {fields}"#
    ))
    .frame(0.0);
    [picture.at(2, 8), picture.at(8, 8), picture.at(14, 8)]
}

#[test]
fn each_object_has_its_own_values_and_technique() {
    assert_eq!(row(""), [RED, GREEN, BLUE]);
}

#[test]
fn a_pass_chooses_objects_view_technique_and_effect() {
    assert_eq!(row(r#"passes: [Objects(only: ["side"])]"#), [RED, BLACK, BLUE]);
    assert_eq!(row(r#"passes: [Objects(view: "behind")]"#), [BLUE, GREEN, RED]);
    assert_eq!(row(r#"passes: [Objects(technique: "Main")]"#), [RED, GREEN, RED]);
    assert_eq!(row(r#"passes: [Objects(effect: "green.fx")]"#), [GREEN; 3]);
}

#[test]
fn a_named_target_carries_a_picture_from_pass_to_pass() {
    let passes = |show: &str| {
        row(&format!(
            r#"targets: {{ "Side": (size: Pixels(32, 32), format: "A16B16G16R16F", mipmaps: true) }},
            passes: [Objects(targets: ["Side"], clear: 1, only: ["side"]), {show}]"#
        ))
    };
    assert_eq!(passes(""), [BLACK; 3]);
    assert_eq!(passes(r#"Quad(effect: "show.fx", values: { "Source": "Side" })"#), [RED, [255; 3], BLUE]);
}

#[test]
fn effects_read_each_other_s_targets_by_name_or_through_the_pool() {
    let writer =
        r#"SCENE shared TARGET(Canvas, ) technique T { QUAD(A, "RenderColorTarget0=Canvas;", Paint(Green), ) }"#;
    let sharer = r#"shared texture Canvas; SAMPLER(Canvas) technique T { QUAD(A, "", Copy(CanvasSampler, 1), ) }"#;
    for reader in [r#"effect: "show.fx", values: { "Source": "Canvas" }"#, r#"effect: "sharer.fx""#] {
        let scene = format!(r#"(version: 1, passes: [Quad(effect: "writer.fx"), Quad({reader})])"#);
        let mut rig = Rig::open(&[("a.ron", &scene), ("writer.fx", writer), ("sharer.fx", sharer), ("show.fx", SHOW)]);
        assert_eq!([rig.color(), rig.try_frame([3, 3], 0.0).unwrap().middle()], [GREEN; 2]);
        assert_eq!(rig.messages(), "");
    }
}

#[test]
fn the_effect_that_describes_a_shared_target_makes_it() {
    let bare = "shared TARGET(Canvas, ) technique T {}";
    let described = "shared TARGET(Canvas, int Width = 3;) technique T {}";
    let scene = r#"(version: 1, passes: [Quad(effect: "bare.fx"), Quad(effect: "described.fx")])"#;
    let mut rig = Rig::open(&[("a.ron", scene), ("bare.fx", bare), ("described.fx", described)]);
    rig.frame(0.0);
    assert_eq!(rig.target("Canvas").extent(), [3, 3, 1]);
}

#[test]
fn an_object_with_no_effect_is_lit_by_the_fixed_pipeline() {
    let mut rig = open(
        r#"ambient: (0, 0.2, 0), camera: (position: (4, 0, -4)), lights: [(position: (0, 4, -3), color: (1, 0, 0))],
        objects: [(mesh: "quad", color: (1, 1, 0.5))]"#,
    );
    // The light meets the quad at a cosine of 3/5.
    assert_eq!(rig.color(), [153, 51, 0]);
}

#[test]
fn animations_move_objects_and_the_camera() {
    let mut rig = open(
        r#"camera: (position: (0, 0, -5), animation: [Orbit(speed: 90)]), objects: [
            (effect: "flat.fx", position: (2, 0, 0), rotation: (0, 0, 90), scale: (3, 1, 1), animation: [Spin(axis: (0, 0, 2), speed: 90)]),
            (effect: "flat.fx", position: (2, 0, 0), animation: [Orbit(center: (1, 0, 0), speed: 90), Bob(offset: (0, 3, 0), period: 4)])]"#,
    );
    rig.frame(1.0);
    let [spun, moved] = [0, 1].map(|index| rig.scene.effects()[index].numbers("World"));
    assert_close(&[&spun[..3], &spun[12..15]].concat(), &[-3., 0., 0., 2., 0., 0.]);
    assert_close(&moved[12..15], &[1., 3., -1.]);
    assert_close(&rig.scene.effects()[0].numbers("Eye"), &[-5., 0., 0.]);
}

#[test]
fn keys_are_blended_and_repeat() {
    let mut rig = open(
        r#"objects: [(mesh: "sphere", effect: "flat.fx", animation: [Value(name: "Ink", keys: [(1, (0, 0, 0)), (3, (0.8, 0, 0)), (4, (0, 0, 0.4))])])]"#,
    );
    let colors = [0.5, 1.5, 3.0, 3.5, 6.0].map(|time| rig.frame(time).middle());
    assert_eq!(colors, [BLACK, [51, 0, 0], [204, 0, 0], [102, 0, 51], [102, 0, 0]]);
}

#[test]
fn missing_meshes_and_textures_only_give_warnings() {
    let mut rig = open("objects: [\n(mesh: \"gone.x\", effect: \"show.fx\", values: { \"Source\": \"gone.png\" })]");
    rig.frame(0.0);
    let lines: Vec<_> = rig.scene.take_messages().iter().map(|report| report.one_line()).collect();
    assert!(lines[0].starts_with("s/a.ron(2,2): warning: in `objects[0].mesh`: cannot load `s/gone.x`"), "{lines:?}");
    assert!(
        lines[1].starts_with("s/a.ron(2,47): warning: in `objects[0].values.Source`: cannot load `s/gone.png`"),
        "{lines:?}"
    );
}

#[test]
fn a_frame_leaves_the_device_as_it_was() {
    let mut rig =
        open("objects: [(mesh: \"quad\", color: 0.5, position: 1)], lights: [(), (), (), (), (), (), (), (), ()]");
    let states = |rig: &Rig| format!("{:?}", rig.device.capture(&fx_runtime::StateSet::all()));
    let before = states(&rig);
    let output = rig.scene.render(&mut rig.device, [4, 4], 0.0).unwrap();
    assert!(states(&rig) == before);

    rig.device.set_targets(fx_runtime::Targets::new(output)).unwrap();
    rig.device.set_viewport(fx_runtime::state::Rectangle { x: 1, y: 1, width: 2, height: 2 });
    let before = states(&rig);
    rig.scene.render(&mut rig.device, [4, 4], 0.0).unwrap();
    assert!(states(&rig) == before);
}
