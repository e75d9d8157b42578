//! Copies blocks, and restores SSA form afterwards.
//!
//! Once a group of blocks has a copy, code after it can be reached from either. Each value that such code uses
//! becomes a local that the original and its copies all assign, and promotion turns those into block parameters.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::emit::{Emitter, defined_values, map_values, value_like};
use crate::ir::{Block, Function, Graph, Local, Op, Type, Value, promote};
use crate::opt::analysis::definitions::Definitions;

/// One round of copying. Its groups must not overlap, though one may be copied many times.
#[derive(Default)]
pub struct Copier {
    /// The first block of the group that an original block or value is in.
    block_groups: SecondaryMap<Block, Option<Block>>,
    value_groups: SecondaryMap<Value, Option<Block>>,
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
            for value in defined_values(&data) {
                let copy = value_like(function, value);
                self.value_groups[value] = Some(blocks[0]);
                self.originals[copy] = Some(value);
                values.insert(value, copy);
            }
            copies.push(function.blocks.push(data));
        }
        let inner: FxHashMap<Block, Block> = blocks.iter().copied().zip(copies.iter().copied()).skip(1).collect();
        for &copy in &copies {
            map_values(&mut function.blocks[copy], |value| values.get(&value).copied().unwrap_or(value));
            for edge in function.blocks[copy].terminator.edges_mut() {
                edge.block = inner.get(&edge.block).copied().unwrap_or(edge.block);
            }
        }
        copies
    }

    /// Returns whether anything was copied.
    pub fn finish(self, function: &mut Function) -> bool {
        if !self.has_copied {
            return false;
        }
        let graph = Graph::new(function);
        self.reload_addresses(function, &graph);
        let mut locals = SecondaryMap::<Value, Option<Local>>::new();
        for &block in graph.order() {
            let data = &function.blocks[block];
            let arguments = data.instructions.iter().flat_map(|instruction| instruction.arguments.iter().copied());
            for value in arguments.chain(data.terminator.uses()).filter(|&value| self.is_foreign(value, block)) {
                locals[value].get_or_insert_with(|| function.locals.push(function.values[value]));
            }
        }
        graph.order().iter().for_each(|&block| self.route_through_locals(function, block, &locals));
        promote(function);
        true
    }

    /// An address that came through a parameter would no longer show which array it belongs to.
    fn reload_addresses(&self, function: &mut Function, graph: &Graph) {
        let definitions = Definitions::new(function, graph);
        for &block in graph.order() {
            let instructions = std::mem::take(&mut function.blocks[block].instructions);
            let mut emitter = Emitter::new(function, block);
            for mut instruction in instructions {
                if let Some(address) = instruction.arguments.first_mut().filter(|it| self.is_foreign(**it, block))
                    && let Some((Op::Elements, [array, ..])) = definitions.get(*address)
                {
                    *address = emitter.value(Op::Elements, &[array], Type::Address);
                }
                emitter.push(instruction);
            }
        }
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
