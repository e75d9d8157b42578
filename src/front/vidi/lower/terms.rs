//! Lowers terms. Operators, conditions and conversions are lowered here, and the other kinds are handed to their own
//! modules.

use vidi_runtime::stubs;

use super::classes::Slot;
use super::function::FunctionLowering;
use crate::front::vidi::model::{Arithmetic, Constant, Conversion, Logic, Term, TermKind, TypeId, TypeKind};
use crate::ir::{Block, Callee, CheckedOp, Comparison, FloatUnaryOp, IntegerOp, Op, Type, Value};

impl FunctionLowering<'_, '_> {
    /// Lowers a term whose value is needed. A term without a value gives nil.
    pub(super) fn value(&mut self, term: &Term) -> Value {
        self.evaluate(term).unwrap_or_else(|| self.code.nil())
    }

    pub(super) fn values(&mut self, terms: &[Term]) -> Vec<Value> {
        terms.iter().map(|term| self.value(term)).collect()
    }

    /// Lowers a term, and gives its value if it has one. The instructions that follow its operands get the term's span.
    pub(super) fn evaluate(&mut self, term: &Term) -> Option<Value> {
        let outer = std::mem::replace(&mut self.code.span, term.span);
        let value = match &term.kind {
            TermKind::Call(callee, arguments) => self.call(*callee, arguments, term.ty),
            TermKind::Sequence(actions, last) => {
                actions.iter().for_each(|action| self.action(action));
                self.evaluate(last)
            }
            TermKind::Constant(_) | TermKind::Variable(_) if term.ty == TypeId::VOID => None,
            _ => Some(self.plain_value(term)),
        };
        self.code.span = outer;
        value
    }

    fn plain_value(&mut self, term: &Term) -> Value {
        let held_as = self.unit.held_as(term.ty);
        match &term.kind {
            TermKind::Constant(constant) => self.constant(constant),
            TermKind::Variable(_) | TermKind::Field(..) => self.read_place(term),
            &TermKind::Reference(variable) => self.holder(variable),
            TermKind::Outer(instance, class) => {
                let instance = self.instance(instance);
                self.load_slot(instance, Slot::Outer(*class), held_as)
            }
            TermKind::Element(parts) => {
                let (base, index) = (self.look_at(&parts[0], &parts[1..]), self.value(&parts[1]));
                let (base, offset) = self.checked_offset(base, parts[0].ty, index, true);
                self.load_element(base, parts[0].ty, offset)
            }
            TermKind::Length(sequence) => {
                let value = self.look_at(sequence, &[]);
                self.length(value, sequence.ty)
            }
            TermKind::Entry(parts) => {
                let (arguments, stubs) = (self.values(&parts[..]), self.map_stubs(parts[0].ty));
                let value = self.code.native(stubs.get, &arguments, held_as);
                self.declared(value, term.ty)
            }
            TermKind::Arithmetic(chain) => self.arithmetic(chain, held_as),
            TermKind::Negate(inner) => self.negate(inner),
            TermKind::Not(inner) => self.not(inner),
            TermKind::Logic(logic, parts) if held_as == Type::Integer || *logic == Logic::Xor => {
                self.bitwise(*logic, parts)
            }
            TermKind::Logic(..) => self.truth(|this, yes, no| this.branch_on(term, yes, no)),
            TermKind::Compare(comparison, sides) => self.compare(*comparison, sides),
            TermKind::Join(parts) => self.join(parts),
            TermKind::Conditional(arms, last) => self.conditional(arms, last, held_as),
            TermKind::Convert(conversion, inner) => self.convert(*conversion, inner, term.ty),
            TermKind::Is(inner, ty) => {
                let value = self.value(inner);
                self.truth(|this, yes, no| this.branch_on_type(value, inner.ty, *ty, yes, no))
            }
            TermKind::Construct(construction) => self.construct(construction),
            TermKind::Create(creation, ty) => {
                let (ty, selector) = (self.value(ty), self.unit.creator_selector(*creation));
                self.code.value(Op::Call(Callee::Method(selector)), &[ty], Type::Reference)
            }
            TermKind::Closure(callee, receiver) => self.closure(*callee, receiver.as_deref()),
            TermKind::Array(elements) => self.array_literal(elements, term.ty, true),
            TermKind::Generate(generation) => self.generate(generation, term.ty),
            TermKind::Error => panic!("the checker rejected an expression without saying why"),
            TermKind::Call(..) | TermKind::Sequence(..) => unreachable!("these may give no value"),
        }
    }

