//! A draw, from the device's state to commands in a render pass.
//!
//! Each step is taken again only if a state that it depends on is dirty. So a draw that changes only constants
//! hashes nothing.

mod assembly;
mod constants;
mod geometry;
mod pipeline;
mod program;
mod sampler;
mod states;
mod textures;

use std::sync::Arc;

use fx_ir::resource::{Topology, VertexLayout};
use fx_runtime::{DeviceState, Dirty, Draw, TextureHandle};

use super::Result;
use super::cache::Cache;
use super::context::Gpu;
use super::frame::{Attachments, Frame, Loads};
use super::resource::Store;
use crate::pipeline::ShaderKey;
use assembly::Assembly;
use constants::Constants;
pub(super) use constants::fill_block;
use geometry::Geometry;
use pipeline::{Pipeline, PipelineKey, Pipelines};
use program::Linked;
pub(super) use sampler::{Sampled, sampling};
use textures::Textures;

const MOST_LINKED_PAIRS: usize = 1024;

/// The states that only ever reach the uniform block.
const CONSTANTS: Dirty = Dirty::VERTEX_CONSTANTS.union(Dirty::PIXEL_CONSTANTS).union(Dirty::MATERIAL);
const ATTACHMENT_STATES: Dirty = Dirty::TARGETS.union(Dirty::BLEND).union(Dirty::DEPTH_STENCIL);
const TEXTURE_STATES: Dirty = ATTACHMENT_STATES.union(Dirty::TEXTURES).union(Dirty::SAMPLERS);
const PIPELINE_STATES: Dirty =
    TEXTURE_STATES.union(Dirty::RASTER).union(Dirty::FACTORS).union(Dirty::WRAPPING).union(Dirty::VIEWPORT);

pub(super) struct Drawer {
    /// What changed since the last draw that was recorded.
    dirty: Dirty,
    pairs: Cache<ShaderKey, Arc<Linked>>,
    pipelines: Pipelines,
    textures: Textures,
    constants: Constants,
    geometry: Geometry,
    // What the last draw chose.
    shaders: Option<Shaders>,
    attachments: Attachments,
    key: PipelineKey,
    pipeline: Option<Arc<Pipeline>>,
}

struct Shaders {
    layout: VertexLayout,
    topology: Topology,
    key: ShaderKey,
    linked: Arc<Linked>,
}

impl Shaders {
    #[inline]
    fn suit(&self, draw: &Draw<'_>) -> bool {
        self.layout == *draw.layout && self.topology == draw.topology
    }
}

impl Drawer {
    pub(super) fn new() -> Self {
        Self {
            dirty: Dirty::all(),
            pairs: Cache::new(MOST_LINKED_PAIRS),
            pipelines: Pipelines::new(),
            textures: Textures::new(),
            constants: Constants::default(),
            geometry: Geometry::default(),
            shaders: None,
            attachments: Attachments::default(),
            key: PipelineKey::default(),
            pipeline: None,
        }
    }

    pub(super) fn pipelines_built(&self) -> u64 {
        self.pipelines.built
    }

    pub(super) fn forget(&mut self, texture: TextureHandle) {
        self.textures.forget(texture);
    }

    pub(super) fn prepare(
        &mut self,
        gpu: &Gpu,
        frame: &Frame,
        store: &mut Store,
        state: &DeviceState,
        draw: &Draw<'_>,
    ) -> Result<()> {
        self.dirty = Dirty::all();
        self.choose(gpu, frame, store, state, draw).map(drop)
    }

    pub(super) fn draw(
        &mut self,
        gpu: &Gpu,
        frame: &mut Frame,
        store: &mut Store,
        state: &DeviceState,
        dirty: Dirty,
        draw: &Draw<'_>,
    ) -> Result<()> {
        self.dirty |= dirty;
        if draw.instances == 0 || draw.topology.primitive_count(draw.count) == 0 {
            return Ok(());
        }
        frame.submit_if_full(gpu)?;
        if let (Some(shaders), Some(pipeline)) = (&self.shaders, &self.pipeline)
            && CONSTANTS.contains(self.dirty)
            && frame.is_settled()
            && shaders.suit(draw)
            && self.geometry.fits(draw)
        {
            // The usual draw: another object, with the same pipeline and textures.
            let slot = self.constants.upload(gpu, frame, state, self.dirty, &shaders.linked, &pipeline.program)?;
            self.dirty = Dirty::empty();
            let batch = frame.batch;
            let (pass, constants) = frame.parts();
            pass.set_constants(constants, slot);
            return self.geometry.record_again(pass, store, batch, draw, &pipeline.extents);
        }
        self.bind_and_draw(gpu, frame, store, state, draw)
    }

