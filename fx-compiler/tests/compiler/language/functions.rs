//! Calls, overloads and scopes.

use super::machine::{assert_computes, assert_values};
use super::{assert_refused, compile, with_pass};

#[test]
fn arguments_are_copied_in_and_out() {
    let declarations = "void Swap(inout float x, inout float y) { float old = x; x = y; y = old; }
        void Spoil(float x, out float2 y) { x = 9; y = x; }";
    assert_computes(
        declarations,
        "Swap(a.x, a.w); Spoil(a.y, b.zx); return float4(a.xyw, b.x);",
        &[4.0, -1.5, 0.5, 9.0],
    );
    assert_computes("void Add(inout float x, float y) { x = 1; x += y; }", "Add(a.w, a.w); return a.w;", &[5.0]);
    assert_refused("void f(out float x) { x = 1; } void g() { f(1); }", "`out` argument");
}

#[test]
fn missing_arguments_take_their_defaults() {
    let declarations = "float Scale(float x, float by = 10); float Scale(float x, float by) { return x * by; }";
    assert_values(declarations, &[("float2(Scale(a.x), Scale(a.x, 2))", &[5.0, 1.0])]);
}

#[test]
fn the_nearest_overload_is_called() {
    let declarations =
        "float Kind(int x) { return 1; } float Kind(float x) { return 2; } float Kind(bool x) { return 3; }
        float Width(float2 x) { return 2; } float Width(float3 x) { return 3; }";
    assert_values(
        declarations,
        &[
            ("float4(Kind(1), Kind(1.0), Kind(a.x), Kind(a.x > 0))", &[1.0, 2.0, 2.0, 3.0]),
            ("float3(Width(a.xy), Width(a.xyz), Width((int2)a))", &[2.0, 3.0, 2.0]),
        ],
    );
    assert_refused("void f(int x, float y) {} void f(float x, int y) {} void g(int n) { f(n, n); }", "ambiguous");
}

#[test]
fn a_function_can_overload_an_intrinsic() {
    let declarations =
        "float max(float x, float y, float z) { return max(x, max(y, z)); } float sin(float x) { return 7; }";
    assert_values(declarations, &[("float2(max(a.x, a.z, a.y), sin(a.x))", &[2.0, 7.0])]);
}

#[test]
fn methods_and_namespaces_resolve() {
    let declarations = "struct Counter { float count; void Add(float n) { count += n; } };
        namespace Outer { static float K = 2; namespace Inner { float Twice(float x) { return x * K; } } }";
    assert_computes(declarations, "Counter c = { 1 }; c.Add(a.w); return Outer::Inner::Twice(c.count);", &[10.0]);
}

#[test]
fn a_loop_variable_belongs_to_the_scope_around_the_loop() {
    assert_computes("", "for (int i = 0; i < 2; i++); for (int i = 0; i < a.w; i++); return i;", &[4.0]);
    assert_computes("", "float x = 1; { float x = 2; a.x = x; } return float2(x, a.x);", &[1.0, 2.0]);
}

#[test]
fn some_faults_count_only_in_a_function_that_is_used() {
    for (function, words) in [
        ("float f(float x) { return f(x); }", "calls itself"),
        ("float f(float x);", "never defined"),
        ("float f(float x) { if (x > 0) return 1; }", "not every path"),
    ] {
        compile(function);
        let source = format!("{function} float4 Main(float x : TEXCOORD) : COLOR {{ return f(x); }}");
        assert_refused(&with_pass(&source, "ps_3_0"), words);
    }
}

#[test]
fn uniform_arguments_specialise_a_shader() {
    let effect = compile(
        "float Gain = 3;
        float4 Main(float4 c : COLOR, uniform bool bright, uniform float by = 2) : COLOR { return bright ? by : 0; }
        technique {
            pass { PixelShader = compile ps_2_0 Main(true); }
            pass { PixelShader = compile ps_2_0 Main(false); }
            pass { PixelShader = compile ps_2_0 Main(true, Gain + 1); }
            pass { PixelShader = compile ps_2_0 Main(true); }
        }",
    );
    let red = |program| super::machine::Machine::new(&effect, &[]).run(program)[&super::machine::port("COLOR")][0];
    assert_eq!(effect.programs.iter().map(|program| red(program)).collect::<Vec<_>>(), [2.0, 0.0, 4.0]);
}

#[test]
fn a_name_is_looked_for_from_the_innermost_namespace_outward() {
    let declarations = "static float k = 1;
        namespace A { static float k = 2; namespace B { static float k = 3; float Own() { return k; } } }
        namespace A { namespace C { float Outer() { return k; } float Sibling() { return B::k + 1; } } }";
    assert_computes(
        declarations,
        "return float4(k, A::C::Outer(), A::B::Own(), A::C::Sibling());",
        &[1.0, 2.0, 3.0, 4.0],
    );
    assert_refused("namespace A { float x; } namespace A { float x; }", "defined twice");
    assert_refused("namespace A { float x; } float f() { return x; }", "unknown name");
}
