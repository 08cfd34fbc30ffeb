//! A `.x` file, without its first four bytes.

#![no_main]

use std::collections::HashMap;
use std::path::PathBuf;

use fx_ir::resource::{Semantic, Usage};
use fx_scene::MeshData;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = PathBuf::from("fuzz.x");
    let files = HashMap::from([(path.clone(), [b"xof ", bytes].concat())]);
    let Ok(mut mesh) = MeshData::load(&path, &files, &fxkit_fuzz::asset_limits()) else { return };
    mesh.provide(Semantic::new(Usage::Tangent, 0));
    mesh.fit_unit_sphere();
    let count = mesh.vertex_count();
    assert!(mesh.attributes().iter().all(|attribute| attribute.values.len() == count));
    assert!(mesh.triangles().as_flattened().iter().all(|&index| (index as usize) < count));
    assert!(mesh.subsets().iter().all(|subset| subset.triangles.end as usize <= mesh.triangles().len()));
});
