//! Direct3D 9 effect source to syntax trees.
