//! The commands of a script, with every name looked up.

use std::sync::Arc;

use fx_ir::effect::ParameterId;

use crate::frame::LightKey;

/// What a script asks its host to draw.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Geometry {
    /// `Draw=Geometry`: the object that has this effect. For a post effect, that is the whole scene.
    Own,
    /// `Draw=Scene`: every object.
    Scene,
    /// Any other word but `Buffer`.
    Other(Arc<str>),
}

/// The order that `GeometryList` asks objects to be drawn in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DrawOrder {
    /// The host's own.
    #[default]
    Scene,
    /// The nearest first.
    FrontToBack,
    /// The farthest first.
    BackToFront,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Command {
    /// Runs the first valid one of `options`, or the one that `selector` picks. The host's pick overrides the main one.
    Technique {
        selector: Option<Selector>,
        options: Vec<usize>,
        is_main: bool,
    },
    /// Runs one of several commands.
    Choice(Selector, Vec<Self>),
    Pass(usize),
    ColorTarget(usize, Option<ParameterId>),
    DepthTarget(Option<ParameterId>),
    ClearValue(Part, Option<ParameterId>),
    Clear(Part),
    /// Clears just one of the colour targets.
    ClearTarget(usize),
    Draw(Geometry),
    DrawBuffer,
    External,
    /// `end` is the place of its [`Self::LoopEnd`].
    Loop {
        count: Option<Count>,
        items: Option<Items>,
        end: usize,
    },
    LoopEnd,
    LoopIndex(ParameterId),
    LoopCount(ParameterId),
    LoopUpdate,
    Port(Option<LightKey>),
    Order(DrawOrder),
    Hint(Arc<str>),
    Nothing,
}

impl Command {
    /// The commands that it chooses among, or else itself.
    pub(super) fn alternatives(&self) -> &[Self] {
        if let Self::Choice(_, options) = self { options } else { std::slice::from_ref(self) }
    }
}

/// A parameter that picks an option: a bool the first or the second, and a number by its index.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Selector {
    pub(crate) parameter: ParameterId,
    pub(crate) is_bool: bool,
}

/// The parameters that may hold the number of rounds, and what picks among them.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Count {
    pub(crate) selector: Option<Selector>,
    pub(crate) options: Vec<ParameterId>,
}

/// What `LoopByType` goes through.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Items {
    Lights,
    Host(Arc<str>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Part {
    Color,
    Depth,
    Stencil,
}
