//! Reads an expression as a type.

use std::ops::ControlFlow;

use super::Checker;
use super::classes::ClassSyntax;
use super::generics::Generic;
use super::lookup::Hit;
use super::operand::OperandKind;
use super::report::counted;
use super::scopes::TypeName;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{ClassId, ClassKind, Parameter, Signature, Term, TypeId, TypeKind, VariableId};
use crate::front::vidi::syntax::tree::{self, Expression, ExpressionKind, Name, Suffix, SuffixKind};
use crate::source::Span;

/// A type as written, which also says how to make a value of it: `Customer('Ann')`, `Float[n]`.
#[derive(Clone)]
pub struct Blueprint<'a> {
    pub ty: TypeId,
    pub making: Making<'a>,
    /// The instance that a nested class was reached through.
    pub outer: Option<Box<Term>>,
    pub span: Span,
}

#[derive(Clone)]
pub enum Making<'a> {
    Plain,
    Arguments(Vec<&'a Expression>),
    Sized {
        first: Box<Term>,
        count: Box<Term>,
        element: Box<Blueprint<'a>>,
    },
    /// Of the type that a `Type` variable holds at run time.
    FromVariable(Box<Term>),
}

#[derive(Clone, Copy)]
pub enum TypeMeaning {
    Type(TypeId),
    Generic(Generic),
}

impl TypeMeaning {
    pub fn into_type(self) -> Option<TypeId> {
        if let Self::Type(ty) = self { Some(ty) } else { None }
    }

    pub fn is_error(&self) -> bool {
        matches!(self, Self::Type(TypeId::ERROR))
    }
}

impl Blueprint<'_> {
    pub fn plain(ty: TypeId, span: Span) -> Self {
        Self { ty, making: Making::Plain, outer: None, span }
    }
}

/// The start of a type that is being read from left to right.
enum Partial<'a> {
    Type(Blueprint<'a>),
    /// With the instance that it was reached through.
    Generic(Generic, Option<Box<Term>>),
    /// An instance, which a nested class may follow.
    Instance(Term),
}

impl<'a> Checker<'a> {
    pub(super) fn resolve_type(&mut self, syntax: &'a Expression) -> TypeId {
        self.blueprint(syntax).ty
    }

    pub(super) fn blueprint(&mut self, syntax: &'a Expression) -> Blueprint<'a> {
        let span = syntax.span;
        let ty = match &syntax.kind {
            ExpressionKind::Name(_) => return self.qualified_blueprint(syntax, &[], span),
            ExpressionKind::Postfix(head, suffixes) => return self.qualified_blueprint(head, suffixes, span),
            ExpressionKind::Group(inner) => return self.blueprint(inner),
            ExpressionKind::Range { .. } => match self.operand(syntax, None).kind {
                OperandKind::Range(bounds) => self.range_type(&bounds, span),
                _ => TypeId::ERROR,
            },
            ExpressionKind::Record(body) => self.unnamed_class(body),
            ExpressionKind::Lambda(lambda) if lambda.signature.is_none() => self.unnamed_class(&lambda.body),
            ExpressionKind::FunctionType(signature) => {
                let signature = self.resolve_signature(signature);
                self.model.types.function(signature)
            }
            ExpressionKind::Error => TypeId::ERROR,
            _ => {
                let diagnostic = Diagnostic::new(Code::UnknownType, span, "expected a type").label("this is a value");
                self.fail(diagnostic.help("to declare a variable from a value, write `Name ::= value`")).ty
            }
        };
        Blueprint::plain(ty, span)
    }

    fn unnamed_class(&mut self, body: &'a tree::Block) -> TypeId {
        let class = self.declare_class(self.here.scope, ClassSyntax::unnamed(body), None);
        self.resolve_class(class);
        self.model.classes[class].ty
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
            ExpressionKind::Name(name) => self.type_named(name, is_qualifier),
            _ => Partial::Type(self.blueprint(head)),
        };
        while let Some((suffix, rest)) = suffixes.split_first() {
            let so_far = head.span.to(suffix.span);
            partial = match (&suffix.kind, partial) {
                (SuffixKind::Member(name), Partial::Instance(instance)) => {
                    self.nested_type(instance.ty, name, Some(instance))
                }
                (SuffixKind::Member(name), partial) => {
                    let owner = self.complete(partial, head.span).ty;
                    self.nested_type(owner, name, None)
                }
                (SuffixKind::Call(arguments), Partial::Generic(generic, outer)) => {
                    Partial::Type(Blueprint { outer, ..self.apply_generic(generic, arguments, so_far) })
                }
                (SuffixKind::Call(arguments), partial) => {
                    let class = self.complete(partial, head.span);
                    Partial::Type(self.apply_arguments(class, arguments, so_far))
                }
                (SuffixKind::Subscript(_), partial) => {
                    let element = self.complete(partial, head.span);
                    let array;
                    (array, suffixes) = self.array_blueprint(element, suffixes);
                    Partial::Type(array)
                }
            };
            if !matches!(suffix.kind, SuffixKind::Subscript(_)) {
                suffixes = rest;
            }
        }
        Blueprint { span, ..self.complete(partial, span) }
    }

