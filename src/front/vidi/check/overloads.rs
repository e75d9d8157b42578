//! Chooses among the routines of one name.

use smallvec::SmallVec;

use super::Checker;
use super::generics::each_parameter;
use super::lookup::Access;
use super::members::Receiver;
use super::operand::Operand;
use super::scopes::TypeName;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{RoutineId, Signature, Term, TypeId, VariableId};
use crate::front::vidi::syntax::tree::Name;
use crate::source::Span;

/// What gathering arguments into an array adds to the cost, so that a plain parameter wins.
const GATHERING: u32 = 60;

#[derive(Clone)]
pub struct Overloads {
    pub name: Name,
    pub candidates: SmallVec<[Candidate; 4]>,
    pub receiver: Receiver,
    /// A field that is the getter, where the routines are its setters.
    pub variable: Option<(VariableId, Access)>,
    /// A type of the same name, here or further out.
    pub class: Option<TypeName>,
    /// That type is declared in the same scope as the nearest routine.
    pub is_named_like_a_class: bool,
}

#[derive(Clone, Copy)]
pub struct Candidate {
    pub routine: RoutineId,
    pub access: Access,
    pub tier: u32,
    pub height: u32,
}

pub enum Choice {
    /// With whether its type arguments were inferred.
    One(Candidate, bool),
    Tie(RoutineId, RoutineId),
    None,
}

impl Overloads {
    pub fn new(name: Name, receiver: Receiver) -> Self {
        let candidates = SmallVec::new();
        Self { name, candidates, receiver, variable: None, class: None, is_named_like_a_class: false }
    }
}

impl<'a> Checker<'a> {
    /// The nearest tier wins, then the fewest conversions, then the result that suits `hint`, then the nearest class.
    pub(super) fn choose(
        &mut self,
        candidates: &[Candidate],
        arguments: &mut Vec<Operand<'a>>,
        hint: Option<TypeId>,
        span: Span,
    ) -> Choice {
        let mut best: Option<([u32; 4], Candidate, bool)> = None;
        let mut rival = None;
        for &candidate in candidates {
            if best.is_some_and(|(rank, ..)| rank[0] < candidate.tier) {
                continue;
            }
            let Some((routine, is_inferred, cost)) = self.weigh(candidate.routine, arguments, span) else { continue };
            let result = self.model.routines[routine].result;
            let suitability = hint.map_or(0, |hint| self.type_cost(result, hint).unwrap_or(u32::MAX));
            let rank = [candidate.tier, cost, suitability, candidate.height];
            match best {
                Some((held, chosen, _)) if held == rank => {
                    let is_rival = chosen.routine != routine
                        && !self.model.routines[routine].is_library
                        && !self.have_same_signature(chosen.routine, routine);
                    rival = rival.or(is_rival.then_some(routine));
                }
                Some((held, ..)) if held < rank => {}
                _ => (best, rival) = (Some((rank, Candidate { routine, ..candidate }, is_inferred)), None),
            }
        }
        match (best, rival) {
            (Some((_, chosen, _)), Some(rival)) => Choice::Tie(chosen.routine, rival),
            (Some((_, chosen, is_inferred)), None) => Choice::One(chosen, is_inferred),
            (None, _) => Choice::None,
        }
    }

    fn weigh(
        &mut self,
        routine: RoutineId,
        arguments: &mut Vec<Operand<'a>>,
        span: Span,
    ) -> Option<(RoutineId, bool, u32)> {
        let is_template = self.declarations.routines[routine].is_template;
        let (routine, is_inferred) =
            if is_template { self.specialise_for_call(routine, arguments, span)? } else { (routine, false) };
        let added = if is_inferred { self.add_type_arguments(routine, arguments, span) } else { Vec::new() };
        let cost = self.signature(routine).and_then(|signature| self.arguments_cost(&signature, arguments));
        added.into_iter().rev().for_each(|position| _ = arguments.remove(position));
        Some((routine, is_inferred, cost? + u32::from(is_inferred)))
    }

    /// Writes out the inferred type arguments of a specialisation. Gives their positions.
    pub(super) fn add_type_arguments(
        &mut self,
        routine: RoutineId,
        arguments: &mut Vec<Operand<'a>>,
        span: Span,
    ) -> Vec<usize> {
        let groups = self.declarations.routines[routine].syntax.map_or(&[][..], |syntax| &syntax.signature.parameters);
        let positions =
            each_parameter(groups).enumerate().filter(|(_, it)| self.is_type_parameter(it.1)).map(|it| it.0);
        let mut added = Vec::new();
        for (position, ty) in positions.zip(self.model.routines[routine].type_arguments.iter().flatten()) {
            added.push(position.min(arguments.len()));
            arguments.insert(position.min(arguments.len()), self.operand_for_type(*ty, span));
        }
        added
    }

