//! Loops, and the jumps out of them.

use vidi_runtime::neon::CONTENTS;

use super::Emitter;
use crate::front::neon::typed::{self, Expression, Loop, LoopHead, VariableId};
use crate::ir::{Block, Comparison, Op, Type, Value};

pub struct OpenLoop {
    pub next: Block,
    pub exit: Block,
    /// The array that a `FOREACH` has borrowed.
    borrowed: Option<Value>,
}

impl Emitter<'_> {
    pub(super) fn any_loop(&mut self, Loop { span, head, body, .. }: &Loop) {
        self.builder.span = *span;
        match head {
            LoopHead::Endless => self.repeat(body, None, |_, _| {}, |_, _| {}),
            LoopHead::While(condition) => {
                let test = |emitter: &mut Self, exit| {
                    let holds = emitter.expression(condition);
                    emitter.guard(holds, exit);
                };
                self.repeat(body, None, test, |_, _| {});
            }
            LoopHead::For(counter, range) => self.count(*counter, range, body),
            LoopHead::Foreach { element, array, counter } => self.visit(*element, array, *counter, body),
        }
    }

    /// Emits a loop. `before` and `after` emit the code around the body in each iteration, and are given the block that
    /// ends the loop.
    fn repeat(
        &mut self,
        body: &typed::Block,
        borrowed: Option<Value>,
        before: impl FnOnce(&mut Self, Block),
        after: impl FnOnce(&mut Self, Block),
    ) {
        let span = self.builder.span;
        let (header, next, exit) = (self.builder.block(), self.builder.block(), self.builder.block());
        borrowed.into_iter().for_each(|array| self.count_holders(array, 1));
        self.builder.jump(header, &[]);
        self.builder.switch_to(header);
        before(self, exit);
        self.loops.push(OpenLoop { next, exit, borrowed });
        self.block(body);
        self.loops.pop();
        self.builder.span = span;
        self.builder.jump(next, &[]);
        self.builder.switch_to(next);
        after(self, exit);
        self.builder.jump(header, &[]);
        self.builder.switch_to(exit);
        borrowed.into_iter().for_each(|array| self.count_holders(array, -1));
    }

    fn count(&mut self, counter: VariableId, range: &[Expression; 3], body: &typed::Block) {
        let [first, last, step] = range.each_ref().map(|part| self.expression(part));
        let current = self.builder.local(Type::Reference);
        self.builder.set(current, first);
        let test = |emitter: &mut Self, exit| {
            let value = emitter.builder.get(current);
            let [low, high] = match range[2].as_number() {
                Some(step) if step.is_negative() => [last, value],
                Some(_) => [value, last],
                None => {
                    let zero = emitter.small_number(0);
                    let is_rising = emitter.compare_numbers(Comparison::Greater, step, zero);
                    [[value, last], [last, value]]
                        .map(|[a, b]| emitter.builder.value(Op::Select, &[is_rising, a, b], Type::Reference))
                }
            };
            let is_inside = emitter.compare_numbers(Comparison::LessOrEqual, low, high);
            emitter.guard(is_inside, exit);
            emitter.write(counter, value);
        };
        let advance = |emitter: &mut Self, _| {
            let value = emitter.builder.get(current);
            let value = emitter.advance(value, step, last);
            emitter.builder.set(current, value);
        };
        self.repeat(body, None, test, advance);
    }

    fn visit(&mut self, element: VariableId, source: &Expression, counter: Option<VariableId>, body: &typed::Block) {
        let array = self.expression(source);
        let borrowed = (!self.is_steady(self.holder(source))).then_some(array);
        let (current, zero) = (self.builder.local(Type::Integer), self.builder.integer(0));
        self.builder.set(current, zero);
        let fetch = |emitter: &mut Self, exit| {
            let (offset, length) = (emitter.builder.get(current), emitter.length(array, source.ty()));
            let is_inside = emitter.builder.compare(Comparison::Less, offset, length);
            emitter.guard(is_inside, exit);
            let slot = emitter.offset_by(offset, CONTENTS as i64);
            let value = emitter.get_slot(array, slot);
            let value = emitter.unboxed(value, emitter.module.variables[element].ty);
            emitter.write(element, value);
            if let Some(counter) = counter {
                let index = emitter.number_from(offset);
                emitter.write(counter, index);
            }
        };
        let advance = |emitter: &mut Self, _| {
            let offset = emitter.builder.get(current);
            let offset = emitter.offset_by(offset, 1);
            emitter.builder.set(current, offset);
        };
        self.repeat(body, borrowed, fetch, advance);
    }

    /// Ends the borrows of the loops from this depth inward, before a jump past their ends.
    pub(super) fn leave_loops(&mut self, depth: usize) {
        let borrowed: Vec<_> = self.loops[depth..].iter().filter_map(|open| open.borrowed).collect();
        borrowed.into_iter().for_each(|array| self.count_holders(array, -1));
    }
}
