//! The options with which a command opens a device.

use fx_renderer::software::SoftwareBackend;
use fx_runtime::{Backend, Device};

use super::caps::CapsChoice;
use super::{Outcome, console};

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum BackendChoice {
    /// A GPU if there is one, else software
    #[default]
    Auto,
    /// The rasteriser that runs on the CPU
    Software,
    /// Any adapter that wgpu finds; WGPU_BACKEND chooses among its APIs
    #[cfg(feature = "wgpu")]
    Wgpu,
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Device")]
pub(crate) struct DeviceArguments {
    /// What draws
    #[arg(long, value_enum, default_value_t)]
    pub(crate) backend: BackendChoice,
    /// Hold the device to a preset, such as sm2, or to the capabilities in a RON file
    #[arg(long, value_name = "PRESET|FILE.ron")]
    pub(crate) caps: Option<CapsChoice>,
}

impl DeviceArguments {
    pub(crate) fn open(&self) -> Outcome<Device> {
        let limit = self.caps.as_ref().map(CapsChoice::read).transpose()?;
        let mut device = Device::from_boxed(self.backend.open()?);
        if let Some(limit) = limit {
            device.limit_caps(&limit);
        }
        Ok(device)
    }
}

impl BackendChoice {
    fn open(self) -> Outcome<Box<dyn Backend>> {
        Ok(match self {
            Self::Auto => hardware().unwrap_or_else(|| {
                let reason = if cfg!(feature = "wgpu") { "no GPU was found" } else { "this build has no other" };
                console::note(format_args!("drawing with the software back end, since {reason}"));
                Box::new(SoftwareBackend::new())
            }),
            Self::Software => Box::new(SoftwareBackend::new()),
            #[cfg(feature = "wgpu")]
            Self::Wgpu => Box::new(fx_renderer::gpu::WgpuBackend::headless()?),
        })
    }
}

#[cfg(feature = "wgpu")]
fn hardware() -> Option<Box<dyn Backend>> {
    let backend = fx_renderer::gpu::WgpuBackend::headless_gpu().ok()?;
    console::note(format_args!("drawing with wgpu on {}", backend.adapter_info().name));
    Some(Box::new(backend))
}

#[cfg(not(feature = "wgpu"))]
fn hardware() -> Option<Box<dyn Backend>> {
    None
}
