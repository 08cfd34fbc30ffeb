//! Draws that wait for their turn, with all that they need of the state they were made in.

use std::sync::Arc;

use fx_ir::resource::Topology;
use fx_ir::shader::{Environment, Evaluator, Source, Stage, Uniform};
use fx_runtime::state::SamplerSlot;
use fx_runtime::{COLOR_TARGETS, DeviceState, Draw, Indices, Stream};

use super::geometry::Setup;
use super::program::Program;
use super::sampler::Sampler;
use super::shader::{Kernel, Surroundings};
use super::texture::Textures;
use super::tile::{ColorWrite, DepthStencil};

/// Where a kernel's constants and samplers start in the [`Jobs`].
#[derive(Clone, Copy)]
pub(crate) struct Bindings {
    constants: usize,
    samplers: usize,
}

pub(crate) struct Job {
    pub(crate) program: Arc<Program>,
    pub(crate) vertex: Bindings,
    pub(crate) pixel: Bindings,
    pub(crate) topology: Topology,
    /// Where its streams start in the [`Jobs`].
    pub(crate) streams: usize,
    pub(crate) indices: Option<Indices>,
    pub(crate) first: u32,
    /// The primitives in one instance.
    pub(crate) primitives: u32,
    pub(crate) setup: Setup,
    pub(crate) depth_stencil: Option<DepthStencil>,
    pub(crate) colors: [Option<ColorWrite>; COLOR_TARGETS],
}

/// Jobs in order. Their lists share memory, which the next ones reuse.
#[derive(Default)]
pub(crate) struct Jobs {
    pub(crate) list: Vec<Job>,
    pub(crate) streams: Vec<Stream>,
    /// The most rows that any kernel needs.
    pub(crate) rows: usize,
    constants: Vec<f32>,
    samplers: Vec<Sampler>,
    derived: Vec<[f32; 4]>,
    evaluator: Evaluator,
}

impl Jobs {
    /// Past this many constants, jobs had better run than wait.
    const MOST_CONSTANTS: usize = 1 << 20;

    pub(crate) fn push(&mut self, program: &Arc<Program>, state: &DeviceState, draw: &Draw<'_>) {
        program.derived.fill(state, &mut self.derived);
        let job = Job {
            program: program.clone(),
            vertex: self.bind(&program.vertex, Stage::Vertex, state),
            pixel: self.bind(&program.pixel, Stage::Pixel, state),
            topology: draw.topology,
            streams: self.streams.len(),
            indices: draw.indices,
            first: draw.first,
            primitives: draw.topology.primitive_count(draw.count),
            setup: Setup::new(state, program),
            depth_stencil: DepthStencil::new(state, program),
            colors: std::array::from_fn(|target| ColorWrite::new(state, target, program.colors[target]?)),
        };
        self.streams.extend(draw.streams);
        self.list.push(job);
    }

    fn bind(&mut self, kernel: &Kernel, stage: Stage, state: &DeviceState) -> Bindings {
        let bindings = Bindings { constants: self.constants.len(), samplers: self.samplers.len() };
        kernel.bind(&Registers { state, stage, derived: &self.derived }, &mut self.evaluator, &mut self.constants);
        self.samplers.extend(slots(kernel, stage).map(|slot| Sampler::new(state, slot)));
        self.rows = self.rows.max(kernel.rows);
        bindings
    }

    pub(crate) fn surroundings<'a>(&'a self, bindings: Bindings, textures: &'a Textures) -> Surroundings<'a> {
        Surroundings {
            constants: &self.constants[bindings.constants..],
            samplers: &self.samplers[bindings.samplers..],
            textures,
        }
    }

    pub(crate) fn is_full(&self) -> bool {
        self.constants.len() > Self::MOST_CONSTANTS
    }

    pub(crate) fn clear(&mut self) {
        self.list.clear();
        self.streams.clear();
        self.constants.clear();
        self.samplers.clear();
    }
}

/// The device's sampler for each of a kernel's.
pub(crate) fn slots(kernel: &Kernel, stage: Stage) -> impl Iterator<Item = Option<SamplerSlot>> {
    kernel.invariant.samplers.iter().map(move |sampler| SamplerSlot::new(stage, sampler.register))
}

struct Registers<'a> {
    state: &'a DeviceState,
    stage: Stage,
    derived: &'a [[f32; 4]],
}

impl Environment for Registers<'_> {
    #[inline]
    fn cell(&self, uniform: &Uniform, cell: u32) -> f64 {
        let (file, first) = match uniform.source {
            Source::Registers(first) => (self.state.constants(self.stage, first.bank), first.index),
            Source::Derived(first) => (self.derived, first),
            _ => return 0.0,
        };
        file.as_flattened().get(4 * first as usize + cell as usize).map_or(0.0, |&number| number.into())
    }
}