    fn arithmetic(&mut self, chain: &Arithmetic, ty: Type) -> Value {
        if let Some(value) = chain.folded {
            return self.code.integer(value);
        }
        let mut left = self.value(&chain.first);
        for step in &chain.steps {
            let right = self.value(&step.operand);
            self.code.span = chain.first.span.to(step.operand.span);
            if ty == Type::Float && step.operator == CheckedOp::Divide {
                self.code.effect(Op::CheckDivisor, &[right]);
            }
            let op =
                if ty == Type::Float { Op::Arithmetic(step.operator.on_floats()) } else { Op::Checked(step.operator) };
            left = self.code.value(op, &[left, right], ty);
        }
        left
    }

    fn negate(&mut self, term: &Term) -> Value {
        let value = self.value(term);
        if self.code.type_of(value) == Type::Float {
            return self.code.value(Op::Unary(FloatUnaryOp::Negate), &[value], Type::Float);
        }
        let zero = self.code.integer(0);
        self.code.value(Op::Checked(CheckedOp::Subtract), &[zero, value], Type::Integer)
    }

    fn not(&mut self, term: &Term) -> Value {
        let value = self.value(term);
        if self.code.type_of(value) == Type::Boolean {
            return self.code.value(Op::Not, &[value], Type::Boolean);
        }
        let ones = self.code.integer(-1);
        self.code.wrapping(IntegerOp::Xor, value, ones)
    }

    fn bitwise(&mut self, logic: Logic, parts: &[Term]) -> Value {
        let op = match logic {
            Logic::And => IntegerOp::And,
            Logic::Or => IntegerOp::Or,
            Logic::Xor => IntegerOp::Xor,
        };
        let first = self.value(&parts[0]);
        parts[1..].iter().fold(first, |left, part| {
            let right = self.value(part);
            self.code.wrapping(op, left, right)
        })
    }

    /// Lowers a condition as jumping code: `and`, `or` and `not` become branches, and compute no Boolean.
    pub(super) fn branch_on(&mut self, condition: &Term, yes: Block, no: Block) {
        match &condition.kind {
            &TermKind::Constant(Constant::Boolean(value)) => self.code.jump(if value { yes } else { no }, &[]),
            TermKind::Not(inner) => self.branch_on(inner, no, yes),
            TermKind::Logic(logic @ (Logic::And | Logic::Or), parts) => {
                for (position, part) in parts.iter().enumerate() {
                    let next = (position + 1 < parts.len()).then(|| self.code.block());
                    match logic {
                        Logic::And => self.branch_on(part, next.unwrap_or(yes), no),
                        _ => self.branch_on(part, yes, next.unwrap_or(no)),
                    }
                    next.into_iter().for_each(|next| self.code.switch_to(next));
                }
            }
            TermKind::Sequence(actions, last) => {
                actions.iter().for_each(|action| self.action(action));
                self.branch_on(last, yes, no);
            }
            TermKind::Is(inner, ty) => {
                let value = self.value(inner);
                self.branch_on_type(value, inner.ty, *ty, yes, no);
            }
            _ => {
                let value = self.value(condition);
                self.code.branch(value, yes, no);
            }
        }
    }

    /// Turns the jumping code that `branch` emits into a Boolean value.
    fn truth(&mut self, branch: impl FnOnce(&mut Self, Block, Block)) -> Value {
        let [yes, no, join] = [(); 3].map(|()| self.code.block());
        branch(self, yes, no);
        for (block, truth) in [(yes, true), (no, false)] {
            self.code.switch_to(block);
            let truth = self.code.boolean(truth);
            self.code.jump(join, &[truth]);
        }
        self.code.switch_to(join);
        self.code.block_parameter(join, Type::Boolean)
    }

