//! `fxkit check` on many files, and on files that are not trusted.

use std::fs;

use tempfile::TempDir;

use crate::support::{Run, command};

const SOUND: &str = "technique { pass { CullMode = None; } }";

fn folder_of(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

fn check(folder: &TempDir, arguments: &str) -> Run {
    Run::of(command().current_dir(folder).args(["check", "--messages", "short"]).args(arguments.split(' ')))
}

#[test]
fn one_failure_stops_no_other_file_and_messages_keep_their_order() {
    let truncates = "float3 Three; static float2 Two = Three; technique { pass {} }";
    let folder = folder_of(&[
        ("all/b.fx", "float Second = ;"),
        ("all/deep/c.FX", truncates),
        ("all/a.fx", "float First = ;"),
        ("all/notes.txt", "no effect"),
        ("named.txt", SOUND),
    ]);
    let run = check(&folder, "all named.txt");
    assert_eq!(run.stdout, "checked 4 files: 2 failed, 1 passed with warnings\n");
    let messages = run.fault().replace('\\', "/");
    let files: Vec<_> = messages.lines().filter_map(|line| Some(line.split_once('(')?.0)).collect();
    assert_eq!(files, ["all/a.fx", "all/b.fx", "all/deep/c.FX"]);
}

#[test]
fn a_folder_without_effects_is_a_fault() {
    assert!(check(&folder_of(&[("all/notes.txt", "")]), "all").fault().contains("`all` holds no .fx"));
}

#[test]
fn a_confined_effect_includes_nothing_from_outside() {
    let effect = format!("#include \"../private.txt\"\n{SOUND}");
    let folder = folder_of(&[("mod/a.fx", &effect), ("private.txt", "float password = ;")]);
    assert!(check(&folder, "mod/a.fx").fault().contains("private.txt(1,"));
    let messages = check(&folder, "mod/a.fx --confine mod").fault();
    assert!(messages.contains("outside the folders") && !messages.contains("password"), "{messages}");
}
