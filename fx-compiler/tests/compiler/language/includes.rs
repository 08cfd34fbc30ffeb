//! Includes on disk.

use std::fs;
use std::path::Path;

use fx_compiler::{Compiled, Failure, FileIncludes, Options};
use fx_ir::effect::{Effect, Object};
use tempfile::TempDir;

fn folder(files: &[(&str, &[u8])]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    folder
}

fn including(path: &str, folder: &Path, includes: &FileIncludes) -> Result<Compiled<Effect>, Failure> {
    let source = format!("#include {path}\ntechnique {{ pass {{}} }}");
    let name = folder.join("main.fx");
    fx_compiler::compile(&name.to_string_lossy(), source.as_bytes(), &Options::default(), includes)
}

#[test]
fn a_path_is_found_however_windows_spelt_it() {
    let folder = folder(&[("Lib/Lights.fxh", b"float Found;")]);
    for path in [r#""Lib/Lights.fxh""#, r#""lib\lights.FXH""#, r#""LIB\\Lights.fxh""#, r"<.\lib\..\Lib\lights.fxh>"] {
        let compiled = including(path, folder.path(), &FileIncludes::new()).unwrap();
        assert_eq!(&*compiled.output.parameters[0].name, "Found");
        assert!(Path::new(&compiled.included_files[0]).ends_with("Lib/Lights.fxh"), "{path}");
    }
}

#[test]
fn the_search_goes_outward_from_the_including_file() {
    let folder = folder(&[
        ("lib/first.fxh", b"#include \"near.fxh\"\n#include \"outer.fxh\"\n#include \"far.fxh\""),
        ("lib/near.fxh", b"float Near;"),
        ("near.fxh", b"float Wrong;"),
        ("outer.fxh", b"float Outer;"),
        ("common/far.fxh", b"float Far;"),
    ]);
    let includes = FileIncludes::new().folder(folder.path().join("common"));
    let effect = including("\"lib/first.fxh\"", folder.path(), &includes).unwrap().output;
    assert_eq!(effect.parameters.iter().map(|each| &*each.name).collect::<Vec<_>>(), ["Near", "Outer", "Far"]);
}

#[test]
fn each_file_has_its_own_encoding() {
    let wide: Vec<u8> =
        "\u{feff}string A = \"光\";\r#include \"b\"".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let folder = folder(&[("a", &wide), ("b", b"string B = \"Gr\xf6\xdfe\";\r\n\x1a")]);
    let effect = including("\"a\"", folder.path(), &FileIncludes::new()).unwrap().output;
    let strings: Vec<_> = effect.parameters.iter().map(|each| each.initial.objects[0].clone()).collect();
    assert_eq!(strings, ["光", "Größe"].map(|text| Object::String(text.into())));
}

#[test]
fn a_confined_resolver_reads_nothing_outside() {
    let folder = folder(&[("mod/own.fxh", b"float Own;"), ("secret.fxh", b"float Secret;")]);
    let inside = folder.path().join("mod");
    let includes = FileIncludes::new().confine_to(&inside);
    assert!(including("\"own.fxh\"", &inside, &includes).is_ok());
    let mut paths = vec!["\"../secret.fxh\"".to_owned(), format!("\"{}\"", folder.path().join("secret.fxh").display())];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("../secret.fxh", inside.join("link.fxh")).unwrap();
        paths.push("\"link.fxh\"".to_owned());
    }
    for path in paths {
        let failure = including(&path, &inside, &includes).unwrap_err().to_string();
        assert!(failure.contains("outside the folders that may be read"), "{failure}");
    }
}

#[test]
fn the_header_of_sas_is_built_in() {
    let compiled = including("<sas\\sas.fxh>\nSasPointLight Lamp;", Path::new(""), &FileIncludes::new()).unwrap();
    assert_eq!((compiled.output.parameters.len(), compiled.included_files.len()), (1, 0));
}
