//! Commands.

use crate::cli::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {}

impl Command {
    pub(crate) fn run(self) -> Outcome {
        match self {}
    }
}

/// Runs `fxc` if the binary, or its first argument, has that name.
pub(crate) fn run_if_called_as_fxc() -> Option<std::process::ExitCode> {
    None
}
