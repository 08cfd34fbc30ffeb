//! The text and the data of messages.

use fx_parser::{Diagnostic, MemoryIncludes, Options, Report, Severity, did_you_mean, syntax::Item};

use crate::{messages, parse, parse_with, reports};

fn fault_in_macro_in_include() -> Report {
    let includes = MemoryIncludes::new()
        .with("outer.fxh", "#define TWICE(x) (SUM(x, x))\n#include \"inner.fxh\"")
        .with("inner.fxh", "#define SUM(a, b) a + * b\n\tfloat Fine;\nfloat Size = TWICE(2);");
    reports(&parse_with("#line 100 \"generated.fx\"\n\n#include \"outer.fxh\"", &Options::default(), &includes))
        .remove(0)
}

#[test]
fn a_report_follows_macros_and_includes() {
    let report = fault_in_macro_in_include();
    assert_eq!(report.one_line(), "inner.fxh(3,14): error X3000: expected an expression, found `*`");
    insta::assert_snapshot!(report.to_string());
    assert!(report.render(true).contains("\x1b["));
}

#[test]
fn a_report_is_json_for_editors() {
    let report = reports(&parse("string a = \"é\" b;")).remove(0);
    insta::assert_snapshot!(serde_json::to_string_pretty(&report).unwrap());
    let chained = fault_in_macro_in_include();
    assert_eq!(serde_json::from_str::<Report>(&serde_json::to_string(&chained).unwrap()).unwrap(), chained);
}

#[test]
fn a_report_needs_no_place() {
    fn assert_shareable(_: &(impl Clone + Send + Sync + std::error::Error + 'static)) {}
    let report = Report::error("the file is cut short at byte 12").in_file("a.fxo");
    assert_shareable(&report);
    assert_eq!(report.one_line(), "a.fxo: error: the file is cut short at byte 12");
    assert_eq!(report.to_string(), "error: the file is cut short at byte 12\n--> a.fxo");
}

#[test]
fn input_cannot_steer_a_terminal() {
    for report in reports(&parse("#line 1 \"\x1b[2J\"\n#error \x1b[2J\n\x1b")) {
        assert!(!report.to_string().contains('\x1b') && !report.one_line().contains('\x1b'), "{report:?}");
    }
}

#[test]
fn a_long_line_is_cut_around_the_fault() {
    let report = reports(&parse(&format!("{0} ? {0}", "float a;".repeat(1000)))).remove(0);
    let label = &report.labels[0];
    assert_eq!((label.location.column, &label.text[label.highlight.clone()]), (8002, "?"));
    assert!(label.text.len() <= 800);
}

#[test]
fn pragma_warning_holds_from_its_line_on() {
    let text = "float a;\n#pragma warning(push)\n#pragma warning(disable: 3205 3206)\nfloat b;\n#include \"c\"\n\
                #pragma warning(error: 3206)\nfloat d;\n#pragma warning(pop)\nfloat e;\n#pragma warning(once: 3206)\nfloat f;";
    let mut parsed = parse_with(text, &Options::default(), &MemoryIncludes::new().with("c", "float c;"));
    for item in &parsed.module.items {
        let Item::Variable(variable) = item else { continue };
        parsed.diagnostics.push(Diagnostic::warning(parsed.module.text(variable.name)).code(3206).at(variable.span));
    }
    let kept: Vec<_> = parsed.diagnostics.iter().map(|it| (it.message.as_str(), it.severity)).collect();
    assert_eq!(kept, [("a", Severity::Warning), ("d", Severity::Error), ("e", Severity::Warning)]);
}

#[test]
fn the_preprocessor_warns() {
    let text = "#define A 1\n#define A 1\n#define A 2\n#pragma pack_matix(row_major)\n#pragma message(\"hello\")\n\
                #ifdef A || B\n#endif\n#define abs(x) abs(x + 1)\nfloat a = abs(1), b = abs(2);";
    let parsed = parse(text);
    assert!(!parsed.diagnostics.has_errors());
    insta::assert_snapshot!(reports(&parsed).iter().map(Report::to_string).collect::<Vec<_>>().join("\n\n"));
}

#[test]
fn foreign_files_are_named() {
    let reshade = "error: this is a ReShade effect, not a Direct3D 9 effect";
    let rows = [
        ("#include \"ReShade.fxh\"\nfloat a;", reshade),
        ("uniform float a < ui_type = \"slider\"; > = 1;\nuniform float b < ui_min = 0; >;", reshade),
        ("technique T { pass { VertexShader = PostProcessVS; PixelShader = Main; } }", reshade),
        ("template <class T> T f();\ntechnique11 T { pass {} }", "error: this is a Direct3D 10 or 11 effect"),
    ];
    for (text, expected) in rows {
        assert!(matches!(&messages(&parse(text))[..], [only] if only.ends_with(expected)), "{text}");
    }
    let own = "float BUFFER_WIDTH; PixelShader P = compile ps_2_0 f(); technique T { pass { PixelShader = P; } }";
    assert_eq!(messages(&parse(own)), [""; 0]);
}

#[test]
fn suggestions_are_close() {
    let names = ["CullMode", "FillMode", "ZEnable", "uv", "UV2"];
    let rows = [
        ("CulMode", Some("CullMode")),
        ("ZEnalbe", Some("ZEnable")),
        ("UV", Some("uv")),
        ("st", None),
        ("Shade", None),
    ];
    for (name, expected) in rows {
        assert_eq!(did_you_mean(name, names), expected, "{name}");
    }
}
