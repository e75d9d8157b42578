//! Register allocation for the interpreter: gives each value of a function a register of the frame.
//!
//! Values that live within one block share a few registers, which keeps frames small. A value that is computed for a
//! block parameter goes straight into that parameter's register, if the parameter's old value is no longer needed. That
//! saves the move, and is known as coalescing.

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use super::bytecode::Register;
use crate::ir::{Block, Edge, Function, Graph, Local, Op, Program, Terminator, Value, table};

const UNASSIGNED: Register = Register::MAX;

/// A position in the function: the block's place in reverse postorder, then the instruction's in the block.
type Position = (u32, u32);

pub struct Registers {
    assigned: SecondaryMap<Value, Register>,
    first_local: Register,
    constants: FxHashMap<u64, Register>,
    /// The first contents of the registers that follow the parameters.
    pub template: Vec<u64>,
    /// Takes the result of a call that has none, and breaks a cycle of moves.
    pub scratch: Register,
    pub count: u32,
}

pub struct Uses {
    pub count: SecondaryMap<Value, u32>,
    last: SecondaryMap<Value, Position>,
}

impl Uses {
    pub fn new(function: &Function, graph: &Graph) -> Self {
        let size = function.values.len();
        let mut uses = Self { count: table(size, 0), last: table(size, (0, 0)) };
        for (position, &block) in (0..).zip(graph.order()) {
            let data = &function.blocks[block];
            let operands =
                (0..).zip(&data.instructions).flat_map(|(at, step)| step.arguments.iter().map(move |&v| (at, v)));
            let end = data.instructions.len() as u32;
            for (at, value) in operands.chain(data.terminator.uses().map(|value| (end, value))) {
                uses.count[value] += 1;
                uses.last[value] = (position, at);
            }
        }
        uses
    }
}

impl Registers {
    /// `word_of` gives the word of each operation that is a constant. If `shares` is false, no register is reused, and
    /// only equal constants have the same one.
    pub fn new(
        program: &Program,
        function: &Function,
        graph: &Graph,
        uses: &Uses,
        shares: bool,
        word_of: impl FnMut(Op) -> Option<u64>,
    ) -> Self {
        let mut registers = Self {
            assigned: table(function.values.len(), UNASSIGNED),
            first_local: function.parameters().len() as u32,
            constants: FxHashMap::default(),
            template: vec![0; function.locals.len()],
            scratch: 0,
            count: 0,
        };
        registers.place_constants(program, function, graph, word_of);
        registers.count = registers.first_local + registers.template.len() as u32;
        // The scratch register follows the template, so it also takes the word that pads the template to whole pairs.
        registers.scratch = registers.fresh();
        for (register, &parameter) in (0..).zip(function.parameters()) {
            registers.assigned[parameter] = register;
        }
        for &parameter in graph.order()[1..].iter().flat_map(|&block| &function.blocks[block].parameters) {
            registers.assigned[parameter] = registers.fresh();
        }
        let mut spare = Vec::new();
        for &block in graph.order() {
            if shares {
                registers.place_results(function, graph, uses, block, &mut spare);
                continue;
            }
            for value in function.blocks[block].instructions.iter().filter_map(|instruction| instruction.result) {
                if registers.assigned[value] == UNASSIGNED {
                    registers.assigned[value] = registers.fresh();
                }
            }
        }
        registers
    }

    pub fn of(&self, value: Value) -> Register {
        self.assigned[value]
    }

    pub fn of_local(&self, local: Local) -> Register {
        self.first_local + local.index() as u32
    }

    /// The register that holds a bound of a range that the function checks.
    pub fn of_bound(&self, bound: i64) -> Register {
        self.constants[&(bound as u64)]
    }

    fn fresh(&mut self) -> Register {
        self.count += 1;
        self.count - 1
    }

    fn constant(&mut self, word: u64) -> Register {
        *self.constants.entry(word).or_insert_with(|| {
            self.template.push(word);
            self.first_local + self.template.len() as u32 - 1
        })
    }

    fn place_constants(
        &mut self,
        program: &Program,
        function: &Function,
        graph: &Graph,
        mut word_of: impl FnMut(Op) -> Option<u64>,
    ) {
        for instruction in function.instructions_in(graph.order()) {
            if let Some((value, word)) = instruction.result.zip(word_of(instruction.op)) {
                self.assigned[value] = self.constant(word);
            } else if let Op::CheckRange(class) = instruction.op {
                let (min, max) = program.classes[class].shape.bounds().unwrap_or((i64::MIN, i64::MAX));
                self.constant(min as u64);
                self.constant(max as u64);
            }
        }
    }

