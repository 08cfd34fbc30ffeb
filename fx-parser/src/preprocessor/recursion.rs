//! Finding the macros that Microsoft's preprocessor leaves alone.
//!
//! Where C expands a macro that names itself once, it does not expand it at all, nor any macro that leads to one.

use super::{Preprocessor, define::Macro};
use crate::{
    Diagnostic, Symbol,
    lexer::{Token, TokenKind},
};

impl Preprocessor<'_> {
    /// Whether following the names in macros' bodies from `name` comes back to a macro on the way.
    pub(super) fn is_recursive(&mut self, name: &Token) -> bool {
        let version = self.macros.version;
        if self.macros.entry(name.symbol).cleared == Some(version) {
            return false;
        }
        // Each macro on the way, with how much of its body has been followed.
        let mut path: Vec<(Symbol, usize)> = vec![(name.symbol, 0)];
        let mut steps = 0;
        let repeated = loop {
            let Some((symbol, followed)) = path.last_mut() else { break None };
            let entry = self.macros.entry(*symbol);
            let next = match &entry.meaning {
                Macro::Defined(definition) => definition.body.get(*followed).map(|part| part.token),
                _ => None,
            };
            (*followed, steps, entry.on_path) = (*followed + 1, steps + 1, next.is_some());
            match next {
                None => {
                    entry.cleared = Some(version);
                    path.pop();
                }
                Some(Token { kind: TokenKind::Word, symbol, .. }) if self.macros.is_defined(symbol) => {
                    let entry = self.macros.entry(symbol);
                    if entry.on_path {
                        break next;
                    } else if entry.cleared != Some(version) {
                        path.push((symbol, 0));
                    }
                }
                Some(_) => {}
            }
        };
        path.iter().for_each(|&(symbol, _)| self.macros.entry(symbol).on_path = false);
        self.spend(steps, name.span);
        // `#define A A` means to change nothing.
        if let Some(repeated) = repeated
            && !matches!(&self.macros.entry(name.symbol).meaning, Macro::Defined(definition) if definition.body.len() == 1)
        {
            let message =
                format!("the macro {} is recursive, so it is not expanded", name.describe(&self.output.names));
            let note = Diagnostic::information(message).label(repeated.span, "this macro leads back to itself");
            self.report(note.note("Microsoft's preprocessor differs from C's in this"));
        }
        repeated.is_some()
    }
}
