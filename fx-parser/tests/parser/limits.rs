//! Input that is too large or too deep is refused, on a small stack.

use fx_parser::{Limits, MemoryIncludes, Options};

use crate::{messages, parse, parse_with};

/// A quarter of a 2 MiB stack is left to the caller.
fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(3 << 19).spawn(test).unwrap().join().unwrap();
}

/// Each is (start, what opens a level, the middle, what closes a level, end).
const NESTINGS: [[&str; 5]; 28] = [
    ["float a = ", "(", "1", ")", ";"],
    ["float a = ", "f(", "1", ")", ";"],
    ["float a = ", "float(", "1", ")", ";"],
    ["float a = ", "a[", "1", "]", ";"],
    ["float a = ", "{", "1", "}", ";"],
    ["float a = ", "- ", "1", "", ";"],
    ["float a = ", "(float)", "1", "", ";"],
    ["float a = ", "(float[", "1", "])1", ";"],
    ["float a = ", "", "1", " + 1", ";"],
    ["float a = ", "", "a", ".x", ";"],
    ["float a = ", "a = ", "1", "", ";"],
    ["float a = ", "a ? 1 : ", "1", "", ";"],
    ["float a = ", "sampler_state { a = ", "1", "; }", ";"],
    ["float a = ", "compile ps_2_0 f(", "1", ")", ";"],
    ["void f() ", "{", "{}", "}", ""],
    ["void f() {", "if (a) ; else ", ";", "", "}"],
    ["void f() {", "switch (a) { default: ", ";", "}", "}"],
    ["", "struct { ", "float a;", "} a;", ""],
    ["", "float a < ", "", ">;", ""],
    ["", "struct { void f(", "float a", "); } a", ";"],
    ["", "struct { void f() { for (", "float a", ";;); } } a", ";"],
    ["", "Texture2D<", "float", "> ", "a;"],
    ["float a = ", "vector<float, ", "1", ">(1)", ";"],
    ["float a = ", "CompileShader(ps_2_0, f(", "1", "))", ";"],
    ["vs_2_0 mov r0, ", "c[", "1", "]", ""],
    ["", "namespace a { ", "", "}", ""],
    ["#if ", "(", "1", ")", "\n#endif"],
    ["#define F(x) x\nfloat a = ", "F(", "1", ")", ";"],
];

fn nested([start, open, middle, close, end]: [&str; 5], depth: usize) -> String {
    [start, &open.repeat(depth), middle, &close.repeat(depth), end].concat()
}

#[test]
fn nesting_is_bounded() {
    on_small_stack(|| {
        for nesting in NESTINGS {
            assert_eq!(messages(&parse(&nested(nesting, 20))), [""; 0], "{nesting:?}");
            let refusal = messages(&parse(&nested(nesting, 2000)));
            assert!(
                matches!(&refusal[..], [only] if only.ends_with("is over the limit of 256")),
                "{nesting:?}: {refusal:?}"
            );
        }
    });
}

#[test]
fn chains_within_chains_count_together() {
    let chain = " + 1".repeat(100);
    let text = format!("float a = ((1{chain}){chain}){chain};");
    assert!(messages(&parse(&text))[0].ends_with("the depth of nesting is over the limit of 256"));
    assert_eq!(messages(&parse(&format!("float a = f(1{chain}, 1{chain}, 1{chain});"))), [""; 0]);
}

#[test]
fn each_limit_can_be_set() {
    let doubling: String = (0..40).map(|level| format!("#define M{} M{level} M{level}\n", level + 1)).collect();
    let includes = MemoryIncludes::new().with("loop", "#include \"loop\"").with("big", " ".repeat(100));
    let include_thrice = "#include \"big\"\n".repeat(3);
    type Change = fn(&mut Limits);
    let rows: [(Change, &str, &str); 11] = [
        (|limits| limits.file_size = 4, "float a;", "the file's size in bytes is over the limit of 4"),
        (|limits| limits.file_size = 99, &include_thrice, "the file's size in bytes is over the limit of 99"),
        (|limits| limits.total_size = 300, &include_thrice, "the size of all files in bytes is over the limit of 300"),
        (|limits| limits.include_count = 2, &include_thrice, "the number of includes is over the limit of 2"),
        (|_| {}, "#include \"loop\"", "the depth of includes is over the limit of 64"),
        (|limits| limits.tokens = 2, "float a;", "the number of tokens is over the limit of 2"),
        (|limits| limits.tokens = 2, "#\n#\n#\n", "the number of directives is over the limit of 2"),
        (|limits| limits.macro_tokens = 999, &(doubling + "M40"), "tokens in macros is over the limit of 999"),
        (
            |limits| limits.macro_tokens = 999,
            &nested(["#define D(x) x##x\n", "D(", "a", ")", ""], 40),
            "tokens in macros is over the limit of 999",
        ),
        (|_| {}, "#define F(x) x(x)\nF(F)", "the depth of macros within macros is over the limit of 1024"),
        (|limits| limits.nesting = 2, "float a = ((1));", "the depth of nesting is over the limit of 2"),
    ];
    for (change, text, expected) in rows {
        let mut options = Options::default();
        change(&mut options.limits);
        let refusal = messages(&parse_with(text, &options, &includes));
        assert!(matches!(&refusal[..], [only] if only.ends_with(expected)), "{expected}: {refusal:?}");
    }
}

#[test]
fn names_and_paths_are_bounded() {
    type Text = fn(usize) -> String;
    let rows: [(Text, usize, &str); 4] = [
        (|n| format!("float {};", "a".repeat(n)), 1024, "name"),
        (|n| format!("#define JOIN(a, b) a##b\nfloat JOIN(a, {});", "a".repeat(n - 1)), 1024, "name"),
        (|n| format!("float a = N::{};", "a".repeat(n - 3)), 1024, "name"),
        (|n| format!("#line 1 \"{}\"", "a".repeat(n)), 4096, "path"),
    ];
    for (text, limit, what) in rows {
        assert_eq!(messages(&parse(&text(limit))), [""; 0]);
        let (refusal, expected) = (messages(&parse(&text(limit + 1))), format!("{what} is over the limit of {limit}"));
        assert!(matches!(&refusal[..], [only] if only.ends_with(&expected)), "{refusal:?}");
    }
}

#[test]
fn qualified_names_side_by_side_do_not_nest() {
    let declarations = "N::S a;".repeat(1000);
    assert_eq!(messages(&parse(&format!("{declarations} void f() {{ {declarations} }}"))), [""; 0]);
}

#[test]
fn columns_count_characters_far_into_a_long_line() {
    let refusal = messages(&parse(&format!("// é\r\n/*{}*/ @\r\n", "aé光".repeat(1000))));
    assert_eq!(refusal, ["main.fx(2,3006): error X3000: stray `@`"]);
}

#[test]
fn errors_and_warnings_are_capped() {
    let errors = messages(&parse(&"float = 1;\n".repeat(500)));
    assert_eq!((errors.len(), errors[50].as_str()), (51, "error: too many errors; stopped after 50"));
    let parsed = parse(&"#pragma unknown\n".repeat(500));
    assert_eq!((messages(&parsed).len(), parsed.diagnostics.has_errors()), (51, false));
}
