//! How values, names and strings are listed.

use fx_bytecode::effect::{Contents, Object};
use fx_ir::effect::{Cell, Member, Numeric, ObjectType, Scalar, Shape, Type};

use crate::files::small_effect;

fn listed(name: &str, ty: impl Into<Type>, value: Contents) -> String {
    let mut effect = small_effect();
    let variable = &mut effect.parameters[0].variable;
    (variable.name, variable.ty, variable.value) = (name.into(), ty.into(), value);
    effect.to_string()
}

#[test]
fn a_name_cannot_end_its_declaration() {
    let listing = listed("a; /*\n", ObjectType::Texture, Object::Texture.into());
    assert_eq!(listing, concat!(r"texture a\073\040\057\052\012;", "\n"));
}

#[test]
fn a_string_keeps_its_letters_and_escapes_the_rest() {
    let text = ["ä光\"\\\r\x1b1\u{2028}".as_bytes(), b"\xff"].concat();
    let listing = listed("Note", ObjectType::String, Object::String(text).into());
    assert_eq!(listing, concat!(r#"string Note = "ä光\042\134\015\0331\342\200\250\377";"#, "\n"));
}

#[test]
fn a_struct_lists_its_numbers_and_objects_in_order() {
    let member = |name: &str, ty| Member { name: name.into(), semantic: None, ty };
    let members = [member("label", ObjectType::String.into()), member("rank", Numeric::scalar(Scalar::Int).into())];
    let value = Contents { cells: vec![Cell(7)], objects: vec![Object::String(b"first".to_vec())] };
    let listing = listed("Entry", Shape::Struct(members.into()), value);
    assert_eq!(listing, "struct { string label; int rank; } Entry = { \"first\", 7 };\n");
}
