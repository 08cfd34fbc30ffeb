//! A steady frame allocates nothing, and a question about an effect little.

use std::ops::Range;

use allocation_counter::measure;
use fx_ir::state::State;
use fx_runtime::{Caps, EffectPool, NullBackend, Result};
use glam::{Mat4, Vec3};

use crate::support::{device, effect, texture, triangle};

const SOURCE: &str = "
    shared float4x4 ViewProjection; float4x4 World; float4x3 Bones[4]; float3 Color; float Time; int Quality;
    texture Map; sampler Unit = sampler_state { Texture = <Map>; MaxAnisotropy = (Quality + 1); };
    float4 Move(float4 at : POSITION, int bone : BLENDINDICES) : POSITION {
        return mul(float4(mul(at, Bones[bone]), 1), mul(World, ViewProjection));
    }
    float4 Shade(float2 at : TEXCOORD, uniform float gain) : COLOR { return tex2D(Unit, at) * Color.rgbb * sin(Time * gain); }
    PixelShader Shaders[2] = { compile ps_2_0 Shade(1), compile ps_2_0 Shade(2) };
    technique {
        pass { VertexShader = compile vs_2_0 Move(); PixelShader = (Shaders[Quality]); }
        pass { WorldTransform[0] = <World>; LightDiffuse[0] = (Color.rgbb); LightEnable[0] = true; FogEnd = (Time * 2); }
    }";

#[test]
fn a_steady_frame_allocates_nothing() -> Result<()> {
    let (mut outer, mut device) = (effect(SOURCE), device(NullBackend));
    outer.join(&EffectPool::new())?;
    let (mut inner, maps) = (outer.clone(), [texture(&mut device), texture(&mut device)]);
    let world = outer.parameter("World")?;
    let material = outer.record(|block| block.set("Color", Vec3::ONE).and(block.set("Map", maps[0])))?;

    let mut frame = |number: u32| {
        let matrix = Mat4::from_rotation_y(number as f32);
        outer.set("ViewProjection", matrix)?;
        outer.set("Time", number)?;
        inner.apply_block(&material)?;
        let mut technique = outer.begin(&mut device)?;
        for index in 0..technique.pass_count() {
            let mut pass = technique.pass(index)?;
            for (object, map) in maps.into_iter().enumerate() {
                pass.set(&world, matrix * object as f32)?;
                pass.set("Bones[1..3]", [matrix; 2])?;
                pass.set("Quality", object as i32)?;
                pass.set("Map", map)?;
                pass.device().set_state(State::StencilRef, 0, number)?;
                pass.draw(&triangle())?;
                inner.draw(pass.device(), &triangle())?;
            }
        }
        drop(technique);
        outer.get::<Mat4>("ViewProjection").map(drop)
    };
    let mut allocations = |frames: Range<u32>| measure(|| frames.for_each(|number| frame(number).unwrap())).count_total;
    assert!(allocations(0..2) > 0, "the allocator counts");
    assert_eq!(allocations(2..10), 0);
    Ok(())
}

#[test]
fn validating_and_listing_copy_no_parameter() -> Result<()> {
    let mut effect = effect("shared float4 Large[50000]; float Far; technique { pass { FogEnd = (Far * 2); } }");
    effect.join(&EffectPool::new())?;
    let allocated = measure(|| {
        assert_eq!(effect.validate(0, &Caps::default()), Ok(Vec::new()));
        assert_eq!(effect.technique_states(0), effect.pass_states(0, 0).map(|states| vec![states]));
    });
    assert!(allocated.bytes_total < 50_000, "{allocated:?}");
    Ok(())
}
