//! Lowers calls of routines, methods, closures, natives and host functions, and the primitives: the members of `sys`
//! that become plain instructions.

use vidi_runtime::native::Native;
use vidi_runtime::stubs;

use super::function::FunctionLowering;
use crate::front::vidi::model::{
    Callee, ClassKind, Implementation, Primitive, RoutineId, Term, TermKind, TypeId, TypeKind,
};
use crate::ir::{self, CheckedOp, Comparison, FloatUnaryOp, Ground, IntegerOp, Op, Reference, Storage, Type, Value};

impl FunctionLowering<'_, '_> {
    pub(super) fn call(&mut self, callee: Callee, terms: &[Term], result: TypeId) -> Option<Value> {
        let routine =
            if let Callee::Direct(routine) | Callee::Virtual(routine) = callee { Some(routine) } else { None };
        let is_native =
            routine.is_some_and(|it| matches!(self.model.routines[it].implementation, Implementation::Native { .. }));
        let is_variadic = routine
            .and_then(|it| self.model.function(self.model.routines[it].ty))
            .is_some_and(|it| self.model.types.signature(it).is_variadic);
        let only_looks = match callee {
            Callee::Stub(stub) => stub == &stubs::TEXT_SLICE,
            _ => routine.is_some_and(|it| {
                matches!(self.model.routines[it].implementation, Implementation::Primitive(Primitive::TextLength))
            }),
        };
        let arguments = terms.iter().enumerate().map(|(position, term)| match &term.kind {
            _ if only_looks => self.look_at(term, &terms[position + 1..]),
            TermKind::Array(values) if is_native && is_variadic => self.array_literal(values, term.ty, false),
            _ => self.value(term),
        });
        let mut arguments: Vec<_> = arguments.collect();
        match (callee, routine) {
            (Callee::Stub(stub), _) if stub == &stubs::MAP_CONTAINS => {
                let contains = self.map_stubs(terms[0].ty).contains;
                return self.call_native(contains, &arguments, result);
            }
            (Callee::Stub(stub), _) if stub == &stubs::RAISE && !self.may_be_a_class(&terms[0]) => {
                return self.call_native(&stubs::RAISE_VALUE, &arguments, result);
            }
            (_, Some(routine)) if self.needs_instance(routine) => {
                arguments[0] = self.receiver(arguments[0], &terms[0], routine)
            }
            _ => {}
        }
        self.call_with(callee, arguments, result)
    }

    /// Whether the operand of a `raise` may be a type at run time, and not only an instance or a plain value.
    fn may_be_a_class(&self, raised: &Term) -> bool {
        let ty = if let TermKind::Convert(_, inner) = &raised.kind { inner.ty } else { raised.ty };
        ty == TypeId::SOMETHING || matches!(self.model.nature(ty), TypeKind::Meta(_))
    }

    /// Whether the routine's receiver is an object, which must not be nil.
    pub(super) fn needs_instance(&self, routine: RoutineId) -> bool {
        let class = self.model.routines[routine]
            .receiver
            .and_then(|receiver| self.model.class_of(self.model.variables[receiver].ty));
        class.is_some_and(|class| matches!(self.model.classes[class].kind, ClassKind::Object | ClassKind::Foreign))
    }

    /// Checks that a receiver is not nil. A nested instance that was made without an outer instance can still call the
    /// outer class's methods that need no instance, so for those a nil receiver is replaced by a stand-in.
    fn receiver(&mut self, value: Value, term: &Term, routine: RoutineId) -> Value {
        let outer = self.model.object_class(term.core().ty).filter(|_| matches!(term.core().kind, TermKind::Outer(..)));
        let is_type_level = |&class: &_| {
            self.unit.captures.of_class(class).is_empty()
                && self.model.instance_need(routine, term.core().ty, false).is_none()
        };
        let Some(class) = outer.filter(is_type_level) else { return self.check_instance(value, term) };
        let [given, missing, join] = [(); 3].map(|()| self.code.block());
        let nil = self.code.nil();
        let is_missing = self.code.compare(Comparison::Equal, value, nil);
        self.code.branch(is_missing, missing, given);
        self.code.switch_to(given);
        let instance = self.code.narrow(value, Reference::NOT_NIL, Ground::Test);
        self.code.jump(join, &[instance]);
        self.code.switch_to(missing);
        let blank = self.blank_instance(class);
        self.code.jump(join, &[blank]);
        self.code.switch_to(join);
        self.code.block_parameter(join, Type::Reference)
    }

