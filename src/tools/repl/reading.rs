//! Finds out whether a program may read its input.

use rustc_hash::FxHashSet;

use crate::ir::{Callee, Op, Program};

const READERS: [&str; 2] = ["Console.Get", "Console.AtEnd"];

/// Follows the calls from the entry. A call through a function value may lead to any function whose value is taken.
pub fn may_read_input(program: &Program) -> bool {
    let operations = |function| {
        program[function].blocks.values().flat_map(|block| &block.instructions).map(|instruction| instruction.op)
    };
    let as_value = |op| if let Op::Function(function) = op { Some(function) } else { None };
    let mut values: Vec<_> = program.function_ids().flat_map(operations).filter_map(as_value).collect();
    let (mut pending, mut seen) = (Vec::from_iter(program.entry), FxHashSet::default());
    while let Some(function) = pending.pop() {
        if !seen.insert(function) {
            continue;
        }
        for op in operations(function) {
            pending.extend(as_value(op));
            let Op::Call(callee) = op else { continue };
            match callee {
                Callee::Native(native) if READERS.contains(&native.name) => return true,
                Callee::Direct(callee) => pending.push(callee),
                Callee::Method(selector) => {
                    pending.extend(program.selectors[selector].targets.iter().map(|&(_, method)| method));
                }
                Callee::Indirect => pending.append(&mut values),
                Callee::Native(_) | Callee::Host(_) => {}
            }
        }
    }
    false
}
