//! The text of errors and warnings.

use fx_compiler::Options;

use super::{compiled, try_compile};

fn failure(source: &str) -> String {
    try_compile(source, &Options::default()).unwrap_err().to_string()
}

#[test]
fn one_run_reports_several_mistakes() {
    insta::assert_snapshot!(failure(
        "\
struct Vertex { float4 position : POSITION; float3 normal : NORMAL; };
float4x4 World;
float Shade(float3 normal, float3 light) { return dot(normal, light); }
float4 Main(Vertex vertex) : POSITION {
    float4 moved = vertex.position * World;
    float3 normal = vertex.normal.xy;
    const float light = Shade(normal);
    light = vertex.normal.w;
    return;
}"
    ));
}

#[test]
fn a_misspelt_name_gets_a_suggestion() {
    insta::assert_snapshot!(failure(
        "\
struct Light { float3 direction; };
Ligth Sun;
Light Moon;
float4 Main() : COLOR { return normalise(Moon.directon).x * moon; }
technique { pass {
    CulMode = None;
    SrcBlend = SrcAlfa;
    FillMode = Hatched;
    PixelShader = compile ps_2_c Main();
} }"
    ));
}

#[test]
fn a_fault_in_a_macro_shows_both_places() {
    insta::assert_snapshot!(failure("#define LUMA(c) dot(c.rgb, Weights)\nfloat Grey(float4 c) { return LUMA(c); }"));
}

#[test]
fn warnings_leave_the_effect_usable() {
    let source = "\
float2 Offset = (0.5, 0.5);
float3 Tint(float4 color) { return color; }
#pragma warning(disable: 3206)
float3 Quiet(float4 color) { return color; }";
    let warnings: Vec<_> = compiled(source).warnings.iter().map(ToString::to_string).collect();
    insta::assert_snapshot!(warnings.join("\n\n"));
}

#[test]
fn a_file_without_a_technique_is_no_effect() {
    let failure = fx_compiler::compile("a.fx", b"float x;", &Options::default(), &fx_compiler::NoIncludes).unwrap_err();
    assert_eq!(failure.reports[0].message, "the file has no technique");
}
