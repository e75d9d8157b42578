//! Builds the guards of a versioned loop: a chain of blocks that each end in one test. A test that fails leads to the
//! fallback, the unchanged copy of the loop.

use crate::ir::{Block, ClassId, Comparison, Function, Ground, Op, Reference, Referent, Terminator, Type, Value};
use crate::opt::edit::emit::{Emitter, block_like};

pub struct Guards<'a> {
    /// It appends to the last block of the chain, which runs once all guards so far have passed.
    pub emitter: Emitter<'a>,
    pub first: Block,
    pub fallback: Block,
    /// Whether anything leads to the fallback.
    pub is_tested: bool,
}

impl<'a> Guards<'a> {
    pub fn new(function: &'a mut Function, preheader: Block) -> Self {
        let [first, fallback] = [(); 2].map(|()| block_like(function, preheader));
        function.blocks[fallback].is_cold = true;
        Self { emitter: Emitter::new(function, first), first, fallback, is_tested: false }
    }

    /// Adds a guard that the condition is `holds`.
    pub fn require(&mut self, condition: Value, holds: bool) {
        let next = block_like(self.emitter.function, self.first);
        let edges = if holds { [next, self.fallback] } else { [self.fallback, next] };
        self.emitter.function.blocks[self.emitter.block].terminator =
            Terminator::Branch(condition, edges.map(Into::into));
        self.emitter.block = next;
        self.is_tested = true;
    }

    pub fn compare(&mut self, a: Value, comparison: Comparison, b: Value) {
        let condition = self.emitter.compare(comparison, a, b);
        self.require(condition, true);
    }

    pub fn compare_with(&mut self, a: Value, comparison: Comparison, constant: i64) {
        let constant = self.emitter.integer(constant);
        self.compare(a, comparison, constant);
    }

    /// Adds a guard that the value is neither nil nor a zero of its type.
    pub fn not_zero(&mut self, value: Value, ty: Type) {
        let zero = self.emitter.value(Op::zero(ty), &[], ty);
        self.compare(value, Comparison::NotEqual, zero);
    }

    /// Adds guards that the reference is not nil and has this referent. None if there is no test for that.
    pub fn has_type(&mut self, value: Value, referent: Referent) -> Option<()> {
        match referent {
            Referent::Nothing => return None,
            Referent::Anything => self.not_zero(value, Type::Reference),
            Referent::Heap => self.passes(Op::IsHeap, value),
            Referent::Box(class) => self.passes(Op::IsBox(class), value),
            Referent::Object(ancestor) | Referent::Collection(ancestor) => {
                let class = self.class_of(value);
                self.passes(Op::DerivesFrom(ancestor), class);
            }
            Referent::Text => {
                let class = self.class_of(value);
                self.compare_with(class, Comparison::Equal, ClassId::TEXT.0.into());
            }
        }
        Some(())
    }

    fn class_of(&mut self, value: Value) -> Value {
        self.passes(Op::IsHeap, value);
        let on_heap = self.emitter.narrow(value, Reference::HEAP, Ground::Test);
        self.emitter.value(Op::ClassOf, &[on_heap], Type::Integer)
    }

    fn passes(&mut self, test: Op, value: Value) {
        let condition = self.emitter.value(test, &[value], Type::Boolean);
        self.require(condition, true);
    }

    pub fn in_bounds(&mut self, offset: Value, length: Value) {
        self.compare_with(offset, Comparison::GreaterOrEqual, 0);
        self.compare(offset, Comparison::Less, length);
    }
}
