//! Lets a profiler's thread see where a script is.
//!
//! Code that is about to run is given extra instructions, after the optimiser has finished with it, which keep a
//! list of the line that each running call has reached. That works alike in both executors and across the calls
//! between them, keeps inlined frames, and needs no signals. It costs a store for each line.
//!
//! ```text
//! block0:                          block0: depth = board[0]; board[0] = depth + 1
//!     v1 = multiply v0, v0    =>       board[1 + depth] = 7; v1 = multiply v0, v0
//!     return v1                        board[0] = depth; return v1
//! ```

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use indexmap::IndexSet;

use super::{Frame, Origin};
use crate::ir::{Comparison, Function, Graph, Instruction, IntegerOp, Op, Site, Storage, Terminator, Type, Value};
use crate::source::{Sources, Span};

/// Deeper calls share the last entry.
const DEEPEST: usize = 256;

pub struct Probe {
    /// How many calls are running, and then the number of a place for each.
    board: [AtomicU64; 1 + DEEPEST],
    /// A place is a line and the lines of the calls that were inlined to get there, innermost first.
    places: Mutex<IndexSet<Vec<Frame>>>,
    sources: Sources,
}

impl Probe {
    pub fn new(sources: Sources) -> Self {
        Self { board: std::array::from_fn(|_| AtomicU64::new(0)), places: Mutex::default(), sources }
    }

    /// The running calls, outermost first, each with a whole line as its span. Those of the library are included.
    pub fn sample(&self) -> Vec<Frame> {
        let depth = DEEPEST.min(self.board[0].load(Ordering::Relaxed) as usize);
        let numbers: Vec<_> = self.board[1..][..depth].iter().map(|entry| entry.load(Ordering::Relaxed)).collect();
        let places = self.places();
        numbers
            .iter()
            .filter_map(|&number| places.get_index(number as usize))
            .flat_map(|place| place.iter().rev())
            .copied()
            .collect()
    }

    /// For when an exception has ended every call.
    pub fn clear(&self) {
        self.board[0].store(0, Ordering::Relaxed);
    }

    fn places(&self) -> MutexGuard<'_, IndexSet<Vec<Frame>>> {
        self.places.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn place(&self, origin: &Origin, site: Site) -> usize {
        let whole_line = |frame: Frame| {
            let line = self.sources.file(frame.span.file).line_range(self.sources.position(frame.span).line);
            Frame { span: Span::new(frame.span.file, line), ..frame }
        };
        self.places().insert_full(origin.frames(site).map(whole_line).collect()).0
    }

    /// A loop goes on with the call that it was taken from. Blocks and values keep their numbers.
    pub fn instrument(&self, original: &Function, origin: &Origin, is_loop: bool) -> Function {
        let mut writer = Writer { function: original.clone(), instructions: Vec::new() };
        let board = writer.emit(Op::Integer(self.board.as_ptr().expose_provenance() as i64), &[], Type::Address);
        let zero = writer.integer(0);
        let outside = writer.emit(Op::GetElement(Storage::I64), &[board, zero], Type::Integer);
        let (added, deepest) = (writer.integer(usize::from(!is_loop)), writer.integer(DEEPEST));
        let inside = writer.emit(Op::Wrapping(IntegerOp::Add), &[outside, added], Type::Integer);
        let has_room = writer.emit(Op::Compare(Comparison::Less), &[inside, deepest], Type::Boolean);
        let entry = writer.emit(Op::Select, &[has_room, inside, deepest], Type::Integer);
        let start = writer.integer(self.place(origin, Site { span: original.span, within: None }));
        writer.store([board, entry, start]);
        writer.store([board, zero, inside]);

        for &block in Graph::new(original).order() {
            let mut marked = None;
            for instruction in &original.blocks[block].instructions {
                let is_work =
                    instruction.site.span.end > 0 && (!instruction.arguments.is_empty() || instruction.op.can_fail());
                let place = (is_work && instruction.op != Op::Catch).then(|| self.place(origin, instruction.site));
                if let Some(place) = place.filter(|&place| marked.replace(place) != Some(place)) {
                    let place = writer.integer(place);
                    writer.store([board, entry, place]);
                }
                writer.instructions.push(instruction.clone());
                if instruction.op == Op::Catch {
                    writer.store([board, zero, inside]);
                }
            }
            if matches!(original.blocks[block].terminator, Terminator::Return(_)) {
                writer.store([board, zero, outside]);
            }
            writer.function.blocks[block].instructions = std::mem::take(&mut writer.instructions);
        }
        writer.function
    }
}

struct Writer {
    function: Function,
    instructions: Vec<Instruction>,
}

impl Writer {
    fn emit(&mut self, op: Op, arguments: &[Value], ty: Type) -> Value {
        let result = self.function.values.push(ty);
        self.instructions.push(Instruction::new(op, arguments, Some(result), Site::default()));
        result
    }

    fn integer(&mut self, value: usize) -> Value {
        self.emit(Op::Integer(value as i64), &[], Type::Integer)
    }

    fn store(&mut self, arguments: [Value; 3]) {
        self.instructions.push(Instruction::new(Op::SetElement(Storage::I64), &arguments, None, Site::default()));
    }
}
