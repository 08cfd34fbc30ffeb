//! The IR's scalar values, as components of naga's vectors.

use fx_ir::shader::{Definition, Value, ValueType, Vector};
use naga::{Expression, Literal, Scalar, SwizzleComponent};

use super::Emitter;
use super::code::{Expr, vector_size};

/// Operations nest no deeper than this in one line of source, which also bounds the recursion of naga's writers.
const MOST_DEPTH: u8 = 4;

/// Where a value is.
#[derive(Clone, Copy)]
pub(super) struct Place {
    holder: Expr,
    /// Of the holder.
    width: usize,
    component: usize,
    /// How deeply unnamed operations nest in the holder.
    depth: u8,
}

impl Place {
    fn new(holder: Expr, width: usize, component: usize) -> Self {
        Self { holder, width, component, depth: 0 }
    }
}

impl Emitter<'_, '_> {
    pub(super) fn scalar_of(&self, values: Vector) -> Scalar {
        match self.source.values[values[0]].value_type() {
            ValueType::Float => Scalar::F32,
            ValueType::Bool => Scalar::BOOL,
        }
    }

    /// Records that `holder` is these values.
    pub(super) fn place(&mut self, values: Vector, holder: Expr) {
        for (component, value) in values.into_iter().enumerate() {
            self.places[value] = Some(Place::new(holder, values.len(), component));
        }
    }

    /// Records that `holder` is these results of an operation, and names it unless it reads well inside its one use.
    pub(super) fn assign(&mut self, results: Vector, holder: Expr) {
        self.place(results, holder);
        let depth = self.depth + 1;
        if depth < MOST_DEPTH && results.iter().all(|&result| self.uses[result] <= 1) {
            for result in results {
                self.places[result] = self.places[result].map(|place| Place { depth, ..place });
            }
        } else {
            self.code.name(holder, "t");
        }
    }

    pub(super) fn scalar(&mut self, value: Value) -> Expr {
        self.vector(value.into())
    }

    /// The values as one expression: a scalar if there is one, else a vector.
    pub(super) fn vector(&mut self, values: Vector) -> Expr {
        if values.len() > 1 && values.iter().all(|&value| value == values[0]) {
            let value = self.scalar(values[0]);
            return self.code.splat(value, values.len());
        }
        if let Some(&known) = self.gathered.get(&values) {
            return known;
        }
        let places: Vec<_> = values.into_iter().map(|value| self.find(value)).collect();
        let runs = places.chunk_by(|first, second| first.holder == second.holder);
        let parts = runs.map(|run| self.extract(run)).collect();
        let whole = self.code.compose(self.scalar_of(values), values.len(), parts);
        // Values that are gathered once are often gathered again, as for each row of a matrix.
        let is_reused = |value: Value| self.places[value].is_some() && self.uses[value] > 2;
        if places.iter().any(|place| place.holder != places[0].holder) && values.into_iter().all(is_reused) {
            self.code.name(whole, "v");
            self.gathered.insert(values, whole);
        }
        whole
    }

    /// Components of one holder.
    fn extract(&mut self, run: &[Place]) -> Expr {
        let Place { holder, width, component, depth } = run[0];
        self.depth = self.depth.max(depth);
        match vector_size(run.len()) {
            _ if width == 1 => self.code.splat(holder, run.len()),
            _ if run.iter().map(|place| place.component).eq(0..width) => holder,
            None => self.code.field(holder, component as u32),
            Some(size) => {
                let component = |at: usize| SwizzleComponent::XYZW[run.get(at).map_or(0, |place| place.component)];
                self.code.add(Expression::Swizzle { size, vector: holder, pattern: std::array::from_fn(component) })
            }
        }
    }

    fn find(&mut self, value: Value) -> Place {
        match self.source.values[value] {
            Definition::Number(number) => Place::new(self.code.number(number as f32, 1), 1, 0),
            Definition::Bool(holds) => Place::new(self.code.add(Expression::Literal(Literal::Bool(holds))), 1, 0),
            Definition::Input { input, component } => {
                let (holder, width) = self.inputs[input.index()];
                Place::new(holder, width, component.into())
            }
            Definition::Uniform { uniform, cell } => match self.register(uniform, cell / 4) {
                Some(register) => Place::new(register, 4, cell as usize % 4),
                None => Place::new(self.code.number(0.0, 1), 1, 0),
            },
            Definition::Computed(_) => self.places[value].expect("a valid function assigns a value before its uses"),
        }
    }
}
