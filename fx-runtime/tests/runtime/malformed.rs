//! A compiled effect is plain data, and one that contradicts itself is refused.

use fx_ir::effect::{self as ir, Assignment, ExpressionId, Object, ObjectType, ParameterId, Place, ProgramId, Setting};
use fx_ir::state::State;
use fx_runtime::Effect;

use crate::support::{compile, message};

fn refusal(damage: impl FnOnce(&mut ir::Effect)) -> String {
    let mut effect = (*compile("float Far, Block; technique { pass { FogEnd = <Far>; } }")).clone();
    effect.parameters[1].ty = ObjectType::StateBlock.into();
    effect.parameters[1].initial = ir::Contents { cells: Vec::new(), objects: vec![Object::StateBlock(Vec::new())] };
    effect.techniques[0].passes[0].assignments.push(block(1));
    damage(&mut effect);
    message(Effect::new(effect)).replace("the effect cannot run: ", "")
}

fn with_assignment(state: State, index: u32, value: Setting) -> String {
    refusal(|effect| effect.techniques[0].passes[0].assignments[0] = Assignment { state, index, value })
}

fn block(parameter: usize) -> Assignment {
    let value = Setting::Parameter(Place::whole(ParameterId::new(parameter), ObjectType::StateBlock.into()));
    Assignment { state: State::StateBlock, index: 0, value }
}

#[test]
fn references_and_kinds_are_checked() {
    let float = || ir::Type::from(ir::Numeric::scalar(ir::Scalar::Float));
    let far = |cell| Setting::Parameter(Place { cell, ..Place::whole(ParameterId::new(0), float()) });
    assert_eq!(refusal(|effect| effect.parameters[0].initial.cells.clear()), "the value of `Far` is not a float");
    assert_eq!(with_assignment(State::FogEnd, 0, far(1)), "`FogEnd` cannot be assigned this float");
    assert_eq!(with_assignment(State::Texture, 0, far(0)), "`Texture` cannot be assigned this float");
    assert_eq!(with_assignment(State::ColorOp, 8, far(0)), "`ColorOp` cannot have the index 8");
    assert_eq!(with_assignment(State::StateBlock, 0, block(9).value), "it has no parameter 9");
    let expression = Setting::Expression { ty: float(), expression: ExpressionId::new(0) };
    assert_eq!(with_assignment(State::FogEnd, 0, expression), "it has no expression 0");
    let shader = Setting::Object(Object::Shader(Some(ProgramId::new(0))));
    assert_eq!(with_assignment(State::PixelShader, 0, shader), "`PixelShader` is assigned no shader of its stage");
}

#[test]
fn state_blocks_that_apply_themselves_or_multiply_are_refused() {
    let circular = refusal(|effect| effect.parameters[1].initial.objects[0] = Object::StateBlock(vec![block(1)]));
    assert_eq!(circular, "its state blocks nest more than 32 deep");
    let multiplying = refusal(|effect| {
        for index in 1..30 {
            effect.parameters.push(effect.parameters[index].clone());
            effect.parameters[index].initial.objects[0] = Object::StateBlock(vec![block(index + 1); 2]);
        }
    });
    assert!(multiplying.starts_with("its passes come to more than"), "{multiplying}");
}
