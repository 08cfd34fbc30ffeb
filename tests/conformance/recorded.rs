//! The `fxkit` binary against the answers that Microsoft's compiler and runtime gave.

use crate::answers::{Case, Verdict, cases};
use crate::support::{check_all, fxkit};

#[track_caller]
fn check_accepted(check: impl Fn(&Case) -> Verdict + Sync) {
    check_all(&cases(true), |case| case.blame(check(case)));
}

#[test]
fn mistakes_are_refused_at_their_line() {
    check_all(&cases(false), |case| {
        let run = fxkit(&[&"check", &case.file]);
        let place = format!("{}:{}:", case.file.file_name().unwrap().display(), case.expected["line"]);
        let is_refused = run.status == Some(1) && run.stderr.contains(&place);
        if is_refused { Ok(()) } else { Err(format!("no error at {place}\n{}", run.stderr)) }
    });
}

#[test]
fn reflection_agrees() {
    check_accepted(|case| case.reflection(&case.file));
}

#[test]
fn states_agree() {
    check_accepted(|case| case.states(&case.file));
}

#[test]
fn software_pictures_agree() {
    check_accepted(|case| case.pictures(&case.file, "software"));
}

#[test]
#[cfg(feature = "wgpu")]
fn wgpu_pictures_agree() {
    if crate::support::wgpu_backend().is_some() {
        check_accepted(|case| case.pictures(&case.file, "wgpu"));
    }
}

#[test]
fn compiled_forms_give_the_same_answers() {
    check_accepted(|case| {
        let scratch = tempfile::tempdir().unwrap();
        let binary = scratch.path().join("effect.fxo");
        fxkit(&[&"compile", &case.file, &"-o", &binary]).output()?;
        case.reflection(&binary)?;
        case.states(&binary)?;
        case.pictures(&binary, "software")
    });
}
