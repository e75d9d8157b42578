//! Control-flow analysis of closures, in the manner of 0-CFA: finds which closures can arrive at an indirect call.
//!
//! ```text
//! v1 = new Closure; set_field Closure.code v1, (function Twice); call Apply v1
//! in Apply(v0): call indirect (get_field Closure.code v0), ...        calls Twice, if Apply has no other caller
//! ```
//!
//! One scan of the whole program builds a graph of where references flow: through block parameters, arguments, results,
//! globals and fields. It ignores the order of instructions, and has one [`Node`] for a field of all objects. A query
//! searches back from a call to the closures that are made.
//!
//! The answer is complete because every flow that the graph does not model starts at [`Node::Unknown`], and a search
//! that meets that node gives up. Such flows are elements, the results of natives and dispatched calls, what a
//! host stores, and the parameters of any function that can be called other than directly.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{
    Callee, Definitions, FieldRef, FunctionId, Global, Graph, Instruction, Memory, Op, Program, Terminator, Type, Value,
};
use crate::source::Span;

/// How many nodes one search may visit. It weighs the closures that are passed a long way against time for each call.
const SEARCH_BUDGET: usize = 300;

/// Something that a reference passes through.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Value(FunctionId, Value),
    Result(FunctionId),
    Global(Global),
    Field(FieldRef),
    /// The indirect calls at this place in the source. Inlining and specialising may have made several of one.
    Call(Span),
    Closure(FunctionId),
    Unknown,
}

#[derive(Default)]
pub struct Closures {
    /// The nodes from which references flow into each node.
    sources: FxHashMap<Node, Vec<Node>>,
    /// The fields with a store other than that of a constant function into a new object. A call through such a field
    /// may reach any function.
    unknown_fields: FxHashSet<FieldRef>,
    /// The field that each call takes its function from.
    called_fields: Vec<(Span, FieldRef)>,
}

impl Closures {
    pub fn new(program: &Program) -> Self {
        let mut closures = Self::default();
        program.function_ids().filter(|&id| !program[id].blocks.is_empty()).for_each(|id| closures.scan(program, id));
        let methods = program.selectors.values().flat_map(|selector| selector.targets.iter().map(|target| target.1));
        let hooks = program.classes.iter().flat_map(|(_, class)| class.as_text.into_iter().chain(class.finalizer));
        let constructors = program.classes.iter().filter_map(|(_, class)| class.parts.as_ref()?.constructor);
        let exports = program.exports.iter().chain(program.methods.values().flatten()).map(|export| export.function);
        for id in methods.chain(hooks).chain(constructors).chain(exports) {
            closures.open_to_any_caller(program, id);
        }
        if program.is_embedded {
            closures.open_to_host(program);
        }
        for (span, field) in std::mem::take(&mut closures.called_fields) {
            if closures.unknown_fields.contains(&field) {
                closures.flow(Node::Unknown, Node::Call(span));
            }
        }
        closures
    }

    fn flow(&mut self, from: Node, to: Node) {
        self.sources.entry(to).or_default().push(from);
    }

    /// Records that a host may store any closure in an exported variable or in a visible field.
    fn open_to_host(&mut self, program: &Program) {
        for (global, _) in program.globals.iter().filter(|(_, data)| data.is_exported && !data.is_final) {
            self.flow(Node::Unknown, Node::Global(global));
        }
        for (class, _) in program.classes.iter() {
            for (_, index) in program.classes.fields(class).iter().zip(0..).filter(|(field, _)| field.is_visible) {
                self.flow(Node::Unknown, Node::Field(FieldRef { class, index }));
            }
        }
    }

    /// Records that the function's parameters may receive anything.
    fn open_to_any_caller(&mut self, program: &Program, id: FunctionId) {
        for &parameter in program[id].blocks.get(program[id].entry).map_or(&[][..], |entry| &entry.parameters) {
            self.flow(Node::Unknown, Node::Value(id, parameter));
        }
    }

