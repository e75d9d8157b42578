//! The stacks that scripts run on, so that no limit depends on the host's thread.
//!
//! A script borrows a machine stack and a stack of interpreter registers for the time of one call from the host. Each
//! thread keeps those that are idle, so a process needs as many as it has calls running, however many scripts it has.

use std::cell::RefCell;
use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};

use corosensei::stack::{DefaultStack, Stack as _};

use crate::heap::address_space_limit;
use crate::raw::Registers;
use crate::stack::{self, Allowance, LEAST_ALLOWANCE, ORDINARY_REGISTERS, RESERVE};
use crate::{Runtime, layout};

/// The least address space for registers, however little the process may use.
const LEAST_REGISTER_BYTES: usize = 1 << 20;
/// How many idle pairs a thread keeps. More than one is needed only where a host function runs another script.
const MOST_IDLE: usize = 4;
/// The part of each stack that stays in memory when a script is dropped. The next script is sure to touch it again.
const KEPT_RESIDENT: usize = 256 << 10;

thread_local! {
    #[expect(clippy::vec_box, reason = "each call takes one and puts it back, and a box is the cheaper to move")]
    static IDLE: RefCell<Vec<Box<Stacks>>> = const { RefCell::new(Vec::new()) };
}

/// How many pairs there are in the process.
static PAIRS: AtomicUsize = AtomicUsize::new(0);

/// A machine stack and a register stack. Both are only address space: a page costs memory once it is touched.
struct Stacks {
    allowance: Allowance,
    machine: DefaultStack,
    registers: DefaultStack,
    register_bytes: usize,
}

impl Stacks {
    /// Under a limit on the address space, the first pair takes up to three eighths of it. The others take only what
    /// the promised depth of calls needs, so that several threads can run scripts.
    #[cold]
    fn new(allowance: Allowance) -> io::Result<Box<Self>> {
        let limit = address_space_limit();
        let (mut machine_bytes, mut register_bytes) = (allowance.bytes, allowance.most_register_bytes);
        if limit.is_some() && PAIRS.load(Ordering::Relaxed) > 0 {
            (machine_bytes, register_bytes) = (LEAST_ALLOWANCE, register_bytes.min(ORDINARY_REGISTERS));
        }
        let share = limit.map_or(usize::MAX, |limit| limit / 8);
        let register_bytes = share.clamp(LEAST_REGISTER_BYTES, register_bytes).next_multiple_of(KEPT_RESIDENT);
        let machine = DefaultStack::new(stack::default_size().min(machine_bytes + RESERVE).max(2 * RESERVE))?;
        let registers = DefaultStack::new(register_bytes)?;
        PAIRS.fetch_add(1, Ordering::Relaxed);
        Ok(Box::new(Self { allowance, machine, registers, register_bytes }))
    }

    /// Registers grow upward, from here to the base of their mapping.
    fn first_register(&self) -> usize {
        self.registers.base().get() - self.register_bytes
    }

    /// Gives the system back the pages that deep recursion has touched.
    fn trim(&self) {
        let machine = self.machine.limit().get()..(self.machine.base().get() - KEPT_RESIDENT) & !(KEPT_RESIDENT - 1);
        for range in [machine, self.first_register() + KEPT_RESIDENT..self.registers.base().get()] {
            // SAFETY: the range is part of a stack on which nothing runs.
            unsafe { libc::madvise(range.start as *mut _, range.len(), libc::MADV_DONTNEED) };
        }
    }
}

impl Drop for Stacks {
    fn drop(&mut self) {
        PAIRS.fetch_sub(1, Ordering::Relaxed);
    }
}

/// A runtime that has borrowed stacks. Dropping this takes them from it, during a panic too.
struct Loan<'a>(&'a mut Runtime);

impl Drop for Loan<'_> {
    #[inline]
    fn drop(&mut self) {
        (self.0.stack, self.0.registers) = (0..0, Registers::default());
    }
}

impl Runtime {
    /// Runs `work` on borrowed stacks, which is the only place where garbage is collected. What `work` captures stays
    /// behind on the caller's stack, where the collector does not look: make heap values inside it, or hold them by a
    /// handle. It fails if the system refuses the memory.
    ///
    /// # Panics
    /// If the runtime has been entered already.
    #[inline]
    pub fn enter<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> io::Result<R> {
        assert!(self.stack.is_empty(), "a runtime was entered twice");
        let mut stacks = match IDLE.try_with(|idle| take_suitable(&mut idle.borrow_mut(), self.allowance)) {
            Ok(Some(stacks)) => stacks,
            _ => Stacks::new(self.allowance)?,
        };
        self.stack = stacks.machine.limit().get()..stacks.machine.base().get();
        self.stack_limit = self.stack.start + RESERVE;
        self.registers =
            Registers { start: stacks.first_register(), used: 0, capacity: stacks.register_bytes / layout::WORD_SIZE };
        let loan = Loan(self);
        let result = corosensei::on_stack(&mut stacks.machine, || work(loan.0));
        drop(loan);
        // While the thread is ending there is no list to go back to, and the stacks are freed.
        let _ = IDLE.try_with(|idle| give_back(&mut idle.borrow_mut(), stacks));
        Ok(result)
    }
}

#[inline]
#[expect(clippy::vec_box, reason = "it is the thread's list")]
fn take_suitable(idle: &mut Vec<Box<Stacks>>, allowance: Allowance) -> Option<Box<Stacks>> {
    idle.pop_if(|last| last.allowance == allowance)
        .or_else(|| idle.iter().position(|stacks| stacks.allowance == allowance).map(|found| idle.remove(found)))
}

#[inline]
#[expect(clippy::vec_box, reason = "it is the thread's list")]
fn give_back(idle: &mut Vec<Box<Stacks>>, stacks: Box<Stacks>) {
    if idle.len() == MOST_IDLE {
        idle.remove(0);
    }
    idle.push(stacks);
}

impl Drop for Runtime {
    fn drop(&mut self) {
        let _ = IDLE.try_with(|idle| idle.borrow().iter().for_each(|stacks| stacks.trim()));
    }
}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use crate::stack::position;
    use crate::testing::new_runtime;

    #[test]
    fn runtimes_take_turns_on_one_stack_unless_one_runs_within_the_other() {
        let (mut first, mut second) = (new_runtime(), new_runtime());
        let outer = first.enter(|runtime| runtime.stack.clone()).unwrap();
        assert!(!outer.contains(&position()));
        assert!(outer.contains(&second.enter(|_| position()).unwrap()));
        assert!(!outer.contains(&first.enter(|_| second.enter(|_| position()).unwrap()).unwrap()));
    }

    #[test]
    fn a_runtime_can_be_entered_again_after_a_panic() {
        let mut runtime = new_runtime();
        assert!(catch_unwind(AssertUnwindSafe(|| runtime.enter(|_| panic!("on purpose")))).is_err());
        assert!(runtime.enter(|runtime| runtime.stack.contains(&position())).unwrap());
    }
}
