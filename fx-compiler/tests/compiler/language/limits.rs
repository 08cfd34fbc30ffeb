//! Source that is too large or too deep is refused, on a small stack.

use fx_compiler::Options;

use super::{assert_refused, compile, try_compile, with_pass};

/// A quarter of a 2 MiB stack is left to the caller.
fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(3 << 19).spawn(test).unwrap().join().unwrap();
}

/// `first`, then `next` for each level, with `#` for that level's number and `@` for the one before.
fn chain(first: &str, next: &str, levels: usize) -> String {
    let level = |level: usize| next.replace('#', &level.to_string()).replace('@', &(level - 1).to_string());
    (1..=levels).map(level).fold(first.to_owned(), |text, line| text + "\n" + &line)
}

fn shader(declarations: &str, body: &str) -> String {
    with_pass(&format!("{declarations} float4 Main(float4 t : TEXCOORD) : COLOR {{ {body} return t; }}"), "ps_3_0")
}

#[test]
fn types_and_data_are_bounded() {
    assert_refused("float4x4 Huge[2000000000];", "numbers in this type");
    assert_refused(&chain("struct S0 { float x; };", "struct S# { S@ a, b; };", 30), "numbers in this type");
    assert_refused(&chain("struct S0 { float x; };", "struct S# { S@ a; };", 40), "nesting of structs");
    assert_refused(&chain("", "float4 A#[65536];", 20), "numbers in variables");
    assert_refused(&format!("namespace {} {{}}", "N".repeat(200)), "length of a namespace");
    assert_refused(&chain("", "ps_2_0 float f();\nvs_2_0 float f();", 300), "number of overloads");
}

#[test]
fn code_that_multiplies_is_bounded() {
    let mut options = Options::default();
    (options.limits.shader_steps, options.limits.effect_steps) = (50_000, 200_000);
    let doubling = chain("float4 F0(float4 x) { return sin(x); }", "float4 F#(float4 x) { return F@(F@(x)); }", 30);
    let passes = chain("", "pass { PixelShader = compile ps_3_0 Main(#); }", 100);
    let many = format!("{doubling} float4 Main(uniform int n) : COLOR {{ return F8(n); }} technique {{ {passes} }}");
    let (members, defaults) = (chain("", "float m#;", 1000), chain("", "int a# = 0,", 1000));
    for (source, words) in [
        (shader(&doubling, "t = F30(t);"), "steps in this code"),
        (
            shader("", &("[unroll] for (int i = 0; i < 999; i++) {".repeat(4) + "t = sin(t); }}}}")),
            "steps in this code",
        ),
        (many, "steps in the effect"),
        (shader("float4 Bones[20000];", "t = Bones[t.x];"), "steps in this code"),
        (format!("struct S {{ {members} }}; void f(S s) {{ {} }}", "s.m1;".repeat(2000)), "steps in the effect"),
        (format!("void f({defaults} int z = 0) {{}} void g() {{ {} }}", "f();".repeat(200)), "steps in the effect"),
    ] {
        let failure = try_compile(&source, &options).unwrap_err();
        assert!(failure.reports.iter().any(|report| report.message.contains(words)), "{failure}");
    }
}

#[test]
fn inlining_is_bounded_in_depth() {
    on_small_stack(|| {
        for body in [
            "return F@(x);",
            "return -sin(F@(x).yxzw + 1);",
            "if (x.x > 0) return F@(x * 2); return x;",
            "for (int i = 0; i < 1; i++) x[F@(x).x] += 1; return x;",
            "switch (x.x) { case 1: x = tex2D(S, float2(F@(x).x, 1)); } return x;",
        ] {
            let next = format!("float4 F#(float4 x) {{ {body} }}");
            let functions = chain("sampler S; float4 F0(float4 x) { return x; }", &next, 500);
            compile(&shader(&functions, "t = F20(t);"));
            assert_refused(&shader(&functions, "t = F500(t);"), "nesting");
        }
    });
}

#[test]
fn whatever_the_parser_lets_through_fits_the_stack() {
    on_small_stack(|| {
        for [open, middle, close] in [
            ["t = sin(", "t", ")"],
            ["t.x > 0 ? 1 : ", "t", ""],
            ["t += ", "t", ""],
            ["t + ", "t", ""],
            ["", "t", ".wzyx"],
            ["if (t.x > 0) { t = cos(t); ", "t = 1", "; }"],
            ["if (t.x > 0) t = cos(t); else ", "t = 1", ""],
            ["while (t.x > 0) { t -= 1; ", "t = 1", "; }"],
        ] {
            let outcomes: Vec<_> = [8, 30, 60, 80, 120, 240, 2000]
                .map(|depth| shader("", &[&open.repeat(depth), middle, &close.repeat(depth), ";"].concat()))
                .map(|source| try_compile(&source, &Options::default()).map(drop).map_err(|it| it.to_string()))
                .into();
            assert_eq!(outcomes[0], Ok(()), "{open}");
            assert!(
                outcomes.iter().filter_map(|it| it.as_ref().err()).all(|text| text.contains("limit")),
                "{outcomes:?}"
            );
        }
    });
}

#[test]
fn long_chains_of_statics_and_early_exits_do_not_recurse() {
    on_small_stack(|| {
        compile(&shader(&chain("float S0;", "static float S# = S@ + 1;", 5000), "t *= S5000;"));
        let effect = compile(&shader("", &chain("", "if (t.x > #) return t; t = sin(t);", 300)));
        effect.programs[0].function.validate().unwrap();
    });
}
