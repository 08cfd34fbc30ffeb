//! Listings in Microsoft's syntax: the `Display` forms of shaders, preshaders and effect files.

mod constants;
mod effect;
mod layout;
mod preshader;
mod shader;
mod text;

use std::fmt::{self, Display};

const COMPONENTS: [char; 4] = ['x', 'y', 'z', 'w'];

/// The fewest digits that read back as `number`.
fn float(number: f32) -> impl Display {
    fmt::from_fn(move |formatter| match number.abs() {
        // Assembly has no word for infinity, but rounds this to it.
        f32::INFINITY => write!(formatter, "{}e39", number.signum()),
        0.0 | 1e-4..1e9 => write!(formatter, "{number}"),
        _ => write!(formatter, "{number:e}"),
    })
}
