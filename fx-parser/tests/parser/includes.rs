//! `#include`.

use std::cell::RefCell;

use fx_parser::{IncludeError, IncludeRequest, IncludeResolver, MemoryIncludes, Options};

use crate::{messages, parse_with};

#[test]
fn files_are_found_beside_each_includer_in_any_case_and_with_any_slashes() {
    let includes = MemoryIncludes::new()
        .with("lib/Outer.fxh", "#include \"deep\\\\INNER.fxh\"")
        .with("lib/deep/inner.fxh", "#include <near.fxh>\n#include \"far.fxh\"\n#include \"..\\..\\top.fxh\"")
        .with("lib/deep/near.fxh", "float a;")
        .with("lib/near.fxh", "#error the nearer one comes first")
        .with("lib/far.fxh", "float b;")
        .with("top.fxh", "#pragma once\nfloat c;");
    let parsed = parse_with("#include \".\\LIB\\outer.fxh\"\n#include \"top.fxh\"", &Options::default(), &includes);
    assert_eq!(messages(&parsed), [""; 0]);
    assert_eq!(parsed.module.items.len(), 3);
    let expected = ["lib/Outer.fxh", "lib/deep/inner.fxh", "lib/deep/near.fxh", "lib/far.fxh", "top.fxh"];
    assert_eq!(parsed.sources.included_files().collect::<Vec<_>>(), expected);
}

#[test]
fn a_resolver_gets_a_normal_path_and_the_chain_and_can_refuse() {
    let files = MemoryIncludes::new().with("a.fxh", "#include <x\\\\.\\y\\..\\..\\..\\new.fxh>");
    let requests = RefCell::new(Vec::new());
    let resolver = |request: &IncludeRequest<'_>| {
        requests.borrow_mut().push(format!("{} {} {:?}", request.path, request.system, request.includers));
        files.resolve(request).map_err(|_| IncludeError::Unreadable("it is outside the mod".to_owned()))
    };
    let parsed = parse_with("#include \"a.fxh\"\nnot parsed", &Options::default(), &resolver);
    assert_eq!(*requests.borrow(), [r#"a.fxh false ["main.fx"]"#, r#"../new.fxh true ["a.fxh", "main.fx"]"#]);
    let expected = r"a.fxh(1,10): error X1507: cannot include `x\\.\y\..\..\..\new.fxh`: it is outside the mod";
    assert_eq!(messages(&parsed), [expected]);
}

#[test]
fn assembly_can_come_from_includes() {
    let includes = MemoryIncludes::new().with("head.inc", "; it's a header\nps.1.1").with("body.inc", "mov r0, c0 ; }");
    for text in ["#include \"head.inc\"\n#include \"body.inc\"", "PixelShader a = asm {\n#include \"head.inc\"\n};"] {
        let parsed = parse_with(text, &Options::default(), &includes);
        assert_eq!(messages(&parsed), [""; 0]);
        assert_eq!(parsed.module.assembly.is_some(), parsed.module.items.is_empty());
    }
}
