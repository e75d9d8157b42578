//! Classes and enumerations: declaring them, resolving their bases, and checking their bodies.

use smol_str::SmolStr;
use vidi_runtime::stubs;

use super::Checker;
use super::declare::{Declared, Job};
use super::generics::GenericId;
use super::scopes::{ScopeId, ScopeKind};
use super::statements::Position;
use super::types::{Blueprint, Making};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{
    Action, ActionKind, Body, Callee, Class, ClassId, ClassKind, Constant, Home, Implementation, RoutineKind, Term,
    TermKind, TypeId, TypeKind, Variable, VariableId, VariableRole,
};
use crate::front::vidi::syntax::tree::{
    self, Block, Expression, ExpressionKind, Modifiers, Name, ParameterGroup, StatementKind,
};
use crate::source::Span;

/// The parts of a class declaration. An unnamed class has only a body.
#[derive(Clone, Copy)]
pub struct ClassSyntax<'a> {
    pub name: Option<&'a Name>,
    pub modifiers: Modifiers,
    pub parameters: &'a [ParameterGroup],
    pub base: Option<&'a Expression>,
    pub body: &'a Block,
}

impl<'a> ClassSyntax<'a> {
    pub fn of(class: &'a tree::Class) -> Self {
        let tree::Class { head, parameters, base, body } = class;
        Self { name: Some(&head.name), modifiers: head.modifiers, parameters, base: base.as_ref(), body }
    }

    pub fn unnamed(body: &'a Block) -> Self {
        Self { name: None, modifiers: Modifiers::default(), parameters: &[], base: None, body }
    }
}

#[derive(Clone)]
pub struct ClassSource<'a> {
    /// None for a module or an enumeration.
    pub syntax: Option<ClassSyntax<'a>>,
    /// Holds its members.
    pub scope: ScopeId,
    /// Where the statements of its body are checked.
    pub instance_scope: ScopeId,
    /// Where the values of its type-level fields are checked.
    pub type_scope: ScopeId,
    pub generic: Option<GenericId>,
    pub indexed: Option<VariableId>,
    /// Whether a field of this class can reach the class again; none until it is asked.
    pub is_recursive: Option<bool>,
    /// No cycle of fields can be reached from it.
    pub is_acyclic: bool,
    is_resolved: bool,
    declared: Vec<Declared>,
    base: Option<Blueprint<'a>>,
}

impl<'a> Checker<'a> {
    fn new_class(&mut self, name: SmolStr, span: Span, scope: ScopeId) -> ClassId {
        let class = self.model.classes.next_key();
        let ty = self.model.types.intern(TypeKind::Class(class));
        self.declarations.classes.push(ClassSource {
            syntax: None,
            scope,
            instance_scope: scope,
            type_scope: scope,
            generic: None,
            indexed: None,
            is_recursive: None,
            is_acyclic: false,
            is_resolved: false,
            declared: Vec::new(),
            base: None,
        });
        self.model.classes.push(Class::new(name, span, ty, ClassKind::Object))
    }

    /// A module as a class, so that it can qualify names and be a base.
    pub(super) fn declare_namespace(&mut self, name: SmolStr, scope: ScopeId) -> ClassId {
        self.new_class(name, Span { end: 0, ..self.scopes[scope].span }, scope)
    }

    pub(super) fn declare_enumeration(&mut self, outer: ScopeId, syntax: &tree::Enumeration) -> ClassId {
        let name = &syntax.head.name;
        let scope = self.scopes.open(outer, ScopeKind::Block, name.span);
        let class = self.new_class(name.text.clone(), name.span, scope);
        self.model.classes[class].kind =
            ClassKind::Enumeration(syntax.items.iter().map(|item| item.text.clone()).collect());
        self.model.classes[class].base = Some(TypeId::DATA);
        for (item, position) in syntax.items.iter().zip(0..) {
            self.declare_constant(class, item, Constant::Integer(position));
        }
        class
    }

