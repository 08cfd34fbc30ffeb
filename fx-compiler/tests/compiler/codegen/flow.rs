//! Branches and loops.

use fx_bytecode::shader::{Opcode, RegisterKind};

use super::{Written, main_of, without_preshaders};

const GLOBALS: &str = "bool Shines = true; int Rounds = 3; float Level = 2; sampler Map; float4 Taps[12] = { 1, 2, 3, 4, 5, 6, 7, 8,
    1, 2, 3, 4, 5, 6, 7, 8, 1, 2, 3, 4, 5, 6, 7, 8, 1, 2, 3, 4, 5, 6, 7, 8, 1, 2, 3, 4, 5, 6, 7, 8, 1, 2, 3, 4, 5, 6, 7, 8 };";
/// Work that is worth a branch.
const COSTLY: &str = "a = atan2(a, b) + asin(b * 0.3) + pow(abs(a), b);";

fn write(profile: &str, body: &str) -> Written {
    Written::new(&main_of(profile, GLOBALS, body), profile)
}

/// The kind of register that each of these instructions reads first.
fn tested(written: &Written, opcode: Opcode) -> Vec<RegisterKind> {
    let instructions = written.shader.instructions.iter().filter(|instruction| instruction.opcode == opcode);
    instructions.map(|instruction| instruction.sources[0].register.kind).collect()
}

#[test]
fn a_condition_on_parameters_takes_a_boolean_register() {
    for condition in ["Shines", "!Shines", "Level > 1", "Level > 3 && Shines"] {
        let written = write("vs_2_0", &format!("[branch] if ({condition}) {{ {COSTLY} }} return a;"));
        assert_eq!(tested(&written, Opcode::If), [RegisterKind::Boolean], "{condition}");
    }
}

#[test]
fn a_condition_that_varies_branches_only_where_the_profile_can() {
    let body = format!("[branch] if (a.x > 0) {{ {COSTLY} }} return a;");
    assert_eq!(tested(&write("vs_3_0", &body), Opcode::IfCompare).len(), 1);
    assert_eq!(write("vs_2_0", &body).count("if"), 0);
}

#[test]
fn a_count_takes_an_integer_register() {
    for count in ["Rounds", "Rounds * 2 - 1", "Level", "-Rounds", "100"] {
        let written = write("vs_2_0", &format!("for (int i = 0; i < {count}; i++) a = a * 0.5 + b; return a;"));
        assert_eq!(written.mnemonics().matches("rep mad endrep").count(), 1, "{count}\n{}", written.shader);
    }
}

#[test]
fn without_a_preshader_the_shader_counts() {
    let source = main_of("ps_3_0", GLOBALS, "for (int i = 0; i < Level * 1.25; i++) a = a * 0.5 + b; return a;");
    assert_eq!(Written::with(&source, "ps_3_0", without_preshaders()).count("break"), 1);
}

#[test]
fn variables_change_at_once() {
    write("ps_3_0", "for (int i = 0; i < Rounds; i++) { float4 old = a; a = b.yzwx; b = old; } return a - 2 * b;");
    write("ps_3_0", "float last = 0; do { last = a.x; a.x += 1; } while (last < 2); return a + last;");
    write(
        "vs_3_0",
        "float4 last = 0; for (int i = 0; i < Rounds; i++) { a += last; last = Taps[i]; } return a + last;",
    );
}

#[test]
fn a_loop_is_unrolled_unless_that_makes_it_much_longer() {
    assert_eq!(write("ps_3_0", "for (int i = 0; i < 12; i++) a += Taps[i] * b; return a;").count("rep"), 0);
    let long = "for (int i = 0; i < 12; i++) a = sin(a + Taps[i]) * 0.5; return a;";
    assert_eq!(write("ps_3_0", long).count("rep"), 1);
}

#[test]
fn loops_nest_no_deeper_than_the_profile_allows() {
    let body = "for (int i = 0; i < 3; i++) for (int j = 0; j < Rounds; j++) a = a * 0.5 + b * i; return a;";
    assert_eq!(write("vs_2_0", body).count("rep"), 3);
}

#[test]
fn no_derivative_is_taken_where_pixels_may_part_ways() {
    let breaks =
        "for (int i = 0; i < Rounds; i++) { a += tex3D(Map, a.yzx); if (a.x > 2) break; b *= 2; } return a + b;";
    let counts = "for (int i = 0; i < Level * 1.25; i++) a += tex3D(Map, a.yzx); return a;";
    let branches = "[branch] if (Level > 1) a = asin(tex3D(Map, a.yzx * 0.25)); return a;";
    for body in [breaks, counts, branches] {
        let written = Written::with(&main_of("ps_3_0", GLOBALS, body), "ps_3_0", without_preshaders());
        assert_eq!(written.count("break") + written.count("if"), 0, "{}", written.shader);
    }
}
