//! SSA construction, after Cytron and others: turns locals into values and block parameters. LLVM calls it mem2reg.
//!
//! ```text
//! block0: set_local local0 v0; jump block1         block0: jump block1(v0)
//! block1: v1 = get_local local0; ...          =>   block1(v1): ...
//!         set_local local0 v2; jump block1                 jump block1(v2)
//! ```
//!
//! There are three steps. [`placement`] gives a local a parameter in each block where different assignments can meet,
//! the iterated dominance frontier of its assignments. Every read then has just one assignment or parameter that
//! reaches it, the nearest above it in the dominator tree. The [`Renamer`] walks that tree and replaces each read by
//! that value. Last, [`sweep`] drops the parameters that nothing uses.
//!
//! A handler is reached from the middle of blocks, and so cannot take arguments. It reloads the locals that its region
//! assigns, and the stores to those locals stay. Reads inside the region still become values.

mod placement;

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::placement::{Placement, split_wide_joins};
use super::{Block, Dominators, Function, Graph, Instruction, Local, Op, Site, Type, Value, Visit, table};

/// Replaces the function's locals by values. It may be called again, so a pass can introduce locals of its own and call
/// this to restore SSA form.
pub fn construct_ssa(function: &mut Function) {
    if function.locals.is_empty() {
        return;
    }
    let mut graph = Graph::new(function);
    if split_wide_joins(function, &graph) {
        graph = Graph::new(function);
    }
    let dominators = Dominators::new(&graph);
    let placement = Placement::new(function, &graph, &dominators);
    let mut renamer = Renamer::new(function, &placement);
    renamer.rename(function, &dominators);
    sweep(function, &graph, &placement, &renamer.zeros);
}

struct Renamer<'a> {
    placement: &'a Placement,
    /// The value that each local holds at this point of the walk.
    current: SecondaryMap<Local, Option<Value>>,
    /// What `current` held before each assignment on the path from the entry.
    undo: Vec<(Local, Option<Value>)>,
    /// The value that stands for the result of a removed read.
    replacement: SecondaryMap<Value, Option<Value>>,
    /// The constants that locals hold before their first assignment.
    zeros: Vec<(Type, Value)>,
}

impl<'a> Renamer<'a> {
    fn new(function: &Function, placement: &'a Placement) -> Self {
        let (current, replacement) = (table(function.locals.len(), None), table(function.values.len(), None));
        Self { placement, current, undo: Vec::with_capacity(function.locals.len()), replacement, zeros: vec![] }
    }

    fn rename(&mut self, function: &mut Function, dominators: &Dominators) {
        let mut marks = Vec::with_capacity(function.blocks.len());
        for &visit in dominators.walk() {
            match visit {
                Visit::Enter(block) => {
                    marks.push(self.undo.len());
                    self.rename_block(function, block);
                }
                Visit::Leave(_) => {
                    for (local, value) in self.undo.drain(marks.pop().unwrap_or(0)..).rev() {
                        self.current[local] = value;
                    }
                }
            }
        }
    }

    fn rename_block(&mut self, function: &mut Function, block: Block) {
        let mut data = std::mem::take(&mut function.blocks[block]);
        for &local in &self.placement.parameters[block] {
            data.parameters.push(self.define(function, local));
        }
        let reloads: Vec<_> = (self.placement.reloads[block].iter())
            .map(|&local| {
                Instruction::new(Op::GetLocal(local), &[], Some(self.define(function, local)), Site::default())
            })
            .collect();
        data.instructions.retain_mut(|instruction| {
            instruction.arguments.iter_mut().for_each(|argument| *argument = self.resolve(*argument));
            match (instruction.op, instruction.result) {
                (Op::GetLocal(local), Some(result)) => {
                    self.replacement[result] = Some(self.read(function, local));
                    return false;
                }
                (Op::SetLocal(local), _) => self.assign(local, instruction.arguments[0]),
                _ => {}
            }
            true
        });
        if !reloads.is_empty() {
            data.instructions.splice(1..1, reloads);
        }
        data.terminator.map_uses(|value| self.resolve(value));
        for edge in data.terminator.edges_mut() {
            for &local in &self.placement.parameters[edge.block] {
                edge.arguments.push(self.read(function, local));
            }
        }
        function.blocks[block] = data;
    }