    /// A type-level constant of the class's own type.
    pub(super) fn declare_constant(&mut self, class: ClassId, name: &Name, value: Constant) {
        let ty = self.model.classes[class].ty;
        let variable = Variable::new(name.text.clone(), name.span, ty, Home::Shared(class), VariableRole::Declared);
        let variable = self.model.variables.push(Variable { is_final: true, initial: Some(value), ..variable });
        self.bind_variable(self.declarations.classes[class].scope, name, variable, false);
    }

    /// With `built_in`, the class only holds the members of that type.
    pub(super) fn declare_class(
        &mut self,
        outer: ScopeId,
        syntax: ClassSyntax<'a>,
        built_in: Option<TypeId>,
    ) -> ClassId {
        let (name, span) =
            syntax.name.map_or((SmolStr::default(), syntax.body.span), |name| (name.text.clone(), name.span));
        let scope = self.scopes.open(outer, ScopeKind::Class(self.model.classes.next_key()), span.to(syntax.body.span));
        let class = self.new_class(name.clone(), span, scope);
        let initialiser = self.new_routine(name.clone(), span, RoutineKind::Initialiser(class));
        let type_initialiser = self.new_routine(name, span, RoutineKind::TypeInitialiser(class));
        let source = &mut self.declarations.classes[class];
        source.syntax = Some(syntax);
        source.instance_scope = self.scopes.open_for(initialiser, scope, ScopeKind::Routine, syntax.body.span);
        source.type_scope = self.scopes.open_for(type_initialiser, scope, ScopeKind::Routine, syntax.body.span);

        let is_in_place = match self.scopes[outer].kind {
            ScopeKind::Class(enclosing) => !self.model.classes[enclosing].initialises_lazily,
            kind => kind == ScopeKind::Module,
        };
        let enclosing = self.enclosing_class(outer);
        let data = &mut self.model.classes[class];
        data.enclosing = enclosing;
        data.declared_in = self.scopes.outward(outer).map(|scope| self.scopes[scope].routine).collect();
        data.declared_in.dedup();
        data.initialises_lazily = !is_in_place || syntax.name.is_none();
        (data.initialiser, data.type_initialiser) = (Some(initialiser), Some(type_initialiser));
        if let Some(ty) = built_in {
            (data.ty, data.kind) = (ty, ClassKind::Members);
        }
        self.declarations.agenda.push(Job::Class(class));
        self.declarations.classes[class].declared = self.declare_all(scope, &syntax.body.statements);
        class
    }

    /// The class that a declaration in `scope` is nested in. A specialisation's own scope does not count.
    fn enclosing_class(&self, scope: ScopeId) -> Option<ClassId> {
        let mut kinds = self.scopes.outward(scope).map(|scope| self.scopes[scope].kind);
        match kinds.find(|&kind| kind != ScopeKind::Block)? {
            ScopeKind::Class(class) => Some(class),
            ScopeKind::Extension(ty) => self.model.class_of(ty),
            _ => None,
        }
    }

    /// Resolves the parameters and the base, which is all that must be known before the class is used as a type.
    pub(super) fn resolve_class(&mut self, class: ClassId) {
        let source = &mut self.declarations.classes[class];
        let (Some(syntax), false) = (source.syntax, std::mem::replace(&mut source.is_resolved, true)) else { return };
        let scope = source.instance_scope;
        if !self.can_go_deeper(self.model.classes[class].span) {
            return;
        }
        self.within(scope, |checker| {
            checker.declare_class_parameters(class, syntax.parameters);
            if let Some(base) = syntax.base {
                checker.resolve_base(class, base);
            }
            if checker.model.classes[class].kind == ClassKind::Object {
                checker.declare_receiver(checker.routine(), checker.model.classes[class].ty);
                checker.keep_parameters_as_fields(class);
            } else {
                let initialiser = checker.routine();
                checker.model.routines[initialiser].result = checker.model.classes[class].ty;
            }
        });
    }

