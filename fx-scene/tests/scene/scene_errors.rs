//! Faulty scene files.

use crate::rig::{Rig, report};

fn refusal(text: &str) -> fx_compiler::Report {
    let effect = r#"float3 Tint; texture Map; technique Main { MESH(A, "", Paint(1), ) }"#;
    report(Rig::try_open(&[("a.ron", text), ("a.fx", effect)]))
}

#[test]
fn errors_name_the_line_and_the_field() {
    for (fields, field, words) in [
        ("camera: (position: (1, 2))", "camera.position", "expected three numbers"),
        ("camera: (near: 5, far: 2)", "camera.near", "it must be between 0 and 2"),
        ("camera: (fov: 5)", "camera.fov", "Unexpected field named `fov`"),
        ("lights: [(), (kind: Laser)]", "lights[1].kind", "Unexpected variant named `Laser`"),
        ("lights: [(outer_angle: 180)]", "lights[0].outer_angle", "it must be between 0 and 180"),
        (r#"targets: { "A": (format: "G16R16G") }"#, "targets.A.format", "did you mean `G16R16`?"),
        (r#"targets: { "A": (size: Pixels(0, 4)) }"#, "targets.A.size", "it must be more than 0"),
        (r#"targets: { "A": (size: Pixels(99999, 4)) }"#, "targets.A.size", "past the limit of 16384"),
        (r#"objects: [(mesh: "teapot")]"#, "objects[0].mesh", "`teapot` is not a built-in shape"),
        (r#"objects: [(), (effect: "b.fx")]"#, "objects[1].effect", "there is no file `b.fx`"),
        (r#"objects: [(effect: "a.fx", technique: "Mian")]"#, "objects[0].technique", "did you mean `Main`?"),
        (r#"objects: [(effect: "a.fx", values: { "Tnit": 1 })]"#, "objects[0].values.Tnit", "did you mean `Tint`?"),
        (
            r#"objects: [(effect: "a.fx", values: { "Tint": "red" })]"#,
            "objects[0].values.Tint",
            "does not match a string",
        ),
        (
            r#"objects: [(effect: "a.fx", values: { "Map": "Shadow" })]"#,
            "objects[0].values.Map",
            "there is no target `Shadow`",
        ),
        (r#"objects: [(values: { "Tint": 1 })]"#, "objects[0].values", "there is no effect here"),
        ("objects: [(animation: [Bob(offset: 1, period: 0)])]", "objects[0].animation[0]", "the period cannot be 0"),
        (
            r#"objects: [(effect: "a.fx", animation: [Value(name: "Tint", keys: [(1, 0), (1, 1)])])]"#,
            "objects[0].animation[0]",
            "must rise",
        ),
        (r#"passes: [Objects(), Objects(targets: ["output"])]"#, "passes[1].targets[0]", "there is no target `output`"),
        (r#"passes: [Objects(view: "sun")]"#, "passes[0].view", "there is no light `sun`"),
        (r#"passes: [Objects(only: ["a"])]"#, "passes[0].only[0]", "there is no object `a`"),
        (r#"passes: [Objects(technique: "Depth")]"#, "passes[0].technique", "no effect of this pass has"),
        (
            r#"targets: { "A": (), "B": (size: Pixels(4, 4)) }, passes: [Objects(targets: ["A", "B"])]"#,
            "passes[0].targets[1]",
            "one size",
        ),
        (r#"targets: { "A": (), "A": () }"#, "targets.A", "this name is given twice"),
        ("passes: [Post()]", "passes[0]", "missing field named `effect`"),
    ] {
        let report = refusal(&format!("( // Größe\nversion: 1,\n{fields},\n)"));
        let text = report.to_string();
        assert!(report.message.starts_with(&format!("in `{field}`: ")) && text.contains(words), "{text}");
        assert_eq!(report.location().map(|place| (&*place.file, place.line)), Some(("a.ron", 3)), "{text}");
    }
}

#[test]
fn the_version_is_needed_and_is_looked_at_first() {
    assert_eq!(
        refusal("(holograms: [], version: 2)").one_line(),
        "a.ron(1,17): error: in `version`: this is version 2, and fxkit reads version 1"
    );
    assert!(refusal("(objects: [])").message.contains("missing field named `version`"));
}

#[test]
fn deep_files_are_refused() {
    let deep = format!(r#"(version: 1, objects: [(values: {{ "Tint": {} }})])"#, "[".repeat(100_000));
    assert!(refusal(&deep).message.contains("recursion limit"));
}
