//! The texture functions.

use fx_ir::resource::TextureKind;

use super::machine::{assert_values, port, run};
use super::{assert_refused, compile, with_pass};

#[test]
fn each_form_passes_its_coordinates_and_level() {
    assert_values(
        "sampler S;",
        &[
            ("tex1D(S, a.x).xw", &[0.5, 0.0]),
            ("tex1Dproj(S, a).xw", &[0.125, 0.0]),
            ("tex1Dbias(S, a).xw", &[0.5, 4.0]),
            ("tex1Dlod(S, a).xw", &[0.5, 104.0]),
            ("tex1Dgrad(S, a.x, b.x, b.y).xw", &[0.5, 230.25]),
            ("tex1D(S, a.x, b.x, b.y).xw", &[0.5, 230.25]),
            ("tex2D(S, a.xy).xyw", &[0.5, -1.5, 0.0]),
            ("tex2Dproj(S, a)", &[0.125, -0.375, 0.5, 0.0]),
            ("tex2Dbias(S, a).xyw", &[0.5, -1.5, 4.0]),
            ("tex2Dlod(S, a).xyw", &[0.5, -1.5, 104.0]),
            ("tex2Dgrad(S, a.xy, b.xy, b.zw).xyw", &[0.5, -1.5, 228.0]),
            ("tex2D(S, a.xy, b.xy, b.zw).xyw", &[0.5, -1.5, 228.0]),
        ],
    );
    for name in ["tex3D", "texCUBE"] {
        assert_values(
            "sampler S;",
            &[
                (&format!("{name}(S, a.xyz)"), &[0.5, -1.5, 2.0, 0.0]),
                (&format!("{name}proj(S, a)"), &[0.125, -0.375, 0.5, 0.0]),
                (&format!("{name}bias(S, a)"), &[0.5, -1.5, 2.0, 4.0]),
                (&format!("{name}lod(S, a)"), &[0.5, -1.5, 2.0, 104.0]),
                (&format!("{name}grad(S, a.xyz, b.xyz, b.www)"), &[0.5, -1.5, 2.0, 231.0]),
                (&format!("{name}(S, a.xyz, b.xyz, b.www)"), &[0.5, -1.5, 2.0, 231.0]),
            ],
        );
    }
}

#[test]
fn a_line_is_read_with_the_whole_input_register() {
    for (value, y) in [("tex1D(S, t.x)", 0.25), ("tex1D(S, t.x * 2)", 1.0), ("tex1Dlod(S, t)", 0.25)] {
        let source = format!("sampler S; float4 Main(float4 t : TEXCOORD) : COLOR {{ return {value}; }}");
        assert_eq!(
            run(&source, "ps_3_0", &[(port("TEXCOORD"), [0.5, 0.25, 0.0, 1.0])])[&port("COLOR")][1],
            y,
            "{value}"
        );
    }
}

fn reading(declarations: &str, value: &str) -> String {
    with_pass(&format!("{declarations} float4 Main(float4 t : TEXCOORD) : COLOR {{ return {value}; }}"), "ps_2_0")
}

#[test]
fn the_function_decides_the_kind_of_texture() {
    let effect = compile(&reading("sampler A, B, C, D;", "tex1D(A, t) + tex2D(B, t) + tex3D(C, t) + texCUBE(D, t)"));
    let kinds: Vec<_> = effect.programs[0].function.samplers.iter().filter_map(|sampler| sampler.kind).collect();
    assert_eq!(kinds, [TextureKind::Flat, TextureKind::Flat, TextureKind::Volume, TextureKind::Cube]);
}

#[test]
fn a_sampler_has_one_kind_and_is_known_when_compiling() {
    assert_refused(&reading("sampler2D S;", "texCUBE(S, t)"), "cannot convert from `sampler2D`");
    assert_refused(&reading("sampler S;", "texCUBE(S, t) + tex2D(S, t)"), "two kinds of texture");
    assert_refused(&reading("sampler S[2];", "tex2D(S[t.x], t)"), "must be known when compiling");
}

#[test]
fn a_vertex_shader_must_name_the_level() {
    let source =
        |name: &str| format!("sampler S; float4 Main(float4 p : POSITION) : POSITION {{ return {name}(S, p); }}");
    let outputs = run(&source("tex2Dlod"), "vs_3_0", &[(port("POSITION"), [0.5, 0.25, 0.0, 2.0])]);
    assert_eq!(outputs[&port("POSITION")], [0.5, 0.25, 0.0, 102.0]);
    assert_refused(&with_pass(&source("tex2D"), "vs_3_0"), "must name the mip level");
}
