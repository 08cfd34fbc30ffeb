//! A decoded file and its lines.

use std::{
    ops::Range,
    sync::{Arc, OnceLock},
};

#[derive(Debug)]
pub(crate) struct File {
    pub name: String,
    pub text: Arc<str>,
    /// Made on first use, since a file with no faults seldom needs it.
    line_starts: OnceLock<Vec<u32>>,
}

impl File {
    pub(crate) fn new(name: impl Into<String>, text: Arc<str>) -> Arc<Self> {
        Arc::new(Self { name: name.into(), text, line_starts: OnceLock::new() })
    }

    fn line_starts(&self) -> &[u32] {
        let after_newlines = self.text.match_indices('\n').map(|(newline, _)| newline as u32 + 1);
        self.line_starts.get_or_init(|| [0].into_iter().chain(after_newlines).collect())
    }

    /// The line that holds a byte, from 1.
    pub(super) fn line_number(&self, offset: usize) -> u32 {
        self.line_starts().partition_point(|&start| start as usize <= offset) as u32
    }

    /// The bytes of the line that holds a byte, without the line's end.
    pub(super) fn line_around(&self, offset: usize) -> Range<usize> {
        let start = self.line_starts()[self.line_number(offset) as usize - 1] as usize;
        start..start + self.text[start..].lines().next().unwrap_or_default().trim_end_matches('\r').len()
    }

    /// The column of a byte, from 1, in characters.
    pub(super) fn column(&self, offset: usize) -> u32 {
        self.text[self.line_around(offset).start..offset].chars().count() as u32 + 1
    }
}
