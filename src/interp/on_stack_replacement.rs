//! On-stack replacement (OSR): moves a call that is running in the interpreter to optimised code, in the middle of a
//! loop. Without it, a function that is called once and loops for long would never leave the interpreter.
//!
//! Cold code counts the iterations at each loop header. When a loop becomes hot, [`outlining`](super::outlining) makes
//! a function of it, which is optimised and compiled. The interpreter calls that function with the present values of
//! the header's parameters, so it runs the remaining iterations. The interpreter then resumes at the exit that was
//! taken. The interpreter's frame stays in place throughout, so nothing ever has to be deoptimised.
//!
//! An inner loop becomes hot first. The loop around it keeps counting, and is outlined with the inner loop in it once
//! it is hot itself.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, OnceLock};

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;
use vidi_runtime::raw::Frame;
use vidi_runtime::{Raised, Runtime};

use super::Interpreter;
use super::bytecode::{Bytecode, Register};
use super::outlining::{Analyses, Enclosing, Exit, Outlined, outline, region};
use super::registers::{Registers, Uses};
use super::translate::translate;
use crate::execution::{Choice, Executors, HotLoop, Source, SourceKind, warm_up_count};
use crate::ir::{Block, FunctionId, Graph, Type};
use crate::opt::Guidance;

/// The iterations after which a loop is hot. By then, interpreting it has taken a good part of the time that compiling
/// it will, so this weighs compiling a loop that is about to end against staying slow.
const HOT: u32 = 1_000;
/// It is low so that small test programs reach on-stack replacement.
const HOT_EARLY: u32 = 3;

/// The optimiser cannot see where an outlined loop's counter started. So an integer input that is within this range
/// when the loop becomes hot is assumed to be so at every entry, which is tested there. The range is wide enough for
/// most counters, and narrow enough that the product of two inputs cannot overflow.
const SPECULATED_RANGE: (i64, i64) = (0, i32::MAX as i64);

pub struct Loops {
    loops: Vec<Loop>,
    graph: Graph,
    uses: Uses,
    registers: Registers,
    /// The position of each block's first step.
    starts: SecondaryMap<Block, u32>,
    analyses: OnceLock<Analyses>,
}

struct Loop {
    header: Block,
    /// The iterations until the loop is next considered for replacement.
    iterations_left: AtomicU32,
    /// The loop is large, and has been given its longer warm-up.
    has_waited: AtomicBool,
    /// The version that assumes some inputs to be within [`SPECULATED_RANGE`].
    speculative: OnceLock<Version>,
    /// The version that assumes nothing. It is made when an entry breaks the assumption.
    general: OnceLock<Version>,
}

struct Version {
    hot: Arc<HotLoop>,
    /// The loop as optimised bytecode, if it gets no machine code.
    bytecode: OnceLock<Box<Bytecode>>,
    inputs: Vec<Register>,
    speculated: Vec<Register>,
    exits: Vec<Exit>,
}

/// Where the interpreter goes on.
pub enum Next {
    InLoop,
    At(u32),
    Return(u64),
}

impl Loops {
    pub fn new(
        headers: &[Block],
        heats_early: bool,
        graph: Graph,
        uses: Uses,
        registers: Registers,
        starts: SecondaryMap<Block, u32>,
    ) -> Self {
        let iterations = if heats_early { HOT_EARLY } else { HOT };
        let new = |&header| Loop {
            header,
            iterations_left: AtomicU32::new(iterations),
            has_waited: AtomicBool::new(false),
            speculative: OnceLock::new(),
            general: OnceLock::new(),
        };
        Self { loops: headers.iter().map(new).collect(), graph, uses, registers, starts, analyses: OnceLock::new() }
    }

    /// Counts an iteration, and returns whether the loop is hot.
    #[inline]
    pub fn count_iteration(&self, number: u32) -> bool {
        let iterations = &self.loops[number as usize].iterations_left;
        // Threads may lose counts here. Once the loop is hot, none writes to the counter any more.
        iterations.load(Relaxed).checked_sub(1).map(|left| iterations.store(left, Relaxed)).is_none()
    }
}

/// One running call of a function with counted loops.
pub struct HotCall<'a> {
    pub interpreter: &'a Interpreter,
    pub executors: &'a dyn Executors,
    pub function: FunctionId,
    pub loops: &'a Loops,
    pub frame: Frame,
}

