//! From spans back to lines of files, through macros and includes.

use std::ops::Range;

use super::{
    File, SourceMap, Span,
    map::{Content, Segment},
};
use crate::{Diagnostic, Excerpt, Location, Report, lexer::abbreviate};

/// How many macros, and how many includes, a report follows.
const LONGEST_CHAIN: usize = 8;
/// How many bytes an excerpt keeps on each side of a place's start.
const EXCERPT_REACH: usize = 400;

/// A span that lies within one file.
struct Place<'a> {
    segment: &'a Segment,
    file: &'a File,
    bytes: Range<usize>,
}

impl SourceMap {
    /// Where a span lies, as `#line` has it. For text from a macro, this is where the macro was used.
    pub fn locate(&self, span: Span) -> Option<Location> {
        self.location(&self.place(span)?)
    }

    /// Makes a diagnostic stand by itself, with its lines of source and its chain of macros and includes.
    pub fn resolve(&self, diagnostic: &Diagnostic) -> Report {
        let mut report = Report::from(diagnostic.clone());
        report.labels.extend(diagnostic.labels.iter().filter_map(|label| self.excerpt(label.span, &label.message)));
        if let Some(first) = diagnostic.labels.first() {
            report.trace = self.macro_chain(first.span);
            report.trace.extend(self.include_chain(first.span).take(LONGEST_CHAIN));
        }
        report.file = report.location().map(|location| location.file.clone()).or_else(|| self.main_file());
        report
    }

    fn main_file(&self) -> Option<String> {
        self.segments.first().and_then(|main| self.file_and_line(main.span.start)).map(|(name, _)| name.to_owned())
    }

    /// Widens a span whose ends lie in different segments to the macro calls around them, until one segment holds it.
    fn unify(&self, mut span: Span) -> Option<(&Segment, Span)> {
        loop {
            let (first, last) = (self.segment(span.start)?, self.segment(span.end)?);
            let is_macro = |segment: &Segment| matches!(segment.content, Content::Macro { .. });
            if std::ptr::eq(first, last) {
                return Some((first, Span { start: span.start, end: span.end.max(span.start) }));
            } else if is_macro(last) && (!is_macro(first) || last.span.start > first.span.start) {
                span.end = last.cause.end;
            } else if is_macro(first) {
                span.start = first.cause.start;
            } else {
                span.end = span.start;
            }
        }
    }

    fn place(&self, span: Span) -> Option<Place<'_>> {
        let (mut segment, mut span) = self.unify(span)?;
        loop {
            if let Content::File(file) = &segment.content {
                let offset = |position: u32| file.text.floor_char_boundary((position - segment.span.start) as usize);
                return Some(Place { segment, file, bytes: offset(span.start)..offset(span.end) });
            }
            (segment, span) = self.unify(segment.cause)?;
        }
    }

    fn location(&self, place: &Place<'_>) -> Option<Location> {
        let Range { start, end } = place.bytes;
        let (file, line) = self.file_and_line(place.segment.span.start + start as u32)?;
        let end_line = line.saturating_add(place.file.line_number(end) - place.file.line_number(start));
        let (column, end_column) = (place.file.column(start), place.file.column(end));
        Some(Location { file: file.to_owned(), line, column, end_line, end_column })
    }

    pub(crate) fn excerpt(&self, span: Span, message: &str) -> Option<Excerpt> {
        let place = self.place(span)?;
        let (text, line) = (&place.file.text, place.file.line_around(place.bytes.start));
        let start = line.start.max(text.floor_char_boundary(place.bytes.start.saturating_sub(EXCERPT_REACH)));
        let end = line.end.min(text.floor_char_boundary(place.bytes.start + EXCERPT_REACH)).max(start);
        Some(Excerpt {
            location: self.location(&place)?,
            message: message.to_owned(),
            text: text[start..end].to_owned(),
            highlight: place.bytes.start.min(end) - start..place.bytes.end.min(end) - start,
        })
    }

    /// Where the span's text stands in each macro that it came through, from the innermost.
    fn macro_chain(&self, mut span: Span) -> Vec<Excerpt> {
        let mut chain = Vec::new();
        while let Some((Segment { span: copy, cause, content: Content::Macro { name, .. } }, within)) = self.unify(span)
            && let Some(Place { file, bytes, .. }) = self.place(*name)
            && chain.len() < LONGEST_CHAIN
        {
            let original = |position: u32| name.start + (position - copy.start);
            let message = format!("in the macro `{}`", abbreviate(&file.text[bytes]));
            chain.extend(self.excerpt(Span { start: original(within.start), end: original(within.end) }, &message));
            span = *cause;
        }
        chain
    }

    fn include_chain(&self, span: Span) -> impl Iterator<Item = Excerpt> {
        let directives = std::iter::successors(Some(span), |&span| Some(self.place(span)?.segment.cause));
        directives.skip(1).filter_map(|directive| self.excerpt(directive, "included from here"))
    }
}
