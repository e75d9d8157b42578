//! Constant folding and algebraic simplification: the peephole rewrites that need only an instruction and the
//! definitions of its operands.
//!
//! ```text
//! v2 = add v0, 1; v3 = add v2, 2     =>   v3 = add v0, 3
//! v5 = unbox (box v4)                =>   v4
//! ```
//!
//! Each rewrite is an identity for all operands: modulo 2⁶⁴ for wrapping arithmetic, with the same exceptions for
//! checked arithmetic, and with the same rounding and NaNs for Floats. The rewrites also choose one canonical form,
//! with a constant on the right, so that value numbering finds more equal instructions. [`Folder::fold`] is applied
//! until it finds nothing, so no rewrite may undo another.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::ir::{
    CheckedOp, Comparison, Definitions, FloatOp, Function, Ground, Instruction, IntegerOp, Op, Program, Reference,
    Site, Terminator, Type, Value,
};
use crate::opt::analysis::constants::constant_result;

/// What an instruction simplifies to.
pub enum Folded {
    Value(Value),
    Instruction(Op, SmallVec<[Value; 4]>),
    /// A check that cannot fail.
    Nothing,
}

fn instruction(op: Op, arguments: &[Value]) -> Option<Folded> {
    Some(Folded::Instruction(op, SmallVec::from_slice(arguments)))
}

pub struct Folder<'a> {
    program: &'a Program,
    pub definitions: Definitions,
    /// Each constant is defined once, in the entry block, so equal constants are the same value.
    constants: FxHashMap<(Op, Type), Value>,
    pooled: Vec<Instruction>,
}

impl<'a> Folder<'a> {
    pub fn new(program: &'a Program, function: &Function) -> Self {
        Self { program, definitions: Definitions::sized_for(function), constants: FxHashMap::default(), pooled: vec![] }
    }

    /// For a constant instruction: the one value that stands for that constant throughout the function.
    pub fn pool(&mut self, function: &mut Function, instruction: &Instruction) -> Option<Value> {
        let result = instruction.result.filter(|_| instruction.op.is_constant())?;
        Some(self.intern(function, instruction.op, function.values[result], Some(result)))
    }

    pub fn constant(&mut self, function: &mut Function, op: Op) -> Value {
        let ty = match op {
            Op::Float(_) => Type::Float,
            Op::Boolean(_) => Type::Boolean,
            Op::Nil | Op::Text(_) => Type::Reference,
            _ => Type::Integer,
        };
        self.intern(function, op, ty, None)
    }

    fn intern(&mut self, function: &mut Function, op: Op, ty: Type, spare: Option<Value>) -> Value {
        *self.constants.entry((op, ty)).or_insert_with(|| {
            let value = spare.unwrap_or_else(|| function.values.push(ty));
            function.bounds.remove(&value);
            let instruction = Instruction::new(op, &[], Some(value), Site::default());
            self.definitions.record(function.entry, &instruction);
            self.pooled.push(instruction);
            value
        })
    }

    pub fn define_constants(&mut self, function: &mut Function) {
        function.blocks[function.entry].instructions.splice(0..0, self.pooled.drain(..));
    }

    pub fn fold(&mut self, function: &mut Function, instruction: &Instruction) -> Option<Folded> {
        if let Some(constant) = evaluate(self.program, &self.definitions, instruction.op, &instruction.arguments) {
            return Some(Folded::Value(self.constant(function, constant)));
        }
        match (instruction.op, &instruction.arguments[..]) {
            (Op::Wrapping(op), &[a, b]) if function.values[a] == Type::Boolean => self.logical(op, a, b),
            (Op::Wrapping(op), &[a, b]) => self.wrapping(function, op, a, b),
            (Op::Checked(op), &[a, b]) => self.checked(op, a, b),
            (Op::Arithmetic(FloatOp::Divide), &[a, b]) => self.divide_float(function, a, b),
            (Op::Arithmetic(FloatOp::Multiply), &[a, b]) => self.double(a, b).or_else(|| self.double(b, a)),
            (Op::Compare(comparison), &[a, b]) => self.compare(function, comparison, a, b),
            (Op::Not, &[a]) => self.not(function, a),
            (Op::Select, &[condition, a, b]) => self.select(condition, a, b),
            (Op::Unbox(class), &[a]) => self.undo(Op::Box(class), self.definitions.origin(a)),
            (Op::CheckNil, &[a]) => self.already_has(a, Reference::NOT_NIL),
            (Op::Narrow(stated, _), &[a]) => self.already_has(a, stated),
            (Op::CheckIndex, &[offset, length, _, sequence]) => {
                let is_inside = (0..self.definitions.integer(length)?).contains(&self.definitions.integer(offset)?);
                let proof = self::instruction(Op::InBounds(Ground::Range), &[offset, sequence]);
                instruction.result.map_or(Some(Folded::Nothing), |_| proof).filter(|_| is_inside)
            }
            (op, arguments) => self.is_passed(op, arguments).then_some(Folded::Nothing),
        }
    }

