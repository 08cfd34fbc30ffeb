//! Branches and loops.

use fx_ir::shader::Statement;

use super::machine::{A, assert_computes, port, run};
use super::{assert_refused, compile, with_pass};

#[test]
fn branches_and_early_returns() {
    let declarations =
        "float Grade(float x) { if (x < 0) return 1; if (x < 1) { return 2; } else if (x < 3) x = 3; return x; }";
    assert_computes(
        declarations,
        "return float4(Grade(a.x), Grade(a.y), Grade(a.z), Grade(a.w));",
        &[2.0, 1.0, 3.0, 4.0],
    );
    for attribute in ["[branch]", "[flatten]"] {
        assert_computes(
            "",
            &format!("{attribute} if (a.x > 0) a.y = 1; else a.z = 1; return a;"),
            &[0.5, 1.0, 2.0, 4.0],
        );
    }
    assert_refused("void f(float2 v) { if (v > 0) return; }", "a condition must be one value");
}

#[test]
fn loops_give_the_same_rolled_and_unrolled() {
    for (statement, expected) in [
        ("for (int i = 0; i < 5; i++) sum += i * a.x;", 5.0),
        ("for (int i = 0; i < a.w; i++) sum += i;", 6.0),
        ("for (float x = a.y; x <= a.x; x += 0.5) sum += 1;", 5.0),
        ("for (int i = 9; i > b.x; i -= 2) sum += i;", 21.0),
        ("for (int i = 0; i < 9; i++) { if (i == a.z) continue; if (i > a.w) break; sum += i; }", 8.0),
        ("while (sum < b.x) sum += 2;", 4.0),
        ("do sum += 7; while (sum < a.y);", 7.0),
        ("for (int i = 0; i < 9; i++) for (int j = 0; j < i; j++) { if (i * j > a.w) return sum; sum += 1; }", 5.0),
    ] {
        for attribute in ["", "[loop]", "[unroll(9)]"] {
            assert_computes("", &format!("float sum = 0; {attribute} {statement} return sum;"), &[expected]);
        }
    }
}

#[test]
fn a_loop_of_a_known_count_can_outlast_one_instruction() {
    assert_computes("", "float sum = 0; for (int i = 0; i < 2000; i++) sum += a.x; return sum;", &[1000.0]);
}

#[test]
fn a_float_counter_counts_in_single_precision() {
    for (header, rounds) in [("0; x < 1; x += 0.1", 10.0), ("0; x <= 0.3; x += 0.1", 4.0), ("1; x > 0; x -= 0.2", 6.0)]
    {
        for attribute in ["", "[loop]"] {
            assert_computes("", &format!("int n = 0; {attribute} for (float x = {header}) n++; return n;"), &[rounds]);
        }
    }
}

#[test]
fn switch_falls_through_to_a_break() {
    let declarations = "float Pick(int n) {
        float x = 0;
        switch (n) { case 0: x += 1; case -1: x += 10; break; default: x = 5; break; case 2: return 7; }
        return x;
    }";
    assert_computes(
        declarations,
        "return float4(Pick(a.x), Pick(a.y), Pick(a.z), Pick(a.w));",
        &[11.0, 10.0, 7.0, 5.0],
    );
}

fn loop_count(body: &str, profile: &str) -> usize {
    let source = format!("int N; sampler S[2]; float4 Main(float4 t : TEXCOORD) : COLOR {{ {body} return t; }}");
    let mut count = 0;
    compile(&with_pass(&source, profile)).programs[0]
        .function
        .for_each_statement(|statement| count += usize::from(matches!(statement, Statement::Repeat(_))));
    count
}

#[test]
fn a_loop_is_unrolled_where_that_is_cheap_or_needed() {
    assert_eq!(loop_count("for (int i = 0; i < 4; i++) t *= t;", "ps_3_0"), 0);
    assert_eq!(loop_count("[loop] for (int i = 0; i < 4; i++) t *= t;", "ps_3_0"), 1);
    assert_eq!(loop_count("[loop] for (int i = 0; i < 4; i++) t *= t;", "ps_2_0"), 0);
    assert_eq!(loop_count("[loop] for (int i = 0; i < 2; i++) t = tex2D(S[i], t);", "ps_3_0"), 0);
    assert_eq!(loop_count("for (int i = 0; i < N; i++) t *= t;", "ps_3_0"), 1);
}

#[test]
fn only_exact_steps_are_counted_ahead() {
    let tests_each_round = |step: &str| {
        let source = format!(
            "float N; float4 Main(float4 t : TEXCOORD) : COLOR {{ for (float x = 0; x < N; x += {step}) t *= t; return t; }}"
        );
        let effect = compile(&with_pass(&source, "ps_3_0"));
        let (function, mut is_fixed) = (&effect.programs[0].function, false);
        function.for_each_statement(|statement| {
            is_fixed |= matches!(statement, Statement::Repeat(repeat) if function.number(repeat.count).is_some());
        });
        is_fixed
    };
    assert_eq!(["0.25", "0.1"].map(tests_each_round), [false, true]);
}

#[test]
fn a_loop_ends_with_the_array_that_it_indexes() {
    let source = "int Count = 9; float Weights[3] = { 1, 2, 4 };
        float4 Main(float4 a : TEXCOORD) : COLOR {
            float sum = 0;
            for (int i = 0; i < Count; i++) sum += Weights[i] * a.x + 1;
            return sum;
        }";
    for profile in ["ps_2_0", "ps_3_0"] {
        assert_eq!(run(source, profile, &[(port("TEXCOORD"), A)])[&port("COLOR")], [6.5; 4], "{profile}");
    }
}

#[test]
fn an_endless_loop_is_cut_off() {
    let source = "float4 Main(float4 a : TEXCOORD) : COLOR { while (a.w > 0) a.x += 1; return a; }";
    assert_eq!(run(source, "ps_3_0", &[(port("TEXCOORD"), A)])[&port("COLOR")][0], 255.5);
}

#[test]
fn each_of_many_loops_ends_with_its_array() {
    let loops = "for (int i = 0; i < Count; i++) sum += 1 + Weights[i];".repeat(12);
    assert_computes(
        "int Count = 9; float Weights[2] = { 1, 2 };",
        &format!("float sum = 0; {loops} return sum;"),
        &[60.0],
    );
}
