//! Functions, blocks and the edges between them.
//!
//! # Exceptions
//!
//! An instruction that raises continues at its block's `handler`, or leaves the function if there is none. Those
//! jumps are not edges of the graph. A handler's only edge comes from the [`Terminator::Try`] that opens its
//! region, and the region is entered only there. So a handler sees just the values defined before the `Try`, and
//! the usual analyses need no special case, but one: at a handler, memory may have changed since the `Try`.
//! A variable that the region assigns and the handler reads travels through a [`Local`].

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{FunctionId, Op, Reference, Storage};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(u32);
entity_impl!(Value, "v");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Default)]
pub struct Block(u32);
entity_impl!(Block, "block");

/// A mutable variable of one call, which starts as all zero bits. SSA construction turns nearly all locals into values.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Local(u32);
entity_impl!(Local, "local");

/// A call that was inlined.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Inlined(u32);
entity_impl!(Inlined, "inlined");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// Also characters, enumeration items, classes and functions, by their numbers.
    Integer,
    Float,
    Boolean,
    /// Nil, a heap value, or a small value in a tag. A [`Reference`] says which of them it can be.
    Reference,
    /// Where the elements of an array or a text start. It keeps them alive, and is stale once the array is resized.
    Address,
    /// Sixteen bytes of elements. Only [`Op::Vector`] takes and gives them, so none is ever a parameter.
    Vector,
}

impl Type {
    pub fn of(storage: Storage) -> Self {
        match storage {
            Storage::Float => Self::Float,
            Storage::Boolean => Self::Boolean,
            Storage::Reference => Self::Reference,
            _ => Self::Integer,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Default)]
pub enum Role {
    /// An ordinary routine, which is compiled on its first call.
    #[default]
    Routine,
    /// The top level of a module. It runs once, so it is interpreted until a loop in it becomes hot.
    TopLevel,
    /// A routine that the user did not write. Call stacks leave it out and blame its caller.
    Library,
}

#[derive(Clone, Debug, Default)]
pub struct Function {
    /// The name that call stacks show.
    pub name: String,
    pub span: Span,
    pub role: Role,
    pub result: Option<Type>,
    /// The type of the result, if that is a reference.
    pub result_reference: Reference,
    /// The first block. Its parameters are the function's, and no edge leads to it.
    pub entry: Block,
    /// The blocks, in no particular order. An unreachable block means nothing, and need not be valid.
    pub blocks: PrimaryMap<Block, BlockData>,
    pub values: PrimaryMap<Value, Type>,
    pub locals: PrimaryMap<Local, Type>,
    /// The least and the greatest value of some integers, from range types or from range analysis. A bound holds where
    /// the value is defined, so a pass that moves a definition to where it may not hold must remove it.
    pub bounds: FxHashMap<Value, (i64, i64)>,
    /// The types of the references that come from elsewhere: its parameters, and the results of natives, methods and
    /// indirect calls. [`References`](super::References) works out all others from these.
    pub declared: FxHashMap<Value, Reference>,
    pub inlined: PrimaryMap<Inlined, InlinedCall>,
}

impl Function {
    pub fn parameters(&self) -> &[Value] {
        &self.blocks[self.entry].parameters
    }

    pub fn declared(&self, value: Value) -> Reference {
        self.declared.get(&value).copied().unwrap_or_default()
    }

    /// The instructions of all blocks, reachable or not, in no particular order.
    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.values().flat_map(|data| &data.instructions)
    }

    /// The instructions of these blocks, in the order given.
    pub fn instructions_in<'a>(&'a self, blocks: &'a [Block]) -> impl Iterator<Item = &'a Instruction> {
        blocks.iter().flat_map(|&block| &self.blocks[block].instructions)
    }

    /// Each parameter of the block that the edge leads to, with the argument that the edge passes for it.
    pub fn bindings<'a>(&'a self, edge: &'a Edge) -> impl Iterator<Item = (Value, Value)> {
        self.blocks[edge.block].parameters.iter().copied().zip(edge.arguments.iter().copied())
    }

    /// Leads the edges from `sources` to `target` through one new block, which passes its parameters on. Returns the new
    /// block.
    pub fn merge_edges(&mut self, sources: &[Block], target: Block) -> Block {
        let BlockData { ref parameters, handler, is_cold, .. } = self.blocks[target];
        let parameters: Vec<_> = parameters.iter().map(|&it| self.values.push(self.values[it])).collect();
        let terminator = Terminator::Jump(Edge { block: target, arguments: parameters.clone() });
        let merged = self.blocks.push(BlockData { parameters, terminator, handler, is_cold, ..BlockData::default() });
        sources.iter().for_each(|&source| self.redirect(source, target, merged));
        merged
    }

    /// Makes the edges from `from` to `old` lead to `new`.
    pub fn redirect(&mut self, from: Block, old: Block, new: Block) {
        let edges = self.blocks[from].terminator.edges_mut().iter_mut();
        edges.filter(|edge| edge.block == old).for_each(|edge| edge.block = new);
    }

    /// Counts terminators, but not proofs.
    pub fn instruction_count(&self) -> usize {
        self.blocks.values().map(|block| block.work().count() + 1).sum()
    }
}

