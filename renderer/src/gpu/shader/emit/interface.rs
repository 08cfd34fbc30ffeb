//! An entry point's arguments and result.

use fx_ir::resource::{Semantic, Usage};
use fx_ir::shader::{Port, Stage};
use naga::{Binding, BuiltIn, Expression, Scalar, Statement};

use super::Emitter;
use super::code::{Expr, add_type, value_type};
use crate::gpu::shader::adapt::{Adapted, CORNER};
use crate::pipeline::{Interpolation, POSITION};

fn location(location: usize, interpolation: naga::Interpolation, sampling: naga::Sampling) -> Binding {
    let (interpolation, sampling) = (Some(interpolation), Some(sampling));
    Binding::Location { location: location as u32, interpolation, sampling, blend_src: None, per_primitive: false }
}

fn plain_location(number: usize) -> Binding {
    location(number, naga::Interpolation::Perspective, naga::Sampling::Center)
}

/// Ends in a letter, as naga's writers add an underscore to a name that ends in a digit.
fn name_of(semantic: Semantic, suffix: &str) -> String {
    format!("{}_{suffix}", semantic.to_string().to_ascii_lowercase())
}

impl Emitter<'_, '_> {
    pub(super) fn declare_inputs(&mut self, adapted: &Adapted) {
        for input in &self.source.inputs {
            let declared = match input.port {
                Port::Semantic(CORNER) if self.stage == Stage::Vertex => {
                    let number = self.argument("corner", Scalar::U32, 1, Binding::BuiltIn(BuiltIn::VertexIndex));
                    (self.code.convert(number, Scalar::F32), 1)
                }
                Port::Semantic(semantic) => {
                    let (binding, width) = match self.stage {
                        Stage::Vertex => {
                            (plain_location(adapted.attributes().take_while(|&it| it != semantic).count()), 4)
                        }
                        _ => self.varying(adapted, semantic),
                    };
                    (self.argument(&name_of(semantic, "in"), Scalar::F32, width, binding), width)
                }
                Port::Facing => {
                    let is_front =
                        self.argument("is_clockwise", Scalar::BOOL, 1, Binding::BuiltIn(BuiltIn::FrontFacing));
                    let [front, back] = [1.0, -1.0].map(|sign| self.code.number(sign, 1));
                    (self.code.select(is_front, front, back), 1)
                }
                _ => {
                    let binding = Binding::BuiltIn(BuiltIn::Position { invariant: false });
                    (self.argument("pixel_centre", Scalar::F32, 4, binding), 4)
                }
            };
            self.inputs.push(declared);
        }
    }

    fn argument(&mut self, name: &str, scalar: Scalar, width: usize, binding: Binding) -> Expr {
        let ty = value_type(self.code.module, scalar, width);
        let arguments = &mut self.code.function.arguments;
        let number = arguments.len() as u32;
        arguments.push(naga::FunctionArgument { name: Some(name.to_owned()), ty, binding: Some(binding) });
        self.code.add(Expression::FunctionArgument(number))
    }

    /// A varying's binding and width.
    fn varying(&self, adapted: &Adapted, semantic: Semantic) -> (Binding, usize) {
        use naga::{Interpolation::*, Sampling::*};
        let number = adapted.varyings.iter().position(|varying| varying.semantic == semantic);
        let number = number.expect("the varyings were listed from the pixel function's inputs");
        let varying = adapted.varyings[number];
        let binding = match varying.interpolation {
            Interpolation::Flat => {
                location(number, Flat, if self.globals.variant.any_flat_vertex { Either } else { First })
            }
            _ => location(number, Perspective, if varying.centroid { Centroid } else { Center }),
        };
        (binding, varying.width)
    }

    pub(super) fn return_outputs(&mut self, adapted: &Adapted) {
        let (mut members, mut components) = (Vec::new(), Vec::new());
        for output in &self.source.outputs {
            let Port::Semantic(semantic) = output.port else { continue };
            let binding = match (self.stage, semantic) {
                // Passes that compute a position alike must meet at equal depth.
                (Stage::Vertex, POSITION) => Binding::BuiltIn(BuiltIn::Position { invariant: true }),
                (Stage::Vertex, _) => self.varying(adapted, semantic).0,
                (_, Semantic { usage: Usage::Depth, .. }) => Binding::BuiltIn(BuiltIn::FragDepth),
                (_, Semantic { index, .. }) => plain_location(index.into()),
            };
            let ty = value_type(self.code.module, Scalar::F32, output.value.len());
            members.push(naga::StructMember {
                name: Some(name_of(semantic, "out")),
                ty,
                binding: Some(binding),
                offset: 0,
            });
            components.push(self.vector(output.value));
        }
        if let Some(discards) = self.source.output(Port::Discard) {
            let condition = self.vector(discards);
            self.code.push_if(condition, Statement::Kill);
        }
        let value = (!members.is_empty()).then(|| {
            let ty = self.result_type(members);
            self.code.function.result = Some(naga::FunctionResult { ty, binding: None });
            self.code.add(Expression::Compose { ty, components })
        });
        self.code.push(Statement::Return { value });
    }

    /// Lays the members out as WGSL would.
    fn result_type(&mut self, mut members: Vec<naga::StructMember>) -> naga::Handle<naga::Type> {
        let module = &mut *self.code.module;
        let (mut end, mut widest) = (0_u32, 1);
        for member in &mut members {
            let size = module.types[member.ty].inner.size(module.to_ctx());
            member.offset = end.next_multiple_of(size.next_power_of_two());
            (end, widest) = (member.offset + size, size.next_power_of_two().max(widest));
        }
        let name = if self.stage == Stage::Vertex { "VertexOutput" } else { "PixelOutput" };
        add_type(module, Some(name), naga::TypeInner::Struct { members, span: end.next_multiple_of(widest) })
    }
}
