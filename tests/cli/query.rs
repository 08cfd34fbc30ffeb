//! `fxkit inspect`, `states`, `techniques` and `bench`.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Run, command};

const EFFECT: &str = r#"
    struct Lamp { float3 Color; bool On; };
    shared Lamp Lamps[2];
    float4 Tint : DIFFUSE < string UIName = "Tint"; > = { 1, 0.1, 0, 1 };
    texture Map;
    sampler Unit = sampler_state { Texture = <Map>; MinFilter = Linear; };
    float4 Shade(float2 at : TEXCOORD) : COLOR { return tex2D(Unit, at) * Tint; }
    technique Shaded < int Cost = 2; > { pass Only { PixelShader = compile ps_2_0 Shade(); FogColor = <Tint>; } }
    technique { pass { ColorOp[2] = Add; } }"#;

/// Runs a command on the effect, in a folder that also has a file of capabilities.
fn query(arguments: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.fx"), EFFECT).unwrap();
    // In UTF-16, as PowerShell saves it.
    let caps = "\u{FEFF}(version: 1, profiles: [vs_1_1, ps_1_1])".encode_utf16().flat_map(u16::to_le_bytes);
    fs::write(folder.path().join("caps.ron"), caps.collect::<Vec<_>>()).unwrap();
    Run::of(command().current_dir(folder.path()).args(arguments.split(' ')).arg("a.fx"))
}

fn json_of(arguments: &str) -> Value {
    serde_json::from_str(&query(arguments).success()).unwrap()
}

#[test]
fn inspect_outlines_the_effect() {
    insta::assert_snapshot!(query("inspect --constants").success(), @r#"
    shared struct { float3 Color; bool On; } Lamps[2]
    float4 Tint : DIFFUSE = { 1, 0.1, 0, 1 }
        <string UIName = "Tint">
    texture Map
    sampler Unit

    technique Shaded
        <int Cost = 2>
        pass Only

    technique 1
        pass 0

    shader 0: ps_2_0
        c0        Tint
        s0        Unit
    "#);
    let parameters = &json_of("inspect --json")["parameters"];
    assert_eq!(parameters[0]["members"][1]["shared"], true);
    assert_eq!(parameters[1]["value"], json!([1.0, 0.1, 0.0, 1.0]));
}

#[test]
fn states_lists_a_pass_as_an_effect_would_write_it() {
    insta::assert_snapshot!(query("states --technique Shaded").success(), @r"
    technique Shaded
        pass Only
            FogColor = 0xFFFF1A00
            Texture[0] = <Map>
            MinFilter[0] = Linear
            PixelShader = ps_2_0
    ");
    assert!(query("states --technique 2").fault().contains("the effect has no technique 2"));
}

#[test]
fn techniques_has_a_column_for_each_preset() {
    insta::assert_snapshot!(query("techniques").success(), @r"
    technique  fixed-function  sm1.1   sm1.4   sm2     sm2a    sm2b    sm3
    Shaded     -               -       -       chosen  chosen  chosen  chosen
    1          -               chosen  chosen  valid   valid   valid   valid
    ");
}

#[test]
fn techniques_gives_reasons_for_one_device() {
    let techniques = json!([
        { "name": "Shaded", "valid": false, "reasons": ["pass 0 needs ps_2_0"] },
        { "name": null, "valid": true, "reasons": [] },
    ]);
    assert_eq!(json_of("techniques --caps caps.ron --json"), json!({ "techniques": techniques, "chosen": 1 }));
    assert_eq!(json_of("techniques --caps fixed-function --json")["chosen"], Value::Null);
    assert_eq!(query("techniques --caps sm9").status, Some(2));
}

#[test]
fn bench_gives_three_timings() {
    let timings = json_of("bench --json");
    assert!(["load_ms", "technique_ns", "commit_ns"].iter().all(|key| timings[key].as_f64().unwrap() > 0.0));
    assert!(query("bench --parameter Map").fault().contains("`Map` is texture, which has no numbers to change"));
}

#[test]
fn a_technique_is_named_in_any_case_or_by_its_index() {
    let by_name = json_of("states --json --technique Shaded");
    assert_eq!(
        ["sHADED", "0"].map(|it| json_of(&format!("states --json --technique {it}"))),
        [by_name.clone(), by_name]
    );
    assert!(query("states --technique Shade").fault().contains("no technique `Shade`"));
}