    fn complete(&mut self, partial: Partial<'a>, span: Span) -> Blueprint<'a> {
        match partial {
            Partial::Type(blueprint) => blueprint,
            Partial::Generic(generic, _) => Blueprint::plain(self.missing_type_arguments(generic, span).ty, span),
            Partial::Instance(_) => Blueprint::plain(TypeId::ERROR, span),
        }
    }

    pub(super) fn missing_type_arguments(&mut self, generic: Generic, span: Span) -> Term {
        let message = format!("{} needs its type arguments", self.quote(span));
        self.fail(
            Diagnostic::new(Code::WrongArguments, span, message)
                .help(format!("write it as {}", self.generic_head(generic))),
        )
    }

    /// The nearest type of that name. Other things are passed over, except a `Type` variable and, before a dot, an
    /// instance.
    fn type_named(&mut self, name: &Name, is_qualifier: bool) -> Partial<'a> {
        self.index.record_lookup(name, self.here.scope, None);
        let query = self.query(name);
        let mut instance = None;
        let found = self.search(query, |checker, hit| {
            if let Some(found) = hit.binding.ty {
                checker.note_type(found, name.span, hit.binding.declared);
                return ControlFlow::Break(checker.partial(found, name.span));
            }
            let Some(variable) = hit.binding.variable.filter(|&it| !checker.is_being_typed(it)) else {
                return ControlFlow::Continue(());
            };
            let ty = checker.variable_type(variable, name.span);
            match checker.model.types.kind(ty) {
                TypeKind::Meta(bound) => {
                    return ControlFlow::Break(checker.type_in_variable(&hit, variable, bound, name.span));
                }
                TypeKind::Error => return ControlFlow::Break(Partial::Type(Blueprint::plain(ty, name.span))),
                _ => _ = instance.get_or_insert((hit, variable)),
            }
            ControlFlow::Continue(())
        });
        found.unwrap_or_else(|| match instance.filter(|_| is_qualifier) {
            Some((hit, variable)) => Partial::Instance(self.variable_term(&hit, variable, name.span)),
            None => {
                self.report_unknown_type(name);
                Partial::Type(Blueprint::plain(TypeId::ERROR, name.span))
            }
        })
    }

    fn type_in_variable(&mut self, hit: &Hit<'a>, variable: VariableId, bound: TypeId, span: Span) -> Partial<'a> {
        let value = self.variable_term(hit, variable, span);
        Partial::Type(match self.known_type(&value) {
            Some(ty) => Blueprint::plain(ty, span),
            None => Blueprint { making: Making::FromVariable(Box::new(value)), ..Blueprint::plain(bound, span) },
        })
    }

    fn partial(&mut self, name: TypeName, span: Span) -> Partial<'a> {
        match self.meaning_of(name, span) {
            TypeMeaning::Type(ty) => Partial::Type(Blueprint::plain(ty, span)),
            TypeMeaning::Generic(generic) => Partial::Generic(generic, None),
        }
    }