    /// The operand of `value`'s instruction, if that has the operation `inverse`.
    fn undo(&self, inverse: Op, value: Value) -> Option<Folded> {
        self.definitions.get(value).filter(|(op, _)| *op == inverse).map(|(_, [inner, ..])| Folded::Value(inner))
    }

    /// Folds a check or a proof to its operand, if the operand's own instruction gives the wanted type. The
    /// `type_folding` pass also sees through loads and block parameters.
    fn already_has(&self, value: Value, wanted: Reference) -> Option<Folded> {
        let known = match self.definitions.op(value)? {
            Op::CheckNil => Reference::NOT_NIL,
            Op::Narrow(stated, _) => stated,
            op => self.program.made_by(op)?,
        };
        self.program.fits(known, wanted).then_some(Folded::Value(value))
    }

    /// Whether the operation is a check of a constant that passes it.
    fn is_passed(&self, check: Op, arguments: &[Value]) -> bool {
        let integer = |index: usize| self.definitions.integer(arguments[index]);
        match check {
            Op::CheckRange(class) => (self.program.classes[class].shape.bounds().zip(integer(0)))
                .is_some_and(|((min, max), value)| (min..=max).contains(&value)),
            Op::CheckDivisor => matches!(self.definitions.op(arguments[0]), Some(Op::Float(bits)) if bits << 1 != 0),
            _ => false,
        }
    }

    fn logical(&self, op: IntegerOp, a: Value, b: Value) -> Option<Folded> {
        match (op, self.definitions.constant(a), self.definitions.constant(b)) {
            (_, Some(_), None) => instruction(Op::Wrapping(op), &[b, a]),
            (IntegerOp::Xor, _, Some(Op::Boolean(true))) => instruction(Op::Not, &[a]),
            (_, _, Some(Op::Boolean(known))) => {
                Some(Folded::Value(if known == (op == IntegerOp::And) { a } else { b }))
            }
            _ => None,
        }
    }

    fn wrapping(&mut self, function: &mut Function, op: IntegerOp, a: Value, b: Value) -> Option<Folded> {
        use IntegerOp::*;
        let Some(right) = self.definitions.integer(b) else {
            let is_misordered = matches!(op, Add | Multiply | And | Or | Xor) && self.definitions.integer(a).is_some();
            return match (op, self.definitions.arithmetic(a)) {
                _ if is_misordered => instruction(Op::Wrapping(op), &[b, a]),
                (Subtract | Xor, _) if a == b => Some(Folded::Value(self.constant(function, Op::Integer(0)))),
                (Subtract, Some((Add, x, y))) if x == b || y == b => Some(Folded::Value(if x == b { y } else { x })),
                _ => None,
            };
        };
        let inner = self.definitions.arithmetic(a).and_then(|(op, x, y)| Some((op, x, self.definitions.integer(y)?)));
        let (op, a, right) = match (op, right, inner) {
            (Add | Subtract | Or | Xor | ShiftLeft | ShiftRightSigned | ShiftRightUnsigned, 0, _)
            | (Multiply | Divide, 1, _)
            | (And, -1, _) => return Some(Folded::Value(a)),
            (Multiply | And, 0, _) => return Some(Folded::Value(b)),
            (Subtract, ..) => (Add, a, right.wrapping_neg()),
            (Add, _, Some((Add, x, earlier))) => (Add, x, earlier.wrapping_add(right)),
            (Add, _, Some((Subtract, x, earlier))) => (Add, x, right.wrapping_sub(earlier)),
            (And, _, Some((And, x, earlier))) => (And, x, earlier & right),
            _ => return None,
        };
        instruction(Op::Wrapping(op), &[a, self.constant(function, Op::Integer(right))])
    }

