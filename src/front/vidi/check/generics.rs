//! Specialises classes and routines that have `Type` parameters, and infers the type arguments that a call omits.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use super::Checker;
use super::classes::ClassSyntax;
use super::operand::{Operand, OperandKind};
use super::routines::RoutineSource;
use super::scopes::{Binding, ScopeId, ScopeKind, TypeName};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{Routine, RoutineId, RoutineKind, TypeId, TypeKind};
use crate::front::vidi::syntax::tree::{self, Expression, ExpressionKind, Name, ParameterGroup, Statement, SuffixKind};
use crate::source::Span;

const DEEPEST_SPECIALISATION: u32 = 1000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct GenericId(u32);
entity_impl!(GenericId, "generic");

/// A class that is not a type until it has its type arguments.
#[derive(Clone, Copy, PartialEq)]
pub enum Generic {
    Declared(GenericId),
    Array,
    Map,
    Set,
}

#[derive(Clone, Default)]
pub struct Generics<'a> {
    pub classes: PrimaryMap<GenericId, (&'a tree::Class, ScopeId)>,
    class_specialisations: FxHashMap<(GenericId, Vec<TypeId>), TypeId>,
    routine_specialisations: FxHashMap<(RoutineId, Vec<Option<TypeId>>), RoutineId>,
    /// Specialised methods, in order, since the classes below theirs may override them.
    pub methods: Vec<RoutineId>,
    /// The limit has been reported, and nothing more is specialised.
    pub is_exhausted: bool,
    /// What is being declared extends a generic, so its body is checked only for the types that call it.
    pub is_declaring_extender: bool,
}

impl<'a> Generics<'a> {
    pub fn declare(&mut self, syntax: &'a tree::Class, scope: ScopeId) -> GenericId {
        self.classes.push((syntax, scope))
    }
}

/// Each parameter with the group that it is in.
pub fn each_parameter(groups: &[ParameterGroup]) -> impl Iterator<Item = (&Name, &ParameterGroup)> {
    groups.iter().flat_map(|group| group.names.iter().map(move |name| (name, group)))
}

impl<'a> Checker<'a> {
    pub(super) fn is_type_parameter(&self, group: &ParameterGroup) -> bool {
        self.is_written_as_type(&group.ty) && !group.is_out && !group.is_variadic
    }

    /// Whether it is `Type` or `Type(Base)`.
    pub(super) fn is_written_as_type(&self, ty: &Expression) -> bool {
        let head = match &ty.kind {
            ExpressionKind::Postfix(head, suffixes) if matches!(&suffixes[..], [it] if matches!(it.kind, SuffixKind::Call(_))) => {
                head
            }
            _ => ty,
        };
        matches!(&head.kind, ExpressionKind::Name(name) if self.scopes.spells(&name.text, "Type"))
    }

    /// For each parameter of the generic, whether it is a type.
    pub(super) fn generic_parameters(&self, generic: Generic) -> Vec<bool> {
        match generic {
            Generic::Array | Generic::Set => vec![true],
            Generic::Map => vec![true, true],
            Generic::Declared(generic) => {
                let groups = &self.declarations.generics.classes[generic].0.parameters;
                each_parameter(groups).map(|(_, group)| self.is_type_parameter(group)).collect()
            }
        }
    }

    /// The generic as it is written with its parameters: `Map(K, V)`.
    pub(super) fn generic_head(&self, generic: Generic) -> String {
        match generic {
            Generic::Array => "Array(T)".to_owned(),
            Generic::Set => "Set(T)".to_owned(),
            Generic::Map => "Map(K, V)".to_owned(),
            Generic::Declared(generic) => {
                let syntax = self.declarations.generics.classes[generic].0;
                let names: Vec<_> = each_parameter(&syntax.parameters).map(|(name, _)| name.text.as_str()).collect();
                format!("{}({})", syntax.head.name.text, names.join(", "))
            }
        }
    }

    /// The generic that the type specialises, and its type arguments.
    pub(super) fn generic_of(&self, ty: TypeId) -> Option<(Generic, Vec<TypeId>)> {
        match self.model.types.kind(ty) {
            TypeKind::Array { element, .. } => Some((Generic::Array, vec![element])),
            TypeKind::Set { element } => Some((Generic::Set, vec![element])),
            TypeKind::Map { key, value } => Some((Generic::Map, vec![key, value])),
            TypeKind::Class(class) => {
                let generic = self.declarations.classes[class].generic?;
                Some((Generic::Declared(generic), self.model.classes[class].type_arguments.clone()))
            }
            _ => None,
        }
    }

