//! Bit tests: replaces a chain of comparisons of one value with nearby constants by a test of one bit of a mask. C
//! compilers lower a `switch` in this way. One branch then does the work of several.
//!
//! ```text
//!     branch (equal c, 97), yes, block1
//! block1: branch (equal c, 101), yes, block2     =>   branch (bit (c - 97) of 0b1_0001_0001), yes, no
//! block2: branch (equal c, 105), yes, no
//! ```
//!
//! The mask has bit `k - least` set for each constant `k`. The rewrite is right because every comparison of the chain
//! leads to the same block with the same arguments, and the blocks between them do nothing else (see
//! [`Equalities::chain`]). The constants differ by less than 64, so all fit in one mask. A shift takes its count modulo
//! 64, so for a value outside those 64 the mask is replaced by zero.

use crate::ir::{Comparison, Function, IntegerOp, Op, Terminator, Type};
use crate::opt::Context;
use crate::opt::analysis::equalities::{Equalities, Equality};
use crate::opt::edit::emit::Emitter;

/// The test takes about seven instructions, which is more than two comparisons with their branches.
const SHORTEST_CHAIN: usize = 3;

pub fn run(function: &mut Function, _: &Context) -> bool {
    let equalities = Equalities::new(function);
    let mut changed = false;
    for &block in equalities.graph.order() {
        let mut chain = Vec::new();
        for next in equalities.chain(function, block) {
            let is_near =
                |it: &Equality| it.equal == next.equal && (1..64).contains(&it.constant.abs_diff(next.constant));
            if !chain.iter().all(is_near) {
                break;
            }
            chain.push(next);
        }
        if chain.len() >= SHORTEST_CHAIN {
            chain[1..].iter().for_each(|link| function.blocks[link.block] = Default::default());
            emit(function, &chain);
            changed = true;
        }
    }
    changed
}

/// Ends the first block of the chain with the bit test.
fn emit(function: &mut Function, chain: &[Equality]) {
    let (first, last) = (&chain[0], &chain[chain.len() - 1]);
    let least = chain.iter().map(|it| it.constant).min().unwrap_or(0);
    let mut emitter = Emitter::new(function, first.block);
    let mask = emitter.integer(chain.iter().fold(0, |mask, it| mask | 1 << (it.constant - least)));
    let (position, zero) = (emitter.with_constant(IntegerOp::Subtract, first.subject, least), emitter.integer(0));
    let excess = emitter.with_constant(IntegerOp::And, position, !63);
    let is_near = emitter.compare(Comparison::Equal, excess, zero);
    let mask = emitter.value(Op::Select, &[is_near, mask, zero], Type::Integer);
    let shifted = emitter.wrapping(IntegerOp::ShiftRightUnsigned, mask, position);
    let bit = emitter.with_constant(IntegerOp::And, shifted, 1);
    let is_member = emitter.compare(Comparison::NotEqual, bit, zero);
    function.blocks[first.block].terminator = Terminator::Branch(is_member, [first.equal.clone(), last.other.clone()]);
}
