//! Meshes, textures, standard semantics, render scripts and scenes for effects.
