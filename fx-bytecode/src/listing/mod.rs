//! Listings in Microsoft's syntax: the `Display` forms of shaders, preshaders and effect files.

mod constants;
mod effect;
mod preshader;
mod shader;

use std::fmt;

const COMPONENTS: [char; 4] = ['x', 'y', 'z', 'w'];

/// Writes `items` with `, ` between them.
fn commas<T: fmt::Display>(formatter: &mut fmt::Formatter<'_>, items: impl IntoIterator<Item = T>) -> fmt::Result {
    let mut separator = "";
    items.into_iter().try_for_each(|item| write!(formatter, "{}{item}", std::mem::replace(&mut separator, ", ")))
}

/// The fewest digits that read back as `number`.
fn float(number: f32) -> String {
    match number.abs() {
        // Assembly has no word for infinity, but rounds this to it.
        f32::INFINITY => format!("{}e39", number.signum()),
        0.0 | 1e-4..1e9 => number.to_string(),
        _ => format!("{number:e}"),
    }
}

/// Names from a file stay on their line and inside their comment, whatever they hold.
fn printable(name: &str) -> String {
    name.escape_debug().to_string().replace("*/", "* /")
}
