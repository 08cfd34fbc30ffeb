//! The states of a Direct3D 9 device.
