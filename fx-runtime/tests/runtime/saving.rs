//! What the end of a technique restores, and what reaches the back end.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fx_ir::shader::Stage;
use fx_ir::state::{Filter, State};
use fx_runtime::{Device, Dirty, Effect, NullBackend, RecordingBackend, Save};

use crate::support::{device, one_pass, pixel_constants, triangle};

fn of_every_kind() -> Effect {
    one_pass(
        "float4 Tint = 1; float4 Shade() : COLOR { return Tint; }",
        "PixelShader = compile ps_2_0 Shade(); MinFilter[0] = Linear; FogEnable = true;",
    )
}

/// Which kinds of state [`of_every_kind`] has left on the device.
fn left(device: &Device) -> Save {
    let (state, mut left) = (device.state(), Save::empty());
    assert_eq!(state.program(Stage::Pixel).is_some(), pixel_constants(device)[0] == [1.0; 4]);
    left.set(Save::SHADERS, state.program(Stage::Pixel).is_some());
    left.set(Save::SAMPLERS, state.samplers[0].min_filter() == Filter::Linear);
    left.set(Save::OTHERS, state.fog.enabled());
    left
}

#[test]
fn only_what_is_saved_is_restored() {
    for save in [Save::all(), Save::empty(), !Save::SHADERS, !Save::SAMPLERS] {
        let mut device = device(NullBackend);
        of_every_kind().begin_saving(&mut device, save).unwrap().pass(0).unwrap();
        assert_eq!(left(&device), !save);
    }
}

#[test]
fn a_state_that_the_technique_does_not_touch_keeps_the_host_change() {
    let (mut effect, mut device) = (of_every_kind(), device(NullBackend));
    let mut technique = effect.begin(&mut device).unwrap();
    // It lies in the same word as `FogEnable`.
    technique.pass(0).unwrap().device().set_state(State::RangeFogEnable, 0, true).unwrap();
    drop(technique);
    assert_eq!((device.state().fog.enabled(), device.state().fog.by_range()), (false, true));
}

#[test]
fn a_panic_restores_too() {
    let (mut effect, mut device) = (of_every_kind(), device(NullBackend));
    let frame = AssertUnwindSafe(|| {
        let mut technique = effect.begin(&mut device).unwrap();
        technique.pass(0).unwrap();
        std::panic::resume_unwind(Box::new(()));
    });
    assert!(catch_unwind(frame).is_err());
    assert_eq!(left(&device), Save::empty());
}

#[test]
fn ending_and_beginning_again_sends_no_state() {
    let (mut effect, mut device) =
        (one_pass("", "FogEnable = true; MinFilter[0] = Linear;"), device(RecordingBackend::default()));
    effect.draw(&mut device, &triangle()).unwrap();
    let before = device.counters();
    effect.draw(&mut device, &triangle()).unwrap();
    let frame = device.counters() - before;
    assert_eq!((frame.changes_asked, frame.changes_sent, frame.draws), (4, 0, 1));
    device.draw(&triangle()).unwrap();
    device.invalidate();
    device.draw(&triangle()).unwrap();
    let dirty: Vec<_> = device.backend::<RecordingBackend>().unwrap().draws().map(|draw| draw.dirty).collect();
    assert_eq!(dirty, [Dirty::all(), Dirty::empty(), Dirty::FOG | Dirty::SAMPLERS, Dirty::all()]);
}
