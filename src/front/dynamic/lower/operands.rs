//! Values with their kinds: making them, boxing them, and finding out what is in a box.

use vidi_runtime::dynamic::Sort;

use super::Body;
use super::flow::Label;
use crate::front::dynamic::facts::Kind;
use crate::ir::{ClassId, Comparison, Ground, Op, Reference, Storage, Type, Value};

#[derive(Clone, Copy)]
pub struct Operand {
    pub value: Value,
    pub kind: Kind,
    /// The value of a Boolean that is known while lowering.
    pub constant: Option<bool>,
}

impl Operand {
    pub fn new(value: Value, kind: Kind) -> Self {
        Self { value, kind, constant: None }
    }
}

/// Which values belong to a [`Sort`]: those of one kind, or those of any class below a root.
enum Extent {
    Exactly(Kind),
    Below(ClassId),
}

impl Body<'_, '_> {
    pub(super) fn emit(&mut self, op: Op, arguments: &[Value], kind: Kind) -> Operand {
        Operand::new(self.builder.value(op, arguments, kind.ty()), kind)
    }

    /// States the kind of a parameter, or of the result of a call.
    pub(super) fn declare_kind(&mut self, operand: Operand) {
        self.builder.declare(operand.value, operand.kind.reference(&self.unit.program));
    }

    /// The value, proved to be of a kind that its own type does not show.
    pub(super) fn known_as(&mut self, value: Value, kind: Kind, ground: Ground) -> Operand {
        let Kind::Object(_) = kind else { return Operand::new(value, kind) };
        Operand::new(self.builder.narrow(value, kind.reference(&self.unit.program), ground), kind)
    }

    pub(super) fn nil(&mut self) -> Operand {
        self.emit(Op::Nil, &[], Kind::Nil)
    }

    pub(super) fn boolean(&mut self, holds: bool) -> Operand {
        Operand { constant: Some(holds), ..self.emit(Op::Boolean(holds), &[], Kind::Boolean) }
    }

    pub(super) fn integer(&mut self, value: i64) -> Operand {
        self.emit(Op::Integer(value), &[], Kind::Integer)
    }

    pub(super) fn text(&mut self, text: impl AsRef<[u8]>) -> Operand {
        let text = self.unit.text(text.as_ref());
        self.emit(Op::Text(text), &[], Kind::TEXT)
    }

    pub(super) fn push(&mut self, list: Operand, element: Operand) {
        let element = self.boxed(element);
        self.builder.effect(Op::Push(Storage::Reference), &[list.value, element]);
    }

    pub(super) fn boxed(&mut self, operand: Operand) -> Value {
        match operand.kind {
            Kind::Boolean | Kind::Integer | Kind::Real => {
                return self.builder.value(Op::Box(operand.kind.class()), &[operand.value], Type::Reference);
            }
            Kind::Object(class) => self.unit.note_boxed(class),
            Kind::Nil | Kind::Any => {}
        }
        operand.value
    }

    /// Converts the operand to `kind`, which must be its own kind or `Any`.
    pub(super) fn widen(&mut self, operand: Operand, kind: Kind) -> Operand {
        if operand.kind == kind { operand } else { Operand::new(self.boxed(operand), Kind::Any) }
    }

    /// Continues with the operand as a value of `kind`, or jumps to `otherwise` if it is not one.
    pub(super) fn narrow(&mut self, operand: Operand, kind: Kind, otherwise: &mut Label) -> Option<Operand> {
        if kind.may_be(operand.kind) {
            return Some(self.widen(operand, kind));
        }
        if operand.kind != Kind::Any {
            self.jump(otherwise);
            return None;
        }
        let holds = match kind {
            Kind::Object(class) => {
                let found = self.class_of(operand, otherwise);
                let wanted = self.builder.integer(class.0.into());
                self.builder.compare(Comparison::Equal, found, wanted)
            }
            Kind::Nil => self.is_nil(operand).value,
            _ => self.builder.value(Op::IsBox(kind.class()), &[operand.value], Type::Boolean),
        };
        self.guard(holds, otherwise);
        Some(match kind.ty() {
            Type::Reference => self.known_as(operand.value, kind, Ground::Test),
            _ => {
                let boxed =
                    self.builder.narrow(operand.value, self.unit.program.instance_of(kind.class()), Ground::Test);
                self.emit(Op::Unbox(kind.class()), &[boxed], kind)
            }
        })
    }

