//! Type-based check elimination: removes the nil checks and proofs that a reference's inferred type makes redundant,
//! and folds the tests for nil, for a heap value and for a box that the type decides.
//!
//! ```text
//! block0(v0: Circle):                        block0(v0: Circle):
//!     v1 = check_nil v0                =>        v2 = get_field Circle.Radius v0
//!     v2 = get_field Circle.Radius v1
//! ```
//!
//! [`References`] infers a type for each reference that holds on every path, through loads, calls and block parameters.
//! If the operand of a check already has the type that the check would give, the check cannot fail, and its users can
//! take the operand itself. No proof is left in its place: the verifier infers the same type, and so accepts the
//! accesses that remain.

use cranelift_entity::SecondaryMap;

use crate::ir::{Comparison, Function, Graph, Instruction, Op, Program, Reference, References, Referent, Type, Value};
use crate::opt::Context;

pub fn run(function: &mut Function, Context { program, .. }: &Context) -> bool {
    let graph = Graph::new(function);
    let references = References::new(program, function, &graph);
    let mut replacements = SecondaryMap::<Value, Option<Value>>::new();
    let mut changed = false;
    for &block in graph.order() {
        let (data, types) = (&mut function.blocks[block], &function.values);
        data.instructions.retain_mut(|instruction| {
            let Some(&subject) = instruction.arguments.first().filter(|&&it| types[it] == Type::Reference) else {
                return true;
            };
            let stated = match instruction.op {
                Op::CheckNil => Some(Reference::NOT_NIL),
                Op::Narrow(stated, _) => Some(stated),
                _ => None,
            };
            if stated.is_some_and(|stated| program.fits(references[subject], stated)) {
                let subject = replacements[subject].unwrap_or(subject);
                instruction.result.into_iter().for_each(|result| replacements[result] = Some(subject));
                changed = true;
                return false;
            }
            if let Some(outcome) = outcome(program, &references, instruction) {
                *instruction = Instruction::new(Op::Boolean(outcome), &[], instruction.result, instruction.site);
                changed = true;
            }
            true
        });
        data.map_uses(|value| replacements[value].unwrap_or(value));
    }
    changed
}

/// The result of a test of a reference, if its type decides that.
fn outcome(program: &Program, references: &References, test: &Instruction) -> Option<bool> {
    let known = references[test.arguments[0]];
    match (test.op, known.referent) {
        (Op::Compare(comparison), _) if !known.may_be_nil && references[test.arguments[1]] == Reference::NIL => {
            Some(comparison == Comparison::NotEqual)
        }
        (Op::IsHeap, _) => program.fits(known, Reference::HEAP).then_some(true),
        (Op::IsBox(asked), Referent::Box(class)) if !known.may_be_nil => Some(asked == class),
        _ => None,
    }
}
