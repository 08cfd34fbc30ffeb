//! Finds the values that a function's outputs need.

use super::{Carry, Function, If, Merge, Operation, Repeat, Statement, Value, Vector};

/// What assigns a computed value.
#[derive(Clone, Copy)]
enum Origin<'a> {
    Let(&'a Vector, &'a Operation),
    Merge(&'a If, &'a Merge),
    Carry(&'a Repeat, &'a Carry),
}

/// Whether each value is needed. Each is visited once, however the carries of a loop feed each other.
pub(super) fn live_values(function: &Function) -> Vec<bool> {
    let origins = origins(function);
    let mut live = vec![false; origins.len()];
    let mut pending: Vec<Value> = function.outputs.iter().flat_map(|output| output.value).collect();
    while let Some(value) = pending.pop() {
        if std::mem::replace(&mut live[value.index()], true) {
            continue;
        }
        let component = |results: &Vector| results.iter().take_while(|&&result| result != value).count();
        match origins[value.index()] {
            None => {}
            Some(Origin::Let(results, Operation::Map(op, operands))) => {
                let at = component(results);
                pending.extend(operands[..op.arity()].iter().map(|operand| operand[at]));
            }
            Some(Origin::Let(results, operation)) => {
                operation.for_each_operand(|operand| pending.extend_from_slice(&operand));
                if let Operation::Sample(_) = operation {
                    results.iter().for_each(|result| live[result.index()] = true);
                }
            }
            Some(Origin::Merge(branch, merge)) => {
                let at = component(&merge.results);
                pending.extend([branch.condition, merge.accepted[at], merge.rejected[at]]);
            }
            Some(Origin::Carry(repeat, carry)) => {
                let at = component(&carry.current);
                pending.extend([repeat.count, repeat.until, carry.initial[at], carry.next[at]]);
            }
        }
    }
    live
}

fn origins(function: &Function) -> Vec<Option<Origin<'_>>> {
    let mut origins = vec![None; function.values.len()];
    let mut note = |results: &Vector, origin| results.iter().for_each(|result| origins[result.index()] = Some(origin));
    function.for_each_statement(|statement| match statement {
        Statement::Let { results, operation } => note(results, Origin::Let(results, operation)),
        Statement::If(branch) => {
            branch.merges.iter().for_each(|merge| note(&merge.results, Origin::Merge(branch, merge)))
        }
        Statement::Repeat(repeat) => {
            repeat.carries.iter().for_each(|carry| note(&carry.current, Origin::Carry(repeat, carry)))
        }
    });
    origins
}
