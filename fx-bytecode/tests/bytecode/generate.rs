//! Random effect files that use every part of the format.

use fx_bytecode::Origin;
use fx_bytecode::constants::{Constant, ConstantTable, RegisterSet};
use fx_bytecode::effect::{Assignment, Contents, EffectFile, Object, Parameter, Pass, Setting, Technique, Variable};
use fx_bytecode::preshader::{self, Operand, Operation, Preshader, Table};
use fx_bytecode::shader::{Instruction, Opcode, RegisterKind, Shader};
use fx_ir::effect::{Cell, Member, Numeric, ObjectType, Packing, Scalar, Shape, Type};
use fx_ir::shader::Profile;
use fx_ir::state::State;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

fn name() -> impl Strategy<Value = String> {
    // Of every length modulo four, for the padding.
    (1..10_usize, 0..3_usize).prop_map(|(length, letter)| ["a", "Z", "ß"][letter].repeat(length))
}

fn numeric() -> impl Strategy<Value = Numeric> {
    (select(&[Scalar::Bool, Scalar::Int, Scalar::Float]), 1..=4_u8, 1..=4_u8).prop_flat_map(
        |(scalar, rows, columns)| {
            let matrix = Numeric::matrix(scalar, rows, columns, Packing::RowMajor);
            select(vec![Numeric::scalar(scalar), Numeric::vector(scalar, columns), matrix])
        },
    )
}

fn array_of(shape: impl Strategy<Value = Shape>) -> impl Strategy<Value = Type> {
    (shape, prop::option::of(2..4_u32)).prop_map(|(shape, elements)| Type { shape, elements })
}

fn numbers_type() -> impl Strategy<Value = Type> {
    array_of(numeric().prop_map(Shape::Numeric)).prop_recursive(2, 4, 2, |inner| {
        let member = (name(), inner).prop_map(|(name, ty)| Member { name: name.into(), semantic: None, ty });
        array_of(vec(member, 1..3).prop_map(|members| Shape::Struct(members.into())))
    })
}

fn numbers(ty: impl Strategy<Value = Type>) -> impl Strategy<Value = (Type, Contents)> {
    (ty, any::<u32>()).prop_map(|(ty, first)| {
        let cells = (0..ty.cell_count()).map(|cell| Cell(first.wrapping_add(cell))).collect();
        (ty, Contents { cells, objects: Vec::new() })
    })
}

fn table() -> impl Strategy<Value = ConstantTable> {
    let constant = (name(), select(RegisterSet::ALL), 0..200_u16, 1..4_u16, numbers_type(), any::<bool>()).prop_map(
        |(name, set, register, register_count, ty, has_default)| {
            let words = if has_default { usize::from(register_count) * set.width() } else { 0 };
            Constant { name, set, register, register_count, ty, default: (0..words as u32).collect() }
        },
    );
    (name(), vec(constant, 0..3)).prop_map(|(creator, mut constants)| {
        constants.sort_by(|left, right| left.name.cmp(&right.name));
        ConstantTable { creator, target: "ps_2_0".into(), constants }
    })
}

fn preshader() -> impl Strategy<Value = Preshader> {
    let cell = |tables: &'static [Table]| (select(tables), 0..64_u32).prop_map(|(table, offset)| table.at(offset));
    let operand = (cell(Table::ALL), vec(cell(Table::ALL), 0..2)).prop_map(|(cell, indices)| Operand { cell, indices });
    let output = cell(&[Table::Floats, Table::Integers, Table::Booleans, Table::Temporaries]);
    let instruction = (select(Operation::ALL), 1..=4_u32, any::<bool>(), vec(operand, 3), output).prop_map(
        |(operation, width, scalar_first, mut inputs, output)| {
            inputs.truncate((1..=3).find(|&count| operation.takes(count)).expect("none needs more"));
            preshader::Instruction { operation, width, scalar_first, inputs, output }
        },
    );
    (table(), vec(-1e9..1e9, 4), vec(instruction, 0..4)).prop_map(|(parameters, literals, instructions)| Preshader {
        parameters,
        literals,
        instructions,
        origin: Origin::default(),
    })
}

