//! The `fxkit` library, used as a game uses it.

mod loading;
#[cfg(feature = "reload")]
mod reloading;
mod stored;
