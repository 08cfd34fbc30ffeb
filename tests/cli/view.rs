//! `fxkit view`, as far as it goes without a display. What lies behind the window is tested beside its code.

use crate::support::fxkit;

#[test]
fn a_missing_file_opens_no_window() {
    assert!(fxkit(&[&"view", &"missing.fx"]).fault().contains("cannot read `missing.fx`"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_missing_display_is_an_error() {
    use crate::support::{Run, command, in_project};

    let mut command = command();
    command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
    let run = Run::of(command.args(["view", "--backend", "software"]).arg(in_project("effects/toon.fx")));
    assert!(run.fault().contains("cannot open a window"));
}
