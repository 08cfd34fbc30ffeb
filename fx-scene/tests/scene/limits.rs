//! Each limit refuses what passes it, whichever way that comes.

use fx_scene::{Error, Limits};

use crate::meshes::{OBJ, TEXT_X, binary_x, compressed_x, glb, load_within};
use crate::pictures::{coded, dds};
use crate::rig::{RED, Rig, png};

fn limits(change: impl FnOnce(&mut Limits)) -> Limits {
    let mut limits = Limits::default();
    change(&mut limits);
    limits
}

#[track_caller]
fn assert_past<T>(outcome: Result<T, impl std::fmt::Display>, limit: &str) {
    let message = outcome.err().expect("it is refused").to_string();
    assert!(message.contains(&format!("the limit of {limit}")), "{message}");
}

/// Opens a scene that has these fields, and draws a frame.
fn draw(fields: &str, effect: &str, limits: Limits) -> Result<Rig, Error> {
    let (scene, picture) = (format!("(version: 1, {fields})"), png(&[RED; 512]));
    let cut = &picture[..picture.len() - 20];
    let mut files = vec![("a.ron", scene.as_bytes()), ("a.fx", effect.as_bytes()), ("b.fx", effect.as_bytes())];
    files.extend([("a.png", &*picture), ("b.png", &picture), ("cut.png", cut), ("models/maps/wood.png", &picture)]);
    files.push(("models/a.x", TEXT_X.as_bytes()));
    let mut rig = Rig::try_with(&files, limits)?;
    rig.try_frame([4, 4], 0.0).map(|_| rig)
}

const SHOW: &str = r#"texture Map < string ResourceName = "a.png"; >; SAMPLER(Map)
    technique T { QUAD(A, "", Copy(MapSampler, 1), ) }"#;
const QUAD: &str = r#"passes: [Quad(effect: "a.fx")]"#;

