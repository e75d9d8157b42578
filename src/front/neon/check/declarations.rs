//! Checks the declarations of variables and functions.

use super::scope::Symbol;
use super::{Checked, Checker, Context, flow};
use crate::diagnostic::Code;
use crate::front::neon::syntax::tree::{self, Binding, ExpressionKind, Mode, Name};
use crate::front::neon::typed::{Block, Expression, RoutineId, Start, Statement, VariableId, VariableKind};
use crate::front::neon::types::TypeId;
use crate::source::Span;

impl<'a> Checker<'a> {
    pub(super) fn variables(&mut self, declaration: &tree::Variables<'a>, output: &mut Block) -> Checked<()> {
        let kind = match declaration.binding {
            Binding::Var => VariableKind::Var,
            Binding::Let => VariableKind::Let,
            Binding::Constant => VariableKind::Constant,
        };
        let written = declaration.ty.as_ref().map(|ty| self.resolve_type(ty));
        self.context.is_constant = kind == VariableKind::Constant;
        let value = written.transpose().and_then(|ty| self.first_value(declaration, ty));
        self.context.is_constant = false;
        let ty = written.unwrap_or_else(|| value.as_ref().map(Expression::ty).map_err(|&reported| reported));
        let variables: Vec<_> = declaration.names.iter().map(|&name| self.declare_variable(name, ty, kind)).collect();
        let mut value = value?;
        for (variable, name) in variables.into_iter().zip(&declaration.names) {
            let variable = variable?;
            if declaration.ty.is_none() && self.is_info(&value) {
                self.info.variables.insert(variable);
            }
            if kind == VariableKind::Constant {
                self.constants.extend(self.constant(&value).map(|known| (variable, known)));
            }
            // Each name gets the value of the one before it, so that the expression runs once.
            let value = std::mem::replace(&mut value, self.read(variable, name.span));
            let assignment = Statement::Assign(self.read(variable, name.span), value);
            if kind == VariableKind::Constant {
                self.module.constants.push(assignment)
            } else {
                output.push(assignment)
            }
        }
        Ok(())
    }

    fn first_value(&mut self, declaration: &tree::Variables<'a>, ty: Option<TypeId>) -> Checked<Expression> {
        let Name { text, span } = declaration.names[0];
        match (&declaration.value, ty) {
            (Some(value), Some(ty)) => self.expect(value, ty),
            (Some(value), None) => {
                let value = self.value(value)?;
                if matches!(self.module.types.innermost(value.ty()), TypeId::UNDECIDED | TypeId::NIL | TypeId::NOWHERE)
                {
                    return self.fail(
                        Code::BadDeclaration,
                        span,
                        format!("`{text}` needs a type: its value does not show one"),
                    );
                }
                Ok(value)
            }
            (None, Some(ty)) if declaration.binding == Binding::Var => Ok(Expression::new(span, ty, Start::Default)),
            (None, Some(_)) => self.fail(Code::BadDeclaration, span, format!("`{text}` needs a value, after `:=`")),
            (None, None) => {
                self.fail(Code::BadDeclaration, span, format!("`{text}` needs a type, as in `{text}: Number`"))
            }
        }
    }

    pub(super) fn read(&self, variable: VariableId, span: Span) -> Expression {
        Expression::new(span, self.module.variables[variable].ty, Start::Variable(variable))
    }

    /// Makes a function callable from anywhere in its block.
    pub(super) fn announce_function(&mut self, function: &tree::Function<'a>) -> Checked<RoutineId> {
        let Name { text, span } = function.name;
        let name = function.owner.map_or_else(|| text.to_owned(), |owner| format!("{}.{text}", owner.text));
        let routine = self.resolve_signature(&function.signature).map(|ty| self.add_routine(name, span, ty));
        match function.owner {
            Some(owner) => self.announce_method(owner, function.name, routine?)?,
            None => self.declare(function.name, routine.map_or(Symbol::Broken, Symbol::Routine)),
        }
        let routine = routine?;
        self.module.routines[routine].is_outermost = self.scopes.is_outermost();
        for parameters in &function.signature.parameters {
            let position = self.module.routines[routine].defaults.len();
            let ty = self.module.types.signature(self.module.routines[routine].ty).parameters[position].ty;
            let default = parameters.default.as_ref().map(|_| self.add_variable("default", ty, VariableKind::Constant));
            self.module.routines[routine].defaults.extend(parameters.group.names.iter().map(|_| default));
        }
        Ok(routine)
    }

