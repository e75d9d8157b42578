//! Moves what is the same on every turn into the guards: computations, checks, loads, and branches that only
//! lead to an error. A place that the loop itself writes is kept in a register instead.

use rustc_hash::FxHashSet;

use super::Plan;
use crate::ir::{Block, Callee, Comparison, Function, Graph, Instruction, IntegerOp, Op, Terminator, Type, Value};
use crate::opt::analysis::definitions::{Definitions, unchecked};
use crate::opt::analysis::effects::{Regions, is_speculable};
use crate::opt::analysis::loops::is_rare;
use crate::opt::edit::cache::place_stored;

/// The references whose class, or whether they are nil, the function asks about. A load from one may rely on the
/// answer, so it must not move above a branch.
pub struct Inspected {
    values: FxHashSet<Value>,
    /// Another load of the same variable may give the same reference.
    variables: FxHashSet<Op>,
}

impl Inspected {
    pub fn new(function: &Function, graph: &Graph, definitions: &Definitions) -> Self {
        let mut values = FxHashSet::default();
        for instruction in graph.order().iter().flat_map(|&block| &function.blocks[block].instructions) {
            match (instruction.op, &instruction.arguments[..]) {
                (Op::ClassOf | Op::IsBox(_) | Op::IsHeap, arguments) => values.extend(arguments),
                (Op::Call(Callee::Native(_)), arguments)
                    if instruction.result.is_none_or(|it| function.values[it] != Type::Reference) =>
                {
                    values.extend(arguments);
                }
                // Which function a closure holds says which class it has.
                (Op::Compare(_), &[a, b]) if matches!(definitions.op(b), Some(Op::Function(_))) => {
                    values.extend(definitions.get(a).map(|(_, [closure, ..])| closure));
                }
                _ => {}
            }
        }
        let origins = values.iter().filter_map(|&value| definitions.op(value));
        Self { variables: origins.filter(|op| matches!(op, Op::GetGlobal(_) | Op::GetField(_))).collect(), values }
    }

    fn contains(&self, definitions: &Definitions, value: Value) -> bool {
        self.values.contains(&value) || definitions.op(value).is_some_and(|op| self.variables.contains(&op))
    }
}

/// What has been passed on the way from the header to an instruction.
#[derive(Clone, Copy)]
struct Position {
    /// No branch and no call, so the instruction's operands are as good before the loop as they are there.
    is_direct: bool,
    /// Its index checks may be expected to pass.
    is_likely: bool,
}

