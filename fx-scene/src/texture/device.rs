//! Textures on a device.

use fx_ir::resource::TextureFormat;
use fx_runtime::{Device, Surface, TextureDescriptor, TextureHandle};

use super::TextureData;

impl TextureData {
    /// Makes a texture on `device` that holds this one.
    ///
    /// # Errors
    /// If the device has no such format, shape or size.
    pub fn upload(&self, device: &mut Device) -> fx_runtime::Result<TextureHandle> {
        let descriptor = TextureDescriptor::new(self.kind, self.format, self.extent).with_levels(self.levels());
        let texture = device.create_texture(&descriptor)?;
        let mut images = descriptor.surfaces(texture).zip(&self.images);
        let written = images.try_for_each(|(surface, image)| device.write_texture(surface, image));
        written.inspect_err(|_| device.destroy_texture(texture)).map(|()| texture)
    }

    /// Copies the first level of a texture back from `device`.
    ///
    /// # Errors
    /// If the texture was destroyed, or the back end cannot read it.
    pub fn download(device: &mut Device, texture: TextureHandle) -> fx_runtime::Result<Self> {
        let destroyed = || fx_runtime::Error::InvalidCall("the texture was destroyed".into());
        let TextureDescriptor { kind, format, extent, .. } =
            *device.state().resources().texture(texture).ok_or_else(destroyed)?;
        let faces = (0..kind.faces()).map(|face| device.read_texture(Surface { texture, face, level: 0 }));
        Ok(Self { kind, format, extent, images: faces.collect::<Result<_, _>>()? })
    }

    /// The first level as rows of RGBA bytes, clamped to 0 to 1. Faces and slices follow each other downward.
    pub fn to_rgba8(&self) -> Vec<u8> {
        let Self { format, images, .. } = self.clone().with_levels(1).decompressed();
        let mut bytes = images.concat();
        match format {
            TextureFormat::A8B8G8R8 => {}
            TextureFormat::A8R8G8B8 => bytes.chunks_exact_mut(4).for_each(|texel| texel.swap(0, 2)),
            _ => {
                let texels = bytes.chunks_exact(format.block_size()).flat_map(|texel| format.decode(texel));
                bytes = texels.map(|channel| (channel * 255.0 + 0.5) as u8).collect();
            }
        }
        bytes
    }
}
