//! A steady frame allocates nothing.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use fx_ir::state::State;
use fx_runtime::{EffectPool, NullBackend, Result};
use glam::{Mat4, Vec3};

use crate::support::{device, effect, texture, triangle};

thread_local! {
    static ALLOCATIONS: Cell<u64> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[expect(
    unsafe_code,
    reason = "an allocator has no safe form; this one only counts, and leaves the work to the system's"
)]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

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
        let before = ALLOCATIONS.get();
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
        outer.get::<Mat4>("ViewProjection").map(|_| ALLOCATIONS.get() - before)
    };
    assert!(frame(0)? + frame(1)? > 0, "the allocator counts");
    assert_eq!((2..10).map(frame).sum::<Result<u64>>()?, 0);
    Ok(())
}
