//! All that the game does with fxkit.

use std::path::Path;
use std::time::Instant;

use fxkit::glam::{Mat4, Quat, Vec3, camera::lh};
use fxkit::gpu::{WgpuBackend, WgpuInterop, wgpu};
use fxkit::scene::{Mesh, Shape};
use fxkit::{Clear, Device, Effect, Loader, ParameterHandle, Reloader, Targets};

use crate::Result;
use crate::screen::Screen;

/// The objects along each side of the field.
const SIDE: u8 = 12;

pub(crate) struct Game {
    device: Device,
    effect: Effect,
    reloader: Reloader,
    /// What changes with each object is set by handle. Handles outlive a reload.
    handles: [ParameterHandle; 3],
    mesh: Mesh,
    start: Instant,
}

impl Game {
    pub(crate) fn new(screen: &Screen, path: &Path) -> Result<Self> {
        let mut device = Device::new(WgpuBackend::new(&screen.adapter, &screen.device, &screen.queue));
        let (mut effect, reloader) = Loader::new().watch(path)?;
        let technique = effect.choose_technique(device.caps())?;
        println!("drawing technique {technique} of {} on {}", path.display(), screen.adapter.get_info().name);
        let handles = [effect.parameter("World")?, effect.parameter("Tint")?, effect.parameter("Pulse")?];
        let mesh = Shape::Torus.mesh().upload(&mut device)?;
        Ok(Self { device, effect, reloader, handles, mesh, start: Instant::now() })
    }

    pub(crate) fn draw(&mut self, color: &wgpu::Texture, depth: &wgpu::Texture) -> Result {
        match self.reloader.poll(&mut self.effect) {
            Ok(true) => println!("reloaded"),
            Ok(false) => {}
            Err(error) => eprintln!("{error}"),
        }
        let aspect = color.width() as f32 / color.height() as f32;
        let (color, depth) = (self.device.wrap_texture(color)?, self.device.wrap_texture(depth)?);
        self.device.set_targets(Targets::new(color).with_depth_stencil(depth))?;
        self.device.clear(&Clear::all([0.02, 0.02, 0.05, 1.0]))?;
        // A saved edit can remove a parameter. The next one can bring it back, so the game goes on.
        if let Err(error) = self.draw_objects(aspect, self.start.elapsed().as_secs_f32()) {
            eprintln!("{error}");
        }
        self.device.destroy_texture(color);
        self.device.destroy_texture(depth);
        Ok(self.device.flush()?)
    }

    fn draw_objects(&mut self, aspect: f32, time: f32) -> fxkit::Result<()> {
        let eye = Quat::from_rotation_y(0.1 * time) * Vec3::new(0.0, 9.0, -13.0);
        let view = lh::view::look_at_mat4(eye, Vec3::NEG_Y, Vec3::Y);
        self.effect.set("Eye", eye)?;
        self.effect.set("ViewProjection", lh::proj::directx::perspective(0.8, aspect, 0.5, 60.0) * view)?;

        let [world, tint, pulse] = &self.handles;
        let mut technique = self.effect.begin(&mut self.device)?;
        for pass in 0..technique.pass_count() {
            let mut pass = technique.pass(pass)?;
            for (column, row) in (0..SIDE * SIDE).map(|object| (object % SIDE, object / SIDE)) {
                let [x, z] = [column, row].map(|place| 1.2 * (f32::from(place) - f32::from(SIDE - 1) / 2.0));
                let wave = 0.7 * x.hypot(z) - 2.0 * time;
                let (turn, place) = (Quat::from_rotation_x(0.5 * wave), Vec3::new(x, 0.6 * wave.sin(), z));
                pass.set(world, Mat4::from_scale_rotation_translation(Vec3::splat(0.5), turn, place))?;
                pass.set(tint, [0.0, 2.1, 4.2].map(|hue| 0.5 + 0.45 * (hue + 0.35 * x + 0.2 * z).sin()))?;
                pass.set(pulse, 0.6 + 0.6 * wave.sin())?;
                pass.draw(&self.mesh.whole())?;
            }
        }
        Ok(())
    }
}
