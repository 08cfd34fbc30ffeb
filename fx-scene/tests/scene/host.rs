//! A game that hosts effects by itself.

use fx_ir::resource::TextureFormat;
use fx_ir::state::State;
use fx_runtime::state::Rectangle;
use fx_runtime::{Device, Effect, Targets, TextureDescriptor, TextureHandle};
use fx_scene::{Assets, BindKey, Error, Frame, Geometry, Host, HostedEffect, Painter, Result, TextureData};

use crate::rig::{self, BLACK, GREEN, Picture, RED};

fn hosted(source: &str) -> (Device, HostedEffect, TextureHandle) {
    let mut device = rig::device();
    let screen = device.create_texture(&TextureDescriptor::target(TextureFormat::A8R8G8B8, 4, 1)).unwrap();
    device.set_targets(Targets::new(screen)).unwrap();
    let effect = Effect::new(rig::compile(source).unwrap()).unwrap();
    let hosted = HostedEffect::new(&mut device, effect, "a.fx", &mut Assets::new(rig::in_memory(&[]))).unwrap();
    (device, hosted, screen)
}

#[derive(Default)]
struct Diary(Vec<String>);

impl Host for Diary {
    fn draw(&mut self, geometry: &Geometry, painter: &mut Painter<'_>) -> Result<()> {
        self.0.push(format!("{geometry:?} {}", painter.effect().get::<i32>("Door")?));
        painter.draw_quad()
    }

    fn draw_beneath(&mut self, _: &mut Device) -> Result<()> {
        Err(Error::Host("the game has failed".into()))
    }

    fn hint(&mut self, word: &str) {
        self.0.push(word.to_owned());
    }

    fn item_count(&mut self, kind: &str) -> u32 {
        kind.len() as u32
    }

    fn select_item(&mut self, _: &str, index: u32, effect: &mut Effect) -> Result<()> {
        Ok(effect.set("Door", 10 + index)?)
    }
}

#[test]
fn scripts_call_the_host() {
    let (mut device, mut effect, _) = hosted(
        r#"int Door; technique T < string Script = "Hint=quick; Pass=A; LoopByType=ab; Pass=B; LoopEnd"; > {
            pass A {} pass B < string Script = "Draw=Portal"; > {} }"#,
    );
    let mut diary = Diary::default();
    effect.run(&mut device, &Frame::new([4, 1]), &mut diary).unwrap();
    assert_eq!(diary.0, ["quick", "Own 0", r#"Other("Portal") 10"#, r#"Other("Portal") 11"#]);
}

#[test]
fn the_host_s_targets_viewport_and_states_come_back_even_after_an_error() {
    let (mut device, mut effect, screen) = hosted(
        r#"TARGET(Side, ) technique T < string Script = "Pass=A; Pass=B; RenderColorTarget0=Side; ScriptExternal=color"; > {
            QUAD(A, "RenderColorTarget0=Side;", Paint(Green), ADD) QUAD(B, "RenderColorTarget0=;", Copy(SideSampler, 1), ) }"#,
    );
    let right_half = Rectangle { x: 2, y: 0, width: 2, height: 1 };
    device.set_viewport(right_half);
    let outcome = effect.run(&mut device, &Frame::new([2, 1]), &mut Diary::default());
    assert_eq!(outcome.unwrap_err().to_string(), "the game has failed");
    let state = device.state();
    assert_eq!((*state.targets(), state.viewport().area), (Targets::new(screen), right_half));
    assert_eq!(state.word(State::AlphaBlendEnable, 0), Some(0));
    assert_eq!(Picture::of(&mut device, screen).pixels, [BLACK, BLACK, GREEN, GREEN]);
}

#[test]
fn a_sprite_effect_filters_a_picture_texel_for_texel() {
    let (mut device, mut effect, screen) = hosted(
        "sampler Sprite : register(s0) = sampler_state { MagFilter = Linear; MinFilter = Linear; };
        float4 Swap(float2 at : TEXCOORD0, float4 color : COLOR0) : COLOR { return tex2D(Sprite, at).grba * color; }
        technique T { pass { PixelShader = compile ps_2_0 Swap(); } }",
    );
    let picture = TextureData::from_bytes(&rig::png(&[RED, GREEN, BLACK, RED]), &Default::default()).unwrap();
    let picture = picture.upload(&mut device).unwrap();
    effect.filter(&mut device, &Frame::new([4, 1]), picture).unwrap();
    assert_eq!(Picture::of(&mut device, screen).pixels, [GREEN, RED, BLACK, GREEN]);
}

#[test]
fn a_successor_keeps_the_host_s_last_word_on_each_parameter() {
    let source = "float Left : TIME, Rebound : TIME; float2 Pair[2]; technique {}";
    let (mut device, mut effect, _) = hosted(source);
    effect.unbind("Left").unwrap();
    for (name, values) in [("Rebound", &[1.0][..]), ("Pair[1]", &[2.0]), ("Pair", &[3.0; 4]), ("Pair[0]", &[4.0])] {
        effect.set_value(name, &rig::numbers(values)).unwrap();
    }
    effect.bind(BindKey::Name("Rebound".into()), |_, _| 5.0_f32);
    let next = Effect::new(rig::compile(source).unwrap()).unwrap();
    let next = effect.successor(&mut device, next, &mut Assets::default()).unwrap();
    assert_eq!((next.is_bound("Left"), next.is_bound("Rebound")), (false, true));
    assert_eq!(next.numbers("Pair"), [4.0, 4.0, 3.0, 3.0]);
}
