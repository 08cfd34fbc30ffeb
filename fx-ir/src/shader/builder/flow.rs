//! Branches, loops, and scopes that can be left early.
//!
//! The IR has no jumps. Leaving a scope sets its flag, and what follows goes into a *guard*: a branch, taken while no
//! flag is set, that ends with the construct around it.

use super::Builder;
use super::blocks::{Draft, Summary};
use super::variables::{Contents, Mark, Variable};
use crate::shader::{Carry, Function, If, Merge, Repeat, Statement, Value, Vector};

/// How many statements can move to another block in the time that it takes to make a value.
const MOVES_IN_A_VALUE: usize = 16;

/// Whether a branch stays one, or both sides run and selections pick the results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Branching {
    /// A branch where that saves enough work.
    #[default]
    Auto,
    /// A branch wherever the IR allows one.
    Branch,
    /// Never a branch.
    Flatten,
}

/// Names a scope, to leave it: the target of a `break`, a `continue` or a `return`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label {
    left: Variable,
}

pub(super) enum Frame {
    Branch(Branch),
    Guard(Branch),
    Scope(Label),
    Loop(Loop),
}

pub(super) struct Branch {
    condition: Value,
    branching: Branching,
    mark: Mark,
    /// The first arm, once the second has begun.
    accepted: Option<Arm>,
}

struct Arm {
    draft: Draft,
    changes: Vec<(Variable, Contents)>,
}

pub(super) struct Loop {
    count: Value,
    mark: Mark,
    /// Sorted by variable.
    carried: Vec<(Variable, Vector)>,
}

fn find<T: Copy>(sorted: &[(Variable, T)], variable: Variable) -> Option<T> {
    sorted.binary_search_by_key(&variable, |entry| entry.0).ok().map(|at| sorted[at].1)
}

fn sorted_union<A, B>(first: &[(Variable, A)], second: &[(Variable, B)]) -> Vec<Variable> {
    let mut variables: Vec<_> = first.iter().map(|entry| entry.0).chain(second.iter().map(|entry| entry.0)).collect();
    variables.sort();
    variables.dedup();
    variables
}

impl Builder {
    /// Begins what happens if `condition` holds. Only variables carry values out of a branch, a loop or a scope.
    pub fn begin_if(&mut self, condition: Value, branching: Branching) {
        let branch = self.open_branch(condition, branching);
        self.frames.push(Frame::Branch(branch));
    }

    /// Begins what happens otherwise.
    pub fn begin_else(&mut self) {
        let Frame::Branch(mut branch) = self.pop_frame() else { panic!("`begin_else` without `begin_if`") };
        self.switch_arm(&mut branch);
        self.frames.push(Frame::Branch(branch));
    }

    /// Ends the branch.
    pub fn end_if(&mut self) {
        let Frame::Branch(branch) = self.pop_frame() else { panic!("`end_if` without `begin_if`") };
        self.close_branch(branch);
        self.guard();
    }

    /// Begins a scope that can be left early.
    pub fn begin_scope(&mut self) -> Label {
        let label = Label { left: self.variable_with(Self::FALSE) };
        self.frames.push(Frame::Scope(label));
        label
    }

    /// Skips to the end of an open scope.
    pub fn leave(&mut self, label: Label) {
        self.leave_if(label, Self::TRUE);
    }

    /// Skips to the end of an open scope if `condition` holds.
    pub fn leave_if(&mut self, label: Label, condition: Value) {
        self.store(label.left, condition);
        self.guard();
    }

    /// Ends one guard of the innermost branch, loop or scope, and tells whether there was one.
    ///
    /// Ending the construct ends them all. Each joins every variable assigned in it, so a front end that watches
    /// [`effort`](Self::effort) ends them one by one first.
    pub fn end_guard(&mut self) -> bool {
        let Some(Frame::Guard(branch)) = self.frames.pop_if(|frame| matches!(frame, Frame::Guard(_))) else {
            return false;
        };
        self.close_branch(branch);
        true
    }

    /// Ends the innermost scope.
    pub fn end_scope(&mut self) {
        let Frame::Scope(_) = self.pop_frame() else { panic!("`end_scope` without `begin_scope`") };
        self.guard();
    }

