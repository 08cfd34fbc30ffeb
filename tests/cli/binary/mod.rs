//! `compile`, `disassemble` and `fxc`.

mod compile;
mod fxc;
mod mojoshader;
mod text;

use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;

use crate::support::{Run, command, files_in, in_project};

const EFFECT: &str = "
float4x4 Turn;
float4 Tint;
float4 Shade(float4 place : TEXCOORD0) : COLOR { return mul(place, Turn) * sqrt(Tint); }
technique Main { pass { PixelShader = compile ps_2_0 Shade(); } }
";

/// A folder to run the binary in.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        for (name, text) in files {
            fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
            fs::write(folder.path(name), text).unwrap();
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    #[track_caller]
    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Runs the words of `line`, in which `$PWD` is this folder.
    fn run(&self, line: &str) -> Run {
        let words = line.split_whitespace().map(|word| word.replace("$PWD", &self.0.path().to_string_lossy()));
        Run::of(command().current_dir(&self.0).args(words))
    }
}

/// The conformance cases that Microsoft's compiler accepts.
fn accepted_cases() -> Vec<PathBuf> {
    let mut cases = files_in(&in_project("tests/conformance/cases"), "fx");
    cases.retain(|case| !case.parent().is_some_and(|folder| folder.ends_with("errors")));
    cases
}
