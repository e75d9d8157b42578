//! Keeps the fields of an object in values, when nothing but this function's own loads and stores can see it.
//!
//! ```text
//! v1 = new Point; set_field Point.x v1, v0     =>   v3 = add v0, v0
//! v2 = get_field Point.x v1; v3 = add v2, v2
//! ```
//!
//! This covers temporary objects, closures and the cells of captured variables. Objects that meet in a block
//! parameter form a family, and are passed field by field. That makes copies, so it is done only when every store
//! comes before its object is first passed on.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::ir::{Block, ClassId, FieldRef, Function, Graph, Instruction, Local, Op, Program, Type, Value, promote};
use crate::opt::Context;
use crate::opt::analysis::definitions::Definitions;
use crate::opt::edit::emit::Emitter;

const MOST_FIELDS: usize = 24;

pub fn run(function: &mut Function, context: &Context) -> bool {
    if !function.blocks.values().flat_map(|data| &data.instructions).any(|it| matches!(it.op, Op::New(_))) {
        return false;
    }
    let graph = Graph::new(function);
    let classes = confined_objects(function, &graph, context.program);
    if classes.is_empty() {
        return false;
    }
    let mut objects = FxHashMap::default();
    for (value, class) in classes {
        let fields = context.program.classes.fields(class).iter();
        let fields = fields.map(|field| function.locals.push(context.program.type_of(field.class))).collect();
        objects.insert(value, Object { class, fields });
    }
    let dissolver = Dissolver { program: context.program, objects };
    graph.order().iter().for_each(|&block| dissolver.pass_fields(function, block));
    graph.order().iter().for_each(|&block| dissolver.rewrite(function, block));
    promote(function);
    true
}

/// The values that stand for objects which can be dissolved, with their classes.
fn confined_objects(function: &Function, graph: &Graph, program: &Program) -> Vec<(Value, ClassId)> {
    let definitions = Definitions::new(function, graph);
    let mut relatives = SecondaryMap::<Value, Vec<Value>>::new();
    let (mut escaped, mut changed_later) = (EntitySet::new(), EntitySet::new());
    let mut made = Vec::new();
    function.parameters().iter().for_each(|&parameter| _ = escaped.insert(parameter));
    for &block in graph.order() {
        let data = &function.blocks[block];
        for instruction in &data.instructions {
            let is_harmless = matches!(instruction.op, Op::GetField(_) | Op::SetField(_) | Op::CheckNil | Op::ClassOf);
            instruction.arguments[usize::from(is_harmless)..].iter().for_each(|&value| _ = escaped.insert(value));
            match (instruction.op, instruction.result, instruction.arguments.first()) {
                (Op::New(class), Some(object), _) => made.push((object, class)),
                (Op::SetField(_), _, Some(&object))
                    if definitions.op(object).is_none() || definitions.block(object) != block =>
                {
                    changed_later.insert(object);
                }
                _ => {}
            }
        }
        data.terminator.operand().into_iter().for_each(|value| _ = escaped.insert(value));
        for edge in data.terminator.edges() {
            let passed = function.blocks[edge.block].parameters.iter().zip(&edge.arguments);
            for (&parameter, &argument) in
                passed.filter(|(parameter, _)| function.values[**parameter] == Type::Reference)
            {
                relatives[parameter].push(argument);
                relatives[argument].push(parameter);
            }
        }
    }
    let mut seen = EntitySet::new();
    let mut confined = Vec::new();
    for (object, class) in made {
        let family = family(object, &relatives, &mut seen);
        let fits = |&member: &Value| {
            !escaped.contains(member)
                && definitions.op(member).is_none_or(|op| op == Op::New(class))
                && (family.len() == 1 || !changed_later.contains(member))
        };
        if program.classes[class].finalizer.is_none()
            && program.classes.fields(class).len() <= MOST_FIELDS
            && family.iter().all(fits)
        {
            confined.extend(family.iter().map(|&member| (member, class)));
        }
    }
    confined
}

/// Empty if the object is in a family that has been seen.
fn family(object: Value, relatives: &SecondaryMap<Value, Vec<Value>>, seen: &mut EntitySet<Value>) -> Vec<Value> {
    let (mut members, mut pending) = (Vec::new(), vec![object]);
    while let Some(member) = pending.pop() {
        if seen.insert(member) {
            members.push(member);
            pending.extend(&relatives[member]);
        }
    }
    members
}

struct Object {
    class: ClassId,
    fields: Vec<Local>,
}

struct Dissolver<'a> {
    program: &'a Program,
    objects: FxHashMap<Value, Object>,
}

impl Dissolver<'_> {
    /// Gives each edge the fields of the objects that it passes, in their place.
    fn pass_fields(&self, function: &mut Function, block: Block) {
        let mut terminator = std::mem::take(&mut function.blocks[block].terminator);
        let mut emitter = Emitter::new(function, block);
        for edge in terminator.edges_mut() {
            for argument in std::mem::take(&mut edge.arguments) {
                match self.objects.get(&argument) {
                    Some(object) => edge.arguments.extend(object.fields.iter().map(|&field| emitter.get(field))),
                    None => edge.arguments.push(argument),
                }
            }
        }
        function.blocks[block].terminator = terminator;
    }

    fn rewrite(&self, function: &mut Function, block: Block) {
        let instructions = std::mem::take(&mut function.blocks[block].instructions);
        let parameters = std::mem::take(&mut function.blocks[block].parameters);
        let mut emitter = Emitter::new(function, block);
        for parameter in parameters {
            let Some(object) = self.objects.get(&parameter) else {
                emitter.function.blocks[block].parameters.push(parameter);
                continue;
            };
            for &field in &object.fields {
                let value = emitter.function.values.push(emitter.function.locals[field]);
                emitter.function.blocks[block].parameters.push(value);
                emitter.set(field, value);
            }
        }
        instructions.into_iter().for_each(|instruction| self.rewrite_instruction(&mut emitter, instruction));
    }

    fn rewrite_instruction(&self, emitter: &mut Emitter, instruction: Instruction) {
        let subject =
            if let Op::New(_) = instruction.op { instruction.result } else { instruction.arguments.first().copied() };
        let Some(object) = subject.and_then(|subject| self.objects.get(&subject)) else {
            return emitter.push(instruction);
        };
        let define = |op| Instruction::new(op, &[], instruction.result, instruction.site);
        // An access to a field of another class is behind a test that fails, and has yet to be folded.
        let own = |field: FieldRef| {
            self.program.classes.derives_from(object.class, field.class).then(|| object.fields[field.index as usize])
        };
        match instruction.op {
            Op::New(_) => {
                for &field in &object.fields {
                    let ty = emitter.function.locals[field];
                    let zero = emitter.value(Op::zero(ty), &[], ty);
                    emitter.set(field, zero);
                }
            }
            Op::GetField(field) => {
                let zero = instruction.result.map_or(Op::Nil, |result| Op::zero(emitter.function.values[result]));
                emitter.push(define(own(field).map_or(zero, Op::GetLocal)));
            }
            Op::SetField(field) => {
                own(field).into_iter().for_each(|local| emitter.set(local, instruction.arguments[1]))
            }
            Op::ClassOf => emitter.push(define(Op::Integer(object.class.0.into()))),
            _ => {}
        }
    }
}
