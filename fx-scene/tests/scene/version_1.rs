//! What `version_1.ron` means. No later release may change it.

use fx_ir::resource::TextureFormat::{A8B8G8R8, A8R8G8B8, D16, R32F};
use fx_runtime::TextureHandle;
use fx_scene::{LightKind, Limits, PassEvent};

use crate::rig::{BLUE, GREEN, Picture, RED, Rig, assert_close, png};

/// Its passes change no pixel.
const PROBE: &str = r#"
    float4x4 World : WORLD, View : VIEW, Projection : PROJECTION;
    float3 Ambient : LIGHTAMBIENT, Size : BOUNDINGBOXSIZE, Lamp : POSITION < string Object = "lamp"; >;
    float4 Diffuse : DIFFUSE, Ink;
    bool Flag; int Count; string Words; float2 Rows[2]; texture Map;
    technique First { pass A { ColorWriteEnable = 0; } }
    technique Second { pass A { ColorWriteEnable = 0; MaterialDiffuse = <Diffuse>; } }"#;

const POST: &str = r#"POST int Count; texture Map;
    technique First {} technique Second < string Script = "ScriptExternal=color"; > {}"#;

fn open(scene: &[u8]) -> Rig {
    let files: [(&str, &[u8]); 5] = [
        ("a.ron", scene),
        ("probe.fx", PROBE.as_bytes()),
        ("post.fx", POST.as_bytes()),
        ("meshes/wedge.obj", b"v 0 0 0\nv 6 0 0\nv 0 8 0\nf 1 2 3"),
        ("map.png", &png(&[RED])),
    ];
    Rig::try_with(&files, Limits::default()).unwrap_or_else(|error| panic!("{error}"))
}

fn stored() -> Rig {
    open(include_bytes!("version_1.ron"))
}

#[test]
fn its_passes_draw_to_its_targets() {
    let (mut rig, mut passes, mut colors) = (stored(), Vec::new(), Vec::new());
    let mut observe = |device: &mut fx_runtime::Device, pass: &PassEvent<'_>| {
        passes.push(format!("{} {}", pass.technique, pass.targets[0].0));
        colors.push(device.state().material().diffuse);
    };
    let output = rig.scene.render_observed(&mut rig.device, [16, 16], 1.0, &mut observe).unwrap();
    assert_eq!(passes, ["Second Side", "Second Small", "Second output", "First output"]);
    assert_eq!(colors[2], [0.2, 0.4, 0.6, 1.0]);
    assert_eq!((Picture::of(&mut rig.device, output).at(0, 0), &*rig.messages()), (BLUE, ""));
    assert_eq!(rig.target("Side").image(0, 0).unwrap()[..4], 0.25_f32.to_le_bytes());
    assert_eq!(rig.target("Small").to_rgba8()[..3], GREEN);

    let targets = rig.scene.targets();
    let target = |name: &str| targets.iter().find(|target| *target.0 == *name).unwrap().1;
    for (name, expected) in [
        ("output", (A8B8G8R8, [16, 16, 1], 1)),
        ("Side", (R32F, [32, 2, 1], 6)),
        ("SideDepth", (D16, [32, 2, 1], 1)),
        ("Small", (A8R8G8B8, [8, 4, 1], 1)),
        ("Plain", (A8R8G8B8, [16, 16, 1], 1)),
    ] {
        let found = rig.device.state().resources().texture(target(name)).unwrap();
        assert_eq!((found.format, found.extent, found.levels), expected, "{name}");
    }
    let map =
        |effect: usize| rig.scene.effects()[effect].effect().get::<Option<TextureHandle>>("Map").unwrap().unwrap();
    assert_eq!([map(0), map(4)], [target("Small"), target("Side")]);
    let file = map(3);
    assert_eq!(Picture::of(&mut rig.device, file).pixels, [RED]);
}

#[test]
fn its_effects_get_its_numbers() {
    let mut rig = stored();
    rig.frame(1.0);
    let numbers = |effect: usize, name| rig.scene.effects()[effect].numbers(name);
    assert_close(&numbers(0, "World"), &[-2., 0., 0., 0., 0., 0., 3., 0., 0., 4., 0., 0., 1., 2., 3., 1.]);
    assert_close(&numbers(0, "View"), &[-1., 0., 0., 0., 0., -1., 0., 0., 0., 0., 1., 0., 0., 0., 10., 1.]);
    assert_close(&numbers(0, "Projection"), &[1., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1.05, 1., 0., 0., -1.05, 0.]);
    assert_close(&numbers(1, "World")[..3], &[-1., 0., 0.]);
    assert_close(&numbers(2, "View")[12..], &[1., 0., 4., 1.]);
    let all = ["Ambient", "Size", "Lamp", "Flag", "Count", "Rows", "Ink"].map(|name| numbers(0, name)).concat();
    assert_close(&all, &[0.1, 0.2, 0.3, 1.2, 1.6, 0., -4., 0., 1., 1., 16., 0., 0., 3., 4.5, 0.5, 0., 0., 0.]);
    assert_close(&[2, 3, 4].map(|effect| numbers(effect, "Count")).concat(), &[1., 3., 5.]);
    assert_eq!(rig.scene.effects()[0].effect().get::<String>("Words").unwrap(), "text");
}

#[test]
fn its_lights_and_the_defaults_stay() {
    use LightKind::{Any, Directional, Point, Spot};
    let rig = stored();
    let lights = rig.scene.lights();
    assert_eq!(lights.iter().map(|light| light.kind).collect::<Vec<_>>(), [Spot, Directional, Point, Any, Any]);
    let [lamp, plain] = [&lights[0], &lights[4]].map(|light| {
        [light.position, light.target, light.color, [light.range, light.inner_angle, light.outer_angle].into()]
            .map(|vector| vector.to_array())
    });
    assert_eq!(lamp, [[0., 0., -3.], [0., 0., 1.], [1., 0.5, 0.25], [40., 30., 60.]]);
    assert_eq!(plain, [[-2.5, 3.5, -3.], [0.; 3], [1., 0.96, 0.9], [20., 35., 50.]]);

    let mut rig = open(br#"(version: 1, objects: [(effect: "probe.fx")])"#);
    assert_eq!(rig.color(), [26, 28, 36]);
    assert_close(&rig.scene.effects()[0].numbers("Ambient"), &[0.16, 0.17, 0.2]);
    let (camera, fill) = (rig.scene.camera(), &rig.scene.lights()[1]);
    let lens = [camera.field_of_view, camera.near, camera.far].into();
    assert_eq!(
        [camera.position, camera.target, camera.up, lens, fill.position, fill.color].map(|vector| vector.to_array()),
        [[0., 1., -3.5], [0.; 3], [0., 1., 0.], [40., 0.1, 100.], [3., 0.5, -1.5], [0.16, 0.21, 0.3]]
    );
}
