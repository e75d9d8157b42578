//! Estimates the least value that a number is likely to have, from all that the file stores in each variable.
//!
//! The estimate proves nothing, and serves only to decide on a note. It does not follow the flow of control. A number of
//! which nothing is known, such as a count, is taken to be 0 or more.

use rustc_hash::FxHashMap;

use super::{MainFile, call_of, named_variable, unconverted};
use crate::front::vidi::model::{
    Action, ActionKind, Arithmetic, Constant, Intrinsic, Node, RoutineId, Term, TermKind, VariableId,
};
use crate::ir::{CheckedOp, Comparison};

/// How many variables and calls deep an estimate goes. It bounds the recursion, and real bounds are much shallower.
const DEEPEST: u32 = 24;

/// Something that values flow into.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Variable(VariableId),
    Result(RoutineId),
}

/// A number that a condition has tested, by its source. For the size of a collection it is the collection's source.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Tested<'e> {
    routine: RoutineId,
    source: &'e str,
}

pub struct LowerBounds<'m, 'e, 'a> {
    main: &'m MainFile<'e, 'a>,
    /// The terms that flow into each holder, with the routines that they stand in.
    inflows: FxHashMap<Holder, Vec<(RoutineId, &'e Term)>>,
    /// The least value that each test lets pass, with where the test stands.
    guards: FxHashMap<Tested<'e>, Vec<(u32, f64)>>,
    known: FxHashMap<Holder, f64>,
    depth: u32,
}

impl<'m, 'e, 'a> LowerBounds<'m, 'e, 'a> {
    pub fn new(main: &'m MainFile<'e, 'a>) -> Self {
        let (inflows, guards, known) = Default::default();
        let mut bounds = Self { main, inflows, guards, known, depth: 0 };
        main.walk(|routine, node| match node {
            Node::Action(action) => bounds.learn_from_action(routine, action),
            Node::Term(term) => bounds.learn_from_term(routine, term),
            Node::Body(_) => {}
        });
        bounds
    }

    fn flow(&mut self, holder: Holder, routine: RoutineId, value: &'e Term) {
        self.inflows.entry(holder).or_default().push((routine, value));
    }

    fn learn_from_action(&mut self, routine: RoutineId, action: &'e Action) {
        match &action.kind {
            ActionKind::Declare(variable, value) => self.flow(Holder::Variable(*variable), routine, value),
            ActionKind::Assign(pair) if let Some(variable) = named_variable(&pair[0]) => {
                let grows = matches!(&unconverted(&pair[1]).kind, TermKind::Arithmetic(chain)
                    if named_variable(&chain.first) == Some(variable)
                        && chain.steps.iter().all(|step| matches!(step.operator, CheckedOp::Add | CheckedOp::Multiply)));
                if !grows {
                    self.flow(Holder::Variable(variable), routine, &pair[1]);
                }
            }
            ActionKind::Count(counting) => {
                self.flow(Holder::Variable(counting.counter), routine, &counting.from);
                if !counting.is_exclusive && counting.to.as_integer().is_some() {
                    self.flow(Holder::Variable(counting.counter), routine, &counting.to);
                }
            }
            ActionKind::Return(Some(value)) => self.flow(Holder::Result(routine), routine, value),
            _ => {}
        }
    }

