//! The parser, through its public interface.

mod diagnostics;
mod encodings;
mod includes;
mod limits;
mod outline;
mod preprocessor;
mod properties;
mod trees;

use fx_parser::{IncludeResolver, NoIncludes, Options, Parsed, Report, Source};

fn parse_with(text: &str, options: &Options, includes: &dyn IncludeResolver) -> Parsed {
    fx_parser::parse(Source::text("main.fx", text), options, includes)
}

fn parse(text: &str) -> Parsed {
    parse_with(text, &Options::default(), &NoIncludes)
}

fn reports(parsed: &Parsed) -> Vec<Report> {
    parsed.diagnostics.reports(&parsed.sources)
}

fn messages(parsed: &Parsed) -> Vec<String> {
    reports(parsed).iter().map(Report::one_line).collect()
}

/// The files of `inputs`, with their names.
const INPUTS: [(&str, &str); 7] = [
    ("declarations", include_str!("inputs/declarations.fx")),
    ("statements", include_str!("inputs/statements.fx")),
    ("effect", include_str!("inputs/effect.fx")),
    ("newer", include_str!("inputs/newer.fx")),
    ("older", include_str!("inputs/older.fx")),
    ("assembly", include_str!("inputs/assembly.vsh")),
    ("mistakes", include_str!("inputs/mistakes.fx")),
];
