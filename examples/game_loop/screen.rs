//! What any wgpu game has already: a window, a device, a swap chain and a depth buffer.

use std::sync::Arc;

use fxkit::gpu::{WgpuBackend, wgpu};
use winit::event_loop::ActiveEventLoop;
use winit::window::Window;

use crate::Result;

pub(crate) struct Screen {
    pub(crate) adapter: wgpu::Adapter,
    pub(crate) device: wgpu::Device,
    pub(crate) queue: wgpu::Queue,
    surface: wgpu::Surface<'static>,
    window: Arc<Window>,
    /// Of the swap chain's size. With none, the swap chain must be made again.
    depth: Option<wgpu::Texture>,
}

impl Screen {
    pub(crate) fn open(event_loop: &ActiveEventLoop) -> Result<Self> {
        let window = Arc::new(event_loop.create_window(Window::default_attributes().with_title("fxkit game loop"))?);
        let display = Box::new(event_loop.owned_display_handle());
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_with_display_handle_from_env(display));
        let surface = instance.create_surface(window.clone())?;
        let options = wgpu::RequestAdapterOptions { compatible_surface: Some(&surface), ..Default::default() };
        let adapter = pollster::block_on(instance.request_adapter(&options))?;
        let (device, queue) = pollster::block_on(adapter.request_device(&WgpuBackend::device_descriptor(&adapter)))?;
        Ok(Self { adapter, device, queue, surface, window, depth: None })
    }

    /// Has `draw` fill the next colour and depth textures, and shows the result.
    pub(crate) fn show(&mut self, draw: impl FnOnce(&wgpu::Texture, &wgpu::Texture) -> Result) -> Result {
        self.window.request_redraw();
        let (width, height) = self.window.inner_size().into();
        if width == 0 || height == 0 {
            return Ok(());
        }
        let depth = match self.depth.take().filter(|depth| (depth.width(), depth.height()) == (width, height)) {
            Some(depth) => depth,
            None => self.configure(width, height)?,
        };
        if let wgpu::CurrentSurfaceTexture::Success(frame) | wgpu::CurrentSurfaceTexture::Suboptimal(frame) =
            self.surface.get_current_texture()
        {
            draw(&frame.texture, &depth)?;
            self.queue.present(frame);
            self.depth = Some(depth);
        }
        Ok(())
    }

    /// Makes the swap chain, and gives a depth buffer for it.
    fn configure(&self, width: u32, height: u32) -> Result<wgpu::Texture> {
        let mut config =
            self.surface.get_default_config(&self.adapter, width, height).ok_or("the window is unusable")?;
        // Effects for Direct3D 9 write and blend colours that are in sRGB already.
        let formats = self.surface.get_capabilities(&self.adapter).formats;
        if formats.contains(&config.format.remove_srgb_suffix()) {
            config.format = config.format.remove_srgb_suffix();
        }
        self.surface.configure(&self.device, &config);
        Ok(self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some("depth"),
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Depth24PlusStencil8,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
            view_formats: &[],
        }))
    }
}
