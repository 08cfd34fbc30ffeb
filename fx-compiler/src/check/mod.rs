//! Syntax to the typed tree: resolves names, types and overloads, and finds the faults that need no entry point.
//!
//! Every function is checked once, used or not. After a fault, checking goes on with [`Type::Unknown`].

mod access;
mod call;
mod conversion;
mod expression;
mod function;
mod intrinsic;
mod operator;
mod scope;
mod shader;
mod state;
mod statement;
mod types;
mod variable;

use fx_ir::effect::ObjectType;
use fx_ir::state::State;
use fx_parser::syntax::{self, Item};
use fx_parser::{Diagnostic, Span};

use crate::hlsl::{
    Constant, Expression, ExpressionId, ExpressionKind, ExpressionList, FunctionId, Object, ObjectId, Type, Unit, Uses,
};
use crate::lower;
use crate::session::Session;
use function::Body;
use scope::Scopes;

/// Each name in a namespace is stored, and looked for, with the namespace's full name before it.
const LONGEST_NAMESPACE: usize = 128;

pub(crate) struct Checker<'a, 's> {
    session: &'a mut Session<'s>,
    module: &'s syntax::Module,
    unit: Unit,
    scopes: Scopes,
    /// The functions of each name.
    overloads: Vec<Vec<FunctionId>>,
    /// The function that is being checked.
    body: Body,
    /// What the function or the expression that is being checked refers to.
    uses: Uses,
    /// The state that is being assigned, whose values have names.
    state: Option<State>,
    /// The type that `NULL` has here.
    null_type: Option<ObjectType>,
    /// Whether the source is a shader on its own, and not an effect.
    stands_alone: bool,
    parameter_count: usize,
    /// The cells of all globals and annotations so far.
    data_size: u64,
}

impl<'a, 's> Checker<'a, 's> {
    /// Checks the session's module.
    pub(crate) fn run(session: &'a mut Session<'s>, stands_alone: bool) -> Self {
        let module = session.module;
        let mut unit = Unit { objects: vec![Object::Null], ..Unit::default() };
        unit.expressions.reserve(module.expression_count() * 5 / 4);
        let mut checker = Self {
            session,
            module,
            unit,
            scopes: Scopes::new(module.names.count()),
            overloads: Vec::new(),
            body: Body::default(),
            uses: Uses::default(),
            state: None,
            null_type: None,
            stands_alone,
            parameter_count: 0,
            data_size: 0,
        };
        checker.items(&module.items);
        checker
    }

    pub(crate) fn finish(self) -> Unit {
        self.unit
    }

    fn items(&mut self, items: &[Item]) {
        for item in items {
            match item {
                _ if self.session.has_given_up() => return,
                Item::Variable(variable) => self.global(variable),
                Item::Struct(definition) => self.struct_item(definition),
                Item::Typedef(typedef) => self.typedef(typedef),
                Item::Function(function) => self.function(function),
                Item::Technique(technique) => self.technique(technique),
                Item::Buffer(group) => self.items(&group.items),
                Item::Namespace(group) => self.namespace(group),
                _ => self.report(unknown_syntax(Span::NONE)),
            }
        }
    }

    fn namespace(&mut self, group: &syntax::Group) {
        let name = self.module.text(group.name);
        if self.scopes.full_name(name).len() > LONGEST_NAMESPACE {
            let error = Diagnostic::over_limit("the length of a namespace's full name", LONGEST_NAMESPACE);
            return self.report(error.at(group.name.span));
        }
        self.scopes.enter_namespace(name);
        self.items(&group.items);
        self.scopes.leave_namespace();
    }

    fn spell(&self, ty: Type) -> String {
        self.unit.types.spell(ty, &self.module.names)
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.session.report(diagnostic);
    }

    /// Reports an error, and gives an expression to stand for what had it.
    #[cold]
    fn fail(&mut self, diagnostic: Diagnostic) -> ExpressionId {
        let span = diagnostic.labels.first().map_or(Span::NONE, |label| label.span);
        self.report(diagnostic);
        self.invalid(span)
    }

    fn invalid(&mut self, span: Span) -> ExpressionId {
        self.add(ExpressionKind::Invalid, Type::Unknown, span)
    }

