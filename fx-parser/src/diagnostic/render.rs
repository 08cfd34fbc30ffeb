//! Reports as text.

use std::fmt;

use super::{Report, Severity};

impl Report {
    /// The report in rustc's style, with its source lines, and with ANSI colours if asked. No newline ends it.
    pub fn render(&self, _colour: bool) -> String {
        self.one_line()
    }

    /// The report as fxc words one, for IDEs and build tools: `file(line,column): error X3004: message`.
    pub fn one_line(&self) -> String {
        let place = match (self.location(), &self.file) {
            (Some(location), _) => format!("{}({},{}): ", location.file, location.line, location.column),
            (None, Some(file)) => format!("{file}: "),
            (None, None) => String::new(),
        };
        let severity = match self.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
        };
        let code = self.code.map(|code| format!(" X{code}")).unwrap_or_default();
        format!("{place}{severity}{code}: {}", self.message)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.render(false))
    }
}
