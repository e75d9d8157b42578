//! Reads an expression as a type.

use super::Checker;
use crate::diagnostic::{Code, Diagnostic, counted};
use crate::front::nesting;
use crate::front::vidi::check::declare::classes;
use crate::front::vidi::check::operand::{Bounds, OperandKind};
use crate::front::vidi::check::resolve::type_names::{self, Partial};
use crate::front::vidi::check::resolve::{dimensions, lookup};
use crate::front::vidi::check::state::blueprint::{Blueprint, Making};
use crate::front::vidi::check::state::declarations::{self, ClassSyntax};
use crate::front::vidi::check::state::scopes::{Generic, TypeName};
use crate::front::vidi::model::{Extent, Parameter, Signature, Term, TypeId, TypeKind};
use crate::front::vidi::syntax::tree;
use crate::front::vidi::syntax::tree::{Expression, ExpressionKind, Suffix, SuffixKind};
use crate::source::Span;

impl<'a> Checker<'_, 'a> {
    /// Reads the subscripts at the start of `suffixes` as dimensions, outermost first. Gives the suffixes after them.
    pub(super) fn array_blueprint(
        &mut self,
        element: Blueprint<'a>,
        suffixes: &'a [Suffix],
    ) -> (Blueprint<'a>, &'a [Suffix]) {
        let (mut dimensions, mut rest, mut span) = (Vec::new(), suffixes, element.span);
        while let [Suffix { kind: SuffixKind::Subscript(sizes), span: end }, tail @ ..] = rest {
            if sizes.is_empty() {
                dimensions.push(None);
            }
            dimensions.extend(sizes.iter().map(|size| Some(self.dimension(size))));
            (rest, span) = (tail, span.to(*end));
        }
        if dimensions.len() > nesting::LIMIT {
            let message = format!("an array has more than {} dimensions", nesting::LIMIT);
            return (Blueprint::plain(self.env.fail(Diagnostic::new(Code::Limit, span, message)).ty, span), rest);
        }
        let array = dimensions.into_iter().rev().fold(element, |element, dimension| match dimension {
            None => Blueprint::plain(self.env.model.types.array(element.ty, None), span),
            Some((index, ..)) if index == TypeId::ERROR => Blueprint::plain(index, span),
            Some((index, first, count)) => {
                let extent = Extent { index, first: first.as_integer(), count: count.as_integer() };
                let ty = self.env.model.types.array(element.ty, Some(extent));
                let making =
                    Making::Sized { first: Box::new(first), count: Box::new(count), element: Box::new(element) };
                Blueprint { making, ..Blueprint::plain(ty, span) }
            }
        });
        (array, rest)
    }

    /// Reads one dimension of an array type. Gives its index type, its first index and its count.
    fn dimension(&mut self, syntax: &'a Expression) -> (TypeId, Term, Term) {
        let span = syntax.span;
        let size = self.operand(syntax, None);
        let bounds = match size.kind {
            OperandKind::Range(bounds) => Some(*bounds),
            OperandKind::Type(ref named) => dimensions::bounds_of_type(&self.env.model, named.ty, span),
            _ => {
                let count = self.value_of(size);
                if self.env.model.is_integer(count.ty) {
                    return dimensions::counted_dimension(self.env, count);
                }
                Some(Bounds { low: count.clone(), high: count, is_exclusive: false }).filter(|it| it.low.is_error())
            }
        };
        match bounds {
            Some(bounds) if bounds.low.is_error() => (TypeId::ERROR, bounds.low, bounds.high),
            Some(bounds) if bounds.low.ty != TypeId::FLOAT => dimensions::bounded_dimension(self.env, bounds, span),
            _ => {
                let diagnostic = Diagnostic::new(
                    Code::TypeMismatch,
                    span,
                    format!("{} cannot be an array's size", self.env.quote(span)),
                );
                let error =
                    self.env.fail(diagnostic.help("a size is a whole number, a range, a range type or an enumeration"));
                (TypeId::ERROR, error.clone(), error)
            }
        }
    }

    pub fn resolve_type(&mut self, syntax: &'a Expression) -> TypeId {
        self.blueprint(syntax).ty
    }

    pub(super) fn blueprint(&mut self, syntax: &'a Expression) -> Blueprint<'a> {
        let span = syntax.span;
        let ty = match &syntax.kind {
            ExpressionKind::Name(_) => return self.qualified_blueprint(syntax, &[], span),
            ExpressionKind::Postfix(head, suffixes) => return self.qualified_blueprint(head, suffixes, span),
            ExpressionKind::Group(inner) => return self.blueprint(inner),
            ExpressionKind::Range { .. } => match self.operand(syntax, None).kind {
                OperandKind::Range(bounds) => dimensions::range_type(self.env, &bounds, span),
                _ => TypeId::ERROR,
            },
            ExpressionKind::Record(body) => self.unnamed_class(body),
            ExpressionKind::Lambda(lambda) if lambda.signature.is_none() => self.unnamed_class(&lambda.body),
            ExpressionKind::FunctionType(signature) => {
                let signature = self.resolve_signature(signature);
                self.env.model.types.function(signature)
            }
            ExpressionKind::Error => TypeId::ERROR,
            _ => {
                let diagnostic = Diagnostic::new(Code::UnknownType, span, "expected a type").label("this is a value");
                self.env.fail(diagnostic.help("to declare a variable from a value, write `Name ::= value`")).ty
            }
        };
        Blueprint::plain(ty, span)
    }

    fn unnamed_class(&mut self, body: &'a tree::Block) -> TypeId {
        let class = classes::declare_class(self.env, self.env.here.scope, ClassSyntax::unnamed(body), None);
        self.env.resolve_class(class);
        self.env.model.classes[class].ty
    }

    pub(super) fn resolve_signature(&mut self, syntax: &'a tree::Signature) -> Signature {
        let mut parameters = Vec::new();
        for (position, group) in syntax.parameters.iter().enumerate() {
            let ty = self.parameter_type(group, position + 1 == syntax.parameters.len());
            parameters.extend(group.names.iter().map(|name| Parameter {
                name: name.text.clone(),
                ty,
                is_out: group.is_out,
            }));
        }
        let result = syntax.result.as_ref().map_or(TypeId::VOID, |result| self.resolve_type(result));
        Signature { parameters, is_variadic: syntax.parameters.last().is_some_and(|group| group.is_variadic), result }
    }

    fn qualified_blueprint(&mut self, head: &'a Expression, mut suffixes: &'a [Suffix], span: Span) -> Blueprint<'a> {
        let is_qualifier = matches!(suffixes.first(), Some(Suffix { kind: SuffixKind::Member(_), .. }));
        let mut partial = match &head.kind {
            ExpressionKind::Name(name) => type_names::type_named(self.env, name, is_qualifier),
            _ => Partial::Type(self.blueprint(head)),
        };
        while let Some((suffix, rest)) = suffixes.split_first() {
            let so_far = head.span.to(suffix.span);
            partial = match (&suffix.kind, partial) {
                (SuffixKind::Member(name), Partial::Instance(instance)) => {
                    type_names::nested_type(self.env, instance.ty, name, Some(instance))
                }
                (SuffixKind::Member(name), partial) => {
                    let owner = type_names::complete(self.env, partial, head.span).ty;
                    type_names::nested_type(self.env, owner, name, None)
                }
                (SuffixKind::Call(arguments), Partial::Generic(generic, outer)) => {
                    Partial::Type(Blueprint { outer, ..self.apply_generic(generic, arguments, so_far) })
                }
                (SuffixKind::Call(arguments), partial) => {
                    let class = type_names::complete(self.env, partial, head.span);
                    Partial::Type(self.apply_arguments(class, arguments, so_far))
                }
                (SuffixKind::Subscript(_), partial) => {
                    let element = type_names::complete(self.env, partial, head.span);
                    let array;
                    (array, suffixes) = self.array_blueprint(element, suffixes);
                    Partial::Type(array)
                }
            };
            if !matches!(suffix.kind, SuffixKind::Subscript(_)) {
                suffixes = rest;
            }
        }
        Blueprint { span, ..type_names::complete(self.env, partial, span) }
    }

    pub(super) fn apply_generic(&mut self, generic: Generic, arguments: &'a [Expression], span: Span) -> Blueprint<'a> {
        let is_type = declarations::generic_parameters(&self.env.scopes, &self.env.declarations, generic);
        if is_type.iter().skip(arguments.len()).any(|&is_type| is_type)
            || (is_type.len() < arguments.len() && is_type.last() == Some(&true))
        {
            let (head, wanted) =
                (declarations::generic_head(&self.env.declarations, generic), counted(is_type.len(), "argument"));
            let message = format!("{head} takes {wanted}, but this gives {}", arguments.len());
            return Blueprint::plain(self.env.fail(Diagnostic::new(Code::WrongArguments, span, message)).ty, span);
        }
        let (mut types, mut values) = (Vec::new(), Vec::new());
        for (position, argument) in arguments.iter().enumerate() {
            if is_type.get(position) == Some(&true) {
                types.push(self.resolve_type(argument))
            } else {
                values.push(argument)
            }
        }
        let ty = self.specialise_class(generic, types, span);
        let ty = self
            .env
            .model
            .class_of(ty)
            .and_then(|class| lookup::meaning_of(self.env, TypeName::Class(class), span).into_type())
            .unwrap_or(ty);
        Blueprint {
            making: if values.is_empty() { Making::Plain } else { Making::Arguments(values) },
            ..Blueprint::plain(ty, span)
        }
    }

    fn apply_arguments(&mut self, class: Blueprint<'a>, arguments: &'a [Expression], span: Span) -> Blueprint<'a> {
        match (class.ty, arguments) {
            (TypeId::TYPE, [bound]) => Blueprint::plain(self.bounded_type(bound), span),
            _ => Blueprint { making: Making::Arguments(arguments.iter().collect()), span, ..class },
        }
    }

    /// Resolves `Type(Base)`, given the expression for `Base`.
    pub(super) fn bounded_type(&mut self, bound: &'a Expression) -> TypeId {
        match self.resolve_type(bound) {
            TypeId::ERROR => TypeId::ERROR,
            bound => self.env.model.types.intern(TypeKind::Meta(bound)),
        }
    }
}