    pub(super) fn specialise_class(&mut self, generic: Generic, arguments: Vec<TypeId>, span: Span) -> TypeId {
        if arguments.contains(&TypeId::ERROR) {
            return TypeId::ERROR;
        }
        let generic = match generic {
            Generic::Array => return self.model.types.array(arguments[0], None),
            Generic::Set => return self.model.types.intern(TypeKind::Set { element: arguments[0] }),
            Generic::Map => return self.model.types.intern(TypeKind::Map { key: arguments[0], value: arguments[1] }),
            Generic::Declared(generic) => generic,
        };
        let key = (generic, arguments.iter().map(|&ty| self.model.types.canonical(ty)).collect());
        if let Some(&ty) = self.declarations.generics.class_specialisations.get(&key) {
            return ty;
        }
        let (syntax, home) = self.declarations.generics.classes[generic];
        let Some(outer) = self.specialisation_scope(home, span) else { return TypeId::ERROR };
        let class = self.declare_class(outer, ClassSyntax::of(syntax), None);
        let (ty, scope) = (self.model.classes[class].ty, self.declarations.classes[class].scope);
        self.declarations.generics.class_specialisations.insert(key, ty);
        self.declarations.classes[class].generic = Some(generic);
        let parameters: Vec<_> = each_parameter(&syntax.parameters).filter(|it| self.is_type_parameter(it.1)).collect();
        for (&(name, _), &argument) in parameters.iter().zip(&arguments) {
            self.bind_type(scope, name, TypeName::Alias(argument), false);
        }
        self.model.classes[class].type_arguments = arguments.clone();
        self.resolve_class(class);
        for ((_, group), argument) in parameters.into_iter().zip(arguments) {
            let bound = self.within(outer, |checker| checker.resolve_type(&group.ty));
            let argument = self.operand_for_type(argument, span);
            self.coerce(argument, bound, super::conversions::Demand::argument(group.ty.span));
        }
        ty
    }

    /// The scope around one specialisation, which counts how deep it is and remembers who asked for it.
    fn specialisation_scope(&mut self, home: ScopeId, span: Span) -> Option<ScopeId> {
        let scope = self.scopes.open(home, ScopeKind::Block, self.scopes[home].span);
        self.scopes[scope].generic_depth = 0;
        self.count_specialisation(scope, span).then_some(scope)
    }

    /// Makes the use at `span` the origin of a lazily checked routine.
    pub(super) fn blame(&mut self, scope: ScopeId, span: Span) {
        let routine = &self.model.routines[self.scopes[scope].routine];
        let is_generic_extender = matches!(routine.kind, RoutineKind::Extender(ty) if self.generic_of(ty).is_some());
        if (routine.is_library || is_generic_extender) && !self.count_specialisation(scope, span) {
            self.declarations.routines[self.scopes[scope].routine].body = None;
        }
    }

    fn count_specialisation(&mut self, scope: ScopeId, span: Span) -> bool {
        let user = &self.scopes[self.here.scope];
        let depth = user.generic_depth + 1;
        self.scopes[scope].origin = user.origin.or(Some(span).filter(|&span| !self.library.holds(span)));
        self.scopes[scope].generic_depth = depth;
        if depth > DEEPEST_SPECIALISATION && !std::mem::replace(&mut self.declarations.generics.is_exhausted, true) {
            let message = format!("generics are specialised more than {DEEPEST_SPECIALISATION} deep");
            let help = "a generic that uses itself with an ever larger type never ends";
            self.report(Diagnostic::new(Code::Limit, span, message).help(help));
        }
        !self.declarations.generics.is_exhausted
    }

    pub(super) fn declare_generic_extender(&mut self, extension: ScopeId, statement: &'a Statement) {
        self.declarations.generics.is_declaring_extender = true;
        self.declare_member(extension, statement);
        self.declarations.generics.is_declaring_extender = false;
    }

    pub(super) fn specialise_routine(
        &mut self,
        template: RoutineId,
        arguments: Vec<Option<TypeId>>,
        span: Span,
    ) -> Option<RoutineId> {
        let key = (template, arguments.clone());
        if let Some(&routine) = self.declarations.generics.routine_specialisations.get(&key) {
            return Some(routine);
        }
        let source = self.declarations.routines[template].clone();
        let home = Some(self.specialisation_scope(source.home?, span)?);
        let routine =
            self.model.routines.push(Routine { type_arguments: arguments, ..self.model.routines[template].clone() });
        self.declarations.routines[routine] = RoutineSource { home, is_template: false, ..source };
        self.declarations.generics.routine_specialisations.insert(key, routine);
        if let RoutineKind::Method(class) = self.model.routines[routine].kind {
            self.model.classes[class].methods.push(routine);
            self.declarations.generics.methods.push(routine);
        }
        Some(routine)
    }

    /// `method` with the type arguments that `other` has, if it takes as many.
    pub(super) fn specialised_like(&mut self, method: RoutineId, other: RoutineId) -> Option<RoutineId> {
        let Routine { ref type_arguments, span, .. } = self.model.routines[other];
        let groups = &self.declarations.routines[method].syntax?.signature.parameters;
        match each_parameter(groups).filter(|it| self.is_type_parameter(it.1)).count() {
            count if count != type_arguments.len() => None,
            0 => Some(method),
            _ => self.specialise_routine(method, type_arguments.clone(), span),
        }
    }

