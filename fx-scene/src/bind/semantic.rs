//! Standard semantics, with those of EffectEdit and MikuMikuEffect.

use fx_ir::effect::{Annotation, Class, Numeric};
use glam::Vec4;

use super::matrix::{Chain, Space};
use super::quantity::{Anchor, Global, LightField, MaterialField, Quantity, SubjectField};
use crate::annotation::{Annotations, keyword, plain, split_number};
use crate::frame::LightKey;

const GLOBALS: &[(&str, Global)] = &[
    ("time", Global::Time),
    ("animationtime", Global::Time),
    ("lasttime", Global::LastTime),
    ("elapsedtime", Global::ElapsedTime),
    ("animationtick", Global::FrameNumber),
    ("framenumber", Global::FrameNumber),
    ("viewportpixelsize", Global::ViewportSize),
    ("viewportsize", Global::ViewportSize),
    ("viewportwidth", Global::ViewportWidth),
    ("viewportheight", Global::ViewportHeight),
    ("mouseposition", Global::Pointer),
    ("leftmousedown", Global::Button),
    ("resetpulse", Global::ResetPulse),
    ("fxcomposerresetpulse", Global::ResetPulse),
    ("lightambient", Global::Ambient),
    ("globalambient", Global::Ambient),
];

const BOUNDS: &[(&str, SubjectField)] = &[
    ("boundingboxmin", SubjectField::Min),
    ("boundingboxmax", SubjectField::Max),
    ("boundingboxsize", SubjectField::Size),
    ("boundingcenter", SubjectField::Center),
    ("boundingspheresize", SubjectField::Diameter),
    ("boundingspheremin", SubjectField::SphereMin),
    ("boundingspheremax", SubjectField::SphereMax),
    ("meshradius", SubjectField::Radius),
];

const MATERIAL: &[(&str, MaterialField)] = &[
    ("diffuse", MaterialField::Diffuse),
    ("ambient", MaterialField::Ambient),
    ("specular", MaterialField::Specular),
    ("emissive", MaterialField::Emissive),
    ("specularpower", MaterialField::Power),
    ("power", MaterialField::Power),
    ("opacity", MaterialField::Opacity),
];

/// What MikuMikuDance supplies for a model that has no toon texture, edge or morph.
const CONSTANTS: &[(&str, Vec4)] = &[
    ("tooncolor", Vec4::new(0.75, 0.75, 0.75, 1.0)),
    ("edgecolor", Vec4::W),
    ("groundshadowcolor", Vec4::new(0.0, 0.0, 0.0, 0.65)),
    ("multiplyingtexture", Vec4::ONE),
    ("multiplyingspheretexture", Vec4::ONE),
    ("attenuation", Vec4::X),
];

/// Whose value the `Object` annotation says that a parameter is.
fn anchor(annotations: &[Annotation]) -> Option<Anchor> {
    const FIXED: &[(&str, Anchor)] = &[
        ("camera", Anchor::Camera),
        ("perspective", Anchor::Camera),
        ("frame", Anchor::Camera),
        ("rendertarget", Anchor::Camera),
        ("geometry", Anchor::Subject),
    ];
    let name = annotations.text(&["Object", "Frustum"]).filter(|name| !name.is_empty())?;
    Some(keyword(split_number(name).0, FIXED).unwrap_or_else(|| Anchor::Light(LightKey::parse(name))))
}

pub(super) fn space(annotations: &[Annotation]) -> Space {
    const SPACES: &[(&str, Space)] =
        &[("object", Space::Object), ("local", Space::Object), ("view", Space::View), ("eye", Space::View)];
    annotations.text(&["Space"]).and_then(|name| keyword(name, SPACES)).unwrap_or(Space::World)
}

pub(super) fn matrix(chain: Chain, annotations: &[Annotation]) -> Quantity {
    let light = match anchor(annotations) {
        Some(Anchor::Light(key)) => Some(key),
        _ => chain.of_light.then_some(LightKey::FIRST),
    };
    Quantity::Matrix { chain, light: light.filter(|_| chain.to > Space::World), joint: 0 }
}

