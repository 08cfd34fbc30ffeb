//! Gathers sums and products into few steps. A step costs about its loads and its store, whatever it does between.

use fx_ir::shader::{Stage, Value};

use super::compile::Compiler;
use super::{Constant, Factors, Operand, Slot, Step};

/// A value or the product of two, with a sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Term {
    pub(super) x: Value,
    pub(super) y: Option<Value>,
    pub(super) is_negated: bool,
}

impl Term {
    pub(super) fn of(x: Value) -> Self {
        Self { x, y: None, is_negated: false }
    }

    pub(super) fn product(x: Value, y: Value) -> Self {
        Self { y: Some(y), ..Self::of(x) }
    }

    pub(super) fn negated(self) -> Self {
        Self { is_negated: !self.is_negated, ..self }
    }
}

/// A longer sum is computed in parts, which keeps few rows alive and closing it shallow.
const MOST_TERMS: usize = 5;

impl Compiler<'_> {
    pub(super) fn define_sum(&mut self, result: Value, terms: Vec<Term>) {
        // Operands come first, so that no open sum waits for another.
        for value in terms.iter().flat_map(|term| [Some(term.x), term.y]).flatten() {
            if !self.open_sums[value].is_empty() {
                self.operand(value);
            }
        }
        // Two passes must get the same position from the same expression, whatever else reads its parts. So in a
        // vertex function, how a sum is rounded does not depend on its readers.
        let stays_open = self.stage == Stage::Pixel && self.uses[result] == 1 && terms.len() < MOST_TERMS;
        self.open_sums[result] = terms;
        if stays_open {
            self.opened.push(result);
        } else {
            self.operand(result);
        }
    }

    /// Computes the open sums, so that none moves into or out of a branch or a loop.
    pub(super) fn close_sums(&mut self) {
        for value in std::mem::take(&mut self.opened) {
            if !self.open_sums[value].is_empty() {
                self.operand(value);
            }
        }
    }

    pub(super) fn add(&mut self, result: Value, x: Value, y: Value, subtracts: bool) {
        let joins = match self.open_sums[y][..] {
            [term] => !subtracts || term.y.is_none_or(|y| self.invariant[y] || self.invariant[term.x]),
            _ => !subtracts && self.open_sums[x].len() <= 1,
        };
        if !joins {
            self.operand(y);
        }
        let [mut first, mut second] = [x, y].map(|value| match std::mem::take(&mut self.open_sums[value]) {
            terms if terms.is_empty() => vec![Term::of(value)],
            terms => terms,
        });
        if subtracts {
            second[0] = second[0].negated();
        } else if second.len() > 1 {
            std::mem::swap(&mut first, &mut second);
        }
        first.append(&mut second);
        self.define_sum(result, first);
    }

    pub(super) fn lerp(&mut self, from: Value, to: Value, share: Value) -> Slot {
        let change = self.sum(vec![Term::of(to), Term::of(from).negated()]);
        let (from, share) = (self.operand(from), self.operand(share));
        self.add_product(from, change, share)
    }

    pub(super) fn close_sum(&mut self, value: Value) -> Slot {
        let terms = std::mem::take(&mut self.open_sums[value]);
        self.sum(terms)
    }

    fn is_constant(&self, term: Term) -> bool {
        self.invariant[term.x] && term.y.is_none_or(|y| self.invariant[y])
    }

    fn sum(&mut self, mut terms: Vec<Term>) -> Slot {
        // Terms are added in their order, but the first two commute, and a lone addend can go before the products.
        let is_addend = |at: &usize| terms[*at].y.is_none() || self.is_constant(terms[*at]);
        let reach = if (0..terms.len()).filter(is_addend).count() == 1 { terms.len() } else { terms.len().min(2) };
        let start = (0..reach).find(|&at| self.is_constant(terms[at]));
        let start = start.or_else(|| (0..reach).find(|&at| terms[at] == Term::of(terms[at].x)));
        let mut total = match start.map(|at| terms.remove(at)) {
            Some(term) if self.is_constant(term) => Operand::Constant(self.constant(term)),
            Some(term) => self.operand(term.x),
            None => Operand::Constant(Constant::NOTHING),
        };
        let pairs: Vec<_> = terms.into_iter().map(|term| self.pair(term)).collect();
        for (nth, (x, y)) in pairs.into_iter().enumerate() {
            if nth == 0 || !self.extend_last_step(x, y) {
                total = Operand::Row(self.add_product(total, x, y));
            }
        }
        self.spread(total)
    }

    /// A term as a row times something.
    fn pair(&mut self, term: Term) -> (Slot, Operand) {
        let sign = Operand::Constant(if term.is_negated { Constant::MINUS_ONE } else { Constant::ONE });
        match term.y {
            None => (self.row(term.x), sign),
            Some(y) if self.invariant[y] || self.invariant[term.x] => {
                let (x, y) = if self.invariant[y] { (term.x, y) } else { (y, term.x) };
                (self.row(x), Operand::Constant(self.constant(Term { x: y, y: None, ..term })))
            }
            Some(y) => {
                debug_assert!(!term.is_negated);
                (self.row(term.x), self.operand(y))
            }
        }
    }

    pub(super) fn add_product(&mut self, addend: Operand, x: Slot, y: Operand) -> Slot {
        self.emit(|to| match y {
            Operand::Row(y) => Step::Products { to, addend, factors: Factors { pairs: [(x, y); 4], count: 1 } },
            Operand::Constant(y) => Step::Scaled { to, addend, factors: Factors { pairs: [(x, y); 4], count: 1 } },
        })
    }

    fn extend_last_step(&mut self, x: Slot, y: Operand) -> bool {
        match (self.steps.last_mut(), y) {
            (Some(Step::Products { factors, .. }), Operand::Row(y)) => factors.push((x, y)),
            (Some(Step::Scaled { factors, .. }), Operand::Constant(y)) => factors.push((x, y)),
            _ => false,
        }
    }
}

impl<T> Factors<T> {
    /// Adds a pair if there is room.
    fn push(&mut self, pair: (Slot, T)) -> bool {
        let Some(place) = self.pairs.get_mut(usize::from(self.count)) else { return false };
        *place = pair;
        self.count += 1;
        true
    }
}
