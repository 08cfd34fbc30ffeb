//! Recognising files that share the extension `.fx` but are written for something else.

use crate::{
    Diagnostic, Span,
    lexer::{Token, TokenKind},
    preprocessor::Output,
    syntax::{ExpressionKind, Item, Module},
};

/// Names that ReShade gives a meaning.
const RESHADE_WORDS: [&str; 9] = [
    "ReShade",
    "PostProcessVS",
    "BUFFER_WIDTH",
    "BUFFER_HEIGHT",
    "BUFFER_RCP_WIDTH",
    "BUFFER_RCP_HEIGHT",
    "ui_type",
    "ui_label",
    "ui_tooltip",
];

/// The one error that stands for all that a foreign file would get.
pub(crate) fn recognize(input: &Output, module: &Module) -> Option<Diagnostic> {
    let find = |is_wanted: &dyn Fn(&str) -> bool| {
        let is_word = |token: &&Token| token.kind == TokenKind::Word && is_wanted(module.text(token.symbol));
        input.tokens.iter().find(is_word).map(|token| token.span)
    };
    if let Some((path, span)) = &input.missing_include {
        let name = path.rsplit('/').next().unwrap_or(path).to_ascii_lowercase();
        return (name.starts_with("reshade") && name.ends_with(".fxh")).then(|| reshade(*span));
    }
    let has_errors = input.diagnostics.has_errors();
    let compiles_shaders = ["compile", "CompileShader", "asm"].iter().any(|word| module.names.find(word).is_some());
    if !compiles_shaders
        && (has_errors || names_a_pixel_shader(&module.items, module))
        && let Some(span) = find(&|word| RESHADE_WORDS.contains(&word))
    {
        return Some(reshade(span));
    }
    // The compiler says this of a file that parses.
    if has_errors && !input.stopped && find(&|word| word.eq_ignore_ascii_case("technique")).is_none() {
        let span = find(&|word| matches!(word, "technique10" | "technique11"))?;
        let error = Diagnostic::error("this is a Direct3D 10 or 11 effect").at(span);
        return Some(error.note("only Direct3D 9 effects are supported, and it has no `technique` for Direct3D 9"));
    }
    None
}

fn reshade(span: Span) -> Diagnostic {
    Diagnostic::error("this is a ReShade effect, not a Direct3D 9 effect")
        .label(span, "this belongs to ReShade")
        .note("ReShade FX is a language of its own, which only shares the extension `.fx`")
}

/// Whether a pass has `PixelShader = Name;`, which is how ReShade names a function.
fn names_a_pixel_shader(items: &[Item], module: &Module) -> bool {
    items.iter().any(|item| match item {
        Item::Namespace(namespace) => names_a_pixel_shader(&namespace.items, module),
        Item::Technique(technique) => technique.passes.iter().flat_map(|pass| &pass.states).any(|state| {
            let is_name = matches!(module[state.value].kind, ExpressionKind::Name(name) if !module.text(name).eq_ignore_ascii_case("null"));
            is_name && module.text(state.name) == "PixelShader"
        }),
        _ => false,
    })
}
