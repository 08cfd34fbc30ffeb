//! The batch interpreter against the IR's own definitions.

use fx_ir::shader::{
    Bank, Builder, Op, Output, Port, Profile, Register, Source, Stage, Uniform, UniformId, ValueType, Vector,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::programs::{Interpreter, lower, program};
use crate::rig::{COLOR, Rig};

const C0: Register = Register { bank: Bank::Float, index: 0 };

pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(9), failure_persistence: None, ..ProptestConfig::default() }
}

fn agrees(found: f32, expected: f64) -> bool {
    let expected = expected as f32;
    found == expected
        || (found.is_nan() && expected.is_nan())
        || (found - expected).abs() <= 4e-6 * expected.abs().clamp(1.0, f32::MAX)
}

fn registers(builder: &mut Builder, cells: u32) -> UniformId {
    builder.uniform(Uniform::new("Numbers", Source::Registers(C0), cells))
}

#[test]
fn every_operation_agrees_with_its_definition_on_rows_and_on_constants() {
    const NUMBERS: [f32; 12] = [0.0, 1.0, -1.0, 0.3, -0.75, 2.0, -2.5, 7.1, -19.0, 1e-3, f32::INFINITY, f32::NAN];
    let mut rig = Rig::new(12, 12);
    for &op in Op::ALL.iter().filter(|op| !matches!(op, Op::Ddx | Op::Ddy)) {
        for is_constant in [None, Some(0), Some(1), Some(2)].into_iter().take(1 + op.arity()) {
            rig.shade(|builder, _| {
                let (numbers, place) = (registers(builder, 52), builder.input(Port::PixelPosition));
                let mut operands = Vec::new();
                for (at, &value_type) in op.operand_types().iter().enumerate() {
                    let operand = match is_constant == Some(at) {
                        true => builder.cell(numbers, 48).into(),
                        false => builder.lookup(numbers, place[at.min(1)], 4, &[at as u32 / 2]),
                    };
                    operands.push(if value_type == ValueType::Bool { builder.to_bool(operand) } else { operand });
                }
                let result = builder.map(op, &operands);
                builder.to_float(result)
            });
            for constant in NUMBERS.into_iter().take(if is_constant.is_some() { 12 } else { 1 }) {
                let table = NUMBERS.map(|number| [number, 0.4 - number, 0.0, 0.0]);
                rig.device.set_constants(Stage::Pixel, C0, &table).unwrap();
                rig.device.set_constants(Stage::Pixel, Register { index: 12, ..C0 }, &[[constant; 4]]).unwrap();
                for (at, found) in rig.cover(0.5, |_, _| [0.0; 4]).reds().into_iter().enumerate() {
                    let mut operands = [table[at % 12][0], table[at / 12][0], table[at / 12][1]];
                    is_constant.into_iter().for_each(|at| operands[at] = constant);
                    // What these give for infinity or NaN differs between devices.
                    let is_loose = matches!(op, Op::Sin | Op::Cos | Op::Asin | Op::Acos | Op::Atan | Op::Atan2);
                    let expected = op.evaluate(operands.map(f64::from));
                    let is_defined = !is_loose || operands[..op.arity()].iter().all(|it| it.is_finite());
                    assert!(
                        !is_defined || agrees(found, expected),
                        "{op:?} of {operands:?} is {expected}, not {found}"
                    );
                }
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn pixels_that_go_their_own_ways_agree_with_the_interpreter(steps in program(), halves in prop::array::uniform8(-4..7_i8), first in 0..3_usize) {
        let (mut function, cells) = (lower(&steps), halves.map(|halves| f32::from(halves) / 2.0));
        let results: Vec<_> = function.outputs.iter().flat_map(|output| output.value).collect();
        function.outputs = vec![Output { port: COLOR.into(), value: results[first..first + 4].iter().copied().collect() }];
        function.uniforms.iter_mut().for_each(|uniform| uniform.source = Source::Registers(C0));
        let mut rig = Rig::new(6, 5);
        rig.device.set_constants(Stage::Pixel, C0, cells.as_chunks().0).unwrap();
        for (at, found) in rig.run(Profile::Ps3_0, function.clone()).cover(0.5, |_, _| [0.0; 4]).pixels().into_iter().enumerate() {
            let input = [(at % 6) as f64, (at / 6) as f64, 0.0, 0.0];
            let mut interpreter = Interpreter { input, cells: cells.map(f64::from), memory: Default::default() };
            let _ = interpreter.run(&steps, 1);
            let expected = &interpreter.memory.as_flattened()[first..first + 4];
            prop_assert!(found.iter().zip(expected).all(|(&found, &expected)| agrees(found, expected)), "{found:?}, not {expected:?} at {input:?} in\n{function}");
        }
    }
}

#[test]
fn derivatives_are_differences_within_a_quad() {
    let mut rig = Rig::new(4, 2);
    rig.shade(|builder, value| {
        let square = builder.multiply(value[0], value[0]);
        builder.map(Op::Ddx, &[square]).join(builder.map(Op::Ddy, &[square]))
    });
    let changes: Vec<_> =
        rig.cover(0.5, |x, y| [x + 10.0 * y; 4]).pixels().iter().map(|it| [it[0].round(), it[1].round()]).collect();
    assert_eq!(changes[..4], [[1.0, 100.0], [1.0, 120.0], [5.0, 140.0], [5.0, 160.0]]);
    assert_eq!(changes[4..], [[21.0, 100.0], [21.0, 120.0], [25.0, 140.0], [25.0, 160.0]]);
}

#[test]
fn nested_loops_that_would_take_hours_are_cut_off() {
    let mut rig = Rig::new(1, 1);
    rig.shade(|builder, value| {
        let total = builder.variable_with(Builder::ZERO);
        (0..6).for_each(|_| builder.begin_repeat(value[0], &[total]));
        let more = builder.add(builder.load(total), value[1]);
        builder.store(total, more);
        (0..6).for_each(|_| builder.end_repeat());
        Vector::splat(builder.load(total)[0], 4)
    });
    let rounds = rig.cover(0.5, |_, _| [1e9, 1.0, 0.0, 0.0]).reds()[0];
    assert!((100_000.0..=131_072.0).contains(&rounds), "{rounds}");
}
