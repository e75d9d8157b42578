//! Loop alignment: chooses where in a cache line a function starts.
//!
//! A short loop that straddles two lines needs two instruction fetches for each iteration. Cranelift does not align
//! loops, so the whole function is shifted to suit them. That takes reading its jumps, which is done only for x86-64.
//! On other processors a function starts at the start of a line.

use std::ops::Range;

use cranelift_codegen::CompiledCode;
use cranelift_codegen::isa::TargetIsa;
use rustc_hash::FxHashSet;

use crate::ir::{Function, Graph};

pub const LINE_SIZE: u32 = 64;
/// A function is shifted by multiples of this, which is the alignment that its constants need.
const LEAST_STEP: u32 = 16;
/// In bytes. In a longer loop, one more line is too small a share to count.
const LONGEST_LOOP: u32 = 4 * LINE_SIZE;
/// Cranelift's name for its back end for x86-64.
const X86_64: &str = "x64";

/// How many loops the function has outside its cold blocks.
pub fn hot_loops(function: &Function) -> usize {
    let graph = Graph::new(function);

    graph.order().iter().filter(|&&block| !function.blocks[block].is_cold && graph.is_loop_header(block)).count()
}

/// The best distance from the start of a line.
pub fn offset_in_line(isa: &dyn TargetIsa, code: &CompiledCode, hot_loops: usize) -> u32 {
    let loops = short_loops(isa.name(), code.code_buffer(), &code.bb_starts, hot_loops);
    best_offset(&loops, code.buffer.alignment.max(LEAST_STEP))
}

/// Cold code is placed last, so the first jumps back close the hot loops.
///
/// The jumps are read from the x86 code itself. Cranelift's list of edges will not do: it pairs the blocks in the order
/// of their addresses with successors in the order of their numbers, and the two differ once a block is cold.
fn short_loops(isa: &str, code: &[u8], starts: &[u32], hot_loops: usize) -> Vec<Range<u32>> {
    if isa != X86_64 {
        return Vec::new();
    }
    let mut headers = FxHashSet::default();
    let jumps = starts.iter().flat_map(|&end| jumps_ending_block(code, end));
    let bodies = jumps.filter(|body| !body.is_empty() && starts.binary_search(&body.start).is_ok());
    let hot = bodies.filter(|body| headers.insert(body.start)).take(hot_loops);
    hot.filter(|body| body.len() <= LONGEST_LOOP as usize).collect()
}

/// For each jump at the end of a block, the range from its target to its own end. A block may end in a conditional
/// jump, in a plain one, or in both.
fn jumps_ending_block(code: &[u8], end: u32) -> impl Iterator<Item = Range<u32>> {
    const PLAIN_SIZE: u32 = 5;
    let jump = |end: u32, opcode: fn(&[u8]) -> bool| {
        let (before, distance) = code.get(..end as usize)?.split_last_chunk()?;
        opcode(before).then_some(end.checked_add_signed(i32::from_le_bytes(*distance))?..end)
    };
    let plain = jump(end, |before| matches!(before, [.., 0xE9]));
    let earlier_end = if plain.is_some() { end - PLAIN_SIZE } else { end };
    jump(earlier_end, |before| matches!(before, [.., 0x0F, 0x80..=0x8F])).into_iter().chain(plain)
}

/// The shift with which the loops cross the fewest line boundaries. A crossing weighs more in a shorter loop.
fn best_offset(loops: &[Range<u32>], step: u32) -> u32 {
    let cost = |offset: u32, body: &Range<u32>| {
        let lines = (offset + body.end - 1) / LINE_SIZE - (offset + body.start) / LINE_SIZE;
        lines * LONGEST_LOOP / body.len() as u32
    };
    let total = |offset: &u32| loops.iter().map(|body| cost(*offset, body)).sum::<u32>();
    (0..LINE_SIZE).step_by(step as usize).min_by_key(total).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::{X86_64, best_offset, short_loops};

    #[test]
    fn loops_are_found_by_their_jumps_back() {
        let code = [
            &[0x90, 0x90][..],
            &[0x90, 0x0F, 0x85, 0xF9, 0xFF, 0xFF, 0xFF, 0xE9, 0x00, 0x00, 0x00, 0x00],
            &[0xE9, 0xED, 0xFF, 0xFF, 0xFF],
        ];
        let starts = [0, 2, 14, 19];
        assert_eq!(short_loops(X86_64, &code.concat(), &starts, 2), [2..9, 0..19]);
        assert_eq!(short_loops(X86_64, &code.concat(), &starts, 1).len(), 1);
        assert_eq!(short_loops("aarch64", &code.concat(), &starts, 2), []);
    }

    #[test]
    fn the_back_end_is_known_by_its_name() {
        let flags = cranelift_codegen::settings::Flags::new(cranelift_codegen::settings::builder());
        let isa = cranelift_native::builder().unwrap().finish(flags).unwrap();
        assert_eq!(isa.name() == X86_64, cfg!(target_arch = "x86_64"));
    }

    #[test]
    fn the_shortest_loop_is_kept_within_one_line() {
        assert_eq!(best_offset(&[], 16), 0);
        assert_eq!(best_offset(&[10..22, 70..100], 16), 0);
        assert_eq!(best_offset(&[58..70, 20..120], 16), 48);
    }
}
