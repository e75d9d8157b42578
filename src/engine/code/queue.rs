//! The jobs that wait for the compiler, and the thread that does them.
//!
//! The thread starts with the first job and ends when it has been idle for a while. Nothing ever joins it: it holds the
//! program's code only during a job, and gives that job up once no one else holds the code.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError, Weak};
use std::time::{Duration, Instant};

use vidi_runtime::Stop;
use vidi_runtime::fork::Process;
use vidi_runtime::stack::is_address_space_limited;

use super::Code;
use crate::execution::{HotLoop, Schedule};
use crate::ir::FunctionId;

/// How long a cold function waits before it gets baseline code. Compiling slows the script's own thread a little, by
/// its changes to the page tables, and a short script is over before it would gain anything.
const COLD_DELAY: Duration = Duration::from_millis(20);
/// How long a hot job is put off once its heat stops rising, as it does when a caller that has inlined the function is
/// compiled first. A short script then never pays for it, and a host that calls in bursts still gets its code.
const COOLED_DELAY: Duration = Duration::from_millis(200);
/// How often the thread looks whether such a job has heated up again. Its code is interpreted for that much longer.
const COOLED_POLL: Duration = Duration::from_millis(1);
/// How long the thread stays without a job. Starting another costs about 0.1 ms.
const LINGER: Duration = Duration::from_millis(200);
/// As much as the compiler has on a script's own stack, with room to spare.
const STACK_SIZE: usize = 8 << 20;

pub enum Job {
    /// Compile a cold function without optimising it.
    Baseline(FunctionId),
    Optimise(FunctionId),
    Loop(Arc<HotLoop>),
}

#[derive(Default)]
pub struct Queue {
    waiting: Mutex<Waiting>,
    /// Wakes the thread for a job that is due sooner than those it knows of.
    has_work: Condvar,
    /// The process that the thread belongs to, or None if there is no core or no address space to spare for one.
    process: OnceLock<Option<Process>>,
}

#[derive(Default)]
struct Waiting {
    /// In the order in which they turned hot.
    hot: Vec<HotJob>,
    /// Each with the time from which it may be done, oldest first.
    cold: VecDeque<(FunctionId, Instant)>,
    has_thread: bool,
}

struct HotJob {
    job: Job,
    /// The job's heat when the thread last looked.
    heat: u32,
    /// The time from which it is done even if its heat does not rise.
    due: Instant,
}

impl Queue {
    /// Whether a thread can compile beside the script. In the child of a `fork` it is gone, and may have left the queue
    /// locked, so the child does without.
    pub fn has_core(&self) -> bool {
        let process = self.process.get_or_init(|| {
            let has_cores = std::thread::available_parallelism().is_ok_and(|cores| cores.get() > 1);
            Process::current().ok().filter(|_| has_cores && !is_address_space_limited())
        });
        process.is_some_and(Process::is_current)
    }

    /// Lets a test have a thread on any machine.
    #[cfg(test)]
    pub fn assume_core(&self, has_core: bool) {
        self.process.get_or_init(|| Process::current().ok().filter(|_| has_core));
    }

    fn lock(&self) -> MutexGuard<'_, Waiting> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The body of the thread.
    fn serve(&self, code: &Weak<Code>) {
        while let Some((code, job)) = self.next_job(code) {
            let stop = || (Arc::strong_count(&code) == 1).then_some(Stop::Interrupted);
            // A fault of the compiler changes no script's output, since the interpreter can run everything.
            if !matches!(catch_unwind(AssertUnwindSafe(|| code.perform(&job, &stop))), Ok(Ok(()))) {
                code.abandon(&job);
            }
        }
    }

    /// Waits for a job that is due. None if the thread should end.
    fn next_job(&self, code: &Weak<Code>) -> Option<(Arc<Code>, Job)> {
        let idle_until = Instant::now() + LINGER;
        let mut waiting = self.lock();
        loop {
            let (code, now) = (code.upgrade()?, Instant::now());
            if let Some(job) = waiting.take(&code, now) {
                return Some((code, job));
            }
            drop(code);
            let wake = waiting.cold.front().map_or(idle_until, |&(_, due)| due);
            let wake = if waiting.hot.is_empty() { wake } else { now + COOLED_POLL };
            if wake <= now {
                waiting.has_thread = false;
                return None;
            }
            waiting = self.has_work.wait_timeout(waiting, wake - now).unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}

impl Waiting {
    /// The most urgent hot job that is due, or else the oldest cold one if that is.
    ///
    /// Running loops come first, and of those the last to turn hot, which is the outermost: its time includes that of
    /// all that it calls, and its code may inline them. Functions go by how much their heat has risen since the last
    /// look, and then by their heat.
    fn take(&mut self, code: &Code, now: Instant) -> Option<Job> {
        let ranks = self.hot.iter_mut().enumerate().filter_map(|(index, waiting)| {
            let heat = match &waiting.job {
                Job::Baseline(function) | Job::Optimise(function) => code.routine(*function).calls.load(Relaxed),
                Job::Loop(hot) => hot.heat.load(Relaxed),
            };
            let rise = heat.saturating_sub(std::mem::replace(&mut waiting.heat, heat));
            let running_loop = (rise > 0 && matches!(waiting.job, Job::Loop(_))).then_some(index);
            (rise > 0 || waiting.due <= now).then_some((running_loop, rise, heat, index))
        });
        match ranks.max() {
            Some((.., index)) => Some(self.hot.remove(index).job),
            None => self.cold.pop_front_if(|(_, due)| *due <= now).map(|(function, _)| Job::Baseline(function)),
        }
    }
}

impl Code {
    /// Returns false, and leaves the job undone, if nothing would serve the queue.
    pub(super) fn enqueue(self: &Arc<Self>, job: Job) -> bool {
        let needs_thread = self.context.settings.schedule == Schedule::Background;
        if needs_thread && !self.queue.has_core() {
            return false;
        }
        let mut waiting = self.queue.lock();
        if needs_thread && !waiting.has_thread {
            let (queue, code) = (Arc::clone(&self.queue), Arc::downgrade(self));
            let thread = std::thread::Builder::new().name("vidi compiler".into()).stack_size(STACK_SIZE);
            if thread.spawn(move || queue.serve(&code)).is_err() {
                return false;
            }
            waiting.has_thread = true;
        }
        let wakes = !matches!(job, Job::Baseline(_)) || waiting.cold.is_empty();
        match job {
            Job::Baseline(function) => waiting.cold.push_back((function, Instant::now() + COLD_DELAY)),
            job => waiting.hot.push(HotJob { job, heat: 0, due: Instant::now() + COOLED_DELAY }),
        }
        drop(waiting);
        if wakes {
            self.queue.has_work.notify_one();
        }
        true
    }

    /// The next job, whether or not its time has come.
    pub(super) fn take_any_job(&self) -> Option<Job> {
        self.queue.lock().take(self, Instant::now() + COOLED_DELAY)
    }
}
