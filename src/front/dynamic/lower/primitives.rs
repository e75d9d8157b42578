//! The primitives that libraries are written with, and calls to the runtime and the host.

use vidi_runtime::dynamic::{self, Declaration, Sort};

use super::Body;
use super::operands::Operand;
use crate::front::dynamic::facts::Kind;
use crate::front::dynamic::host::sort_of;
use crate::front::dynamic::layout::Meaning;
use crate::front::dynamic::primitive::Primitive;
use crate::front::dynamic::unit::Passing;
use crate::ir::{Callee, ClassId, Comparison, HostId, Op, Type, Value};

impl Body<'_, '_> {
    pub(super) fn primitive(&mut self, primitive: &Primitive, arguments: &[Operand]) -> Option<Operand> {
        match primitive {
            Primitive::Is(sort) => self.is(arguments[0], *sort),
            Primitive::Expect(sort) => self.expect(arguments[0], *sort),
            Primitive::Responds(name) => self.responds(arguments[0], name),
            Primitive::Send(name) => self.invoke(arguments[0], name, &arguments[1..]),
            Primitive::Spread => {
                let (callee, list) = (self.widen(arguments[0], Kind::Any), self.expect(arguments[1], Sort::List)?);
                self.call_unknown(callee, Passing::List, &[list])
            }
            // Each class is the only value of its kind.
            Primitive::Same
                if arguments.iter().all(|it| matches!(self.unit.layout.meaning(it.kind), Some(Meaning::Class(_)))) =>
            {
                Some(self.boolean(arguments[0].kind == arguments[1].kind))
            }
            Primitive::Same => self.simple(Op::Compare(Comparison::Equal), arguments, &[Sort::Any; 2], Kind::Boolean),
            Primitive::ToReal => self.simple(Op::IntegerToFloat, arguments, &[Sort::Integer], Kind::Real),
            Primitive::Real(op) => self.simple(Op::Unary(*op), arguments, &[Sort::Real], Kind::Real),
            Primitive::Length => self.simple(Op::Length, arguments, &[Sort::List], Kind::Integer),
            Primitive::TextLength => self.simple(Op::TextLength, arguments, &[Sort::Text], Kind::Integer),
            Primitive::Push => {
                let list = self.expect(arguments[0], Sort::List)?;
                self.push(list, arguments[1]);
                Some(list)
            }
            Primitive::Byte => self.byte(arguments),
            Primitive::NewMap => self.new_map(),
            Primitive::Raise(name) => {
                let class = self.unit.layout.error(name, &mut self.unit.program.classes);
                let class = self.integer(class.0.into());
                self.named_native("raise", &[class, arguments[0], arguments[1]])?;
                self.stop()
            }
            Primitive::Reraise => {
                self.builder.effect(Op::Reraise, &[arguments[0].value]);
                self.stop()
            }
            Primitive::GetNamed => self.by_name(
                arguments[0],
                arguments[1],
                |body, name| body.get_member(arguments[0], name),
                |body| body.library("__get_missing", arguments),
            ),
            Primitive::SetNamed => self.by_name(
                arguments[0],
                arguments[1],
                |body, name| body.set_member(arguments[0], name, arguments[2]),
                |body| body.library("__set_missing", arguments),
            ),
            Primitive::RespondsNamed => self.by_name(
                arguments[0],
                arguments[1],
                |body, name| body.responds(arguments[0], name),
                |body| Some(body.boolean(false)),
            ),
            Primitive::Native(declaration) => self.native(declaration, arguments),
            Primitive::Host(host) => self.host(*host, arguments),
        }
    }

    fn byte(&mut self, arguments: &[Operand]) -> Option<Operand> {
        let values = self.checked(arguments, &[Sort::Text, Sort::Integer])?;
        let length = self.builder.value(Op::TextLength, &values[..1], Type::Integer);
        let first_index = self.builder.integer(0);
        let offset = self.builder.check_index(values[1], length, first_index, values[0]);
        Some(self.emit(Op::TextAt, &[values[0], offset], Kind::Integer))
    }

    fn checked(&mut self, arguments: &[Operand], sorts: &[Sort]) -> Option<Vec<Value>> {
        assert_eq!(arguments.len(), sorts.len(), "a library gives a primitive all its arguments");
        arguments.iter().zip(sorts).map(|(&argument, &sort)| Some(self.expect(argument, sort)?.value)).collect()
    }

    fn simple(&mut self, op: Op, arguments: &[Operand], sorts: &[Sort], result: Kind) -> Option<Operand> {
        let values = self.checked(arguments, sorts)?;
        Some(self.emit(op, &values, result))
    }

    /// Calls a native or a host function. A callee without a result gives nil.
    fn foreign(&mut self, callee: Callee, arguments: &[Operand], sorts: &[Sort], result: Sort) -> Option<Operand> {
        if result != Sort::Nil {
            let result = self.simple(Op::Call(callee), arguments, sorts, self.kind_of(result))?;
            self.declare_kind(result);
            return Some(result);
        }
        let values = self.checked(arguments, sorts)?;
        self.builder.effect(Op::Call(callee), &values);
        Some(self.nil())
    }

    fn native(&mut self, declaration: &'static Declaration, arguments: &[Operand]) -> Option<Operand> {
        self.foreign(Callee::Native(&declaration.native), arguments, declaration.parameters, declaration.result)
    }

    pub(super) fn named_native(&mut self, name: &str, arguments: &[Operand]) -> Option<Operand> {
        self.native(dynamic::find(name).expect("the lowering names only natives that exist"), arguments)
    }

    /// Calls a host function. The host's texts hold characters where a script's hold bytes, so each text is converted
    /// on its way.
    fn host(&mut self, host: HostId, arguments: &[Operand]) -> Option<Operand> {
        let signature = &self.unit.program.hosts[host];
        let sorts: Vec<_> = signature.parameters.iter().map(|&class| sort_of(class)).collect();
        let result = signature.result.map_or(Sort::Nil, sort_of);
        let converted = arguments.iter().zip(&sorts).map(|(&argument, sort)| match sort {
            Sort::Text => self.named_native("decode", &[argument]),
            Sort::Real => self.library("__to_float", &[argument]),
            Sort::Integer => self.library("__to_integer", &[argument]),
            _ => Some(argument),
        });
        let arguments = converted.collect::<Option<Vec<_>>>()?;
        let value = self.foreign(Callee::Host(host), &arguments, &sorts, result)?;
        match result {
            Sort::Text => self.named_native("encode", &[value]),
            Sort::Integer if !self.unit.dialect.has_integers => self.primitive(&Primitive::ToReal, &[value]),
            _ => Some(value),
        }
    }

    pub(super) fn new_list(&mut self) -> Option<Operand> {
        self.named_native("new_list", &[])
    }

    pub(super) fn new_map(&mut self) -> Option<Operand> {
        let ClassId(class) = self.unit.layout.map;
        let class = self.integer(class.into());
        self.named_native("map_of_class", &[class])
    }
}
