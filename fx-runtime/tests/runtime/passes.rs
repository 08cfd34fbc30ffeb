//! What beginning and committing a pass set.

use fx_ir::shader::{Bank, Stage};
use fx_ir::state::{AddressMode, Filter, LightKind, State};
use fx_runtime::state::{SamplerSlot, Transform};
use fx_runtime::{Device, Effect, NullBackend, Save};

use crate::support::{device, effect, message, one_pass, pixel_constants, texture, triangle};

const COUNTING: &str = "{ 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12 }";

fn applied(effect: &mut Effect) -> Device {
    let mut device = device(NullBackend);
    effect.apply_pass(&mut device, 0).unwrap();
    device
}

#[test]
fn parameters_reach_registers_as_they_are_packed() {
    let declarations = format!(
        "float4x3 Tall : register(c0) = {COUNTING}; row_major float3x4 Wide : register(c3) = {COUNTING};
        int2 Pair : register(c6) = {{ 3, -4 }}; float4x4 Square : register(c7) = {{ {COUNTING}, 13, 14, 15, 16 }};
        float4 Shade(float4 v : TEXCOORD) : COLOR {{ return (mul(v, Tall) + mul(Wide, v)).xyzz * v.x * Pair.xyxy + mul(v, Square); }}"
    );
    let device = applied(&mut one_pass(&declarations, "PixelShader = compile ps_2_0 Shade();"));
    let registers = pixel_constants(&device);
    assert_eq!(registers[..2], [[1.0, 4.0, 7.0, 10.0], [2.0, 5.0, 8.0, 11.0]]);
    assert_eq!(registers[5..8], [[9.0, 10.0, 11.0, 12.0], [3.0, -4.0, 0.0, 0.0], [1.0, 5.0, 9.0, 13.0]]);
}

#[test]
fn constant_states_go_by_columns_and_suit_their_bank() {
    let declarations =
        format!("row_major float4x3 Tall = {COUNTING}; float3 Steps = {{ 0.5, 2.5, -1.5 }}; bool On = true;");
    let assignments = "PixelShaderConstant1[0] = <Tall>; PixelShaderConstantF[3] = { 1, 2, 3, 4, 5, 6, 7, 8 };
        PixelShaderConstantI[1] = <Steps>; PixelShaderConstantB[2] = <On>;";
    let device = applied(&mut one_pass(&declarations, assignments));
    assert_eq!(pixel_constants(&device)[2..], [[3.0, 6.0, 9.0, 12.0], [1.0, 2.0, 3.0, 4.0], [5.0, 6.0, 7.0, 8.0]]);
    assert_eq!(device.state().constants(Stage::Pixel, Bank::Int)[1], [0.0, 2.0, -1.0, 0.0]);
    assert_eq!(device.state().constants(Stage::Pixel, Bank::Bool)[2][0], 1.0);
}

#[test]
fn a_transform_is_filled_up_with_zeros() {
    let device = applied(&mut one_pass(&format!("float4x3 Tall = {COUNTING};"), "TextureTransform[1] = <Tall>;"));
    assert_eq!(device.state().transform(Transform::Texture(1))[1], [4.0, 5.0, 6.0, 0.0]);
}

#[test]
fn fields_of_lights_and_the_material_last_through_their_technique() {
    let mut effect = effect(
        "float Reach = 5;
        technique { pass { LightRange[1] = <Reach>; MaterialPower = 8; } pass { LightType[1] = Spot; LightEnable[1] = true; } }
        technique { pass { LightPhi[1] = 2; } }",
    );
    let mut device = applied(&mut effect);
    effect.apply_pass(&mut device, 1).unwrap();
    let light = *device.state().active_lights().next().unwrap();
    assert_eq!((light.kind, light.range, light.diffuse), (LightKind::Spot, 5.0, [0.0; 4]));
    assert!(effect.pass_states(0, 1).unwrap().iter().any(|state| state.to_string() == "LightRange[1] = 5"));
    effect.set_technique(1).unwrap();
    effect.apply_pass(&mut device, 0).unwrap();
    assert_eq!((device.state().light(1).range, device.state().material().power), (0.0, 8.0));
}

