//! Turns the checked program into the IR.
//!
//! A Boolean is an IR Boolean, and is boxed where a container, a field or a cell holds it. Every other value is a
//! reference, laid out as [`vidi_runtime::neon`] describes.

mod calls;
mod containers;
mod expressions;
mod loops;
mod numbers;
mod places;
mod routines;
mod statements;
mod tables;
mod variables;

use rustc_hash::FxHashMap;

use self::loops::OpenLoop;
use self::tables::Tables;
use super::typed::{Module, RoutineId, VariableId};
use super::types::TypeId;
use crate::ir::{Block, Builder, ClassId, Local, Op, Program, Type, Value, add_typing_proofs};

/// Builds one function.
struct Emitter<'a> {
    module: &'a Module,
    tables: &'a mut Tables,
    builder: Builder,
    /// For each variable that is not global, the local with its value or its cell.
    locals: FxHashMap<VariableId, Local>,
    loops: Vec<OpenLoop>,
    /// The Numbers that are known to be small, with their integers.
    integers: FxHashMap<Value, Value>,
}

pub fn lower(module: &Module) -> Program {
    let mut tables = Tables::new(module);
    // The top level comes last, because it starts by making the literals that all the others use.
    for routine in module.routines.keys().rev() {
        let function = Emitter::new(module, &mut tables, routine).routine(routine);
        tables.program[tables.functions[routine]] = function;
    }
    // Neon's containers, cells and variables all hold untyped references, so each access gets its proof from the
    // checker's typing.
    for id in tables.program.function_ids() {
        let mut function = std::mem::take(&mut tables.program[id]);
        add_typing_proofs(&tables.program, &mut function, ClassId::SOMETHINGS, ClassId::JSON_OBJECT);
        tables.program[id] = function;
    }
    tables.program.entry = Some(tables.functions[RoutineId::TOP_LEVEL]);
    tables.program
}

fn representation(ty: TypeId) -> Option<Type> {
    (ty != TypeId::NOTHING).then(|| held_as(ty))
}

fn held_as(ty: TypeId) -> Type {
    if ty == TypeId::BOOLEAN { Type::Boolean } else { Type::Reference }
}

impl Emitter<'_> {
    fn boxed(&mut self, value: Value) -> Value {
        match self.builder.type_of(value) {
            Type::Boolean => self.builder.value(Op::Box(ClassId::BOOLEAN), &[value], Type::Reference),
            _ => value,
        }
    }

    fn unboxed(&mut self, reference: Value, ty: TypeId) -> Value {
        match ty {
            TypeId::BOOLEAN => self.builder.value(Op::Unbox(ClassId::BOOLEAN), &[reference], Type::Boolean),
            _ => reference,
        }
    }

    /// Continues in a new block if the condition holds, and jumps to `otherwise` if not.
    fn guard(&mut self, condition: Value, otherwise: Block) {
        let next = self.builder.block();
        self.builder.branch(condition, next, otherwise);
        self.builder.switch_to(next);
    }
}