    /// A boxed value, proved to be on the heap. Goes to `otherwise` if it is not.
    pub(super) fn on_heap(&mut self, operand: Operand, otherwise: &mut Label) -> Value {
        let is_heap = self.builder.value(Op::IsHeap, &[operand.value], Type::Boolean);
        self.guard(is_heap, otherwise);
        self.builder.narrow(operand.value, Reference::HEAP, Ground::Test)
    }

    /// The class of a boxed value. Goes to `otherwise` if it is not on the heap.
    pub(super) fn class_of(&mut self, operand: Operand, otherwise: &mut Label) -> Value {
        let on_heap = self.on_heap(operand, otherwise);
        self.builder.value(Op::ClassOf, &[on_heap], Type::Integer)
    }

    pub(super) fn is_nil(&mut self, operand: Operand) -> Operand {
        if operand.kind != Kind::Any {
            return self.boolean(operand.kind == Kind::Nil);
        }
        let nil = self.builder.nil();
        self.emit(Op::Compare(Comparison::Equal), &[operand.value, nil], Kind::Boolean)
    }

    fn extent(&self, sort: Sort) -> Extent {
        let layout = &self.unit.layout;
        match sort {
            Sort::Any => Extent::Exactly(Kind::Any),
            Sort::Nil => Extent::Exactly(Kind::Nil),
            Sort::Boolean => Extent::Exactly(Kind::Boolean),
            Sort::Integer => Extent::Exactly(Kind::Integer),
            Sort::Real => Extent::Exactly(Kind::Real),
            Sort::Text => Extent::Exactly(Kind::TEXT),
            Sort::List => Extent::Exactly(Kind::LIST),
            Sort::Map => Extent::Exactly(Kind::Object(layout.map)),
            Sort::Function => Extent::Below(layout.function_root),
            Sort::Class => Extent::Below(layout.class_root),
            Sort::Module => Extent::Below(layout.module_root),
            Sort::Instance => Extent::Below(layout.instance_root),
        }
    }

    pub(super) fn kind_of(&self, sort: Sort) -> Kind {
        match self.extent(sort) {
            Extent::Exactly(kind) => kind,
            Extent::Below(_) => Kind::Any,
        }
    }

    fn narrow_below(&mut self, operand: Operand, root: ClassId, otherwise: &mut Label) -> Option<Operand> {
        match operand.kind {
            Kind::Object(class) if self.unit.program.classes.derives_from(class, root) => {}
            Kind::Any => {
                let class = self.class_of(operand, otherwise);
                let derives = self.builder.value(Op::DerivesFrom(root), &[class], Type::Boolean);
                self.guard(derives, otherwise);
            }
            _ => {
                self.jump(otherwise);
                return None;
            }
        }
        Some(operand)
    }

    fn narrow_to_sort(&mut self, operand: Operand, sort: Sort, otherwise: &mut Label) -> Option<Operand> {
        match self.extent(sort) {
            Extent::Exactly(kind) => self.narrow(operand, kind, otherwise),
            Extent::Below(root) => self.narrow_below(operand, root, otherwise),
        }
    }

    pub(super) fn is(&mut self, operand: Operand, sort: Sort) -> Option<Operand> {
        if operand.kind == Kind::Any && matches!(sort, Sort::Boolean | Sort::Integer | Sort::Real) {
            return Some(self.emit(Op::IsBox(self.kind_of(sort).class()), &[operand.value], Kind::Boolean));
        }
        self.either(
            |body, otherwise| body.narrow_to_sort(operand, sort, otherwise).map(|_| body.boolean(true)),
            |body| Some(body.boolean(false)),
        )
    }

    /// Returns the operand as a value of this sort, or raises the language's type error.
    pub(super) fn expect(&mut self, operand: Operand, sort: Sort) -> Option<Operand> {
        self.either(
            |body, otherwise| body.narrow_to_sort(operand, sort, otherwise),
            |body| {
                let wanted = body.text(sort.name());
                body.fail("__wrong_type", &[operand, wanted])
            },
        )
    }
}
