//! Type inference for references: a forward data-flow analysis that gives every reference in a function its type.
//!
//! ```text
//! block0(v0: Circle?): v1 = check_nil v0; jump block2(v1)     v1 is Circle
//! block1: v2 = new Square; jump block2(v2)                    v2 is Square
//! block2(v3):                                                 v3 is Shape, the join of the two
//! ```
//!
//! Only the parameters and the results of calls have their types stated. A load has the type of its field, a check
//! narrows its operand, and a block parameter joins what it is passed. So a pass never has to keep types up to date,
//! and cannot state a wrong one.
//!
//! Every type starts as [`Reference::NEVER`] and only grows, along a worklist, until each covers all that flows into
//! its value. The lattice has a finite height, so that ends. An operation without a rule here gives [`Reference::ANY`],
//! which allows no access.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::{Block, Callee, Function, Graph, Instruction, Local, Op, Program, Reference, Referent, Type, Value};

/// The type of each reference. An address has the type of the array or the text that it points into.
pub struct References(SecondaryMap<Value, Reference>);

impl std::ops::Index<Value> for References {
    type Output = Reference;

    fn index(&self, value: Value) -> &Reference {
        &self.0[value]
    }
}

/// How the type of a value follows from that of another.
#[derive(Clone, Copy, Default)]
enum Rule {
    #[default]
    Same,
    Narrowed(Reference),
    Element,
}

/// The values that a local is given, and the loads of it.
#[derive(Clone, Default)]
struct Accesses {
    stores: Vec<(Block, Value)>,
    loads: Vec<(Block, Value)>,
}

struct Inference<'a> {
    program: &'a Program,
    function: &'a Function,
    types: SecondaryMap<Value, Reference>,
    rules: SecondaryMap<Value, Rule>,
    /// The values whose types follow from each value's.
    dependants: SecondaryMap<Value, SmallVec<[Value; 2]>>,
    /// The worklist: the values whose types have grown since their dependants were last updated.
    pending: Vec<Value>,
    locals: SecondaryMap<Local, Accesses>,
}

impl References {
    /// Each instruction must have operands of the right [`Type`], which the verifier checks first.
    pub fn new(program: &Program, function: &Function, graph: &Graph) -> Self {
        let (dependants, pending, locals) = Default::default();
        let types = super::table(function.values.len(), Reference::NEVER);
        let rules = super::table(function.values.len(), Rule::default());
        let mut inference = Inference { program, function, types, rules, dependants, pending, locals };
        function
            .parameters()
            .iter()
            .for_each(|&parameter| inference.join_into(parameter, function.declared(parameter)));
        graph.order().iter().for_each(|&block| inference.scan(block));
        inference.connect_locals(graph);
        inference.pending.reverse();
        inference.propagate();
        Self(inference.types)
    }
}

impl Inference<'_> {
    fn is_tracked(&self, value: Value) -> bool {
        matches!(self.function.values[value], Type::Reference | Type::Address)
    }

    /// Makes the value's type cover `to` as well.
    fn join_into(&mut self, value: Value, to: Reference) {
        let joined = self.program.join(self.types[value], to);
        if std::mem::replace(&mut self.types[value], joined) != joined {
            self.pending.push(value);
        }
    }

    fn follow(&mut self, value: Value, rule: Rule, source: Value) {
        self.rules[value] = rule;
        self.dependants[source].push(value);
    }

    fn scan(&mut self, block: Block) {
        let function = self.function;
        for instruction in &function.blocks[block].instructions {
            match (instruction.op, instruction.result) {
                (Op::SetLocal(local), _) if self.is_tracked(instruction.arguments[0]) => {
                    self.locals[local].stores.push((block, instruction.arguments[0]));
                }
                (_, Some(result)) if self.is_tracked(result) => self.define(block, instruction, result),
                _ => {}
            }
        }
        for edge in function.blocks[block].terminator.edges() {
            for (parameter, argument) in function.bindings(edge) {
                if self.is_tracked(parameter) {
                    self.follow(parameter, Rule::Same, argument);
                }
            }
        }
    }

    fn define(&mut self, block: Block, instruction: &Instruction, result: Value) {
        let (program, arguments) = (self.program, &instruction.arguments);
        let stated = match instruction.op {
            Op::CheckNil => return self.follow(result, Rule::Narrowed(Reference::NOT_NIL), arguments[0]),
            Op::Narrow(found, _) => return self.follow(result, Rule::Narrowed(found), arguments[0]),
            Op::Elements | Op::TextStart => return self.follow(result, Rule::Same, arguments[0]),
            Op::GetElement(_) => return self.follow(result, Rule::Element, arguments[0]),
            Op::Select => return arguments[1..].iter().for_each(|&arm| self.follow(result, Rule::Same, arm)),
            Op::GetLocal(local) => return self.locals[local].loads.push((block, result)),
            Op::GetGlobal(global) => program.held_in(program.globals[global].class),
            Op::GetField(field) => program.held_in_field(field),
            Op::Unbox(class) => program.held_in(class),
            Op::Call(Callee::Direct(callee)) => program[callee].result_reference,
            Op::Call(Callee::Host(host)) => program.hosts[host].result.map_or(Reference::ANY, |it| program.held_in(it)),
            Op::Call(_) => self.function.declared(result),
            op => program.made_by(op).unwrap_or(Reference::ANY),
        };
        self.join_into(result, stated);
    }

    /// A load of a local may give any value that is stored in it, or nil if it can come before every store.
    fn connect_locals(&mut self, graph: &Graph) {
        let mut visited_for = SecondaryMap::<Block, Option<Local>>::new();
        for (local, Accesses { stores, loads }) in std::mem::take(&mut self.locals).iter() {
            let Some((&(_, first), others)) = loads.split_first() else { continue };
            stores.iter().for_each(|&(_, stored)| self.follow(first, Rule::Same, stored));
            others.iter().for_each(|&(_, other)| self.follow(other, Rule::Same, first));
            stores.iter().for_each(|&(block, _)| visited_for[block] = Some(local));
            let mut unassigned: Vec<Block> = loads.iter().map(|load| load.0).collect();
            while let Some(block) = unassigned.pop() {
                if block == self.function.entry {
                    self.join_into(first, Reference::NIL);
                    break;
                }
                let earlier = graph.predecessors(block).iter();
                unassigned.extend(earlier.filter(|&&from| visited_for[from].replace(local) != Some(local)));
            }
        }
    }

    fn propagate(&mut self) {
        while let Some(source) = self.pending.pop() {
            let known = self.types[source];
            for index in 0..self.dependants[source].len() {
                let dependant = self.dependants[source][index];
                let implied = match self.rules[dependant] {
                    Rule::Same => known,
                    Rule::Narrowed(found) => self.program.narrowed(known, found),
                    Rule::Element if known.referent == Referent::Nothing => Reference::NEVER,
                    Rule::Element => {
                        self.program.element_of(known).map_or(Reference::ANY, |it| self.program.held_in(it))
                    }
                };
                self.join_into(dependant, implied);
            }
        }
    }
}

impl Program {
    /// The type of the reference that a constant, a creation or a box gives.
    pub fn made_by(&self, op: Op) -> Option<Reference> {
        match op {
            Op::Nil => Some(Reference::NIL),
            Op::Text(_) => Some(Reference::TEXT),
            Op::New(class) | Op::Box(class) => Some(self.instance_of(class)),
            Op::NewArray(array) => Some(self.instance_of(array.class)),
            _ => None,
        }
    }
}
