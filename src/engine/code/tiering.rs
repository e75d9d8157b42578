//! Tiered compilation: decides for each call which executor runs it, and when a function or a loop is compiled.
//!
//! On a synchronous [`Schedule`], the call that makes a function hot compiles it and waits. In the background, a
//! routine's first call only queues it. Effort then follows heat: a hot function goes to the front and is optimised,
//! while one that stays cold gets baseline code when the compiler has nothing better to do.
//!
//! No script ever waits for another. Code that another thread has claimed is interpreted until that thread is done.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

use vidi_runtime::{Raised, Runtime};

use super::Code;
use super::queue::Job;
use crate::execution::{Choice, HotLoop, Schedule, Tier, warm_up_count};
use crate::ir::{FunctionId, Graph, Role};

/// The calls after which code that is expected to be cold is optimised on a synchronous schedule, and all code in the
/// interpreter's tier. Optimising costs about as much as interpreting that many calls of a large routine.
const WARM: u32 = 50;
/// The calls that make a function hot when another thread compiles it. Fewer would give the optimiser a poorer profile.
const HOT_IN_BACKGROUND: u32 = 100;
/// The same when there is no other thread, so that the script pays for compiling. That takes as long as interpreting
/// a few thousand calls, and a function that was called a thousand times is likely to be called as often again.
const HOT_ON_ONE_CORE: u32 = 1_000;
/// All of these, when tests want code to turn hot early.
const HOT_EARLY: u32 = 2;

/// A call that finds this many bytes of stack in use waits for its machine code. Interpreted frames are the larger,
/// and how deep a program can recurse must not depend on how soon the compiler is done.
const DEEP_STACK: usize = 2 << 20;

/// Decides at which moments a script serves the queue on a seeded schedule.
pub struct Dice(Cell<u64>);

impl Dice {
    pub fn new(schedule: Schedule) -> Self {
        Self(Cell::new(if let Schedule::Seeded(seed) = schedule { seed } else { 0 }))
    }

    /// True about one time in four. The numbers are those of Knuth's linear congruential generator.
    fn roll(&self) -> bool {
        self.0.set(self.0.get().wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407));
        self.0.get() >> 62 == 0
    }
}

impl Code {
    #[inline]
    pub fn choose(
        self: &Arc<Self>,
        runtime: &mut Runtime,
        dice: &Dice,
        function: FunctionId,
    ) -> Result<Choice, Raised> {
        match self.routine(function).decided.get() {
            Some(&choice) => Ok(choice),
            None => self.count_call(runtime, dice, function),
        }
    }

    #[cold]
    fn count_call(
        self: &Arc<Self>,
        runtime: &mut Runtime,
        dice: &Dice,
        function: FunctionId,
    ) -> Result<Choice, Raised> {
        let routine = self.routine(function);
        let earlier_calls = add_heat(&routine.calls);
        match (self.threshold(function), self.context.settings.schedule) {
            (None, _) => self.decide(function, Choice::Cold),
            (Some(threshold), Schedule::Synchronous) if earlier_calls >= threshold => {
                self.perform_unless_claimed(runtime, &routine.is_claimed, Job::Optimise(function))?;
            }
            (Some(_), Schedule::Synchronous) => {}
            (Some(threshold), _) => {
                self.queue_call(runtime, function, earlier_calls >= threshold || routine.has_hot_loop.load(Relaxed))?;
                self.serve_by_chance(runtime, dice)?;
            }
        }
        let baseline = || routine.baseline.get().map_or(Choice::Cold, |&code| Choice::Baseline(code));
        Ok(routine.decided.get().copied().unwrap_or_else(baseline))
    }

    fn queue_call(self: &Arc<Self>, runtime: &mut Runtime, function: FunctionId, is_hot: bool) -> Result<(), Raised> {
        let routine = self.routine(function);
        if runtime.stack_in_use() > DEEP_STACK {
            return self.prepare(runtime, function);
        }
        let is_due = is_hot || self.context.program[function].role == Role::Routine;
        if is_due && claim(&routine.is_queued) {
            self.count_waiting(&routine.is_waiting);
            // Baseline code cannot be left in the middle of a loop, so a function with one waits until it is hot.
            if !is_hot && !Graph::new(&self.context.program[function]).has_loop() {
                self.enqueue(Job::Baseline(function));
            }
        }
        if is_hot { self.queue_hot(runtime, &routine.is_claimed, || Job::Optimise(function)) } else { Ok(()) }
    }