impl Plan<'_> {
    pub(super) fn hoist_invariants(&mut self) {
        let effects = self.survey.context.effects;
        let blocks = self.subject.blocks.iter().map(|&block| &self.function().blocks[block]);
        let written = blocks.fold(Regions::default(), |all, data| all | effects.block_writes(data));
        let (mut direct_block, mut is_direct) = (self.subject.header, true);
        for &block in &self.subject.blocks {
            is_direct &= block == direct_block;
            let is_likely = self.subject.height == 0 || self.survey.loops.is_on_every_turn(self.subject, block);
            for (index, instruction) in self.function().blocks[block].instructions.clone().into_iter().enumerate() {
                is_direct &= !matches!(instruction.op, Op::Call(_));
                if instruction.arguments.iter().all(|&argument| self.is_invariant(argument))
                    && self.hoist(&instruction, written, Position { is_direct, is_likely }).is_some()
                {
                    self.dropped.insert((block, index));
                    self.hoisted.extend(instruction.result);
                    self.gain += usize::from(!is_speculable(instruction.op));
                } else {
                    self.read_as_bytes((block, index), &instruction);
                }
            }
            direct_block = self.decide_branch(block).unwrap_or(block);
        }
    }

    /// Gives None, and may have added guards, if the instruction has to stay.
    fn hoist(&mut self, instruction: &Instruction, written: Regions, position: Position) -> Option<()> {
        let mut moved = instruction.clone();
        match (instruction.op, &instruction.arguments[..]) {
            (Op::CheckNil, &[reference]) => {
                return self.is_expected_to_exist(reference).then(|| self.guards.not_zero(reference, Type::Reference));
            }
            (Op::CheckDivisor, &[divisor]) => {
                return position.is_likely.then(|| self.guards.not_zero(divisor, Type::Float));
            }
            (Op::CheckIndex, &[offset, length, _]) => {
                return position.is_likely.then(|| self.guards.in_bounds(offset, length));
            }
            (Op::CheckRange(class), &[value]) if position.is_likely => {
                let (min, max) = self.survey.context.program.classes[class].shape.bounds()?;
                self.guards.compare_with(value, Comparison::GreaterOrEqual, min);
                self.guards.compare_with(value, Comparison::LessOrEqual, max);
                return Some(());
            }
            (Op::Checked(op), &[_, divisor]) if matches!(unchecked(op), IntegerOp::Divide | IntegerOp::Remainder) => {
                position.is_direct.then(|| self.guards.compare_with(divisor, Comparison::Greater, 0))?;
                moved.op = Op::Wrapping(unchecked(op));
            }
            (Op::Checked(op), _) => {
                self.rule_out_overflow(instruction.result?)?;
                moved.op = Op::Wrapping(unchecked(op));
            }
            (Op::Wrapping(IntegerOp::Divide | IntegerOp::Remainder), &[_, divisor]) => {
                self.survey.definitions.integer(divisor).filter(|&divisor| divisor > 0)?;
            }
            (Op::GetGlobal(_) | Op::GetField(_) | Op::GetElement(_), _) if self.is_written(instruction.op, written) => {
                self.cache(instruction, position);
                return None;
            }
            (op, _) if self.is_written(op, written) => return None,
            (op, _) if is_speculable(op) => {}
            _ => self.make_load_safe(instruction, position)?,
        }
        self.guards.emitter.push(moved);
        Some(())
    }

    fn is_written(&self, load: Op, written: Regions) -> bool {
        self.survey.context.effects.region(load).is_some_and(|region| written.contains(region))
    }

    /// A loop that tests a reference for nil itself presumably meets nil.
    fn is_expected_to_exist(&self, reference: Value) -> bool {
        let mut instructions =
            self.subject.blocks.iter().flat_map(|&block| &self.function().blocks[block].instructions);
        !instructions.any(|it| matches!(it.op, Op::Compare(_)) && it.arguments.contains(&reference))
    }

    /// Whether its class is the same wherever it is read, rather than known only after a test.
    pub(super) fn is_uninspected(&self, reference: Value) -> bool {
        !self.survey.inspected.contains(&self.survey.definitions, reference)
    }

    /// Guards against whatever the load's own checks, or the reasons for their removal, guard against.
    fn make_load_safe(&mut self, load: &Instruction, position: Position) -> Option<()> {
        let definitions = &self.survey.definitions;
        match (load.op, &load.arguments[..]) {
            (Op::GetGlobal(_), _) => Some(()),
            (Op::ClassOf | Op::Unbox(_), _) => position.is_direct.then_some(()),
            (Op::GetField(_) | Op::Length | Op::Elements | Op::TextLength, &[object]) if !position.is_direct => {
                let is_safe = self.is_uninspected(object) && self.is_expected_to_exist(object);
                is_safe.then(|| self.guards.not_zero(object, Type::Reference))
            }
            (Op::GetField(_) | Op::Length | Op::Elements | Op::TextLength, _) => Some(()),
            (Op::TextAt, &[text, offset]) if position.is_likely && self.is_uninspected(text) => {
                self.guards.not_zero(text, Type::Reference);
                let length = self.guards.emitter.value(Op::TextLength, &[text], Type::Integer);
                self.guards.in_bounds(offset, length);
                Some(())
            }
            (Op::GetElement(_), &[address, offset]) if position.is_likely => {
                let (Op::Elements, [array, ..]) = definitions.get(address)? else { return None };
                let length = self.guards.emitter.value(Op::Length, &[array], Type::Integer);
                self.guards.in_bounds(offset, length);
                Some(())
            }
            _ => None,
        }
    }

    /// Keeps a place in a register if all that may write it are stores to that very place.
    fn cache(&mut self, load: &Instruction, position: Position) -> Option<()> {
        let effects = self.survey.context.effects;
        let (place, region) = ((load.op, &load.arguments[..]), effects.region(load.op)?);
        let mut instructions =
            self.subject.blocks.iter().flat_map(|&block| &self.function().blocks[block].instructions);
        let may_overwrite = |it: &Instruction| match place_stored(it) {
            Some(stored) => stored.0 == place.0 && stored != place,
            None => effects.writes(it.op).contains(region),
        };
        if instructions.any(may_overwrite) || self.cached.iter().any(|(op, operands, _)| (*op, &operands[..]) == place)
        {
            return None;
        }
        self.make_load_safe(load, position)?;
        let emitter = &mut self.guards.emitter;
        let ty = emitter.function.values[load.result?];
        let (initial, local) = (emitter.value(load.op, &load.arguments, ty), emitter.function.locals.push(ty));
        emitter.set(local, initial);
        self.cached.push((load.op, load.arguments.to_vec(), local));
        self.gain += 1;
        Some(())
    }

    /// Returns the only block that can follow this one in the fast version, if this is its only way in.
    fn decide_branch(&mut self, block: Block) -> Option<Block> {
        let function = self.function();
        let Terminator::Branch(condition, edges) = &function.blocks[block].terminator else { return None };
        let taken =
            (0..2).find(|&arm| is_rare(function, edges[1 - arm].block) && !is_rare(function, edges[arm].block))?;
        let (condition, next) = (*condition, edges[taken].block);
        if !self.is_invariant(condition) || !self.survey.loops.is_on_every_turn(self.subject, block) {
            return None;
        }
        self.guards.require(condition, taken == 0);
        self.decided.push((block, taken));
        self.gain += 1;
        Some(next).filter(|&next| self.survey.loops.graph.predecessors(next).len() == 1)
    }
}
