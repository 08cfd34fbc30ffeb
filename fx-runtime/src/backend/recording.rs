//! A back end that writes down what it is asked to do.

use fx_ir::resource::Topology;
use rustc_hash::FxHashMap;
use slotmap::SecondaryMap;

use super::*;
use crate::resource::Targets;

/// A draw, with all the state that it was given.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RecordedDraw {
    /// The device's state.
    pub state: DeviceState,
    /// What had changed.
    pub dirty: Dirty,
    /// How the vertices join.
    pub topology: Topology,
    /// How many indices or vertices.
    pub count: u32,
    /// How many instances.
    pub instances: u32,
}

/// A call that a [`RecordingBackend`] took.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Command {
    /// These targets were cleared.
    Clear(Targets, Clear),
    /// Something was drawn.
    Draw(Box<RecordedDraw>),
    /// A texture's mipmaps were to be filled.
    GenerateMipmaps(TextureHandle),
    /// Deferred work was to start.
    Flush,
}

/// Draws nothing, but keeps a list of the calls, and the data that was written to resources. It is for tests.
#[derive(Clone, Debug, Default)]
pub struct RecordingBackend {
    commands: Vec<Command>,
    surfaces: FxHashMap<Surface, Vec<u8>>,
    buffers: SecondaryMap<BufferHandle, Vec<u8>>,
}

impl RecordingBackend {
    /// The calls so far, in order.
    pub fn commands(&self) -> &[Command] {
        &self.commands
    }

    /// The draws so far, in order.
    pub fn draws(&self) -> impl DoubleEndedIterator<Item = &RecordedDraw> {
        self.commands.iter().filter_map(|command| match command {
            Command::Draw(draw) => Some(&**draw),
            _ => None,
        })
    }

    /// Gives the calls so far, and forgets them.
    pub fn take_commands(&mut self) -> Vec<Command> {
        std::mem::take(&mut self.commands)
    }

    fn record(&mut self, command: Command) -> Result<(), BackendError> {
        self.commands.push(command);
        Ok(())
    }

    fn bytes(&mut self, buffer: BufferHandle, offset: usize, length: usize) -> Result<&mut [u8], BackendError> {
        let bytes = self.buffers.get_mut(buffer).and_then(|bytes| bytes.get_mut(offset..offset + length));
        bytes.ok_or_else(|| BackendError::Unsupported("access to an imported buffer".into()))
    }
}

impl Backend for RecordingBackend {
    fn name(&self) -> &str {
        "recording"
    }

    fn caps(&self) -> Caps {
        Caps::default()
    }

    fn create_texture(&mut self, _: TextureHandle, _: &TextureDescriptor) -> Result<(), BackendError> {
        Ok(())
    }

    fn write_texture(&mut self, surface: Surface, data: &[u8]) -> Result<(), BackendError> {
        self.surfaces.insert(surface, data.to_vec());
        Ok(())
    }

    fn read_texture(&mut self, surface: Surface, data: &mut [u8]) -> Result<(), BackendError> {
        match self.surfaces.get(&surface) {
            Some(written) => data.copy_from_slice(written),
            None => data.fill(0),
        }
        Ok(())
    }

    fn generate_mipmaps(&mut self, texture: TextureHandle) -> Result<(), BackendError> {
        self.record(Command::GenerateMipmaps(texture))
    }

    fn destroy_texture(&mut self, texture: TextureHandle) {
        self.surfaces.retain(|surface, _| surface.texture != texture);
    }

    fn create_buffer(&mut self, buffer: BufferHandle, descriptor: &BufferDescriptor) -> Result<(), BackendError> {
        self.buffers.insert(buffer, vec![0; descriptor.size]);
        Ok(())
    }

    fn write_buffer(&mut self, buffer: BufferHandle, offset: usize, data: &[u8]) -> Result<(), BackendError> {
        self.bytes(buffer, offset, data.len()).map(|bytes| bytes.copy_from_slice(data))
    }

    fn read_buffer(&mut self, buffer: BufferHandle, offset: usize, data: &mut [u8]) -> Result<(), BackendError> {
        self.bytes(buffer, offset, data.len()).map(|bytes| data.copy_from_slice(bytes))
    }

    fn destroy_buffer(&mut self, buffer: BufferHandle) {
        self.buffers.remove(buffer);
    }

    fn clear(&mut self, state: &DeviceState, clear: &Clear) -> Result<(), BackendError> {
        self.record(Command::Clear(*state.targets(), *clear))
    }

    fn draw(&mut self, state: &DeviceState, dirty: Dirty, draw: &Draw<'_>) -> Result<(), BackendError> {
        let Draw { topology, count, instances, .. } = *draw;
        self.record(Command::Draw(Box::new(RecordedDraw { state: state.clone(), dirty, topology, count, instances })))
    }

    fn flush(&mut self) -> Result<(), BackendError> {
        self.record(Command::Flush)
    }
}