    /// Begins a loop of at most `count` rounds (see [`Repeat::count`]). To break, leave a scope around it.
    ///
    /// `carried` must hold each variable from outside the loop that one round can assign before another begins.
    pub fn begin_repeat(&mut self, count: Value, carried: &[Variable]) {
        let mark = self.variables.mark();
        let mut variables = carried.to_vec();
        variables.sort();
        variables.dedup();
        let carried = variables.into_iter().map(|variable| (variable, self.carry(variable))).collect();
        self.blocks.open();
        self.frames.push(Frame::Loop(Loop { count, mark, carried }));
    }

    /// Ends the loop.
    pub fn end_repeat(&mut self) {
        let Frame::Loop(Loop { count, mark, carried }) = self.pop_frame() else {
            panic!("`end_repeat` without `begin_repeat`")
        };
        let until = self.has_left();
        let body = self.blocks.close();
        let changes = self.variables.rewind(mark);
        self.joining += changes.len();
        let mut carries = Vec::new();
        for (variable, last) in changes {
            let (slot, initial) = (self.variables.slot(variable), self.load(variable));
            let current = find(&carried, variable).unwrap_or_else(|| self.carry(variable));
            let next: Vector = last[..current.len()].iter().map(|&value| slot.or_blank(value)).collect();
            let is_unchanged = |at: usize| next[at] == current[at] || last[at] == slot.contents[at];
            let after = std::array::from_fn(|at| {
                if at < current.len() && !is_unchanged(at) { Some(current[at]) } else { slot.contents[at] }
            });
            self.variables.assign(variable, after);
            carries.push(Carry { current, initial, next });
        }
        let repeat = Repeat { count, carries, body: body.statements, until };
        self.blocks.push(Statement::Repeat(Box::new(repeat)), body.summary.nested());
        self.guard();
    }

    /// Whether what is built now can ever run. A front end may skip it if not.
    pub fn is_reachable(&self) -> bool {
        self.frames.iter().all(|frame| match frame {
            Frame::Branch(branch) | Frame::Guard(branch) => {
                branch.condition != Self::boolean(branch.accepted.is_some())
            }
            Frame::Scope(_) | Frame::Loop(_) => true,
        })
    }

    /// How many loops are open. A front end keeps it under half of [`Function::MOST_NESTING`].
    pub fn loop_depth(&self) -> usize {
        self.frames.iter().filter(|frame| matches!(frame, Frame::Loop(_))).count()
    }

    /// Gives a variable new values, for a loop to assign.
    fn carry(&mut self, variable: Variable) -> Vector {
        let slot = self.variables.slot(variable);
        let current: Vector = (0..slot.width).map(|_| self.joined_value(slot.value_type)).collect();
        self.store(variable, current);
        current
    }

    /// Ends the guards of the innermost construct, and takes that construct's frame.
    fn pop_frame(&mut self) -> Frame {
        while self.end_guard() {}
        self.frames.pop().expect("no branch, loop or scope is open")
    }

    /// The flags of the open scopes that may be set.
    fn raised_flags(&self) -> Vec<Variable> {
        let flags = self
            .frames
            .iter()
            .filter_map(|frame| if let Frame::Scope(label) = frame { Some(label.left) } else { None });
        flags.filter(|&flag| self.load(flag)[0] != Self::FALSE).collect()
    }

    /// Whether any open scope has been left.
    fn has_left(&mut self) -> Value {
        self.raised_flags().into_iter().fold(Self::FALSE, |any, flag| self.or(any, self.load(flag))[0])
    }

    fn guard(&mut self) {
        let has_left = self.has_left();
        if has_left == Self::FALSE {
            return;
        }
        let goes_on = self.not(has_left)[0];
        let branch = self.open_branch(goes_on, Branching::Auto);
        self.raised_flags().into_iter().for_each(|flag| self.store(flag, Self::FALSE));
        self.frames.push(Frame::Guard(branch));
    }

