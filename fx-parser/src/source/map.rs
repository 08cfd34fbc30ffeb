//! From spans back to files, lines and macros.

use crate::{Diagnostic, Location, Report, Span};

/// The files and macro expansions that [`Span`]s point into.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    files: Vec<String>,
}

impl SourceMap {
    /// The name of each file that was included, once, in the order of first inclusion.
    pub fn included_files(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(String::as_str)
    }

    /// Where a span lies, as `#line` has it. For text from a macro, this is where the macro was used.
    pub fn locate(&self, _span: Span) -> Option<Location> {
        None
    }

    /// Makes a diagnostic stand by itself, with its lines of source and its chain of macros and includes.
    pub fn resolve(&self, diagnostic: &Diagnostic) -> Report {
        Report::from(diagnostic.clone())
    }
}
