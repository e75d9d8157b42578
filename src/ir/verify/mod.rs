//! The verifier: checks the rules of the IR.
//!
//! [`structure`] checks that definitions dominate uses, that each operand has the right [`Type`](super::Type) and that
//! protected regions are well formed. [`accesses`] checks that every load, store and call has its proof, and [`proofs`]
//! that the proofs follow from what they cite. Each function is verified as a front end wrote it before it first runs,
//! in every build. Debug builds and `--verify` also verify it after each pass that changes it.

mod accesses;
mod classes;
mod proofs;
mod structure;

#[cfg(test)]
mod tests;

pub use self::classes::verify_classes;
use super::{Block, Definitions, Function, Graph, Instruction, Listing, Program, References};

/// A broken rule, and where it is.
struct Fault {
    block: Block,
    /// None for the block's parameters or its terminator.
    instruction: Option<usize>,
    rule: String,
}

/// A function whose structure is sound, with what is known about its values.
struct Typed<'a> {
    program: &'a Program,
    function: &'a Function,
    graph: &'a Graph,
    definitions: Definitions,
    references: References,
}

/// Verifies a function at any stage. The error names the broken rule and lists the function.
pub fn verify(program: &Program, function: &Function) -> Result<(), String> {
    check(program, function, false).map_err(|fault| format!("{fault}\n{}", Listing { program, function }))
}

/// Verifies a function that no pass has changed, which must keep a few more rules. The error is one line.
pub fn verify_lowered(program: &Program, function: &Function) -> Result<(), String> {
    check(program, function, true)
}

pub fn verify_program(program: &Program) -> Result<(), String> {
    program.functions.iter().try_for_each(|function| match verify_lowered(program, function) {
        Err(fault) if !function.blocks.is_empty() => Err(format!("{fault}\n{}", Listing { program, function })),
        verdict => verdict,
    })
}

fn check(program: &Program, function: &Function, is_as_lowered: bool) -> Result<(), String> {
    if function.blocks.is_empty() {
        return Err("a reserved function was never built".to_owned());
    }
    let graph = &Graph::new(function);
    let verdict = structure::check(program, function, graph).and_then(|()| {
        let (definitions, references) = (Definitions::new(function, graph), References::new(program, function, graph));
        let typed = Typed { program, function, graph, definitions, references };
        graph.order().iter().try_for_each(|&block| typed.block(block, is_as_lowered))
    });
    verdict.map_err(|Fault { block, instruction, rule }| {
        let quote = |at: usize| Listing { program, function }.instruction(&function.blocks[block].instructions[at]);
        let quoted = instruction.map(|at| format!("`{}` ", quote(at))).unwrap_or_default();
        format!("invalid IR in {block} of {}: {quoted}{rule}", function.name)
    })
}

impl Typed<'_> {
    fn block(&self, block: Block, is_as_lowered: bool) -> Result<(), Fault> {
        let data = &self.function.blocks[block];
        let check = |at: usize, instruction: &Instruction| {
            self.access(instruction)?;
            self.proof(block, instruction)?;
            if is_as_lowered { self.as_lowered(instruction, &data.instructions[at + 1..]) } else { Ok(()) }
        };
        for (at, instruction) in data.instructions.iter().enumerate() {
            check(at, instruction).map_err(|rule| Fault { block, instruction: Some(at), rule })?;
        }
        self.result(&data.terminator).map_err(|rule| Fault { block, instruction: None, rule })
    }
}

fn require(holds: bool, rule: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(rule.to_owned()) }
}