#[test]
fn state_expressions_and_quirks_are_those_of_d3dx() {
    let assignments =
        "AlphaRef = (Fade * 400 + 40); TextureFactor = (Packed + 1); CCW_StencilFail = Invert; StateBlock = (Lit);";
    let declarations =
        "float Fade = 0.35; int Packed = 0x7F102030; stateblock Lit = stateblock_state { Lighting = false; };";
    let states = one_pass(declarations, assignments).pass_states(0, 0).unwrap();
    let lines: Vec<_> = states.iter().map(ToString::to_string).collect();
    assert_eq!(lines, ["AlphaRef = 180", "StencilFail = Invert", "TextureFactor = 0x7F102031", "Lighting = False"]);
}

#[test]
fn a_vertex_shader_binds_vertex_samplers() {
    let declarations = "texture Maps[2]; sampler Height = sampler_state { Texture = (Maps[1]); AddressU = Clamp; };
        float4 Lift(float4 at : POSITION) : POSITION { return at + tex2Dlod(Height, at); }";
    let (mut effect, mut device) =
        (one_pass(declarations, "VertexShader = compile vs_3_0 Lift();"), device(NullBackend));
    let (map, slot) = (texture(&mut device), SamplerSlot::new(Stage::Vertex, 0).unwrap());
    effect.set("Maps[1]", map).unwrap();
    effect.apply_pass(&mut device, 0).unwrap();
    assert_eq!(device.state().texture(slot).map(|(handle, _)| handle), Some(map));
    assert_eq!(device.state().sampler(slot).address_u(), AddressMode::Clamp);
    assert!(effect.pass_states(0, 0).unwrap().iter().any(|state| state.to_string() == "Texture[257] = <Maps[1]>"));
}

const HOISTED: &str = "float Angle, Other; float4 Tint : register(c1);
    float4 Shade(float4 v : COLOR) : COLOR { return v * cos(Angle) + Tint; }";

#[test]
fn a_commit_asks_only_for_what_depends_on_a_change() {
    let mut effect = one_pass(HOISTED, "PixelShader = compile ps_2_0 Shade(); FogEnd = <Other>; FogStart = 2;");
    let mut device = device(NullBackend);
    let mut technique = effect.begin(&mut device).unwrap();
    let mut pass = technique.pass(0).unwrap();
    pass.device().set_state(State::FogEnd, 0, 77).unwrap();
    let mut asked_after = |name: &str, value: f32| {
        let before = pass.device().counters();
        pass.set(name, [value]).and_then(|()| pass.commit()).unwrap();
        (pass.device().counters() - before).changes_asked
    };
    assert_eq!([asked_after("Tint", 3.0), asked_after("Tint", 3.0), asked_after("Angle", 3.0)], [1, 0, 1]);
    assert_eq!(pixel_constants(pass.device()), [[3_f64.cos() as f32, 0.0, 0.0, 0.0], [3.0, 0.0, 0.0, 0.0]]);
    assert_eq!(pass.device().state().factors.fog_end(), 77.0);
    assert_eq!(technique.pass(0).unwrap().device().state().factors.fog_end(), 0.0);
}

const CHOICE: &str = "int Index; sampler Smooth = sampler_state { MinFilter = Linear; };
    float4 Shade(float2 at : TEXCOORD) : COLOR { return tex2D(Smooth, at); }
    PixelShader Shaders[2] = { compile ps_2_0 Shade(), NULL };";

