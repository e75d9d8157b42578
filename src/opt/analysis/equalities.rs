//! Finds chains of branches that compare one value with integer constants, as `when` and `in` give. Bit tests and
//! switch formation replace them.
//!
//! ```text
//! block0: branch (equal v0, 1), block5, block1
//! block1: branch (equal v0, 2), block6, block2
//! ```
//!
//! Each block after the first holds only its comparison, whose one use is the branch, and is reached only when the
//! previous comparison fails. So a pass may drop those blocks once the first branch does their work.

use cranelift_entity::SecondaryMap;

use super::size::count_uses;
use crate::ir::{Block, Comparison, Definitions, Edge, Function, Graph, Op, Terminator, Value};

/// A branch on whether `subject` equals `constant`, which ends `block`.
pub struct Equality {
    pub block: Block,
    pub subject: Value,
    pub constant: i64,
    pub equal: Edge,
    pub other: Edge,
}

pub struct Equalities {
    pub graph: Graph,
    definitions: Definitions,
    uses: SecondaryMap<Value, u32>,
}

impl Equalities {
    pub fn new(function: &Function) -> Self {
        let graph = Graph::new(function);
        Self { definitions: Definitions::new(function, &graph), uses: count_uses(function, &graph), graph }
    }

    /// The chain that starts with the branch of `block`. It is empty if that is no comparison with a constant.
    pub fn chain<'a>(&'a self, function: &'a Function, block: Block) -> impl Iterator<Item = Equality> + 'a {
        std::iter::successors(self.branch_of(function, block), |last| {
            let data = &function.blocks[last.other.block];
            let [test] = &data.instructions[..] else { return None };
            let is_link = test.result.is_some_and(|it| self.uses[it] == 1 && data.terminator.operand() == Some(it))
                && self.graph.predecessors(last.other.block).len() == 1
                && last.other.arguments.is_empty();
            self.branch_of(function, last.other.block).filter(|next| is_link && next.subject == last.subject)
        })
    }

    fn branch_of(&self, function: &Function, block: Block) -> Option<Equality> {
        let Terminator::Branch(condition, [if_true, if_false]) = &function.blocks[block].terminator else {
            return None;
        };
        let (Op::Compare(comparison), [subject, constant, _]) = self.definitions.get(*condition)? else { return None };
        let constant = self.definitions.integer(constant)?;
        let (equal, other) = match comparison {
            Comparison::Equal => (if_true.clone(), if_false.clone()),
            Comparison::NotEqual => (if_false.clone(), if_true.clone()),
            _ => return None,
        };
        Some(Equality { block, subject, constant, equal, other })
    }
}
