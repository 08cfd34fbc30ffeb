//! A DDS file, without its first four bytes.

#![no_main]

use fx_renderer::software::SoftwareBackend;
use fx_runtime::Device;
use fx_scene::TextureData;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(texture) = TextureData::from_bytes(&[b"DDS ", bytes].concat(), &fxkit_fuzz::asset_limits()) else { return };
    let texels = texture.extent().iter().product::<u32>() * texture.kind().faces();
    assert_eq!(texture.to_rgba8().len(), 4 * texels as usize);
    let mut device = Device::new(SoftwareBackend::with_threads(1));
    texture.with_mipmaps().upload(&mut device).expect("the software back end takes every texture");
});
