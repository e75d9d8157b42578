//! Gives each access a proof with the ground `Typing`, for a front end that emits neither checks nor proofs itself.
//!
//! ```text
//! v1 = elements v0              =>   v3 = narrow SomeThing[] by typing v0; v1 = elements v3
//! v2 = get_element v1, 1             v4 = in_bounds by typing 1, v0; v2 = get_element v1, v4
//! ```
//!
//! This is for a language whose checker has proved its types, but which keeps all its values in untyped containers. The
//! proofs tie each access to its place, so that no pass moves it without a test. The verifier cannot tell whether they
//! are true. The checking interpreter can.

use vidi_runtime::native::WordKind;

use super::{
    Accessed, Callee, ClassId, Definitions, Function, Graph, Ground, Instruction, Op, Program, Reference, Referent,
};

/// Every array of the function must derive from `array`, and every map from `map`.
pub fn add_typing_proofs(program: &Program, function: &mut Function, array: ClassId, map: ClassId) {
    let graph = Graph::new(function);
    let definitions = Definitions::new(function, &graph);
    let [array, map] = [array, map].map(|class| program.instance_of(class));
    for &block in graph.order() {
        for mut access in std::mem::take(&mut function.blocks[block].instructions) {
            let mut prove = |access: &mut Instruction, position: usize, op: Op, sequence: Option<_>| {
                let operand = access.arguments[position];
                let proved = function.values.push(function.values[operand]);
                let mut proof = Instruction::new(op, &[operand], Some(proved), access.site);
                proof.arguments.extend(sequence);
                function.blocks[block].instructions.push(proof);
                access.arguments[position] = proved;
            };
            let mut narrowings = Vec::new();
            match access.op.properties().accessed {
                Accessed::Unconstrained => {}
                Accessed::Heap => narrowings.push((0, Reference::HEAP)),
                Accessed::Object(class) => narrowings.push((0, Reference::to(Referent::Object(class)))),
                Accessed::Text | Accessed::Character => narrowings.push((0, Reference::TEXT)),
                Accessed::Box(class) => narrowings.push((0, program.instance_of(class))),
                Accessed::Array(_) => narrowings.push((0, array)),
                Accessed::Element(_) => {
                    let sequence = definitions.get(access.arguments[0]).map(|(_, [sequence, ..])| sequence);
                    prove(&mut access, 1, Op::InBounds(Ground::Typing), sequence);
                }
            }
            match access.op {
                Op::SetGlobal(global) if program.globals[global].class == ClassId::TEXT => {
                    narrowings.push((0, Reference::TEXT));
                }
                Op::Call(Callee::Native(native)) => {
                    narrowings.extend(native.parameters.iter().enumerate().filter_map(|(at, kind)| match kind {
                        WordKind::Text => Some((at, Reference::TEXT)),
                        WordKind::Array => Some((at, array)),
                        WordKind::Map => Some((at, map)),
                        WordKind::Object => Some((at, Reference::HEAP)),
                        _ => None,
                    }));
                }
                _ => {}
            }
            for (position, wanted) in narrowings {
                prove(&mut access, position, Op::Narrow(wanted, Ground::Typing), None);
            }
            function.blocks[block].instructions.push(access);
        }
    }
}
