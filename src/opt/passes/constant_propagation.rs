//! Conditional constant propagation, after Wegman and Zadeck (SCCP): finds the values that are the same on every path
//! that can be taken, even round a loop. Beside constants, it tracks values that are always a new object or a box of
//! one class, which decides tests of their class. A block parameter that always receives a box of one primitive class
//! then takes the bare value instead (unboxing).
//!
//! ```text
//! block0: jump block1(box Integer v0)                   block0: jump block1(v0)
//! block1(v1): branch is_box Integer v1, block2, ...  => block1(v1): v2 = add v1, 1
//! block2: v2 = add (unbox v1), 1                            jump block1(v2)
//!     jump block1(box Integer v2)
//! ```
//!
//! The analysis is optimistic. It starts with only the entry reached and no value computed, follows just the edges that
//! a branch can take, and moves each value down the [`Lattice`] as it sees more inputs. It is right only at the fixed
//! point, where each value's state covers everything that a reached edge or instruction gives it. So if [`ROUNDS`]
//! rounds do not get there, the pass changes nothing. Value numbering cannot find these facts, since it has to give up
//! on a parameter whose back edge it has not seen.
//!
//! An unboxed parameter is boxed again at the top of its block, so its users need no change. Value numbering then
//! cancels each `unbox` of a `box`, and dead code elimination drops the box.

use cranelift_entity::{EntitySet, SecondaryMap};

use crate::ir::{Block, ClassId, Function, Graph, Instruction, Op, Program, Reference, Site, Terminator, Value};
use crate::opt::Context;
use crate::opt::analysis::constants::constant_result;
use crate::opt::edit::emit::Emitter;

/// A round carries facts over one more back edge, and costs a walk over the function. Deeper nests of loops are given
/// up.
const ROUNDS: usize = 10;

/// What is known about a value. It only ever moves from an earlier variant to a later one.
#[derive(Clone, Copy, Default, PartialEq)]
enum Lattice {
    #[default]
    NeverComputed,
    /// Always the result of this operation: a constant, a new object or a box.
    MadeBy(Op),
    Anything,
}

impl Lattice {
    fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::NeverComputed, known) | (known, Self::NeverComputed) => known,
            _ if self == other => self,
            _ => Self::Anything,
        }
    }

    fn maker(self) -> Option<Op> {
        if let Self::MadeBy(op) = self { Some(op) } else { None }
    }
}

struct Propagation<'a> {
    program: &'a Program,
    values: SecondaryMap<Value, Lattice>,
    reached: EntitySet<Block>,
    changed: bool,
}

pub fn run(function: &mut Function, context: &Context) -> bool {
    let graph = Graph::new(function);
    let mut state = Propagation {
        program: context.program,
        values: SecondaryMap::new(),
        reached: EntitySet::new(),
        changed: false,
    };
    state.reached.insert(function.entry);
    function.parameters().iter().for_each(|&parameter| state.values[parameter] = Lattice::Anything);
    let is_stable = (0..ROUNDS).any(|_| {
        graph.order().iter().for_each(|&block| state.visit(function, block));
        !std::mem::take(&mut state.changed)
    });
    if !is_stable {
        return false;
    }
    let reached: Vec<Block> = graph.order().iter().copied().filter(|&block| state.reached.contains(block)).collect();
    reached.iter().for_each(|&block| state.rewrite_body(function, block));
    reached.iter().for_each(|&block| state.rewrite_parameters(function, block));
    state.changed
}

