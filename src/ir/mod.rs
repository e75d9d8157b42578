//! The typed IR: what every front end emits, the optimiser rewrites and both executors run.
//!
//! A function is a graph of blocks in SSA form, with block parameters in place of phi nodes. Generics are already
//! specialised, closures are objects, and every check is an instruction of its own, so that nothing after this point
//! knows which language it is running.
//!
//! Memory safety is a matter of types here. Each reference has a [`Reference`] type, a check gives a value with a
//! narrower one, and [`verify()`] rejects a load, a store or a direct call whose operands do not prove it safe.
//!
//! A few words have a fixed meaning wherever the IR is handled:
//! - A *check* is an instruction that raises unless a condition holds, such as `check_nil`.
//! - A *proof* is an instruction that states a fact about a value and tests nothing, `narrow` or `in_bounds`. Other
//!   compilers call it a pi node. Its [`Ground`] says why the fact is true.
//! - An *access* is a load or a store. Its operands must come from the checks or proofs that make it safe.
//! - A *sequence* is an array or a text, and an *offset* is a position in one, counted from 0.
//! - A *join* is a block with several predecessors.
//! - A *native* is a Rust function of the runtime that scripts call.

mod builder;
mod definitions;
mod function;
mod graph;
mod inference;
mod op;
mod print;
mod profile;
mod program;
mod properties;
mod reference;
mod ssa;
mod table;
mod typing_proofs;
mod verify;

pub use builder::Builder;
pub use definitions::Definitions;
pub use function::{
    Block, BlockData, Edge, Function, Inlined, InlinedCall, Instruction, Local, Role, Site, Terminator, Type, Value,
};
pub use graph::{Dominators, Graph, Visit};
pub use inference::References;
pub use op::{
    Callee, CheckedOp, Comparison, FieldRef, FloatOp, FloatUnaryOp, Ground, IntegerOp, Op, ShortArray, VectorOp,
};
pub use print::Listing;
pub use profile::{CallProfile, Counted, Profile};
pub use program::{Export, Global, GlobalData, HostId, Program, Selector, SelectorData, Signature, TextId};
pub use properties::{Accessed, Memory, Motion};
pub use reference::{Reference, Referent};
pub use ssa::construct_ssa;
pub use table::table;
pub use typing_proofs::add_typing_proofs;
pub use verify::{verify, verify_classes, verify_lowered, verify_program};
pub use vidi_runtime::class::{Class, ClassId, Field, FunctionId, Shape, Storage};
