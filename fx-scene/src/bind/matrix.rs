//! The standard matrices, under their own names and under those that programmers give them.

use glam::Mat4;

use crate::Viewpoint;
use crate::annotation::plain;

/// The spaces that a vertex passes through, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Space {
    Object,
    World,
    View,
    Clip,
}

/// The product of the matrices that lead from one space to a later one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Chain {
    pub(crate) from: Space,
    pub(crate) to: Space,
    pub(crate) inverse: bool,
    transpose: bool,
    /// Whether its name says that it is a light's.
    pub(crate) of_light: bool,
}

#[derive(Clone, Copy)]
enum Word {
    /// The matrices from one space to another.
    Step(Space, Space),
    Form {
        inverse: bool,
        transpose: bool,
    },
    Light,
    Filler,
}

const WORLD: Word = Word::Step(Space::Object, Space::World);
const VIEW: Word = Word::Step(Space::World, Space::View);
const PROJECTION: Word = Word::Step(Space::View, Space::Clip);
const INVERSE: Word = Word::Form { inverse: true, transpose: false };
const TRANSPOSE: Word = Word::Form { inverse: false, transpose: true };

/// The longest that fits is taken.
const WORDS: &[(&[&str], Word)] = &[
    (&["world", "model", "w", "bone", "bones", "joint", "joints", "skin", "skinning", "palette"], WORLD),
    (&["view", "v"], VIEW),
    (&["projection", "project", "proj", "p"], PROJECTION),
    (&["mv"], Word::Step(Space::Object, Space::View)),
    (&["inverse", "inverted", "inv", "i"], INVERSE),
    (&["transposed", "transpose", "trans", "tran", "t"], TRANSPOSE),
    (&["it"], Word::Form { inverse: true, transpose: true }),
    (&["light", "lamp", "shadow"], Word::Light),
    (&["matrix", "matrices", "mat", "mtx", "transform", "transforms", "xform", "xf", "array"], Word::Filler),
    (&["camera", "main", "scene", "last", "previous", "prev", "current", "vertexblend"], Word::Filler),
];

const SPACES: &[(&[&str], Space)] = &[
    (&["object", "obj", "model", "local", "mesh"], Space::Object),
    (&["world"], Space::World),
    (&["view", "camera", "eye"], Space::View),
    (&["clip", "screen", "proj", "projection", "shadow", "lightproj"], Space::Clip),
];

impl Chain {
    pub(crate) const fn new(from: Space, to: Space) -> Self {
        Self { from, to, inverse: false, transpose: false, of_light: false }
    }

    /// The matrix of a semantic or a name, such as `WorldViewProjection`, `g_mInvView`, `tWVP` or `_objectToWorld`.
    pub(crate) fn parse(name: &str) -> Option<Self> {
        let letters = plain(name);
        let prefix = letters.bytes().take(3).take_while(|letter| b"gmctusfxa".contains(letter)).count();
        (0..=prefix).find_map(|skipped| Self::from_words(&letters[skipped..])).or_else(|| Self::from_route(&letters))
    }

    fn from_words(mut rest: &str) -> Option<Self> {
        let mut chain = Self::new(Space::Clip, Space::Object);
        let is_bare = matches!(rest, "transform" | "matrixtransform" | "transformmatrix");
        while !rest.is_empty() {
            let words = WORDS.iter().flat_map(|&(spellings, word)| spellings.iter().map(move |&text| (text, word)));
            let (text, word) = words.filter(|(text, _)| rest.starts_with(text)).max_by_key(|(text, _)| text.len())?;
            match word {
                Word::Step(from, to) => (chain.from, chain.to) = (chain.from.min(from), chain.to.max(to)),
                // In front, `t` is a prefix that means "transform".
                Word::Form { .. } if text == "t" && chain.from > chain.to => return None,
                Word::Form { inverse, transpose } => {
                    chain.inverse |= inverse;
                    chain.transpose |= transpose;
                }
                Word::Light => chain.of_light = true,
                Word::Filler => {}
            }
            rest = &rest[text.len()..];
        }
        if is_bare { Some(Self::new(Space::Object, Space::Clip)) } else { (chain.from < chain.to).then_some(chain) }
    }

    /// Reads `ObjectToView` and the like.
    fn from_route(letters: &str) -> Option<Self> {
        let space = |fits: &dyn Fn(&str) -> bool| SPACES.iter().find(|row| row.0.iter().any(|name| fits(name)));
        letters.match_indices("to").find_map(|(at, _)| {
            let (before, after) = (&letters[..at], &letters[at + 2..]);
            let from = space(&|name| before.ends_with(name)).map(|row| row.1);
            let from = from.or(before.ends_with("matrix").then_some(Space::Object))?;
            let to = space(&|name| after.starts_with(name))?.1;
            let of_light = after.starts_with("shadow") || after.starts_with("light");
            // A light's view of the camera's space is no chain.
            let is_chain = from != to && !(of_light && from > Space::World);
            is_chain.then(|| Self { inverse: from > to, of_light, ..Self::new(from.min(to), from.max(to)) })
        })
    }

    /// Its standard semantic.
    pub(crate) fn name(self) -> String {
        let steps = &["World", "View", "Projection"][self.from as usize..self.to as usize];
        let forms = [(self.inverse, "Inverse"), (self.transpose, "Transpose")].into_iter().filter(|form| form.0);
        steps.iter().copied().chain(forms.map(|form| form.1)).collect()
    }

    pub(crate) fn matrix(self, world: Mat4, viewpoint: &Viewpoint) -> Mat4 {
        let steps = &[world, viewpoint.view, viewpoint.projection][self.from as usize..self.to as usize];
        let product = steps.iter().copied().reduce(|product, step| step * product).unwrap_or(Mat4::IDENTITY);
        let product = if self.inverse { product.inverse_or_zero() } else { product };
        if self.transpose { product.transpose() } else { product }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_all_24_standard_semantics() {
        for steps in ["World", "View", "Projection", "WorldView", "ViewProjection", "WorldViewProjection"] {
            for form in ["", "Inverse", "Transpose", "InverseTranspose"] {
                let name = format!("{steps}{form}");
                assert_eq!(Chain::parse(&name.to_uppercase()).map(Chain::name), Some(name));
            }
        }
    }

    #[test]
    fn guesses_from_names() {
        for (name, meant) in [
            ("g_mWorldViewProj", "WorldViewProjection"),
            ("gWVP", "WorldViewProjection"),
            ("MVP", "WorldViewProjection"),
            ("tWV", "WorldView"),
            ("MatrixTransform", "WorldViewProjection"),
            ("mview", "View"),
            ("InvModelView", "WorldViewInverse"),
            ("gWorldInvTrans", "WorldInverseTranspose"),
            ("matITWorldView", "WorldViewInverseTranspose"),
            ("WorldIT", "WorldInverseTranspose"),
            ("_objectToWorld", "World"),
            ("_screenToWorld", "ViewProjectionInverse"),
            ("Bones", "World"),
        ] {
            assert_eq!(Chain::parse(name).map(Chain::name).as_deref(), Some(meant), "{name}");
        }
        assert!(Chain::parse("gLightWVP").is_some_and(|chain| chain.of_light));
        for name in ["TextureTransform0", "tColor", "NoiseMatrix", "Swing", "Matrix", "g_mViewToLightProj", ""] {
            assert_eq!(Chain::parse(name), None, "{name}");
        }
    }
}
