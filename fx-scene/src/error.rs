//! What can go wrong in hosting an effect or a scene.

use std::path::{Path, PathBuf};

use fx_parser::{Report, did_you_mean};

use crate::AssetError;

/// The result of hosting an effect or a scene.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an effect or a scene did not load or did not draw.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The host's loader refused an effect.
    #[error("{source}")]
    #[non_exhaustive]
    Effect {
        /// The effect's file.
        path: PathBuf,
        /// What the loader said.
        source: Box<dyn std::error::Error + Send + Sync>,
    },
    /// A fault in a script, a scene, a value or the choice of technique.
    #[error("{0}")]
    Invalid(Box<Report>),
    /// A file that the host asked for did not load. One that an effect or a scene names gets a stand-in instead, unless
    /// it is past a limit.
    #[error("cannot load `{}`: {source}", path.display())]
    #[non_exhaustive]
    Asset {
        /// The file.
        path: PathBuf,
        /// Why not.
        source: AssetError,
    },
    /// The device or the effect refused a call.
    #[error(transparent)]
    Runtime(#[from] fx_runtime::Error),
    /// A [`Host`](crate::Host)'s own failure, which it passes through a run.
    #[error(transparent)]
    Host(Box<dyn std::error::Error + Send + Sync>),
}

impl Error {
    /// Whether it is of a file that is too large, for which nothing stands in.
    pub(crate) fn is_past_limit(&self) -> bool {
        matches!(self, Self::Asset { source: AssetError::TooLarge { .. }, .. })
    }

    pub(crate) fn in_asset(path: &Path) -> impl Fn(AssetError) -> Self {
        |source| Self::Asset { path: path.to_owned(), source }
    }

    /// What went wrong, in one line.
    pub(crate) fn summary(&self) -> String {
        if let Self::Invalid(report) = self { report.message.clone() } else { self.to_string() }
    }

    /// Names the effect that it came from.
    pub(crate) fn about(self, path: &Path) -> Self {
        if let Self::Invalid(report) = self { report.about(path).into() } else { self }
    }
}

impl From<Report> for Error {
    fn from(report: Report) -> Self {
        Self::Invalid(Box::new(report))
    }
}

/// Helps to word a [`Report`].
pub(crate) trait Wording: Sized {
    /// Names the file that it is about.
    fn about(self, path: &Path) -> Self;
    /// Suggests what `name` may be a misspelling of, or else lists the `known` names if they are few.
    fn suggest<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self;
}

impl Wording for Report {
    fn about(self, path: &Path) -> Self {
        self.in_file(path.to_string_lossy())
    }

    fn suggest<'a>(mut self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        const MOST_LISTED: usize = 12;
        let known: Vec<_> = known.into_iter().collect();
        self.help = match (did_you_mean(name, known.iter().copied()), known.len()) {
            (Some(meant), _) => Some(format!("did you mean `{meant}`?")),
            (None, 1) => Some(format!("there is only `{}`", known[0])),
            (None, 2..=MOST_LISTED) => Some(format!("there are `{}`", known.join("`, `"))),
            (None, _) => None,
        };
        self
    }
}

/// Words the error of passing a limit, as in "the target `A` cannot be made: it is past the limit".
pub(crate) fn refusal(what: impl std::fmt::Display) -> impl Fn(AssetError) -> Error {
    move |error| Report::error(format!("{what}: {error}")).into()
}

/// A report that says what was chosen or guessed.
pub(crate) fn note(message: impl Into<String>) -> Report {
    let mut note = Report::warning(message);
    note.severity = fx_parser::Severity::Note;
    note
}
