//! Results go to standard output, and messages to standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::OnceLock;

use fx_compiler::{Report, Severity};
use indicatif::{ProgressBar, ProgressStyle};

use super::{Context, Outcome, Stop};

/// How messages are printed.
#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Form {
    /// With the source line
    #[default]
    Human,
    /// `file(line,column): error: ...`, as IDEs parse it
    Short,
    /// One JSON object a line, for editors
    Json,
}

static FORM: OnceLock<Form> = OnceLock::new();

/// Only the first call counts.
pub(crate) fn set_form(form: Form) {
    FORM.get_or_init(|| form);
}

fn form() -> Form {
    FORM.get().copied().unwrap_or_default()
}

/// Prints a result as it is. Colour codes are dropped unless a terminal wants them.
pub(crate) fn print(text: impl Display) -> Outcome {
    let mut stream = anstream::stdout().lock();
    match stream.write_all(text.to_string().as_bytes()).and_then(|()| stream.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(Stop::ClosedPipe),
        written => written.context("cannot write to standard output"),
    }
}

pub(crate) fn print_json(value: &impl serde::Serialize) -> Outcome {
    print(serde_json::to_string_pretty(value)? + "\n")
}

pub(crate) fn report(reports: &[Report]) {
    let text: String = (reports.iter())
        .map(|report| match form() {
            Form::Human if report.location().is_some() => report.render(true) + "\n\n",
            Form::Human => report.render(true) + "\n",
            Form::Short => report.one_line() + "\n",
            Form::Json => serde_json::to_string(report).unwrap_or_default() + "\n",
        })
        .collect();
    // With standard error gone there is nowhere left to complain.
    let _ = anstream::stderr().write_all(text.as_bytes());
}

#[cfg(feature = "viewer")]
pub(crate) fn warn(message: impl Display) {
    report(&[Report::warning(message.to_string())]);
}

/// Says what the command chose or did.
pub(crate) fn note(message: impl Display) {
    let mut note = Report::warning(message.to_string());
    note.severity = Severity::Note;
    report(&[note]);
}

/// A bar on standard error. It shows only for several steps, and only on a terminal that a person reads.
pub(crate) fn progress_bar(steps: usize, unit: &'static str) -> ProgressBar {
    if steps < 2 || form() != Form::Human {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len} {msg}, {eta} left").expect("the template is valid");
    ProgressBar::new(steps as u64).with_style(style).with_message(unit).with_finish(indicatif::ProgressFinish::AndClear)
}
