//! Triangle meshes in memory.
//!
//! Space is Direct3D's: left-handed, with y up, and the front of a triangle is clockwise.

mod derive;
mod device;
mod gltf;
mod obj;
mod shapes;
mod x;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fx_ir::resource::{ElementType, Semantic, Usage};
use glam::{Mat3, Mat4, Vec3, Vec4};

pub use device::Mesh;
pub use shapes::{Shape, UnknownShape};

use crate::Limits;
use crate::asset::{AssetError, AssetSource};

pub(crate) const POSITION: Semantic = Semantic::new(Usage::Position, 0);
pub(crate) const NORMAL: Semantic = Semantic::new(Usage::Normal, 0);
pub(crate) const TEXCOORD: Semantic = Semantic::new(Usage::TexCoord, 0);
pub(crate) const COLOR: Semantic = Semantic::new(Usage::Color, 0);

/// A vertex declaration holds no more than this many elements that a shader could read.
const MOST_ATTRIBUTES: usize = 16;

/// An indexed list of triangles, in subsets that each have a material.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MeshData {
    /// All of one length.
    attributes: Vec<Attribute>,
    triangles: Vec<[u32; 3]>,
    subsets: Vec<Subset>,
}

/// One field of every vertex.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Attribute {
    /// The shader input that it feeds.
    pub semantic: Semantic,
    /// How a device stores it: as floats, [`ElementType::Color`] or [`ElementType::UByte4`].
    pub kind: ElementType,
    /// Each vertex's value, as a shader reads it.
    pub values: Vec<Vec4>,
}

/// A run of triangles with one material.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Subset {
    /// Its place in [`MeshData::triangles`].
    pub triangles: Range<u32>,
    /// Its material, if the file gives one.
    pub material: Option<Material>,
}

/// A surface, as the fixed-function pipeline describes one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// The diffuse colour, with the opacity.
    pub diffuse: Vec4,
    /// The colour of highlights.
    pub specular: Vec3,
    /// The sharpness of highlights.
    pub power: f32,
    /// The light that it gives off.
    pub emissive: Vec3,
    /// The diffuse map.
    pub texture: Option<MaterialTexture>,
}

impl Default for Material {
    fn default() -> Self {
        Self { diffuse: Vec4::ONE, specular: Vec3::splat(0.4), power: 32.0, emissive: Vec3::ZERO, texture: None }
    }
}

/// Where a material's texture is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MaterialTexture {
    /// In a file of its own.
    File(PathBuf),
    /// In the mesh's file, which held these bytes of a picture file.
    Embedded(Arc<[u8]>),
}

/// A box along the axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bounds {
    /// The least corner.
    pub min: Vec3,
    /// The greatest corner.
    pub max: Vec3,
}

impl Bounds {
    /// The middle of the box.
    pub fn center(self) -> Vec3 {
        self.min.midpoint(self.max)
    }

    /// The distance from the middle to a corner.
    pub fn radius(self) -> f32 {
        self.min.distance(self.max) / 2.0
    }
}

impl Attribute {
    /// An attribute of `COUNT` floats.
    fn floats<const COUNT: usize>(semantic: Semantic, values: impl IntoIterator<Item = [f32; COUNT]>) -> Self {
        let widen = |value: [f32; COUNT]| {
            Vec4::from(std::array::from_fn(|n| *value.get(n).unwrap_or(&ElementType::MISSING[n])))
        };
        Self { semantic, kind: float_type(COUNT), values: values.into_iter().map(widen).collect() }
    }

    fn colors(semantic: Semantic, values: impl IntoIterator<Item = Vec4>) -> Self {
        Self { semantic, kind: ElementType::Color, values: values.into_iter().collect() }
    }

    /// The value of vertices that have none.
    fn filler(&self) -> Vec4 {
        if self.semantic == COLOR { Vec4::ONE } else { Vec4::W }
    }
}

