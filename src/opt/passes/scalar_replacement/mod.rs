//! Scalar replacement of aggregates: keeps the fields of an object that does not escape in SSA values, and never
//! allocates the object.
//!
//! ```text
//! v1 = new Point; set_field Point.x v1, v0     =>   v3 = add v0, v0
//! v2 = get_field Point.x v1; v3 = add v2, v2
//! ```
//!
//! This covers temporary objects, closures, the cells of captured variables, and short arrays whose offsets are all
//! constants. [`escape_analysis`] finds them. Each field gets a local: the allocation sets the locals to zero, a store
//! assigns one and a load reads one. The class and the length are constants. SSA construction then turns the locals
//! into values.
//!
//! The object is used for nothing but those accesses, so no other code can see that it is missing, and no other
//! reference can change its fields. An object that is passed to a block parameter is passed field by field. That copies
//! it, which is right only because the analysis has found that no store comes after the copy.

mod escape_analysis;

use rustc_hash::FxHashMap;

use self::escape_analysis::{accessed, non_escaping};
use crate::ir::{
    Block, Definitions, FieldRef, Function, Graph, Instruction, Local, Op, Program, Reference, Type, Value,
    construct_ssa,
};
use crate::opt::Context;
use crate::opt::analysis::constants::constant_result;
use crate::opt::edit::emit::Emitter;

pub fn run(function: &mut Function, Context { program, .. }: &Context) -> bool {
    if !function.instructions().any(|it| it.op.is_creation()) {
        return false;
    }
    let graph = Graph::new(function);
    let definitions = Definitions::new(function, &graph);
    let mut objects = FxHashMap::default();
    for (value, creation) in non_escaping(function, &graph, &definitions, program) {
        let fields = field_types(program, creation).into_iter().map(|ty| function.locals.push(ty)).collect();
        objects.insert(value, Object { creation, fields });
    }
    if objects.is_empty() {
        return false;
    }
    let replacer = Replacer { program, definitions, objects };
    graph.order().iter().for_each(|&block| replacer.pass_fields(function, block));
    graph.order().iter().for_each(|&block| replacer.rewrite(function, block));
    construct_ssa(function);
    true
}

fn field_types(program: &Program, creation: Op) -> Vec<Type> {
    match creation {
        Op::New(class) => program.classes.fields(class).iter().map(|field| program.type_of(field.class)).collect(),
        Op::NewArray(array) => vec![Type::of(array.storage); array.count.into()],
        _ => unreachable!("{creation:?} makes nothing"),
    }
}

/// A value that is being replaced, with a local for each of its fields. The fields of an array are its elements.
struct Object {
    creation: Op,
    fields: Vec<Local>,
}

struct Replacer<'a> {
    program: &'a Program,
    definitions: Definitions,
    objects: FxHashMap<Value, Object>,
}

impl Replacer<'_> {
    /// Makes each edge pass the fields of a replaced object in place of the object.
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

    /// Gives the block a parameter for each field of a replaced parameter, and rewrites its instructions.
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
        let made = instruction.result.filter(|_| instruction.op.is_creation());
        let subject = made.or_else(|| accessed(&self.definitions, &instruction));
        let Some(object) = subject.and_then(|subject| self.objects.get(&subject)) else {
            return emitter.push(instruction);
        };
        let field = self.field(object, &instruction);
        match (instruction.op, instruction.result) {
            (Op::New(_) | Op::NewArray(_), _) => {
                // A field that is never nil is given its value before anything reads it.
                let starts_as_zero = |index: usize| self.held_in(object.creation, index).may_be_nil;
                for (_, &field) in object.fields.iter().enumerate().filter(|(index, _)| starts_as_zero(*index)) {
                    let ty = emitter.function.locals[field];
                    let zero = emitter.value(Op::zero(ty), &[], ty);
                    emitter.set(field, zero);
                }
            }
            (Op::Elements, _) => {}
            (op, Some(result)) => {
                let known = match op {
                    Op::InBounds(_) => self.definitions.constant(instruction.arguments[0]),
                    Op::Length => Some(Op::Integer(object.fields.len() as i64)),
                    _ => field.map(Op::GetLocal).or_else(|| constant_result(self.program, op, object.creation, None)),
                };
                let op = known.unwrap_or(Op::zero(emitter.function.values[result]));
                emitter.push(Instruction::new(op, &[], Some(result), instruction.site));
            }
            (_, None) => {
                field.into_iter().zip(instruction.arguments.last()).for_each(|(it, &new)| emitter.set(it, new))
            }
        }
    }

    /// The type of the references that a field of the object may hold.
    fn held_in(&self, creation: Op, index: usize) -> Reference {
        match creation {
            Op::New(class) => self.program.held_in_field(FieldRef { class, index: index as u32 }),
            Op::NewArray(array) => {
                let element = self.program.element_of(self.program.instance_of(array.class));
                element.map_or(Reference::ANY, |element| self.program.held_in(element))
            }
            _ => Reference::ANY,
        }
    }

    /// The local that the access reads or writes. None also if the object lacks that field: such an access is behind a
    /// test that always fails and has yet to be folded, so it may give anything.
    fn field(&self, object: &Object, access: &Instruction) -> Option<Local> {
        let index = match (access.op, object.creation) {
            (Op::GetField(field) | Op::SetField(field), Op::New(class)) => {
                self.program.classes.derives_from(class, field.class).then_some(field.index as usize)
            }
            (Op::GetElement(storage) | Op::SetElement(storage), Op::NewArray(array)) if storage == array.storage => {
                self.definitions
                    .integer(self.definitions.origin(access.arguments[1]))
                    .and_then(|offset| offset.try_into().ok())
            }
            _ => None,
        };
        object.fields.get(index?).copied()
    }
}
