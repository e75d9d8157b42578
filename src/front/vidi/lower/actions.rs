//! Lowers actions: blocks, assignments, branches and loops.

use vidi_runtime::stubs;

use super::classes::Slot;
use super::exits::{Exit, Region};
use super::function::FunctionLowering;
use crate::front::vidi::model::{Action, ActionKind, Body, Counting, Term, TermKind};
use crate::ir::{Block, Comparison, IntegerOp, Op, Type};

impl FunctionLowering<'_, '_> {
    /// Lowers a block. After a variable that owns an instance with a finalizer, the rest of the block is like a `try`
    /// whose `finally` finalizes that instance.
    pub(super) fn body(&mut self, body: &Body) {
        for &variable in body.variables.iter().filter(|&&variable| self.model.variables[variable].is_captured) {
            let holder = self.new_holder(variable);
            self.hold(variable, holder);
        }
        let mut owned = Vec::new();
        for action in &body.actions {
            match &action.kind {
                ActionKind::Declare(variable, value) if self.owns_instance(*variable, value) => {
                    owned.extend(self.declare(*variable, value).map(|instance| (instance, action.span)));
                    self.open_finally();
                }
                _ => self.action(action),
            }
        }
        for (instance, span) in owned.into_iter().rev() {
            self.close_finally(|this| {
                this.code.span = span;
                this.code.native_effect(&stubs::FINALIZE_UNLESS_ESCAPED, &[instance]);
            });
        }
    }

    pub(super) fn action(&mut self, action: &Action) {
        let outer = std::mem::replace(&mut self.code.span, action.span);
        match &action.kind {
            ActionKind::Evaluate(term) => _ = self.evaluate(term),
            ActionKind::Declare(variable, value) => _ = self.declare(*variable, value),
            ActionKind::Assign(parts) => self.assign(&parts[0], &parts[1]),
            ActionKind::Block(body) => self.body(body),
            ActionKind::If(arms, otherwise) => self.choose(arms, otherwise.as_ref()),
            ActionKind::While(condition, body) => self.while_loop(condition, body),
            ActionKind::Repeat(body, until) => self.repeat_loop(body, until),
            ActionKind::Count(counting) => self.count(counting),
            ActionKind::Try(attempt) => self.attempt(attempt),
            ActionKind::Return(value) => {
                if let Some((term, result)) = value.as_ref().zip(self.result) {
                    let value = self.value(term);
                    if !self.is_creator() {
                        self.escape(value, term.core().ty);
                    }
                    self.code.set(result, value);
                }
                self.leave(Exit::Return);
            }
            ActionKind::Break => self.leave(Exit::Break),
            ActionKind::Continue => self.leave(Exit::Continue),
            &ActionKind::InitialiseType(class) => self.initialise_type(class),
        }
        self.code.span = outer;
    }

    /// Lowers an assignment. The place's instance, array and index are evaluated first, then the value, and only then
    /// is the place checked for nil and against its bounds.
    fn assign(&mut self, place: &Term, term: &Term) {
        let leading = match &place.kind {
            TermKind::Field(instance, _) => std::slice::from_ref(&**instance),
            TermKind::Element(parts) | TermKind::Entry(parts) => &parts[..],
            _ => &[],
        };
        let (operands, value) = (self.values(leading), self.assigned_value(place, term));
        self.code.span = place.span;
        let is_escape = match place.kind {
            TermKind::Variable(variable) => {
                self.write(variable, value);
                self.is_escape_to(variable, term)
            }
            TermKind::Field(_, field) => {
                let instance = self.check_instance(operands[0], &leading[0]);
                self.store_slot(instance, Slot::Declared(field), value)
            }
            TermKind::Element(_) => {
                let (array, offset) = self.checked_offset(operands[0], leading[0].ty, operands[1], true);
                self.store_element(array, leading[0].ty, offset, value);
                true
            }
            TermKind::Entry(_) => {
                let set = self.map_stubs(leading[0].ty).set;
                self.code.native_effect(set, &[operands[0], operands[1], value]);
                self.escape(operands[1], leading[1].ty);
                true
            }
            _ => unreachable!("the checker assigns only to a variable, a field, an element or an entry"),
        };
        if is_escape {
            self.escape(value, term.core().ty);
        }
    }

