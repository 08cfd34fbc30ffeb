//! The limits on loading and on writing binaries.

use fx_bytecode::Binary;
use fx_bytecode::effect::{Object, Setting};
use fx_bytecode::shader::{Instruction, Opcode, RegisterKind, Shader};
use fx_compiler::{NoIncludes, Options, binary};

use super::{assemble, try_load, try_write, write};

fn with_steps(shader_steps: u64, effect_steps: u64) -> Options {
    let mut options = Options::default();
    (options.limits.shader_steps, options.limits.effect_steps) = (shader_steps, effect_steps);
    options
}

/// Asserts that `bytes` load as usual, but not within these limits.
#[track_caller]
fn assert_loading_passes(bytes: &[u8], limits: &Options, words: &str) {
    try_load(bytes).unwrap();
    let failure = fx_compiler::compile("main.fxo", bytes, limits, &NoIncludes).unwrap_err().to_string();
    assert!(failure.contains(words), "{failure}");
}

#[test]
fn a_subroutine_counts_at_each_call() {
    let calls = "call l0 | ".repeat(10);
    let source = format!("vs_2_0 | {calls}mov oPos, c0 | ret | label l0 | {}ret", "mov r0, c0 | ".repeat(10));
    let words = "with its subroutines inlined, is over the limit of 2000";
    assert_loading_passes(&write(&source), &with_steps(2000, u64::MAX), words);
}

#[test]
fn all_assembly_counts_against_the_effect() {
    let pass = format!("pass {{ VertexShader = asm {{ vs_1_1\n{}mov oPos, c0 }}; }}", "mov r0, c0\n".repeat(20));
    let source = format!("technique {{ {} }}", pass.repeat(20));
    assert_loading_passes(source.as_bytes(), &with_steps(2000, 5000), "steps in the effect is over the limit of 5000");
}

#[test]
fn loading_counts_the_tables_of_definitions_and_the_members_of_structs() {
    let indexed = "vs_3_sw | def c8000, 1, 1, 1, 1 | dcl_position o0 | mova a0, c0 | mov o0, c[a0.x]";
    let members: String = (0..100).map(|at| format!("float m{at};")).collect();
    let passes = "pass { FogEnd = (Whole.m0); }".repeat(100);
    for source in [indexed, &format!("struct S {{ {members} }} Whole; technique {{ {passes} }}")] {
        let words = "steps in the effect is over the limit of 60000";
        assert_loading_passes(&write(source), &with_steps(u64::MAX, 60_000), words);
    }
}

#[test]
fn a_loaded_shader_nests_only_so_deep() {
    use Opcode::*;
    let control = |opcode, kind: RegisterKind, index| Instruction::control(opcode, [kind.at(index).into()]);
    let bare = |opcode| Instruction::control(opcode, []);
    let within = |opener: Instruction, closer, depth| [vec![opener; depth], vec![bare(closer); depth]].concat();
    let branches = |depth| within(control(If, RegisterKind::Boolean, 0), EndIf, depth);
    let loops = |depth| within(control(Repeat, RegisterKind::Integer, 0), EndRepeat, depth);
    let calls = |depth| {
        let call = |at| [control(Call, RegisterKind::Label, at), bare(Return), control(Label, RegisterKind::Label, at)];
        (0..depth as u16).flat_map(call).chain([bare(Return)]).collect()
    };
    let rows: [(&dyn Fn(usize) -> Vec<Instruction>, _); 3] = [(&calls, 8), (&loops, 16), (&branches, 64)];
    for (instructions, most) in rows {
        let load = |depth| {
            let mut shader = assemble("vs_2_x | mov oPos, c0");
            shader.instructions.extend(instructions(depth));
            try_load(&shader.to_bytes().unwrap())
        };
        load(most).unwrap();
        assert!(load(most + 1).unwrap_err().to_string().contains(&format!("nest more than {most} deep")));
    }
}

