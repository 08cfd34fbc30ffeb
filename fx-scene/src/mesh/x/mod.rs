//! DirectX `.x` files, read as `D3DXLoadMeshFromX` reads them: one mesh, with no skin and no animation.

mod geometry;
mod inflate;
mod tokens;
mod tree;

use std::collections::HashSet;

use glam::Mat4;

use super::{MeshData, MeshFile};
use crate::asset::{AssetError, ByteReader};
use tokens::{BinaryTokens, TextTokens};
use tree::{Child, Object, Tree};

pub(super) const MAGIC: &[u8] = b"xof ";

pub(super) fn read(bytes: &[u8], file: MeshFile) -> Result<MeshData, AssetError> {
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

    let mut collector = Collector { tree: &tree, file, whole: MeshData::default(), visits: 0, numbers: 0 };
    // A mesh that a frame refers to is drawn where the frame puts it, and not at the origin too.
    let frames = tree.objects().filter(|object| object.is("Frame"));
    let placed: HashSet<_> = frames.flat_map(|frame| &frame.children).filter_map(Child::reference).collect();
    for object in tree.children(tree.root()).filter(|object| !placed.contains(object.name)) {
        collector.visit(object, Mat4::IDENTITY, 0)?;
    }
    Ok(collector.whole)
}

/// Gathers the meshes of a hierarchy of frames.
struct Collector<'a> {
    tree: &'a Tree<'a>,
    file: MeshFile<'a>,
    whole: MeshData,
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
        } else if object.is("Frame") {
            let own = tree.child(object, "FrameTransformMatrix").map(|matrix| matrix.fields().floats()).transpose()?;
            let matrix = parent * own.map_or(Mat4::IDENTITY, |cells| Mat4::from_cols_array(&cells));
            tree.children(object).try_for_each(|child| self.visit(child, matrix, depth + 1))?;
        }
        Ok(())
    }
}
