//! A back end that does nothing.

use super::*;

/// Takes every call and does nothing, for tests and for measuring the runtime's own cost. Reads give zeros.
#[derive(Clone, Copy, Debug, Default)]
pub struct NullBackend;

impl Backend for NullBackend {
    fn name(&self) -> &str {
        "null"
    }

    fn caps(&self) -> Caps {
        Caps::default()
    }

    fn create_texture(&mut self, _: TextureHandle, _: &TextureDescriptor) -> Result<(), BackendError> {
        Ok(())
    }

    fn write_texture(&mut self, _: Surface, _: &[u8]) -> Result<(), BackendError> {
        Ok(())
    }

    fn read_texture(&mut self, _: Surface, data: &mut [u8]) -> Result<(), BackendError> {
        data.fill(0);
        Ok(())
    }

    fn generate_mipmaps(&mut self, _: TextureHandle) -> Result<(), BackendError> {
        Ok(())
    }

    fn destroy_texture(&mut self, _: TextureHandle) {}

    fn create_buffer(&mut self, _: BufferHandle, _: &BufferDescriptor) -> Result<(), BackendError> {
        Ok(())
    }

    fn write_buffer(&mut self, _: BufferHandle, _: usize, _: &[u8]) -> Result<(), BackendError> {
        Ok(())
    }

    fn read_buffer(&mut self, _: BufferHandle, _: usize, data: &mut [u8]) -> Result<(), BackendError> {
        data.fill(0);
        Ok(())
    }

    fn destroy_buffer(&mut self, _: BufferHandle) {}

    fn clear(&mut self, _: &DeviceState, _: &Clear) -> Result<(), BackendError> {
        Ok(())
    }

    fn draw(&mut self, _: &DeviceState, _: Dirty, _: &Draw<'_>) -> Result<(), BackendError> {
        Ok(())
    }
}
