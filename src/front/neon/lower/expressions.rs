//! Lowers expressions: the first value, and then each link in order.

use vidi_runtime::native::Native;
use vidi_runtime::neon::{self, dictionary, value};

use super::{Emitter, held_as, representation};
use crate::front::neon::typed::{Expression, Link, LinkKind, Start};
use crate::front::neon::types::{self, EnumerationId, TypeId};
use crate::ir::{Callee, ClassId, Comparison, Op, Type, Value};

impl Emitter<'_> {
    /// Evaluates an expression. A call without a result gives nil.
    pub(super) fn expression(&mut self, expression: &Expression) -> Value {
        self.expression_up_to(expression, expression.links.len())
    }

    /// Evaluates an expression as far as its first `links` links. The builder's span is restored afterwards.
    pub(super) fn expression_up_to(&mut self, expression: &Expression, links: usize) -> Value {
        let outer = std::mem::replace(&mut self.builder.span, expression.start_span);
        let (mut value, mut ty) = (self.start(&expression.start, expression.start_type), expression.start_type);
        for link in &expression.links[..links] {
            self.builder.span = link.span;
            (value, ty) = (self.link(value, ty, link), link.ty);
        }
        self.builder.span = outer;
        value
    }

    pub(super) fn text(&mut self, text: &str) -> Value {
        self.builder.value(Op::Text(self.tables.text(text)), &[], Type::Reference)
    }

    pub(super) fn item(&mut self, enumeration: EnumerationId, position: usize) -> Value {
        let position = self.builder.integer(position as i64);
        self.builder.value(Op::Box(self.tables.enumerations[enumeration]), &[position], Type::Reference)
    }

    fn start(&mut self, start: &Start, ty: TypeId) -> Value {
        match start {
            Start::Default => self.default(ty),
            Start::Boolean(value) => self.builder.boolean(*value),
            Start::Number(literal) => self.literal(*literal),
            Start::Text(text) => self.text(text),
            Start::Item(enumeration, position) => self.item(*enumeration, *position),
            Start::Variable(variable) => self.read(*variable),
            Start::Routine(routine) => {
                let function = self.builder.value(Op::Function(self.tables.functions[*routine]), &[], Type::Integer);
                self.builder.value(Op::Box(ClassId::INTEGER), &[function], Type::Reference)
            }
            Start::Array(elements) => self.array(elements),
            Start::Dictionary(entries) => self.dictionary(entries),
            Start::Record(record, given) => {
                let mut values = vec![None; self.module.types.records[*record].fields.len()];
                given.iter().for_each(|(position, value)| values[*position] = Some(self.owned(value)));
                self.new_record(*record, values)
            }
            Start::Conditional(parts) => self.conditional(parts, ty),
            Start::Call(routine, arguments) => self.call_routine(*routine, None, arguments),
        }
    }

    fn array(&mut self, elements: &[Expression]) -> Value {
        let array = self.new_container(neon::ARRAY, elements.len());
        for (position, element) in elements.iter().enumerate() {
            let (element, slot) = (self.owned(element), self.slot(position));
            self.set_slot(array, slot, element);
        }
        array
    }

    fn dictionary(&mut self, entries: &[(Expression, Expression)]) -> Value {
        let dictionary = self.builder.native(&dictionary::NEW, &[], Type::Reference);
        for (key, value) in entries {
            let (key, value) = (self.expression(key), self.owned(value));
            let value = self.boxed(value);
            self.builder.native_effect(&dictionary::SET, &[dictionary, key, value]);
        }
        dictionary
    }

    fn conditional(&mut self, [condition, results @ ..]: &[Expression; 3], ty: TypeId) -> Value {
        let condition = self.expression(condition);
        let (arms, done) = ([self.builder.block(), self.builder.block()], self.builder.block());
        self.builder.branch(condition, arms[0], arms[1]);
        for (arm, result) in arms.into_iter().zip(results) {
            self.builder.switch_to(arm);
            let result = self.expression(result);
            self.builder.jump(done, &[result]);
        }
        self.builder.switch_to(done);
        self.builder.block_parameter(done, held_as(ty))
    }

    /// Applies a link to a value of type `ty`.
    fn link(&mut self, value: Value, ty: TypeId, link: &Link) -> Value {
        match &link.kind {
            LinkKind::Select(selector) => {
                let part = self.select(value, ty, selector);
                self.unboxed(part, link.ty)
            }
            LinkKind::Arithmetic(operator, operand) => {
                let operand = self.expression(operand);
                self.arithmetic(*operator, value, operand)
            }
            LinkKind::Compare(comparisons) => self.comparisons(value, ty, comparisons),
            LinkKind::And(operand) => self.short_circuit(value, true, |emitter| emitter.expression(operand)),
            LinkKind::Or(operand) => self.short_circuit(value, false, |emitter| emitter.expression(operand)),
            LinkKind::Not => self.builder.value(Op::Not, &[value], Type::Boolean),
            LinkKind::Length => {
                let length = self.length(value, ty);
                self.number_from(length)
            }
            LinkKind::Native(native, operands) => {
                let operands: Vec<_> = operands.iter().map(|operand| self.operand(value, ty, operand)).collect();
                self.call_native(native, value, operands, link.ty)
            }
            LinkKind::Method(routine, arguments) => {
                self.borrowing(value, ty, |emitter| emitter.call_routine(*routine, Some(value), arguments))
            }
            LinkKind::Invoke(arguments) => self.invoke(value, arguments, link.ty),
            LinkKind::Bind(variable) => {
                self.write(*variable, value);
                value
            }
        }
    }

    /// Evaluates the right operand. It borrows the left one meanwhile, since a call in the right could change that
    /// container.
    pub(super) fn operand(&mut self, left: Value, ty: TypeId, right: &Expression) -> Value {
        match right.as_variable() {
            Some(variable) => self.read(variable),
            None => self.borrowing(left, ty, |emitter| emitter.expression(right)),
        }
    }

    pub(super) fn call_native(
        &mut self,
        native: &'static Native,
        first: Value,
        rest: Vec<Value>,
        result: TypeId,
    ) -> Value {
        let arguments: Vec<_> = std::iter::once(first).chain(rest).map(|argument| self.boxed(argument)).collect();
        let result = self.builder.emit(Op::Call(Callee::Native(native)), &arguments, representation(result));
        result.unwrap_or_else(|| self.builder.nil())
    }

    /// Gives what `rest` does if the condition equals `goes_on`, and otherwise the condition.
    fn short_circuit(&mut self, condition: Value, goes_on: bool, rest: impl FnOnce(&mut Self) -> Value) -> Value {
        let (second, decided, done) = (self.builder.block(), self.builder.block(), self.builder.block());
        let (if_true, if_false) = if goes_on { (second, decided) } else { (decided, second) };
        self.builder.branch(condition, if_true, if_false);
        self.builder.switch_to(decided);
        let result = self.builder.boolean(!goes_on);
        self.builder.jump(done, &[result]);
        self.builder.switch_to(second);
        let result = rest(self);
        self.builder.jump(done, &[result]);
        self.builder.switch_to(done);
        self.builder.block_parameter(done, Type::Boolean)
    }

    fn comparisons(&mut self, mut left: Value, ty: TypeId, comparisons: &[(Comparison, Expression)]) -> Value {
        let mut compare_next = |emitter: &mut Self, (comparison, right): &(Comparison, Expression)| {
            let right = emitter.operand(left, ty, right);
            emitter.compare(*comparison, ty, std::mem::replace(&mut left, right), right)
        };
        let mut holds = compare_next(self, &comparisons[0]);
        if comparisons.len() == 1 {
            return holds;
        }
        let (failed, done) = (self.builder.block(), self.builder.block());
        for comparison in &comparisons[1..] {
            self.guard(holds, failed);
            holds = compare_next(self, comparison);
        }
        self.builder.jump(done, &[holds]);
        self.builder.switch_to(failed);
        let no = self.builder.boolean(false);
        self.builder.jump(done, &[no]);
        self.builder.switch_to(done);
        self.builder.block_parameter(done, Type::Boolean)
    }

    fn compare(&mut self, comparison: Comparison, ty: TypeId, a: Value, b: Value) -> Value {
        match (&self.module.types[ty], comparison) {
            (types::Type::Number, _) => self.compare_numbers(comparison, a, b),
            (_, Comparison::Equal | Comparison::NotEqual) if self.module.types.is_container(ty) => {
                let (is_equal, yes) =
                    (self.builder.native(&value::EQUAL, &[a, b], Type::Boolean), self.builder.boolean(true));
                self.builder.compare(comparison, is_equal, yes)
            }
            (_, Comparison::Equal | Comparison::NotEqual) if ty != TypeId::STRING => {
                self.builder.compare(comparison, a, b)
            }
            _ => self.compare_by_order(comparison, a, b),
        }
    }
}
