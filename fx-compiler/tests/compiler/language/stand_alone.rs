//! Shaders without an effect, and texture shaders.

use fx_compiler::{Failure, NoIncludes, Options};
use fx_ir::effect::Effect;
use fx_ir::shader::Profile;

use super::machine::{A, Machine, port};
use super::{assert_refused, assert_warns, compile, with_pass};

fn shader(source: &str, entry: &str, profile: Profile) -> Result<Effect, Failure> {
    let options = Options::default();
    fx_compiler::compile_shader("main.hlsl", source.as_bytes(), entry, profile, &options, &NoIncludes)
        .map(|it| it.output)
}

#[test]
fn an_entry_points_uniforms_join_the_parameters() {
    let source = "float Scale = 2;
        float4 Move(float4 p : POSITION, uniform float offset = 1) : POSITION { return p * Scale + offset; }";
    let effect = shader(source, "Move", Profile::Vs2_0).unwrap();
    assert_eq!(effect.parameters.iter().map(|each| &*each.name).collect::<Vec<_>>(), ["Scale", "$offset"]);
    let outputs = Machine::new(&effect, &[(port("POSITION"), A)]).run(&effect.programs[0]);
    assert_eq!(outputs[&port("POSITION")], [2.0, -2.0, 5.0, 9.0]);

    let failure = shader(source, "move", Profile::Vs2_0).unwrap_err();
    assert_eq!(failure.reports[0].help.as_deref(), Some("did you mean `Move`?"));
}

#[test]
fn the_methods_of_a_texture_read_it() {
    let source = "Texture2D Map; SamplerState Smooth;
        float4 main(float2 uv : TEXCOORD) : SV_Target { return Map.SampleLevel(Smooth, uv, 3); }";
    let effect = shader(source, "main", Profile::Ps3_0).unwrap();
    let outputs = Machine::new(&effect, &[(port("TEXCOORD"), A)]).run(&effect.programs[0]);
    assert_eq!(outputs[&port("COLOR")], [0.5, -1.5, 0.0, 103.0]);
}

#[test]
fn a_file_of_assembly_is_one_pass() {
    let effect = fx_compiler::compile("a.psh", b"ps.1.1\nmov r0, v0", &Options::default(), &NoIncludes).unwrap().output;
    assert_eq!((effect.techniques[0].passes.len(), effect.programs[0].profile), (1, Profile::Ps1_1));
}

const FILL: &str =
    "float4 Fill(float3 at : POSITION, float3 size : PSIZE) : COLOR { return float4(noise(at * 4), size); }";

#[test]
fn a_texture_names_the_function_that_fills_it() {
    let named = compile(&format!("texture Map < string function = \"Fill\"; >; {FILL}"));
    for effect in [named, shader(FILL, "Fill", Profile::Tx1_0).unwrap()] {
        let texel = |x| {
            let inputs = [(port("POSITION"), [x, 0.3, 0.6, 0.0]), (port("PSIZE"), A)];
            Machine::new(&effect, &inputs).evaluate(&effect.texture_shaders[0].function)[&port("COLOR")].clone()
        };
        assert_eq!(texel(0.0)[1..], A[..3]);
        let noise: Vec<f64> = (0..200).map(|step| texel(f64::from(step) / 200.0)[0]).collect();
        assert!(noise.iter().all(|value| value.abs() <= 1.0));
        assert!(noise.iter().any(|&value| value > 0.1) && noise.iter().any(|&value| value < -0.1));
        assert!(noise.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.1), "noise is smooth");
    }
}

#[test]
fn a_fault_in_a_filling_function_only_warns() {
    assert_warns("texture Map < string Function = \"Missing\"; >;", "no function `Missing`");
    let source = "sampler S; float4 Fill(float2 at : POSITION) : COLOR { return tex2D(S, at); }
        texture Map < string Function = \"Fill\"; >;";
    assert!(assert_warns(source, "only a vertex or pixel shader can read a texture").texture_shaders.is_empty());
}

#[test]
fn a_device_has_no_noise() {
    let source = with_pass("float4 Main(float2 at : TEXCOORD) : COLOR { return noise(at); }", "ps_3_0");
    assert_refused(&source, "only a texture shader");
}
