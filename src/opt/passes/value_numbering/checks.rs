//! Redundant check elimination: replaces a nil check or an index check that an earlier check or branch has made
//! certain. The accesses behind the check still need a proof, so they get the earlier check's, or the check becomes
//! one.

use super::{Found, Numbering};
use crate::ir::{Block, Function, Ground, Instruction, Op, Reference, Site, Type, Value};

/// Why a reference is known not to be nil.
#[derive(Clone, Copy)]
pub enum NonNil {
    /// `proved` is what checking `checked` gave.
    Checked { checked: Value, proved: Option<Value> },
    /// A test on the edge to this block has shown it. The proof is written there once a check asks for it.
    Tested(Block),
}

impl Numbering<'_> {
    pub(super) fn is_non_nil(&self, reference: Value) -> bool {
        self.non_nil[self.folder.definitions.origin(reference)].is_some()
    }

    /// Keeps the first reason, since its proof dominates the most code.
    pub(super) fn note_non_nil(&mut self, reference: Value, non_nil: NonNil) {
        let origin = self.folder.definitions.origin(reference);
        if self.non_nil[origin].is_none() {
            self.non_nil[origin] = Some(non_nil);
            self.changes.push(super::Change::NonNil(origin));
        }
    }

    /// Returns Some if an earlier proof can replace the check. If the check cannot fail but no proof fits, turns the
    /// check itself into a proof and returns None.
    pub(super) fn look_up_nil_check(&mut self, function: &mut Function, check: &mut Instruction) -> Option<Found> {
        let subject = check.arguments[0];
        let origin = self.folder.definitions.origin(subject);
        // An earlier proof about the same value may state a wider class than `subject` has, and then cannot replace it.
        match self.non_nil[origin]? {
            _ if check.result.is_none() => return Some(None),
            NonNil::Checked { checked, proved: Some(proved) } if subject == checked || subject == origin => {
                return Some(Some(proved));
            }
            NonNil::Tested(block) if subject == origin => {
                let proved = function.values.push(Type::Reference);
                let op = Op::Narrow(Reference::NOT_NIL, Ground::Earlier);
                let proof = Instruction::new(op, &[origin], Some(proved), Site::default());
                self.folder.definitions.record(block, &proof);
                self.edge_proofs.push((block, proof));
                self.non_nil[origin] = Some(NonNil::Checked { checked: origin, proved: Some(proved) });
                return Some(Some(proved));
            }
            _ => {}
        }
        check.op = Op::Narrow(Reference::NOT_NIL, Ground::Earlier);
        self.changed = true;
        None
    }

    /// Turns a check into a proof if the same offset has passed against the same length. The earlier check may have
    /// been for another array of that length, so its proof is reused only if it names this array.
    pub(super) fn look_up_index_check(&mut self, check: &mut Instruction) -> Option<Found> {
        self.available.get(&self.key(check.op, &check.arguments))?;
        if check.result.is_none() {
            return Some(None);
        }
        let arguments = [check.arguments[0], check.arguments[3]];
        *check = Instruction::new(Op::InBounds(Ground::Earlier), &arguments, check.result, check.site);
        self.changed = true;
        self.available.get(&self.key(check.op, &check.arguments)).copied()
    }
}
