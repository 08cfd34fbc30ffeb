//! Semantics, bind addresses and guesses.

use fx_scene::BindKey;
use glam::{Vec2, Vec3};

use crate::rig::{BLUE, GREEN, RED, Rig, assert_close, numbers, report};

/// The camera is 5 in front of the origin, and the object is twice its size and 1 to the right.
const SCENE: &str = r#"(version: 1, ambient: (0.1, 0.2, 0.3),
    camera: (position: (0, 0, -5), field_of_view: 90, near: 1, far: 11),
    lights: [(kind: Directional, position: (0, 4, 0), color: (1, 0.5, 0)),
             (name: "torch", kind: Spot, position: (3, 0, 0), color: (0, 0, 1), range: 7, inner_angle: 30, outer_angle: 90)],
    objects: [(mesh: "cube", effect: "a.fx", position: (1, 0, 0), scale: 2)])"#;

/// An effect whose shader reads `reads`. It has drawn at times 1 and 1.5.
fn drawn(declarations: &str, reads: &str) -> Rig {
    let source = format!(r#"{declarations} technique T {{ MESH(A, "", Paint({reads}), ) }}"#);
    let mut rig = Rig::open(&[("a.ron", SCENE), ("a.fx", &source)]);
    rig.scene.set_pointer(Vec2::new(0.5, -0.25), true);
    rig.frame(1.0);
    rig.try_frame([20, 10], 1.5).unwrap();
    rig
}

#[track_caller]
fn check(rows: &[(&str, &[f64])]) {
    let declarations: String =
        rows.iter().enumerate().map(|(n, row)| row.0.replace('$', &format!("P{n}")) + ";").collect();
    let rig = drawn(&declarations, "1");
    for (n, (declaration, expected)) in rows.iter().enumerate() {
        println!("{declaration}");
        assert_close(&rig.scene.effects()[0].numbers(&format!("P{n}")), expected);
    }
}

#[test]
fn matrices_are_for_row_vectors() {
    check(&[
        ("float4x3 $ : World", &[2., 0., 0., 0., 2., 0., 0., 0., 2., 1., 0., 0.]),
        ("float3x4 $ : WORLDTRANSPOSE", &[2., 0., 0., 1., 0., 2., 0., 0., 0., 0., 2., 0.]),
        ("float4x3 $ : WorldViewInverse", &[0.5, 0., 0., 0., 0.5, 0., 0., 0., 0.5, -0.5, 0., -2.5]),
        ("float2x4 $ : WorldInverseTranspose", &[0.5, 0., 0., -0.5, 0., 0.5, 0., 0.]),
        ("float4x4 $ : Projection", &[0.5, 0., 0., 0., 0., 1., 0., 0., 0., 0., 1.1, 1., 0., 0., -1.1, 0.]),
        ("float4x4 $ : WorldViewProjection", &[1., 0., 0., 0., 0., 2., 0., 0., 0., 0., 2.2, 2., 0.5, 0., 4.4, 5.]),
        (r#"float4x3 $ : View < string Object = "SpotLight0"; >"#, &[0., 0., -1., 0., 1., 0., 1., 0., 0., 0., 0., 3.]),
        ("float1x1 $[2] : WorldMatrixArray", &[2., 2.]),
    ]);
}

#[test]
fn time_screen_and_bounds() {
    check(&[
        ("float $ : Time", &[1.5]),
        ("float $ : LastTime", &[1.0]),
        ("float2 $ : ElapsedTime", &[0.5, 0.5]),
        ("int $ : AnimationTick", &[1.0]),
        ("float2 $ : ViewportPixelSize", &[20., 10.]),
        ("float2 $ : MousePosition", &[0.5, -0.25]),
        ("float3 $ : LeftMouseDown", &[0.5, -0.25, 1.]),
        ("float3 $ : BoundingBoxSize", &[2., 2., 2.]),
        ("float $ : NothingKnown = 4", &[4.]),
    ]);
}

#[test]
fn lights_and_the_camera_in_each_space() {
    check(&[
        ("float4 $ : CameraPosition", &[0., 0., -5., 1.]),
        (r#"float3 $ : Direction < string Object = "Camera"; >"#, &[0., 0., 1.]),
        (r#"float3 $ : Position < string Object = "Geometry"; >"#, &[1., 0., 0.]),
        (r#"float3 $ : Position < string Object = "SpotLight"; >"#, &[3., 0., 0.]),
        (r#"float3 $ : Position < string Object = "Torch"; string Space = "Object"; >"#, &[1., 0., 0.]),
        (r#"float3 $ : Position < string Object = "PointLight0"; string Space = "View"; >"#, &[0., 4., 5.]),
        (r#"float4 $ : Direction < string Object = "DirectionalLight0"; >"#, &[0., -1., 0., 0.]),
        (r#"float3 $ : Specular < string Object = "light1"; > = 9"#, &[0., 0., 1.]),
        (r#"float3 $ : Diffuse < string Object = "PointLight5"; > = 9"#, &[9., 9., 9.]),
        (r#"float3 $[2] : LightDiffuse"#, &[1., 0.5, 0., 0., 0., 1.]),
        (r#"float3 $ : Ambient < string Object = "Light"; >"#, &[0.1, 0.2, 0.3]),
        (r#"float3 $ < string UIDirectional = "Sun"; > = 1"#, &[0., -1., 0.]),
    ]);
}

#[test]
fn miku_miku_effect_s_defaults() {
    check(&[
        (r#"float $ : CONTROLOBJECT < string name = "other.x"; >"#, &[10.]),
        (r#"bool $ : CONTROLOBJECT < string name = "other.pmx"; >"#, &[0.]),
        (r#"bool $ : CONTROLOBJECT < string name = "(self)"; >"#, &[1.]),
        (r#"float4 $ : CONTROLOBJECT < string name = "other.pmx"; string item = "head"; >"#, &[0., 0., 0., 1.]),
        (r#"float3 $ : CONTROLOBJECT < string name = "(self)"; >"#, &[1., 0., 0.]),
        (r#"float $ : CONTROLOBJECT < string name = "(self)"; string item = "Tr"; >"#, &[1.]),
        ("float4 $ : MULTIPLYINGTEXTURE", &[1.; 4]),
    ]);
}

#[test]
fn bind_addresses_fill_structs_and_arrays_by_name() {
    let quarter = std::f64::consts::FRAC_PI_2;
    check(&[
        (
            r#"struct { float Last; float Mine; int FrameNumber; } $ < string SasBindAddress = "Sas.Time"; >"#,
            &[1., 0., 1.],
        ),
        (r#"float2 $ < string SasBindAddress = "sas.camera.NearFarClipping"; >"#, &[1., 11.]),
        (r#"float1x1 $ < string SasBindAddress = "Sas.Skeleton.MeshToJointToWorld[0]"; >"#, &[2.]),
        (
            r#"float3 $[2] < string SasBindAddress = "Sas.DirectionalLight[*].Color"; > = { 9, 9, 9, 9, 9, 9 }"#,
            &[1., 0.5, 0., 0., 0., 0.],
        ),
        (
            r#"struct { float Phi; float3 Position; float Range; } $[1] < string SasBindAddress = "Sas.SpotLight[*]"; >"#,
            &[quarter, 3., 0., 0., 7.],
        ),
        (r#"int $ < string SasBindAddress = "Sas.NumSpotLights"; >"#, &[1.]),
        (r#"int $ < string SasBindAddress = "Sas.NumPointLights"; > = 4"#, &[0.]),
        (r#"float3 $ < string SasBindAddress = "Sas.AmbientLight[0].Color"; >"#, &[0.1, 0.2, 0.3]),
        (r#"float $ < string SasBindAddress = "Terrain.CellSize"; > = 4"#, &[4.]),
    ]);
}

#[test]
fn guesses_only_what_is_read_and_has_no_value_and_says_so() {
    let mut rig = drawn(
        r#"float4x4 g_mWorld, Swirl, mView = 3, UnreadProjection; struct { float3 color; } Sun;
        float3 LightColor < string UIWidget = "color"; >;"#,
        "g_mWorld[0] + Swirl[0] + mView[0] + Sun.color.x + LightColor.x",
    );
    let firsts = ["g_mWorld", "Swirl", "mView", "UnreadProjection", "Sun", "LightColor"]
        .map(|name| rig.scene.effects()[0].numbers(name)[0]);
    assert_eq!(firsts, [2., 1., 3., 0., 1., 0.]);
    let messages = rig.messages();
    assert!(
        messages.ends_with("; `g_mWorld` is World; `Swirl` is the identity; `Sun.color` is the light's colour\n"),
        "{messages}"
    );
}

#[test]
fn a_material_takes_the_place_of_the_effect_s_colour_only_while_it_is_drawn() {
    let effect = r#"SCENE float4 Tint : DIFFUSE = { 0, 0, 1, 1 }; technique T { MESH(A, "Draw=Scene", Paint(Tint), ZFunc = Always;) }"#;
    let scene = r#"(version: 1, camera: (position: (0, 0, -9)), passes: [Post(effect: "a.fx")], objects: [
        (mesh: "cube", position: (-2, 0, 0), color: (1, 0, 0)), (mesh: "cube"), (mesh: "cube", position: (2, 0, 0), color: (1, 0, 0))])"#;
    let mut rig = Rig::open(&[("a.ron", scene), ("a.fx", effect)]);
    let picture = rig.frame(0.0);
    assert_eq!([picture.at(2, 8), picture.at(8, 8), picture.at(14, 8)], [RED, BLUE, RED]);
    rig.scene.effects_mut()[0].effect_mut().set("Tint", Vec3::Y).unwrap();
    assert_eq!([rig.color(), rig.color()], [GREEN, GREEN]);
    assert_eq!(rig.set("Tint", &[0., 0., 1.]).frame(0.0).at(2, 8), BLUE);
}

#[test]
fn the_host_adds_bindings_and_takes_them_away() {
    let mut rig = drawn(
        r#"float Gust : WIND, Now : TIME; struct { float Size; } Map < string SasBindAddress = "Terrain.Map"; >;"#,
        "1",
    );
    let effect = &mut rig.scene.effects_mut()[0];
    assert_eq!(effect.bind(BindKey::Semantic("wind".into()), |frame, _| frame.time * 2.0), 1);
    assert_eq!(effect.bind(BindKey::Address("Terrain.Map.Size".into()), |_, subject| subject.world.x_axis.x), 1);
    assert_eq!(effect.bind(BindKey::Name("Nothing".into()), |_, _| 0.0), 0);
    effect.unbind("Now").unwrap();
    assert_eq!([effect.is_bound("Gust"), effect.is_bound("Now")], [true, false]);
    rig.frame(4.0);
    assert_eq!(["Gust", "Map", "Now"].map(|name| rig.scene.effects()[0].numbers(name)[0]), [8.0, 2.0, 1.5]);
}

#[test]
fn values_fill_normalise_and_are_checked() {
    let mut rig = drawn("float3 Way < bool SasNormalize = true; >, Grey; int Word;", "1");
    rig.set("Way", &[3., 0., 4.]).set("Grey", &[0.5]).set("Word", &[f64::from(0xff00_0001_u32)]);
    let effect = &mut rig.scene.effects_mut()[0];
    assert_close(
        &["Way", "Grey", "Word"].map(|name| effect.numbers(name)).concat(),
        &[0.6, 0., 0.8, 0.5, 0.5, 0.5, -16_777_215.],
    );
    let too_many = report(effect.set_value("Grey", &numbers(&[0.; 4])));
    assert_eq!(too_many.message, "`Grey` is of type float3, which cannot take 4 numbers");
    assert_eq!(report(effect.unbind("Gray")).help.as_deref(), Some("did you mean `Grey`?"));
}
