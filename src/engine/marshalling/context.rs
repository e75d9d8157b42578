//! The two ways in to a script: from outside it, and from a host function that it has called.

use vidi_runtime::{Raised, Runtime};

use crate::engine::{Error, Machine, Script};

/// What a [`Handle`](crate::Handle) is used with: its [`Script`], or in a host function the [`Caller`](crate::Caller).
pub trait Context: Entrance {}

impl<T: Entrance> Context for T {}

pub trait Entrance {
    fn machine(&self) -> &Machine;

    /// Runs `work` on the script's stack, with the runtime connected to the machine.
    fn run_inside<R>(&mut self, work: impl FnOnce(&Machine, &mut Runtime) -> Result<R, Raised>) -> Result<R, Error>;
}

impl Entrance for Script {
    fn machine(&self) -> &Machine {
        &self.machine
    }

    fn run_inside<R>(&mut self, work: impl FnOnce(&Machine, &mut Runtime) -> Result<R, Raised>) -> Result<R, Error> {
        self.enter(work)
    }
}
