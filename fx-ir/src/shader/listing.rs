//! A function as text, for people who debug one.

use std::fmt::{self, Display, Formatter};

use super::{Bank, Definition, Function, Level, Operation, Port, Register, Statement, Value, Vector};

impl Display for Register {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let letter = match self.bank {
            Bank::Float => 'c',
            Bank::Int => 'i',
            Bank::Bool => 'b',
        };
        write!(formatter, "{letter}{}", self.index)
    }
}

impl Display for Port {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Semantic(semantic) => semantic.fmt(formatter),
            Self::PixelPosition => formatter.write_str("VPOS"),
            Self::Facing => formatter.write_str("VFACE"),
            Self::Discard => formatter.write_str("discard"),
            Self::Register(register) => register.fmt(formatter),
            Self::Result(index) => write!(formatter, "result{index}"),
        }
    }
}

impl Display for Function {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        self.list_block(&self.body, 0, formatter)?;
        self.outputs
            .iter()
            .try_for_each(|output| writeln!(formatter, "{} = {}", output.port, self.listed(output.value)))
    }
}

impl Function {
    fn listed_value(&self, value: Value) -> String {
        match self.values[value] {
            Definition::Number(number) => number.to_string(),
            Definition::Bool(holds) => holds.to_string(),
            Definition::Input { input, component } => {
                format!("{}.{}", self.inputs[input].port, ['x', 'y', 'z', 'w'][usize::from(component)])
            }
            Definition::Uniform { uniform, cell } => format!("{}[{cell}]", self.uniforms[uniform].name),
            Definition::Computed(_) => format!("%{}", value.index()),
        }
    }

    fn listed(&self, values: impl Into<Vector>) -> String {
        let values: Vec<_> = values.into().into_iter().map(|value| self.listed_value(value)).collect();
        if let [one] = &values[..] { one.clone() } else { format!("({})", values.join(", ")) }
    }

    fn listed_operation(&self, operation: &Operation) -> String {
        let mut text = match operation {
            Operation::Map(op, _) => op.name().to_owned(),
            Operation::Dot(..) => "dot".to_owned(),
            Operation::Noise(_) => "noise".to_owned(),
            Operation::Lookup(lookup) => {
                format!("{}{:?} + {} *", self.uniforms[lookup.uniform].name, lookup.used_cells(), lookup.stride)
            }
            Operation::Sample(sample) => {
                let divided = if sample.divisor.is_some() { "_projected" } else { "" };
                let level = match sample.level {
                    Level::Auto => "",
                    Level::Bias(_) => "_bias",
                    Level::Exact(_) => "_level",
                    Level::Gradient(..) => "_gradient",
                };
                format!("sample{divided}{level} {}", self.samplers[sample.sampler].name)
            }
        };
        operation.for_each_operand(|operand| text.extend([" ", &self.listed(operand)]));
        text
    }

    fn list_block(&self, block: &[Statement], depth: usize, formatter: &mut Formatter<'_>) -> fmt::Result {
        let indent = "  ".repeat(depth);
        let copy = |to: Vector, from: Vector| format!("{} = {}", self.listed(to), self.listed(from));
        for statement in block {
            match statement {
                Statement::Let { results, operation } => {
                    writeln!(formatter, "{indent}{} = {}", self.listed(*results), self.listed_operation(operation))?;
                }
                Statement::If(branch) => {
                    writeln!(formatter, "{indent}if {}", self.listed(branch.condition))?;
                    self.list_block(&branch.accept, depth + 1, formatter)?;
                    for merge in &branch.merges {
                        writeln!(formatter, "{indent}  {}", copy(merge.results, merge.accepted))?;
                    }
                    writeln!(formatter, "{indent}else")?;
                    self.list_block(&branch.reject, depth + 1, formatter)?;
                    for merge in &branch.merges {
                        writeln!(formatter, "{indent}  {}", copy(merge.results, merge.rejected))?;
                    }
                }
                Statement::Repeat(repeat) => {
                    for carry in &repeat.carries {
                        writeln!(formatter, "{indent}{}", copy(carry.current, carry.initial))?;
                    }
                    writeln!(
                        formatter,
                        "{indent}repeat {} until {}",
                        self.listed(repeat.count),
                        self.listed(repeat.until)
                    )?;
                    self.list_block(&repeat.body, depth + 1, formatter)?;
                    for carry in &repeat.carries {
                        writeln!(formatter, "{indent}  {}", copy(carry.current, carry.next))?;
                    }
                }
            }
        }
        Ok(())
    }
}
