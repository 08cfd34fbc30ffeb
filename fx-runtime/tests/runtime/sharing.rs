//! Pools and parameter blocks.

use fx_runtime::{Effect, EffectPool, Error, NullBackend};
use glam::{Vec2, Vec4};

use crate::support::{compile, device, message, one_pass, texture};

fn member(pool: &EffectPool, declarations: &str) -> Effect {
    let mut effect = one_pass(declarations, "FogEnd = <Far>;");
    effect.join(pool).unwrap();
    effect
}

#[test]
fn shared_parameters_are_one_value_and_others_are_not() {
    let pool = EffectPool::new();
    let mut first = member(&pool, "shared float Far = 5; float Own = 1; shared texture Sky;");
    let mut second = member(&pool, "shared texture Sky; float Own = 2; shared float Far = 6;");
    assert_eq!((second.get("Far"), second.get("Own")), (Ok(5), Ok(2)));

    let mut device = device(NullBackend);
    let sky = texture(&mut device);
    let mut technique = second.begin(&mut device).unwrap();
    let mut pass = technique.pass(0).unwrap();
    first.set("Far", 70).unwrap();
    first.clone().set("Sky", sky).unwrap();
    pass.commit().unwrap();
    assert_eq!((pass.device().state().factors.fog_end(), pass.get("Sky")), (70.0, Ok(Some(sky))));
}

#[test]
fn a_pool_refuses_another_type_while_an_effect_has_the_name() {
    let pool = EffectPool::new();
    let (first, mut second) = (member(&pool, "shared float Far;"), one_pass("shared int Far;", ""));
    assert_eq!(message(second.join(&pool)), "`Far` is int, which does not match the pool's float");
    assert!(second.pool().is_none());
    drop(first);
    assert_eq!(second.join(&pool), Ok(()));
}

#[test]
fn effects_that_reload_with_a_new_shared_type_meet_again() {
    let pool = EffectPool::new();
    let [mut first, mut second] = [(); 2].map(|()| member(&pool, "shared float Far, Near;"));
    first.set("Near", 3).unwrap();
    for effect in [&mut first, &mut second] {
        effect.reload(compile("shared int Far; shared float Near; technique {}")).unwrap();
    }
    first.set("Far", 8).unwrap();
    assert_eq!((second.get("Far"), second.get("Near")), (Ok(8), Ok(3)));
}

#[test]
fn a_block_sets_only_what_was_recorded() {
    let (mut effect, map) =
        (one_pass("float4 Tint = 1; int Counts[3]; texture Map;", ""), texture(&mut device(NullBackend)));
    let block = effect.record(|block| {
        block.set("Tint", Vec2::ZERO)?;
        block.set("Counts", [-1, 0])?;
        block.set("Map", map)
    });
    assert_eq!(effect.get("Tint"), Ok(Vec4::ONE));

    effect.set("Tint", Vec4::splat(2.0)).unwrap();
    effect.set("Counts", [5, 5, 5]).unwrap();
    effect.apply_block(&block.unwrap()).unwrap();
    assert_eq!(effect.get("Tint"), Ok(Vec4::new(0.0, 0.0, 2.0, 2.0)));
    assert_eq!((effect.get("Counts"), effect.get("Map")), (Ok([-1, 0, 5]), Ok(Some(map))));
}

#[test]
fn a_block_with_a_stale_part_sets_nothing() {
    let mut effect = one_pass("float Kept, Gone;", "");
    let block = effect.record(|block| block.set("Kept", 1).and(block.set("Gone", 1))).unwrap();
    assert!(effect.record(|block| block.set("Kept", "text")).is_err());
    effect.reload(compile("float Kept; technique {}")).unwrap();
    assert_eq!(effect.apply_block(&block), Err(Error::StaleHandle("Gone".into())));
    assert_eq!(effect.get("Kept"), Ok(0));
}
