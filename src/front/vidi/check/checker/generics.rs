//! Specialises a generic class, and infers the type arguments that a call of a generic routine omits.

use super::Checker;
use super::conversions::Demand;
use crate::front::vidi::check::declare::{bindings, classes, generics};
use crate::front::vidi::check::operand::{self, Operand, OperandKind};
use crate::front::vidi::check::relations;
use crate::front::vidi::check::resolve::costs;
use crate::front::vidi::check::state::declarations::{self, ClassSyntax, each_parameter};
use crate::front::vidi::check::state::scopes::{self, Binding, Generic, ScopeId, ScopeKind, TypeName};
use crate::front::vidi::model::{Signature, TypeId, TypeKind};
use crate::front::vidi::syntax::tree;
use crate::front::vidi::syntax::tree::{Expression, ExpressionKind, Name, ParameterGroup, SuffixKind};
use crate::source::Span;

impl<'a> Checker<'_, 'a> {
    /// The specialisation of a generic class for these type arguments, which is declared on first use.
    pub fn specialise_class(&mut self, generic: Generic, arguments: Vec<TypeId>, span: Span) -> TypeId {
        if arguments.contains(&TypeId::ERROR) {
            return TypeId::ERROR;
        }
        let generic = match generic {
            Generic::Array => return self.env.model.types.array(arguments[0], None),
            Generic::Set => return self.env.model.types.intern(TypeKind::Set { element: arguments[0] }),
            Generic::Map => return self.env.model.types.map(arguments[0], arguments[1]),
            Generic::Declared(generic) => generic,
        };
        let key = (generic, arguments.iter().map(|&ty| self.env.model.types.canonical(ty)).collect());
        if let Some(&ty) = self.env.declarations.generics.class_specialisations.get(&key) {
            return ty;
        }
        let (syntax, home) = self.env.declarations.generics.classes[generic];
        let Some(outer) = generics::specialisation_scope(self.env, home, span) else { return TypeId::ERROR };
        let class = classes::declare_class(self.env, outer, ClassSyntax::of(syntax), None);
        let (ty, scope) = (self.env.model.classes[class].ty, self.env.declarations.classes[class].scope);
        self.env.declarations.generics.class_specialisations.insert(key, ty);
        self.env.declarations.classes[class].generic = Some(generic);
        let parameters: Vec<_> =
            each_parameter(&syntax.parameters).filter(|it| scopes::is_type_parameter(&self.env.scopes, it.1)).collect();
        for (&(name, _), &argument) in parameters.iter().zip(&arguments) {
            bindings::bind_type(self.env, scope, name, TypeName::Alias(argument), false);
        }
        self.env.model.classes[class].type_arguments = arguments.clone();
        self.env.resolve_class(class);
        for ((_, group), argument) in parameters.into_iter().zip(arguments) {
            let bound = self.within(outer, |checker| checker.resolve_type(&group.ty));
            let argument = operand::for_type(argument, span);
            self.coerce(argument, bound, Demand::argument(group.ty.span));
        }
        ty
    }

    /// Infers a template's type arguments by matching each parameter's written type against its argument, from left to
    /// right. A lambda is checked here, with the type arguments that are known by then.
    pub fn infer_type_arguments(
        &mut self,
        groups: &'a [ParameterGroup],
        home: ScopeId,
        arguments: &mut [Operand<'a>],
    ) -> Option<Vec<Option<TypeId>>> {
        let (types, values): (Vec<_>, Vec<_>) =
            each_parameter(groups).partition(|it| scopes::is_type_parameter(&self.env.scopes, it.1));
        let mut inferred: Vec<_> = types.into_iter().map(|(name, _)| (name, None)).collect();
        for ((_, group), argument) in values.into_iter().zip(arguments) {
            if let (ExpressionKind::FunctionType(pattern), &OperandKind::Lambda(lambda)) =
                (&group.ty.kind, &argument.kind)
            {
                let expected = self.signature_given(&inferred, home, pattern);
                argument.kind = OperandKind::Value(self.lambda(lambda, argument.span, Some(expected), true));
            }
            let wants_function = matches!(group.ty.kind, ExpressionKind::FunctionType(_));
            let ty = if wants_function {
                costs::function_type_of(self.env, argument)
            } else {
                costs::natural_type(self.env, argument)
            };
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
    ) -> Signature {
        let scope = self.env.scopes.open(home, ScopeKind::Block, self.env.scopes[home].span);
        for &(name, ty) in inferred {
            let symbol = self.env.scopes.symbol(&name.text);
            *self.env.scopes.binding(scope, symbol) =
                Binding::of_type(TypeName::Alias(ty.unwrap_or(TypeId::SOMETHING)), None);
        }
        self.within(scope, |checker| checker.resolve_signature(pattern))
    }

    /// Matches a parameter's type as written against the type of its argument.
    fn infer_from(&mut self, pattern: &Expression, ty: TypeId, inferred: &mut [(&Name, Option<TypeId>)]) {
        match &pattern.kind {
            ExpressionKind::Name(name) => {
                let symbol = self.env.scopes.symbol(&name.text);
                if let Some((_, slot)) = inferred.iter_mut().find(|it| self.env.scopes.symbol(&it.0.text) == symbol) {
                    *slot = Some(slot.map_or(ty, |earlier| {
                        relations::common_type(&mut self.env.model, earlier, ty).unwrap_or(earlier)
                    }));
                }
            }
            ExpressionKind::FunctionType(pattern) => {
                let Some(signature) = self.env.model.function(ty).map(|it| self.env.model.types.signature(it).clone())
                else {
                    return;
                };
                for ((_, group), parameter) in each_parameter(&pattern.parameters).zip(&signature.parameters) {
                    self.infer_from(&group.ty, parameter.ty, inferred);
                }
                pattern.result.iter().for_each(|result| self.infer_from(result, signature.result, inferred));
            }
            ExpressionKind::Postfix(head, suffixes) => match &suffixes[..] {
                [tree::Suffix { kind: SuffixKind::Call(patterns), .. }] => {
                    let arguments = self
                        .env
                        .model
                        .ancestry(ty)
                        .find_map(|ty| declarations::generic_of(&self.env.model, &self.env.declarations, ty))
                        .map(|it| it.1);
                    patterns
                        .iter()
                        .zip(arguments.unwrap_or_default())
                        .for_each(|it| self.infer_from(it.0, it.1, inferred));
                }
                _ => {
                    let element = suffixes.iter().try_fold(ty, |ty, _| self.env.model.array(ty).map(|array| array.0));
                    element.into_iter().for_each(|element| self.infer_from(head, element, inferred));
                }
            },
            _ => {}
        }
    }
}