    fn learn_from_term(&mut self, routine: RoutineId, term: &'e Term) {
        let model = self.main.model;
        let mut pass = |parameters: &[VariableId], arguments: &'e [Term]| {
            for (&parameter, argument) in parameters.iter().rev().zip(arguments.iter().rev()) {
                self.flow(Holder::Variable(parameter), routine, argument);
            }
        };
        match (&term.kind, call_of(term)) {
            (TermKind::Construct(made), _) => {
                let (class, arguments) = (&model.classes[made.class], made.arguments.as_deref().unwrap_or_default());
                pass(&class.parameters, arguments);
                class.initialiser.inspect(|&it| pass(&model.routines[it].parameters, arguments));
            }
            (_, Some((callee, arguments))) if !model.routines[callee].is_library => {
                pass(&model.routines[callee].parameters, arguments);
            }
            (_, Some((callee, [text]))) if model.routines[callee].name == "IsEmpty" => self.guard(routine, text, 1.0),
            (TermKind::Compare(comparison, sides), _) => {
                let is_less = matches!(comparison, Comparison::Less | Comparison::GreaterOrEqual);
                let is_greater = matches!(comparison, Comparison::Greater | Comparison::LessOrEqual);
                // A test has two sides, and the loop is taken to be on the upper one. `n < 2` lets 2 pass, and `n > 2` 3.
                for (side, other, lets_equal_pass) in
                    [(&sides[0], &sides[1], is_less), (&sides[1], &sides[0], is_greater)]
                {
                    let least = match unconverted(other).as_constant() {
                        Some(Constant::Integer(limit)) => limit as f64 + f64::from(!lets_equal_pass),
                        Some(Constant::Text(text)) if text.is_empty() => 1.0,
                        _ if model.is_number(other.ty) => f64::INFINITY,
                        _ => continue,
                    };
                    self.guard(routine, side, least);
                }
            }
            _ => {}
        }
    }

    fn guard(&mut self, routine: RoutineId, term: &'e Term, least: f64) {
        let tested = self.tested(routine, term);
        self.guards.entry(tested).or_default().push((term.span.start, least));
    }

    fn tested(&self, routine: RoutineId, term: &'e Term) -> Tested<'e> {
        Tested { routine, source: self.main.text(self.measured(term).unwrap_or(term).span) }
    }

    /// The collection or the text, if the term is its size or its last index.
    pub fn measured(&self, term: &'e Term) -> Option<&'e Term> {
        match (&term.kind, self.main.library_call(term)) {
            (TermKind::Length(whole), _) => Some(whole),
            (_, Some((routine, [whole]))) if matches!(routine.name.as_str(), "Count" | "Length" | "High") => {
                Some(whole)
            }
            _ => None,
        }
    }

    /// The estimate for a term that stands in `routine`.
    pub fn least(&mut self, routine: RoutineId, term: &'e Term) -> f64 {
        let term = unconverted(term);
        match term.as_constant() {
            Some(Constant::Integer(value)) => return value as f64,
            Some(Constant::Float(value)) => return value,
            _ => {}
        }
        let tests = self.guards.get(&self.tested(routine, term)).into_iter().flatten();
        let guarded = tests.filter(|(at, _)| *at < term.span.start).map(|(_, least)| *least).fold(f64::MIN, f64::max);
        let declared = self.main.model.bounds(term.ty).map_or(f64::MIN, |(min, _)| min as f64);
        let Some(whole) = self.measured(term) else { return self.unguarded(routine, term).max(guarded).max(declared) };
        let count = self.least_count(whole).max(guarded);
        match self.main.library_call(term) {
            Some((routine, _)) if routine.intrinsic == Some(Intrinsic::High) => {
                let first = self.main.model.array(whole.core().ty).and_then(|array| array.1?.first);
                first.unwrap_or(0) as f64 + count - 1.0
            }
            _ => count,
        }
    }

    fn unguarded(&mut self, routine: RoutineId, term: &'e Term) -> f64 {
        if let Some((callee, arguments)) = self.main.library_call(term) {
            return match (callee.name.as_str(), arguments) {
                ("Max", [a, b]) => self.least(routine, a).max(self.least(routine, b)),
                ("Min", [a, b]) => self.least(routine, a).min(self.least(routine, b)),
                ("SquareRoot", [number]) => self.least(routine, number).max(0.0).sqrt(),
                ("Round" | "Truncate" | "Floor" | "Ceiling", [number]) => self.least(routine, number).floor(),
                // A number that is read from a text is most often a size that the user has chosen to suit the program.
                ("AsInteger" | "Power" | "Left", _) => f64::INFINITY,
                _ => 0.0,
            };
        }
        match (&term.kind, call_of(term)) {
            (&TermKind::Variable(variable) | &TermKind::Field(_, variable), _) => self.held(Holder::Variable(variable)),
            (_, Some((callee, _))) => self.held(Holder::Result(callee)),
            (TermKind::Arithmetic(chain), _) => self.of_chain(routine, chain, self.main.model.is_integer(term.ty)),
            (TermKind::Sequence(_, last), _) => self.least(routine, last),
            (TermKind::Conditional(arms, last), _) => {
                let values = arms.iter().map(|arm| &arm.1).chain([&**last]);
                values.map(|value| self.least(routine, value)).fold(f64::INFINITY, f64::min)
            }
            _ => 0.0,
        }
    }

    fn of_chain(&mut self, routine: RoutineId, chain: &'e Arithmetic, is_whole: bool) -> f64 {
        chain.steps.iter().fold(self.least(routine, &chain.first), |left, step| {
            let right = self.least(routine, &step.operand);
            let is_fixed = self.is_fixed(&step.operand);
            match step.operator {
                CheckedOp::Add => left + right,
                CheckedOp::Multiply if left > 0.0 && right > 0.0 => left * right,
                CheckedOp::Subtract if is_fixed => left - right,
                CheckedOp::Divide if is_fixed && right > 0.0 && is_whole => (left / right).trunc(),
                CheckedOp::Divide if is_fixed && right > 0.0 => left / right,
                _ if left == f64::INFINITY => left,
                _ => 0.0,
            }
        })
    }

    /// Whether the term has only one value, so that its least is also its greatest.
    fn is_fixed(&self, term: &Term) -> bool {
        let inflows = named_variable(term).and_then(|variable| self.inflows.get(&Holder::Variable(variable)));
        let is_constant = |term: &Term| unconverted(term).as_constant().is_some();
        is_constant(term) || inflows.is_some_and(|all| matches!(all[..], [(_, only)] if is_constant(only)))
    }

    fn held(&mut self, holder: Holder) -> f64 {
        if let Some(&known) = self.known.get(&holder) {
            return known;
        }
        let Some(inflows) = self.inflows.get(&holder).filter(|_| self.depth < DEEPEST).cloned() else { return 0.0 };
        // A value that depends on itself, as in a recursion, meets this entry.
        self.known.insert(holder, 0.0);
        self.depth += 1;
        let least = inflows.into_iter().map(|(routine, it)| self.least(routine, it)).fold(f64::INFINITY, f64::min);
        self.depth -= 1;
        self.known.insert(holder, least.max(0.0));
        least.max(0.0)
    }

    /// The least size of a collection or a text, which is known where that has a fixed size or comes from a literal.
    fn least_count(&self, whole: &'e Term) -> f64 {
        let own = |term: &Term| match &unconverted(term).kind {
            TermKind::Array(items) => items.len() as f64,
            TermKind::Constant(Constant::Text(text)) => text.chars().count() as f64,
            _ => self
                .main
                .model
                .array(term.core().ty)
                .and_then(|array| array.1)
                .map_or(0.0, |extent| extent.count.map_or(f64::INFINITY, |count| count as f64)),
        };
        let inflows = named_variable(whole).and_then(|variable| self.inflows.get(&Holder::Variable(variable)));
        let stored = inflows.and_then(|all| all.iter().map(|(_, value)| own(value)).reduce(f64::min));
        own(whole).max(stored.unwrap_or(0.0))
    }
}
