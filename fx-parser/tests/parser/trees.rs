//! What the grammars make of source.

use fx_parser::syntax::Item;

use crate::{INPUTS, messages, outline::Outline, parse, reports};

#[test]
fn inputs_give_their_trees_and_messages() {
    for (name, text) in INPUTS {
        let parsed = parse(text);
        let rendered: String = reports(&parsed).iter().map(|report| format!("\n\n{report}")).collect();
        insta::assert_snapshot!(name, Outline(&parsed.module).module() + &rendered, name);
    }
}

fn assert_expressions(rows: &[(&str, &str)]) {
    for (source, expected) in rows {
        let parsed = parse(&format!("typedef float T; float x = ({source});"));
        assert_eq!(messages(&parsed), [""; 0], "{source}");
        let Some(Item::Variable(variable)) = parsed.module.items.last() else { panic!("{source}: no variable") };
        assert_eq!(Outline(&parsed.module).expression(variable.initializer.unwrap()), *expected);
    }
}

#[test]
fn operators_bind_as_in_c() {
    assert_expressions(&[
        ("a - b - c * d % e", "((a - b) - ((c * d) % e))"),
        ("a || b && c | d ^ e & f == g < h << i + j", "(a || (b && (c | (d ^ (e & (f == (g < (h << (i + j)))))))))"),
        ("a = b += c ? d : e ? f : g = h, i", "((a = (b += (c ? d : (e ? f : (g = h))))), i)"),
        ("-a.x[1]++ * !~b", "((Negate (PostIncrement a.x[1])) * (Not (BitNot b)))"),
        ("a+++b", "((PostIncrement a) + b)"),
        ("f(a, (b, c)).x", "f(a, (b, c)).x"),
        ("a < b > (c)", "((a < b) > c)"),
    ]);
}

#[test]
fn types_tell_casts_from_parentheses() {
    assert_expressions(&[
        ("(a) - b", "(a - b)"),
        ("(T) - b.x * c", "(((Negate b.x) as T) * c)"),
        ("(T(1)) - b", "(new T(1) - b)"),
        ("(const float[2])a", "(a as Float[2])"),
        ("(a[2]) - b", "(a[2] - b)"),
        ("(vector<T, 2>)a + vector<T, 2>(b)", "((a as <T, 2>) + new <T, 2>(b))"),
        ("(unsigned int)a", "(a as Uint)"),
        ("(Unknown)0", "(0 as Unknown)"),
    ]);
}

#[test]
fn literals_have_microsofts_values() {
    assert_expressions(&[
        ("f(0, 010, 0x1e+1, 7u, 7L, 'a', '\\n')", "f(0, 8_Uint, (30_Uint + 1), 7_Uint, 7_Int, 97, 10)"),
        ("f(1., .5h, 09.5, 1e2, 1.e+2F, 1.0L)", "f(1.0, 0.5_Half, 9.5, 100.0, 100.0_Float, 1.0_Double)"),
        ("f(1.#INF, 1.#INFf, 1.#QNAN)", "f(inf, inf_Float, NaN)"),
        ("f(1..xx, 1.0f.xx)", "f(1.0.xx, 1.0_Float.xx)"),
        (r#""\x41\101\q\\" "é\0 dropped""#, r#""AAq\\é""#),
        ("\"one \\\r\nline\"", "\"one line\""),
    ]);
}

#[test]
fn a_span_covers_its_node() {
    let parsed = parse("#define TWO 2\nstatic float é;\n  float x = (1 + TWO) * 3;");
    let Some(Item::Variable(variable)) = parsed.module.items.last() else { panic!("no variable") };
    let place = |span| parsed.sources.locate(span).map(|at| (at.line, at.column, at.end_column));
    assert_eq!(place(variable.span), Some((3, 3, 26)));
    assert_eq!(place(variable.name.span), Some((3, 9, 10)));
    assert_eq!(place(parsed.module[variable.initializer.unwrap()].span), Some((3, 13, 26)));
}

#[test]
fn pragma_def_is_kept() {
    let module = parse("#pragma def (vs_2_0, c10, 0, -1.5, 2, +3)").module;
    let [pragma] = &module.constant_pragmas[..] else { panic!("not one pragma") };
    assert_eq!((module.text(pragma.profile), module.text(pragma.register)), ("vs_2_0", "c10"));
    assert_eq!(pragma.values, [0.0, -1.5, 2.0, 3.0]);
}