    /// See [`Executors::request_loop`](crate::execution::Executors::request_loop).
    pub fn request_loop(
        self: &Arc<Self>,
        runtime: &mut Runtime,
        dice: &Dice,
        hot: &Arc<HotLoop>,
    ) -> Result<(), Raised> {
        if self.context.settings.schedule == Schedule::Synchronous {
            return self.perform_unless_claimed(runtime, &hot.is_requested, Job::Loop(Arc::clone(hot)));
        }
        if add_heat(&hot.heat) == 0 {
            self.count_waiting(&hot.is_waiting);
            // A function that is called again after one of its loops has turned hot is hot itself, unless it is large.
            let is_small = warm_up_count(self.context.program[hot.function].instruction_count()) == Some(0);
            self.routine(hot.function).has_hot_loop.store(is_small, Relaxed);
        }
        self.queue_hot(runtime, &hot.is_requested, || Job::Loop(Arc::clone(hot)))?;
        self.serve_by_chance(runtime, dice)
    }

    /// Where nothing serves the queue, the job is done here and now.
    fn queue_hot(
        self: &Arc<Self>,
        runtime: &mut Runtime,
        is_claimed: &AtomicBool,
        job: impl Fn() -> Job,
    ) -> Result<(), Raised> {
        if claim(is_claimed) && !self.enqueue(job()) {
            self.perform_claimed(runtime, is_claimed, &job())?;
        }
        Ok(())
    }

    /// Does now what would be done once the function is hot.
    pub fn prepare(&self, runtime: &mut Runtime, function: FunctionId) -> Result<(), Raised> {
        self.threshold(function).map_or(Ok(()), |_| self.perform_here(runtime, &Job::Optimise(function)))
    }

    fn perform_unless_claimed(&self, runtime: &mut Runtime, is_claimed: &AtomicBool, job: Job) -> Result<(), Raised> {
        if claim(is_claimed) { self.perform_claimed(runtime, is_claimed, &job) } else { Ok(()) }
    }

    /// A script that is stopped meanwhile gives up its claim, so that another can take the job on.
    fn perform_claimed(&self, runtime: &mut Runtime, is_claimed: &AtomicBool, job: &Job) -> Result<(), Raised> {
        self.perform_here(runtime, job).inspect_err(|Raised| is_claimed.store(false, Relaxed))
    }

    fn perform_here(&self, runtime: &mut Runtime, job: &Job) -> Result<(), Raised> {
        self.perform(job, &|| runtime.interrupt().requested()).map_err(|stop| runtime.stop(stop))
    }

    fn serve_by_chance(&self, runtime: &mut Runtime, dice: &Dice) -> Result<(), Raised> {
        let is_due = matches!(self.context.settings.schedule, Schedule::Seeded(_)) && dice.roll();
        is_due.then(|| self.take_any_job()).flatten().map_or(Ok(()), |job| self.perform_here(runtime, &job))
    }

    /// How many of the function's calls run as cold code. None for all.
    fn threshold(&self, id: FunctionId) -> Option<u32> {
        *self.routine(id).threshold.get_or_init(|| {
            let (function, settings) = (&self.context.program[id], &self.context.settings);
            let warm = if settings.heats_early() { HOT_EARLY } else { WARM };
            let calls = match (settings.tier, settings.schedule) {
                (Tier::Interpret, _) if settings.skips_optimiser => return Some(0),
                (Tier::Interpret, _) | (Tier::Auto, Schedule::Seeded(_)) => warm,
                (Tier::Jit, _) => 0,
                (Tier::Auto, Schedule::Synchronous) if function.role == Role::Routine => settings.jit_after,
                (Tier::Auto, Schedule::Synchronous) => settings.jit_after.max(warm),
                // Finding out how many cores there are takes time, which a program without routines is spared.
                (Tier::Auto, Schedule::Background) if function.role != Role::Routine || self.queue.has_core() => {
                    HOT_IN_BACKGROUND
                }
                (Tier::Auto, Schedule::Background) => HOT_ON_ONE_CORE,
            };
            Some(calls.max(warm_up_count(function.instruction_count())?))
        })
    }
}

/// Gives the heat as it was before.
fn add_heat(heat: &AtomicU32) -> u32 {
    let before = heat.load(Relaxed);
    heat.store(before.saturating_add(1), Relaxed);
    before
}

/// True for the one thread that sets the flag.
fn claim(flag: &AtomicBool) -> bool {
    !flag.load(Relaxed) && !flag.swap(true, Relaxed)
}
