//! What to draw, and what to clear.

use fx_ir::resource::{IndexFormat, Topology, VertexLayout};

use crate::resource::BufferHandle;

/// When a [`Stream`] moves on to its next entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// With each vertex.
    Vertex,
    /// After this many instances, at least 1.
    Instance(u32),
}

/// A source of vertex data. The elements of a [`VertexLayout`] name streams by their place in [`Draw::streams`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Stream {
    /// A vertex buffer.
    pub buffer: BufferHandle,
    /// The bytes before its first entry.
    pub offset: u32,
    /// The bytes from one entry to the next. With 0, every vertex reads the same entry.
    pub stride: u32,
    /// When it moves on.
    pub step: Step,
}

impl Stream {
    /// A buffer that holds one entry for each vertex, from its start.
    pub const fn vertices(buffer: BufferHandle, stride: u32) -> Self {
        Self { buffer, offset: 0, stride, step: Step::Vertex }
    }

    /// A buffer that holds one entry for each instance, from its start.
    pub const fn instances(buffer: BufferHandle, stride: u32) -> Self {
        Self { buffer, offset: 0, stride, step: Step::Instance(1) }
    }
}

/// The indices of an indexed draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Indices {
    /// An index buffer.
    pub buffer: BufferHandle,
    /// The size of its entries. No entry restarts a strip.
    pub format: IndexFormat,
    /// Is added to each index.
    pub base_vertex: i32,
}

/// The geometry of one draw.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Draw<'a> {
    /// How the vertices join.
    pub topology: Topology,
    /// The fields of a vertex.
    pub layout: &'a VertexLayout,
    /// Where the fields are read from.
    pub streams: &'a [Stream],
    /// The indices; with none, vertices are taken in order.
    pub indices: Option<Indices>,
    /// The first index, or with no indices the first vertex.
    pub first: u32,
    /// How many indices, or with no indices how many vertices.
    pub count: u32,
    /// How many times it is all drawn.
    pub instances: u32,
}

impl<'a> Draw<'a> {
    /// One instance of the first `count` vertices.
    pub const fn new(topology: Topology, layout: &'a VertexLayout, streams: &'a [Stream], count: u32) -> Self {
        Self { topology, layout, streams, indices: None, first: 0, count, instances: 1 }
    }

    /// The same, with `first` and `count` counting entries of this index buffer.
    #[must_use]
    pub const fn indexed(self, buffer: BufferHandle, format: IndexFormat) -> Self {
        Self { indices: Some(Indices { buffer, format, base_vertex: 0 }), ..self }
    }

    /// The same, from this index or vertex on.
    #[must_use]
    pub const fn starting_at(self, first: u32) -> Self {
        Self { first, ..self }
    }

    /// The same, drawn this many times.
    #[must_use]
    pub const fn instanced(self, instances: u32) -> Self {
        Self { instances, ..self }
    }
}

/// The values that a clear writes. Where one is `None`, that part of the targets is kept.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Clear {
    /// Red, green, blue and alpha, for every colour target.
    pub color: Option<[f32; 4]>,
    /// Depth, from 0 to 1.
    pub depth: Option<f32>,
    /// Stencil.
    pub stencil: Option<u8>,
}

impl Clear {
    /// This colour, depth 1 and stencil 0.
    pub const fn all(color: [f32; 4]) -> Self {
        Self { color: Some(color), depth: Some(1.0), stencil: Some(0) }
    }
}
