//! Switch formation, or if-to-switch conversion: replaces a long chain of comparisons of one value with constants by a
//! `switch`, which Cranelift compiles to a jump table or a binary search.
//!
//! ```text
//!     branch (equal v0, 1), block5, block1
//! block1: branch (equal v0, 2), block6, block2     =>   switch v0 [1, 2, ...], block5, block6, ...
//! block2: ...
//! ```
//!
//! The blocks of the chain do nothing but compare, and nothing else leads to them (see [`Equalities::chain`]), so they
//! can be dropped. The chain is cut where a constant repeats. At most one case can then match, so the order of the
//! tests does not matter.

use rustc_hash::FxHashSet;

use crate::ir::{Function, Terminator};
use crate::opt::Context;
use crate::opt::analysis::equalities::Equalities;

/// Fewer branches than this are quicker than one indirect jump, which is harder to predict.
const SHORTEST_CHAIN: usize = 8;

pub fn run(function: &mut Function, _: &Context) -> bool {
    let equalities = Equalities::new(function);
    let mut changed = false;
    for &block in equalities.graph.order() {
        let mut seen = FxHashSet::default();
        let chain: Vec<_> = equalities.chain(function, block).take_while(|it| seen.insert(it.constant)).collect();
        if chain.len() >= SHORTEST_CHAIN {
            chain[1..].iter().for_each(|link| function.blocks[link.block] = Default::default());
            let cases = chain.iter().map(|it| it.constant).collect();
            let edges = chain.iter().map(|it| &it.equal).chain(chain.last().map(|it| &it.other)).cloned().collect();
            function.blocks[block].terminator = Terminator::Switch { value: chain[0].subject, cases, edges };
            changed = true;
        }
    }
    changed
}
