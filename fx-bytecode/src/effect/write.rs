//! An [`EffectFile`] to bytes.

use fx_ir::effect::{Cell, Class, Numeric, ObjectType, Packing, Shape, Type};

use super::{
    Assignment, CODE, Contents, EffectFile, NAME, NOWHERE, Object, Owner, SAMPLER_STATE_INDEX, SELECTOR, SHARED_FLAG,
    Setting, TAG, Variable,
};
use crate::preshader::Purpose;
use crate::writer::{Result, Writer, terminated};
use crate::{WriteError, types};

impl EffectFile {
    /// The file as D3DX loads it. The same data always gives the same bytes.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut file = File::default();
        // Offset 0 is the empty string.
        file.values.word(0);
        let mut structure = Writer::default();
        for (index, parameter) in (0..).zip(&self.parameters) {
            structure.words(file.variable(&parameter.variable, index)?);
            structure.words([if parameter.shared { SHARED_FLAG } else { 0 }, parameter.annotations.len() as u32]);
            file.annotations(&mut structure, &parameter.annotations)?;
        }
        for (technique_index, technique) in (0..).zip(&self.techniques) {
            file.heading(&mut structure, &technique.name, &technique.annotations, technique.passes.len())?;
            for (pass_index, pass) in (0..).zip(&technique.passes) {
                file.bindable_count += 1;
                file.heading(&mut structure, &pass.name, &pass.annotations, pass.assignments.len())?;
                structure.words(file.states(&pass.assignments, [technique_index, pass_index, NOWHERE])?);
            }
        }

        let mut whole = Writer::default();
        whole.words([TAG, file.values.offset()]);
        whole.padded(&file.values.bytes);
        whole.words([
            self.parameters.len() as u32,
            self.techniques.len() as u32,
            file.bindable_count,
            file.last_object + 1,
        ]);
        whole.padded(&structure.bytes);
        whole.words([file.objects.len() as u32, file.resources.len() as u32]);
        for (number, data) in &file.objects {
            whole.word(*number);
            whole.block(data);
        }
        // Last first, as Microsoft's compiler has them.
        for (heading, data) in file.resources.iter().rev() {
            whole.words(*heading);
            whole.block(data);
        }
        whole.finish()
    }
}

#[derive(Default)]
struct File {
    /// Names, types and values, which the structure points into.
    values: Writer,
    objects: Vec<(u32, Vec<u8>)>,
    resources: Vec<([u32; 5], Vec<u8>)>,
    last_object: u32,
    /// Passes, samplers and shaders, which the header counts together.
    bindable_count: u32,
}

/// What is left to write of a value.
struct Remaining<'a> {
    name: &'a str,
    cells: std::slice::Iter<'a, Cell>,
    objects: std::slice::Iter<'a, Object>,
}

impl<'a> Remaining<'a> {
    fn new(name: &'a str, contents: &'a Contents) -> Self {
        Self { name, cells: contents.cells.iter(), objects: contents.objects.iter() }
    }

    fn mismatch(&self) -> WriteError {
        WriteError::ValueMismatch(self.name.into())
    }
}

impl File {
    fn place(&mut self, words: Vec<u32>) -> u32 {
        let offset = self.values.offset();
        self.values.words(words);
        offset
    }

    fn name(&mut self, name: &str) -> u32 {
        if name.is_empty() {
            return 0;
        }
        let offset = self.values.offset();
        self.values.block(&terminated(name));
        offset
    }

    fn new_object(&mut self, kind: ObjectType) -> u32 {
        self.bindable_count += u32::from(matches!(kind, ObjectType::PixelShader | ObjectType::VertexShader));
        self.last_object += 1;
        self.last_object
    }

    fn heading(&mut self, structure: &mut Writer, name: &str, annotations: &[Variable], parts: usize) -> Result<()> {
        structure.words([self.name(name), annotations.len() as u32, parts as u32]);
        self.annotations(structure, annotations)
    }

    fn annotations(&mut self, structure: &mut Writer, annotations: &[Variable]) -> Result<()> {
        annotations
            .iter()
            .try_for_each(|annotation| self.variable(annotation, NOWHERE).map(|words| structure.words(words)))
    }

    /// Gives the offsets of the type and of the value.
    fn variable(&mut self, variable: &Variable, parameter: u32) -> Result<[u32; 2]> {
        let (mut ty, mut value) = (Vec::new(), Vec::new());
        self.ty(&variable.name, &variable.semantic, &variable.ty, false, &mut ty)?;
        self.value(&variable.ty, &mut Remaining::new(&variable.name, &variable.value), parameter, &mut value)?;
        Ok([self.place(ty), self.place(value)])
    }