    fn resolve(&self, value: Value) -> Value {
        self.replacement[value].unwrap_or(value)
    }

    fn assign(&mut self, local: Local, value: Value) {
        self.undo.push((local, self.current[local].replace(value)));
    }

    fn define(&mut self, function: &mut Function, local: Local) -> Value {
        let value = function.values.push(function.locals[local]);
        self.assign(local, value);
        value
    }

    fn read(&mut self, function: &mut Function, local: Local) -> Value {
        let ty = function.locals[local];
        let zero = || self.zeros.iter().find(|zero| zero.0 == ty).map(|zero| zero.1);
        self.current[local].or_else(zero).unwrap_or_else(|| {
            let zero = function.values.push(ty);
            self.zeros.push((ty, zero));
            zero
        })
    }
}

/// Drops the new parameters and reloads that nothing uses and the stores that nothing reloads, and defines the zeros.
fn sweep(function: &mut Function, graph: &Graph, placement: &Placement, zeros: &[(Type, Value)]) {
    let (live, reloaded) = liveness(function, graph, placement);
    let mut kept = SecondaryMap::<Block, Vec<bool>>::new();
    for &block in graph.order().iter().filter(|&&block| !placement.parameters[block].is_empty()) {
        let parameters = &mut function.blocks[block].parameters;
        let first_new = parameters.len() - placement.parameters[block].len();
        kept[block] =
            parameters.iter().enumerate().map(|(at, &value)| at < first_new || live.contains(value)).collect();
        retain_marked(parameters, &kept[block]);
    }
    for &block in graph.order() {
        let data = &mut function.blocks[block];
        for edge in data.terminator.edges_mut() {
            retain_marked(&mut edge.arguments, &kept[edge.block]);
        }
        data.instructions.retain(|instruction| match (instruction.op, instruction.result) {
            (Op::GetLocal(_), Some(result)) => live.contains(result),
            (Op::SetLocal(local), _) => reloaded.contains(local),
            _ => true,
        });
    }
    let used = zeros.iter().filter(|zero| live.contains(zero.1));
    let constants = used.map(|&(ty, value)| Instruction::new(Op::zero(ty), &[], Some(value), Site::default()));
    function.blocks[function.entry].instructions.splice(0..0, constants);
    if reloaded.is_empty() {
        function.locals.clear();
    }
}

fn retain_marked(values: &mut Vec<Value>, marks: &[bool]) {
    let mut marks = marks.iter();
    values.retain(|_| marks.next().is_none_or(|&mark| mark));
}

/// The values in use, not counting uses that only feed an unused new parameter or a store that nothing reloads.
fn liveness(function: &Function, graph: &Graph, placement: &Placement) -> (EntitySet<Value>, EntitySet<Local>) {
    let mut pending = Vec::with_capacity(2 * function.values.len());
    let mut passed_to = FxHashMap::<Value, SmallVec<[Value; 4]>>::default();
    let mut stored_in = table(function.locals.len(), SmallVec::<[Value; 4]>::new());
    let mut loaded_from = SecondaryMap::<Value, Option<Local>>::new();
    for data in graph.order().iter().map(|&block| &function.blocks[block]) {
        for instruction in &data.instructions {
            match (instruction.op, instruction.result) {
                (Op::GetLocal(local), Some(result)) => loaded_from[result] = Some(local),
                (Op::SetLocal(local), _) => stored_in[local].push(instruction.arguments[0]),
                _ => pending.extend(&instruction.arguments),
            }
        }
        pending.extend(data.terminator.operand());
        for edge in data.terminator.edges() {
            let first_new = edge.arguments.len() - placement.parameters[edge.block].len();
            pending.extend(&edge.arguments[..first_new]);
            for (parameter, argument) in function.bindings(edge).skip(first_new) {
                passed_to.entry(parameter).or_default().push(argument);
            }
        }
    }
    let (mut live, mut reloaded) = (EntitySet::with_capacity(function.values.len()), EntitySet::new());
    while let Some(value) = pending.pop() {
        if live.insert(value) {
            pending.extend(passed_to.get(&value).into_iter().flatten());
            if let Some(local) = loaded_from[value].filter(|&local| reloaded.insert(local)) {
                pending.extend(&stored_in[local]);
            }
        }
    }
    (live, reloaded)
}
