//! `fxkit check`.

use std::path::PathBuf;

use crate::cli::input::SourceArguments;
use crate::cli::{Outcome, batch};

/// What is taken from a folder. A file that is named is taken whatever it is called.
const EXTENSIONS: &[&str] = &["fx", "fxo", "fxb", "vsh", "psh"];

/// Report the errors and warnings of effects
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  fxkit check water.fx -D QUALITY=2\n  fxkit check shaders/ --messages short")]
pub(crate) struct Arguments {
    /// Effects, or folders to search for them
    #[arg(required = true, value_name = "FILE|FOLDER")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    source: SourceArguments,
}

impl Arguments {
    pub(crate) fn run(self) -> Outcome {
        batch::run(&batch::find(&self.paths, EXTENSIONS)?, "checked", |item| {
            Ok(self.source.compile(&item.path)?.warnings)
        })
    }
}
