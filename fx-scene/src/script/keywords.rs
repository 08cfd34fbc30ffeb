//! The keywords of scripts.

use super::command::Part;
use super::syntax::Statement;
use crate::annotation::{keyword, split_number};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Verb {
    Technique,
    Pass,
    ColorTarget,
    DepthTarget,
    ClearValue(Part),
    Clear,
    Draw,
    External,
    LoopByCount,
    LoopByType,
    LoopEnd,
    LoopIndex,
    LoopCount,
    LoopUpdate,
    Port,
    Order,
    Hint,
    Signature,
}

pub(super) const VERBS: &[(&str, Verb)] = &[
    ("Technique", Verb::Technique),
    ("Pass", Verb::Pass),
    ("RenderColorTarget", Verb::ColorTarget),
    ("RenderDepthStencilTarget", Verb::DepthTarget),
    ("ClearSetColor", Verb::ClearValue(Part::Color)),
    ("ClearSetDepth", Verb::ClearValue(Part::Depth)),
    ("ClearSetStencil", Verb::ClearValue(Part::Stencil)),
    ("Clear", Verb::Clear),
    ("Draw", Verb::Draw),
    ("ScriptExternal", Verb::External),
    ("LoopByCount", Verb::LoopByCount),
    ("LoopByType", Verb::LoopByType),
    ("LoopEnd", Verb::LoopEnd),
    ("LoopGetIndex", Verb::LoopIndex),
    ("LoopGetCount", Verb::LoopCount),
    ("LoopUpdate", Verb::LoopUpdate),
    ("RenderPort", Verb::Port),
    ("GeometryList", Verb::Order),
    ("Hint", Verb::Hint),
    ("ScriptSignature", Verb::Signature),
];

pub(super) const PARTS: &[(&str, Part)] = &[("Color", Part::Color), ("Depth", Part::Depth), ("Stencil", Part::Stencil)];

pub(super) fn verb(statement: &Statement) -> Option<Verb> {
    keyword(split_number(statement.name.text).0.trim_end(), VERBS)
}
