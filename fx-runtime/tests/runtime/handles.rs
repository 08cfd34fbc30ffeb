//! Finding parameters, and keeping hold of them over clones and reloads.

use fx_ir::effect::ProgramId;
use fx_runtime::{Effect, Error, NullBackend};

use crate::support::{compile, device, effect, message, one_pass};

const LAMPS: &str = "struct Lamp { float Power; float3 Color; }; float4x4 World : WORLD; Lamp Lamps[3];";

#[test]
fn every_kind_of_key_leads_to_the_same_value() {
    let mut effect = one_pass(LAMPS, "");
    let color = effect.parameter(1).unwrap().range(1..3).unwrap().element(1).unwrap().member("Color").unwrap();
    assert_eq!((color.path(), color.ty().to_string()), ("Lamps[1..3][1].Color", "float3".into()));
    effect.set(&color, [1, 2, 3]).unwrap();
    assert_eq!(effect.get("Lamps[2].Color"), Ok([1, 2, 3]));
    assert_eq!(effect.get(color.path()), Ok([1, 2, 3]));
    assert_eq!(effect.parameter_by_semantic("world").unwrap().path(), "World");
}

#[test]
fn a_path_that_leads_nowhere_is_an_error() {
    let effect = one_pass(LAMPS, "");
    let paths =
        ["", "lamps", "Lamps[3]", "Lamps[-1]", "Lamps[1", "Lamps[2..1]", "Lamps.Color", "Lamps[0].", "World[0]"];
    for path in paths.into_iter().chain(["Lamps[0]x", "Lamps[18446744073709551615]", "World@", "Lamps[0]@é"]) {
        assert_eq!(message(effect.parameter(path)), format!("the effect has no parameter `{path}`"));
    }
    assert_eq!(message(effect.parameter(usize::MAX)), format!("the effect has no parameter {}", usize::MAX));
}

#[test]
fn a_handle_serves_clones_and_no_other_effect() {
    let original = one_pass(LAMPS, "");
    let (power, mut clone) = (original.parameter("Lamps[0].Power").unwrap(), original.clone());
    clone.set(&power, 5).unwrap();
    assert_eq!((original.get(&power), clone.get(&power)), (Ok(0), Ok(5)));
    assert_eq!(one_pass(LAMPS, "").set(&power, 1), Err(Error::ForeignHandle("Lamps[0].Power".into())));
}

#[test]
fn a_reload_keeps_what_still_matches() {
    let mut effect = effect("float Kept = 1, Edited = 2, Retyped, Gone; technique A {} technique B {}");
    let [kept, edited, retyped, gone] = [0, 1, 2, 3].map(|index| effect.parameter(index).unwrap());
    [&kept, &retyped, &gone].into_iter().try_for_each(|handle| effect.set(handle, 1)).unwrap();
    effect.set_technique("B").unwrap();

    let new =
        "float2 Retyped = 7; float Edited = 20, Kept = 10; technique B { pass { FogEnd = <Kept>; } } technique A {}";
    effect.reload(compile(new)).unwrap();
    assert_eq!((effect.get(&kept), effect.get(&edited), effect.get("Retyped")), (Ok(1), Ok(20), Ok([7, 7])));
    assert_eq!(effect.set(&retyped, 1), Err(Error::StaleHandle("Retyped".into())));
    assert_eq!(effect.get::<f32>(&gone), Err(Error::StaleHandle("Gone".into())));

    let mut device = device(NullBackend);
    effect.set(&kept, 3).unwrap();
    effect.apply_pass(&mut device, 0).unwrap();
    assert_eq!((effect.technique(), device.state().factors.fog_end()), (0, 3.0));
}

#[test]
fn a_reload_within_a_technique_is_refused_a_pass_and_still_restores() {
    let (mut effect, mut device) = (one_pass("", "FogEnd = 9;"), device(NullBackend));
    let mut technique = effect.begin(&mut device).unwrap();
    let mut pass = technique.pass(0).unwrap();
    pass.reload(compile("technique {}")).unwrap();
    assert_eq!(message(pass.commit()), "the effect was replaced after its technique began");
    assert!(technique.pass(0).is_err());
    drop(technique);
    assert_eq!(device.state().factors.fog_end(), 1.0);
}

const USES: &str = "
    float Direct, Hoisted, InState, InSampler, Unused, OfOther; int Index; texture Map, Spare;
    sampler Unit : register(s2) = sampler_state { Texture = <Map>; MaxAnisotropy = <InSampler>; };
    sampler Idle = sampler_state { Texture = <Spare>; };
    float4 Shade(float2 at : TEXCOORD) : COLOR { return tex2D(Unit, at * Direct) * sin(Hoisted); }
    PixelShader Shaders[2] = { NULL, compile ps_2_0 Shade() };
    technique Main { pass { PixelShader = (Shaders[Index]); FogEnd = (InState + 1); } }
    technique Other { pass { FogEnd = <OfOther>; } }";

#[test]
fn a_technique_uses_what_it_can_reach() {
    let effect = effect(USES);
    let names = effect.compiled().parameters.iter().map(|parameter| &*parameter.name);
    let used: Vec<_> = names.filter(|name| effect.uses("Main", name).unwrap()).collect();
    assert_eq!(used, ["Direct", "Hoisted", "InState", "InSampler", "Index", "Map", "Unit", "Shaders"]);
}

#[test]
fn a_constant_table_gives_registers() {
    let table = effect(USES).constant_table(ProgramId::new(0)).unwrap();
    let rows: Vec<_> = table.iter().map(|row| format!("{} {}", row.name, &row.location.to_string()[..1])).collect();
    assert_eq!((rows, table[1].location.to_string()), (vec!["Direct c".into(), "Unit s".into()], "s2".into()));
}

#[test]
fn effects_cross_threads() {
    fn is_shareable<T: Send + Sync>(_: &T) {}
    let effect: Effect = one_pass("float Gain = 2;", "");
    is_shareable(&effect);
    assert_eq!(std::thread::scope(|scope| scope.spawn(|| effect.get("Gain")).join().unwrap()), Ok(2));
}
