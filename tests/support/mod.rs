//! What the tests of the `fxkit` binary share.

#![allow(dead_code, reason = "each test binary uses a part")]

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// How a run of the binary ended.
pub(crate) struct Run {
    pub(crate) status: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Run {
    pub(crate) fn of(command: &mut Command) -> Self {
        let output = command.output().expect("the program starts");
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { status: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    /// Standard output, or the messages if the run failed.
    pub(crate) fn output(self) -> Result<String, String> {
        if self.status == Some(0) { Ok(self.stdout) } else { Err(format!("exit {:?}: {}", self.status, self.stderr)) }
    }

    /// Standard output of a run that must succeed.
    #[track_caller]
    pub(crate) fn success(self) -> String {
        self.output().unwrap_or_else(|failure| panic!("{failure}"))
    }

    /// The messages of a run that must find a fault in its input.
    #[track_caller]
    pub(crate) fn fault(self) -> String {
        assert_eq!(self.status, Some(1), "{}", self.stderr);
        self.stderr
    }
}

/// The binary, to be given arguments.
pub(crate) fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fxkit"));
    command.env("NO_COLOR", "1");
    command
}

/// Runs the binary with any mix of strings and paths.
pub(crate) fn fxkit(arguments: &[&dyn AsRef<OsStr>]) -> Run {
    Run::of(command().args(arguments))
}

/// A path in the checkout.
pub(crate) fn in_project(path: impl AsRef<Path>) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files with this extension at any depth in a folder, sorted.
pub(crate) fn files_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).expect("the folder exists") {
        let path = entry.expect("the folder can be read").path();
        if path.is_dir() {
            files.extend(files_in(&path, extension));
        } else if path.extension().is_some_and(|found| found == extension) {
            files.push(path);
        }
    }
    files.sort();
    files
}

/// Says that a test is left out for want of `what`. With `FXKIT_REQUIRE_TOOLS` set, as in CI, that is a failure.
pub(crate) fn skip(what: &str) {
    assert!(std::env::var_os("FXKIT_REQUIRE_TOOLS").is_none(), "{what} is missing");
    // Written past the harness, which hides what a passing test prints.
    let _ = std::io::Write::write_all(&mut std::io::stderr(), format!("skipped: {what} is missing\n").as_bytes());
}

/// Checks every item on all cores, and fails with all that is wrong.
#[track_caller]
pub(crate) fn check_all<T: Sync>(items: &[T], check: impl Fn(&T) -> Result<(), String> + Sync) {
    use rayon::prelude::*;
    assert!(!items.is_empty(), "there is nothing to check");
    let failures: Vec<_> = items.par_iter().filter_map(|item| check(item).err()).collect();
    assert!(failures.is_empty(), "{} of {} failed:\n{}", failures.len(), items.len(), failures.join("\n"));
}

/// Fails if more than 2% of the pixels are off by more than 8/255 in any channel.
pub(crate) fn compare_pictures(expected: &Path, actual: &Path) -> Result<(), String> {
    let open = |path: &Path| {
        image::open(path).map(|image| image.into_rgba8()).map_err(|error| format!("{}: {error}", path.display()))
    };
    let (expected, actual) = (open(expected)?, open(actual)?);
    if expected.dimensions() != actual.dimensions() {
        return Err(format!("the size is {:?}, not {:?}", actual.dimensions(), expected.dimensions()));
    }
    let is_off = |(a, b): &(&image::Rgba<u8>, &image::Rgba<u8>)| a.0.iter().zip(b.0).any(|(a, b)| a.abs_diff(b) > 8);
    let (off, all) = (expected.pixels().zip(actual.pixels()).filter(is_off).count(), expected.pixels().len());
    if off * 50 <= all { Ok(()) } else { Err(format!("{off} of {all} pixels differ")) }
}

/// A wgpu back end, if this machine has an adapter. If not, the test is [skipped](skip).
#[cfg(feature = "wgpu")]
pub(crate) fn wgpu_backend() -> Option<fxkit::gpu::WgpuBackend> {
    fxkit::gpu::WgpuBackend::headless().inspect_err(|_| skip("a wgpu adapter")).ok()
}
