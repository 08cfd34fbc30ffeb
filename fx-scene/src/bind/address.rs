//! The bind addresses of SAS 1.0.

use glam::Vec4;

use super::matrix::{Chain, Space};
use super::quantity::{Anchor, Global, LightField, Quantity, SubjectField, TextureSource};
use crate::LightKind;
use crate::annotation::keyword;
use crate::frame::LightKey;

const LIGHTS: &[(&str, LightKind)] =
    &[("directionallight", LightKind::Directional), ("pointlight", LightKind::Point), ("spotlight", LightKind::Spot)];

/// An address in the form in which addresses are compared: lower case, with no blanks.
pub(super) fn normalized(address: &str) -> String {
    address.chars().filter(|letter| !letter.is_whitespace()).map(|letter| letter.to_ascii_lowercase()).collect()
}

/// The address of one element of an array that is bound to `address`.
pub(super) fn element(address: &str, index: usize) -> String {
    let subscript = format!("[{index}]");
    if address.contains("[*]") { address.replacen("[*]", &subscript, 1) } else { format!("{address}{subscript}") }
}

/// What a normalised address stands for, if it leads to a number, a matrix or a texture.
pub(super) fn quantity(address: &str) -> Option<Quantity> {
    let path = address.strip_prefix("sas.")?;
    let (path, index) = match path.split_once('[') {
        Some((before, rest)) => {
            let (index, after) = rest.split_once(']')?;
            (format!("{before}{after}"), if index == "*" { 0 } else { index.parse().ok()? })
        }
        None => (path.to_owned(), 0),
    };
    let (group, member) = path.split_once('.').unwrap_or((&path, ""));
    if let Some(kind) = keyword(group, LIGHTS) {
        return light(LightKey::Exactly(kind, index), member);
    }
    let counted = group.strip_prefix("num").and_then(|rest| keyword(rest.strip_suffix('s')?, LIGHTS));
    Some(match (group, member) {
        ("time", "now") => Quantity::Global(Global::Time),
        ("time", "last") => Quantity::Global(Global::LastTime),
        ("time", "framenumber") => Quantity::Global(Global::FrameNumber),
        ("camera", "projection") => Quantity::matrix(Space::View, Space::Clip),
        ("camera", "nearfarclipping") => Quantity::Global(Global::NearFar),
        ("camera", "position") => Quantity::Position(Anchor::Camera, Space::World),
        ("camera", route) => Quantity::Matrix { chain: Chain::parse(route)?, light: None, joint: 0 },
        ("skeleton", "meshtojointtoworld") => {
            Quantity::Matrix { chain: Chain::new(Space::Object, Space::World), light: None, joint: index }
        }
        ("skeleton", "numjoints") => Quantity::Subject(SubjectField::Joints),
        ("ambientlight", "color") if index == 0 => Quantity::Global(Global::Ambient),
        ("ambientlight", "color") => Quantity::Constant(Vec4::ZERO),
        ("numambientlights", "") => Quantity::Constant(Vec4::ONE),
        ("numshadows" | "hasshadow", "") => Quantity::Global(Global::ShadowCount),
        ("shadow", "worldtoshadow") => {
            let light = Some(LightKey::Exactly(LightKind::Any, index));
            Quantity::Matrix { chain: Chain::new(Space::World, Space::Clip), light, joint: 0 }
        }
        ("shadow", "shadowmap") => Quantity::Texture(TextureSource::ShadowMap(index)),
        ("environmentmap", "") => Quantity::Texture(TextureSource::Environment),
        _ => Quantity::Global(Global::LightCount(counted?)),
    })
}

fn light(key: LightKey, member: &str) -> Option<Quantity> {
    Some(match member {
        "color" => Quantity::Light(key, LightField::Color),
        "position" => Quantity::Position(Anchor::Light(key), Space::World),
        "direction" => Quantity::Direction(Anchor::Light(key), Space::World),
        "range" => Quantity::Light(key, LightField::Range),
        "theta" => Quantity::Light(key, LightField::InnerAngle),
        "phi" => Quantity::Light(key, LightField::OuterAngle),
        _ => return None,
    })
}