/// What a number, vector or matrix with this semantic stands for.
pub(super) fn quantity(semantic: &str, annotations: &[Annotation], ty: Numeric) -> Option<Quantity> {
    let letters = plain(semantic);
    if letters == "controlobject" {
        return control_object(annotations, ty);
    }
    if let Class::Matrix(_) = ty.class {
        return Chain::parse(semantic).map(|chain| matrix(chain, annotations));
    }
    let (word, index) = split_number(&letters);
    let (word, implied) = if let Some(rest) = word.strip_prefix("camera").or(word.strip_prefix("eye")) {
        (rest, Some(Anchor::Camera))
    } else if let Some(rest) = word.strip_prefix("light") {
        (rest, Some(Anchor::Light(LightKey::Preferred(crate::LightKind::Any, index.unwrap_or(0)))))
    } else {
        (word.strip_prefix("material").unwrap_or(word), None)
    };
    let known = (keyword(&letters, GLOBALS).map(Quantity::Global))
        .or(keyword(&letters, BOUNDS).map(Quantity::Subject))
        .or(keyword(&letters, CONSTANTS).map(Quantity::Constant));
    known.or(match (word, anchor(annotations).or(implied)) {
        ("position" | "pos", anchor) => anchor.map(|anchor| Quantity::Position(anchor, space(annotations))),
        ("direction" | "dir", anchor) => anchor.map(|anchor| Quantity::Direction(anchor, space(annotations))),
        ("diffuse" | "specular" | "color", Some(Anchor::Light(key))) => Some(Quantity::Light(key, LightField::Color)),
        ("ambient", Some(Anchor::Light(_))) => Some(Quantity::Global(Global::Ambient)),
        ("range", Some(Anchor::Light(key))) => Some(Quantity::Light(key, LightField::Range)),
        (_, None | Some(Anchor::Subject)) => keyword(word, MATERIAL).map(Quantity::Material),
        _ => None,
    })
}

/// MikuMikuEffect's `CONTROLOBJECT`. Only the object that is being drawn exists, and it has no bones or morphs.
fn control_object(annotations: &[Annotation], ty: Numeric) -> Option<Quantity> {
    let name = annotations.text(&["name"]).unwrap_or_default().to_ascii_lowercase();
    let is_present = name == "(self)";
    let scale = if name.ends_with(".x") { 10.0 } else { 1.0 };
    let item = annotations.text(&["item"]).map(plain);
    let constant = |number| Quantity::Constant(Vec4::splat(number));
    Some(match (ty.class, item.as_deref()) {
        (Class::Matrix(_), _) if is_present => Quantity::matrix(Space::Object, Space::World),
        (Class::Matrix(_), _) => return None,
        (Class::Vector, Some("rxyz")) => constant(0.0),
        (Class::Vector, _) if is_present => Quantity::Position(Anchor::Subject, Space::World),
        (Class::Vector, _) => Quantity::Constant(Vec4::W),
        (Class::Scalar, None) if ty.scalar == fx_ir::effect::Scalar::Bool => constant(is_present.into()),
        (Class::Scalar, None) => constant(scale),
        (Class::Scalar, Some("si")) if is_present => constant(10.0),
        (Class::Scalar, Some("tr")) if is_present => constant(1.0),
        (Class::Scalar, Some(_)) => constant(0.0),
    })
}

/// What hosts set with no semantic to tell them: EffectEdit's light arrow, and MikuMikuEffect's flags.
pub(super) fn by_convention(name: &str, annotations: &[Annotation], ty: Numeric) -> Option<Quantity> {
    if annotations.text(&["UIDirectional"]).is_some() && ty.class == Class::Vector {
        return Some(Quantity::Direction(Anchor::Light(LightKey::FIRST), space(annotations)));
    }
    match name {
        "use_texture" => Some(Quantity::Subject(SubjectField::HasTexture)),
        "SubsetCount" => Some(Quantity::Constant(Vec4::ONE)),
        _ => None,
    }
}
