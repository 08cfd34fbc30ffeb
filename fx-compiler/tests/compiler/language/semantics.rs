//! The inputs and outputs of entry points.

use fx_ir::shader::Port;

use super::machine::{A, B, port, run};
use super::{assert_refused, assert_warns, with_pass};

#[test]
fn structs_and_out_parameters_carry_semantics() {
    let source = "struct Surface { float2 uv : TEXCOORD1; float3 normal : NORMAL; };
        struct Vertex { float4 position : POSITION; Surface surface; };
        float Main(inout Vertex vertex, out float size : PSIZE) : FOG { vertex.surface.uv *= 2; size = 3; return 0.5; }";
    let outputs = run(source, "vs_3_0", &[(port("POSITION"), A), (port("TEXCOORD1"), B), (port("NORMAL"), B)]);
    assert_eq!(outputs[&port("POSITION")], A);
    assert_eq!(outputs[&port("TEXCOORD1")], [6.0, 0.5]);
    assert_eq!(outputs[&port("NORMAL")], B[..3]);
    assert_eq!([outputs[&port("PSIZE")][0], outputs[&port("FOG")][0]], [3.0, 0.5]);
}

#[test]
fn arrays_and_matrices_take_the_following_indices() {
    let inputs = [(port("TEXCOORD2"), A), (port("TEXCOORD3"), B)];
    for (parameter, expected) in [
        ("float2 m[2]", [0.5, -1.5, 3.0, 0.25]),
        ("row_major float2x2 m", [0.5, -1.5, 3.0, 0.25]),
        ("float2x2 m", [0.5, 3.0, -1.5, 0.25]),
    ] {
        let source = format!("float4 Main({parameter} : TEXCOORD2) : COLOR {{ return float4(m[0], m[1]); }}");
        assert_eq!(run(&source, "ps_2_0", &inputs)[&port("COLOR")], expected, "{parameter}");
    }
}

#[test]
fn a_pixel_shader_has_position_facing_depth_and_four_colours() {
    let source =
        "void Main(float2 at : VPOS, float face : VFACE, out float4 colors[4] : COLOR, out float depth : DEPTH) {
        for (int i = 0; i < 4; i++) colors[i] = float4(at, face, i);
        depth = 0.25;
    }";
    let outputs = run(source, "ps_3_0", &[(Port::PixelPosition, [7.0, 9.0, 0.0, 0.0]), (Port::Facing, [-1.0; 4])]);
    assert_eq!(outputs[&port("COLOR0")], [7.0, 9.0, -1.0, 0.0]);
    assert_eq!(outputs[&port("COLOR3")], [7.0, 9.0, -1.0, 3.0]);
    assert_eq!(outputs[&port("DEPTH")], [0.25]);
}

#[test]
fn the_names_of_direct3d_10_stand_for_the_older_ones() {
    let source = "float4 Main(float4 p : SV_Position) : SV_Position { return p; }";
    assert_eq!(run(source, "vs_2_0", &[(port("POSITION"), A)])[&port("POSITION")], A);
    let source = "float4 Main(float4 p : SV_Position) : SV_Target { return p.xyxy; }";
    assert_eq!(run(source, "ps_3_0", &[(Port::PixelPosition, A)])[&port("COLOR")], [0.5, -1.5, 0.5, -1.5]);
}

#[test]
fn an_input_that_the_profile_lacks_is_an_error_only_if_it_is_read() {
    let source =
        |value: &str| format!("float4 Main(float4 p : POSITION, float4 c : COLOR) : COLOR {{ return {value}; }}");
    assert_eq!(run(&source("c"), "ps_2_0", &[(port("COLOR"), B)])[&port("COLOR")], B);
    assert_refused(&with_pass(&source("p"), "ps_2_0"), "`POSITION` is not an input of ps_2_0");
}

#[test]
fn outputs_must_be_complete() {
    assert_refused(&with_pass("float4 Main() : COLOR { return 0; }", "vs_2_0"), "gives no `POSITION`");
    assert_refused(&with_pass("float3 Main() : COLOR { return 0; }", "ps_2_0"), "four components");
    assert_refused(&with_pass("float4 Main() { return 0; }", "ps_2_0"), "has no semantic");
    let source = "void Main(out float4 p : POSITION, out float4 uv : TEXCOORD) { p = 0; uv.xy = 1; }";
    assert_warns(&with_pass(source, "vs_2_0"), "`uv` is not assigned in full");
}
