//! Dominator-based value numbering: removes an instruction when an equal one has run on every path to it. The same walk
//! does constant folding, redundant load and check elimination, and store-to-load forwarding.
//!
//! ```text
//! v2 = check_nil v0; set_field P.x v2, v1          v2 = check_nil v0; set_field P.x v2, v1
//! v3 = check_nil v0; v4 = get_field P.x v3    =>   v5 = add v1, 3
//! v5 = add v4, (add 1, 2)
//! ```
//!
//! The pass walks the dominator tree with a scoped hash table of the available [`Expression`]s. Each instruction is
//! first simplified by [`fold`], and then looked up. On a hit, its users take the earlier result. On leaving a block,
//! all that was learnt there is undone, so the table holds only instructions that dominate the current one. A block
//! with one predecessor also learns the outcome of the branch that leads to it.
//!
//! An SSA value never changes, so an operation that only computes gives the same result on the same operands. The other
//! kinds of instruction need more:
//! - A load is keyed by the version of the memory that it reads, which [`memory`] changes at each possible write. A
//!   store enters the load that would read its value back.
//! - A check that has passed would pass again, since it would have left the block otherwise. [`checks`] keeps its
//!   proof.
//! - A call is reused only if the callee touches no memory, and an allocation of an object never is.

mod checks;
mod fold;
mod memory;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::checks::NonNil;
use self::fold::{Folded, Folder};
use self::memory::MemoryVersions;
use crate::ir::{
    Block, Comparison, Dominators, Function, Graph, Ground, Instruction, IntegerOp, Motion, Op, Reference, Referent,
    Terminator, Type, Value, Visit,
};
use crate::opt::Context;
use crate::opt::analysis::effects::FreshObjects;
use crate::opt::edit::register_promotion::Place;

/// The key under which an instruction is available: its operation, its operands, the version of the memory that it
/// reads, and, for an address, the class that its array was proved to have.
type Expression = (Op, SmallVec<[Value; 4]>, u32, Option<Referent>);

/// The value that replaces the result of a redundant instruction. None if the instruction has no result.
type Found = Option<Value>;

/// An entry of the undo log, which restores the tables when the walk leaves a block.
enum Change {
    Available(Expression, Option<Option<Value>>),
    Replacement(Value),
    NonNil(Value),
}

struct Numbering<'a> {
    context: &'a Context<'a>,
    folder: Folder<'a>,
    memory: MemoryVersions<'a>,
    /// The instructions that dominate the current one, each with its result if it has one.
    available: FxHashMap<Expression, Option<Value>>,
    /// The value to use in place of a removed result, or of a value that a branch has shown to equal a constant.
    replacements: SecondaryMap<Value, Option<Value>>,
    /// The references that are known not to be nil, each under its value without proofs.
    non_nil: SecondaryMap<Value, Option<NonNil>>,
    /// The proofs to insert at the start of their blocks once the walk is over.
    edge_proofs: Vec<(Block, Instruction)>,
    changes: Vec<Change>,
    changed: bool,
}

pub fn run(function: &mut Function, context: &Context) -> bool {
    let graph = Graph::new(function);
    let dominators = Dominators::new(&graph);
    let mut numbering = Numbering {
        context,
        folder: Folder::new(context.program, function),
        memory: MemoryVersions::new(function, &graph, &dominators, context.effects),
        available: FxHashMap::default(),
        replacements: SecondaryMap::with_capacity(function.values.len()),
        non_nil: SecondaryMap::new(),
        edge_proofs: Vec::new(),
        changes: Vec::new(),
        changed: false,
    };
    let mut marks = Vec::new();
    for &visit in dominators.walk() {
        match visit {
            Visit::Enter(block) => {
                marks.push((numbering.changes.len(), numbering.memory.mark()));
                numbering.memory.enter(block);
                numbering.folder.definitions.record_parameters(function, &graph, block);
                if let [only] = *graph.predecessors(block) {
                    numbering.learn_from_edge(function, only, block);
                }
                numbering.block(function, block);
            }
            Visit::Leave(_) => numbering.leave(marks.pop().unwrap_or_default()),
        }
    }
    numbering.folder.define_constants(function);
    for (block, proof) in numbering.edge_proofs {
        function.blocks[block].instructions.insert(0, proof);
    }
    numbering.changed
}

