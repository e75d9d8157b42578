//! Folds constants, reuses what a dominating instruction has computed, loaded, stored or checked, and follows the
//! branches whose outcome is known.
//!
//! ```text
//! check_nil v0; set_field P.x v0, v1          check_nil v0; set_field P.x v0, v1
//! check_nil v0; v2 = get_field P.x v0    =>   v3 = add v1, 3
//! v3 = add v2, (add 1, 2)
//! ```

mod fold;
mod memory;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::fold::{Folded, Folder};
use self::memory::Memory;
use crate::ir::{
    Block, Comparison, Dominators, Function, Graph, Instruction, IntegerOp, Op, Terminator, Type, Value, VectorOp,
    Visit,
};
use crate::opt::Context;
use crate::opt::analysis::definitions::unchecked;
use crate::opt::analysis::effects::FreshObjects;
use crate::opt::analysis::induction::negated;
use crate::opt::edit::cache::place_stored;

/// An operation, its operands, and the version of the memory that it reads.
type Key = (Op, SmallVec<[Value; 4]>, u32);

enum Change {
    Known(Key, Option<Option<Value>>),
    Replacement(Value),
}

struct Simplifier<'a> {
    context: &'a Context<'a>,
    folder: Folder<'a>,
    memory: Memory<'a>,
    /// What has been done on the way here, with its result if it has one.
    known: FxHashMap<Key, Option<Value>>,
    replacements: SecondaryMap<Value, Option<Value>>,
    changes: Vec<Change>,
    changed: bool,
}

pub fn run(function: &mut Function, context: &Context) -> bool {
    let graph = Graph::new(function);
    let dominators = Dominators::new(&graph);
    let mut simplifier = Simplifier {
        context,
        folder: Folder::new(context.program, function),
        memory: Memory::new(function, &graph, &dominators, context.effects),
        known: FxHashMap::default(),
        replacements: SecondaryMap::with_capacity(function.values.len()),
        changes: Vec::new(),
        changed: false,
    };
    let mut marks = Vec::new();
    for &visit in dominators.walk() {
        match visit {
            Visit::Enter(block) => {
                marks.push((simplifier.changes.len(), simplifier.memory.mark()));
                simplifier.memory.enter(block);
                if let [only] = *graph.predecessors(block) {
                    simplifier.learn_from_edge(function, only, block);
                }
                simplifier.block(function, block);
            }
            Visit::Leave(_) => simplifier.leave(marks.pop().unwrap_or_default()),
        }
    }
    simplifier.folder.define_constants(function);
    simplifier.changed
}

