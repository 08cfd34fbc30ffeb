//! The effect library: every effect and scene draws its recorded picture on both back ends.
//!
//! After changing an effect, record with `FXKIT_RECORD_PICTURES=1 cargo test --test cli effects::on_software`, and look
//! at what changed in `tests/cli/pictures`.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Run, check_all, command, compare_pictures, files_in, fxkit, in_project};

/// The techniques that an effect falls back to, each with the preset that brings it about.
const FALLBACKS: &[(&str, &str)] = &[
    ("bump_map", "sm2"),
    ("cube_map", "sm2"),
    ("glow", "sm1.1"),
    ("glow", "fixed-function"),
    ("hemisphere", "sm1.1"),
    ("multitexture", "fixed-function"),
    ("sphere_map", "fixed-function"),
    ("two_sided", "sm1.1"),
];

fn library() -> Vec<PathBuf> {
    [files_in(&in_project("effects"), "fx"), files_in(&in_project("effects"), "ron")].concat()
}

fn stem(file: &Path) -> &str {
    file.file_stem().and_then(|stem| stem.to_str()).unwrap()
}

/// Gives the messages.
fn render(file: &Path, arguments: &[&str], output: &Path) -> Result<String, String> {
    let small = ["--size", "96x72", "--antialias", "1", "--time", "0.5", "-o"];
    let run = Run::of(command().arg("render").arg(file).args(arguments).args(small).arg(output));
    let messages = run.stderr.clone();
    run.output().map(|_| messages)
}

fn check_pictures(backend: &str, records: bool) {
    let folder = tempfile::tempdir().unwrap();
    let fallbacks = FALLBACKS.iter().map(|&(name, caps)| (in_project(format!("effects/{name}.fx")), Some(caps)));
    let cases: Vec<_> = library().into_iter().map(|file| (file, None)).chain(fallbacks).collect();
    check_all(&cases, |(file, caps)| {
        let name = format!("{}{}.png", stem(file), caps.map_or_else(String::new, |caps| format!(".{caps}")));
        let expected = in_project("tests/cli/pictures").join(&name);
        let actual = if records { expected.clone() } else { folder.path().join(&name) };
        let arguments: Vec<_> = caps.iter().flat_map(|caps| ["--caps", caps]).chain(["--backend", backend]).collect();
        let checked = render(file, &arguments, &actual).and_then(|messages| {
            if messages.contains("warning") { Err(messages) } else { compare_pictures(&expected, &actual) }
        });
        checked.map_err(|fault| format!("{name}: {fault}"))
    });
}

#[test]
fn on_software_each_draws_its_picture() {
    check_pictures("software", std::env::var_os("FXKIT_RECORD_PICTURES").is_some());
}

#[test]
#[cfg(feature = "wgpu")]
fn on_wgpu_each_draws_its_picture() {
    if crate::support::wgpu_backend().is_some() {
        check_pictures("wgpu", false);
    }
}

#[test]
fn two_sided_lighting_is_the_same_in_assembly_and_in_hlsl() {
    let picture = |name| in_project("tests/cli/pictures").join(name);
    compare_pictures(&picture("two_sided_asm.png"), &picture("two_sided.sm1.1.png")).unwrap();
}

#[test]
fn every_effect_compiles_without_a_warning() {
    let run = fxkit(&[&"check", &in_project("effects")]);
    assert_eq!((run.status, &*run.stderr), (Some(0), ""));
}

#[test]
fn the_gallery_shows_everything() {
    let page = fs::read_to_string(in_project("docs/gallery.md")).unwrap();
    check_all(&library(), |file| {
        let picture = format!("gallery/{}.jpg", stem(file));
        let is_shown = page.contains(&picture) && in_project("docs").join(&picture).exists();
        is_shown.then_some(()).ok_or(format!("{picture} is missing"))
    });
}
