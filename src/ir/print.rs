//! The IR as text, for `vidi dump ir` and for snapshots.

use std::fmt::{self, Display, Formatter};

use super::{
    Block, Callee, Edge, FieldRef, Function, Graph, Instruction, Op, Program, Reference, Referent, Terminator, Type,
    Value,
};

/// A function with the program that names its classes, fields and callees.
pub struct Listing<'a> {
    pub program: &'a Program,
    pub function: &'a Function,
}

impl Display for Listing<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "function {}", self.function.name)?;
        match self.function.result {
            Some(Type::Reference) => write!(out, " -> {}", self.reference(self.function.result_reference))?,
            Some(result) => write!(out, " -> {result:?}")?,
            None => {}
        }
        writeln!(out)?;
        Graph::new(self.function).order().iter().try_for_each(|&block| self.block(out, block))
    }
}

impl Listing<'_> {
    fn block(&self, out: &mut Formatter<'_>, block: Block) -> fmt::Result {
        let data = &self.function.blocks[block];
        write!(out, "{block}")?;
        if !data.parameters.is_empty() {
            write!(out, "({})", list(data.parameters.iter().map(|&value| self.definition(value))))?;
        }
        if let Some(handler) = data.handler {
            write!(out, " handled by {handler}")?;
        }
        writeln!(out, ":")?;
        for instruction in &data.instructions {
            writeln!(out, "    {}", self.instruction(instruction))?;
        }
        writeln!(out, "    {}", terminator(&data.terminator))
    }

    fn definition(&self, value: Value) -> String {
        match (self.function.bounds.get(&value), self.function.declared.get(&value)) {
            (Some((min, max)), _) => format!("{value}: {min}..{max}"),
            (_, Some(&declared)) => format!("{value}: {}", self.reference(declared)),
            _ => format!("{value}: {:?}", self.function.values[value]),
        }
    }

    /// A type that may be nil ends in a question mark.
    pub fn reference(&self, reference: Reference) -> String {
        let name = match reference.referent {
            Referent::Nothing => return if reference.may_be_nil { "nil" } else { "never" }.to_owned(),
            Referent::Object(class) | Referent::Collection(class) => self.program.classes[class].name.clone(),
            Referent::Text => "Text".to_owned(),
            Referent::Box(class) => format!("box of {}", self.program.classes[class].name),
            Referent::Heap => "heap".to_owned(),
            Referent::Anything => "any".to_owned(),
        };
        if reference.may_be_nil { name + "?" } else { name }
    }

    pub fn instruction(&self, instruction: &Instruction) -> String {
        let result = instruction.result.map(|value| format!("{} = ", self.definition(value))).unwrap_or_default();
        let line = format!("{result}{} {}", self.op(instruction.op), list(&instruction.arguments));
        line.trim_end().to_owned()
    }

    fn op(&self, op: Op) -> String {
        let program = self.program;
        let detail = match op {
            Op::Integer(value) => return value.to_string(),
            Op::Float(bits) => return format!("{:?}", f64::from_bits(bits)),
            Op::Boolean(value) => return value.to_string(),
            Op::Text(text) => return format!("{:?}", program.texts[text]),
            Op::Wrapping(op) => return snake_case(op),
            Op::Checked(op) => return format!("checked_{}", snake_case(op)),
            Op::Arithmetic(op) => return format!("float_{}", snake_case(op)),
            Op::Unary(op) => return snake_case(op),
            Op::Compare(comparison) => return snake_case(comparison),
            Op::Function(function) | Op::Call(Callee::Direct(function)) => program[function].name.clone(),
            Op::Call(Callee::Method(selector)) => format!("method {}", program.selectors[selector].name),
            Op::Call(Callee::Indirect) => "indirect".to_owned(),
            Op::Call(Callee::Native(native)) => format!("native {}", native.name),
            Op::Call(Callee::Host(host)) => host.to_string(),
            Op::GetLocal(local) | Op::SetLocal(local) => local.to_string(),
            Op::GetGlobal(global) | Op::SetGlobal(global) => program.globals[global].name.clone(),
            Op::GetField(field) | Op::SetField(field) => self.field(field),
            Op::GetElement(storage) | Op::SetElement(storage) | Op::Push(storage) | Op::Pop(storage) => {
                format!("{storage:?}")
            }
            Op::NewArray(array) => format!("{} of {}", program.classes[array.class].name, array.count),
            Op::Narrow(reference, ground) => format!("{} by {}", self.reference(reference), snake_case(ground)),
            Op::InBounds(ground) => format!("by {}", snake_case(ground)),
            Op::Vector(op, lanes) => format!("{op:?} {lanes:?}"),
            Op::CheckRange(class)
            | Op::New(class)
            | Op::DerivesFrom(class)
            | Op::Box(class)
            | Op::Unbox(class)
            | Op::IsBox(class) => program.classes[class].name.clone(),
            Op::Nil
            | Op::Not
            | Op::Select
            | Op::IntegerToFloat
            | Op::FloatToInteger
            | Op::CheckIndex
            | Op::CheckNil
            | Op::CheckDivisor
            | Op::ClassOf
            | Op::Length
            | Op::Elements
            | Op::TextLength
            | Op::TextAt
            | Op::TextIsWide
            | Op::TextStart
            | Op::Seal
            | Op::IsHeap
            | Op::Catch
            | Op::Reraise => return snake_case(op),
        };
        format!("{} {detail}", snake_case(op))
    }

    fn field(&self, field: FieldRef) -> String {
        let classes = &self.program.classes;
        let name = classes.fields(field.class).get(field.index as usize).map_or("?", |field| &field.name);
        format!("{}.{name}", classes[field.class].name)
    }
}

fn terminator(terminator: &Terminator) -> String {
    let edges = list(terminator.edges().iter().map(edge));
    match terminator {
        Terminator::Jump(_) => format!("jump {edges}"),
        Terminator::Branch(condition, _) => format!("branch {condition}, {edges}"),
        Terminator::Switch { value, cases, .. } => format!("switch {value} [{}], {edges}", list(cases)),
        Terminator::Try(_) => format!("try {edges}"),
        Terminator::Return(Some(value)) => format!("return {value}"),
        Terminator::Return(None) => "return".to_owned(),
        Terminator::Unreachable => "unreachable".to_owned(),
    }
}

fn edge(edge: &Edge) -> String {
    if edge.arguments.is_empty() {
        edge.block.to_string()
    } else {
        format!("{}({})", edge.block, list(&edge.arguments))
    }
}

fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// The name of an enum's variant: `CheckRange(..)` is `check_range`.
fn snake_case(variant: impl fmt::Debug) -> String {
    let mut name = String::new();
    for letter in format!("{variant:?}").chars().take_while(char::is_ascii_alphanumeric) {
        if letter.is_ascii_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}
