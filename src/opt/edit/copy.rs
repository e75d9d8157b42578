//! Block duplication with SSA repair, for the passes that copy code.
//!
//! ```text
//! block1: v1 = ...; jump block2     =>   block1: v1 = ...; jump block2(v1)      block3: v3 = ...; jump block2(v3)
//! block2: use v1                         block2(v4): use v4
//! ```
//!
//! Once a group of blocks has a copy, the code after it can be reached from either, so a definition in the group no
//! longer dominates its uses there. Each such value becomes a local that the original and its copies all assign, and
//! SSA construction turns those locals into block parameters.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::emit::{Emitter, value_like};
use crate::ir::{Block, Definitions, Function, Graph, Instruction, Local, Op, Site, Type, Value, construct_ssa};
use crate::opt::analysis::loops::Loops;

/// One round of copying, which must end with [`Self::finish`]. Its groups of blocks must not overlap, though one group
/// may be copied many times.
#[derive(Default)]
pub struct Copier {
    /// The first block of the group that an original block or value is in.
    block_groups: SecondaryMap<Block, Option<Block>>,
    value_groups: SecondaryMap<Value, Option<Block>>,
    /// The value that each copied value is a copy of.
    originals: SecondaryMap<Value, Option<Value>>,
    has_copied: bool,
}

impl Copier {
    /// Copies a group that is entered only at its first block, and returns the copies in the same order. Edges to
    /// the first block still lead to the original.
    pub fn copy(&mut self, function: &mut Function, blocks: &[Block]) -> Vec<Block> {
        self.has_copied = true;
        let mut values = FxHashMap::default();
        let mut copies = Vec::new();
        for &block in blocks {
            self.block_groups[block] = Some(blocks[0]);
            let data = function.blocks[block].clone();
            for value in data.defined_values() {
                let copy = value_like(function, value);
                self.value_groups[value] = Some(blocks[0]);
                self.originals[copy] = Some(value);
                values.insert(value, copy);
            }
            copies.push(function.blocks.push(data));
        }
        let inner: FxHashMap<Block, Block> = blocks.iter().copied().zip(copies.iter().copied()).skip(1).collect();
        for &copy in &copies {
            function.blocks[copy].map_values(|value| values.get(&value).copied().unwrap_or(value));
            for edge in function.blocks[copy].terminator.edges_mut() {
                edge.block = inner.get(&edge.block).copied().unwrap_or(edge.block);
            }
        }
        copies
    }

    /// Restores SSA form, once the caller has led edges to the copies. Returns whether anything was copied.
    pub fn finish(self, function: &mut Function) -> bool {
        if !self.has_copied {
            return false;
        }
        let graph = Graph::new(function);
        self.reload_addresses(function, &graph);
        let mut locals = SecondaryMap::<Value, Option<Local>>::new();
        for &block in graph.order() {
            for value in function.blocks[block].uses().filter(|&value| self.is_foreign(value, block)) {
                locals[value].get_or_insert_with(|| function.locals.push(function.values[value]));
            }
        }
        graph.order().iter().for_each(|&block| self.route_through_locals(function, block, &locals));
        construct_ssa(function);
        true
    }

    /// Loads an address again where it is used outside its group. Passed as a block parameter, it would no longer show
    /// which array it belongs to, and the verifier needs to see that.
    fn reload_addresses(&self, function: &mut Function, graph: &Graph) {
        // An original is unreachable if every edge to it now leads to a copy, and yet later code names its values.
        let mut definitions = Definitions::sized_for(function);
        for (block, data) in function.blocks.iter() {
            data.instructions.iter().for_each(|instruction| definitions.record(block, instruction));
        }
        let mut surroundings = None;
        for &block in graph.order() {
            let mut reloads = Vec::new();
            for index in 0..function.blocks[block].instructions.len() {
                let Some(&address) = function.blocks[block].instructions[index].arguments.first() else { continue };
                if self.is_foreign(address, block)
                    && let Some((op @ (Op::Elements | Op::TextStart), [array, ..])) = definitions.get(address)
                {
                    let (loops, loaded) = surroundings.get_or_insert_with(|| self.addresses_by_loop(function));
                    let home = reload_place(loops, block, |header| loaded.contains(&(header, address)));
                    let reloaded = function.values.push(Type::Address);
                    function.blocks[block].instructions[index].arguments[0] = reloaded;
                    let reload = Instruction::new(op, &[array], Some(reloaded), Site::default());
                    match home {
                        Some(home) => function.blocks[home].instructions.push(reload),
                        None => reloads.push((index, reload)),
                    }
                }
            }
            let instructions = &mut function.blocks[block].instructions;
            reloads.into_iter().rev().for_each(|(index, reload)| instructions.insert(index, reload));
        }
    }

    /// The loops, and for each header the addresses that its loop loads, named by their originals.
    fn addresses_by_loop(&self, function: &Function) -> (Loops, FxHashSet<(Block, Value)>) {
        let (loops, mut loaded) = (Loops::new(function), FxHashSet::default());
        for found in loops.iter() {
            let instructions = function.instructions_in(&found.blocks);
            let addresses =
                instructions.filter(|it| matches!(it.op, Op::Elements | Op::TextStart)).filter_map(|it| it.result);
            loaded.extend(addresses.map(|address| (found.header, self.originals[address].unwrap_or(address))));
        }
        (loops, loaded)
    }

    /// Whether the value has copies, and the block is outside its group.
    fn is_foreign(&self, value: Value, block: Block) -> bool {
        self.value_groups[value].is_some_and(|group| self.block_groups[block] != Some(group))
    }

    fn route_through_locals(&self, function: &mut Function, block: Block, locals: &SecondaryMap<Value, Option<Local>>) {
        let instructions = std::mem::take(&mut function.blocks[block].instructions);
        let mut terminator = std::mem::take(&mut function.blocks[block].terminator);
        let parameters = function.blocks[block].parameters.clone();
        let mut emitter = Emitter::new(function, block);
        let read = |emitter: &mut Emitter, value: Value| match locals[value] {
            Some(local) if self.is_foreign(value, block) => emitter.get(local),
            _ => value,
        };
        let write = |emitter: &mut Emitter, value: Value| {
            if let Some(local) = locals[self.originals[value].unwrap_or(value)] {
                emitter.set(local, value);
            }
        };
        debug_assert!(parameters.is_empty() || instructions.first().is_none_or(|first| first.op != Op::Catch));
        parameters.into_iter().for_each(|parameter| write(&mut emitter, parameter));
        for mut instruction in instructions {
            instruction.arguments.iter_mut().for_each(|argument| *argument = read(&mut emitter, *argument));
            let result = instruction.result;
            emitter.push(instruction);
            result.into_iter().for_each(|result| write(&mut emitter, result));
        }
        terminator.map_uses(|value| read(&mut emitter, value));
        function.blocks[block].terminator = terminator;
    }
}

/// Where to reload an address that `block` uses, so that no loop repeats the load: the one block before the outermost
/// loop around `block` that does not load the address itself. None if there is no such block.
fn reload_place(loops: &Loops, block: Block, is_loaded_in: impl Fn(Block) -> bool) -> Option<Block> {
    let found = loops.around(block).take_while(|found| !is_loaded_in(found.header)).last()?;
    let mut entries = loops.graph.predecessors(found.header).iter().filter(|&&from| !loops.contains(found, from));
    entries.next().copied().filter(|_| entries.next().is_none())
}
