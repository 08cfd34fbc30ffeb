//! A tree as short text that shows how it was read: every operation is in parentheses.

use fx_parser::syntax::*;

pub(crate) struct Outline<'a>(pub &'a Module);

fn join<T>(items: impl IntoIterator<Item = T>, separator: &str, show: impl FnMut(T) -> String) -> String {
    items.into_iter().map(show).collect::<Vec<_>>().join(separator)
}

fn braces<T>(items: impl IntoIterator<Item = T>, mut show: impl FnMut(T) -> String) -> String {
    format!("{{{}\n}}", join(items, "", |item| format!("\n{}", show(item)).replace('\n', "\n    ")))
}

fn modifiers(modifiers: Modifiers) -> String {
    use Modifier::*;
    let written = [Const, Static, Uniform, Shared, Inline, In, Out, Centroid, NoInterpolation];
    join(written.into_iter().filter(|&modifier| modifiers.has(modifier)), "", |modifier| format!("{modifier:?} "))
        + &join(modifiers.packing(), "", |packing| format!("{packing:?} "))
}

impl Outline<'_> {
    pub(crate) fn module(&self) -> String {
        join(&self.0.items, "\n", |item| self.item(item)) + &join(&self.0.assembly, "", |shader| self.assembly(shader))
    }

    fn name(&self, prefix: &str, name: impl IntoIterator<Item = Name>) -> String {
        join(name, "", |name| format!("{prefix}{}", self.0.text(name)))
    }

    fn item(&self, item: &Item) -> String {
        let group =
            |kind, group: &Group| self.name(kind, [group.name]) + " " + &braces(&group.items, |item| self.item(item));
        match item {
            Item::Variable(variable) => self.variable(variable),
            Item::Struct(definition) => self.structure(definition),
            Item::Typedef(typedef) => self.typedef(typedef),
            Item::Function(function) => self.function(function),
            Item::Buffer(buffer) => group("buffer ", buffer),
            Item::Namespace(namespace) => group("namespace ", namespace),
            Item::Technique(Technique { kind, name, annotations, passes, .. }) => {
                let (name, annotations) = (self.name(" ", *name), self.annotations(annotations));
                format!("{kind:?}{name}{annotations} {}", braces(passes, |pass| self.pass(pass)))
            }
            other => panic!("{other:?} has no outline"),
        }
    }

    fn pass(&self, Pass { name, annotations, states, calls, .. }: &Pass) -> String {
        let lines = states.iter().map(|state| self.state(state)).chain(calls.iter().map(|&call| self.expression(call)));
        format!("pass{}{} {}", self.name(" ", *name), self.annotations(annotations), braces(lines, |line| line))
    }

    fn state(&self, state: &StateAssignment) -> String {
        let index = join(state.index, "", |index| format!("[{}]", self.expression(index)));
        let form = if state.bracketed { "bracketed " } else { "" };
        format!("{}{index} = {form}{}", self.0.text(state.name), self.expression(state.value))
    }

    fn annotations(&self, annotations: &[Variable]) -> String {
        join(annotations, "", |annotation| format!(" <{}>", self.variable(annotation)))
    }

    fn declared(&self, written: Modifiers, ty: &Type, name: Name, array: &[ArrayLength]) -> String {
        format!("{}{} {}{}", modifiers(written), self.ty(ty), self.0.text(name), self.array(array))
    }

    fn array(&self, array: &[ArrayLength]) -> String {
        join(array, "", |length| format!("[{}]", self.expressions(length.length)))
    }

    fn variable(&self, variable: &Variable) -> String {
        let register = |it: &RegisterBinding| format!(" @ {}{}{}", it.class, it.index, self.name(" for ", it.profile));
        self.declared(variable.modifiers, &variable.ty, variable.name, &variable.array)
            + &self.name(" : ", variable.semantic)
            + &join(&variable.registers, "", register)
            + &self.annotations(&variable.annotations)
            + &join(variable.initializer, "", |value| format!(" = {}", self.expression(value)))
    }

    fn typedef(&self, typedef: &Typedef) -> String {
        format!("typedef {}", self.declared(typedef.modifiers, &typedef.ty, typedef.name, &typedef.array))
    }

    fn structure(&self, Struct { name, base, members, methods, .. }: &Struct) -> String {
        let lines = members.iter().map(|it| self.variable(it)).chain(methods.iter().map(|it| self.function(it)));
        format!("struct {}{} {}", self.0.text(*name), self.name(" : ", *base), braces(lines, |line| line))
    }

    fn ty(&self, ty: &Type) -> String {
        match &ty.kind {
            TypeKind::Named(name) => self.name("", [*name]),
            TypeKind::Struct(definition) => self.structure(definition),
            TypeKind::Scalar(scalar) => format!("{scalar:?}"),
            TypeKind::Object(object) => format!("{object:?}"),
            TypeKind::GenericVector { component, size } => {
                format!("<{}, {}>", self.ty(component), self.expression(*size))
            }
            TypeKind::GenericMatrix { component, rows, columns } => {
                format!("<{}, {}>", self.ty(component), self.expressions([*rows, *columns]))
            }
            other => format!("{other:?}"),
        }
    }

    fn attributes(&self, attributes: &[Attribute]) -> String {
        join(attributes, "", |it| format!("[{}({})] ", self.0.text(it.name), self.list(it.arguments)))
    }

    fn function(&self, function: &Function) -> String {
        self.attributes(&function.attributes)
            + &self.declared(function.modifiers, &function.return_type, function.name, &[])
            + &format!("({})", join(&function.parameters, ", ", |parameter| self.variable(parameter)))
            + &self.name(" : ", function.semantic)
            + &self.name(" for ", function.target)
            + &join(&function.body, "", |body| format!(" {}", self.statements(&body.statements)))
    }

    fn statements(&self, statements: &[Statement]) -> String {
        braces(statements, |statement| self.statement(statement))
    }

    fn statement(&self, statement: &Statement) -> String {
        let (value, inner) = (|id: &ExpressionId| self.expression(*id), |it: &Statement| self.statement(it));
        let case =
            |it: &SwitchCase| format!("case({}) {}", self.expressions(it.value), self.statements(&it.statements));
        let text = match &statement.kind {
            StatementKind::Expression(id) => value(id),
            StatementKind::Variables(variables) => join(variables, ", ", |variable| self.variable(variable)),
            StatementKind::Struct(definition) => self.structure(definition),
            StatementKind::Typedefs(typedefs) => join(typedefs, ", ", |typedef| self.typedef(typedef)),
            StatementKind::Block(block) => self.statements(&block.statements),
            StatementKind::If { condition, then, otherwise } => {
                format!("if({}; {}; {})", value(condition), inner(then), join(otherwise.as_deref(), "", inner))
            }
            StatementKind::For { initializer, condition, step, body } => {
                let (condition, step) = (self.expressions(*condition), self.expressions(*step));
                format!("for({}; {condition}; {step}) {}", inner(initializer), inner(body))
            }
            StatementKind::While { condition, body } => format!("while({}) {}", value(condition), inner(body)),
            StatementKind::DoWhile { body, condition } => format!("do {} while({})", inner(body), value(condition)),
            StatementKind::Switch { selector, cases } => format!("switch({}) {}", value(selector), braces(cases, case)),
            StatementKind::Return(result) => format!("return({})", self.expressions(*result)),
            other => format!("{other:?}"),
        };
        self.attributes(&statement.attributes) + &text
    }

    fn expressions(&self, ids: impl IntoIterator<Item = ExpressionId>) -> String {
        join(ids, ", ", |id| self.expression(id))
    }

    fn list(&self, list: ExpressionList) -> String {
        self.expressions(self.0[list].iter().copied())
    }

    pub(crate) fn expression(&self, id: ExpressionId) -> String {
        use ExpressionKind::*;
        let (of, text) =
            (|id: &ExpressionId| self.expression(*id), |name: &fx_parser::syntax::Name| self.0.text(*name));
        let suffix = |scalar: &Option<Scalar>| join(scalar, "", |scalar| format!("_{scalar:?}"));
        let states = |kind, states: &[StateAssignment]| format!("{kind} {}", braces(states, |state| self.state(state)));
        match &self.0[id].kind {
            Bool(value) => format!("#{value}"),
            Integer(value, scalar) => format!("{value}{}", suffix(scalar)),
            Float(value, scalar) => format!("{value:?}{}", suffix(scalar)),
            String(symbol) => format!("{:?}", self.0.text(*symbol)),
            Name(symbol) => self.0.text(*symbol).to_owned(),
            Unary(operator, operand) => format!("({operator:?} {})", of(operand)),
            Binary(operator, left, right) => format!("({} {} {})", of(left), operator.spelling(), of(right)),
            Assign(operator, to, from) => {
                format!("({} {}= {})", of(to), operator.map_or("", |it| it.spelling()), of(from))
            }
            Conditional(test, then, otherwise) => format!("({} ? {} : {})", of(test), of(then), of(otherwise)),
            Comma(first, second) => format!("({}, {})", of(first), of(second)),
            Member(object, name) => format!("{}.{}", of(object), text(name)),
            Index(array, index) => format!("{}[{}]", of(array), of(index)),
            Call(name, arguments) => format!("{}({})", text(name), self.list(*arguments)),
            MethodCall(object, name, arguments) => format!("{}.{}({})", of(object), text(name), self.list(*arguments)),
            Construct(ty, arguments) => format!("new {}({})", self.ty(ty), self.list(*arguments)),
            Cast(to, operand) => format!("({} as {}{})", of(operand), self.ty(&to.ty), self.array(&to.array)),
            List(elements) => format!("{{{}}}", self.list(*elements)),
            Compile(it) => format!("compile {} {}({})", text(&it.profile), text(&it.function), self.list(it.arguments)),
            Assembly(shader) => self.assembly(shader),
            SamplerState(all) => states("sampler_state", all),
            StateBlock(all) => states("stateblock_state", all),
            StateObject(all) => states("object", all),
            other => panic!("{other:?} has no outline"),
        }
    }

    fn assembly(&self, shader: &Assembly) -> String {
        let operand = |operand: &Operand| match operand {
            Operand::Register(register) => self.register(register),
            Operand::Number(value, _) => format!("{value:?}"),
            Operand::Bool(value, _) => format!("#{value}"),
            other => panic!("{other:?} has no outline"),
        };
        let instruction = |it: &Instruction| {
            let predicate = join(&it.predicate, "", |predicate| format!("({}) ", self.register(predicate)));
            let (plus, modifiers) = (if it.coissue { "+" } else { "" }, self.name("/", it.modifiers.clone()));
            format!("{plus}{predicate}{}{modifiers}({})", self.0.text(it.mnemonic), join(&it.operands, ", ", operand))
        };
        format!("{} {}", self.0.text(shader.version), braces(&shader.instructions, instruction))
    }

    fn register(&self, register: &Register) -> String {
        join(register.prefix, "", |prefix| format!("{prefix:?} "))
            + self.0.text(register.name)
            + &join(register.index, "", |index| format!("#{index}"))
            + &join(&register.relative, "", |relative| format!("[{}]", self.register(relative)))
            + &self.name("/", register.modifiers.clone())
            + &self.name(".", register.swizzle)
    }
}
