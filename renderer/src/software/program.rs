//! A draw's two kernels with what joins them to the vertices, each other and the targets; and a cache of those.

use std::sync::Arc;

use fx_ir::resource::{Semantic, Usage, VertexElement};
use fx_ir::shader::{Definition, Port, Stage, Vector};
use fx_runtime::{COLOR_TARGETS, DeviceState, Draw};
use rustc_hash::FxHashMap;

use super::shader::{Kernel, Slot};
use crate::pipeline::{DerivedUniforms, Interpolation, POINT_SIZE, POSITION, ShaderKey, link};

/// One float that goes from the vertices to the pixels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Attribute {
    pub(crate) semantic: Semantic,
    pub(crate) component: usize,
    pub(crate) interpolation: Interpolation,
    /// Where the vertex kernel leaves it. A sprite's coordinates come from no vertex.
    pub(crate) slot: Option<Slot>,
}

/// What one of the pixel kernel's inputs is.
#[derive(Clone, Copy, Debug)]
pub(crate) enum PixelInput {
    /// The attributes from this one on.
    Attributes(usize),
    Position,
    Facing,
}

#[derive(Debug)]
pub(crate) struct Program {
    pub(crate) vertex: Kernel,
    /// Where each of the vertex kernel's inputs is stored.
    pub(crate) elements: Vec<Option<VertexElement>>,
    pub(crate) position: [Slot; 4],
    pub(crate) point_size: Option<Slot>,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) pixel: Kernel,
    pub(crate) pixel_inputs: Vec<PixelInput>,
    pub(crate) colors: [Option<[Slot; 4]>; COLOR_TARGETS],
    pub(crate) depth: Option<Slot>,
    pub(crate) discard: Option<Slot>,
    pub(crate) derived: DerivedUniforms,
    pub(crate) is_pretransformed: bool,
}

impl Program {
    fn new(key: &ShaderKey, state: &DeviceState, draw: &Draw<'_>) -> Self {
        let _span = tracing::debug_span!("build software pipeline").entered();
        let linked = link(key, state);
        let (vertex, pixel) =
            (Kernel::compile(&linked.vertex, Stage::Vertex), Kernel::compile(&linked.pixel, Stage::Pixel));
        let element = |port| match port {
            Port::Semantic(semantic) => draw.layout.find(semantic).copied(),
            _ => None,
        };
        let mut attributes = Vec::new();
        for varying in &linked.varyings {
            let (semantic, interpolation, slots) =
                (varying.semantic, varying.interpolation, vertex.output(varying.semantic));
            attributes.extend((0..varying.width).map(|component| Attribute {
                semantic,
                component,
                interpolation,
                slot: slots.map(|slots| slots[component]),
            }));
        }
        let pixel_input = |port| match port {
            Port::Semantic(semantic) => {
                PixelInput::Attributes(attributes.iter().take_while(|it| it.semantic != semantic).count())
            }
            Port::Facing => PixelInput::Facing,
            _ => PixelInput::Position,
        };
        let never_discards = |values: Vector| linked.pixel.values[values[0]] == Definition::Bool(false);
        let discards = !linked.pixel.output(Port::Discard).is_none_or(never_discards);
        Self {
            elements: linked.vertex.inputs.iter().map(|input| element(input.port)).collect(),
            position: vertex.output(POSITION).expect("a linked vertex function gives a position"),
            point_size: vertex.output(POINT_SIZE).map(|slots| slots[0]),
            pixel_inputs: linked.pixel.inputs.iter().map(|input| pixel_input(input.port)).collect(),
            colors: std::array::from_fn(|target| pixel.output(Semantic::new(Usage::Color, target as u8))),
            depth: pixel.output(Semantic::new(Usage::Depth, 0)).map(|slots| slots[0]),
            discard: pixel.output(Port::Discard).filter(|_| discards).map(|slots| slots[0]),
            is_pretransformed: draw.layout.find(Semantic::new(Usage::PositionT, 0)).is_some(),
            derived: linked.derived,
            attributes,
            vertex,
            pixel,
        }
    }
}

/// The programs in use. Once the newer half is full, those that were not used since it was started are dropped.
#[derive(Default)]
pub(crate) struct Programs {
    newer: FxHashMap<ShaderKey, Arc<Program>>,
    older: FxHashMap<ShaderKey, Arc<Program>>,
    pub(crate) built: u64,
}

impl Programs {
    const HALF: usize = 1024;

    pub(crate) fn find(&mut self, state: &DeviceState, draw: &Draw<'_>) -> Arc<Program> {
        let key = ShaderKey::new(state, draw.layout, draw.topology);
        if let Some(program) = self.newer.get(&key) {
            return program.clone();
        }
        let program = self.older.remove(&key).unwrap_or_else(|| {
            self.built += 1;
            Arc::new(Program::new(&key, state, draw))
        });
        if self.newer.len() == Self::HALF {
            self.older = std::mem::take(&mut self.newer);
        }
        self.newer.insert(key, program.clone());
        program
    }
}