fn float_type(components: usize) -> ElementType {
    [ElementType::Float1, ElementType::Float2, ElementType::Float3, ElementType::Float4][components - 1]
}

impl MeshData {
    /// Reads a `.x` (text, binary or compressed), OBJ or glTF (`.gltf` or `.glb`) file as one mesh, with its frames'
    /// transforms applied. It has the attributes that the file has and no others: see [`Self::provide`].
    ///
    /// # Errors
    /// If the file or a buffer that it names is missing, damaged, of an unknown format or past the limits.
    pub fn load(path: &Path, source: &dyn AssetSource, limits: &Limits) -> Result<Self, AssetError> {
        let bytes = source.read(path, limits.file_size)?;
        let file = MeshFile { path, source, limits };
        let is_named = |extension| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension));
        let mesh = if bytes.starts_with(x::MAGIC) {
            x::read(&bytes, file)
        } else if bytes.starts_with(gltf::MAGIC) || is_named("gltf") {
            gltf::read(&bytes, file)
        } else if is_named("obj") {
            obj::read(&bytes, file)
        } else {
            Err(AssetError::Unsupported("a mesh that is not a .x, OBJ or glTF file".into()))
        }?;
        if mesh.triangles.is_empty() { Err(AssetError::damaged("it holds no triangles")) } else { Ok(mesh) }
    }

    /// How many vertices it has.
    pub fn vertex_count(&self) -> usize {
        self.attributes.first().map_or(0, |attribute| attribute.values.len())
    }

    /// The fields of its vertices.
    pub fn attributes(&self) -> &[Attribute] {
        &self.attributes
    }

    /// Each vertex's value for `semantic`, if it has that field.
    pub fn values(&self, semantic: Semantic) -> Option<&[Vec4]> {
        self.attributes.iter().find(|attribute| attribute.semantic == semantic).map(|attribute| &*attribute.values)
    }

    /// The vertices of each triangle.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// Its subsets, which together hold each triangle once.
    pub fn subsets(&self) -> &[Subset] {
        &self.subsets
    }

    /// The box that holds its vertices.
    pub fn bounds(&self) -> Bounds {
        let points = self.positions().filter(|point| point.is_finite()).map(|point| (point, point));
        let corners = points.reduce(|(min, max), (point, _)| (min.min(point), max.max(point)));
        corners.map_or_else(Bounds::default, |(min, max)| Bounds { min, max })
    }

    /// Moves the mesh, turning its normals and tangents to match. The order of each triangle's corners is kept.
    pub fn transform(&mut self, matrix: Mat4) {
        let linear = Mat3::from_mat4(matrix);
        let for_normals = if linear.determinant() == 0.0 { linear } else { linear.inverse().transpose() };
        for attribute in &mut self.attributes {
            for value in &mut attribute.values {
                let vector = value.truncate();
                let moved = match attribute.semantic.usage {
                    Usage::Position => matrix.transform_point3(vector),
                    Usage::Normal => (for_normals * vector).normalize_or_zero(),
                    Usage::Tangent | Usage::Binormal => (linear * vector).normalize_or_zero(),
                    _ => break,
                };
                *value = moved.extend(value.w);
            }
        }
    }

    /// Moves and scales the mesh to fit the sphere of radius 1 about the origin.
    pub fn fit_unit_sphere(&mut self) {
        let center = self.bounds().center();
        let distances = self.positions().map(|point| point.distance(center)).filter(|distance| distance.is_finite());
        let radius = distances.fold(f32::MIN_POSITIVE, f32::max);
        self.transform(Mat4::from_scale(Vec3::splat(radius.recip())) * Mat4::from_translation(-center));
    }

    /// Makes its textures repeat this many times as often.
    pub(crate) fn repeat_texture(&mut self, times: f32) {
        let sets = self.attributes.iter_mut().filter(|attribute| attribute.semantic.usage == Usage::TexCoord);
        sets.flat_map(|set| &mut set.values).for_each(|value| *value *= Vec4::new(times, times, 1.0, 1.0));
    }

    fn positions(&self) -> impl Iterator<Item = Vec3> {
        self.values(POSITION).unwrap_or_default().iter().map(|position| position.truncate())
    }

    /// A mesh of one subset, once its parts are known to agree.
    fn checked(
        attributes: Vec<Attribute>,
        triangles: Vec<[u32; 3]>,
        material: Option<Material>,
    ) -> Result<Self, AssetError> {
        let subsets = vec![Subset { triangles: 0..triangles.len() as u32, material }];
        let mesh = Self { attributes, triangles, subsets };
        let count = mesh.vertex_count();
        if let Some(Attribute { semantic, values, .. }) = mesh.attributes.iter().find(|it| it.values.len() != count) {
            return Err(AssetError::damaged(format_args!("{count} vertices have {} of {semantic}", values.len())));
        }
        match mesh.triangles.as_flattened().iter().find(|&&index| index as usize >= count) {
            Some(index) => Err(AssetError::damaged(format_args!("a face uses vertex {index} of {count}"))),
            None => Ok(mesh),
        }
    }

    /// Adds the triangles of `other`. Attributes that only one of the two has are filled in for the other.
    fn append(&mut self, other: Self, limits: &Limits) -> Result<(), AssetError> {
        let (first_vertex, first_triangle) = (self.vertex_count(), self.triangles.len() as u32);
        let vertices = first_vertex + other.vertex_count();
        AssetError::check_limit(vertices, limits.vertices, "vertices")?;
        AssetError::check_limit(self.triangles.len() + other.triangles.len(), limits.triangles, "triangles")?;
        AssetError::check_limit(self.subsets.len() + other.subsets.len(), limits.mesh_parts, "subsets")?;
        for mut added in other.attributes {
            if let Some(present) = self.attributes.iter_mut().find(|present| present.semantic == added.semantic) {
                if present.kind != added.kind {
                    present.kind = float_type(present.kind.components().max(added.kind.components()));
                }
                present.values.append(&mut added.values);
            } else if self.attributes.len() < MOST_ATTRIBUTES {
                added.values.splice(..0, std::iter::repeat_n(added.filler(), first_vertex));
                self.attributes.push(added);
            }
        }
        for attribute in &mut self.attributes {
            attribute.values.resize(vertices, attribute.filler());
        }
        self.triangles.extend(other.triangles.iter().map(|corners| corners.map(|index| index + first_vertex as u32)));
        self.subsets.extend(other.subsets.into_iter().map(|Subset { triangles, material }| Subset {
            triangles: triangles.start + first_triangle..triangles.end + first_triangle,
            material,
        }));
        Ok(())
    }

    /// Takes the mesh from a right-handed space with anticlockwise fronts, through `matrix`, to ours.
    fn convert_right_handed(&mut self, matrix: Mat4) {
        self.transform(Mat4::from_scale(Vec3::new(1.0, 1.0, -1.0)) * matrix);
        if matrix.determinant() >= 0.0 {
            self.triangles.iter_mut().for_each(|corners| corners.swap(1, 2));
        }
    }
}

/// What a reader needs to find the files that a mesh names.
#[derive(Clone, Copy)]
struct MeshFile<'a> {
    path: &'a Path,
    source: &'a dyn AssetSource,
    limits: &'a Limits,
}

impl MeshFile<'_> {
    fn read_beside(self, name: &str) -> Result<Vec<u8>, AssetError> {
        let path = crate::asset::beside(self.path, name);
        let named = |error: std::io::Error| std::io::Error::new(error.kind(), format!("{}: {error}", path.display()));
        Ok(self.source.read(&path, self.limits.file_size).map_err(named)?)
    }

    fn texture(self, name: &str) -> Option<MaterialTexture> {
        (!name.is_empty()).then(|| MaterialTexture::File(crate::asset::beside(self.path, name)))
    }
}