    /// The specialisation of a template that the arguments ask for. If they leave out its `Type` parameters, those
    /// are inferred from the others; the flag says so.
    pub(super) fn specialise_for_call(
        &mut self,
        template: RoutineId,
        arguments: &mut [Operand<'a>],
        span: Span,
    ) -> Option<(RoutineId, bool)> {
        let source = &self.declarations.routines[template];
        let (groups, home) = (&source.syntax?.signature.parameters, source.home?);
        let is_type: Vec<_> = each_parameter(groups).map(|it| self.is_type_parameter(it.1)).collect();
        let mut given = Vec::new();
        for (argument, _) in arguments.iter().zip(&is_type).filter(|pair| *pair.1) {
            match self.as_type(argument) {
                Some(ty) => given.push(Some(ty)),
                None if self.cost(argument, TypeId::TYPE).is_some() => given.push(None),
                None => break,
            }
        }
        let is_given = given.len() == is_type.iter().filter(|&&is_type| is_type).count();
        let types = if is_given { given } else { self.infer_type_arguments(groups, home, arguments)? };
        Some((self.specialise_routine(template, types, span)?, !is_given))
    }

    fn infer_type_arguments(
        &mut self,
        groups: &'a [ParameterGroup],
        home: ScopeId,
        arguments: &mut [Operand<'a>],
    ) -> Option<Vec<Option<TypeId>>> {
        let (types, values): (Vec<_>, Vec<_>) = each_parameter(groups).partition(|it| self.is_type_parameter(it.1));
        let mut inferred: Vec<_> = types.into_iter().map(|(name, _)| (name, None)).collect();
        for ((_, group), argument) in values.into_iter().zip(arguments) {
            if let (ExpressionKind::FunctionType(pattern), &OperandKind::Lambda(lambda)) =
                (&group.ty.kind, &argument.kind)
            {
                let expected = self.signature_given(&inferred, home, pattern);
                argument.kind = OperandKind::Value(self.lambda(lambda, argument.span, Some(expected), true));
            }
            let wants_function = matches!(group.ty.kind, ExpressionKind::FunctionType(_));
            let ty = if wants_function { self.function_type_of(argument) } else { self.natural_type(argument) };
            self.infer_from(&group.ty, ty, &mut inferred);
        }
        inferred.into_iter().map(|(_, ty)| ty.filter(|&ty| ty != TypeId::VOID).map(Some)).collect()
    }

    /// The parameters of a function type, with the type arguments that are known so far.
    fn signature_given(
        &mut self,
        inferred: &[(&Name, Option<TypeId>)],
        home: ScopeId,
        pattern: &'a tree::Signature,
    ) -> crate::front::vidi::model::Signature {
        let scope = self.scopes.open(home, ScopeKind::Block, self.scopes[home].span);
        for &(name, ty) in inferred {
            let symbol = self.scopes.symbol(&name.text);
            *self.scopes.binding(scope, symbol) =
                Binding::of_type(TypeName::Alias(ty.unwrap_or(TypeId::SOMETHING)), None);
        }
        self.within(scope, |checker| checker.resolve_signature(pattern))
    }

    /// Matches a parameter's type as written against the type of its argument.
    fn infer_from(&mut self, pattern: &Expression, ty: TypeId, inferred: &mut [(&Name, Option<TypeId>)]) {
        match &pattern.kind {
            ExpressionKind::Name(name) => {
                let symbol = self.scopes.symbol(&name.text);
                if let Some((_, slot)) = inferred.iter_mut().find(|it| self.scopes.symbol(&it.0.text) == symbol) {
                    *slot = Some(slot.map_or(ty, |earlier| self.common_type(earlier, ty).unwrap_or(earlier)));
                }
            }
            ExpressionKind::FunctionType(pattern) => {
                let Some(signature) = self.model.function(ty).map(|it| self.model.types.signature(it).clone()) else {
                    return;
                };
                for ((_, group), parameter) in each_parameter(&pattern.parameters).zip(&signature.parameters) {
                    self.infer_from(&group.ty, parameter.ty, inferred);
                }
                pattern.result.iter().for_each(|result| self.infer_from(result, signature.result, inferred));
            }
            ExpressionKind::Postfix(head, suffixes) => match &suffixes[..] {
                [tree::Suffix { kind: SuffixKind::Call(patterns), .. }] => {
                    let arguments = self.model.ancestry(ty).find_map(|ty| self.generic_of(ty)).map(|it| it.1);
                    patterns
                        .iter()
                        .zip(arguments.unwrap_or_default())
                        .for_each(|it| self.infer_from(it.0, it.1, inferred));
                }
                _ => {
                    let element = suffixes.iter().try_fold(ty, |ty, _| self.model.array(ty).map(|array| array.0));
                    element.into_iter().for_each(|element| self.infer_from(head, element, inferred));
                }
            },
            _ => {}
        }
    }
}
