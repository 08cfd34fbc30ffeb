//! The parameters and annotations that a host sees.

use fx_compiler::Options;
use fx_ir::effect::{Class, Numeric, Object, ObjectType, Packing, Scalar, Shape};

use super::machine::{Machine, numbers, port};
use super::{assert_refused, compile, try_compile, with_pass};

#[test]
fn first_values_are_converted_and_flat() {
    for (declaration, expected) in [
        ("float3 x;", &[0.0, 0.0, 0.0][..]),
        ("float3 x = 2;", &[2.0, 2.0, 2.0]),
        ("int2 x = { 3.7, -3.7 };", &[3.0, -3.0]),
        ("bool2 x = { 0.5, 0 };", &[1.0, 0.0]),
        ("int3 x = { 0x10, 010, 0xffffffff };", &[16.0, 8.0, -1.0]),
        ("float2x3 x = { 1, 2, 3, float3(4, 5, 6) };", &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]),
        ("float2 x[] = { { 1, 2 }, 3, 4, };", &[1.0, 2.0, 3.0, 4.0]),
        ("struct { float f; int i[2]; } x = { 1.5, 2.5, 3.5 };", &[1.5, 2.0, 3.0]),
        ("static const float2 K = { 3, 4 }; float x[K.x] = { length(K), K / 2 };", &[5.0, 1.5, 2.0]),
        ("float2 x = (1, 2);", &[2.0, 2.0]),
    ] {
        assert_eq!(numbers(&compile(declaration).parameters[0]), expected, "{declaration}");
    }
}

#[test]
fn types_are_those_of_d3dx() {
    let effect = compile(
        "half a; uint2 b; vector<bool, 3> c; matrix d; row_major int2x3 e; typedef float Row[3]; Row f[2];
        textureCUBE g; sampler3D h[2];",
    );
    let types: Vec<_> =
        effect.parameters.iter().map(|parameter| (&parameter.ty.shape, parameter.ty.elements)).collect();
    let expected = [
        (&Shape::Numeric(Numeric::scalar(Scalar::Float)), None),
        (&Shape::Numeric(Numeric::vector(Scalar::Int, 2)), None),
        (&Shape::Numeric(Numeric::vector(Scalar::Bool, 3)), None),
        (&Shape::Numeric(Numeric::matrix(Scalar::Float, 4, 4, Packing::ColumnMajor)), None),
        (&Shape::Numeric(Numeric::matrix(Scalar::Int, 2, 3, Packing::RowMajor)), None),
        (&Shape::Numeric(Numeric::scalar(Scalar::Float)), Some(6)),
        (&Shape::Object(ObjectType::TextureCube), None),
        (&Shape::Object(ObjectType::Sampler3D), Some(2)),
    ];
    assert_eq!(types, expected);
}

#[test]
fn statics_are_no_parameters() {
    let effect = compile("static float a; const float b = 1; shared float c : Time; cbuffer Frame { float d; }");
    let names: Vec<_> =
        effect.parameters.iter().map(|each| (&*each.name, each.semantic.as_deref(), each.shared)).collect();
    assert_eq!(names, [("b", None, false), ("c", Some("Time"), true), ("d", None, false)]);
}

#[test]
fn annotations_belong_to_parameters_techniques_and_passes() {
    let effect = compile(
        r#"float x < string Name = "a\tb" "c"; int2 Size = 4; >;
        technique T < bool Fast = true; > { pass P < float Order = 1; > {} }"#,
    );
    let [name, size] = &effect.parameters[0].annotations[..] else { panic!("expected two annotations") };
    assert_eq!(name.value.objects, [Object::String("a\tbc".into())]);
    assert_eq!(size.value.cells.iter().map(|cell| cell.0).collect::<Vec<_>>(), [4, 4]);
    assert_eq!(&*effect.techniques[0].annotations[0].name, "Fast");
    assert_eq!(&*effect.techniques[0].passes[0].annotations[0].name, "Order");
    assert_refused("float x < int a = 1; int a = 2; >;", "defined twice");
}

#[test]
fn packing_comes_from_the_declaration_then_the_pragma_then_the_options() {
    let mut options = Options::default();
    options.packing = Packing::RowMajor;
    let source = "float2x2 a;\n#pragma pack_matrix(column_major)\nfloat2x2 b; row_major float2x2 c;";
    let effect = try_compile(source, &options).unwrap().output;
    let mut classes = Vec::new();
    effect.parameters.iter().for_each(|each| each.ty.for_each_numeric(|numeric, _| classes.push(numeric.class)));
    assert_eq!(classes, [Packing::RowMajor, Packing::ColumnMajor, Packing::RowMajor].map(Class::Matrix));
}

#[test]
fn a_literal_takes_the_place_of_a_parameter() {
    let source = with_pass("int Taps = 2; float Gain = 3; float4 Main() : COLOR { return Taps * Gain; }", "ps_2_0");
    let effect = try_compile(&source, &Options::default().literal("Taps", [5.0]).literal("Gain", [])).unwrap().output;
    let program = &effect.programs[0];
    assert!(program.constants.is_empty() && program.preshader.is_none());
    assert_eq!(Machine::new(&effect, &[]).run(program)[&port("COLOR")], [15.0; 4]);

    let failure = try_compile(&source, &Options::default().literal("Tap", [5.0])).unwrap_err();
    assert_eq!(failure.reports[0].help.as_deref(), Some("did you mean `Taps`?"));
}
