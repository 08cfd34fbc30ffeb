//! Source that only Microsoft's older compilers took, and files that are for something else.

use fx_ir::effect::{Object, Setting};

use super::machine::{Machine, assert_values, numbers, port};
use super::{assert_refused, assert_warns, compile, with_pass};

#[test]
fn a_function_can_be_called_pixel_shader() {
    let source = "float4 PixelShader() : COLOR { return 1; } float4 VertexShader() : POSITION { return 1; }
        technique { pass { VertexShader = compile vs_1_1 VertexShader(); PixelShader = compile ps_2_0 PixelShader(); } }";
    assert_eq!(assert_warns(source, "a function called `PixelShader`").programs.len(), 2);
}

#[test]
fn a_variable_does_not_hide_an_intrinsic() {
    let function = "float f(float2 v) { float length = length(v); return length + length(v); }";
    assert_warns(function, "though a variable hides it");
    assert_values(function, &[("f(a.yz)", &[5.0])]);
}

#[test]
fn the_function_for_the_profile_is_called() {
    let functions = "float f() { return 1; } ps float f() { return 2; } ps_3_0 float f() { return 3; }
        float4 Main() : COLOR { return f(); }";
    for (profile, expected) in [("ps_2_0", 2.0), ("ps_3_0", 3.0)] {
        let effect = assert_warns(&with_pass(functions, profile), "a profile before a function");
        assert_eq!(Machine::new(&effect, &[]).run(&effect.programs[0])[&port("COLOR")], [expected; 4]);
    }
}

#[test]
fn a_double_parameter_is_a_float() {
    assert_eq!(numbers(&assert_warns("double2 x = 0.5;", "stored as `float`").parameters[0]), [0.5, 0.5]);
}

#[test]
fn a_first_value_can_come_from_other_parameters() {
    assert_eq!(numbers(&assert_warns("float x = 2; float y = x * x;", "computed once").parameters[1]), [4.0]);
}

#[test]
fn direct3d_8_states_and_assembly_load() {
    assert_warns("technique { pass { ZBias = 2; } }", "a state of Direct3D 8");
    let effect =
        assert_warns("technique { pass { VertexShader = asm { vs.1.1 mov oPos, v0 }; } }", "declares no inputs");
    assert_eq!(effect.programs[0].function.inputs[0].port, port("POSITION"));
}

#[test]
fn files_for_other_systems_are_named() {
    assert_refused("Texture2D t; technique10 T { pass { SetGeometryShader(NULL); } }", "a Direct3D 10 effect");
    assert_refused("RWBuffer<float> b; technique11 T { pass {} }", "a Direct3D 11 effect");
    assert_refused("#include \"ReShade.fxh\"\ntechnique T { pass { PixelShader = Main; } }", "a ReShade effect");
}

#[test]
fn a_profile_for_a_feature_level_binds_no_shader() {
    let source = with_pass("float4 Main() : SV_Target { return 1; }", "ps_4_0_level_9_1");
    let effect = assert_warns(&source, "no shader is bound");
    assert_eq!(effect.techniques[0].passes[0].assignments[0].value, Setting::Object(Object::Shader(None)));
}

#[test]
fn the_direct3d_10_half_of_a_file_is_left_out() {
    let effect = compile(
        "Texture2D Map; SamplerState Smooth { MinFilter = Linear; }; BlendState Adding { BlendEnable[0] = true; };
        float4 Later(float2 uv : UV) : SV_Target { return Map.Sample(Smooth, uv); }
        technique10 New { pass { SetPixelShader(CompileShader(ps_4_0, Later())); } }
        technique Old { pass {} }",
    );
    assert_eq!(effect.techniques.iter().map(|each| each.name.as_deref()).collect::<Vec<_>>(), [Some("Old")]);
}