    pub(super) fn signature(&mut self, routine: RoutineId) -> Option<Signature> {
        let ty = self.signature_of(routine);
        self.model.function(ty).map(|signature| self.model.types.signature(signature).clone())
    }

    pub(super) fn takes_no_arguments(&mut self, routine: RoutineId) -> bool {
        self.signature(routine)
            .is_some_and(|signature| signature.parameters.len() == usize::from(signature.is_variadic))
    }

    pub(super) fn arguments_cost(&mut self, signature: &Signature, arguments: &[Operand<'a>]) -> Option<u32> {
        let fixed = signature.parameters.len() - usize::from(signature.is_variadic);
        if arguments.len() < fixed || (arguments.len() > fixed && !signature.is_variadic) {
            return None;
        }
        let mut total = 0u32;
        for (parameter, argument) in signature.parameters[..fixed].iter().zip(arguments) {
            total = total.saturating_add(match parameter.is_out {
                true => self.natural_type_of_place(argument).and_then(|ty| self.type_cost(parameter.ty, ty))?,
                false => self.cost(argument, parameter.ty)?,
            });
        }
        let Some(rest) = signature.parameters.get(fixed) else { return Some(total) };
        let element = self.model.array(rest.ty).map_or(TypeId::ERROR, |array| array.0);
        if let [only] = &arguments[fixed..]
            && let Some(cost) = self.spreading_cost(only, rest.ty, element)
        {
            return Some(total.saturating_add(GATHERING + cost));
        }
        arguments[fixed..]
            .iter()
            .try_fold(total + GATHERING, |total, argument| Some(total.saturating_add(self.cost(argument, element)?)))
    }

    /// The types that the name can have when it stands alone.
    pub(super) fn getter_types(&mut self, overloads: &Overloads) -> SmallVec<[TypeId; 2]> {
        if let Some((variable, _)) = overloads.variable {
            return smallvec::smallvec![self.variable_type(variable, overloads.name.span)];
        }
        let mut types = SmallVec::new();
        for candidate in &overloads.candidates {
            if self.takes_no_arguments(candidate.routine) {
                types.push(self.model.routines[candidate.routine].result);
            }
        }
        types
    }

    pub(super) fn no_overload_fits(&mut self, overloads: &Overloads, arguments: &[Operand<'a>], span: Span) -> Term {
        let types: Vec<_> = arguments.iter().map(|argument| self.natural_type(argument)).collect();
        let given: Vec<_> = types.into_iter().map(|ty| self.type_name(ty)).collect();
        let mut heads: Vec<_> =
            overloads.candidates.iter().map(|it| format!("  {}", self.declared_head(it.routine))).collect();
        heads.dedup();
        let message = match given.is_empty() {
            true => format!("{} needs arguments", overloads.name.text),
            false => format!("no {} takes ({})", overloads.name.text, given.join(", ")),
        };
        let help = format!("it is declared as\n{}", heads[..heads.len().min(8)].join("\n"));
        self.fail(Diagnostic::new(Code::WrongArguments, span, message).help(help))
    }

    /// The head of a routine with its types resolved, or of a template as it is written.
    pub(super) fn declared_head(&mut self, routine: RoutineId) -> String {
        self.signature_of(routine);
        match self.declarations.routines[routine].syntax.filter(|_| self.declarations.routines[routine].is_template) {
            Some(syntax) => {
                self.sources.text(Span { end: syntax.body.span.start, ..syntax.head.name.span }).trim().to_owned()
            }
            None => self.model.routine_head(routine),
        }
    }

    pub(super) fn overloads_tie(&mut self, one: RoutineId, other: RoutineId, span: Span) -> Term {
        let message = format!("this call fits two versions of {} equally well", self.model.routines[one].name);
        let diagnostic = Diagnostic::new(Code::WrongArguments, span, message);
        let diagnostic = self.citing(diagnostic, self.model.routines[one].span, "this one");
        let diagnostic = self.citing(diagnostic, self.model.routines[other].span, "and this one");
        self.fail(diagnostic.help("give the arguments, or the variable that takes the result, the exact type of one"))
    }
}