    /// Emits a call whose arguments are already evaluated, and adds the hidden ones: a closure's function, the
    /// receiver's class for a virtual call, or the captured variables.
    pub(super) fn call_with(&mut self, callee: Callee, mut arguments: Vec<Value>, result: TypeId) -> Option<Value> {
        let callee = match callee {
            Callee::Stub(stub) => return self.call_native(stub, &arguments, result),
            Callee::Value => {
                let field = self.unit.function_field();
                arguments[0] = self.code.check_nil(arguments[0]);
                arguments.insert(0, self.code.value(Op::GetField(field), &arguments[..1], Type::Integer));
                ir::Callee::Indirect
            }
            Callee::Virtual(method) if let Some(selector) = self.unit.method_selector(method) => {
                arguments.insert(0, self.code.value(Op::ClassOf, &arguments[..1], Type::Integer));
                ir::Callee::Method(selector)
            }
            Callee::Direct(routine) | Callee::Virtual(routine) => match self.model.routines[routine].implementation {
                Implementation::Primitive(primitive) => return self.primitive(primitive, routine, &arguments),
                Implementation::Native { native, takes_result_class } => {
                    arguments.extend(takes_result_class.then(|| self.class_value(result)));
                    return self.call_native(native, &arguments, result);
                }
                Implementation::Host(host) => ir::Callee::Host(host),
                _ => {
                    arguments
                        .extend(self.unit.passed_captures(routine).into_iter().map(|variable| self.passed(variable)));
                    ir::Callee::Direct(self.function_of(routine))
                }
            },
        };
        let value =
            self.code.emit(Op::Call(callee), &arguments, (result != TypeId::VOID).then(|| self.unit.held_as(result)));
        value.map(|value| self.declared(value, result))
    }

    fn call_native(&mut self, native: &'static Native, arguments: &[Value], result: TypeId) -> Option<Value> {
        let ty = native
            .result
            .is_some()
            .then(|| if result == TypeId::VOID { Type::Integer } else { self.unit.held_as(result) });
        let value = self.code.emit(Op::Call(ir::Callee::Native(native)), arguments, ty);
        if native.is_rare {
            self.code.mark_cold();
        }
        if native == &stubs::RAISE || native == &stubs::RAISE_VALUE {
            self.code.terminate(ir::Terminator::Unreachable);
        }
        value.filter(|_| result != TypeId::VOID).map(|value| self.declared(value, result))
    }

    fn primitive(&mut self, primitive: Primitive, routine: RoutineId, arguments: &[Value]) -> Option<Value> {
        let data = &self.model.routines[routine];
        let owner = data.receiver.map_or(TypeId::VOID, |receiver| self.model.variables[receiver].ty);
        let op = match primitive {
            Primitive::Identity => return Some(arguments[0]),
            Primitive::Default | Primitive::Blank => return Some(self.constant(&self.model.blank(data.result))),
            Primitive::TextLength | Primitive::ArrayCount => return Some(self.length(arguments[0], owner)),
            Primitive::ArrayLow => return Some(self.first_index(arguments[0], owner)),
            Primitive::ArrayHoldsReferences => {
                let (_, storage) = self.elements_of(owner);
                return Some(self.code.boolean(storage == Storage::Reference));
            }
            Primitive::ArrayPop => {
                let (_, storage) = self.elements_of(owner);
                let array = self.code.check_nil(arguments[0]);
                self.code.effect(Op::Pop(storage), &[array]);
                return None;
            }
            Primitive::ArrayGet | Primitive::ArraySet | Primitive::ArrayPush => {
                return self.element_primitive(primitive, owner, arguments);
            }
            Primitive::Remainder => Op::Checked(CheckedOp::Remainder),
            Primitive::WrappingAdd => Op::Wrapping(IntegerOp::Add),
            Primitive::WrappingSubtract => Op::Wrapping(IntegerOp::Subtract),
            Primitive::WrappingMultiply => Op::Wrapping(IntegerOp::Multiply),
            Primitive::ShiftLeft => Op::Wrapping(IntegerOp::ShiftLeft),
            Primitive::ShiftRight => Op::Wrapping(IntegerOp::ShiftRightUnsigned),
            Primitive::ShiftRightSigned => Op::Wrapping(IntegerOp::ShiftRightSigned),
            Primitive::FloatDivide => Op::Arithmetic(ir::FloatOp::Divide),
            Primitive::SquareRoot => Op::Unary(FloatUnaryOp::SquareRoot),
            Primitive::FloatAbsolute => Op::Unary(FloatUnaryOp::Absolute),
            Primitive::Floor => Op::Unary(FloatUnaryOp::Floor),
            Primitive::Ceiling => Op::Unary(FloatUnaryOp::Ceiling),
            Primitive::Truncate => Op::Unary(FloatUnaryOp::Truncate),
            Primitive::RoundToEven => Op::Unary(FloatUnaryOp::RoundToEven),
            Primitive::FloatToInteger => Op::FloatToInteger,
        };
        Some(self.code.value(op, arguments, self.unit.held_as(data.result)))
    }

    fn element_primitive(&mut self, primitive: Primitive, ty: TypeId, arguments: &[Value]) -> Option<Value> {
        let (element, storage) = self.elements_of(ty);
        if primitive == Primitive::ArrayPush {
            let array = self.code.check_nil(arguments[0]);
            self.escape(arguments[1], element);
            self.code.effect(Op::Push(storage), &[array, arguments[1]]);
            return None;
        }
        let (array, offset) = self.checked_offset(arguments[0], ty, arguments[1], false);
        let Some(&value) = arguments.get(2) else { return Some(self.load_element(array, ty, offset)) };
        self.escape(value, element);
        self.store_element(array, ty, offset, value);
        None
    }
}