    fn open_branch(&mut self, condition: Value, branching: Branching) -> Branch {
        self.blocks.open();
        Branch { condition, branching, mark: self.variables.mark(), accepted: None }
    }

    fn close_arm(&mut self, branch: &Branch) -> Arm {
        Arm { draft: self.blocks.close(), changes: self.variables.rewind(branch.mark) }
    }

    fn switch_arm(&mut self, branch: &mut Branch) {
        branch.accepted = Some(self.close_arm(branch));
        branch.mark = self.variables.mark();
        self.blocks.open();
    }

    fn close_branch(&mut self, mut branch: Branch) {
        if branch.accepted.is_none() {
            self.switch_arm(&mut branch);
        }
        let reject = self.close_arm(&branch);
        let accept = branch.accepted.take().expect("the first arm has ended");
        let summary = accept.draft.summary.and(reject.draft.summary);
        let kept = if self.is_worth_keeping(&branch, summary) {
            Some((accept.draft.statements, reject.draft.statements))
        } else {
            self.joining += (accept.draft.statements.len() + reject.draft.statements.len()) / MOVES_IN_A_VALUE;
            self.blocks.flatten(accept.draft);
            self.blocks.flatten(reject.draft);
            None
        };

        self.joining += accept.changes.len() + reject.changes.len();
        let mut merges = Vec::new();
        for variable in sorted_union(&accept.changes, &reject.changes) {
            let before = self.variables.slot(variable).contents;
            let [accepted, rejected] =
                [&accept.changes, &reject.changes].map(|arm| find(arm, variable).unwrap_or(before));
            merges.extend(self.join(variable, branch.condition, accepted, rejected));
        }
        if let Some((accept, reject)) = kept {
            let branch = If { condition: branch.condition, accept, reject, merges };
            self.blocks.push(Statement::If(Box::new(branch)), summary.nested());
        }
    }

    fn is_worth_keeping(&self, branch: &Branch, arms: Summary) -> bool {
        let is_allowed = self.constant(branch.condition).is_none()
            && arms.height < Function::MOST_NESTING / 2
            && (self.is_invariant(branch.condition) || !arms.takes_derivative);
        is_allowed
            && match branch.branching {
                Branching::Auto => arms.cost >= Summary::COSTLY,
                Branching::Branch => arms.cost > 0,
                Branching::Flatten => false,
            }
    }

    /// Gives a variable its value after a branch: by selection where both candidates are in scope, else by a merge.
    fn join(&mut self, variable: Variable, condition: Value, accepted: Contents, rejected: Contents) -> Option<Merge> {
        let slot = self.variables.slot(variable);
        let mut joined = Contents::default();
        let mut merge = Merge { results: Vector::EMPTY, accepted: Vector::EMPTY, rejected: Vector::EMPTY };
        let (mut selected, mut if_accepted, mut if_rejected) =
            ([false; Vector::CAPACITY], Vector::EMPTY, Vector::EMPTY);
        for at in 0..slot.width.into() {
            let is_in_scope = [accepted[at], rejected[at]].into_iter().flatten().all(|value| self.is_visible(value));
            match (accepted[at], rejected[at]) {
                (x, _) if condition == Self::TRUE => joined[at] = x,
                (_, y) if condition == Self::FALSE => joined[at] = y,
                (Some(x), Some(y)) if is_in_scope && x != y => {
                    selected[at] = true;
                    if_accepted.push(x);
                    if_rejected.push(y);
                }
                (x, y) if is_in_scope => joined[at] = x.or(y),
                (x, y) => {
                    let result = self.joined_value(slot.value_type);
                    joined[at] = Some(result);
                    merge.results.push(result);
                    merge.accepted.push(slot.or_blank(x));
                    merge.rejected.push(slot.or_blank(y));
                }
            }
        }
        if !if_accepted.is_empty() {
            let selections = self.select(condition, if_accepted, if_rejected);
            for (at, value) in (0..).zip(selected).filter_map(|(at, chosen)| chosen.then_some(at)).zip(selections) {
                joined[at] = Some(value);
            }
        }
        self.variables.assign(variable, joined);
        (!merge.results.is_empty()).then_some(merge)
    }
}
