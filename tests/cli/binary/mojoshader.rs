//! MojoShader, which FNA runs effects with, loads what fxkit writes.

use std::process::Command;

use super::{Folder, accepted_cases};
use crate::support::{Run, check_all, fxkit, in_project, skip};

#[test]
fn mojoshader_loads_each_case_that_it_loads_from_microsoft() {
    let folder = Folder::with(&[]);
    let (source, tool) = (in_project("tests/cli/binary/mojoshader.c"), folder.path("load"));
    let built = Command::new("gcc").arg(source).arg("-o").arg(&tool).args(["-lmojoshader", "-lm"]).output();
    if !built.is_ok_and(|output| output.status.success()) {
        return skip("gcc or libmojoshader-dev");
    }
    let mut cases = accepted_cases();
    cases.retain(|case| !include_str!("mojoshader-refuses.txt").lines().any(|name| case.ends_with(name)));
    check_all(&cases, |case| {
        let folder = Folder::with(&[]);
        let binary = folder.path("effect.fxo");
        let written = fxkit(&[&"compile", case, &"-o", &binary]).output();
        let loaded = written.and_then(|_| Run::of(Command::new(&tool).arg(&binary)).output());
        loaded.map(drop).map_err(|error| format!("{}: {error}", case.display()))
    });
}
