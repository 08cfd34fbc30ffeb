//! How texels and vertices lie in memory.
