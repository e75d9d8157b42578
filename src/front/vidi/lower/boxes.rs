//! Lowers boxing, unboxing, type tests and casts: all that handles a value whose class is known only at run time.

use vidi_runtime::stubs;

use super::function::FunctionLowering;
use crate::front::vidi::model::{TypeId, TypeKind};
use crate::ir::{Block, ClassId, Comparison, Ground, IntegerOp, Op, Reference, Referent, Terminator, Type, Value};

impl FunctionLowering<'_, '_> {
    /// The class that a box of the type carries. A range without a class of its own is boxed as a plain Integer.
    fn box_class(&mut self, ty: TypeId) -> ClassId {
        match self.model.types.kind(ty) {
            TypeKind::Range { .. } => ClassId::INTEGER,
            TypeKind::Meta(_) => ClassId::TYPE,
            _ => self.unit.class(ty),
        }
    }

    pub(super) fn boxed(&mut self, value: Value, ty: TypeId) -> Value {
        match self.box_class(ty) {
            ClassId::TEXT => value,
            class => self.code.value(Op::Box(class), &[value], Type::Reference),
        }
    }

    /// Continues in a new block if the condition holds, and goes to `otherwise` if not.
    fn require(&mut self, condition: Value, otherwise: Block) {
        let next = self.code.block();
        self.code.branch(condition, next, otherwise);
        self.code.switch_to(next);
    }

    /// Goes to `target` if the condition holds, and continues in a new block if not.
    fn accept(&mut self, condition: Value, target: Block) {
        let next = self.code.block();
        self.code.branch(condition, target, next);
        self.code.switch_to(next);
    }

    fn is_nil(&mut self, value: Value) -> Value {
        let nil = self.code.nil();
        self.code.compare(Comparison::Equal, value, nil)
    }

    /// Lowers `value is wanted` as a branch, for a value whose static type is `from`. Nil fails the test.
    pub(super) fn branch_on_type(&mut self, value: Value, from: TypeId, wanted: TypeId, yes: Block, no: Block) {
        if self.model.derives_from(from, wanted) {
            let is_nil = self.is_nil(value);
            return self.code.branch(is_nil, no, yes);
        }
        if self.model.is_value(wanted) || self.model.is_root(wanted) {
            return self.branch_on_boxed_type(value, wanted, yes, no);
        }
        self.test_classes(value, wanted, no, |this, _| this.code.jump(yes, &[]));
    }

    /// Tests the value against `wanted` and against each class that fits it as an interface. `passed` must end the
    /// block in which a test has passed. If all tests fail, control goes to `no`.
    fn test_classes(&mut self, value: Value, wanted: TypeId, no: Block, mut passed: impl FnMut(&mut Self, ClassId)) {
        let class = self.class_if_on_heap(value, no);
        let conformers =
            self.model.class_of(wanted).into_iter().flat_map(|class| &self.model.classes[class].conformers);
        for ty in [wanted].into_iter().chain(conformers.map(|&class| self.model.classes[class].ty)).collect::<Vec<_>>()
        {
            let ancestor = self.unit.class(ty);
            let derives = self.code.value(Op::DerivesFrom(ancestor), &[class], Type::Boolean);
            let next = self.code.block();
            self.require(derives, next);
            passed(self, ancestor);
            self.code.switch_to(next);
        }
        self.code.jump(no, &[]);
    }

    fn class_if_on_heap(&mut self, value: Value, otherwise: Block) -> Value {
        let is_heap = self.code.value(Op::IsHeap, &[value], Type::Boolean);
        self.require(is_heap, otherwise);
        let on_heap = self.code.narrow(value, Reference::HEAP, Ground::Test);
        self.code.value(Op::ClassOf, &[on_heap], Type::Integer)
    }

    /// Raises `InvalidCast` unless the class of the instance derives from `ancestor`. Fitting an interface is not
    /// enough.
    pub(super) fn descendant_of(&mut self, instance: Value, ancestor: ClassId) -> Value {
        let (derives, differs) = (self.code.block(), self.code.block());
        let class = self.class_if_on_heap(instance, differs);
        let holds = self.code.value(Op::DerivesFrom(ancestor), &[class], Type::Boolean);
        self.code.branch(holds, derives, differs);
        self.code.switch_to(differs);
        self.refuse_cast(instance, ancestor);
        self.code.switch_to(derives);
        self.code.narrow(instance, Reference::to(Referent::Object(ancestor)), Ground::Test)
    }

    fn refuse_cast(&mut self, value: Value, class: ClassId) {
        let class = self.code.integer(class.0.into());
        self.code.native_effect(&stubs::RAISE_INVALID_CAST, &[value, class]);
        self.code.terminate(Terminator::Unreachable);
    }

