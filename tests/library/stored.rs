//! Files as release 0.1 wrote them, which every later release must open. They are never written again.

use fxkit::ir::resource::TextureFormat;
use fxkit::scene::Shape;
use fxkit::software::SoftwareBackend;
use fxkit::{Caps, Clear, Device, Effect, Loader, Targets, TextureDescriptor};

/// Checks the values, states and picture of `stored/effect.fx`.
fn check(mut effect: Effect) -> fxkit::Result<()> {
    assert_eq!(effect.get::<String>("Gain@UIName")?, "Gain");
    assert!(effect.get::<bool>("Lamps[0].On")?);

    let mut device = Device::new(SoftwareBackend::with_threads(1));
    let target = device.create_texture(&TextureDescriptor::target(TextureFormat::A8B8G8R8, 4, 4))?;
    device.set_targets(Targets::new(target))?;
    device.clear(&Clear::all([0.0; 4]))?;
    let ball = Shape::Sphere.mesh().upload(&mut device)?;
    effect.apply_pass(&mut device, "Only")?;
    assert_eq!(device.state().factors.fog_end(), 40.0);
    device.draw(&ball.whole())?;
    assert_eq!(device.read_texture(target)?.as_chunks().0[10], [128, 64, 0, 255]);
    Ok(())
}

#[test]
fn a_compiled_effect_still_draws() -> fxkit::Result<()> {
    check(Loader::new().load_bytes("effect.fxo", include_bytes!("stored/effect.fxo")).unwrap())
}

#[test]
fn a_serialised_effect_still_draws() -> fxkit::Result<()> {
    check(Effect::new(serde_json::from_str::<fxkit::ir::effect::Effect>(include_str!("stored/effect.json")).unwrap())?)
}

#[test]
fn a_file_of_capabilities_keeps_every_field() -> fxkit::Result<()> {
    let stored = include_str!("stored/caps.ron");
    let rewritten = Caps::from_ron(stored)?.to_ron();
    let lost = stored.lines().filter(|line| !line.contains("version") && !rewritten.contains(line));
    assert_eq!(lost.collect::<Vec<_>>(), [""; 0]);
    Ok(())
}
