//! Calls of the program's own functions, and the matching of arguments to parameters.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Checked, Checker, Reported};
use crate::diagnostic::Code;
use crate::front::neon::syntax::tree::{self, ExpressionKind, Mode, Name};
use crate::front::neon::typed::{Argument, Expression, LinkKind, RoutineId, Start, VariableId};
use crate::front::neon::types::{Parameter, RecordId, Signature, Type};
use crate::source::Span;

impl<'a> Checker<'a> {
    pub(super) fn call(
        &mut self,
        routine: RoutineId,
        arguments: &[tree::Argument<'a>],
        span: Span,
    ) -> Checked<Expression> {
        let (signature, defaults) = self.interface(routine);
        let arguments = self.arguments(&signature.parameters, &defaults, arguments, span)?;
        Ok(Expression::new(span, signature.result, Start::Call(routine, arguments)))
    }

    pub(super) fn call_method(
        &mut self,
        receiver: Expression,
        routine: RoutineId,
        arguments: &[tree::Argument<'a>],
        span: Span,
    ) -> Checked<Expression> {
        let (signature, defaults) = self.interface(routine);
        let mut arguments = self.arguments(&signature.parameters[1..], &defaults[1..], arguments, span)?;
        if signature.parameters[0].mode == Mode::In {
            return Ok(receiver.then(span, signature.result, LinkKind::Method(routine, arguments)));
        }
        let span = receiver.span.to(span);
        arguments.insert(0, Argument::InOut(self.changed_receiver(receiver).and_then(|place| self.lend(place))?));
        Ok(Expression::new(span, signature.result, Start::Call(routine, arguments)))
    }

    pub(super) fn invoke(
        &mut self,
        function: Expression,
        arguments: &[tree::Argument<'a>],
        span: Span,
    ) -> Checked<Expression> {
        let Type::Function(signature) = self.module.types[function.ty()].clone() else {
            return self.fail(
                Code::NotCallable,
                function.span,
                format!("{} cannot be called", self.module.types.name(function.ty())),
            );
        };
        if arguments.len() < signature.parameters.len() && self.with_defaults.contains(&function.ty()) {
            return self.unsupported(span, "a `DEFAULT` argument in a call through a function value");
        }
        let arguments = self.arguments(&signature.parameters, &[], arguments, span)?;
        Ok(function.then(span, signature.result, LinkKind::Invoke(arguments)))
    }

    fn interface(&self, routine: RoutineId) -> (Signature, Vec<Option<VariableId>>) {
        let routine = &self.module.routines[routine];
        (self.module.types.signature(routine.ty).clone(), routine.defaults.clone())
    }

    /// Checks the arguments of a call, and returns them in the order of the parameters.
    fn arguments(
        &mut self,
        parameters: &[Parameter],
        defaults: &[Option<VariableId>],
        written: &[tree::Argument<'a>],
        span: Span,
    ) -> Checked<Vec<Argument>> {
        if self.context.is_constant {
            return self.fail(Code::NotConstant, span, "a constant cannot call a function of the program");
        }
        let names: Vec<_> = parameters.iter().map(|parameter| parameter.name.as_str()).collect();
        let matched = self.match_arguments(&names, written)?;
        let arguments = parameters.iter().zip(matched).enumerate().map(|(position, (parameter, argument))| {
            match (argument, defaults.get(position)) {
                (Some(argument), _) => self.argument(parameter, argument),
                (None, Some(Some(_))) if parameter.mode != Mode::In => Ok(Argument::Discarded(parameter.ty)),
                (None, Some(&Some(default))) => Ok(Argument::Value(self.read(default, span))),
                (None, _) => self.missing_argument(&parameter.name, span),
            }
        });
        arguments.collect()
    }

    pub(super) fn missing_argument<T>(&mut self, name: &str, span: Span) -> Checked<T> {
        self.fail(Code::WrongArguments, span, format!("this call has no argument for `{name}`"))
    }

    /// For each of the names, the argument that is given for it by position or with `WITH`.
    pub(super) fn match_arguments<'w>(
        &mut self,
        names: &[&str],
        written: &'w [tree::Argument<'a>],
    ) -> Checked<Vec<Option<&'w tree::Argument<'a>>>> {
        let positions: FxHashMap<_, _> = names.iter().copied().zip(0..).collect();
        let mut matched = vec![None; names.len()];
        let mut has_named = false;
        for (position, argument) in written.iter().enumerate() {
            let position = match argument.name {
                Some(name) => {
                    positions.get(name.text).copied().ok_or_else(|| format!("there is no parameter `{}`", name.text))
                }
                None if has_named => Err("after a named argument, the rest need names too".to_owned()),
                None if position >= names.len() => Err(format!("too many arguments: this takes {}", names.len())),
                None => Ok(position),
            };
            let placed = position.and_then(|position| match matched[position].replace(argument) {
                Some(_) => Err(format!("`{}` is given twice", names[position])),
                None => Ok(()),
            });
            if let Err(message) = placed {
                return self.fail(
                    Code::WrongArguments,
                    argument.name.map_or(argument.value.span, |name| name.span),
                    message,
                );
            }
            has_named |= argument.name.is_some();
        }
        Ok(matched)
    }

    fn argument(&mut self, parameter: &Parameter, argument: &tree::Argument<'a>) -> Checked<Argument> {
        self.require_mode(&parameter.name, parameter.mode, argument)?;
        match (parameter.mode, &argument.value.kind) {
            (Mode::In, _) => return self.expect(&argument.value, parameter.ty).map(Argument::Value),
            (Mode::Out, ExpressionKind::Name(Name { text: "_", .. })) => return Ok(Argument::Discarded(parameter.ty)),
            _ => {}
        }
        let place = self.expect(&argument.value, parameter.ty)?;
        if parameter.mode == Mode::Out {
            self.place(place).map(Argument::Out)
        } else {
            self.lend(place).map(Argument::InOut)
        }
    }

    pub(super) fn require_mode(&mut self, name: &str, mode: Mode, argument: &tree::Argument) -> Checked<()> {
        let rule = match mode {
            _ if mode == argument.mode => return Ok(()),
            Mode::In => "is an IN parameter, so its argument takes no INOUT or OUT",
            Mode::InOut => "is an INOUT parameter, so write INOUT before its argument",
            Mode::Out => "is an OUT parameter, so write OUT before its argument",
        };
        self.fail(Code::OutParameter, argument.value.span, format!("`{name}` {rule}"))
    }

    fn lend(&mut self, place: Expression) -> Checked<Expression> {
        if let Some(variable) = place.as_variable() {
            self.module.variables[variable].is_lent = true;
        }
        self.whole_place(place)
    }

    /// A record or an instance, from `field WITH value` arguments.
    pub(super) fn construct(&mut self, record: RecordId, written: &[tree::Argument<'a>]) -> Checked<Start> {
        let mut given = FxHashSet::default();
        let fields = written.iter().map(|argument| {
            let Some(name) = argument.name else {
                return self.fail(Code::WrongArguments, argument.value.span, "name the field, as in `x WITH 1`");
            };
            self.require_mode(name.text, Mode::In, argument)?;
            let (position, ty) = self.field(record, name)?;
            if !given.insert(position) {
                self.report_repeated("field", name);
                return Err(Reported);
            }
            Ok((position, self.expect(&argument.value, ty)?))
        });
        Ok(Start::Record(record, fields.collect::<Checked<_>>()?))
    }
}