#[test]
fn the_size_of_a_mesh_in_every_format() {
    for (name, bytes) in [("a.x", binary_x()), ("a.obj", OBJ.into()), ("a.glb", glb(r#"[{"mesh": 0}]"#))] {
        let load = |change: fn(&mut Limits)| load_within(name, &bytes, &limits(change));
        load(|it| (it.vertices, it.triangles) = (3, 1)).unwrap();
        assert_past(load(|it| it.vertices = 2), "2 vertices");
        assert_past(load(|it| it.triangles = 0), "0 triangles");
        assert_past(load(|it| it.mesh_parts = 0), "0");
        assert_past(load(|it| it.file_size = 20), "20 bytes in a file");
        assert_past(load(|it| it.load_steps = 33_000), "33000 steps in loading");
    }
    let bomb = compressed_x(&[0; 4000]);
    assert_past(load_within("a.x", &bomb, &limits(|it| it.file_size = 3000)), "3000 bytes after decompression");
}

#[test]
fn what_a_small_mesh_file_multiplies() {
    let small = limits(|it| it.mesh_parts = 1000);
    let frames: String = (0..40).map(|n| format!("Frame F{} {{ {{F{n}}} {{F{n}}} }}", n + 1)).collect();
    assert_past(load_within("a.x", format!("xof 0303txt 0032 {frames}").as_bytes(), &small), "1000 objects");
    let nodes: String = (1..40).map(|n| format!(r#"{{"children": [{n}, {n}]}},"#)).collect();
    assert_past(load_within("a.glb", &glb(&format!("[{nodes} {{}}]")), &small), "1000 nodes");
    assert_past(load_within("a.glb", &glb(&format!("[{}{{}}]", "{},".repeat(1000))), &small), "1000 objects");
    let long_name = TEXT_X.replace("wood", &"o".repeat(600));
    assert_past(load_within("a.x", long_name.as_bytes(), &small), "512 bytes in the name");
}

#[test]
fn nothing_stands_in_for_a_file_that_is_too_large() {
    let small = limits(|it| it.texture_extent = 511);
    let given = r#"passes: [Quad(effect: "a.fx", values: { "Map": "b.png" })]"#;
    assert_past(draw(QUAD, SHOW, small), "511 texels along an edge");
    assert_past(draw(given, "texture Map; technique {}", small), "511 texels");
    assert_past(draw(r#"objects: [(mesh: "models/a.x")]"#, "", small), "511 texels");
    assert_past(draw(r#"objects: [(mesh: "models/a.x")]"#, "", limits(|it| it.vertices = 4)), "4 vertices");
    let files = [("a.fx", &br#"string BIMG = "a.png"; technique {}"#[..]), ("a.png", &png(&[RED; 512]))];
    assert_past(Rig::try_with(&files, small), "511 texels");
}

#[test]
fn a_texel_counts_as_a_back_end_keeps_it() {
    // `L8` and `G16R16F`.
    for (format, kept) in [(50, 4), (112, 16)] {
        let bytes = dds(coded([format, 0, 0, 0]), [4, 4, 0], 1, 0, &[0; 64]);
        let read = |size| fx_scene::TextureData::from_bytes(&bytes, &limits(|it| it.texture_size = size));
        read(16 * kept).unwrap();
        assert_past(read(16 * kept - 1), &format!("{} bytes in a texture", 16 * kept - 1));
    }
}

#[test]
fn the_memory_of_a_whole_scene() {
    let small = limits(|it| it.total_size = 1 << 20);
    let target = r#"SCENE TARGET(A, int Width = 400;) technique T < string Script = "RenderColorTarget=A"; > {}"#;
    let filled = SHOW.replace(r#"ResourceName = "a.png""#, r#"Function = "Fill"; int Width = 400, Levels = 1"#);
    let filled = format!("float4 Ink; float4 Fill() : COLOR {{ return Ink; }} {filled}");
    for effect in [target, &filled, "float4 Numbers[1024]; float4 More[1024]; technique {}"] {
        draw(QUAD, effect, small).unwrap();
        let twice = r#"passes: [Quad(effect: "a.fx"), Quad(effect: "a.fx")]"#;
        assert_past(draw(twice, effect, small), "1048576 bytes in all textures, targets, meshes and effects");
    }
    assert_past(draw(r#"targets: { "A": (size: Pixels(600, 600)) }"#, "", small), "1048576 bytes in all");
    assert_past(draw(r#"objects: [(mesh: "knot"), (mesh: "sphere")]"#, "", small), "1048576 bytes in all");
    assert_past(draw(QUAD, SHOW, limits(|it| it.effect_texture_size = 4000)), "4000 bytes");
}

#[test]
fn memory_that_is_freed_counts_no_longer() {
    let mut rig = draw("", "", limits(|it| it.total_size = 1 << 16)).unwrap();
    for side in 60..88 {
        rig.try_frame([side; 2], 0.0).unwrap();
    }
    assert_past(rig.try_frame([100; 2], 0.0), "65536 bytes in all");
    rig.try_frame([88; 2], 0.0).unwrap();
}

#[test]
fn files_that_fail_to_load_still_count_as_work() {
    let textures =
        |count| format!(r#"passes: [{}]"#, r#"Quad(effect: "a.fx", values: { "Map": "cut.png" }),"#.repeat(count));
    let (effect, small) = ("texture Map; technique {}", limits(|it| it.load_steps = 1 << 21));
    assert!(draw(&textures(2), effect, small).unwrap().messages().contains("damaged"));
    assert_past(draw(&textures(40), effect, small), "2097152 steps in loading");
    assert_past(draw(r#"passes: [Quad(effect: "a.fx"), Quad(effect: "b.fx")]"#, effect, small), "2097152 steps");
}

#[test]
fn the_functions_of_a_scene_count_together() {
    let effect = format!(
        "float4 Ink; float4 Fill() : COLOR {{ return Ink; }} {}",
        SHOW.replace(r#"ResourceName = "a.png""#, r#"Function = "Fill""#)
    );
    let small = limits(|it| it.fill_steps = 1 << 16);
    draw(QUAD, &effect, small).unwrap();
    assert_past(
        draw(&format!("objects: [{}]", r#"(effect: "a.fx"),"#.repeat(17)), &effect, small),
        "65536 steps in filling",
    );
}

#[test]
fn the_size_of_a_scene() {
    let small = limits(|it| it.scene_parts = 1);
    for fields in
        ["objects: [(), ()]", "lights: [(), ()]", r#"targets: { "A": (), "B": () }"#, "passes: [Objects(), Objects()]"]
    {
        assert_past(draw(fields, "", small), "1");
    }
    assert_past(draw("", "", limits(|it| it.scene_size = 9)), "9 bytes");
}

#[test]
fn post_effects_nest_as_deep_as_a_small_stack_allows() {
    let effect = r#"POST technique T < string Script = "ScriptExternal=color"; > {}"#;
    let nested =
        |count| draw(&format!("passes: [{}]", r#"Post(effect: "a.fx"),"#.repeat(count)), effect, Limits::default());
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(2 << 20).spawn_scoped(scope, || drop(nested(48).unwrap())).unwrap();
    });
    assert_past(nested(49), "48");
}

#[test]
fn the_work_of_a_frame() {
    let small = limits(|it| it.frame_steps = 1 << 20);
    let twice = r#"POST technique T < string Script = "ScriptExternal=color; ScriptExternal=color"; > {}"#;
    assert_past(
        draw(&format!("passes: [{}]", r#"Post(effect: "a.fx"),"#.repeat(40)), twice, small),
        "1048576 steps in drawing",
    );
    draw("objects: [()]", "", small).unwrap();
    assert_past(draw("objects: [(), ()]", "", small), "1048576 steps in drawing");
}

#[test]
fn a_loop_that_draws_too_much_is_refused_after_its_first_round() {
    let mut rig = Rig::effect(
        r#"SCENE TARGET(Large, int Width = 512;) int Count = 5000; technique T
        < string Script = "RenderColorTarget=Large; LoopByCount=Count; Pass=A; LoopEnd"; > { QUAD(A, "", Paint(1), ) }"#,
    );
    assert_past(rig.try_frame([4, 4], 0.0), "1073741824 steps in drawing");
    assert_eq!(rig.device.counters().draws, 1);
}

#[test]
fn messages_are_few() {
    let objects: String = (0..200).map(|n| format!(r#"(mesh: "{n}.x"),"#)).collect();
    let messages = draw(&format!("objects: [{objects}], passes: []"), "", Limits::default()).unwrap().messages();
    assert_eq!((messages.lines().count(), messages.lines().last()), (101, Some("further messages are left out")));
}