    fn branch_on_boxed_type(&mut self, value: Value, wanted: TypeId, yes: Block, no: Block) {
        let class = self.box_class(wanted);
        let range =
            if let TypeKind::Range { min, max } = self.model.types.kind(wanted) { Some((min, max)) } else { None };
        let bound = self.tested_bound(wanted);
        if range.is_none() && bound.is_none() && class != ClassId::TEXT && !self.model.is_root(wanted) {
            let is_box = self.code.value(Op::IsBox(class), &[value], Type::Boolean);
            self.accept(is_box, yes);
        }
        let class = self.code.integer(class.0.into());
        let is_instance = self.code.native(&stubs::IS_INSTANCE, &[value, class], Type::Boolean);
        self.require(is_instance, no);
        if let Some((min, max)) = range {
            let integer = self.unboxed(value, TypeId::INTEGER);
            for (comparison, bound) in [(Comparison::GreaterOrEqual, min), (Comparison::LessOrEqual, max)] {
                let bound = self.code.integer(bound);
                let holds = self.code.compare(comparison, integer, bound);
                self.require(holds, no);
            }
        }
        if let Some(bound) = bound {
            let held = self.unboxed(value, TypeId::TYPE);
            let derives = self.holds_type_below(held, bound);
            self.require(derives, no);
        }
        self.code.jump(yes, &[]);
    }

    /// The base in `Type(Base)`, if only the types that derive from it are allowed.
    fn tested_bound(&self, ty: TypeId) -> Option<TypeId> {
        let TypeKind::Meta(bound) = self.model.types.kind(ty) else { return None };
        let is_interface = self.model.object_class(bound).is_some_and(|class| self.model.is_interface(class));
        (!self.model.is_root(bound) && !is_interface).then_some(bound)
    }

    fn holds_type_below(&mut self, held: Value, bound: TypeId) -> Value {
        let bound = self.class_value(bound);
        self.code.native(&stubs::DERIVES_FROM, &[held, bound], Type::Boolean)
    }

    /// Lowers a checked cast, which raises if the value is not of the type. Nil passes as any type that can be nil.
    pub(super) fn cast(&mut self, value: Value, from: TypeId, to: TypeId) -> Value {
        if self.model.is_value(to) {
            let unboxed = self.unboxed(value, to);
            if let Some(bound) = self.tested_bound(to) {
                let (derives, [below, other]) =
                    (self.holds_type_below(unboxed, bound), [(); 2].map(|()| self.code.block()));
                let (no_type, class) = (self.class_value(TypeId::NIL), self.unit.class(bound));
                let is_empty = self.code.compare(Comparison::Equal, unboxed, no_type);
                let fits = self.code.wrapping(IntegerOp::Or, derives, is_empty);
                self.code.branch(fits, below, other);
                self.code.switch_to(other);
                self.refuse_cast(value, class);
                self.code.switch_to(below);
            }
            return if self.model.is_integer(to) && self.model.underlying(to) != TypeId::INTEGER {
                self.check_range(unboxed, to)
            } else {
                unboxed
            };
        }
        if self.model.derives_from(from, to) {
            return value;
        }
        let [fits, differs, refused] = [(); 3].map(|()| self.code.block());
        if self.model.is_root(to) {
            let passed = self.code.block();
            self.branch_on_boxed_type(value, to, passed, differs);
            self.code.switch_to(passed);
            self.code.jump(fits, &[value]);
        } else {
            self.test_classes(value, to, differs, |this, class| {
                let narrowed = this.code.narrow(value, this.unit.shared.program.instance_of(class), Ground::Test);
                this.code.jump(fits, &[narrowed]);
            });
        }
        self.code.switch_to(differs);
        if self.model.can_be_nil(to) {
            let is_nil = self.is_nil(value);
            self.require(is_nil, refused);
            let nil = self.code.narrow(value, Reference::NIL, Ground::Test);
            self.code.jump(fits, &[nil]);
        } else {
            self.code.jump(refused, &[]);
        }
        self.code.switch_to(refused);
        let class = self.unit.class(to);
        self.refuse_cast(value, class);
        self.code.switch_to(fits);
        self.code.block_parameter(fits, Type::Reference)
    }

    /// Unboxes a value. A box of exactly the class is opened inline. A stub converts other boxes, or raises if it
    /// cannot.
    fn unboxed(&mut self, value: Value, ty: TypeId) -> Value {
        let (class, held_as) = (self.box_class(ty), self.unit.held_as(ty));
        let [other, join] = [(); 2].map(|()| self.code.block());
        if class != ClassId::TEXT {
            let is_box = self.code.value(Op::IsBox(class), &[value], Type::Boolean);
            self.require(is_box, other);
            let boxed = self.code.narrow(value, self.unit.shared.program.instance_of(class), Ground::Test);
            let content = self.code.value(Op::Unbox(class), &[boxed], held_as);
            self.code.jump(join, &[content]);
        }
        self.code.jump(other, &[]);
        self.code.switch_to(other);
        let class = self.code.integer(class.0.into());
        let content = self.code.native(&stubs::UNBOX_AS, &[value, class], held_as);
        self.code.declare(content, Reference::TEXT);
        self.code.jump(join, &[content]);
        self.code.switch_to(join);
        self.code.block_parameter(join, held_as)
    }
}
