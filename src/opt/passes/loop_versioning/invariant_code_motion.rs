//! Loop-invariant code motion: moves what is the same in every iteration out of the loop, to run once among the guards.
//!
//! ```text
//! block1: v1 = check_nil a            =>       guard a != nil; v1 = narrow by test a; v2 = get_field P.x v1
//!     v2 = get_field P.x v1; ...           block1: ...
//! ```
//!
//! An instruction is invariant if its operands are defined outside the loop or have been hoisted. It will now run even
//! if the loop would not have reached it, so each kind has its own condition:
//! - A speculable computation is harmless anywhere.
//! - A check, or checked arithmetic, becomes a guard that it would not raise.
//! - A load moves if nothing in the loop may write its region of memory. It is safe wherever its operands are defined,
//!   since they carry its proof. A proof that is made inside the loop has to move first, and does so only behind a
//!   guard that tests what it states.
//! - A load of a place that the loop writes, but only by stores to that very place, is replaced by [register
//!   promotion](crate::opt::edit::register_promotion).
//! - A branch on an invariant, with one arm that is rare, becomes a guard too (loop unswitching).

use super::{Plan, Position};
use crate::ir::{
    Accessed, Block, Comparison, Ground, Instruction, IntegerOp, Motion, Op, Reference, Terminator, Type, Value,
};
use crate::opt::analysis::effects::Regions;
use crate::opt::analysis::loops::is_rare;
use crate::opt::edit::register_promotion::Place;

