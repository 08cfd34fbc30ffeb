//! Compiles branches and loops. Every lane runs whatever any active lane needs, and keeps only its own outcome.

use fx_ir::shader::{Definition, If, Op, Repeat, Statement, Value};

use super::compile::Compiler;
use super::{Operand, Slot, Step};

impl Compiler<'_> {
    pub(super) fn branch(&mut self, branch: &If, active: Option<Slot>) {
        let condition = self.operand(branch.condition);
        self.close_sums();
        let results: Vec<_> = branch.merges.iter().flat_map(|merge| merge.results).map(|it| self.assign(it)).collect();
        let accepted = branch.merges.iter().flat_map(|merge| merge.accepted).collect();
        let rejected = branch.merges.iter().flat_map(|merge| merge.rejected).collect();
        let mut outcomes = Vec::new();
        for (expected, block, values) in [(true, &branch.accept, accepted), (false, &branch.reject, rejected)] {
            let values: Vec<Value> = values;
            let (skip, active) = match condition {
                Operand::Constant(_) => (Step::SkipUnless { condition, expected, target: 0 }, active),
                Operand::Row(x) => {
                    let taken = if expected { x } else { self.emit(|to| Step::Unary { to, op: Op::Not, x }) };
                    let taken = self.within(active, taken);
                    (Step::SkipUnless { condition: Operand::Row(taken), expected: true, target: 0 }, Some(taken))
                }
            };
            let skip_at = self.steps.len();
            self.steps.push(skip);
            self.block(block, active);
            let values: Vec<_> = values.into_iter().map(|value| self.operand(value)).collect();
            if let Operand::Constant(_) = condition {
                self.steps.extend(results.iter().zip(&values).map(|(&to, &from)| Step::Copy { to, from }));
            }
            self.land_here(skip_at);
            outcomes.push(values);
        }
        if let Operand::Row(condition) = condition {
            let outcomes = results.iter().zip(&outcomes[0]).zip(&outcomes[1]);
            self.steps.extend(outcomes.map(|((&to, &x), &y)| Step::Select { to, condition, x, y }));
        }
    }

    pub(super) fn repeat(&mut self, repeat: &Repeat, outer: Option<Slot>) {
        self.close_sums();
        let mut carried = Vec::new();
        for (current, initial) in repeat.carries.iter().flat_map(|carry| carry.current.into_iter().zip(carry.initial)) {
            let (from, to) = (self.operand(initial), self.assign(current));
            self.steps.push(Step::Copy { to, from });
            carried.push(to);
        }
        let from = self.operand(repeat.count);
        let remaining = self.emit(|to| Step::Copy { to, from });
        let active = self.emit(|to| match outer {
            Some(outer) => Step::Copy { to, from: Operand::Row(outer) },
            None => Step::Unary { to, op: Op::Not, x: Slot::ZERO },
        });

        let head = self.steps.len();
        self.steps.push(Step::Round { active, remaining, exit: 0 });
        self.block(&repeat.body, Some(active));
        let goes_on = (self.function.values[repeat.until] != Definition::Bool(false)).then(|| {
            let x = self.row(repeat.until);
            self.emit(|to| Step::Unary { to, op: Op::Not, x })
        });
        // All carries change at once, so one that feeds another is set aside first.
        let set_aside = |next| match self.operand(next) {
            from @ Operand::Row(slot) if carried.binary_search_by_key(&slot.0, |carry| carry.0).is_ok() => {
                Operand::Row(self.emit(|to| Step::Copy { to, from }))
            }
            next => next,
        };
        let next: Vec<_> = repeat.carries.iter().flat_map(|carry| carry.next).map(set_aside).collect();
        let update = |(&to, x)| Step::Select { to, condition: active, x, y: Operand::Row(to) };
        self.steps.extend(carried.iter().zip(next).map(update));
        self.steps.extend(goes_on.map(|y| Step::Binary { to: active, op: Op::And, x: active, y: Operand::Row(y) }));
        self.steps.push(Step::Again { target: head });
        self.land_here(head);
    }

    fn block(&mut self, block: &[Statement], active: Option<Slot>) {
        block.iter().for_each(|statement| self.statement(statement, active));
        self.close_sums();
    }

    /// The lanes that are active and in `mask`.
    fn within(&mut self, active: Option<Slot>, mask: Slot) -> Slot {
        active.map_or(mask, |x| self.emit(|to| Step::Binary { to, op: Op::And, x, y: Operand::Row(mask) }))
    }

    /// Makes an earlier step's jump lead to the next step.
    fn land_here(&mut self, jump: usize) {
        let here = self.steps.len();
        if let Step::SkipUnless { target, .. } | Step::Round { exit: target, .. } = &mut self.steps[jump] {
            *target = here;
        }
    }
}
