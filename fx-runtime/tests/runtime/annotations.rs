//! Reading, writing and adding annotations.

use fx_ir::effect::{Numeric, ObjectType, Scalar};
use fx_runtime::{Effect, Owner};

use crate::support::{effect, message};

fn annotated() -> Effect {
    effect(
        "texture Map < string ResourceName = \"wood.dds\"; int Size[2] = { 64, 32 }; >;
        technique < float Cost = 1.5; > { pass < bool Skip = true; > {} }",
    )
}

#[test]
fn annotations_are_read_by_owner_or_path_in_any_case() {
    let effect = annotated();
    assert_eq!(effect.get("Map@resourcename"), Ok("wood.dds".to_owned()));
    assert_eq!(effect.get("Map@Size[1]"), Ok(32));
    assert_eq!(effect.annotation(Owner::Technique(0), "COST"), Ok(1.5));
    assert_eq!(effect.annotation(Owner::Pass(0, 0), "Skip"), Ok(true));
    let missing = effect.annotation::<bool>(Owner::Pass(0, 1), "Skip");
    assert_eq!(message(missing), "the effect has no annotation `Skip` on pass 1 of technique 0");
}

#[test]
fn writing_changes_only_the_instance() {
    let original = annotated();
    let mut effect = original.clone();
    effect.set("Map@ResourceName", "stone.dds").unwrap();
    effect.set_annotation(Owner::Technique(0), "Cost", 4).unwrap();
    assert_eq!(effect.annotation(Owner::Parameter(0), "ResourceName"), Ok("stone.dds".to_owned()));
    assert_eq!(effect.annotation(Owner::Technique(0), "Cost"), Ok(4.0));
    assert_eq!(original.get("Map@ResourceName"), Ok("wood.dds".to_owned()));
    assert_eq!(message(effect.set("Map@Size", "large")), "`Map@Size` is int[2], which does not match a string");
}

#[test]
fn annotations_are_added_once() {
    let (mut effect, map) = (annotated(), Owner::Parameter(0));
    effect.add_annotation(map, "Scale", Numeric::vector(Scalar::Float, 2), [2, 3]).unwrap();
    assert_eq!((effect.annotations(map).len(), effect.get("Map@Scale")), (3, Ok([2.0, 3.0])));
    let again = effect.add_annotation(map, "scale", ObjectType::String, "twice");
    assert_eq!(message(again), "parameter 0 has an annotation `scale` already");
    assert!(effect.add_annotation(map, "Note", ObjectType::String, 1).is_err());
    assert!(effect.add_annotation(Owner::Technique(1), "Note", ObjectType::String, "none").is_err());
    assert_eq!(effect.annotations(map).len(), 3);
}
