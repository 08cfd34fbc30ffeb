//! Translates an adapted pair to naga's IR.

mod arithmetic;
mod code;
mod flow;
mod globals;
mod interface;
mod names;
mod reads;
mod values;

use fx_ir::shader::{Function, PerValue, Stage, Vector};
use rustc_hash::FxHashMap;

use super::adapt::Adapted;
use super::{ConstantBlock, PIXEL_ENTRY, VERTEX_ENTRY, Variant};
use code::{Code, Expr};
use globals::Globals;
use values::Place;

pub(super) fn module(adapted: &Adapted, constants: &ConstantBlock, variant: &Variant) -> naga::Module {
    let mut module = naga::Module::default();
    let mut globals = Globals::new(&mut module, constants, variant);
    let stages = [
        (Stage::Vertex, &adapted.vertex, naga::ShaderStage::Vertex, VERTEX_ENTRY),
        (Stage::Pixel, &adapted.pixel, naga::ShaderStage::Fragment, PIXEL_ENTRY),
    ];
    for (stage, source, naga_stage, name) in stages {
        let mut emitter = Emitter {
            code: Code::new(&mut module),
            globals: &mut globals,
            stage,
            source,
            places: PerValue::new(source, |_| None),
            uses: source.use_counts(),
            unbounded: source.unbounded(),
            inputs: Vec::new(),
            registers: FxHashMap::default(),
            gathered: FxHashMap::default(),
            depth: 0,
            rounds_left: None,
        };
        emitter.declare_inputs(adapted);
        emitter.limit_rounds();
        emitter.block(&source.body);
        emitter.return_outputs(adapted);
        let function = naga::Function { name: Some(name.to_owned()), ..emitter.code.function };
        module.entry_points.push(naga::EntryPoint {
            name: name.to_owned(),
            stage: naga_stage,
            early_depth_test: None,
            workgroup_size: [0; 3],
            workgroup_size_overrides: None,
            function,
            mesh_info: None,
            task_payload: None,
            incoming_ray_payload: None,
        });
    }
    module
}

/// Translates one function.
struct Emitter<'a, 'b> {
    code: Code<'a>,
    globals: &'a mut Globals<'b>,
    stage: Stage,
    source: &'a Function,
    /// Where each computed value is, once its statement has been translated.
    places: PerValue<Option<Place>>,
    uses: PerValue<u32>,
    unbounded: PerValue<bool>,
    /// Each input, and its width.
    inputs: Vec<(Expr, usize)>,
    /// The registers that this block or one around it has loaded, by member and number.
    registers: FxHashMap<(usize, u32), Expr>,
    /// The vectors that they have put together from several holders.
    gathered: FxHashMap<Vector, Expr>,
    /// How deeply unnamed operations nest in the operands of the statement at hand.
    depth: u8,
    /// A pointer to what is left of [`flow::MOST_ROUNDS_IN_ALL`], if the loops could use it up.
    rounds_left: Option<Expr>,
}
