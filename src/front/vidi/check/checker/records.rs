//! Records: the rules that make a class derived from `Record` a value, its default, and its comparison.

use rustc_hash::FxHashSet;

use super::Checker;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::constants::compare;
use crate::front::vidi::check::declare::{bindings, routines};
use crate::front::vidi::check::operand::Operand;
use crate::front::vidi::check::resolve::costs;
use crate::front::vidi::check::state::blueprint::Blueprint;
use crate::front::vidi::check::state::scopes::ScopeKind;
use crate::front::vidi::model::{
    Action, ActionKind, Callee, ClassId, Implementation, RoutineKind, Term, TermKind, TypeId, VariableId,
};
use crate::ir::Comparison;
use crate::source::Span;

/// A record with up to this many plain parts is compared by inline code, which lets the optimiser keep it in registers.
/// More would cost more code at each comparison than the call of the runtime that it saves.
const MOST_INLINE_PARTS: usize = 8;

impl<'a> Checker<'_, 'a> {
    pub(super) fn part_types(&mut self, record: ClassId) -> Vec<TypeId> {
        let parts: Vec<_> = self.env.model.parts(record).collect();
        parts.into_iter().map(|part| self.env.variable_type(part, self.env.model.variables[part].span)).collect()
    }

    /// Reports what would keep a record from being a value. It applies to every class, since none may derive from one.
    pub(super) fn check_record_rules(&mut self, class: ClassId) {
        let data = &self.env.model.classes[class];
        let (name, span) = (data.name.clone(), data.span);
        if let Some(base) = data.base.filter(|&base| self.env.model.record(base).is_some()) {
            let message = format!("{name} cannot derive from the record {}", self.env.type_name(base));
            let diagnostic = Diagnostic::new(Code::BadInheritance, span, message);
            return self.env.report(diagnostic.help("give it a part of that type instead"));
        }
        let Some(record) = self.env.model.record(data.ty) else { return };
        let routines = &self.env.model.routines;
        let hollow = data.methods.iter().chain(&data.abstract_templates).find(|&&it| routines[it].is_abstract());
        let fault = match (data.finalizer, hollow) {
            (Some(finalizer), _) => Some((routines[finalizer].span, "cannot have a finalizer", "use a class")),
            (_, Some(&method)) => Some((routines[method].span, "cannot have an abstract method", "give it a body")),
            _ => self.holds_itself(record).then_some((span, "holds itself", "hold it in an array, or use a class")),
        };
        if let Some((span, fault, help)) = fault {
            self.env
                .report(Diagnostic::new(Code::BadDeclaration, span, format!("the record {name} {fault}")).help(help));
        }
        let scope = self.env.declarations.classes[class].scope;
        for parameter in self.env.model.classes[class].parameters.clone() {
            self.env.model.variables[parameter].is_kept = true;
            let part = self.env.model.variables[parameter].clone();
            let symbol = self.env.scopes.symbol(&part.name);
            if let Some(other) = self.env.scopes.binding(scope, symbol).declared.filter(|&it| it != part.span) {
                bindings::report_duplicate(self.env, &part.name, part.span, other);
            }
        }
    }

    /// Whether making the record's default would need that same default.
    fn holds_itself(&mut self, record: ClassId) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), self.part_types(record));
        while let Some(ty) = pending.pop() {
            match (self.env.model.record(ty), self.env.model.array(ty)) {
                (Some(held), _) if held == record => return true,
                // A record that has passed this check lies on no cycle, so it does not lead back here.
                (Some(held), _) if !self.env.declarations.classes[held].is_finite_record && seen.insert(ty) => {
                    pending.extend(self.part_types(held))
                }
                (_, Some((element, Some(_)))) if seen.insert(ty) => pending.push(element),
                _ => {}
            }
        }
        self.env.declarations.classes[record].is_finite_record = true;
        false
    }

    /// Whether `Name(arguments)` gives the record its fields as well as its parameters, and is no cast.
    pub(super) fn gives_every_part(&mut self, record: ClassId, arguments: &[Operand<'a>]) -> bool {
        let (ty, types) = (self.env.model.classes[record].ty, costs::field_types(self.env, record).unwrap_or_default());
        match (arguments, &types[..]) {
            _ if types.len() == self.env.model.classes[record].parameters.len() => false,
            ([only], &[part]) if costs::cost(self.env, only, part).is_some() => {
                costs::natural_type(self.env, only) != ty
            }
            ([only], _) if self.may_be_cast(only, ty) => false,
            _ => arguments.len() > self.env.model.classes[record].parameters.len(),
        }
    }

    /// The record that a variable, a field or an element starts with. Each parameter has its own default, or else the
    /// value that a field of its type starts with. A routine makes it, so that nested records do not multiply the code.
    pub(super) fn default_record(&mut self, record: ClassId, blueprint: &Blueprint<'a>) -> Term {
        let (ty, span) = (blueprint.ty, blueprint.span);
        let Some(initialiser) = self.env.model.classes[record].initialiser else { return Term::error(span) };
        let mut arguments = Vec::new();
        let parameters = self.env.model.routines[initialiser].parameters.clone();
        let required = parameters.len() - self.env.declarations.routines[initialiser].defaults.len();
        for &parameter in &parameters[..required] {
            let part = self.env.model.variables[parameter].ty;
            arguments.push(self.default_part(part, span));
        }
        if required < parameters.len() {
            self.add_defaults(initialiser, &mut arguments, span);
        }
        self.instantiate(ty, blueprint.outer.as_deref().cloned(), arguments, span)
    }

    fn default_part(&mut self, ty: TypeId, span: Span) -> Term {
        let Some(record) = self.env.model.record(ty) else { return self.new_member_value(&Blueprint::plain(ty, span)) };
        let source = &self.env.declarations.classes[record];
        let (scope, known) = (source.scope, source.default_record);
        let routine = known.unwrap_or_else(|| {
            let (name, span) =
                (format!("the default of {}", self.env.type_name(ty)), self.env.model.classes[record].span);
            let routine = routines::new_routine(self.env, name.into(), span, RoutineKind::DefaultValue);
            self.env.declarations.classes[record].default_record = Some(routine);
            let scope = self.env.scopes.open_for(routine, scope, ScopeKind::Routine, Span::default());
            self.within(scope, |checker| {
                routines::seal_signature(checker.env, false, ty);
                let can_go_on = checker.env.can_go_deeper(span);
                let value = can_go_on.then(|| checker.default_record(record, &Blueprint::plain(ty, span)));
                let body = vec![Action::new(ActionKind::Return(value), span)];
                checker.env.model.routines[routine].implementation = Implementation::Body(body.into());
            });
            routine
        });
        Term::new(TermKind::Call(Callee::Direct(routine), Vec::new()), ty, span)
    }

    /// Whether the term is a record, other than the one whose body is being run.
    pub(super) fn is_finished_record(&self, term: &Term) -> bool {
        let routine = &self.env.model.routines[self.env.routine()];
        let is_being_made =
            matches!(routine.kind, RoutineKind::Initialiser(_)) && term.as_variable() == routine.receiver;
        self.env.model.record(term.ty).is_some() && !is_being_made
    }

    pub(super) fn report_changed_part(&mut self, record: &Term, part: VariableId, span: Span) {
        let (name, part) = (self.env.type_name(record.ty), &self.env.model.variables[part]);
        let message = format!("{} is a part of the record {name}, so it cannot be changed", part.name);
        let diagnostic = Diagnostic::new(Code::NotAssignable, span, message)
            .help(format!("make a new {name} and assign that, or declare {name} without `is Record`"));
        self.env.report(self.env.citing(diagnostic, part.span, "declared here"));
    }

    /// Whether the record has a few parts, all of them numbers, texts or the like.
    pub(super) fn has_few_parts(&mut self, record: ClassId) -> bool {
        let types = self.part_types(record);
        (1..=MOST_INLINE_PARTS).contains(&types.len()) && types.into_iter().all(|ty| self.env.model.is_value(ty))
    }

    /// Compares two records as their first parts that differ compare, or else as their last parts do.
    pub(super) fn compare_parts(&mut self, record: ClassId, comparison: Comparison, left: Term, right: Term) -> Term {
        let (span, mut before) = (left.span.to(right.span), Vec::new());
        let sides = [left, right].map(|side| self.env.stable(side, &mut before));
        let model = &self.env.model;
        let test = |comparison, part| {
            let [a, b] = sides.clone().map(|side| model.field_of(side, part, span));
            compare(comparison, a, b)
        };
        let mut arms: Vec<_> =
            model.parts(record).map(|it| (test(Comparison::NotEqual, it), test(comparison, it))).collect();
        let Some((_, last)) = arms.pop() else { return Term::error(span) };
        if matches!(comparison, Comparison::Equal | Comparison::NotEqual) {
            arms.iter_mut().for_each(|arm| arm.1 = Term::boolean(comparison == Comparison::NotEqual, span));
        }
        Term::new(TermKind::Conditional(arms, Box::new(last)), TypeId::BOOLEAN, span).after(before)
    }
}

/// The two records, if [`Checker::compare_parts`] made the term. They can be read again after its actions.
pub(super) fn compared_records(term: &Term) -> Option<[Term; 2]> {
    let test = if let TermKind::Sequence(_, last) = &term.kind { last } else { term };
    let TermKind::Conditional(_, last) = &test.kind else { return None };
    let TermKind::Compare(_, parts) = &last.kind else { return None };
    // Two fields that the program itself compares stand in different places.
    match (&parts[0].kind, &parts[1].kind) {
        (TermKind::Field(left, _), TermKind::Field(right, _)) if parts[0].span == parts[1].span => {
            Some([(**left).clone(), (**right).clone()])
        }
        _ => None,
    }
}
