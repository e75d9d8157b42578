//! Resolves the base of a class, and checks its body.

use vidi_runtime::stubs;

use super::{Checker, Position};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::declare::{default_arguments, routines};
use crate::front::vidi::check::resolve::{lookup, records};
use crate::front::vidi::check::state::blueprint::{Blueprint, Making};
use crate::front::vidi::check::state::declarations::Declared;
use crate::front::vidi::model::{
    Action, ActionKind, Body, Callee, Class, ClassId, ClassKind, Home, Implementation, Term, TermKind, TypeId,
    TypeKind, Variable,
};
use crate::front::vidi::syntax::tree;
use crate::front::vidi::syntax::tree::{Expression, ExpressionKind, StatementKind};
use crate::source::Span;

impl<'a> Checker<'_, 'a> {
    /// Resolves the parameters and the base, which is all that must be known before the class is used as a type.
    pub fn resolve_class_now(&mut self, class: ClassId) {
        let source = &mut self.env.declarations.classes[class];
        let (Some(syntax), false) = (source.syntax, std::mem::replace(&mut source.is_resolved, true)) else { return };
        let scope = source.instance_scope;
        if !self.env.can_go_deeper(self.env.model.classes[class].span) {
            return;
        }
        self.within(scope, |checker| {
            checker.env.declarations.classes[class].early_uses = syntax.base.map(|_| Box::default());
            checker.declare_class_parameters(class, syntax.parameters);
            if let Some(base) = syntax.base {
                checker.resolve_base(class, base);
            }
            if checker.env.model.classes[class].kind == ClassKind::Object {
                routines::declare_receiver(checker.env, checker.env.routine(), checker.env.model.classes[class].ty);
                checker.keep_parameters_as_fields(class);
            } else {
                let initialiser = checker.env.routine();
                checker.env.model.routines[initialiser].result = checker.env.model.classes[class].ty;
            }
        });
        let base = self.env.model.base_class(class);
        match base.and_then(|base| self.env.declarations.classes[base].early_uses.as_mut()) {
            Some(uses) => uses.heirs.push(class),
            None => self.confirm_early_uses(class),
        }
    }

    /// The class's kind is certain now, and so is that of each class that was derived from it in the meantime.
    fn confirm_early_uses(&mut self, class: ClassId) {
        let mut pending = vec![class];
        while let Some(class) = pending.pop() {
            let Some(uses) = self.env.declarations.classes[class].early_uses.take() else { continue };
            pending.extend(&uses.heirs);
            let Class { kind: ClassKind::Derived(underlying), ty, .. } = self.env.model.classes[class] else {
                continue;
            };
            if let Some(span) = uses.made.or(uses.given_nil.filter(|_| self.env.model.is_value(ty))) {
                let message =
                    format!("a value of {} is needed to work out what it derives from", self.env.type_name(ty));
                let diagnostic = Diagnostic::new(Code::BadInheritance, span, message);
                self.env.report(diagnostic.help("write the base without using the class itself"));
            }
            uses.heirs.into_iter().for_each(|heir| self.derive_late(heir, underlying));
        }
    }

    /// Turns a class that was taken for one of objects into one that is derived from `underlying`.
    fn derive_late(&mut self, class: ClassId, underlying: TypeId) {
        let source = &self.env.declarations.classes[class];
        let (Some(base), scope) = (source.base.clone(), source.scope) else { return };
        if let Some(fault) = self.fault_in_base(class, &base) {
            (self.env.model.classes[class].base, self.env.declarations.classes[class].base) = (None, None);
            return self.reject_base(class, base.span, fault);
        }
        let data = &mut self.env.model.classes[class];
        let (ty, initialiser, fields) = (data.ty, data.initialiser, std::mem::take(&mut data.parameters));
        data.kind = ClassKind::Derived(underlying);
        self.env.scopes[scope].bindings.retain(|_, binding| !binding.variable.is_some_and(|it| fields.contains(&it)));
        if let Some(routine) = initialiser.map(|initialiser| &mut self.env.model.routines[initialiser]) {
            (routine.receiver, routine.result) = (None, ty);
        }
    }

    /// Lets methods see the parameters as read-only fields, unless the class declares a member of the same name.
    fn keep_parameters_as_fields(&mut self, class: ClassId) {
        let scope = self.env.declarations.classes[class].scope;
        for parameter in self.env.model.routines[self.env.routine()].parameters.clone() {
            let field = Variable { home: Home::Field(class), ..self.env.model.variables[parameter].clone() };
            let (symbol, span) = (self.env.scopes.symbol(&field.name), field.span);
            let field = self.env.model.variables.push(field);
            self.env.model.classes[class].parameters.push(field);
            let binding = self.env.scopes.binding(scope, symbol);
            if binding.is_empty() {
                (binding.variable, binding.declared) = (Some(field), Some(span));
            }
        }
    }

    fn resolve_base(&mut self, class: ClassId, syntax: &'a Expression) {
        let base = self.variable_as_base(syntax).unwrap_or_else(|| self.blueprint(syntax));
        if let Some(fault) = self.fault_in_base(class, &base) {
            return self.reject_base(class, syntax.span, fault);
        }
        let model = &mut self.env.model;
        match model.types.kind(base.ty) {
            TypeKind::Error => self.env.modules.broken.push(self.env.declarations.classes[class].scope),
            TypeKind::Meta(_) | TypeKind::SomeThing => {}
            _ => {
                let is_object = model.object_class(base.ty).is_some() || model.is_root(base.ty);
                let kind = if is_object { ClassKind::Object } else { ClassKind::Derived(model.underlying(base.ty)) };
                (model.classes[class].base, model.classes[class].kind) = (Some(base.ty), kind);
                self.env.declarations.classes[class].base = Some(base);
            }
        }
    }

    fn reject_base(&mut self, class: ClassId, base: Span, fault: &str) {
        let message = format!("{} cannot derive from {}", self.env.model.classes[class].name, self.env.quote(base));
        self.env.report(Diagnostic::new(Code::BadInheritance, base, message).label(fault));
        // The members that the base would have given are unknown, so their uses must not be reported.
        self.env.modules.broken.push(self.env.declarations.classes[class].scope);
    }

    /// A base that names a variable and no type, so that the error can say what it is.
    fn variable_as_base(&mut self, syntax: &Expression) -> Option<Blueprint<'a>> {
        let ExpressionKind::Name(name) = &syntax.kind else { return None };
        let query = self.env.query(name);
        let variable =
            lookup::first_hit(self.env, query)?.binding.variable.filter(|_| !lookup::names_a_type(self.env, query))?;
        let making = Making::FromVariable(Box::new(self.env.model.read(variable, name.span)));
        let is_usable =
            self.env.model.variables[variable].is_final || self.env.variable_type(variable, name.span) == TypeId::ERROR;
        (!is_usable).then(|| Blueprint { making, ..Blueprint::plain(TypeId::SOMETHING, name.span) })
    }

    fn fault_in_base(&self, class: ClassId, base: &Blueprint<'a>) -> Option<&'static str> {
        let own = self.env.model.classes[class].ty;
        let mut innermost = std::iter::successors(Some(base.ty), |&ty| self.env.model.array(ty).map(|array| array.0));
        let base_class = self.env.model.class_of(base.ty);
        let is_final =
            |class: ClassId| self.env.declarations.classes[class].syntax.is_some_and(|it| it.modifiers.is_final);
        if matches!(base.making, Making::FromVariable(_)) {
            Some("this is a variable, not a class")
        } else if self.env.model.derives_from(base.ty, own) {
            Some("a class cannot be its own ancestor")
        } else if innermost.any(|ty| ty == own) {
            Some("a class cannot be an array of itself")
        } else if base_class.is_some_and(is_final) {
            Some("this class is final")
        } else if base_class.is_some_and(|base| self.env.model.classes[base].kind == ClassKind::Foreign) {
            Some("this type belongs to the host")
        } else {
            None
        }
    }

    /// Checks the body: the statements that make an instance, and the values of the type-level fields.
    pub fn check_class(&mut self, class: ClassId) {
        self.env.resolve_class(class);
        self.env.model.classes[class]
            .initialiser
            .into_iter()
            .for_each(|it| default_arguments::require_defaults(self.env, it));
        records::check_record_rules(self.env, class);
        let source = &mut self.env.declarations.classes[class];
        let Some(syntax) = source.syntax else { return };
        let (declared, base) = (std::mem::take(&mut source.declared), source.base.take());
        let (instance_scope, type_scope) = (source.instance_scope, source.type_scope);
        let members = || syntax.body.statements.iter().zip(declared.iter().copied());
        let (type_level, instance): (Vec<_>, Vec<_>) = members().partition(|member| match member.1 {
            Declared::Variables(group) => self.env.declarations.groups[group].scope == type_scope,
            declared => matches!(declared, Declared::Class(_)),
        });
        self.within(type_scope, |checker| checker.define_initialiser(Vec::new(), &type_level));
        self.within(instance_scope, |checker| match checker.env.model.classes[class].kind {
            ClassKind::Object => {
                let prologue = checker.initialiser_prologue(class, base);
                checker.define_initialiser(prologue, &instance);
            }
            _ => checker.define_value_initialiser(class, base, &instance),
        });
        self.env.obligations.classes.push(class);
    }

    fn define_initialiser(&mut self, mut actions: Vec<Action>, members: &[(&'a tree::Statement, Declared)]) {
        for &(statement, declared) in members {
            self.statement(statement, declared, Position::Inner, &mut actions);
        }
        let routine = self.env.routine();
        self.env.model.routines[routine].implementation = Implementation::Body(Body::from(actions));
    }

    /// Stores the parameters, and then runs the base's body, which may call a method that reads them.
    fn initialiser_prologue(&mut self, class: ClassId, base: Option<Blueprint<'a>>) -> Vec<Action> {
        let span = self.env.model.classes[class].span;
        let routine = &self.env.model.routines[self.env.routine()];
        let Some(instance) = routine.receiver.map(|receiver| self.env.model.read(receiver, span)) else {
            return Vec::new();
        };
        let pairs = self.env.model.classes[class].parameters.iter().zip(&routine.parameters);
        let mut actions: Vec<_> = pairs
            .map(|(&field, &parameter)| {
                Action::assign(
                    self.env.model.field_of(instance.clone(), field, span),
                    self.env.model.read(parameter, span),
                )
            })
            .collect();
        let Some(base) = base else { return actions };
        if let Some(parent) =
            self.env.model.object_class(base.ty).and_then(|base| self.env.model.classes[base].initialiser)
        {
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
        let ty = self.env.model.classes[class].ty;
        for (statement, _) in members {
            if !matches!(
                statement.kind,
                Routine(_) | Class(_) | Enumeration(_) | With(_) | Operator { .. } | Error { .. }
            ) {
                let (name, base) = (self.env.type_name(ty), self.env.type_name(self.env.model.underlying(ty)));
                let message = format!("{name} is derived from {base}, so it can only have methods and shared fields");
                let help = format!("to keep more beside it, make a class with a field of type {base}");
                self.env.report(Diagnostic::new(Code::BadDeclaration, statement.span, message).help(help));
            }
        }
        let Some(base) = base else { return };
        let (value, span) = (self.new_variable_value(&base), base.span);
        let value = match self.env.model.initialiser_of(ty) {
            Some(_) => Term::stub(&stubs::SET_CLASS, vec![value, Term::of_type(ty, span)], ty, span),
            None => value.retyped(ty),
        };
        self.define_initialiser(vec![Action::new(ActionKind::Return(Some(value)), span)], &[]);
    }
}
