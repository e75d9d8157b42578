//! Escape analysis: finds the objects and short arrays that only this function's own loads and stores can see.
//!
//! The analysis is flow-insensitive and stays within the function, so it depends on inlining. An object escapes if it
//! has any use but the accesses that [`accessed`] lists and being passed along an edge. So it escapes if it is stored,
//! compared, returned or passed to a call, and by any operation that this file does not know.
//!
//! Values that are linked by edges, as argument and parameter, form a *web* (a phi web). Any member may be the same
//! object as another, so a web is replaced as a whole or not at all. Each member must be a block parameter or come from
//! the same allocating operation, and none may escape. In a web of several values, each store must also be in the block
//! that allocated its object, and thus before any edge copies the fields.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::ir::{Block, Definitions, Function, Graph, Instruction, Op, Program, Type, Value};

/// An object with more fields would not fit in registers, and passing them all would cost more than the allocation.
const MOST_FIELDS: usize = 24;

/// The object or array that the instruction only reads or stores into. An element counts only at a constant offset.
pub fn accessed(definitions: &Definitions, instruction: &Instruction) -> Option<Value> {
    match (instruction.op, &instruction.arguments[..]) {
        (Op::GetField(_) | Op::SetField(_) | Op::ClassOf | Op::Length | Op::Elements, &[subject, ..]) => Some(subject),
        (Op::CheckNil, &[subject]) if instruction.result.is_none() => Some(subject),
        (Op::InBounds(_), &[offset, array]) => definitions.integer(offset).map(|_| array),
        (Op::GetElement(_) | Op::SetElement(_), &[address, offset, ..]) => {
            definitions.integer(definitions.origin(offset)).and(array_behind(definitions, address))
        }
        _ => None,
    }
}

fn array_behind(definitions: &Definitions, address: Value) -> Option<Value> {
    definitions.get(address).filter(|(op, _)| *op == Op::Elements).map(|(_, [array, ..])| array)
}

/// The values that can be replaced by their fields, each with the operation that allocates its object.
pub fn non_escaping(
    function: &Function,
    graph: &Graph,
    definitions: &Definitions,
    program: &Program,
) -> Vec<(Value, Op)> {
    let (escaped, changed_later, links, made) = Default::default();
    let mut uses = Uses { definitions, escaped, changed_later, links, made };
    function.parameters().iter().for_each(|&parameter| uses.escape(parameter));
    graph.order().iter().for_each(|&block| uses.scan(function, block));
    let (mut seen, mut non_escaping) = (EntitySet::new(), Vec::new());
    for &(object, creation) in &uses.made {
        let web = web(object, &uses.links, &mut seen);
        let fits = |&member: &Value| {
            !uses.escaped.contains(member)
                && definitions.op(member).is_none_or(|op| op == creation)
                && (web.len() == 1 || !uses.changed_later.contains(member))
        };
        if can_replace(program, creation) && web.iter().all(fits) {
            non_escaping.extend(web.iter().map(|&member| (member, creation)));
        }
    }
    non_escaping
}

/// An object with a finalizer must exist, so that the finalizer can run on it.
fn can_replace(program: &Program, creation: Op) -> bool {
    match creation {
        Op::New(class) => {
            program.classes[class].finalizer.is_none() && program.classes.fields(class).len() <= MOST_FIELDS
        }
        Op::NewArray(_) => true,
        _ => false,
    }
}

struct Uses<'a> {
    definitions: &'a Definitions,
    escaped: EntitySet<Value>,
    /// The values that are stored into outside the block that allocated them.
    changed_later: EntitySet<Value>,
    /// The parameters that each value is passed to, and the values that each parameter is passed.
    links: SecondaryMap<Value, Vec<Value>>,
    made: Vec<(Value, Op)>,
}

impl Uses<'_> {
    /// Marks the value as escaping. If it is the address of an array's elements, the array escapes.
    fn escape(&mut self, value: Value) {
        self.escaped.insert(array_behind(self.definitions, value).unwrap_or(value));
    }

    fn scan(&mut self, function: &Function, block: Block) {
        let data = &function.blocks[block];
        for instruction in &data.instructions {
            let subject = accessed(self.definitions, instruction);
            let is_proof = subject.is_some() && instruction.op.is_proof();
            let others = instruction.arguments.iter().skip(if is_proof { 2 } else { usize::from(subject.is_some()) });
            others.for_each(|&value| self.escape(value));
            if let Some(object) = instruction.result.filter(|_| instruction.op.is_creation()) {
                self.made.push((object, instruction.op));
            }
            if let (Op::SetField(_) | Op::SetElement(_), Some(object)) = (instruction.op, subject)
                && (self.definitions.op(object).is_none() || self.definitions.block(object) != block)
            {
                self.changed_later.insert(object);
            }
        }
        data.terminator.operand().into_iter().for_each(|value| self.escape(value));
        for edge in data.terminator.edges() {
            for (parameter, argument) in function.bindings(edge) {
                if function.values[parameter] == Type::Reference {
                    self.links[parameter].push(argument);
                    self.links[argument].push(parameter);
                } else {
                    self.escape(argument);
                }
            }
        }
    }
}

/// The values that are linked to the object, with the object itself. Empty if this web has been seen already.
fn web(object: Value, links: &SecondaryMap<Value, Vec<Value>>, seen: &mut EntitySet<Value>) -> Vec<Value> {
    let (mut members, mut pending) = (Vec::new(), vec![object]);
    while let Some(member) = pending.pop() {
        if seen.insert(member) {
            members.push(member);
            pending.extend(&links[member]);
        }
    }
    members
}