fn shader() -> impl Strategy<Value = Object> {
    (0..32_u16, prop::option::of(table()), prop::option::of(preshader())).prop_map(|(index, constants, preshader)| {
        let (color, tint) = (RegisterKind::Color.at(0), RegisterKind::Constant.at(index));
        let mut shader = Shader::new(Profile::Ps2_0);
        shader.instructions.push(Instruction::new(Opcode::Move, color, [tint.into()]));
        (shader.constants, shader.preshader) = (constants, preshader);
        Object::Shader(Some(Box::new(shader)))
    })
}

fn assignment(index: u32) -> impl Strategy<Value = Assignment> {
    let matrix = || numeric().prop_map(|each| Numeric::matrix(each.scalar, each.rows, 1, Packing::ColumnMajor).into());
    let of_shader = |value| (ObjectType::PixelShader.into(), value);
    let value = prop_oneof![
        numbers(matrix()).prop_map(|(ty, contents)| (ty, Setting::Literal(contents))),
        (matrix(), preshader().prop_map(Setting::Expression)),
        shader().prop_map(|shader| Setting::Literal(shader.into())).prop_map(of_shader),
        (name(), preshader()).prop_map(|(array, index)| Setting::Element { array, index }).prop_map(of_shader),
        (
            array_of(select(&[ObjectType::Texture, ObjectType::Sampler]).prop_map(Shape::Object)),
            name().prop_map(Setting::Parameter)
        ),
    ];
    let state = (0..=State::Sampler as u32).prop_filter_map("has a number", State::from_binary_number);
    (state, value).prop_map(move |(state, (ty, value))| Assignment {
        state,
        index,
        ty,
        value,
        origin: Origin::default(),
    })
}

fn objects(kind: ObjectType, object: impl Strategy<Value = Object>) -> impl Strategy<Value = (Type, Contents)> {
    vec(object, 1..3).prop_map(move |objects| {
        let ty = Type { shape: Shape::Object(kind), elements: Some(objects.len() as u32).filter(|&count| count > 1) };
        (ty, Contents { cells: Vec::new(), objects })
    })
}

fn variable(value: impl Strategy<Value = (Type, Contents)>) -> impl Strategy<Value = Variable> {
    (name(), prop_oneof![name(), Just(String::new())], value).prop_map(|(name, semantic, (ty, value))| Variable {
        name,
        semantic,
        ty,
        value,
    })
}

fn annotations() -> impl Strategy<Value = Vec<Variable>> {
    let strings = objects(ObjectType::String, vec(1..=u8::MAX, 0..9).prop_map(Object::String));
    vec(variable(prop_oneof![numbers(numbers_type()), strings]), 0..2)
}

pub(crate) fn effect() -> impl Strategy<Value = EffectFile> {
    let value = prop_oneof![
        numbers(numbers_type()),
        objects(ObjectType::TextureCube, Just(Object::Texture)),
        objects(ObjectType::Sampler2D, vec(assignment(0), 0..3).prop_map(Object::Sampler)),
        objects(ObjectType::PixelShader, prop_oneof![shader(), Just(Object::Shader(None))]),
    ];
    let parameter = (variable(value.boxed()), any::<bool>(), annotations())
        .prop_map(|(variable, shared, annotations)| Parameter { variable, shared, annotations });
    let pass = (name(), annotations(), vec(assignment(3).boxed(), 0..4))
        .prop_map(|(name, annotations, assignments)| Pass { name, annotations, assignments });
    let technique = (name(), annotations(), vec(pass.boxed(), 0..3))
        .prop_map(|(name, annotations, passes)| Technique { name, annotations, passes });
    (vec(parameter.boxed(), 0..4), vec(technique.boxed(), 0..3))
        .prop_map(|(parameters, techniques)| EffectFile { parameters, techniques })
}