    /// Methods see the parameters as read-only fields, unless the class declares a member of the same name.
    fn keep_parameters_as_fields(&mut self, class: ClassId) {
        let scope = self.declarations.classes[class].scope;
        for parameter in self.model.routines[self.routine()].parameters.clone() {
            let field = Variable { home: Home::Field(class), ..self.model.variables[parameter].clone() };
            let (symbol, span) = (self.scopes.symbol(&field.name), field.span);
            let field = self.model.variables.push(field);
            self.model.classes[class].parameters.push(field);
            let binding = self.scopes.binding(scope, symbol);
            if binding.is_empty() {
                (binding.variable, binding.declared) = (Some(field), Some(span));
            }
        }
    }

    fn resolve_base(&mut self, class: ClassId, syntax: &'a Expression) {
        let base = self.variable_as_base(syntax).unwrap_or_else(|| self.blueprint(syntax));
        if let Some(fault) = self.fault_in_base(class, &base) {
            let message = format!("{} cannot derive from {}", self.model.classes[class].name, self.quote(syntax.span));
            self.report(Diagnostic::new(Code::BadInheritance, syntax.span, message).label(fault));
        } else if !matches!(self.model.types.kind(base.ty), TypeKind::Error | TypeKind::Meta(_) | TypeKind::SomeThing) {
            let is_object = self.model.object_class(base.ty).is_some() || self.model.is_root(base.ty);
            let kind = if is_object { ClassKind::Object } else { ClassKind::Derived(self.model.underlying(base.ty)) };
            (self.model.classes[class].base, self.model.classes[class].kind) = (Some(base.ty), kind);
            self.declarations.classes[class].base = Some(base);
            return;
        } else if base.ty != TypeId::ERROR {
            return;
        }
        // The members that the base would have given are unknown, so they must not be missed.
        self.modules.broken.push(self.declarations.classes[class].scope);
    }