    fn choose(&mut self, arms: &[(Term, Body)], otherwise: Option<&Body>) {
        let join = self.code.block();
        for (condition, body) in arms {
            let (taken, next) = (self.code.block(), self.code.block());
            self.branch_on(condition, taken, next);
            self.code.switch_to(taken);
            self.body(body);
            self.code.jump(join, &[]);
            self.code.switch_to(next);
        }
        otherwise.into_iter().for_each(|body| self.body(body));
        self.continue_in(join);
    }

    /// Ends the current block with a jump to `block`, and goes on emitting there.
    pub(super) fn continue_in(&mut self, block: Block) {
        self.code.jump(block, &[]);
        self.code.switch_to(block);
    }

    fn loop_body(&mut self, body: &Body, next: Block, done: Block) {
        self.regions.push(Region::Loop { next, done });
        self.body(body);
        self.regions.pop();
    }

    fn while_loop(&mut self, condition: &Term, body: &Body) {
        let [head, iteration, done] = [(); 3].map(|()| self.code.block());
        self.continue_in(head);
        self.branch_on(condition, iteration, done);
        self.code.switch_to(iteration);
        self.loop_body(body, head, done);
        self.code.jump(head, &[]);
        self.code.switch_to(done);
    }

    /// In `repeat`, `continue` goes to the start of the body, without testing the condition.
    fn repeat_loop(&mut self, body: &Body, until: &Term) {
        let [head, done] = [(); 2].map(|()| self.code.block());
        self.continue_in(head);
        self.loop_body(body, head, done);
        self.branch_on(until, done, head);
        self.code.switch_to(done);
    }

    /// Lowers a counting loop. If the loop is known to count up to an exclusive limit, it tests `counter < limit`
    /// before each iteration. Otherwise it picks a step of 1 or -1, and tests for the last value after each iteration.
    fn count(&mut self, counting: &Counting) {
        let Counting { counter, from, to, body, .. } = counting;
        let rises_to = from.as_integer().zip(to.as_integer()).filter(|(from, to)| from <= to && !counting.is_exclusive);
        let past_end = rises_to.and_then(|(_, to)| to.checked_add(1));
        let (first, last) = (self.value(from), self.value(to));
        let limit = past_end.map(|limit| self.code.integer(limit)).or(counting.is_exclusive.then_some(last));
        let step = if limit.is_some() { self.code.integer(1) } else { self.step_toward(first, last) };
        let [head, iteration, next, advance, done] = [(); 5].map(|()| self.code.block());
        self.hold(*counter, first);
        self.continue_in(head);
        let position = self.holder(*counter);
        if let Some(limit) = limit {
            let goes_on = self.code.compare(Comparison::Less, position, limit);
            self.code.branch(goes_on, iteration, done);
        }
        self.continue_in(iteration);
        self.loop_body(body, next, done);
        self.continue_in(next);
        // With both ends included, the test comes before the step, which could otherwise overflow.
        if limit.is_none() {
            let is_last = self.code.compare(Comparison::Equal, position, last);
            self.code.branch(is_last, done, advance);
        }
        self.continue_in(advance);
        let following = self.code.wrapping(IntegerOp::Add, position, step);
        self.hold(*counter, following);
        self.code.jump(head, &[]);
        self.code.switch_to(done);
    }

    fn step_toward(&mut self, first: crate::ir::Value, last: crate::ir::Value) -> crate::ir::Value {
        let rises = self.code.compare(Comparison::LessOrEqual, first, last);
        let (up, down) = (self.code.integer(1), self.code.integer(-1));
        self.code.value(Op::Select, &[rises, up, down], Type::Integer)
    }
}
