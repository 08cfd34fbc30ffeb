use std::fmt::{self, Display, Formatter};

use fx_ir::effect::{Cell, Scalar, Type};
use fx_ir::state::Indices;

use super::constants::declaration;
use super::{float, printable};
use crate::effect::{Assignment, Contents, EffectFile, Object, Pass, Setting, Variable};

/// Source for the effect, with its shaders in assembly and its computed states in comments.
impl Display for EffectFile {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        for parameter in &self.parameters {
            let shared = if parameter.shared { "shared " } else { "" };
            writeln!(formatter, "{shared}{}", variable(&parameter.variable, Some(&parameter.annotations)))?;
        }
        for technique in &self.techniques {
            let passes: String = technique.passes.iter().map(pass).collect();
            let (name, annotations) = (printable(&technique.name), annotations(&technique.annotations));
            writeln!(formatter, "\ntechnique {name}{annotations}{}", braces(&passes))?;
        }
        Ok(())
    }
}

fn pass(pass: &Pass) -> String {
    format!("pass {}{}{}\n", printable(&pass.name), annotations(&pass.annotations), states(&pass.assignments, true))
}

fn braces(body: &str) -> String {
    let lines = body.lines().map(|line| if line.is_empty() { "\n".into() } else { format!("    {line}\n") });
    format!("\n{{\n{}}}", lines.collect::<String>())
}

fn annotations(annotations: &[Variable]) -> String {
    let items: String = annotations.iter().map(|annotation| variable(annotation, None) + " ").collect();
    if items.is_empty() { items } else { format!(" < {items}>") }
}

/// A parameter with its annotations, or else an annotation, which must have a value.
fn variable(variable: &Variable, its_annotations: Option<&[Variable]>) -> String {
    let Variable { name, semantic, ty, value } = variable;
    let mut text = declaration(name, ty).replace("row_major ", "");
    if !semantic.is_empty() {
        text += &format!(" : {}", printable(semantic));
    }
    text += &annotations(its_annotations.unwrap_or_default());
    let is_blank = its_annotations.is_some()
        && value.cells.len() != 1
        && value.cells.iter().all(|cell| cell.0 == 0)
        && value.objects.iter().all(|object| *object == Object::Texture);
    if is_blank { text + ";" } else { format!("{text} = {};", contents(ty, value)) }
}

fn contents(ty: &Type, contents: &Contents) -> String {
    let mut items = Vec::new();
    ty.for_each_numeric(|numeric, first| {
        let cells = contents.cells.iter().skip(first as usize).take(numeric.cell_count() as usize);
        items.extend(cells.map(|&cell| number(cell, numeric.scalar)));
    });
    items.extend(contents.objects.iter().map(object));
    if items.len() == 1 && ty.elements.is_none() { items.concat() } else { format!("{{ {} }}", items.join(", ")) }
}

fn number(cell: Cell, scalar: Scalar) -> String {
    match scalar {
        Scalar::Bool => (cell.0 != 0).to_string(),
        Scalar::Int => cell.0.cast_signed().to_string(),
        Scalar::Float => float(f32::from_bits(cell.0)),
    }
}

fn object(object: &Object) -> String {
    match object {
        Object::String(text) => format!("\"{}\"", text.escape_ascii()),
        Object::Texture | Object::Shader(None) => "NULL".into(),
        Object::Sampler(assignments) => format!("sampler_state{}", states(assignments, false)),
        Object::Shader(Some(shader)) => format!("asm{}", braces(&shader.to_string())),
    }
}

fn states(assignments: &[Assignment], with_indices: bool) -> String {
    let state = |assignment: &Assignment| {
        let is_indexed = with_indices && assignment.state.indices() != Indices::None;
        let index = if is_indexed { format!("[{}]", assignment.index) } else { String::new() };
        let name = format!("{}{index}", assignment.state);
        match &assignment.value {
            Setting::Literal(value) if assignment.state.kind().is_object() && value.objects.is_empty() => {
                format!("{name} = NULL;\n")
            }
            Setting::Literal(value) => format!("{name} = {};\n", contents(&assignment.ty, value)),
            Setting::Parameter(path) => format!("{name} = ({});\n", printable(path)),
            Setting::Expression(code) => format!("/* {name} ={} */\n", braces(&code.to_string())),
            Setting::Element { array, index } => {
                format!("/* {name} = {}[] at{} */\n", printable(array), braces(&index.to_string()))
            }
        }
    };
    braces(&assignments.iter().map(state).collect::<String>())
}
