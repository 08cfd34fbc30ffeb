//! Bounds on what files and scripts may ask for.

/// Bounds on what files and scripts may ask for. Past one, the result is an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The bytes in a file, before and after decompression.
    pub file_size: usize,
    /// The texels along one edge of a texture or target.
    pub texture_extent: u32,
    /// The bytes in a texture or target.
    pub texture_size: usize,
    /// The texels that one `Function` annotation fills.
    pub filled_texels: usize,
    /// The operations in filling all the textures of one effect, with each loop at its longest.
    pub fill_steps: usize,
    /// The bytes in all the textures and targets of one effect, and in all the targets of one scene.
    pub effect_texture_size: usize,
    /// The vertices in a mesh.
    pub vertices: usize,
    /// The triangles in a mesh.
    pub triangles: usize,
    /// The frames, nodes, materials and other parts of a mesh file.
    pub mesh_parts: usize,
    /// The bytes in a scene's file.
    pub scene_size: usize,
    /// The objects, the targets and the passes in a scene, each.
    pub scene_parts: usize,
    /// How deep frames, nodes, script loops and post effects nest.
    pub nesting: usize,
    /// The commands that one run of an effect's scripts carries out, loops included.
    pub script_steps: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            file_size: 128 << 20,
            texture_extent: 16384,
            texture_size: 256 << 20,
            filled_texels: 1 << 22,
            fill_steps: 1 << 30,
            effect_texture_size: 1 << 30,
            vertices: 1 << 21,
            triangles: 1 << 22,
            mesh_parts: 1 << 18,
            scene_size: 4 << 20,
            scene_parts: 4096,
            nesting: 128,
            script_steps: 1 << 14,
        }
    }
}