    fn announce_method(&mut self, owner: Name, name: Name<'a>, routine: RoutineId) -> Checked<()> {
        let ty = self.named_type(owner)?;
        if self.context.routine != RoutineId::TOP_LEVEL {
            return self.fail(Code::Unsupported, name.span, "a method inside a function is not supported");
        }
        let first = self.module.types.signature(self.module.routines[routine].ty).parameters.first();
        if first.is_none_or(|first| first.ty != ty || first.mode == Mode::Out) {
            let message = format!("the first parameter of this method must be `self: {}`", owner.text);
            return self.fail(Code::BadDeclaration, name.span, message);
        }
        if let Some(earlier) = self.methods.insert((ty, name.text), routine) {
            if self.module.routines[earlier].name != self.module.routines[routine].name {
                return self.unsupported(name.span, "a method of the same name for two aliases of one type");
            }
            self.report_repeated("method", name);
        }
        Ok(())
    }

    pub(super) fn function(&mut self, function: &tree::Function<'a>, routine: RoutineId) -> Checked<()> {
        self.defaults(&function.signature, routine);
        let signature = self.module.types.signature(self.module.routines[routine].ty).clone();
        let names = function.signature.parameters.iter().flat_map(|parameters| &parameters.group.names);
        let given_up = self.given_up;
        self.in_routine(routine, |checker| {
            for (&name, parameter) in names.zip(&signature.parameters) {
                let kind = if parameter.mode == Mode::In { VariableKind::View } else { VariableKind::Reference };
                let variable = checker.declare_variable(name, Ok(parameter.ty), kind);
                checker.module.routines[routine].parameters.extend(variable);
            }
            checker.block(&function.body)
        });
        // A statement that was dropped for an error may have been the RETURN.
        let is_whole = given_up == self.given_up;
        if is_whole && signature.result != TypeId::NOTHING && flow::can_complete(&self.module.routines[routine].body) {
            let message = format!("`{}` can reach its end without a RETURN", function.name.text);
            return self.fail(Code::MissingReturn, function.name.span, message);
        }
        Ok(())
    }

    fn defaults(&mut self, signature: &tree::Signature<'a>, routine: RoutineId) {
        let mut position = 0;
        self.context.is_constant = true;
        for parameters in &signature.parameters {
            if let (Some(value), Some(constant)) =
                (&parameters.default, self.module.routines[routine].defaults[position])
            {
                let place = self.read(constant, value.span);
                let value = match parameters.mode {
                    Mode::In => self.expect(value, place.ty()),
                    _ if matches!(value.kind, ExpressionKind::Name(Name { text: "_", .. })) => {
                        Ok(Expression::new(value.span, place.ty(), Start::Default))
                    }
                    _ => self.fail(Code::BadDeclaration, value.span, "only an IN parameter can have a DEFAULT value"),
                };
                self.module.constants.extend(value.map(|value| Statement::Assign(place, value)));
            }
            position += parameters.group.names.len();
        }
        self.context.is_constant = false;
    }

    fn in_routine(&mut self, routine: RoutineId, body: impl FnOnce(&mut Self) -> Block) {
        let outer = std::mem::replace(&mut self.context, Context::new(routine));
        self.module.routines[routine].body = self.in_scope(body);
        self.context = outer;
    }

    pub(super) fn main_block(&mut self, body: &tree::Block<'a>, span: Span) -> Checked<()> {
        if !self.scopes.is_outermost() || self.module.main.is_some() {
            return self.fail(Code::BadDeclaration, span, "a program has one MAIN block, outside all others");
        }
        let routine = self.add_routine("MAIN".into(), span, TypeId::ACTION);
        self.module.main = Some(routine);
        self.in_routine(routine, |checker| checker.block(body));
        Ok(())
    }
}