impl<'a> HotCall<'a> {
    /// Runs the remaining iterations of a hot loop in optimised code, if the loop can be outlined.
    ///
    /// # Safety
    /// The frame must be that of a running call of the function, which is at the start of this loop.
    pub unsafe fn finish_loop(&self, runtime: &mut Runtime, number: u32) -> Result<Next, Raised> {
        let Some(version) = self.version(&self.loops.loops[number as usize]) else { return Ok(Next::InLoop) };
        if version.hot.code.get().is_none() {
            self.executors.request_loop(runtime, &version.hot)?;
        }
        let Some(&code) = version.hot.code.get() else { return Ok(Next::InLoop) };
        let inputs = version.inputs.iter().map(|&register| self.frame.get(register));
        let arguments: SmallVec<[u64; 16]> = std::iter::once(self.frame.address() as u64).chain(inputs).collect();
        let exit = match code {
            Some(code) => self.executors.run(runtime, self.function, Choice::Compiled(code), &arguments)?,
            None => {
                let bytecode = self.bytecode(runtime, version)?;
                self.interpreter.execute(self.executors, runtime, bytecode, &arguments)?
            }
        };
        Ok(match version.exits[exit as usize] {
            Exit::Resume(block) => Next::At(self.loops.starts[block]),
            Exit::Return => Next::Return(self.frame.get(self.loops.registers.scratch)),
        })
    }

    /// # Safety
    /// The register must be in the frame.
    unsafe fn is_in_speculated_range(&self, register: Register) -> bool {
        (SPECULATED_RANGE.0..=SPECULATED_RANGE.1).contains(&(self.frame.get(register) as i64))
    }

    /// The version of the loop that suits the values in the frame, which is made if it does not exist yet.
    ///
    /// # Safety
    /// The frame must be that of a running call of the function.
    unsafe fn version(&self, hot: &'a Loop) -> Option<&'a Version> {
        let holds =
            |version: &Version| version.speculated.iter().all(|&register| self.is_in_speculated_range(register));
        let speculates = hot.speculative.get().is_none_or(holds);
        let cell = if speculates { &hot.speculative } else { &hot.general };
        if cell.get().is_some() {
            return cell.get().filter(|version| holds(version));
        }
        let version = self.prepare(self.outline(hot)?, speculates);
        // Another thread may have been first, with other values.
        Some(cell.get_or_init(|| version)).filter(|version| holds(version))
    }

    /// None if the loop cannot be outlined, or is large and must run for longer first. It also sets when to try again.
    fn outline(&self, hot: &Loop) -> Option<Outlined> {
        let (function, Loops { graph, uses, registers, analyses, .. }) =
            (&self.executors.context().program[self.function], self.loops);
        let analyses = analyses.get_or_init(|| Analyses::new(&self.executors.context().program, function, graph));
        let enclosing = Enclosing { function, graph, uses, registers, analyses };
        hot.iterations_left.store(u32::MAX, Relaxed);
        let region = region(enclosing, hot.header)?;
        let wait = warm_up_count(region.iter().map(|&block| function.blocks[block].instructions.len() + 1).sum())?;
        if wait > 0 && !hot.has_waited.swap(true, Relaxed) {
            hot.iterations_left.store(wait, Relaxed);
            return None;
        }
        // Each exit stores its own results, so with many exits and results the function is far larger than the loop.
        let outlined = outline(enclosing, &region)
            .filter(|outlined| warm_up_count(outlined.function.instruction_count()).is_some())?;
        hot.iterations_left.store(0, Relaxed);
        Some(outlined)
    }

    /// # Safety
    /// The frame must be that of a running call of the function.
    unsafe fn prepare(&self, outlined: Outlined, speculates: bool) -> Version {
        let Outlined { mut function, inputs, exits } = outlined;
        let mut speculated = Vec::new();
        for (&value, &register) in function.blocks[function.entry].parameters[1..].iter().zip(&inputs) {
            if speculates && function.values[value] == Type::Integer && self.is_in_speculated_range(register) {
                let (min, max) = function.bounds.entry(value).or_insert(SPECULATED_RANGE);
                (*min, *max) = (SPECULATED_RANGE.0.max(*min), SPECULATED_RANGE.1.min(*max));
                speculated.push(register);
            }
        }
        let (heat, is_requested, is_waiting, code) = Default::default();
        let hot = Arc::new(HotLoop { function: self.function, body: function, heat, is_requested, is_waiting, code });
        Version { hot, bytecode: OnceLock::new(), inputs, speculated, exits }
    }

    fn bytecode(&self, runtime: &mut Runtime, version: &'a Version) -> Result<&'a Bytecode, Raised> {
        if let Some(bytecode) = version.bytecode.get() {
            return Ok(bytecode);
        }
        let (context, function) = (self.executors.context(), self.function);
        let (stop, profile_of) =
            (&|| runtime.interrupt().requested(), &|id| self.interpreter.profile(&context.program, id));
        let (body, executor) = (version.hot.body.clone(), context.settings.interpreted_as());
        let body = context.optimise_loop(function, body, executor, Guidance { stop, profile_of });
        let body = &body.map_err(|stop| runtime.stop(stop))?;
        let bytecode = translate(context, Source { function, body, kind: SourceKind::Loop }, false);
        Ok(version.bytecode.get_or_init(|| Box::new(bytecode)))
    }
}