#[test]
fn commits_send_the_matrices_that_changed_whichever_changed_before() {
    let names = ["A", "B", "C", "D"];
    let declarations = "float4x4 A : register(c0), B : register(c4), C : register(c8), D : register(c12);
        float4 Shade(float4 v : TEXCOORD) : COLOR { return mul(mul(mul(mul(v, A), B), C), D); }";
    let (mut effect, mut device) =
        (one_pass(declarations, "PixelShader = compile ps_2_0 Shade();"), device(NullBackend));
    let mut technique = effect.begin(&mut device).unwrap();
    let (mut pass, mut expected) = (technique.pass(0).unwrap(), [0.0; 4]);
    let changes: [&[usize]; 9] = [&[0], &[0], &[1], &[0, 2, 3], &[0, 2, 3], &[0, 1, 2, 3], &[0, 1, 2, 3], &[0], &[0]];
    for (round, changed) in (1..).zip(changes) {
        for &matrix in changed {
            expected[matrix] = (10 * round + matrix) as f32;
            let mut numbers = [0.0; 16];
            numbers[1] = expected[matrix];
            pass.set(names[matrix], numbers).unwrap();
        }
        pass.commit().unwrap();
        assert_eq!([1, 5, 9, 13].map(|register| pixel_constants(pass.device())[register][0]), expected);
    }
}

#[test]
fn beginning_a_pass_again_undoes_the_element_chosen_before() {
    let mut effect = one_pass(CHOICE, "MinFilter[0] = Anisotropic; PixelShader = (Shaders[Index]);");
    let mut device = applied(&mut effect);
    assert_eq!(device.state().samplers[0].min_filter(), Filter::Linear);
    effect.set("Index", 1).unwrap();
    effect.apply_pass(&mut device, 0).unwrap();
    assert_eq!(device.state().samplers[0].min_filter(), Filter::Anisotropic);
    assert!(device.state().program(Stage::Pixel).is_none());
}

#[test]
fn an_index_outside_its_array_is_an_error_except_for_minus_one() {
    let (mut effect, mut device) =
        (one_pass(CHOICE, "FogEnd = 4; PixelShader = (Shaders[Index]);"), device(NullBackend));
    effect.set("Index", 2).unwrap();
    assert_eq!(message(effect.draw(&mut device, &triangle())), "a pass chooses element 2 of `Shaders`, which has 2");
    assert_eq!((device.state().factors.fog_end(), device.counters().draws), (1.0, 0));
    effect.set("Index", -1).unwrap();
    assert!(applied(&mut effect).state().program(Stage::Pixel).is_some());
}

#[test]
fn zero_times_infinity_is_zero_in_a_formula() {
    let mut effect = one_pass("float2 A = { 0, 2 }, B;", "FogEnd = (dot(A, B)); FogStart = (A.x * B.x);");
    effect.set("B", [f32::INFINITY, 3.0]).unwrap();
    let factors = applied(&mut effect).state().factors;
    assert_eq!((factors.fog_start(), factors.fog_end()), (0.0, 6.0));
}

#[test]
fn a_commit_reaches_every_step_of_a_long_pass() {
    let assignments: String = (0..100).map(|n| format!("PixelShaderConstant[{n}] = <Tint>;")).collect();
    let mut effect = one_pass("float4 Tint;", &assignments);
    let mut device = applied(&mut effect);
    effect.set("Tint", [1.0; 4]).and_then(|()| effect.apply_pass(&mut device, 0)).unwrap();
    assert_eq!(pixel_constants(&device), [[1.0; 4]; 100]);
}

#[test]
fn preparing_draws_nothing_and_leaves_no_state() {
    let mut device = device(NullBackend);
    one_pass("", "FogEnd = 4;").prepare(&mut device, &triangle()).unwrap();
    assert_eq!((device.counters().draws, device.state().factors.fog_end()), (0, 1.0));
}

#[test]
fn one_instance_serves_two_devices() {
    let mut effect = one_pass("", "FogEnd = 4;");
    assert_eq!([applied(&mut effect), applied(&mut effect)].map(|device| device.state().factors.fog_end()), [4.0; 2]);
}

#[test]
fn techniques_and_passes_are_found_by_name() {
    let (mut effect, mut device) =
        (effect("technique A {} technique B { pass P {} pass Q { FogEnd = 4; } }"), device(NullBackend));
    assert_eq!(message(effect.set_technique("b")), "the effect has no technique `b`");
    effect.set_technique("B").unwrap();
    let mut technique = effect.begin_saving(&mut device, Save::empty()).unwrap();
    assert_eq!(technique.pass("Q").unwrap().device().state().factors.fog_end(), 4.0);
    assert_eq!(message(technique.pass(2)), "the effect has no pass 2");
}
