//! Depth, stencil and blending.

use fx_ir::resource::{Semantic, TextureFormat, Topology, Usage};
use fx_ir::shader::Port;
use fx_ir::state::{BlendFactor, BlendOperation, ColorMask, Comparison, State, StencilOperation};
use fx_runtime::{Clear, TextureDescriptor};

use crate::rig::{Rig, assert_near};

fn stencils(rig: &mut Rig) -> Vec<u8> {
    rig.device.read_texture(rig.depth).unwrap().into_iter().step_by(4).collect()
}

#[test]
fn every_comparison_holds_in_every_depth_format() {
    for &format in TextureFormat::ALL.iter().filter(|format| format.is_depth()) {
        for &comparison in Comparison::ALL {
            for depth in [0.25, 0.3, 1.0] {
                let mut rig = Rig::with_formats(1, 1, TextureFormat::R32F, format);
                rig.device.clear(&Clear { depth: Some(0.3), ..Clear::default() }).unwrap();
                let passes = comparison.passes(depth, 0.3);
                assert_eq!(rig.set(State::ZFunc, comparison).cover(depth, |_, _| [1.0; 4]).reds(), [f32::from(passes)]);
                assert_near(&rig.read(rig.depth)[0][..1], &[if passes { depth } else { 0.3 }], 1e-4);
            }
        }
    }
}

#[test]
fn depth_bias_adds_a_constant_and_a_share_of_the_steepest_slope() {
    let mut rig = Rig::new(1, 1);
    rig.set(State::DepthBias, 0.125_f32).set(State::SlopeScaleDepthBias, 2.0_f32);
    let vertices = [[0.0, 0.0, 0.5], [4.0, 0.0, 0.6], [0.0, 4.0, 0.3]].map(|place| rig.vertex(place, [1.0; 4]));
    rig.draw(Topology::TriangleList, &vertices);
    assert_near(&rig.read(rig.depth)[0][..1], &[0.5 + 0.125 + 2.0 * 0.05], 1e-6);
}

#[test]
fn a_shader_can_discard_and_replace_depth() {
    let mut rig = Rig::new(4, 1);
    rig.set(State::StencilEnable, true).set(State::StencilPass, StencilOperation::IncrementWrap);
    rig.shade(|builder, value| {
        let is_first = builder.less(value[0], 0.25);
        builder.output(Port::Discard, is_first);
        builder.output(Semantic::new(Usage::Depth, 0), value[0]);
        value
    });
    rig.device.clear(&Clear { depth: Some(0.75), ..Clear::default() }).unwrap();
    assert_near(&rig.cover(1.0, |x, _| [x * 0.3; 4]).reds(), &[0.0, 0.3, 0.6, 0.0], 1e-6);
    assert_near(&rig.read(rig.depth).iter().map(|depth| depth[0]).collect::<Vec<_>>(), &[0.75, 0.3, 0.6, 0.75], 1e-6);
    assert_eq!(stencils(&mut rig), [0, 1, 1, 0]);
}

#[test]
fn pixels_of_one_draw_hide_each_other_unless_they_are_discarded() {
    let mut rig = Rig::new(1, 1);
    rig.shade(|builder, value| {
        let is_negative = builder.less(value[0], 0.0);
        builder.output(Port::Discard, is_negative);
        value
    });
    let points = [(0.1, -1.0), (0.5, 2.0), (0.7, 3.0)].map(|(depth, value)| rig.vertex([0.0, 0.0, depth], [value; 4]));
    assert_eq!(rig.draw(Topology::PointList, &points).picture(), "2");
}

#[test]
fn stencil_operations_saturate_wrap_and_heed_the_write_mask() {
    use StencilOperation::*;
    let cases = [
        (Zero, 9, 0),
        (Replace, 9, 0x36),
        (Invert, 9, 246),
        (IncrementSaturate, 255, 255),
        (IncrementWrap, 255, 0),
        (DecrementSaturate, 0, 0),
        (DecrementWrap, 0, 255),
    ];
    for (operation, before, after) in cases {
        for mask in [0xff_u8, 0x0f] {
            let mut rig = Rig::new(1, 1);
            rig.device.clear(&Clear { stencil: Some(before), ..Clear::default() }).unwrap();
            rig.set(State::StencilEnable, true)
                .set(State::StencilRef, 0x36_u32)
                .set(State::StencilWriteMask, u32::from(mask));
            rig.set(State::StencilPass, operation).cover(0.5, |_, _| [1.0; 4]);
            assert_eq!(stencils(&mut rig), [after & mask | before & !mask], "{operation:?}");
        }
    }
}

