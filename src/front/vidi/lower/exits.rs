//! Lowers the ways out of a block (`return`, `break`, `continue` and exceptions), and `try`, `catch` and `finally`.
//!
//! The code of a `finally` is emitted once, and not copied for each exit. An exit that must pass it stores its own
//! number in a local and jumps there. The `finally` ends with a switch on that number, and each case resumes its exit,
//! which may lead into the next `finally` further out. So the clean-ups run innermost first, and nesting them does not
//! multiply the code. An exception is caught, kept in a local meanwhile, and raised again.

use super::function::FunctionLowering;
use crate::front::vidi::model::Try;
use crate::ir::{Block, Local, Op, Terminator, Type};

#[derive(Clone, Copy, PartialEq)]
pub enum Exit {
    FallThrough,
    Return,
    Break,
    Continue,
    Raise,
}

/// A construct that encloses the code being lowered, and that an exit may end at or must pass.
pub enum Region {
    Loop { next: Block, done: Block },
    Finally(Finally),
}

pub struct Finally {
    start: Block,
    handler: Block,
    /// The local that says which exit is under way, as a position in `exits`.
    destination: Local,
    /// The local that holds the exception, if one is under way. Other exits clear it, which keeps its live range short.
    pending: Local,
    exits: Vec<Exit>,
}

impl FunctionLowering<'_, '_> {
    /// Jumps to where the exit leads, or to the first `finally` on the way.
    pub(super) fn leave(&mut self, exit: Exit) {
        let is_on_the_way = |region: &&mut Region| exit != Exit::Return || matches!(region, Region::Finally(_));
        match self.regions.iter_mut().rev().find(is_on_the_way) {
            Some(Region::Finally(finally)) => {
                let position = finally.exits.iter().position(|&known| known == exit).unwrap_or(finally.exits.len());
                finally.exits.extend((position == finally.exits.len()).then_some(exit));
                let position = self.code.integer(position as i64);
                self.code.set(finally.destination, position);
                if exit != Exit::Raise {
                    let nil = self.code.nil();
                    self.code.set(finally.pending, nil);
                }
                self.code.jump(finally.start, &[]);
            }
            Some(&mut Region::Loop { next, done }) => {
                self.code.jump(if exit == Exit::Break { done } else { next }, &[])
            }
            None => {
                let result = self.result.map(|result| self.code.get(result));
                self.code.terminate(Terminator::Return(result));
            }
        }
    }

    /// Begins a region that every exit must leave through the clean-up given to [`Self::close_finally`].
    pub(super) fn open_finally(&mut self) {
        let (start, destination) = (self.code.block(), self.code.local(Type::Integer));
        let (pending, handler) = (self.code.local(Type::Reference), self.code.protect());
        self.regions.push(Region::Finally(Finally { start, handler, destination, pending, exits: Vec::new() }));
    }

    /// Ends the region that [`Self::open_finally`] began, emits its clean-up, and continues after it.
    pub(super) fn close_finally(&mut self, clean_up: impl FnOnce(&mut Self)) {
        let Some(&Region::Finally(Finally { handler, pending, .. })) = self.regions.last() else { return };
        if self.code.is_open() {
            self.leave(Exit::FallThrough);
        }
        let exception = self.code.catch(handler);
        self.code.set(pending, exception);
        self.leave(Exit::Raise);
        let Some(Region::Finally(Finally { start, destination, exits, .. })) = self.regions.pop() else { return };
        self.code.switch_to(start);
        // A `return` inside the clean-up may be abandoned, and must then leave the pending result as it was.
        let result = self.result.filter(|_| exits.contains(&Exit::Return)).map(|local| (local, self.code.get(local)));
        clean_up(self);

        let after = self.code.block();
        let blocks: Vec<_> = exits.iter().map(|_| self.code.block()).collect();
        let (value, edges) = (self.code.get(destination), blocks.iter().map(|&block| block.into()).collect());
        self.code.terminate(Terminator::Switch { value, cases: (0..exits.len() as i64 - 1).collect(), edges });
        for (exit, block) in exits.into_iter().zip(blocks) {
            self.code.switch_to(block);
            match exit {
                Exit::FallThrough => self.code.jump(after, &[]),
                Exit::Raise => {
                    let exception = self.code.get(pending);
                    self.code.effect(Op::Reraise, &[exception]);
                    self.code.terminate(Terminator::Unreachable);
                }
                Exit::Return => {
                    result.into_iter().for_each(|(local, value)| self.code.set(local, value));
                    self.leave(exit);
                }
                Exit::Break | Exit::Continue => self.leave(exit),
            }
        }
        self.code.switch_to(after);
    }

    /// Lowers a `try` statement.
    pub(super) fn attempt(&mut self, attempt: &Try) {
        if attempt.finally.is_some() {
            self.open_finally();
        }
        if attempt.catches.is_empty() {
            self.body(&attempt.body)
        } else {
            self.catching(attempt)
        }
        if let Some(finally) = &attempt.finally {
            self.close_finally(|this| this.body(finally));
        }
    }

    fn catching(&mut self, attempt: &Try) {
        let after = self.code.block();
        let handler = self.code.protect();
        self.body(&attempt.body);
        self.code.jump(after, &[]);
        let exception = self.code.catch(handler);
        for catch in &attempt.catches {
            let (taken, next) = (self.code.block(), self.code.block());
            self.hold(catch.exception, exception);
            catch.test.iter().for_each(|test| self.branch_on(test, taken, next));
            self.continue_in(taken);
            self.body(&catch.body);
            self.code.jump(after, &[]);
            self.code.switch_to(next);
        }
        self.code.effect(Op::Reraise, &[exception]);
        self.code.terminate(Terminator::Unreachable);
        self.code.switch_to(after);
    }
}