impl Plan<'_> {
    /// Visits the blocks in reverse postorder, so that operands are hoisted before their users.
    pub(super) fn hoist_invariants(&mut self) {
        let effects = self.analyses.context.effects;
        let blocks = self.subject.blocks.iter().map(|&block| &self.function().blocks[block]);
        let written = blocks.fold(Regions::default(), |all, data| all | effects.block_writes(data));
        for &block in &self.subject.blocks {
            for (index, instruction) in self.function().blocks[block].instructions.clone().into_iter().enumerate() {
                if instruction.op == Op::CheckIndex {
                    self.hoist_index_check((block, index), &instruction);
                } else if instruction.op.is_proof() {
                    self.proofs.extend(instruction.result.map(|result| (result, ((block, index), instruction))));
                } else if self.hoist(block, &instruction, written).is_some() {
                    self.dropped.insert((block, index));
                    self.hoisted.extend(instruction.result);
                    self.gain += usize::from(!instruction.op.is_speculable());
                } else {
                    self.read_as_bytes((block, index), &instruction);
                }
            }
            self.unswitch_branch(block);
        }
    }

    /// Whether a check in this block may be expected to pass before the loop too. If its guard fails, the fallback
    /// runs, so a wrong answer costs only speed.
    fn is_likely_to_pass(&self, block: Block) -> bool {
        self.subject.height == 0 || self.analyses.loops.is_on_every_iteration(self.subject, block)
    }

    /// Turns an index check with an invariant offset and length into guards. The array itself may still differ between
    /// iterations, so the proof stays in the loop until a hoisted load needs it.
    fn hoist_index_check(&mut self, position: Position, check: &Instruction) {
        let (offset, length) = (check.arguments[0], check.arguments[1]);
        if self.is_likely_to_pass(position.0) && self.is_invariant(offset) && self.is_invariant(length) {
            self.guards.in_bounds(offset, length);
            let proof = self.replace_index_check(position, check);
            self.proofs.extend(proof.and_then(|proof| Some((proof.result?, (position, proof)))));
        }
    }

    /// Emits the instruction, or guards that replace it, before the loop. None if it has to stay, in which case some
    /// guards may have been added all the same.
    fn hoist(&mut self, block: Block, instruction: &Instruction, written: Regions) -> Option<()> {
        let (motion, is_likely) = (instruction.op.properties().motion, self.is_likely_to_pass(block));
        let arguments = &instruction.arguments[..];
        let takes_proofs = motion == Motion::Load || instruction.op == Op::CheckNil;
        arguments.iter().all(|&it| self.is_invariant(it) || (takes_proofs && self.can_prove(it))).then_some(())?;
        let mut moved = instruction.clone();
        match (instruction.op, arguments) {
            (Op::CheckNil, &[reference]) => {
                self.prove(reference)?;
                self.guards.not_zero(reference, Type::Reference);
                moved.op = Op::Narrow(Reference::NOT_NIL, Ground::Test);
                if moved.result.is_none() {
                    return Some(());
                }
            }
            (Op::CheckDivisor, &[divisor]) => return is_likely.then(|| self.guards.not_zero(divisor, Type::Float)),
            (Op::CheckRange(class), &[value]) if is_likely => {
                let (min, max) = self.analyses.context.program.classes[class].shape.bounds()?;
                self.guards.compare_with(value, Comparison::GreaterOrEqual, min);
                self.guards.compare_with(value, Comparison::LessOrEqual, max);
                return Some(());
            }
            (Op::Checked(op), &[_, divisor]) if matches!(op.unchecked(), IntegerOp::Divide | IntegerOp::Remainder) => {
                let is_always_done = self.analyses.loops.is_on_every_iteration(self.subject, block);
                is_always_done.then(|| self.guards.compare_with(divisor, Comparison::Greater, 0))?;
                moved.op = Op::Wrapping(op.unchecked());
            }
            (Op::Checked(op), _) => {
                self.rule_out_overflow(instruction.result?)?;
                moved.op = Op::Wrapping(op.unchecked());
            }
            (Op::Wrapping(IntegerOp::Divide | IntegerOp::Remainder), &[_, divisor]) => {
                self.analyses.definitions.integer(divisor).filter(|&divisor| divisor > 0)?;
            }
            (op, _) if op.is_speculable() => {}
            (op, _) if motion == Motion::Load && self.is_written(op, written) => {
                self.promote_place(instruction);
                return None;
            }
            _ if motion == Motion::Load => self.prove_operands(instruction)?,
            _ => return None,
        }
        self.guards.emitter.push(moved);
        Some(())
    }

    fn is_written(&self, load: Op, written: Regions) -> bool {
        self.analyses.context.effects.reads(load).overlaps(written)
    }

    /// Whether the value is invariant, or is an invariant under proofs that are each worth a guard.
    pub(super) fn can_prove(&self, value: Value) -> bool {
        if self.is_invariant(value) {
            return true;
        }
        let Some(((block, _), proof)) = self.proofs.get(&value) else { return false };
        let is_worthwhile = match proof.op {
            Op::Narrow(stated, _) if stated.may_be_nil => false,
            Op::Narrow(_, Ground::Typing) => true,
            // A proof behind a branch in the loop is probably false at times, or the program would not test it.
            Op::Narrow(..) => self.analyses.loops.is_on_every_iteration(self.subject, *block),
            _ => self.is_likely_to_pass(*block),
        };
        is_worthwhile && self.can_prove(proof.arguments[0])
    }

    /// Makes a reference invariant, by moving its proofs behind guards that test what they state.
    pub(super) fn prove(&mut self, reference: Value) -> Option<()> {
        if self.is_invariant(reference) {
            return Some(());
        }
        let (position, proof) = self.proofs.get(&reference)?.clone();
        let Op::Narrow(stated, _) = proof.op else { return None };
        self.prove(proof.arguments[0])?;
        self.guards.has_type(proof.arguments[0], stated.referent)?;
        self.move_proof(position, Instruction { op: Op::Narrow(stated, Ground::Test), ..proof });
        Some(())
    }

    fn move_proof(&mut self, from: Position, proof: Instruction) {
        self.dropped.insert(from);
        self.hoisted.extend(proof.result);
        self.guards.emitter.push(proof);
    }

    /// Hoists the proofs that an invariant load needs, each behind a guard.
    fn prove_operands(&mut self, load: &Instruction) -> Option<()> {
        let (sequence, length) = match (load.op.properties().accessed, &load.arguments[..]) {
            (Accessed::Element(_), &[address, _]) => match self.analyses.definitions.get(address)? {
                (Op::Elements, [array, ..]) => (array, Op::Length),
                (Op::TextStart, [text, ..]) => (text, Op::TextLength),
                _ => return None,
            },
            (Accessed::Character, &[text, _]) => (text, Op::TextLength),
            (_, operands) => return operands.iter().try_for_each(|&operand| self.prove(operand)),
        };
        self.prove(sequence)?;
        if !self.is_invariant(load.arguments[1]) {
            let (position, proof) = self.proofs.get(&load.arguments[1])?.clone();
            let (offset, length) = (proof.arguments[0], self.guards.emitter.value(length, &[sequence], Type::Integer));
            self.guards.in_bounds(offset, length);
            let proof = Instruction::new(Op::InBounds(Ground::Guard), &[offset, sequence], proof.result, proof.site);
            self.move_proof(position, proof);
        }
        Some(())
    }

    /// Keeps the place that the load reads in a local, if only stores to that very place can write it in the loop.
    fn promote_place(&mut self, load: &Instruction) -> Option<()> {
        let (effects, definitions) = (self.analyses.context.effects, &self.analyses.definitions);
        let (place, region) = (Place::loaded(load, definitions)?, effects.region(load.op)?);
        let may_overwrite = |it: &Instruction| match Place::stored(it, definitions) {
            Some(stored) => stored.load == place.load && stored != place,
            None => effects.writes(it.op).contains(region),
        };
        let is_overwritten = self.function().instructions_in(&self.subject.blocks).any(may_overwrite);
        if is_overwritten || self.promoted.iter().any(|(promoted, _)| *promoted == place) {
            return None;
        }
        self.prove_operands(load)?;
        let emitter = &mut self.guards.emitter;
        let ty = emitter.function.values[load.result?];
        let (initial, local) = (emitter.value(load.op, &load.arguments, ty), emitter.function.locals.push(ty));
        emitter.set(local, initial);
        self.promoted.push((place, local));
        self.gain += 1;
        Some(())
    }

    /// Turns a branch on an invariant into a guard, if every iteration reaches it and one of its arms is rare.
    fn unswitch_branch(&mut self, block: Block) -> Option<()> {
        let function = self.function();
        let &Terminator::Branch(condition, ref edges) = &function.blocks[block].terminator else { return None };
        let taken =
            (0..2).find(|&arm| is_rare(function, edges[1 - arm].block) && !is_rare(function, edges[arm].block))?;
        (self.is_invariant(condition) && self.analyses.loops.is_on_every_iteration(self.subject, block)).then(|| {
            self.guards.require(condition, taken == 0);
            self.decided.push((block, taken));
            self.gain += 1;
        })
    }
}