impl Numbering<'_> {
    fn leave(&mut self, (changes, memory): (usize, usize)) {
        self.memory.forget_since(memory);
        for change in self.changes.drain(changes..).rev() {
            match change {
                Change::Available(key, Some(before)) => _ = self.available.insert(key, before),
                Change::Available(key, None) => _ = self.available.remove(&key),
                Change::Replacement(value) => self.replacements[value] = None,
                Change::NonNil(value) => self.non_nil[value] = None,
            }
        }
    }

    /// Takes two steps, since a removed result may stand for a value that a branch has since shown to be a constant.
    fn resolve(&self, value: Value) -> Value {
        let value = self.replacements[value].unwrap_or(value);
        self.replacements[value].unwrap_or(value)
    }

    fn key(&self, op: Op, arguments: &[Value]) -> Expression {
        let origins = |values: &[Value]| values.iter().map(|&value| self.folder.definitions.origin(value)).collect();
        let (op, operands) = match op {
            // The result's type follows from the types of the operands, so operands under different proofs differ here.
            Op::Select => (op, arguments.into()),
            Op::Narrow(stated, _) => (Op::Narrow(stated, Ground::Earlier), arguments.into()),
            Op::InBounds(_) => (Op::InBounds(Ground::Earlier), origins(arguments)),
            Op::CheckIndex => (op, origins(&arguments[..3])),
            _ => (op, origins(arguments)),
        };
        // An address has the type of its array, so it cannot replace an address whose array passed another class test.
        let seen_as = if op == Op::Elements { self.proved_class(arguments[0]) } else { None };
        (op, operands, self.memory.version(op), seen_as)
    }

    /// The class that the nearest proof around the reference states.
    fn proved_class(&self, mut reference: Value) -> Option<Referent> {
        loop {
            match self.folder.definitions.get(reference)? {
                (Op::Narrow(stated, _), _) if stated.referent != Reference::NOT_NIL.referent => {
                    return Some(stated.referent);
                }
                (Op::Narrow(..) | Op::CheckNil, [inner, ..]) => reference = inner,
                _ => return None,
            }
        }
    }

    fn remember(&mut self, op: Op, arguments: &[Value], result: Option<Value>) {
        let key = self.key(op, arguments);
        let before = self.available.insert(key.clone(), result);
        self.changes.push(Change::Available(key, before));
    }

    /// Makes the code that the current block dominates use the constant in place of the value.
    fn replace_from_here(&mut self, value: Value, constant: Value) {
        if self.replacements[value].is_none() && self.folder.definitions.constant(value).is_none() {
            self.replacements[value] = Some(constant);
            self.changes.push(Change::Replacement(value));
        }
    }

    fn learn_from_edge(&mut self, function: &mut Function, from: Block, to: Block) {
        if let Terminator::Branch(condition, [if_true, _]) = &function.blocks[from].terminator {
            self.assume(function, to, *condition, if_true.block == to, 2);
        }
    }

    /// Learns what follows in `block` from the condition being `holds`. `depth` limits how many levels of `and` and
    /// `or` are taken apart, which weighs further facts against time.
    fn assume(&mut self, function: &mut Function, block: Block, condition: Value, holds: bool, depth: u32) {
        let outcome = self.folder.constant(function, Op::Boolean(holds));
        self.replace_from_here(condition, outcome);
        match self.folder.definitions.get(condition) {
            Some((Op::Compare(comparison), [a, b, _])) if function.values[a] != Type::Float => {
                let opposite = self.folder.constant(function, Op::Boolean(!holds));
                self.remember(Op::Compare(comparison.negated()), &[a, b], Some(opposite));
                match (if holds { comparison } else { comparison.negated() }, self.folder.definitions.constant(b)) {
                    (Comparison::NotEqual, Some(Op::Nil)) => self.note_non_nil(a, NonNil::Tested(block)),
                    // A reference is not replaced by the constant, whose type may prove less than its own.
                    (Comparison::Equal, Some(_)) if function.values[a] != Type::Reference => {
                        self.replace_from_here(a, b)
                    }
                    _ => {}
                }
            }
            Some((Op::IsHeap | Op::IsBox(_), [value, ..])) if holds => self.note_non_nil(value, NonNil::Tested(block)),
            Some((Op::Wrapping(op), [a, b, _]))
                if depth > 0 && op == if holds { IntegerOp::And } else { IntegerOp::Or } =>
            {
                self.assume(function, block, a, holds, depth - 1);
                self.assume(function, block, b, holds, depth - 1);
            }
            _ => {}
        }
    }

    fn block(&mut self, function: &mut Function, block: Block) {
        let mut instructions = std::mem::take(&mut function.blocks[block].instructions);
        let mut fresh = FreshObjects::default();
        instructions.retain_mut(|instruction| {
            instruction.arguments.iter_mut().for_each(|argument| *argument = self.resolve(*argument));
            self.drop_needless_proofs(instruction);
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

    /// Makes an instruction take the unproved value where it needs no proof. It then no longer depends on the check,
    /// and can be hoisted without it.
    fn drop_needless_proofs(&self, instruction: &mut Instruction) {
        let unproved = match instruction.op {
            Op::Select => return,
            Op::InBounds(_) | Op::CheckIndex => instruction.arguments.len() - 1,
            op if op.properties().motion == Motion::Speculable => 0,
            _ => return,
        };
        instruction.arguments[unproved..].iter_mut().for_each(|it| *it = self.folder.definitions.origin(*it));
    }

    /// Simplifies the instruction in place. Returns Some if the instruction is redundant.
    fn find_equal(&mut self, function: &mut Function, instruction: &mut Instruction) -> Option<Found> {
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
        let found = found.or_else(|| self.look_up(function, instruction));
        self.changed |= found.is_some();
        found
    }

    /// Returns Some if what is known on the way here makes the instruction redundant.
    fn look_up(&mut self, function: &mut Function, instruction: &mut Instruction) -> Option<Found> {
        match (instruction.op, &instruction.arguments[..]) {
            (Op::Compare(comparison), &[a, b])
                if self.folder.definitions.op(b) == Some(Op::Nil) && self.is_non_nil(a) =>
            {
                Some(Some(self.folder.constant(function, Op::Boolean(comparison == Comparison::NotEqual))))
            }
            (Op::CheckNil, _) => self.look_up_nil_check(function, instruction),
            (Op::CheckIndex, _) => self.look_up_index_check(instruction),
            (op, arguments) if self.is_repeatable(op) => self.available.get(&self.key(op, arguments)).copied(),
            _ => None,
        }
    }

    fn is_repeatable(&self, op: Op) -> bool {
        match op {
            Op::Call(callee) => self.context.effects.is_repeatable(callee),
            Op::Box(class) => self.context.program.classes[class].finalizer.is_none(),
            _ => op.properties().is_repeatable,
        }
    }

    /// Enters an instruction that stays, and the other expressions whose results it implies.
    fn record(&mut self, function: &mut Function, block: Block, instruction: &Instruction) {
        self.folder.definitions.record(block, instruction);
        let (op, arguments, result) = (instruction.op, &instruction.arguments[..], instruction.result);
        if let Some(place) = Place::stored(instruction, &self.folder.definitions) {
            self.remember(place.load, &place.operands, arguments.last().copied());
        } else if op != Op::CheckNil && self.is_repeatable(op) {
            self.remember(op, arguments, result);
        }
        match op {
            Op::Checked(op) => self.remember(Op::Wrapping(op.unchecked()), arguments, result),
            Op::NewArray(array) => {
                let count = self.folder.constant(function, Op::Integer(array.count.into()));
                self.remember(Op::Length, result.as_slice(), Some(count));
            }
            Op::CheckIndex if result.is_some() => {
                self.remember(Op::InBounds(Ground::Earlier), &[arguments[0], arguments[3]], result);
            }
            Op::CheckNil | Op::Narrow(Reference { may_be_nil: false, .. }, _) => {
                self.note_non_nil(arguments[0], NonNil::Checked { checked: arguments[0], proved: result });
            }
            _ => {}
        }
    }
}
