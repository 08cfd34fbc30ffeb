//! The runtime's own cost for a frame of many draws over many effects, on a back end that does nothing.

use std::sync::Arc;

use divan::counter::ItemsCount;
use divan::{Bencher, black_box};
use fx_compiler::{NoIncludes, Options};
use fx_ir::resource::{TextureFormat, Topology, VertexLayout};
use fx_runtime::{Device, Draw, Effect, NullBackend, ParameterHandle, Result, Save, Targets, TextureDescriptor};
use glam::{Mat4, Vec3};

const EFFECTS: usize = 50;
const DRAWS: [usize; 3] = [1_000, 10_000, 100_000];

const SOURCE: &str = "
    float4x4 World, ViewProjection = { 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 1, 0, 0, -1, 0 };
    float3 Light = { 1, 2, 3 }; float4 Diffuse = VARIANT, Ambient = 0.1;
    texture Map;
    sampler Unit = sampler_state { Texture = <Map>; MinFilter = Linear; MagFilter = Linear; MipFilter = Linear; };
    void Move(inout float4 at : POSITION, float3 normal : NORMAL, inout float2 uv : TEXCOORD, out float4 color : COLOR) {
        at = mul(mul(at, World), ViewProjection);
        color = Diffuse * saturate(dot(mul(normal, (float3x3)World), normalize(Light))) + Ambient;
    }
    float4 Shade(float2 uv : TEXCOORD, float4 color : COLOR) : COLOR { return tex2D(Unit, uv) * color; }
    technique {
        pass {
            VertexShader = compile vs_2_0 Move(); PixelShader = compile ps_2_0 Shade();
            ZEnable = true; CullMode = CW; AlphaBlendEnable = (VARIANT % 5 == 0); SrcBlend = SrcAlpha; DestBlend = InvSrcAlpha;
        }
    }";

struct Scene {
    device: Device,
    effects: Vec<(Effect, ParameterHandle)>,
    layout: VertexLayout,
}

/// The ways in which a game can order and wrap its draws.
#[derive(Clone, Copy, Debug)]
enum Order {
    /// Each draw has another effect than the last, and restores the state.
    Mixed,
    /// The same, with no state saved.
    MixedUnsaved,
    /// Each effect begins once, and commits for each of its draws.
    Sorted,
}

impl Scene {
    fn new() -> Result<Self> {
        let mut device = Device::new(NullBackend);
        let target = device.create_texture(&TextureDescriptor::target(TextureFormat::A8B8G8R8, 1, 1))?;
        device.set_targets(Targets::new(target))?;
        let effect = |variant: usize| {
            let options = Options::default().define("VARIANT", variant.to_string());
            let compiled = fx_compiler::compile("bench.fx", SOURCE.as_bytes(), &options, &NoIncludes);
            let mut effect = Effect::new(compiled.expect("the source is valid").output)?;
            effect.set("Map", device.create_texture(&TextureDescriptor::flat(TextureFormat::A8B8G8R8, 1, 1))?)?;
            effect.parameter("World").map(|world| (effect, world))
        };
        let effects = (0..EFFECTS).map(effect).collect::<Result<_>>()?;
        Ok(Self { device, effects, layout: VertexLayout::new([]) })
    }

    fn frame(&mut self, order: Order, draws: usize) -> Result<()> {
        let draw = black_box(Draw::new(Topology::TriangleList, &self.layout, &[], 3));
        let (save, batch) = match order {
            Order::Mixed => (Save::all(), 1),
            Order::MixedUnsaved => (Save::empty(), 1),
            Order::Sorted => (Save::all(), draws / EFFECTS),
        };
        for first in (0..draws).step_by(batch) {
            let (effect, world) = &mut self.effects[first / batch % EFFECTS];
            let place = |object: usize| Mat4::from_translation(Vec3::splat(object as f32));
            effect.set(&*world, place(first))?;
            let mut technique = effect.begin_saving(&mut self.device, save)?;
            let mut pass = technique.pass(0)?;
            pass.draw(&draw)?;
            for object in first + 1..first + batch {
                pass.set(&*world, place(object))?;
                pass.draw(&draw)?;
            }
        }
        Ok(())
    }
}

fn measure(bencher: Bencher<'_, '_>, order: Order, draws: usize) {
    let mut scene = Scene::new().expect("the scene is valid");
    bencher.counter(ItemsCount::new(draws)).bench_local(|| scene.frame(order, draws).expect("the frame is valid"));
}

#[divan::bench(args = DRAWS)]
fn mixed(bencher: Bencher<'_, '_>, draws: usize) {
    measure(bencher, Order::Mixed, draws);
}

#[divan::bench(args = DRAWS)]
fn mixed_unsaved(bencher: Bencher<'_, '_>, draws: usize) {
    measure(bencher, Order::MixedUnsaved, draws);
}

#[divan::bench(args = DRAWS)]
fn sorted(bencher: Bencher<'_, '_>, draws: usize) {
    measure(bencher, Order::Sorted, draws);
}

/// Preparing an effect whose every parameter and technique is used, and applying each pass once.
#[divan::bench(args = [10, 100, 1_000])]
fn techniques_and_parameters(bencher: Bencher<'_, '_>, count: usize) {
    let copy = |n| {
        format!(
            "float4 Color{n}; float Far{n}; technique {{ pass {{ FogColor = <Color{n}>; FogEnd = (Far{n} * 2); }} }}"
        )
    };
    let source: String = (0..count).map(copy).collect();
    let compiled = fx_compiler::compile("bench.fx", source.as_bytes(), &Options::default(), &NoIncludes);
    let (compiled, mut device) = (Arc::new(compiled.expect("the source is valid").output), Device::new(NullBackend));
    bencher.counter(ItemsCount::new(count)).bench_local(|| {
        let mut effect = Effect::new(compiled.clone())?;
        (0..count).try_for_each(|index| effect.set_technique(index).and_then(|()| effect.apply_pass(&mut device, 0)))
    });
}

fn main() -> Result<()> {
    divan::main();
    for order in [Order::Mixed, Order::MixedUnsaved, Order::Sorted] {
        let mut scene = Scene::new()?;
        scene.frame(order, 10_000)?;
        let counters = scene.device.counters();
        let (asked, sent) = (counters.changes_asked, counters.changes_sent);
        let dropped = 100.0 * (1.0 - sent as f64 / asked as f64);
        println!("{order:?}: 10,000 draws ask for {asked} changes and send {sent}; the cache drops {dropped:.1}%");
    }
    Ok(())
}