impl Propagation<'_> {
    fn learn(&mut self, value: Value, state: Lattice) {
        let joined = self.values[value].join(state);
        self.changed |= std::mem::replace(&mut self.values[value], joined) != joined;
    }

    fn visit(&mut self, function: &Function, block: Block) {
        if !self.reached.contains(block) {
            return;
        }
        let data = &function.blocks[block];
        for instruction in &data.instructions {
            instruction.result.into_iter().for_each(|result| self.learn(result, self.evaluate(instruction)));
        }
        let taken = self.edge_taken(&data.terminator);
        for (_, edge) in data.terminator.edges().iter().enumerate().filter(|(at, _)| taken.is_none_or(|it| it == *at)) {
            self.changed |= self.reached.insert(edge.block);
            for (parameter, argument) in function.bindings(edge) {
                self.learn(parameter, self.values[argument]);
            }
        }
    }

    fn evaluate(&self, instruction: &Instruction) -> Lattice {
        let maker = |index: usize| self.values[*instruction.arguments.get(index)?].maker();
        match (instruction.op, &instruction.arguments[..]) {
            (op @ (Op::New(_) | Op::NewArray(_) | Op::Box(_)), _) => Lattice::MadeBy(op),
            (op, _) if op.is_constant() => Lattice::MadeBy(op),
            (Op::CheckNil, &[a]) => self.refined(a, Reference::NOT_NIL),
            (Op::Narrow(stated, _), &[a]) => self.refined(a, stated),
            (Op::Select, &[_, a, b]) => self.values[a].join(self.values[b]),
            (op, _) => (maker(0).and_then(|first| constant_result(self.program, op, first, maker(1))))
                .map_or(Lattice::Anything, Lattice::MadeBy),
        }
    }

    /// The state of `value` after a check or a proof that it has the type `stated`. If the two contradict each other,
    /// the code cannot run, and nothing is claimed.
    fn refined(&self, value: Value, stated: Reference) -> Lattice {
        let agrees = |op| self.program.made_by(op).is_some_and(|made| self.program.fits(made, stated));
        if self.values[value].maker().is_none_or(agrees) { self.values[value] } else { Lattice::Anything }
    }

    /// The position of the only edge that the terminator can take, if its condition is a constant.
    fn edge_taken(&self, terminator: &Terminator) -> Option<usize> {
        match (terminator, self.values[terminator.operand()?].maker()?) {
            (Terminator::Branch(..), Op::Boolean(holds)) => Some(usize::from(!holds)),
            _ => None,
        }
    }

    fn constant(&self, value: Value) -> Option<Op> {
        self.values[value].maker().filter(|&op| op.is_constant())
    }

    /// The class of the box that the value always is, if a box of that class normally fits in a tag. A box of another
    /// class would have to be allocated again in each block that takes it.
    fn boxed_class(&self, value: Value) -> Option<ClassId> {
        match self.values[value].maker()? {
            Op::Box(class @ (ClassId::INTEGER | ClassId::FLOAT | ClassId::BOOLEAN | ClassId::CHARACTER)) => Some(class),
            _ => None,
        }
    }

    /// Puts constants in place of the instructions that give them, folds the branch, and unboxes the arguments of
    /// edges.
    fn rewrite_body(&mut self, function: &mut Function, block: Block) {
        for instruction in &mut function.blocks[block].instructions {
            if let Some(constant) =
                instruction.result.and_then(|it| self.constant(it)).filter(|&it| it != instruction.op)
            {
                *instruction = Instruction::new(constant, &[], instruction.result, instruction.site);
                self.changed = true;
            }
        }
        let mut terminator = std::mem::take(&mut function.blocks[block].terminator);
        if let Some(taken) = self.edge_taken(&terminator) {
            terminator = Terminator::Jump(terminator.edges()[taken].clone());
            self.changed = true;
        }
        for edge in terminator.edges_mut() {
            for (index, argument) in edge.arguments.iter_mut().enumerate() {
                if let Some(class) = self.boxed_class(function.blocks[edge.block].parameters[index]) {
                    *argument = Emitter::new(function, block).value(
                        Op::Unbox(class),
                        &[*argument],
                        self.program.type_of(class),
                    );
                }
            }
        }
        function.blocks[block].terminator = terminator;
    }

    /// Replaces each parameter that is a constant or a box by a new one, and defines the old value at the top of the
    /// block.
    fn rewrite_parameters(&mut self, function: &mut Function, block: Block) {
        let mut definitions = Vec::new();
        for parameter in &mut function.blocks[block].parameters {
            let old = *parameter;
            if let Some(class) = self.boxed_class(old) {
                *parameter = function.values.push(self.program.type_of(class));
                definitions.push(Instruction::new(Op::Box(class), &[*parameter], Some(old), Site::default()));
            } else if let Some(constant) = self.constant(old) {
                *parameter = function.values.push(function.values[old]);
                definitions.push(Instruction::new(constant, &[], Some(old), Site::default()));
            }
        }
        self.changed |= !definitions.is_empty();
        function.blocks[block].instructions.splice(0..0, definitions);
    }
}