    /// A base that names a variable and no type, so that the error can say what it is.
    fn variable_as_base(&mut self, syntax: &Expression) -> Option<Blueprint<'a>> {
        let ExpressionKind::Name(name) = &syntax.kind else { return None };
        let query = self.query(name);
        let variable = self.first_hit(query)?.binding.variable.filter(|_| !self.names_a_type(query))?;
        let making = Making::FromVariable(Box::new(self.read(variable, name.span)));
        let is_usable =
            self.model.variables[variable].is_final || self.variable_type(variable, name.span) == TypeId::ERROR;
        (!is_usable).then(|| Blueprint { making, ..Blueprint::plain(TypeId::SOMETHING, name.span) })
    }

    fn fault_in_base(&self, class: ClassId, base: &Blueprint<'a>) -> Option<&'static str> {
        let own = self.model.classes[class].ty;
        let mut innermost = std::iter::successors(Some(base.ty), |&ty| self.model.array(ty).map(|array| array.0));
        let base_class = self.model.class_of(base.ty);
        let is_final = |class: ClassId| self.declarations.classes[class].syntax.is_some_and(|it| it.modifiers.is_final);
        if matches!(base.making, Making::FromVariable(_)) {
            Some("this is a variable, not a class")
        } else if self.model.derives_from(base.ty, own) {
            Some("a class cannot be its own ancestor")
        } else if innermost.any(|ty| ty == own) {
            Some("a class cannot be an array of itself")
        } else if base_class.is_some_and(is_final) {
            Some("this class is final")
        } else if base_class.is_some_and(|base| self.model.classes[base].kind == ClassKind::Foreign) {
            Some("this type belongs to the host")
        } else {
            None
        }
    }

    /// Checks the body: the statements that make an instance, and the values of the type-level fields.
    pub(super) fn check_class(&mut self, class: ClassId) {
        self.resolve_class(class);
        let source = &mut self.declarations.classes[class];
        let Some(syntax) = source.syntax else { return };
        let (declared, base) = (std::mem::take(&mut source.declared), source.base.take());
        let (instance_scope, type_scope) = (source.instance_scope, source.type_scope);
        let members = || syntax.body.statements.iter().zip(declared.iter().copied());
        let (type_level, instance): (Vec<_>, Vec<_>) = members().partition(|member| match member.1 {
            Declared::Variables(group) => self.declarations.groups[group].scope == type_scope,
            declared => matches!(declared, Declared::Class(_)),
        });
        self.within(type_scope, |checker| checker.define_initialiser(Vec::new(), &type_level));
        self.within(instance_scope, |checker| match checker.model.classes[class].kind {
            ClassKind::Object => {
                let prologue = checker.initialiser_prologue(class, base);
                checker.define_initialiser(prologue, &instance);
            }
            _ => checker.define_value_initialiser(class, base, &instance),
        });
        self.obligations.classes.push(class);
    }

    fn define_initialiser(&mut self, mut actions: Vec<Action>, members: &[(&'a tree::Statement, Declared)]) {
        for &(statement, declared) in members {
            self.statement(statement, declared, Position::Inner, &mut actions);
        }
        let routine = self.routine();
        self.model.routines[routine].implementation = Implementation::Body(Body::from(actions));
    }

    /// Stores the parameters, and then runs the base's body, which may call a method that reads them.
    fn initialiser_prologue(&mut self, class: ClassId, base: Option<Blueprint<'a>>) -> Vec<Action> {
        let span = self.model.classes[class].span;
        let routine = &self.model.routines[self.routine()];
        let Some(instance) = routine.receiver.map(|receiver| self.read(receiver, span)) else { return Vec::new() };
        let pairs = self.model.classes[class].parameters.iter().zip(&routine.parameters);
        let mut actions: Vec<_> = pairs
            .map(|(&field, &parameter)| {
                Action::assign(self.field_of(instance.clone(), field, span), self.read(parameter, span))
            })
            .collect();
        let Some(base) = base else { return actions };
        if let Some(parent) = self.model.object_class(base.ty).and_then(|base| self.model.classes[base].initialiser) {
            let arguments = self.blueprint_arguments(&base, parent);
            let call = TermKind::Call(Callee::Direct(parent), std::iter::once(instance).chain(arguments).collect());
            actions.push(Action::evaluate(Term::new(call, TypeId::VOID, span)));
        }
        actions
    }

    /// A class derived from a value, an array or a map has no instance to fill: its initialiser returns a new value.
    fn define_value_initialiser(
        &mut self,
        class: ClassId,
        base: Option<Blueprint<'a>>,
        members: &[(&'a tree::Statement, Declared)],
    ) {
        use StatementKind::{Class, Enumeration, Error, Operator, Routine, With};
        let ty = self.model.classes[class].ty;
        for (statement, _) in members {
            if !matches!(
                statement.kind,
                Routine(_) | Class(_) | Enumeration(_) | With(_) | Operator { .. } | Error { .. }
            ) {
                let (name, base) = (self.type_name(ty), self.type_name(self.model.underlying(ty)));
                let message = format!("{name} is derived from {base}, so it can only have methods and shared fields");
                let help = format!("to keep more beside it, make a class with a field of type {base}");
                self.report(Diagnostic::new(Code::BadDeclaration, statement.span, message).help(help));
            }
        }
        let Some(base) = base else { return };
        let (value, span) = (self.new_variable_value(&base), base.span);
        let value = match self.initialiser_of(ty) {
            Some(_) => Term::stub(&stubs::SET_CLASS, vec![value, Term::of_type(ty, span)], ty, span),
            None => value.retyped(ty),
        };
        self.define_initialiser(vec![Action::new(ActionKind::Return(Some(value)), span)], &[]);
    }
}
