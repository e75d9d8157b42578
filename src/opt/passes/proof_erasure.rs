//! Proof erasure: takes the proofs out once the last pass has run. They exist only to keep accesses below their checks
//! while code moves, and the executors have no use for them.
//!
//! ```text
//! v1 = check_nil v0                          check_nil v0
//! v2 = narrow Circle by test v1        =>    v3 = get_field Circle.Radius v0
//! v3 = get_field Circle.Radius v2
//! ```
//!
//! The result of a proof or a check is the same word as its first operand, so each use can take that operand instead.
//! The checks themselves stay where they are. The verifier would reject the outcome, so no pass that moves or reuses an
//! access may run on it.

use super::{cfg_simplification, dead_code, renumbering};
use crate::ir::{Definitions, Function, Graph, Op};
use crate::opt::Context;

/// Erases the proofs, and removes the parameters and blocks that only they needed.
pub(in crate::opt) fn run(function: &mut Function, context: &Context) {
    if erase_proofs(function) {
        cfg_simplification::run(function, context);
        dead_code::run(function, context);
        renumbering::run(function, context);
    }
}

/// Returns whether the function had any proofs, or checks that give one.
pub fn erase_proofs(function: &mut Function) -> bool {
    let graph = Graph::new(function);
    let definitions = Definitions::new(function, &graph);
    let mut found = false;
    for &block in graph.order() {
        let data = &mut function.blocks[block];
        found |= data.instructions.iter().any(|instruction| instruction.op.is_refinement());
        data.instructions.retain(|instruction| !instruction.op.is_proof());
        for check in data.instructions.iter_mut().filter(|instruction| instruction.op.is_refinement()) {
            check.result = None;
            if check.op == Op::CheckIndex {
                // The last operand only names the sequence that the proof is about.
                check.arguments.truncate(3);
            }
        }
        data.map_uses(|value| definitions.origin(value));
    }
    found
}