    fn scan(&mut self, program: &Program, id: FunctionId) {
        let function = &program[id];
        let graph = Graph::new(function);
        let definitions = Definitions::new(function, &graph);
        for data in graph.order().iter().map(|&block| &function.blocks[block]) {
            data.instructions
                .iter()
                .for_each(|instruction| self.scan_instruction(program, id, &definitions, instruction));
            if let Terminator::Return(Some(result)) = data.terminator {
                self.flow(Node::Value(id, result), Node::Result(id));
            }
            for edge in data.terminator.edges() {
                self.pass(program, (id, &edge.arguments), (id, &function.blocks[edge.block].parameters));
            }
        }
    }

    fn pass(
        &mut self,
        program: &Program,
        (caller, arguments): (FunctionId, &[Value]),
        (callee, parameters): (FunctionId, &[Value]),
    ) {
        for (&argument, &parameter) in arguments.iter().zip(parameters) {
            if program[caller].values[argument] == Type::Reference {
                self.flow(Node::Value(caller, argument), Node::Value(callee, parameter));
            }
        }
    }

    fn scan_instruction(
        &mut self,
        program: &Program,
        id: FunctionId,
        definitions: &Definitions,
        instruction: &Instruction,
    ) {
        let own = |value| Node::Value(id, value);
        match (instruction.op, &instruction.arguments[..]) {
            (Op::Function(target), _) => self.open_to_any_caller(program, target),
            (Op::SetGlobal(global), &[value]) => self.flow(own(value), Node::Global(global)),
            (Op::SetField(field), &[object, value]) => match (definitions.op(object), definitions.op(value)) {
                (Some(Op::New(_)), Some(Op::Function(target))) => self.flow(Node::Closure(target), own(object)),
                _ => {
                    self.unknown_fields.insert(field);
                    self.flow(own(value), Node::Field(field));
                }
            },
            (Op::Call(Callee::Direct(callee)), arguments) => {
                self.pass(program, (id, arguments), (callee, program[callee].parameters()))
            }
            (Op::Call(Callee::Indirect), &[code, ..]) => match definitions.get(code) {
                Some((Op::GetField(field), [closure, ..])) => {
                    self.called_fields.push((instruction.site.span, field));
                    self.flow(own(closure), Node::Call(instruction.site.span));
                }
                _ => self.flow(Node::Unknown, Node::Call(instruction.site.span)),
            },
            (op, _) => match op.properties().writes {
                Memory::Global(global) => self.flow(Node::Unknown, Node::Global(global)),
                Memory::Field(field) => {
                    self.unknown_fields.insert(field);
                    self.flow(Node::Unknown, Node::Field(field));
                }
                _ => {}
            },
        }
        let Some(result) = instruction.result.filter(|&result| program[id].values[result] == Type::Reference) else {
            return;
        };
        match instruction.op {
            Op::Nil | Op::New(_) => {}
            op if op.is_refinement() => self.flow(own(instruction.arguments[0]), own(result)),
            Op::GetGlobal(global) => self.flow(Node::Global(global), own(result)),
            Op::GetField(field) => self.flow(Node::Field(field), own(result)),
            Op::Call(Callee::Direct(callee)) => self.flow(Node::Result(callee), own(result)),
            _ => self.flow(Node::Unknown, own(result)),
        }
    }

    /// Every function that the indirect calls at this place can reach, if that is known.
    pub fn called_at(&self, span: Span) -> Option<Vec<FunctionId>> {
        let mut seen = IndexSet::from([Node::Call(span)]);
        let mut next = 0;
        while let Some(&node) = seen.get_index(next) {
            let sources = self.sources.get(&node).map_or(&[][..], Vec::as_slice);
            if node == Node::Unknown || seen.len() + sources.len() > SEARCH_BUDGET {
                return None;
            }
            seen.extend(sources);
            next += 1;
        }
        Some(seen.iter().filter_map(|node| if let Node::Closure(id) = node { Some(*id) } else { None }).collect())
    }
}