    fn place_results(
        &mut self,
        function: &Function,
        graph: &Graph,
        uses: &Uses,
        block: Block,
        spare: &mut Vec<Register>,
    ) {
        let position = graph.position(block);
        let destinations = destinations(function, graph, uses, block);
        let mut borrowed = FxHashMap::<Value, Register>::default();
        for (at, instruction) in (0..).zip(&function.blocks[block].instructions) {
            let dying = instruction.arguments.iter().filter(|&&value| uses.last[value] == (position, at));
            spare.extend(dying.filter_map(|value| borrowed.remove(value)));
            let Some(value) = instruction.result.filter(|&value| self.assigned[value] == UNASSIGNED) else { continue };
            self.assigned[value] = match destinations.get(&value) {
                _ if uses.count[value] == 0 => self.scratch,
                Some(&(parameter, free_from)) if free_from <= at => self.assigned[parameter],
                _ if uses.last[value].0 == position => {
                    let register = spare.pop().unwrap_or_else(|| self.fresh());
                    borrowed.insert(value, register);
                    register
                }
                _ => self.fresh(),
            };
        }
        spare.extend(borrowed.into_values());
    }
}

/// For each value that `block` passes on and that may be coalesced: its parameter, and the position of the instruction
/// from which on the parameter's register is free.
fn destinations(function: &Function, graph: &Graph, uses: &Uses, block: Block) -> FxHashMap<Value, (Value, u32)> {
    let (data, position) = (&function.blocks[block], graph.position(block));
    let (edge, is_jump) = match &data.terminator {
        // A handler could see the parameter between the early write and the jump.
        _ if data.handler.is_some() => return FxHashMap::default(),
        Terminator::Jump(edge) => (edge, true),
        Terminator::Branch(_, [a, b]) if closes_loop(graph, block, a, b) => (a, false),
        Terminator::Branch(_, [a, b]) if closes_loop(graph, block, b, a) => (b, false),
        _ => return FxHashMap::default(),
    };
    if edge.arguments.is_empty() {
        return FxHashMap::default();
    }
    let mut last_read = FxHashMap::default();
    for (at, instruction) in (0..).zip(&data.instructions) {
        last_read.extend(instruction.arguments.iter().map(|&value| (value, at)));
    }
    last_read.extend(data.terminator.uses().map(|value| (value, u32::MAX)));
    let pairs = edge.arguments.iter().zip(&function.blocks[edge.block].parameters);
    pairs
        .filter(|&(&value, &parameter)| uses.last[if is_jump { value } else { parameter }].0 <= position)
        .map(|(&value, &parameter)| (value, (parameter, last_read.get(&parameter).copied().unwrap_or(0))))
        .collect()
}

/// Whether `back` is the only way round a loop, and nothing that follows `exit` comes back into the loop's middle.
fn closes_loop(graph: &Graph, latch: Block, back: &Edge, exit: &Edge) -> bool {
    let (start, end) = (graph.position(back.block), graph.position(latch));
    let from = |block: Block| graph.predecessors(block).iter().map(|&from| graph.position(from));
    start <= end
        && graph.position(exit.block) > end
        && from(back.block).filter(|&from| from >= start).count() == 1
        && graph.order()[start as usize + 1..end as usize + 1]
            .iter()
            .all(|&block| from(block).all(|from| (start..=end).contains(&from)))
}

/// Orders moves that are meant to happen at once, each as `(to, from)`, so that none overwrites what a later one reads.
/// A cycle is broken through `scratch`.
pub fn sequence_parallel_moves(
    moves: impl Iterator<Item = (Register, Register)>,
    scratch: Register,
) -> Vec<(Register, Register)> {
    let moves: Vec<_> = moves.filter(|(to, from)| to != from).collect();
    if moves.len() < 2 {
        return moves;
    }
    let mut source: FxHashMap<_, _> = moves.iter().copied().collect();
    let mut readers = FxHashMap::<Register, u32>::default();
    moves.iter().for_each(|&(_, from)| *readers.entry(from).or_default() += 1);
    let mut ordered = Vec::with_capacity(moves.len());
    for &(mut to, _) in &moves {
        while readers.get(&to).is_none_or(|&count| count == 0)
            && let Some(from) = source.remove(&to)
        {
            ordered.push((to, from));
            readers.entry(from).and_modify(|count| *count -= 1);
            to = from;
        }
    }
    // Only cycles are left.
    for &(start, _) in &moves {
        if source.contains_key(&start) {
            ordered.push((scratch, start));
            let mut to = start;
            while let Some(from) = source.remove(&to) {
                ordered.push((to, if from == start { scratch } else { from }));
                to = from;
            }
        }
    }
    ordered
}

#[cfg(test)]
mod tests {
    use super::sequence_parallel_moves;

    #[test]
    fn sequenced_moves_act_as_one() {
        for choice in 0..4u32.pow(4) {
            let sources = [0, 2, 4, 6].map(|shift| (choice >> shift) & 3);
            let mut registers = [0, 1, 2, 3, 9];
            for (to, from) in sequence_parallel_moves((0..).zip(sources), 4) {
                registers[to as usize] = registers[from as usize];
            }
            assert_eq!(registers[..4], sources);
        }
    }
}