    fn ty(&mut self, name: &str, semantic: &str, ty: &Type, keep_packing: bool, words: &mut Vec<u32>) -> Result<()> {
        let shape = match ty.shape {
            Shape::Numeric(numeric @ Numeric { class: Class::Matrix(_), .. }) if !keep_packing => {
                &Shape::Numeric(Numeric { class: Class::Matrix(Packing::RowMajor), ..numeric })
            }
            _ => &ty.shape,
        };
        let (class, code) = types::encode(shape).ok_or(WriteError::Unnumbered("a state block"))?;
        words.extend([code, class, self.name(name), self.name(semantic), ty.elements.unwrap_or(0)]);
        match *shape {
            Shape::Numeric(Numeric { class: Class::Vector, rows, columns, .. }) => {
                words.extend([columns, rows].map(u32::from))
            }
            Shape::Numeric(Numeric { rows, columns, .. }) => words.extend([rows, columns].map(u32::from)),
            Shape::Object(_) => {}
            Shape::Struct(ref members) => {
                words.push(members.len() as u32);
                for member in members.iter() {
                    self.ty(
                        &member.name,
                        member.semantic.as_deref().unwrap_or_default(),
                        &member.ty,
                        keep_packing,
                        words,
                    )?;
                }
            }
        }
        Ok(())
    }

    fn value(&mut self, ty: &Type, remaining: &mut Remaining<'_>, parameter: u32, words: &mut Vec<u32>) -> Result<()> {
        for element in 0..ty.elements.unwrap_or(1) {
            match ty.shape {
                Shape::Numeric(numeric) => {
                    for _ in 0..numeric.cell_count() {
                        words.push(remaining.cells.next().ok_or_else(|| remaining.mismatch())?.0);
                    }
                }
                Shape::Struct(ref members) => {
                    members.iter().try_for_each(|member| self.value(&member.ty, remaining, parameter, words))?;
                }
                Shape::Object(kind) => {
                    let data = match (kind, remaining.objects.next()) {
                        (_, Some(Object::Sampler(states)))
                            if kind.is_sampler() && (parameter != NOWHERE || states.is_empty()) =>
                        {
                            self.bindable_count += 1;
                            words.push(states.len() as u32);
                            words.extend(self.states(states, [NOWHERE, parameter, element])?);
                            continue;
                        }
                        (_, Some(Object::Texture)) if kind.is_texture() => Vec::new(),
                        (ObjectType::String, Some(Object::String(text))) => terminated(text),
                        (ObjectType::PixelShader | ObjectType::VertexShader, Some(Object::Shader(shader))) => {
                            shader.as_ref().map_or(Ok(Vec::new()), |shader| shader.to_bytes())?
                        }
                        _ => return Err(remaining.mismatch()),
                    };
                    words.push(self.new_object(kind));
                    self.objects.push((self.last_object, data));
                }
            }
        }
        Ok(())
    }

    fn states(&mut self, assignments: &[Assignment], [technique, index, element]: Owner) -> Result<Vec<u32>> {
        let mut words = Vec::new();
        for (position, assignment) in (0..).zip(assignments) {
            let name = assignment.state.name();
            let (mut ty, mut value) = (Vec::new(), Vec::new());
            self.ty("", "", &assignment.ty, true, &mut ty)?;
            if let Some((usage, data)) = resource(assignment)? {
                self.resources.push(([technique, index, element, position, usage], data));
                self.placeholder(&assignment.ty, &mut value);
            } else if let Setting::Literal(contents) = &assignment.value {
                self.value(&assignment.ty, &mut Remaining::new(name, contents), NOWHERE, &mut value)?;
            }
            let number = assignment.state.binary_number().ok_or(WriteError::Unnumbered(name))?;
            let state_index = if technique == NOWHERE { SAMPLER_STATE_INDEX } else { assignment.index };
            words.extend([number, state_index, self.place(ty), self.place(value)]);
        }
        Ok(words)
    }

    /// The value of a state that a resource replaces.
    fn placeholder(&mut self, ty: &Type, words: &mut Vec<u32>) {
        for _ in 0..ty.elements.unwrap_or(1) {
            match ty.shape {
                Shape::Numeric(numeric) => words.extend((0..numeric.cell_count()).map(|_| 0)),
                Shape::Object(kind) if kind.is_sampler() => words.push(0),
                Shape::Object(kind) => words.push(self.new_object(kind)),
                Shape::Struct(ref members) => members.iter().for_each(|member| self.placeholder(&member.ty, words)),
            }
        }
    }
}

/// The kind and the data of the resource that holds an assignment's value, unless it is written in place.
fn resource(assignment: &Assignment) -> Result<Option<(u32, Vec<u8>)>> {
    Ok(Some(match &assignment.value {
        Setting::Literal(contents) => match &contents.objects[..] {
            [Object::Shader(Some(shader))] => (CODE, shader.to_bytes()?),
            _ => return Ok(None),
        },
        Setting::Parameter(path) => (NAME, terminated(path)),
        Setting::Expression(program) => (CODE, program.to_bytes(Purpose::Expression)?),
        Setting::Element { array, index } => {
            // The code starts where the name's size says, so that size includes the padding.
            let (mut name, mut data) = (Writer::default(), Writer::default());
            name.padded(&terminated(array));
            data.block(&name.bytes);
            data.padded(&index.to_bytes(Purpose::Expression)?);
            (SELECTOR, data.bytes)
        }
    }))
}
