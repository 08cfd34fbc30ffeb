//! Branches and loops. What they merge or carry lies in variables, which moves assign.

use fx_bytecode::shader::{Comparison, Features, Limits, Opcode};
use fx_ir::shader::{Bank, Definition, If, Merge, Op, Repeat, Statement, Value, Vector};

use super::Selector;
use crate::codegen::Unfit;
use crate::codegen::code::{Cell, Home, Index, Lanes, Operand, Step, Term};

/// One side of a branch.
#[derive(Clone, Copy)]
struct Arm<'a> {
    block: &'a [Statement],
    outcome: fn(&Merge) -> Vector,
}

fn whole(home: Home) -> Operand {
    Lanes::one(Cell::new(home, 0).into())
}

fn comparing(opcode: Opcode, (comparison, terms): (Comparison, [Term; 2])) -> Step {
    Step { comparison: Some(comparison), ..Step::control(opcode, &terms.map(Lanes::one)) }
}

impl Selector<'_> {
    pub(super) fn branch(&mut self, branch: &If) -> Result<(), Unfit> {
        let accept = Arm { block: &branch.accept, outcome: |merge| merge.accepted };
        let reject = Arm { block: &branch.reject, outcome: |merge| merge.rejected };
        let condition = self.conditions[branch.condition];
        if self.plan.flattens || self.depth + 1 >= Limits::BRANCH_NESTING {
            self.flatten(branch)
        } else if let Some((register, is_inverted)) = self.boolean_register(branch.condition) {
            let arms = if is_inverted { [reject, accept] } else { [accept, reject] };
            self.arms(Step::control(Opcode::If, &[whole(register)]), arms, &branch.merges)
        } else if !self.target.offers(Features::DYNAMIC_FLOW) {
            self.flatten(branch)
        } else if branch.accept.is_empty() {
            self.arms(comparing(Opcode::IfCompare, (!condition).comparison), [reject, accept], &branch.merges)
        } else {
            self.arms(comparing(Opcode::IfCompare, condition.comparison), [accept, reject], &branch.merges)
        }
    }

    fn flatten(&mut self, branch: &If) -> Result<(), Unfit> {
        self.block(&branch.accept)?;
        self.block(&branch.reject)?;
        for merge in &branch.merges {
            let (accepted, rejected) = (self.operand(merge.accepted), self.operand(merge.rejected));
            let chosen = self.choose(accepted.map(|_| self.conditions[branch.condition]), accepted, rejected);
            self.define_all(merge.results, chosen);
        }
        Ok(())
    }

    fn arms(&mut self, opening: Step, [first, second]: [Arm<'_>; 2], merges: &[Merge]) -> Result<(), Unfit> {
        let variables: Vec<_> = merges.iter().map(|merge| self.variable(merge.results)).collect();
        let run = |this: &mut Self, arm: Arm<'_>| {
            this.block(arm.block)?;
            let outcomes: Vec<_> = merges.iter().map(|merge| this.operand((arm.outcome)(merge))).collect();
            variables.iter().zip(outcomes).for_each(|(&variable, outcome)| this.assign(variable, outcome));
            Ok(())
        };
        // An arm that only assigns can do so beforehand, which saves the `else`.
        if second.block.is_empty() {
            run(self, second)?;
        }
        self.nested(opening, |this| run(this, first))?;
        if !second.block.is_empty() {
            self.nested(Step::control(Opcode::Else, &[]), |this| run(this, second))?;
        }
        self.code.steps.push(Step::control(Opcode::EndIf, &[]));
        Ok(())
    }

    /// Adds what `opening` begins, and then forgets what that computed.
    fn nested(&mut self, opening: Step, contents: impl FnOnce(&mut Self) -> Result<(), Unfit>) -> Result<(), Unfit> {
        let known = self.known_order.len();
        self.code.steps.push(opening);
        self.depth += 1;
        contents(self)?;
        self.depth -= 1;
        for computation in self.known_order.drain(known..) {
            self.known.remove(&computation);
        }
        Ok(())
    }

    fn variable(&mut self, values: Vector) -> Lanes<Cell> {
        let cells: Lanes<Cell> = values.iter().map(|_| self.new_slot().into()).collect();
        self.define_all(values, cells.map(Term::from));
        cells
    }

    fn assign(&mut self, variable: Lanes<Cell>, value: Operand) {
        let changed =
            value.entries().filter(|&(lane, term)| term != variable.at(lane).into()).map(|entry| entry.0).collect();
        let step = Step { assigns: true, ..Step::copy(variable, value) }.only(changed);
        self.code.steps.extend((!step.results.is_empty()).then_some(step));
    }

    /// The `b` register that can hold a condition, and whether it holds the opposite.
    fn boolean_register(&self, condition: Value) -> Option<(Home, bool)> {
        if !self.is_uniform[condition] || !self.target.offers(Features::STATIC_FLOW) {
            return None;
        }
        let of_parameter = |condition: Value| match self.facts[condition].origin? {
            (Op::NotEqual, [flag, zero, _]) if self.tests_flags(flag.into(), zero.into()) => {
                self.control_register(flag, Bank::Bool)
            }
            _ => None,
        };
        let of_opposite = || match self.facts[condition].origin? {
            (Op::Not, [opposite, ..]) => of_parameter(opposite),
            _ => None,
        };
        (of_parameter(condition).map(|home| (home, false)))
            .or_else(|| self.plan.preshades.then_some((Home::Control(Bank::Bool, condition), false)))
            .or_else(|| of_opposite().map(|home| (home, true)))
    }

    /// The `i` register that can hold a loop's count.
    fn count_register(&self, count: Value) -> Option<Home> {
        if let Some(count) = self.function.number(count) {
            return Some(Home::Rounds(Repeat::rounds(count) as u8));
        }
        let computed = (self.plan.preshades && self.is_uniform[count]).then_some(Home::Control(Bank::Int, count));
        // The bound only keeps a counter within its array, and nothing is left here that could apply it.
        let unbounded = || match self.facts[count].origin? {
            (Op::Min, [count, bound, _]) if self.function.number(bound).is_some() => {
                self.control_register(count, Bank::Int)
            }
            _ => None,
        };
        let can_count = self.target.offers(Features::DYNAMIC_FLOW);
        self.control_register(count, Bank::Int).or(computed).or_else(|| unbounded().filter(|_| !can_count))
    }

    pub(super) fn repeat(&mut self, repeat: &Repeat) -> Result<(), Unfit> {
        if !self.target.offers(Features::STATIC_FLOW) {
            return Err(Unfit::new(format!(
                "a loop cannot be unrolled, and {} has no loops",
                self.target.limits.profile
            )));
        }
        let initial: Vec<_> = repeat.carries.iter().map(|carry| self.operand(carry.initial)).collect();
        let first_variable = self.code.temporaries;
        let variables: Vec<_> = repeat.carries.iter().map(|carry| self.variable(carry.current)).collect();
        let own = first_variable..self.code.temporaries;
        variables.iter().zip(initial).for_each(|(&variable, value)| self.assign(variable, value));
        let register = self.count_register(repeat.count);
        let rounds_left = register.is_none().then(|| Lanes::one(Cell::from(self.new_slot())));
        rounds_left.into_iter().for_each(|variable| self.assign(variable, Lanes::one(self.terms[repeat.count])));

        let count = whole(register.unwrap_or(Home::Rounds(Repeat::MOST_ROUNDS as u8)));
        self.nested(Step::control(Opcode::Repeat, &[count]), |this| {
            if let Some(variable) = rounds_left {
                this.count_down(variable);
            }
            this.block(&repeat.body)?;
            // All variables change at once, so what is still to be read of them is copied first.
            let is_stale = |term: Term| match term.home() {
                Some(Home::Uniform { index: Some(Index::Slot(slot)), .. }) => own.contains(&slot.register()),
                _ => term.slot().is_some_and(|slot| own.contains(&slot.register())),
            };
            let mut next = Vec::new();
            for (carry, variable) in repeat.carries.iter().zip(&variables) {
                let value = this.operand(carry.next);
                let moves = value.entries().any(|(lane, term)| is_stale(term) && term != variable.at(lane).into());
                next.push(if moves { this.emit(Opcode::Move, value, &[value]) } else { value });
            }
            let (comparison, terms) = this.conditions[repeat.until].comparison;
            let terms = terms
                .map(|term| if is_stale(term) { this.each(Opcode::Move, &[Lanes::one(term)]).first() } else { term });
            variables.iter().zip(next).for_each(|(&variable, value)| this.assign(variable, value));
            if this.function.values[repeat.until] != Definition::Bool(false) {
                this.code.steps.push(comparing(Opcode::BreakCompare, (comparison, terms)));
            }
            Ok(())
        })?;
        self.code.steps.push(Step::control(Opcode::EndRepeat, &[]));
        Ok(())
    }

    /// Ends a loop whose count no `i` register holds.
    fn count_down(&mut self, rounds_left: Lanes<Cell>) {
        let now = rounds_left.map(Term::from);
        self.code.steps.push(comparing(Opcode::BreakCompare, (Comparison::Less, [now.first(), Term::ONE])));
        let fewer = self.add(now, Operand::literal(-1.0, 1));
        self.assign(rounds_left, fewer);
    }
}
