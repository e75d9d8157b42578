//! The operations on vectors, lane by lane, for the checking interpreter.

use std::cell::RefCell;

use cranelift_entity::SecondaryMap;

use crate::ir::{Instruction, Storage, Value, VectorOp};

type Bytes = [u8; SIZE];

pub const SIZE: usize = 16;

thread_local! {
    /// The vector values of the function that is running. None is alive across a call, so all functions can share them.
    static VECTORS: RefCell<SecondaryMap<Value, Bytes>> = RefCell::default();
}

/// `words` has a word for each operand that is not a vector. Returns the result, if that is not a vector.
///
/// # Safety
/// For a load or a store, the address and the offset must name a whole vector of elements.
pub unsafe fn perform(op: VectorOp, lanes: Storage, instruction: &Instruction, words: &[u64]) -> Option<u64> {
    VECTORS.with_borrow_mut(|vectors| {
        let size = lanes.size();
        let lane = |operand: usize, index: usize| {
            let mut word = [0; 8];
            word[..size].copy_from_slice(&vectors[instruction.arguments[operand]][index * size..][..size]);
            u64::from_le_bytes(word)
        };
        let float = |operand, index| f64::from_bits(lane(operand, index));
        let place = || std::ptr::with_exposed_provenance_mut::<Bytes>(words[0] as usize + words[1] as usize * size);
        let result = match op {
            VectorOp::Lane(index) => return Some(lane(0, index.into())),
            // SAFETY: the caller promises that the elements are there.
            VectorOp::Load => unsafe { place().read() },
            VectorOp::Store => {
                // SAFETY: as for a load. The lanes of a vector of references come from elements of the same type.
                unsafe { place().write(vectors[instruction.arguments[2]]) };
                return None;
            }
            VectorOp::Splat => from_lanes(size, |_| words[0]),
            VectorOp::Pair => from_lanes(size, |index| words[index]),
            VectorOp::Wrapping(op) => from_lanes(size, |index| {
                op.apply(lane(0, index) as i64, lane(1, index) as i64).expect("no vector is divided") as u64
            }),
            VectorOp::Arithmetic(op) => from_lanes(size, |index| op.apply(float(0, index), float(1, index)).to_bits()),
            VectorOp::Unary(op) => from_lanes(size, |index| op.apply(float(0, index)).to_bits()),
        };
        vectors[instruction.result?] = result;
        None
    })
}

/// Keeps the low `size` bytes of each lane's word.
fn from_lanes(size: usize, lane: impl Fn(usize) -> u64) -> Bytes {
    std::array::from_fn(|byte| lane(byte / size).to_le_bytes()[byte % size])
}
