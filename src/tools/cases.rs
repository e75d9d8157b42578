//! Finds the tests or the benchmarks of a program, and gives each a script of its own.

use std::io;
use std::time::Duration;

use crate::engine::Input;
use crate::ir::Export;
use crate::{Engine, Error, Program, Script};

/// A checked program.
pub struct Cases(Program);

pub struct Failure {
    pub error: Error,
    /// What the test printed, or the top level if that is what failed.
    pub output: String,
}

impl Cases {
    pub fn check(engine: &Engine, input: Input) -> Result<Self, Error> {
        engine.program_from(input).map(Self)
    }

    pub fn check_time(&self) -> Duration {
        self.0.0.check_time
    }

    /// The parameterless routines whose names start with `prefix`, in any case and in source order.
    pub fn named(&self, prefix: &str) -> impl Iterator<Item = &Export> {
        self.0.0.ir.exports.iter().filter(move |export| {
            export.signature.parameters.is_empty()
                && export.name.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
        })
    }

    /// A script with a new heap and no input, whose top level has not run yet.
    pub fn new_script(&self) -> Result<Script, Error> {
        let mut script = self.0.new_script()?;
        script.set_input(io::empty());
        Ok(script)
    }

    /// Runs the top level, the test and then the finalizers.
    pub fn test(&self, test: &Export) -> Result<(), Failure> {
        let mut script = self.new_script().map_err(|error| Failure { error, output: String::new() })?;
        script.capture_output();
        let mut run = || {
            script.run()?;
            script.take_output();
            script.call_repeatedly(test.function, 1)?;
            script.finish()
        };
        run().map_err(|error| Failure { error, output: script.take_output() })
    }
}
