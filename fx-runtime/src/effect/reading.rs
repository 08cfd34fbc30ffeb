//! Evaluating states without changing the effect, as validation and listings do.

use std::borrow::Cow;

use fx_ir::effect::Cell;
use rustc_hash::FxHashMap;

use super::Effect;
use super::plan::{FormulaId, Layout, Scratch};
use super::values::{Numbers, Values};

/// An instance's present numbers, with a place of its own for what formulas give.
pub(super) struct Reading<'a> {
    values: Cow<'a, Values>,
    results: FxHashMap<usize, Vec<f64>>,
    scratch: Scratch,
}

impl Effect {
    /// The values as the pool has them now. They are copied only if the instance has yet to see a change there.
    pub(super) fn present_values(&self) -> Cow<'_, Values> {
        let mut values = Cow::Borrowed(&self.values);
        if let Some(pool) = self.pool.as_ref().filter(|pool| !pool.is_up_to_date()) {
            pool.clone().refresh(&self.plan.layout, values.to_mut());
        }
        values
    }

    pub(super) fn reading(&self) -> Reading<'_> {
        Reading { values: self.present_values(), results: FxHashMap::default(), scratch: Scratch::default() }
    }
}

impl Numbers for Reading<'_> {
    fn cells(&self) -> &[Cell] {
        self.values.cells()
    }

    fn results(&mut self, layout: &Layout, id: FormulaId) -> &[f64] {
        self.results.entry(id.0).or_insert_with(|| {
            let formula = &layout.formulas[id.0];
            let mut results = vec![0.0; formula.results.len()];
            formula.run(layout, self.values.cells(), &mut self.scratch, &mut results);
            results
        })
    }
}
