//! The argument of `--caps`.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use fx_runtime::{Caps, Preset};

use super::{Context, Outcome, input};

/// A misspelt preset is a wrong call, while a bad file is a fault in the input, so files are read after parsing.
#[derive(Clone)]
pub(crate) enum CapsChoice {
    Preset(Preset),
    File(PathBuf),
}

impl CapsChoice {
    pub(crate) fn read(&self) -> Outcome<Caps> {
        match self {
            Self::Preset(preset) => Ok(preset.caps()),
            Self::File(path) => Caps::from_ron(&input::read_text(path)?).context(self),
        }
    }
}

impl FromStr for CapsChoice {
    type Err = fx_runtime::Error;

    fn from_str(argument: &str) -> Result<Self, Self::Err> {
        argument.parse().map(Self::Preset).or_else(|error| {
            let path = PathBuf::from(argument);
            let is_file = path.exists() || path.extension().is_some_and(|it| it.eq_ignore_ascii_case("ron"));
            if is_file { Ok(Self::File(path)) } else { Err(error) }
        })
    }
}

impl fmt::Display for CapsChoice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Preset(preset) => preset.fmt(formatter),
            Self::File(path) => path.display().fmt(formatter),
        }
    }
}
