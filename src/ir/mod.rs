//! The typed IR: what every front end emits, the optimiser rewrites and both executors run.
//!
//! A function is a graph of blocks in SSA form, with block parameters in place of phi nodes. Generics are already
//! specialised, closures are objects, and every check is an instruction of its own, so that nothing after this
//! point knows which language it is running.

mod builder;
mod function;
mod graph;
mod op;
mod print;
mod program;
mod promote;
mod verify;

pub use builder::Builder;
pub use function::{
    Block, BlockData, Edge, Function, Inlined, InlinedCall, Instruction, Local, Role, Site, Terminator, Type, Value,
};
pub use graph::{Dominators, Graph, Visit};
pub use op::{Callee, CheckedOp, Comparison, FieldRef, FloatOp, FloatUnaryOp, IntegerOp, Op, ShortArray, VectorOp};
pub use print::Listing;
pub use program::{Export, Global, GlobalData, HostId, Program, Selector, SelectorData, Signature, TextId};
pub use promote::promote;
pub use verify::{verify, verify_program};
pub use vidi_runtime::class::{Class, ClassId, Field, FunctionId, Shape, Storage};