    /// Never swaps the operands, since the message of an overflow shows them in order.
    fn checked(&self, op: CheckedOp, a: Value, b: Value) -> Option<Folded> {
        match (op, self.definitions.integer(a), self.definitions.integer(b)) {
            (CheckedOp::Add | CheckedOp::Subtract, _, Some(0))
            | (CheckedOp::Multiply, _, Some(1))
            | (CheckedOp::Multiply, Some(0), _) => Some(Folded::Value(a)),
            (CheckedOp::Add, Some(0), _) | (CheckedOp::Multiply, Some(1), _) | (CheckedOp::Multiply, _, Some(0)) => {
                Some(Folded::Value(b))
            }
            (CheckedOp::Divide, _, Some(..-1 | 1..)) => instruction(Op::Wrapping(IntegerOp::Divide), &[a, b]),
            (CheckedOp::Remainder, _, Some(..-1 | 1..)) => instruction(Op::Wrapping(IntegerOp::Remainder), &[a, b]),
            _ => None,
        }
    }

    /// Turns a multiplication by 2.0 into an addition, which is exact too and needs no constant.
    fn double(&self, value: Value, factor: Value) -> Option<Folded> {
        let is_two = self.definitions.op(factor) == Some(Op::Float(2f64.to_bits()));
        instruction(Op::Arithmetic(FloatOp::Add), &[value, value]).filter(|_| is_two)
    }

    /// Turns a division by a power of two into a multiplication. No other reciprocal is exact, so no other rounds the
    /// same.
    fn divide_float(&mut self, function: &mut Function, a: Value, b: Value) -> Option<Folded> {
        let Op::Float(bits) = self.definitions.op(b)? else { return None };
        let reciprocal = f64::from_bits(bits).recip();
        if bits.trailing_zeros() < f64::MANTISSA_DIGITS - 1 || !reciprocal.is_normal() {
            return None;
        }
        instruction(Op::Arithmetic(FloatOp::Multiply), &[a, self.constant(function, Op::Float(reciprocal.to_bits()))])
    }

    fn compare(&mut self, function: &mut Function, comparison: Comparison, a: Value, b: Value) -> Option<Folded> {
        match (self.definitions.constant(a), self.definitions.constant(b)) {
            (Some(_), None) => instruction(Op::Compare(comparison.swapped()), &[b, a]),
            (_, Some(Op::Boolean(known))) if known == (comparison == Comparison::Equal) => Some(Folded::Value(a)),
            (_, Some(Op::Boolean(_))) => instruction(Op::Not, &[a]),
            _ if a == b && function.values[a] != Type::Float => {
                Some(Folded::Value(self.constant(function, Op::Boolean(comparison.apply(0, 0)))))
            }
            _ => None,
        }
    }

    fn not(&self, function: &Function, value: Value) -> Option<Folded> {
        match self.definitions.get(value)? {
            (Op::Compare(comparison), [a, b, _]) if function.values[a] != Type::Float => {
                instruction(Op::Compare(comparison.negated()), &[a, b])
            }
            _ => self.undo(Op::Not, value),
        }
    }

    fn select(&self, condition: Value, a: Value, b: Value) -> Option<Folded> {
        match (self.definitions.get(condition), self.definitions.op(a), self.definitions.op(b)) {
            _ if a == b => Some(Folded::Value(a)),
            (Some((Op::Boolean(holds), _)), ..) => Some(Folded::Value(if holds { a } else { b })),
            (Some((Op::Not, [inner, ..])), ..) => instruction(Op::Select, &[inner, b, a]),
            (_, Some(Op::Boolean(true)), Some(Op::Boolean(false))) => Some(Folded::Value(condition)),
            (_, Some(Op::Boolean(false)), Some(Op::Boolean(true))) => instruction(Op::Not, &[condition]),
            _ => None,
        }
    }

    /// Turns a branch or a switch with a known outcome into a jump, and a branch on `not` into one with swapped edges.
    pub fn fold_terminator(&self, terminator: &mut Terminator) -> bool {
        let taken = match (terminator.operand().and_then(|value| self.definitions.get(value)), &mut *terminator) {
            (Some((Op::Not, [inner, ..])), Terminator::Branch(condition, edges)) => {
                *condition = inner;
                edges.swap(0, 1);
                return true;
            }
            (Some((Op::Boolean(holds), _)), Terminator::Branch(..)) => usize::from(!holds),
            (_, Terminator::Branch(_, [a, b])) if a == b => 0,
            (Some((Op::Integer(value), _)), Terminator::Switch { cases, .. }) => {
                cases.iter().position(|&case| case == value).unwrap_or(cases.len())
            }
            _ => return false,
        };
        *terminator = Terminator::Jump(terminator.edges()[taken].clone());
        true
    }
}

fn evaluate(program: &Program, definitions: &Definitions, op: Op, arguments: &[Value]) -> Option<Op> {
    let first = definitions.maker(*arguments.first()?)?;
    constant_result(program, op, first, arguments.get(1).and_then(|&second| definitions.maker(second)))
}
