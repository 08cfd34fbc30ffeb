//! Tokens to a tree.
//!
//! Rules are nom parsers over [`Input`]. They choose by looking ahead and never try a rule twice, so time is linear.
//! A fault unwinds to the nearest list (of items, statements, members, annotations, passes, states or instructions),
//! which reports it and goes on with the next element.

mod assembly;
mod declaration;
mod effect;
mod expression;
mod fault;
mod input;
mod item;
mod primary;
mod recovery;
mod state;
mod statement;
mod terminal;
mod types;
mod words;

pub(crate) use assembly::{is_assembly, may_begin_version};
pub(crate) use words::begins_assembly_block;

use self::{fault::Fault, input::Input, state::State};
use crate::{
    Limits,
    lexer::{Language, TokenKind},
    preprocessor::Output,
    syntax::Module,
};

type Parse<'a, T> = nom::IResult<Input<'a>, T, Fault>;

/// Parses preprocessed tokens. The names move into the module, and faults are added to the input's diagnostics.
pub(crate) fn parse(source: &mut Output, limits: &Limits) -> Module {
    let module = Module {
        items: Vec::new(),
        assembly: None,
        constant_pragmas: std::mem::take(&mut source.pragmas.constants),
        names: std::mem::take(&mut source.names),
        expressions: Vec::with_capacity(source.tokens.len() / 2),
        lists: Vec::with_capacity(source.tokens.len() / 8),
    };
    if source.stopped {
        return module;
    }
    let diagnostics = std::mem::take(&mut source.diagnostics);
    let state = State::new(&source.tokens, &source.pragmas, module, diagnostics, limits.nesting);
    let input = Input::new(&state);
    let (mut items, mut shader) = (Vec::new(), None);
    match source.language {
        Language::Hlsl => items = item::items(input, TokenKind::End).1,
        Language::Assembly => match assembly::shader(input, TokenKind::End) {
            Ok((_, assembly)) => shader = Some(assembly),
            Err(fault) => drop(recovery::report(input, fault)),
        },
    }
    let (module, diagnostics) = state.finish();
    source.diagnostics = diagnostics;
    Module { items, assembly: shader, ..module }
}