#[test]
fn a_loaded_shader_has_at_most_160_declarations() {
    let load = |count| {
        let mut shader = assemble("ps_2_0 | dcl t0 | mov oC0, t0");
        shader.declarations = shader.declarations.repeat(count);
        try_load(&shader.to_bytes().unwrap())
    };
    load(160).unwrap();
    assert!(load(161).unwrap_err().to_string().contains("more than 160 declarations"));
}

#[test]
fn writing_counts_what_it_repeats() {
    let name = "n".repeat(1000);
    let passes =
        |pass: &dyn Fn(usize) -> String| -> String { (0..100).map(|at| format!("pass {{ {} }}", pass(at))).collect() };
    let main = "float4 Main(float4 a : POSITION, uniform float k) : POSITION";
    let same_shader = passes(&|_| "VertexShader = compile vs_2_0 Main(2);".into());
    let new_shader = passes(&|at| format!("VertexShader = compile vs_2_0 Main({at});"));
    let structs: String = (0..9).map(|at| format!("struct S{} {{ S{at} a, b; }};", at + 1)).collect();
    for (globals, passes) in [
        (format!("float4 Bones[250]; {main} {{ return Bones[a.x]; }}"), same_shader),
        (format!("{main} {{ for (int i = 0; i < 20; i++) a = a * a + k; return a; }}"), new_shader),
        (format!("texture {name};"), passes(&|_| format!("Texture[0] = <{name}>;")).repeat(5)),
        (format!("struct S0 {{ float {name}; }}; {structs} S9 Tree;"), String::new()),
    ] {
        let (source, options) = (format!("{globals} technique {{ {passes} }}"), with_steps(u64::MAX, 400_000));
        fx_compiler::compile("main.fx", source.as_bytes(), &options, &NoIncludes).unwrap();
        let failure = binary::compile("main.fx", source.as_bytes(), &options, &NoIncludes).unwrap_err();
        let errors =
            Vec::from_iter(failure.reports.iter().filter(|report| report.is_error()).map(|error| &error.message));
        assert_eq!(errors, ["the number of steps in writing the effect is over the limit of 400000"]);
    }
}

fn pixel_shader(body: &str) -> String {
    format!(
        "float4 P; float4 Main(float4 a : TEXCOORD0) : COLOR {{ {body} }}
        technique {{ pass {{ PixelShader = compile ps_3_0 Main(); }} }}"
    )
}

fn only_shader(source: &str) -> Shader {
    let Ok(Binary::Effect(mut file)) = Binary::from_bytes(&write(source)) else { panic!("no effect") };
    let value = file.techniques[0].passes[0].assignments.remove(0).value;
    let Setting::Literal(mut contents) = value else { panic!("no shader") };
    let Some(Object::Shader(Some(shader))) = contents.objects.pop() else { panic!("no shader") };
    *shader
}

#[test]
fn work_that_no_preshader_has_room_for_stays_in_the_shader() {
    let body = |rounds| format!("float p = P.x; {} return a * p;", "p = p * p + P.y;".repeat(rounds));
    assert!(only_shader(&pixel_shader(&body(10))).preshader.is_some());
    assert!(only_shader(&pixel_shader(&body(1600))).preshader.is_none());
}

#[test]
fn a_state_whose_loops_are_too_long_to_unroll_is_refused() {
    let source = "float P;
        float Far() { float p = P; [loop] for (int i = 0; i < 255; i++) [loop] for (int j = 0; j < 255; j++) p = p * p + P; return p; }
        technique { pass { FogEnd = (Far()); } }";
    assert!(try_write(source).unwrap_err().to_string().contains("a preshader"));
}

#[test]
fn selection_stops_at_65536_instructions() {
    let source = pixel_shader(&("a = sqrt(sqrt(a));".repeat(4200) + "return a;"));
    assert!(try_write(&source).unwrap_err().to_string().contains("over 65536 instructions"));
}