    fn bind_and_draw(
        &mut self,
        gpu: &Gpu,
        frame: &mut Frame,
        store: &mut Store,
        state: &DeviceState,
        draw: &Draw<'_>,
    ) -> Result<()> {
        let area = state.writable_area();
        if area.is_empty() {
            return Ok(());
        }
        let assembly = self.choose(gpu, frame, store, state, draw)?;
        let (Some(shaders), Some(pipeline)) = (&self.shaders, &self.pipeline) else { unreachable!("both were chosen") };

        // Geometry comes first, since reading a host's buffer ends the batch.
        self.geometry.stage(gpu, frame, store, draw, &assembly, &pipeline.extents)?;
        let slot = self.constants.upload(gpu, frame, state, self.dirty, &shaders.linked, &pipeline.program)?;
        self.textures.take_snapshots(gpu, frame, store)?;
        frame.open(gpu, store, &self.attachments, &Loads::default())?;
        self.dirty = Dirty::empty();

        let batch = frame.batch;
        let (pass, constants) = frame.parts();
        pass.set_pipeline(&pipeline.raw);
        pass.set_constants(constants, slot);
        if let Some(group) = &self.textures.group {
            pass.set_textures(group);
        }
        pass.set_area(state.viewport(), area);
        if state.depth_stencil.stencil_test() {
            pass.set_stencil_reference(state.factors.stencil_reference());
        }
        if pipeline.reads_blend_color {
            pass.set_blend_color(state.factors.blend_color());
        }
        self.geometry.record(pass, store, batch, draw, &assembly, &pipeline.extents);
        pass.is_settled = !self.textures.has_snapshots();
        Ok(())
    }

    /// Brings the shaders, the attachments, the textures and the pipeline up to date.
    fn choose(
        &mut self,
        gpu: &Gpu,
        frame: &Frame,
        store: &mut Store,
        state: &DeviceState,
        draw: &Draw<'_>,
    ) -> Result<Assembly> {
        self.choose_shaders(state, draw)?;
        let (dirty, key) = (self.dirty, &mut self.key);
        let shaders = self.shaders.as_ref().expect("they were just chosen");
        let is_relinked = std::mem::replace(&mut key.linked, shaders.linked.serial) != key.linked;
        if dirty.intersects(ATTACHMENT_STATES) {
            let attachments = Attachments::of_draw(state);
            if std::mem::replace(&mut self.attachments, attachments) != attachments || dirty.contains(Dirty::TARGETS) {
                key.formats = attachments.formats(store)?;
            }
        }
        if is_relinked || dirty.intersects(TEXTURE_STATES) {
            self.textures.choose(gpu, store, state, &shaders.linked, &self.attachments, &mut key.variant.samplers)?;
        }
        let assembly = Assembly::new(gpu, store, state, draw, &shaders.linked)?;
        let is_reshaped = key.set_geometry(draw, &assembly, &shaders.linked);
        if is_relinked || is_reshaped || dirty.intersects(PIPELINE_STATES) {
            key.set_states(gpu, state);
            self.pipeline = Some(self.pipelines.get(gpu, frame, key, &shaders.linked, draw.layout)?);
        }
        Ok(assembly)
    }

    #[inline]
    fn choose_shaders(&mut self, state: &DeviceState, draw: &Draw<'_>) -> Result<()> {
        let alike = self.shaders.as_ref().filter(|last| last.suit(draw));
        if alike.is_some() && !self.dirty.intersects(ShaderKey::DEPENDS_ON) {
            return Ok(());
        }
        let key = ShaderKey::new(state, draw.layout, draw.topology);
        if alike.is_none_or(|last| last.key != key) {
            let linked =
                self.pairs.get_or_make(&key, || Result::<_>::Ok(Arc::new(Linked::new(&key, state, draw.layout))))?;
            self.shaders = Some(Shaders { layout: draw.layout.clone(), topology: draw.topology, key, linked });
        }
        Ok(())
    }
}
