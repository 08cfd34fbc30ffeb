//! Lists that go on after a fault.

use super::{
    Input, Parse,
    fault::{Fault, Problem},
    terminal::token,
    words::{Keyword, Word},
};
use crate::{lexer::TokenKind, syntax::BinaryOperator};

/// Reports a fault, unless it is likely to follow from the last one, and gives its position.
pub(super) fn report(input: Input<'_>, fault: nom::Err<Fault>) -> u32 {
    let (nom::Err::Error(fault) | nom::Err::Failure(fault)) = fault else { return input.position };
    let state = input.state;
    let is_new = state.last_fault.replace(Some(fault.position)).is_none_or(|last| {
        let mut since = (last + 1..=fault.position).map(|position| input.at(position).token());
        since.any(|token| token.starts_line) && !input.at(fault.position).is(TokenKind::End)
    });
    if (is_new || fault.problem == Problem::TooDeep) && !state.halted.get() {
        state.report(fault.diagnose(input));
    }
    if fault.problem == Problem::TooDeep {
        state.halted.set(true);
    }
    fault.position
}

type Skip<'a> = fn(Input<'a>, u32, &dyn Fn(Input<'a>) -> bool) -> Input<'a>;

/// Applies `element` until `is_end`, or the end of the input. After a fault, `skip` finds where the next element
/// starts, from the start of the faulty one and the fault's position.
pub(super) fn repeat_until<'a>(
    mut input: Input<'a>,
    is_end: &dyn Fn(Input<'a>) -> bool,
    skip: Skip<'a>,
    mut element: impl FnMut(Input<'a>) -> Parse<'a, ()>,
) -> Input<'a> {
    while !is_end(input) && !input.is(TokenKind::End) {
        input = match element(input) {
            Ok((rest, ())) => rest,
            Err(fault) => skip(input, report(input, fault), is_end),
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
    let is_end = |next: Input<'a>| next.is(close) || lies_outside(next, close);
    closing(input, repeat_until(inside, &is_end, skip_element, element), close)
}

/// Whether the next token shows that a list's closing bracket is missing.
fn lies_outside(input: Input<'_>, close: TokenKind) -> bool {
    begins_technique(input)
        || (close == TokenKind::GREATER && matches!(input.kind(), GREATER_EQUAL | TokenKind::CloseBrace))
}

fn begins_technique(input: Input<'_>) -> bool {
    input.token().starts_line && matches!(input.word(), Some(Word::Keyword(Keyword::Technique(_))))
}

/// What `> = value` becomes without the space.
const GREATER_EQUAL: TokenKind = TokenKind::Operator(BinaryOperator::GreaterEqual);

pub(super) const BRACES: [TokenKind; 2] = [TokenKind::OpenBrace, TokenKind::CloseBrace];

/// The partner of the bracket at `open`.
pub(super) fn closing<'a>(open: Input<'a>, rest: Input<'a>, close: TokenKind) -> Parse<'a, ()> {
    if rest.is(close) { Ok((rest.next(), ())) } else { Err(rest.fault(Problem::Unclosed(open.position, close))) }
}

/// Passes over a faulty element: to after its `;` or its braces, or to the end of the list. It always moves on.
pub(super) fn skip_element<'a>(start: Input<'a>, fault: u32, is_end: &dyn Fn(Input<'a>) -> bool) -> Input<'a> {
    let (mut braces, mut annotations, mut header_semicolons) = (0usize, 0usize, 0);
    let mut input = if start.at(fault).is(TokenKind::End) { start.at(fault) } else { start };
    loop {
        let (next, is_past_fault) = (input.next(), input.position >= fault);
        let is_outermost = braces + annotations == 0;
        let may_stop = is_past_fault && input.position > start.position;
        // A `>` before a number is an operator.
        let ends_list = is_outermost && is_end(input) && !(input.is(TokenKind::GREATER) && next.is(TokenKind::Number));
        if input.is(TokenKind::End) || (may_stop && (ends_list || begins_technique(input))) {
            return input;
        }
        let is_last = is_past_fault && !next.is_keyword(Keyword::Else);
        match input.kind() {
            // An open string has taken the `;` of its line with it.
            TokenKind::OpenString if is_outermost => return next,
            TokenKind::Word if input.is_keyword(Keyword::For) => header_semicolons = 2,
            TokenKind::LESS
                if next.is(TokenKind::Word)
                    && next.next().is(TokenKind::Word)
                    && input.state.is_type(next.token().symbol) =>
            {
                annotations += 1
            }
            TokenKind::GREATER | GREATER_EQUAL if input.previous().kind == TokenKind::Semicolon => {
                annotations = annotations.saturating_sub(1);
            }
            TokenKind::OpenBrace => braces += 1,
            TokenKind::CloseBrace => {
                braces = braces.saturating_sub(1);
                if braces + annotations == 0
                    && is_last
                    && matches!(next.kind(), TokenKind::Word | TokenKind::OpenBracket)
                {
                    return next;
                }
            }
            TokenKind::Semicolon if header_semicolons > 0 => header_semicolons -= 1,
            TokenKind::Semicolon if is_outermost && is_last => return next,
            _ => {}
        }
        input = next;
    }
}

/// Passes over the rest of a faulty line of assembly.
pub(super) fn skip_line<'a>(start: Input<'a>, fault: u32, is_end: &dyn Fn(Input<'a>) -> bool) -> Input<'a> {
    let mut input = start.at(fault.max(start.position + 1));
    while !(input.token().starts_line || is_end(input) || input.is(TokenKind::End)) {
        input = input.next();
    }
    input
}