    fn conditional(&mut self, arms: &[(Term, Term)], last: &Term, ty: Type) -> Value {
        let join = self.code.block();
        for (condition, value) in arms {
            let (taken, next) = (self.code.block(), self.code.block());
            self.branch_on(condition, taken, next);
            self.code.switch_to(taken);
            let value = self.value(value);
            self.code.jump(join, &[value]);
            self.code.switch_to(next);
        }
        let value = self.value(last);
        self.code.jump(join, &[value]);
        self.code.switch_to(join);
        self.code.block_parameter(join, ty)
    }

    fn compare(&mut self, comparison: Comparison, [left, right]: &[Term; 2]) -> Value {
        let (a, b) = (self.look_at(left, std::slice::from_ref(right)), self.look_at(right, &[]));
        let has_nil = [left, right].iter().any(|side| side.as_constant() == Some(Constant::Nil));
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let equal = match self.model.nature(left.ty) {
            TypeKind::Text if !is_equality => {
                let (order, zero) =
                    (self.code.native(&stubs::TEXT_COMPARE, &[a, b], Type::Integer), self.code.integer(0));
                return self.code.compare(comparison, order, zero);
            }
            TypeKind::Array { .. } | TypeKind::Class(_)
                if !is_equality && self.unit.held_as(left.ty) == Type::Reference =>
            {
                let (order, zero) =
                    (self.code.native(&stubs::ORDER, &[a, b], Type::Float), self.constant(&Constant::Float(0.0)));
                return self.code.compare(comparison, order, zero);
            }
            TypeKind::Text => &stubs::TEXT_EQUAL,
            TypeKind::Array { .. } | TypeKind::SomeThing | TypeKind::Data | TypeKind::Number if !has_nil => {
                &stubs::EQUAL
            }
            TypeKind::Class(class) if !has_nil && self.unit.may_compare_by_fields(class) => &stubs::EQUAL,
            _ => return self.code.compare(comparison, a, b),
        };
        let is_equal = self.code.native(equal, &[a, b], Type::Boolean);
        if comparison == Comparison::Equal { is_equal } else { self.code.value(Op::Not, &[is_equal], Type::Boolean) }
    }

    fn join(&mut self, parts: &[Term]) -> Value {
        let Some((first, rest)) = parts.split_first() else { return self.constant(&Constant::Text("".into())) };
        let mut text = self.value(first);
        if self.model.nature(first.ty) == TypeKind::Character {
            text = self.text_from(&stubs::CHARACTER_TEXT, &[text]);
        }
        rest.iter().fold(text, |text, part| {
            let (value, is_character) = self.appended_part(part);
            let stub = if is_character { &stubs::TEXT_JOIN_CHARACTER } else { &stubs::TEXT_JOIN };
            self.text_from(stub, &[text, value])
        })
    }

    /// Lowers a text or a character that is to be appended. The flag says that the value is a character's code.
    pub(super) fn appended_part(&mut self, part: &Term) -> (Value, bool) {
        match &part.kind {
            TermKind::Constant(Constant::Text(single)) if single.chars().count() == 1 => {
                (self.code.integer(single.chars().next().map_or(0, |character| character as i64)), true)
            }
            _ => (self.value(part), self.model.nature(part.ty) == TypeKind::Character),
        }
    }

    fn convert(&mut self, conversion: Conversion, term: &Term, to: TypeId) -> Value {
        let value = self.value(term);
        match conversion {
            Conversion::Retype => value,
            Conversion::Range => self.check_range(value, to),
            Conversion::ToFloat => self.code.value(Op::IntegerToFloat, &[value], Type::Float),
            Conversion::Box => self.boxed(value, term.ty),
            Conversion::Cast | Conversion::Narrow => self.cast(value, term.ty, to),
        }
    }

    pub(super) fn check_range(&mut self, value: Value, ty: TypeId) -> Value {
        let class = self.unit.class(ty);
        self.code.effect(Op::CheckRange(class), &[value]);
        value
    }
}
