//! DirectX `.x` files, read as `D3DXLoadMeshFromX` reads them: one mesh, with no skin and no animation.

mod geometry;
mod inflate;
mod tokens;
mod tree;

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use glam::Mat4;

use super::{MeshData, MeshFile};
use crate::asset::{AssetError, ByteReader};
use tokens::{BinaryTokens, TextTokens};
use tree::{Child, Object, Tree};

pub(super) const MAGIC: &[u8] = b"xof ";

pub(super) fn read(bytes: &[u8], file: MeshFile) -> Result<MeshData, AssetError> {
    read_file(bytes, file, Some(HashMap::new()))
}

fn read_file(bytes: &[u8], file: MeshFile, included: Option<Included>) -> Result<MeshData, AssetError> {
    let mut reader = ByteReader::new(bytes);
    let [_magic, _version, encoding, float_bits] = [(); 4].map(|()| reader.array::<4>());
    let (encoding, has_doubles) = (encoding?, &float_bits? == b"0064");
    let inflated;
    let body = if encoding.ends_with(b"zip") {
        inflated = inflate::inflate(reader, file.limits)?;
        &inflated
    } else {
        reader.rest()
    };
    let tree = match &encoding {
        b"txt " | b"tzip" => Tree::parse(TextTokens::new(body), file.limits),
        b"bin " | b"bzip" => Tree::parse(BinaryTokens::new(body, has_doubles), file.limits),
        other => Err(AssetError::Unsupported(format!("the .x encoding \"{}\"", other.escape_ascii()))),
    }?;

    let mut collector = Collector { tree: &tree, file, whole: MeshData::default(), included, visits: 0, numbers: 0 };
    // A mesh that a frame refers to is drawn where the frame puts it, and not at the origin too.
    let frames = tree.objects().filter(|object| object.is("Frame"));
    let placed: HashSet<_> = frames.flat_map(|frame| &frame.children).filter_map(Child::reference).collect();
    for object in tree.children(tree.root()).filter(|object| !placed.contains(object.name)) {
        collector.visit(object, Mat4::IDENTITY, 0)?;
    }
    Ok(collector.whole)
}

/// The meshes of other files, by name.
type Included = HashMap<Vec<u8>, MeshData>;

/// Gathers the meshes of a hierarchy of frames.
struct Collector<'a> {
    tree: &'a Tree<'a>,
    file: MeshFile<'a>,
    whole: MeshData,
    /// A file that is itself included has none, so that files cannot name each other in a ring.
    included: Option<Included>,
    // References let a small file name the same data any number of times, so the work is counted.
    visits: usize,
    numbers: usize,
}

impl Collector<'_> {
    fn visit(&mut self, object: &Object, parent: Mat4, depth: usize) -> Result<(), AssetError> {
        let (tree, limits) = (self.tree, self.file.limits);
        self.visits += object.children.len();
        AssetError::check_limit(self.visits, limits.mesh_parts, "objects")?;
        AssetError::check_limit(depth, limits.nesting, "nested frames")?;
        if object.is("Mesh") {
            for part in tree.children(object).chain([object]) {
                self.numbers += part.size();
            }
            AssetError::check_limit(self.numbers, limits.file_size, "numbers in meshes")?;
            let mut mesh = geometry::read(object, tree, self.file)?;
            if parent != Mat4::IDENTITY {
                mesh.transform(parent);
            }
            self.whole.append(mesh, limits)?;
        } else if object.is("FrameMeshName") {
            self.include(object, parent)?;
        } else if object.is("Frame") {
            let own = tree.child(object, "FrameTransformMatrix").map(|matrix| matrix.fields().floats()).transpose()?;
            let matrix = parent * own.map_or(Mat4::IDENTITY, |cells| Mat4::from_cols_array(&cells));
            tree.children(object).try_for_each(|child| self.visit(child, matrix, depth + 1))?;
        }
        Ok(())
    }

    /// Places the mesh of another `.x` file, as the frames of the DirectX SDK's scene files do.
    fn include(&mut self, object: &Object, matrix: Mat4) -> Result<(), AssetError> {
        let (Some(included), Some(name)) = (&mut self.included, object.first_string) else { return Ok(()) };
        let mut mesh = match included.entry(name.to_vec()) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(place) => {
                let name = String::from_utf8_lossy(name);
                let (bytes, path) = (self.file.read_beside(&name)?, crate::asset::beside(self.file.path, &name));
                self.numbers += bytes.len();
                AssetError::check_limit(self.numbers, self.file.limits.file_size, "bytes in included files")?;
                place.insert(read_file(&bytes, MeshFile { path: &path, ..self.file }, None)?).clone()
            }
        };
        mesh.transform(matrix);
        self.whole.append(mesh, self.file.limits)
    }
}
