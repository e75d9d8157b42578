//! Chooses where in a cache line a function starts.
//!
//! A short loop that straddles two lines takes two fetches for each turn, which can cost a third of its speed.
//! Cranelift does not align loops, so the whole function is shifted to suit them.

use std::ops::Range;

use cranelift_codegen::CompiledCode;
use rustc_hash::FxHashSet;

use crate::ir::{Function, Graph};

pub const LINE_SIZE: u32 = 64;
/// What a function's constants need, and what its entry is best aligned to.
const LEAST_STEP: u32 = 16;
const LONGEST_LOOP: u32 = 4 * LINE_SIZE;

/// How many loops the function has outside its cold blocks.
pub fn hot_loops(function: &Function) -> usize {
    let graph = Graph::new(function);
    let is_header = |block| graph.predecessors(block).iter().any(|&from| graph.position(from) >= graph.position(block));
    graph.order().iter().filter(|&&block| !function.blocks[block].is_cold && is_header(block)).count()
}

/// The best distance from the start of a line. Cold code comes last, so the first jumps back close the hot loops.
pub fn offset_in_line(code: &CompiledCode, hot_loops: usize) -> u32 {
    let mut headers = FxHashSet::default();
    let closing = code.bb_edges.iter().filter(|&&(from, to)| to <= from && headers.insert(to)).take(hot_loops);
    let bodies = closing.filter_map(|&(latch, header)| {
        Some(header..*code.bb_starts.get(code.bb_starts.partition_point(|&start| start <= latch))?)
    });
    let loops: Vec<_> = bodies.filter(|body| body.len() <= LONGEST_LOOP as usize).collect();
    best_offset(&loops, code.buffer.alignment.max(LEAST_STEP))
}

/// A line more matters the more, the shorter the loop is.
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
    use super::best_offset;

    #[test]
    fn the_shortest_loop_is_kept_within_one_line() {
        assert_eq!(best_offset(&[], 16), 0);
        assert_eq!(best_offset(&[10..22, 70..100], 16), 0);
        assert_eq!(best_offset(&[58..70, 20..120], 16), 48);
    }
}
