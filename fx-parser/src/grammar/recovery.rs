//! Lists that go on after a fault.

use super::{
    Input, Parse,
    fault::{Fault, Problem},
    terminal::token,
    words::Keyword,
};
use crate::lexer::TokenKind;

/// Reports a fault, unless it follows from the last one, and gives its position.
pub(super) fn report(input: Input<'_>, fault: nom::Err<Fault>) -> u32 {
    let (nom::Err::Error(fault) | nom::Err::Failure(fault)) = fault else { return input.position };
    let state = input.state;
    let follows_lost_text = matches!(input.at(fault.position).previous().kind, TokenKind::OpenComment);
    if state.last_fault.replace(Some(fault.position)) != Some(fault.position)
        && !state.halted.get()
        && !follows_lost_text
    {
        state.report(fault.diagnose(input));
    }
    if fault.problem == Problem::TooDeep {
        state.halted.set(true);
    }
    fault.position
}

/// Applies `element` until `close` or the end comes next. After a fault, `skip` finds where the next element starts,
/// from the start of the faulty one and the fault's position.
pub(super) fn repeat_until<'a>(
    mut input: Input<'a>,
    close: TokenKind,
    skip: fn(Input<'a>, u32, TokenKind) -> Input<'a>,
    mut element: impl FnMut(Input<'a>) -> Parse<'a, ()>,
) -> Input<'a> {
    while !input.is(close) && !input.is(TokenKind::End) {
        input = match element(input) {
            Ok((rest, ())) => rest,
            Err(fault) => skip(input, report(input, fault), close),
        };
        if input.state.halted.get() {
            return input.at(u32::MAX);
        }
    }
    input
}

/// Elements between two brackets, which make a level of the tree.
pub(super) fn enclosed<'a>(
    input: Input<'a>,
    [open, close]: [TokenKind; 2],
    element: impl FnMut(Input<'a>) -> Parse<'a, ()>,
) -> Parse<'a, ()> {
    let _level = input.descend()?;
    let (inside, _) = token(open)(input)?;
    closing(input, repeat_until(inside, close, skip_element, element), close)
}

pub(super) const BRACES: [TokenKind; 2] = [TokenKind::OpenBrace, TokenKind::CloseBrace];

/// The partner of the bracket at `open`.
pub(super) fn closing<'a>(open: Input<'a>, rest: Input<'a>, close: TokenKind) -> Parse<'a, ()> {
    if rest.is(close) { Ok((rest.next(), ())) } else { Err(rest.fault(Problem::Unclosed(open.position))) }
}

/// Passes over a faulty element: to after its `;` or its braces, or to the end of the list. It always moves on.
pub(super) fn skip_element(start: Input<'_>, fault: u32, close: TokenKind) -> Input<'_> {
    // The header of a `for` has two semicolons of its own.
    let mut header_semicolons = if start.is_keyword(Keyword::For) { 2 } else { 0 };
    let mut depth = 0usize;
    let mut input = start;
    loop {
        let (next, is_past_fault) = (input.next(), input.position >= fault);
        let ends_annotations = input.is(TokenKind::GREATER) && input.previous().kind == TokenKind::Semicolon;
        let may_end_list = input.position > start.position && depth == 0 && is_past_fault;
        match input.kind() {
            TokenKind::End => return input,
            TokenKind::CloseBrace if may_end_list && close == TokenKind::CloseBrace => return input,
            TokenKind::GREATER if may_end_list && close == TokenKind::GREATER && !next.is(TokenKind::Word) => {
                return input;
            }
            // An open string has taken the `;` of its line with it.
            TokenKind::OpenString if depth == 0 => return next,
            TokenKind::OpenBrace => depth += 1,
            TokenKind::LESS if next.is(TokenKind::Word) && next.next().is(TokenKind::Word) => depth += 1,
            TokenKind::GREATER if ends_annotations => depth = depth.saturating_sub(1),
            TokenKind::CloseBrace => {
                depth = depth.saturating_sub(1);
                if depth == 0 && is_past_fault && !next.is_keyword(Keyword::Else) {
                    return if next.is(TokenKind::Semicolon) { next.next() } else { next };
                }
            }
            TokenKind::Semicolon if header_semicolons > 0 => header_semicolons -= 1,
            TokenKind::Semicolon if depth == 0 && is_past_fault && !next.is_keyword(Keyword::Else) => return next,
            _ => {}
        }
        input = next;
    }
}

/// Passes over the rest of a faulty line of assembly.
pub(super) fn skip_line(start: Input<'_>, fault: u32, close: TokenKind) -> Input<'_> {
    let mut input = start.at(fault.max(start.position + 1));
    while !(input.token().starts_line || input.is(close) || input.is(TokenKind::End)) {
        input = input.next();
    }
    input
}