    /// Stands for something that needs Direct3D 10, which is an error only in code that is used.
    #[cold]
    fn unsupported(&mut self, what: String, span: Span) -> ExpressionId {
        self.body.unsupported.get_or_insert((span, what));
        self.invalid(span)
    }

    fn ty(&self, id: ExpressionId) -> Type {
        self.unit[id].ty
    }

    fn add(&mut self, kind: ExpressionKind, ty: Type, span: Span) -> ExpressionId {
        use ExpressionKind::*;
        let is_literal = |id: &ExpressionId| self.unit[*id].is_literal;
        let is_literal = match &kind {
            Constant(_) => true,
            Member(operand, _) | Swizzle(operand, _) | Convert(operand) | Unary(_, operand) => is_literal(operand),
            Index(left, right) | Binary(_, left, right) | Comma(left, right) => is_literal(left) && is_literal(right),
            Select(operands) => operands.iter().all(is_literal),
            Construct(list) | Intrinsic(_, list) => self.unit[*list].iter().all(is_literal),
            Invalid | Local(_) | Global(_) | Assign(..) | Update(_) | Call(..) | TextureRead(..) => false,
        };
        self.body.weight = self.body.weight.saturating_add(1);
        ExpressionId::push(&mut self.unit.expressions, Expression { kind, ty, is_literal, span })
    }

    fn list(&mut self, items: &[ExpressionId]) -> ExpressionList {
        let start = self.unit.lists.len() as u32;
        self.unit.lists.extend_from_slice(items);
        ExpressionList { start, end: self.unit.lists.len() as u32 }
    }

    fn constant(&mut self, cells: &[f64], ty: Type, span: Span) -> ExpressionId {
        let start = Constant(self.unit.numbers.len() as u32);
        if cells.len() > 16 && !self.reserve_data(cells.len() as u32, span) {
            return self.invalid(span);
        }
        self.unit.numbers.extend_from_slice(cells);
        self.add(ExpressionKind::Constant(start), ty, span)
    }

    fn object(&mut self, object: Object, ty: Type, span: Span) -> ExpressionId {
        let handle = ObjectId::push(&mut self.unit.objects, object);
        self.constant(&[handle.0.into()], ty, span)
    }

    /// The cells of an expression that is a constant already.
    fn cells(&self, id: ExpressionId) -> Option<&[f64]> {
        match self.unit[id] {
            Expression { kind: ExpressionKind::Constant(constant), ty, .. } => Some(self.unit.cells(constant, ty)),
            _ => None,
        }
    }

    /// A literal expression as a constant. Any other stays as it is.
    fn fold(&mut self, id: ExpressionId) -> ExpressionId {
        let Expression { kind, ty, is_literal, span } = self.unit[id];
        if !is_literal || matches!(kind, ExpressionKind::Constant(_)) {
            return id;
        }
        match lower::evaluate(self.session, &self.unit, id, &Uses::default()) {
            Some(cells) => self.constant(&cells, ty, span),
            None => self.invalid(span),
        }
    }

    /// The value of what must be a literal whole number. `what` names it for the error.
    fn literal_integer(&mut self, source: syntax::ExpressionId, what: &str) -> Option<f64> {
        let id = self.expression(source);
        let id = self.fold(id);
        match (self.ty(id), self.cells(id)) {
            (Type::Numeric(_), Some(&[number])) => return Some(number.trunc()),
            (Type::Unknown, _) => {}
            _ => self.report(
                Diagnostic::error(format!("{what} must be one number that is known when compiling"))
                    .code(3058)
                    .at(self.module[source].span)
                    .help("use a literal, a macro or a `static const` variable"),
            ),
        }
        None
    }

    /// Counts `size` more cells against the limit on data, and tells whether they fit.
    fn reserve_data(&mut self, size: u32, span: Span) -> bool {
        let limit = u64::from(self.session.options.limits.data_size);
        let fitted = self.data_size <= limit;
        self.data_size += u64::from(size);
        if fitted && self.data_size > limit {
            self.report(
                Diagnostic::over_limit("the count of numbers in variables and constants", limit as usize).at(span),
            );
        }
        self.data_size <= limit
    }
}

/// The error for a kind of node that the parser has and the checker lacks.
#[cold]
fn unknown_syntax(span: Span) -> Diagnostic {
    Diagnostic::error("this syntax is not supported").at(span)
}
