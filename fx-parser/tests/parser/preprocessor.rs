//! Macros and conditionals. Where Microsoft's preprocessor takes an input, the expected value is what it gives.

use fx_parser::{MemoryIncludes, NoIncludes, Options, Source};

use crate::{messages, parse};

fn tokens(text: &str, options: &Options) -> String {
    let output = fx_parser::preprocess(Source::text("main.fx", text), options, &NoIncludes);
    assert!(!output.diagnostics.has_errors(), "{text}: {:?}", output.diagnostics);
    output
        .text
        .lines()
        .filter(|line| !line.starts_with("#line"))
        .flat_map(str::split_whitespace)
        .collect::<Vec<_>>()
        .join(" ")
}

fn assert_expansions(rows: &[(&str, &str)]) {
    for (text, expected) in rows {
        assert_eq!(tokens(text, &Options::default()), *expected, "{text}");
    }
}

#[test]
fn macros_expand() {
    assert_expansions(&[
        ("#define F(x) x+1\nF(F(2))", "2 +1 +1"),
        ("#define F(x) x(2)\n#define G(x) [x]\nF(G)", "[ 2 ]"),
        ("#define G F\n#define F(x) <x>\nG(2) F", "< 2 > F"),
        ("#define F (x)\nF", "(x)"),
        ("#define N -1\n-N", "- -1"),
        ("#define A 1\n#undef A\nA", "A"),
        ("#define A 1 /* two\nlines */ 2 \\\r\n 3 // continued \\\n 4\nA", "1 2 3"),
        ("#define F(x) x\nF(\n#if 0\n1\n#else\n2\n#endif\n)", "2"),
        ("#define F() 1\n#define G(a, b) a 2 b\nF() G(,)", "1 2"),
        ("\n__LINE__\n#line 40 \"a\\\\b.fx\"\n__LINE__ __FILE__", r#"2 40 "a\\b.fx""#),
        ("DIRECT3D D3DX D3DX_VERSION HLSL_VERSION", "0x0a2f 2"),
    ]);
}

#[test]
fn arguments_expand_before_they_are_split_pasted_or_quoted() {
    assert_expansions(&[
        ("#define V 3\n#define C(a, b) a##b\nC(x, V) C(C(p, q), r)", "x3 pqr"),
        ("#define V 3\n#define S(x) #x\nS(V)", "\"3\""),
        ("#define PAIR 1, 2\n#define F(a, b) b a\nF(PAIR)", "2 1"),
        ("#define F(x) x\nF({1, 2}) F(a[0, 1])", "{1, 2} a[0, 1]"),
        ("#define F(x) x\nF\n(1)", "F (1)"),
    ]);
}

#[test]
fn pasting_and_quoting() {
    assert_expansions(&[
        ("#define M(n) float##n##x##n\nM(3)", "float3x3"),
        ("#define C(a, b) a ## b\n#define xy 5\nC(x, y) C(<, <) C(1., 5) C(-, 1) C(a b, c d)", "5 << 1.5 - 1 a bc d"),
        ("#define C(a, b, c) z a##b##c\nC(, , x) C(x, , y)", "z x z xy"),
        ("#define S(x) #x\nS(a  +  b) S(a/**/b) S(a.dds) S(\"q\\n\")", r#""a + b" "a b" "a.dds" "\"q\\n\"""#),
        ("#define C(x) #@x\nC(a)", "'a'"),
    ]);
}

#[test]
fn recursive_macros_do_not_expand() {
    assert_expansions(&[
        ("#define a a + 1\na", "a"),
        ("#define pow(x, y) pow(abs(x), y)\npow(1, 2)", "pow(1, 2)"),
        ("#define a [a]\n#define c <a>\nc", "c"),
        ("#define p q\np\n#define q p\np\n#undef q\np", "q p q"),
        ("#define g(x) [x]\n#define f(x) g(x) g(x)\nf(1)", "[ 1 ] [ 1 ]"),
    ]);
}

#[test]
fn conditions_are_unsigned_32_bit() {
    let holds = |condition: &&str| {
        let text = format!("#define X\n#define D defined(X)\n#define F(x) x\n#if {condition}\nyes\n#endif");
        tokens(&text, &Options::default()) == "yes"
    };
    let truths =
        ["-1 > 0", "0xffffffff + 1 == 0", "'a' == 97", "D", "defined X && !defined(Y)", "F(2) * 3 == 6", "1 << 2 == 4"];
    let falsehoods = ["-1 < 0", "-4 / 2 == -2", "true", "2 & 2 == 2", "1 ? 0 : 1", "defined(__LINE__)", "7 % 7"];
    assert_eq!(truths.iter().find(|condition| !holds(condition)), None);
    assert_eq!(falsehoods.into_iter().find(holds), None);
}

#[test]
fn skipped_groups_may_hold_anything() {
    assert_expansions(&[
        ("#if 0\nit's @ é \"open\n#unknown\n#if (((\n#else\n#endif\n#error no\n#elif 1\na\n#else\nb\n#endif", "a"),
        ("#if 0\n/*\n#endif\n*/\n#endif\na", "a"),
        ("#if 0\n\"/*\" '\"'\n#endif\na", "a"),
        ("#if 0\nx \\\n#endif\n#endif\na", "a"),
        ("#ifndef A\na\n#elif 1 / 0\nb\n#endif junk\nc", "a c"),
        ("#if 0\n /* */ # else\na\n#endif", "a"),
    ]);
}

#[test]
fn the_host_defines_macros() {
    let options = Options::default().define("A", "1 // one").define("B(x)", "x x").define("C", "").define("D", "(4)");
    assert_eq!(tokens("A B(2) C D", &options), "1 2 2 (4)");
}

#[test]
fn faulty_directives_are_errors() {
    let texts = [
        "#if 1\n",
        "#endif",
        "#if 1\n#else\n#elif 1\n#endif",
        "#if 1 / 0\n#endif",
        "#if 1.5\n#endif",
        "#if (1\n#endif",
        "#if 1 2\n#endif",
        "#ifdef\n#endif",
        "#define 1",
        "#define F(a, a)",
        "#define F(a) a\nF(1, 2)",
        "#define F(a) a\nF(1",
        "#include nothing",
        "#line x",
        "#error Set QUALITY first, it's needed",
        "#elseif",
        "float a; #define B",
        "float a; /* open",
    ];
    let lines: Vec<_> =
        texts.iter().map(|text| format!("{text:?}\n    {}", messages(&parse(text)).join("\n    "))).collect();
    insta::assert_snapshot!(lines.join("\n"));
}

#[test]
fn preprocessed_text_keeps_lines_and_pragmas() {
    let includes = MemoryIncludes::new().with("a.fxh", "// one\n#pragma pack_matrix(row_major)\nmatrix World;");
    let text = "#define ADD(a, b) a + b\n#include \"a.fxh\"\nfloat x = ADD(1,\n 2);\n\n// gone\nfloat y;";
    let output = fx_parser::preprocess(Source::text("main.fx", text), &Options::default(), &includes);
    let expected = "#pragma pack_matrix(row_major)\n#line 3 \"a.fxh\"\nmatrix World;\n#line 3 \"main.fx\"\nfloat x = 1 +\n2 ;\n\n\nfloat y;\n";
    assert_eq!(output.text, expected);
}
