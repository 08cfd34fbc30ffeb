//! Wavefront OBJ files, with their MTL materials.

use std::cell::Cell;

use glam::{Mat4, Vec3};

use super::{Attribute, COLOR, Material, MeshData, MeshFile, NORMAL, POSITION, TEXCOORD};
use crate::asset::AssetError;

/// Real files name one or two.
const MOST_LIBRARIES: usize = 16;

pub(super) fn read(bytes: &[u8], file: MeshFile) -> Result<MeshData, AssetError> {
    let text = String::from_utf8_lossy(bytes);
    check_counts(&text, file)?;
    let libraries = Cell::new(0);
    let read_library = |name: &std::path::Path| {
        let allowed = libraries.replace(libraries.get() + 1) < MOST_LIBRARIES;
        let bytes = allowed.then(|| file.read_beside(&name.to_string_lossy()).ok()).flatten();
        tobj::load_mtl_buf(&mut String::from_utf8_lossy(&bytes.ok_or(tobj::LoadError::OpenFileFailed)?).as_bytes())
    };
    let options = tobj::GPU_LOAD_OPTIONS;
    let (models, materials) =
        tobj::load_obj_buf(&mut text.as_bytes(), &options, read_library).map_err(AssetError::damaged)?;
    // The shape is worth having without its materials.
    let materials = materials.unwrap_or_default();

    let mut whole = MeshData::default();
    for tobj::Model { mesh, .. } in models {
        let triples = |values: &[f32]| values.as_chunks::<3>().0.to_vec();
        let mut attributes = vec![
            Attribute::floats(POSITION, triples(&mesh.positions)),
            Attribute::floats(NORMAL, triples(&mesh.normals)),
            Attribute::floats(TEXCOORD, mesh.texcoords.as_chunks().0.iter().map(|&[u, v]| [u, 1.0 - v])),
            Attribute::colors(
                COLOR,
                triples(&mesh.vertex_color).into_iter().map(|color| Vec3::from(color).extend(1.0)),
            ),
        ];
        // An attribute that only some faces have cannot be matched to its vertices.
        attributes.retain(|attribute| attribute.values.len() == mesh.positions.len() / 3);
        let material = mesh.material_id.and_then(|index| materials.get(index)).map(|found| material(found, file));
        if !mesh.indices.is_empty() {
            whole.append(MeshData::checked(attributes, mesh.indices.as_chunks().0.to_vec(), material)?, file.limits)?;
        }
    }
    whole.convert_right_handed(Mat4::IDENTITY);
    Ok(whole)
}

/// The parser has no limits of its own, so they are checked before it runs.
fn check_counts(text: &str, file: MeshFile) -> Result<(), AssetError> {
    let (mut triangles, mut parts) = (0, 0);
    for mut words in text.lines().map(str::split_whitespace) {
        match words.next() {
            Some("f" | "l") => triangles += words.count().saturating_sub(2).max(1),
            Some("o" | "g" | "usemtl") => parts += 1,
            _ => {}
        }
    }
    AssetError::check_limit(triangles, file.limits.triangles, "triangles")?;
    AssetError::check_limit(parts, file.limits.mesh_parts, "groups")
}

fn material(material: &tobj::Material, file: MeshFile) -> Material {
    let plain = Material::default();
    Material {
        diffuse: material.diffuse.map_or(Vec3::ONE, Vec3::from).extend(material.dissolve.unwrap_or(1.0)),
        specular: material.specular.map_or(plain.specular, Vec3::from),
        power: material.shininess.unwrap_or(plain.power),
        emissive: material.emissive.map_or(plain.emissive, Vec3::from),
        texture: material.diffuse_texture.as_deref().and_then(|name| file.texture(name)),
    }
}