impl BlockData {
    /// The block's instructions without the proofs, which cost nothing to run.
    pub fn work(&self) -> impl DoubleEndedIterator<Item = &Instruction> {
        self.instructions.iter().filter(|instruction| !instruction.op.is_proof())
    }

    /// Whether the block catches the exceptions of a protected region.
    pub fn is_handler(&self) -> bool {
        self.instructions.first().is_some_and(|first| first.op == Op::Catch)
    }

    /// The operands of its instructions and then of its terminator, once for each use.
    pub fn uses(&self) -> impl Iterator<Item = Value> {
        let operands = self.instructions.iter().flat_map(|instruction| instruction.arguments.iter().copied());
        operands.chain(self.terminator.uses())
    }

    /// Its parameters, and then the results of its instructions.
    pub fn defined_values(&self) -> impl Iterator<Item = Value> {
        self.parameters.iter().copied().chain(self.instructions.iter().filter_map(|instruction| instruction.result))
    }

    /// Rewrites every value that the block uses.
    pub fn map_uses(&mut self, mut replace: impl FnMut(Value) -> Value) {
        for argument in self.instructions.iter_mut().flat_map(|instruction| &mut instruction.arguments) {
            *argument = replace(*argument);
        }
        self.terminator.map_uses(replace);
    }

    /// Rewrites every value that the block defines or uses.
    pub fn map_values(&mut self, mut replace: impl FnMut(Value) -> Value) {
        let results = self.instructions.iter_mut().filter_map(|instruction| instruction.result.as_mut());
        self.parameters.iter_mut().chain(results).for_each(|value| *value = replace(*value));
        self.map_uses(replace);
    }
}

#[derive(Clone, Copy, Debug)]
pub struct InlinedCall {
    pub callee: FunctionId,
    pub site: Site,
}

/// Where an instruction came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Default)]
pub struct Site {
    pub span: Span,
    /// The inlined call whose callee holds `span`; none for the function's own code.
    pub within: Option<Inlined>,
}

#[derive(Clone, Debug, Default)]
pub struct BlockData {
    pub parameters: Vec<Value>,
    pub instructions: Vec<Instruction>,
    pub terminator: Terminator,
    /// Where an exception raised in this block goes. That block starts with [`Op::Catch`].
    pub handler: Option<Block>,
    /// The block seldom runs, so it is not worth optimising and is best laid out apart.
    pub is_cold: bool,
}

#[derive(Clone, Debug)]
pub struct Instruction {
    pub op: Op,
    pub arguments: SmallVec<[Value; 4]>,
    /// Present whenever the operation yields a value, used or not. Only a check may lack its result, if no access needs
    /// it.
    pub result: Option<Value>,
    pub site: Site,
}

impl Instruction {
    pub fn new(op: Op, arguments: &[Value], result: Option<Value>, site: Site) -> Self {
        Self { op, arguments: SmallVec::from_slice(arguments), result, site }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Edge {
    pub block: Block,
    pub arguments: Vec<Value>,
}

impl From<Block> for Edge {
    fn from(block: Block) -> Self {
        Self { block, arguments: Vec::new() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Terminator {
    Jump(Edge),
    /// To the first edge if the condition is true, else to the second.
    Branch(Value, [Edge; 2]),
    /// To the edge at the position of the equal case, else to the last: there is one edge more than cases.
    Switch {
        value: Value,
        cases: Vec<i64>,
        edges: Vec<Edge>,
    },
    /// Always to the first edge. The second leads to the region's handler, and has no arguments.
    Try([Edge; 2]),
    Return(Option<Value>),
    /// Follows an instruction that always raises.
    #[default]
    Unreachable,
}

impl Terminator {
    pub fn edges(&self) -> &[Edge] {
        match self {
            Self::Jump(edge) => std::slice::from_ref(edge),
            Self::Branch(_, edges) | Self::Try(edges) => edges,
            Self::Switch { edges, .. } => edges,
            Self::Return(_) | Self::Unreachable => &[],
        }
    }

    pub fn edges_mut(&mut self) -> &mut [Edge] {
        match self {
            Self::Jump(edge) => std::slice::from_mut(edge),
            Self::Branch(_, edges) | Self::Try(edges) => edges,
            Self::Switch { edges, .. } => edges,
            Self::Return(_) | Self::Unreachable => &mut [],
        }
    }

    /// The value that it tests or returns.
    pub fn operand(&self) -> Option<Value> {
        match *self {
            Self::Branch(value, _) | Self::Switch { value, .. } | Self::Return(Some(value)) => Some(value),
            Self::Jump(_) | Self::Try(_) | Self::Return(None) | Self::Unreachable => None,
        }
    }

    /// Its operand and the arguments of its edges.
    pub fn uses(&self) -> impl Iterator<Item = Value> {
        self.operand().into_iter().chain(self.edges().iter().flat_map(|edge| edge.arguments.iter().copied()))
    }

    pub fn map_uses(&mut self, mut replace: impl FnMut(Value) -> Value) {
        match self {
            Self::Branch(value, _) | Self::Switch { value, .. } | Self::Return(Some(value)) => *value = replace(*value),
            Self::Jump(_) | Self::Try(_) | Self::Return(None) | Self::Unreachable => {}
        }
        for argument in self.edges_mut().iter_mut().flat_map(|edge| &mut edge.arguments) {
            *argument = replace(*argument);
        }
    }
}
