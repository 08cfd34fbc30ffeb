//! Effect source, through its annotations and scripts to pixels.

#![no_main]

use fx_renderer::software::SoftwareBackend;
use fx_runtime::Device;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| fxkit_fuzz::render(bytes, Device::new(SoftwareBackend::with_threads(1))));
