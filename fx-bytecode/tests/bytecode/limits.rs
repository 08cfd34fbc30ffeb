//! The fixed limits of reading and writing.

use fx_bytecode::constants::{Constant, ConstantTable, RegisterSet};
use fx_bytecode::preshader::{Instruction, Operation, Preshader, Purpose, Table};
use fx_bytecode::shader::Shader;
use fx_bytecode::{Binary, Problem, WriteError};
use fx_ir::effect::{Member, Numeric, Scalar, Shape, Type};
use fx_ir::shader::Profile;

use crate::files::{bytes_of, small_effect};

fn problem(bytes: &[u8]) -> Option<Problem> {
    Binary::from_bytes(bytes).err().map(|error| error.problem)
}

fn shader_with(ty: Type, register_count: u16, copies: usize) -> Shader {
    let constant =
        Constant { name: "a".into(), set: RegisterSet::Float, register: 0, register_count, ty, default: vec![0] };
    let mut shader = Shader::new(Profile::Vs3_0);
    shader.constants = Some(ConstantTable { constants: vec![constant; copies], ..ConstantTable::default() });
    shader
}

#[test]
fn offsets_cannot_lead_to_the_same_bytes_without_end() {
    let effect = |parameters: u32| {
        // The empty name, the type `float[4096]`, and its value.
        let values = [&[0, 3, 0, 0, 0, 4096, 1, 1][..], &[0; 4096]].concat();
        let structure = [&[parameters, 0, 0, 1][..], &[4, 32, 0, 0].repeat(parameters as usize), &[0, 0]].concat();
        bytes_of(&[&[0xfeff_0901, 4 * values.len() as u32][..], &values, &structure].concat())
    };
    assert_eq!(problem(&effect(20)), None);
    assert_eq!(problem(&effect(40)), Some(Problem::TooComplex));
}

#[test]
fn the_number_of_parts_is_limited() {
    // An array of shaders that are all one object, of 1,000 `nop`s.
    let effect = |uses: u32| {
        let values = [&[0, 16, 4, 0, 0, uses][..], &vec![1; uses as usize]].concat();
        let shader = [&[0xfffe_0300][..], &[0; 1000], &[0xffff]].concat();
        let structure = [1, 0, 0, 2, 4, 24, 0, 0, 1, 0, 1, 4 * shader.len() as u32];
        let mut bytes = bytes_of(&[&[0xfeff_0901, 4 * values.len() as u32][..], &values, &structure, &shader].concat());
        // So that the limit on bytes is not the one that is met.
        bytes.resize(2 << 20, 0);
        bytes
    };
    assert_eq!(problem(&effect(10)), None);
    assert_eq!(problem(&effect(1100)), Some(Problem::TooComplex));
}

#[test]
fn structs_nest_32_deep() {
    let nested = |depth| {
        (0..depth).fold(Type::from(Numeric::scalar(Scalar::Float)), |ty, _| {
            Shape::Struct([Member { name: "inner".into(), semantic: None, ty }].into()).into()
        })
    };
    for (depth, expected) in [(32, None), (33, Some(Problem::TooComplex))] {
        let mut effect = small_effect();
        effect.parameters[0].variable.ty = nested(depth);
        assert_eq!(problem(&effect.to_bytes().unwrap()), expected);
        assert_eq!(problem(&shader_with(nested(depth), 1, 1).to_bytes().unwrap()), expected);
    }
}

fn moves(count: usize, register: u32) -> Preshader {
    let (inputs, output) = (vec![Table::Literals.at(0).into()], Table::Temporaries.at(4 * register));
    let instruction = Instruction { operation: Operation::Move, width: 1, scalar_first: false, inputs, output };
    Preshader { instructions: vec![instruction; count], ..Preshader::default() }
}

#[test]
fn a_preshader_has_65536_registers_in_each_table() {
    let read = |register| problem(&moves(1, register).to_bytes(Purpose::Texture).unwrap());
    assert_eq!(read(65_535), None);
    assert!(matches!(read(65_536), Some(Problem::OutOfRange { what: "a preshader's register", .. })));
}

#[test]
fn a_section_holds_128_kib() {
    assert!(moves(4095, 0).to_bytes(Purpose::Expression).is_ok());
    assert_eq!(moves(4096, 0).to_bytes(Purpose::Expression), Err(WriteError::TooLarge("a preshader")));

    // Each default is padded to a megabyte, so these would take 60 GiB.
    let table = shader_with(Numeric::scalar(Scalar::Float).into(), u16::MAX, 60_000);
    assert_eq!(table.to_bytes(), Err(WriteError::TooLarge("a constant table")));
}
