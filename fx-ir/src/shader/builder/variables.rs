//! Mutable variables. They exist only while a function is built: a load is the value last stored.

use super::{Builder, Operand};
use crate::shader::{Value, ValueType, Vector};

/// One to four floats or bools that can be assigned many times. A component that was never assigned is 0 or false,
/// or any value that another path gave it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(u32);

/// A variable's components. `None` has not been assigned.
pub(super) type Contents = [Option<Value>; Vector::CAPACITY];

#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub(super) value_type: ValueType,
    pub(super) width: u8,
    pub(super) contents: Contents,
}

impl Slot {
    pub(super) fn or_blank(self, value: Option<Value>) -> Value {
        value.unwrap_or(match self.value_type {
            ValueType::Float => Builder::ZERO,
            ValueType::Bool => Builder::FALSE,
        })
    }
}

/// A point in the history of assignments.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

#[derive(Default)]
pub(super) struct Variables {
    slots: Vec<Slot>,
    /// What each assignment since the oldest live mark replaced.
    history: Vec<(Variable, Contents)>,
    live_marks: usize,
}

impl Variables {
    pub(super) fn count(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    pub(super) fn slot(&self, variable: Variable) -> Slot {
        self.slots[variable.0 as usize]
    }

    #[inline]
    pub(super) fn assign(&mut self, variable: Variable, contents: Contents) {
        let old = std::mem::replace(&mut self.slots[variable.0 as usize].contents, contents);
        if self.live_marks > 0 && old != contents {
            self.history.push((variable, old));
        }
    }

    pub(super) fn mark(&mut self) -> Mark {
        self.live_marks += 1;
        Mark(self.history.len())
    }

    /// Undoes the assignments since `mark`, and gives what they had come to, sorted by variable.
    pub(super) fn rewind(&mut self, mark: Mark) -> Vec<(Variable, Contents)> {
        let mut changes: Vec<_> =
            self.history[mark.0..].iter().map(|&(variable, _)| (variable, self.slot(variable).contents)).collect();
        changes.sort_unstable_by_key(|change| change.0);
        changes.dedup_by_key(|change| change.0);
        for (variable, old) in self.history.drain(mark.0..).rev() {
            self.slots[variable.0 as usize].contents = old;
        }
        self.live_marks -= 1;
        changes
    }
}

impl Builder {
    /// A new variable of `width` components. It lasts until the function is finished.
    pub fn variable(&mut self, value_type: ValueType, width: usize) -> Variable {
        debug_assert!((1..=Vector::CAPACITY).contains(&width));
        self.variables.slots.push(Slot { value_type, width: width as u8, contents: Contents::default() });
        Variable(self.variables.slots.len() as u32 - 1)
    }

    /// A new variable with the type and width of its first value.
    pub fn variable_with(&mut self, initial: impl Operand) -> Variable {
        let initial = initial.vector(self);
        let variable = self.variable(self.value_type(initial[0]), initial.len());
        // Before it was declared it had no value, and a branch that ends must see that.
        self.store(variable, initial);
        variable
    }

    /// A variable's present value.
    #[inline]
    pub fn load(&self, variable: Variable) -> Vector {
        let slot = self.variables.slot(variable);
        slot.contents[..slot.width.into()].iter().map(|&value| slot.or_blank(value)).collect()
    }

    /// Whether any path to here assigns this component.
    pub fn is_assigned(&self, variable: Variable, component: usize) -> bool {
        self.variables.slot(variable).contents[component].is_some()
    }

    /// Assigns a variable's first components.
    #[inline]
    pub fn store(&mut self, variable: Variable, value: impl Operand) {
        let value = value.vector(self);
        self.store_components(variable, &[0, 1, 2, 3], value);
    }

    /// Assigns `value[i]` to component `components[i]`.
    #[inline]
    pub fn store_components(&mut self, variable: Variable, components: &[usize], value: Vector) {
        let mut slot = self.variables.slot(variable);
        for (&component, value) in components.iter().zip(value) {
            debug_assert!(component < slot.width.into() && self.value_type(value) == slot.value_type);
            slot.contents[component] = Some(value);
        }
        self.variables.assign(variable, slot.contents);
    }
}