    /// A named function type is only a name for its signature, unless the signature mentions it.
    fn is_only_a_name_for(&self, class: ClassId, function: TypeId) -> bool {
        self.model.function(function).map(|it| self.model.types.signature(it)).is_some_and(|signature| {
            let mut mentioned = signature.parameters.iter().map(|parameter| parameter.ty).chain([signature.result]);
            mentioned.all(|ty| self.model.array(ty).map_or(ty, |array| array.0) != self.model.classes[class].ty)
        })
    }

    pub(super) fn meaning_of(&mut self, name: TypeName, span: Span) -> TypeMeaning {
        match name {
            TypeName::Alias(ty) => TypeMeaning::Type(ty),
            TypeName::Generic(generic) => TypeMeaning::Generic(generic),
            TypeName::Class(class) => {
                self.resolve_class(class);
                let data = &mut self.model.classes[class];
                data.initialises_lazily |= span.file == data.span.file && span.start < data.span.start;
                TypeMeaning::Type(match self.model.classes[class].kind {
                    ClassKind::Derived(function) if self.is_only_a_name_for(class, function) => function,
                    _ => self.model.classes[class].ty,
                })
            }
        }
    }

    fn nested_type(&mut self, owner: TypeId, name: &Name, instance: Option<Term>) -> Partial<'a> {
        let hit = self.qualified_members(owner, name).1.into_iter().find(|hit| hit.binding.ty.is_some());
        let Some((found, declared)) = hit.and_then(|hit| Some((hit.binding.ty?, hit.binding.declared))) else {
            self.report_unknown_member_as(Code::UnknownType, owner, name);
            return Partial::Type(Blueprint::plain(TypeId::ERROR, name.span));
        };
        self.note_type(found, name.span, declared);
        match self.partial(found, name.span) {
            Partial::Type(blueprint) => Partial::Type(Blueprint { outer: instance.map(Box::new), ..blueprint }),
            Partial::Generic(generic, _) => Partial::Generic(generic, instance.map(Box::new)),
            other => other,
        }
    }

    /// The type that an extender's head names.
    pub(super) fn type_at_path(&mut self, path: &[Name]) -> Option<TypeMeaning> {
        let mut partial = self.type_named(path.first()?, false);
        for name in &path[1..] {
            let owner = self.complete(partial, path[0].span).ty;
            partial = self.nested_type(owner, name, None);
        }
        match partial {
            Partial::Type(blueprint) => Some(TypeMeaning::Type(blueprint.ty)),
            Partial::Generic(generic, _) => Some(TypeMeaning::Generic(generic)),
            Partial::Instance(_) => None,
        }
    }

    pub(super) fn apply_generic(&mut self, generic: Generic, arguments: &'a [Expression], span: Span) -> Blueprint<'a> {
        let is_type = self.generic_parameters(generic);
        if is_type.iter().skip(arguments.len()).any(|&is_type| is_type)
            || (is_type.len() < arguments.len() && is_type.last() == Some(&true))
        {
            let (head, wanted) = (self.generic_head(generic), counted(is_type.len(), "argument"));
            let message = format!("{head} takes {wanted}, but this gives {}", arguments.len());
            return Blueprint::plain(self.fail(Diagnostic::new(Code::WrongArguments, span, message)).ty, span);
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
            .model
            .class_of(ty)
            .and_then(|class| self.meaning_of(TypeName::Class(class), span).into_type())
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

    /// `Type(Base)`
    pub(super) fn bounded_type(&mut self, bound: &'a Expression) -> TypeId {
        match self.resolve_type(bound) {
            TypeId::ERROR => TypeId::ERROR,
            bound => self.model.types.intern(TypeKind::Meta(bound)),
        }
    }
}