impl Simplifier<'_> {
    fn leave(&mut self, (changes, memory): (usize, usize)) {
        self.memory.forget_since(memory);
        for change in self.changes.drain(changes..).rev() {
            match change {
                Change::Known(key, Some(before)) => _ = self.known.insert(key, before),
                Change::Known(key, None) => _ = self.known.remove(&key),
                Change::Replacement(value) => self.replacements[value] = None,
            }
        }
    }

    fn resolve(&self, value: Value) -> Value {
        let value = self.replacements[value].unwrap_or(value);
        self.replacements[value].unwrap_or(value)
    }

    fn key(&self, op: Op, arguments: &[Value]) -> Key {
        (op, SmallVec::from_slice(arguments), self.memory.version(op))
    }

    fn remember(&mut self, op: Op, arguments: &[Value], result: Option<Value>) {
        let key = self.key(op, arguments);
        let before = self.known.insert(key.clone(), result);
        self.changes.push(Change::Known(key, before));
    }

    fn replace_from_here(&mut self, value: Value, constant: Value) {
        if self.replacements[value].is_none() && self.folder.definitions.constant(value).is_none() {
            self.replacements[value] = Some(constant);
            self.changes.push(Change::Replacement(value));
        }
    }

    fn learn_from_edge(&mut self, function: &mut Function, from: Block, to: Block) {
        if let Terminator::Branch(condition, [if_true, _]) = &function.blocks[from].terminator {
            self.assume(function, *condition, if_true.block == to, 2);
        }
    }

    fn assume(&mut self, function: &mut Function, condition: Value, holds: bool, depth: u32) {
        let outcome = self.folder.constant(function, Op::Boolean(holds));
        self.replace_from_here(condition, outcome);
        match self.folder.definitions.get(condition) {
            Some((Op::Compare(comparison), [a, b, _])) if function.values[a] != Type::Float => {
                let opposite = self.folder.constant(function, Op::Boolean(!holds));
                self.remember(Op::Compare(negated(comparison)), &[a, b], Some(opposite));
                match (if holds { comparison } else { negated(comparison) }, self.folder.definitions.constant(b)) {
                    (Comparison::NotEqual, Some(Op::Nil)) => self.remember(Op::CheckNil, &[a], None),
                    (Comparison::Equal, Some(_)) => self.replace_from_here(a, b),
                    _ => {}
                }
            }
            Some((Op::IsHeap | Op::IsBox(_), [value, ..])) if holds => self.remember(Op::CheckNil, &[value], None),
            Some((Op::Wrapping(op), [a, b, _]))
                if depth > 0 && op == if holds { IntegerOp::And } else { IntegerOp::Or } =>
            {
                self.assume(function, a, holds, depth - 1);
                self.assume(function, b, holds, depth - 1);
            }
            _ => {}
        }
    }

    fn block(&mut self, function: &mut Function, block: Block) {
        let mut instructions = std::mem::take(&mut function.blocks[block].instructions);
        let mut fresh = FreshObjects::default();
        instructions.retain_mut(|instruction| {
            instruction.arguments.iter_mut().for_each(|argument| *argument = self.resolve(*argument));
            if let Some(equal) = self.find_equal(function, instruction) {
                instruction.result.into_iter().for_each(|result| self.replacements[result] = equal);
                return false;
            }
            if !fresh.is_initialised_by(instruction) {
                self.memory.write(self.context.effects.writes(instruction.op));
            }
            self.record(function, block, instruction);
            true
        });
        function.blocks[block].instructions = instructions;
        let mut terminator = std::mem::take(&mut function.blocks[block].terminator);
        terminator.map_uses(|value| self.resolve(value));
        self.changed |= self.folder.fold_terminator(&mut terminator);
        function.blocks[block].terminator = terminator;
    }

    /// Simplifies the instruction in place. If it is not needed at all, gives what stands for its result.
    fn find_equal(&mut self, function: &mut Function, instruction: &mut Instruction) -> Option<Option<Value>> {
        if let Some(pooled) = self.folder.pool(function, instruction) {
            return Some(Some(pooled));
        }
        let mut found = None;
        while let Some(folded) = self.folder.fold(function, instruction).filter(|_| found.is_none()) {
            self.changed = true;
            match folded {
                Folded::Instruction(op, arguments) => (instruction.op, instruction.arguments) = (op, arguments),
                Folded::Value(value) => found = Some(Some(value)),
                Folded::Nothing => found = Some(None),
            }
        }
        let found = found.or_else(|| self.recall(function, instruction));
        self.changed |= found.is_some();
        found
    }

    fn recall(&mut self, function: &mut Function, instruction: &Instruction) -> Option<Option<Value>> {
        match (instruction.op, &instruction.arguments[..]) {
            (Op::Compare(comparison), &[a, b])
                if self.folder.definitions.op(b) == Some(Op::Nil)
                    && self.known.contains_key(&self.key(Op::CheckNil, &[a])) =>
            {
                Some(Some(self.folder.constant(function, Op::Boolean(comparison == Comparison::NotEqual))))
            }
            (op, arguments) if self.is_repeatable(op) => self.known.get(&self.key(op, arguments)).copied(),
            _ => None,
        }
    }

    fn is_repeatable(&self, op: Op) -> bool {
        match op {
            Op::Call(callee) => self.context.effects.is_repeatable(callee),
            Op::SetGlobal(_) | Op::SetField(_) | Op::SetElement(_) | Op::Push(_) | Op::Pop(_) => false,
            Op::Vector(op, _) => !matches!(op, VectorOp::Load | VectorOp::Store),
            Op::GetLocal(_) | Op::SetLocal(_) | Op::New(_) | Op::NewArray(_) | Op::Catch | Op::Reraise => false,
            Op::Box(class) => self.context.program.classes[class].finalizer.is_none(),
            _ => true,
        }
    }

    fn record(&mut self, function: &mut Function, block: Block, instruction: &Instruction) {
        self.folder.definitions.record(block, instruction);
        let (op, arguments) = (instruction.op, &instruction.arguments[..]);
        if let Some((load, place)) = place_stored(instruction) {
            self.remember(load, place, arguments.last().copied());
        } else if self.is_repeatable(op) {
            self.remember(op, arguments, instruction.result);
        }
        match op {
            Op::Checked(op) => self.remember(Op::Wrapping(unchecked(op)), arguments, instruction.result),
            Op::NewArray(array) => {
                let count = self.folder.constant(function, Op::Integer(array.count.into()));
                self.remember(Op::Length, instruction.result.as_slice(), Some(count));
            }
            // Whoever emits an access has made sure that there is an object.
            Op::GetField(_) | Op::SetField(_) | Op::Length => self.remember(Op::CheckNil, &arguments[..1], None),
            _ => {}
        }
    }
}