#[test]
fn two_sided_stencil_counts_a_shadow_volume() {
    let mut rig = Rig::new(3, 1);
    rig.cover(0.25, |_, _| [0.0; 4]).set(State::ColorWriteEnable, ColorMask::empty());
    rig.set(State::StencilEnable, true).set(State::TwoSidedStencilMode, true);
    rig.set(State::StencilZFail, StencilOperation::DecrementWrap)
        .set(State::CcwStencilZFail, StencilOperation::IncrementWrap);
    rig.mark(Topology::TriangleList, &[[0.0, 0.0], [2.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0], [3.0, 0.0]]);
    assert_eq!(stencils(&mut rig), [255, 0, 1]);
}

#[test]
fn blend_factors_and_operations() {
    use {BlendFactor::*, BlendOperation::*};
    let (source, stored) = ([0.8, 0.2, 0.4, 0.6], [0.2, 1.0, 0.4, 0.8]);
    let cases = [
        (SourceAlpha, InverseSourceAlpha, Add, [0.56, 0.52, 0.4, 0.68]),
        (BothInverseSourceAlpha, Zero, Add, [0.44, 0.68, 0.4, 0.72]),
        (DestinationColor, SourceColor, Add, [0.32, 0.4, 0.32, 0.96]),
        (InverseDestinationColor, InverseDestinationAlpha, Add, [0.68, 0.2, 0.32, 0.28]),
        (SourceAlphaSaturated, Zero, Add, [0.16, 0.04, 0.08, 0.6]),
        (Constant, InverseConstant, Add, [0.8, 1.0, 0.4, 0.8]),
        (InverseSourceColor, One, ReverseSubtract, [0.04, 0.84, 0.16, 0.56]),
        (DestinationAlpha, Zero, Subtract, [0.64, 0.16, 0.32, 0.48]),
        (Zero, Zero, Min, [0.2, 0.2, 0.4, 0.6]),
        (Zero, Zero, Max, [0.8, 1.0, 0.4, 0.8]),
    ];
    for (format, tolerance) in [(TextureFormat::A8R8G8B8, 0.002), (TextureFormat::A32B32G32R32F, 1e-6)] {
        for (new, old, operation, expected) in cases {
            let mut rig = Rig::with_formats(1, 1, format, TextureFormat::D16);
            rig.clear(stored).set(State::AlphaBlendEnable, true).set(State::BlendFactor, 0x00ff_0000_u32);
            rig.set(State::SrcBlend, new).set(State::DestBlend, old).set(State::BlendOp, operation);
            assert_near(&rig.cover(0.5, |_, _| source).pixels()[0], &expected, tolerance);
        }
    }
}

#[test]
fn srgb_targets_blend_in_linear_space() {
    let mut rig = Rig::with_formats(1, 1, TextureFormat::A8B8G8R8, TextureFormat::D16);
    rig.clear([188.0 / 255.0, 0.0, 0.0, 0.2]).set(State::SrgbWriteEnable, true);
    rig.set(State::AlphaBlendEnable, true)
        .set(State::DestBlend, BlendFactor::One)
        .cover(0.5, |_, _| [0.25, 0.5, 0.001, 0.2]);
    assert_eq!(rig.device.read_texture(rig.color).unwrap(), [225, 188, 3, 102]);
}

#[test]
fn each_target_has_its_own_colour_format_and_mask() {
    let mut rig = Rig::new(1, 1);
    let formats = [TextureFormat::R16F, TextureFormat::A8R8G8B8, TextureFormat::G32R32F];
    let others = formats.map(|format| rig.device.create_texture(&TextureDescriptor::target(format, 1, 1)).unwrap());
    let mut targets = *rig.device.state().targets();
    targets.colors[1..].copy_from_slice(&others.map(|texture| Some(texture.into())));
    rig.device.set_targets(targets).unwrap();
    rig.set(State::ColorWriteEnable2, ColorMask::GREEN).shade(|builder, value| {
        for target in 1..4 {
            let color = builder.multiply(value, f64::from(target + 1));
            builder.output(Semantic::new(Usage::Color, target), color);
        }
        value
    });
    assert_eq!(rig.cover(0.5, |_, _| [1.0; 4]).pixels(), [[1.0; 4]]);
    assert_eq!(
        others.map(|texture| rig.read(texture)[0]),
        [[2.0, 1.0, 1.0, 1.0], [0.0, 1.0, 0.0, 0.0], [4.0, 4.0, 1.0, 1.0]]
    );
}
