//! A valid shader of any version reads back from its tokens, and assembles from its listing.

use fx_bytecode::shader::{
    Comparison, Destination, Instruction, Mask, Models, Opcode, RegisterKind, Relative, ResultModifiers, Role, Scale,
    Shader, Source, SourceModifier, Swizzle,
};
use fx_bytecode::validate;
use proptest::prelude::*;
use proptest::test_runner::TestRng;

use super::{assemble, seeded};

/// Valid shaders that declare and set some registers.
fn starts() -> Vec<Shader> {
    let temporaries = "mov r0, c0 | mov r1, c1";
    let vertex = "def c2, -0, 1e-9, 3.4e38, 0.1 | dcl_position v0 | dcl_texcoord3 v1";
    let flow = "defi i1, 255, 0, -128, 0 | defb b1, true";
    let pixel = "dcl_pp v0 | dcl_centroid t0 | dcl t1.xy | dcl_2d s0 | dcl_volume s1";
    let predicate = "setp_ge p0, r0, r1";
    let mut sources = vec![
        format!("vs_1_1 | {vertex} | {temporaries} | mov a0.x, c0.x | mov oPos, v0"),
        format!("vs_2_0 | {vertex} | {flow} | {temporaries} | mova a0, c0 | mov oPos, v0"),
        format!("ps_2_0 | {pixel} | {temporaries} | mov oC0, r0"),
        "ps_1_4 | texld r0, t0_dw.xyw | texcrd r1.xyz, t1 | phase | mov r1, c1 | mov r0, v0".into(),
    ];
    for minor in 1..=3 {
        sources.push(format!("ps_1_{minor} | tex t0 | {temporaries}"));
    }
    for (second, third) in [("2_x", "3_0"), ("2_sw", "3_sw")] {
        let outputs = "dcl_position o0 | dcl_color1 o1.xy | dcl_fog o1.w | dcl_cube s0";
        let inputs = "dcl_color v0 | dcl_normal2_pp v1.xyz | dcl vPos.xy | dcl vFace | dcl_2d s0";
        sources.extend([
            format!("vs_{second} | {vertex} | {flow} | {temporaries} | {predicate} | mova a0, c0 | mov oPos, v0"),
            format!("vs_{third} | {vertex} | {outputs} | {temporaries} | {predicate} | mova a0, c0 | mov o0, v0"),
            format!("ps_{second} | {pixel} | {temporaries} | {predicate} | mov oC0, r0"),
            format!("ps_{third} | {inputs} | {flow} | {temporaries} | {predicate} | mov oC0, r0"),
        ]);
    }
    sources.iter().map(|source| assemble(source)).collect()
}

fn pick<T: Copy>(random: &mut TestRng, choices: &[T]) -> T {
    choices[random.next_u32() as usize % choices.len()]
}

/// Mostly `usual`, since most profiles allow little else.
fn seldom<T: Copy>(random: &mut TestRng, usual: T, others: &[T]) -> T {
    if random.next_u32().is_multiple_of(4) { pick(random, others) } else { usual }
}

fn source(random: &mut TestRng, role: Role) -> Source {
    use RegisterKind::*;
    let kinds: &[_] = match role {
        Role::Sampler => &[Sampler],
        Role::Condition => &[Boolean, Predicate],
        Role::Count => &[Integer],
        Role::Counter => &[LoopCounter],
        _ => &[Temporary, Temporary, Constant, Constant, Input, Texture, PixelPosition, Face],
    };
    let kind = pick(random, kinds);
    let index = if kind.is_numbered() { seldom(random, 0, &[1, 1, 1, 7, 255, 5000]) } else { 0 };
    let usual = if role == Role::One { Swizzle::replicate(pick(random, &[0, 1, 2, 3])) } else { Swizzle::IDENTITY };
    let others = [Swizzle::replicate(3), Swizzle::new([(); 4].map(|()| pick(random, &[0, 1, 2, 3])))];
    let relative = Relative { register: Address.at(0), component: seldom(random, 0, &[1, 3]) };
    Source {
        register: kind.at(index),
        relative: seldom(random, None, &[None, Some(relative)]),
        swizzle: seldom(random, usual, &others),
        modifier: seldom(random, SourceModifier::None, SourceModifier::ALL),
    }
}

/// An instruction, and what closes it if it opens a branch or a loop.
fn instructions(random: &mut TestRng, opcode: Opcode) -> Vec<Instruction> {
    let kinds: Vec<_> = RegisterKind::all().collect();
    let kind = seldom(random, RegisterKind::Temporary, &kinds);
    let destination = Destination {
        register: kind.at(if kind.is_numbered() { pick(random, &[0, 1, 2]) } else { 0 }),
        relative: None,
        mask: seldom(random, opcode.matrix_mask().unwrap_or(Mask::XYZW), &[Mask::W, Mask::XY, Mask::XYZ]),
        modifiers: seldom(random, ResultModifiers::empty(), &ResultModifiers::NAMES.map(|row| row.0)),
        scale: seldom(random, Scale::One, Scale::ALL),
    };
    let predicate = source(random, Role::Condition);
    let first = Instruction {
        opcode,
        comparison: opcode.compares().then(|| pick(random, Comparison::ALL)),
        destination: opcode.has_destination().then_some(destination),
        sources: opcode.info().sources.iter().map(|&role| source(random, role)).collect(),
        predicate: seldom(random, None, &[Some(predicate)]),
        coissued: seldom(random, false, &[true]),
    };
    let closers: &[_] = match opcode {
        Opcode::If | Opcode::IfCompare => &[Opcode::Else, Opcode::EndIf],
        Opcode::Loop => &[Opcode::EndLoop],
        Opcode::Repeat => &[Opcode::EndRepeat],
        _ => &[],
    };
    [first].into_iter().chain(closers.iter().map(|&closer| Instruction::control(closer, []))).collect()
}

/// Puts random instructions at random places, and keeps those that leave the shader valid.
fn grown(mut shader: Shader, mut random: TestRng) -> Shader {
    let limits = shader.limits();
    // As Microsoft's does, the assembler makes `add` of `sub` where it can.
    let is_kept = |opcode: &Opcode| *opcode != Opcode::Subtract || limits.is(Models::PS_1);
    let available = Opcode::TABLE.iter().filter(|info| limits.is(info.models));
    let opcodes: Vec<_> = available.map(|info| info.opcode).filter(is_kept).collect();
    for _ in 0..150 {
        let (mut longer, opcode) = (shader.clone(), pick(&mut random, &opcodes));
        let at = random.next_u32() as usize % (shader.instructions.len() + 1);
        longer.instructions.splice(at..at, instructions(&mut random, opcode));
        if validate(&longer).is_empty() {
            shader = longer;
        }
    }
    shader
}

#[test]
fn tokens_and_listings_keep_every_instruction() {
    let (starts, added) = (starts(), std::cell::Cell::new(0));
    let shaders = prop::sample::select(starts).prop_perturb(|start, random| (start.clone(), grown(start, random)));
    proptest!(seeded(150), |((start, shader) in shaders)| {
        prop_assert_eq!(&Shader::from_bytes(&shader.to_bytes()?)?, &shader);
        prop_assert_eq!(&assemble(&shader.to_string()), &shader);
        added.set(added.get() + shader.instructions.len() - start.instructions.len());
    });
    assert!(added.get() > 500, "only {} random instructions were valid", added.get());
}
