//! Arithmetic, logic, joining, and the operators that a program declares.

use std::ops::ControlFlow;

use vidi_runtime::stubs;

use super::Checker;
use super::conversions::Demand;
use super::operand::{Operand, OperandKind};
use super::overloads::{Choice, Overloads};
use super::scopes::{ScopeId, ScopeKind, Symbol};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{Arithmetic, Constant, Conversion, Logic, Step, Term, TermKind, TypeId, TypeKind};
use crate::front::vidi::syntax::tree::{BinaryOperator, Expression, ExpressionKind, Infix, Link, UnaryOperator};
use crate::ir::CheckedOp;
use crate::source::Span;

/// What follows `Operator.+ :=` is checked at each use, and may itself use operators, this very one too.
const DEEPEST_OPERATOR: u32 = 2;

impl<'a> Checker<'a> {
    pub(super) fn unary(&mut self, operator: UnaryOperator, syntax: &'a Expression, span: Span) -> Term {
        let value = self.value(syntax);
        let plain = if self.model.is_integer(value.ty) { TypeId::INTEGER } else { self.model.underlying(value.ty) };
        let value = value.retyped(plain);
        let constant = |constant| Term::constant(constant, plain, span);
        match (operator, plain, value.as_constant()) {
            (_, TypeId::ERROR, _) | (UnaryOperator::Plus, TypeId::INTEGER | TypeId::FLOAT, _) => value,
            (UnaryOperator::Minus, TypeId::INTEGER, known) if known.is_some() || has_quotient(&value) => {
                self.arithmetic(CheckedOp::Subtract, Term::integer(0, span), value)
            }
            (UnaryOperator::Minus, _, Some(Constant::Float(value))) => constant(Constant::Float(-value)),
            (UnaryOperator::Minus, TypeId::INTEGER | TypeId::FLOAT, _) => {
                Term::new(TermKind::Negate(Box::new(value)), plain, span)
            }
            (UnaryOperator::Not, _, Some(Constant::Boolean(value))) => constant(Constant::Boolean(!value)),
            (UnaryOperator::Not, TypeId::INTEGER, Some(Constant::Integer(value))) => {
                constant(Constant::Integer(!value))
            }
            (UnaryOperator::Not, TypeId::INTEGER | TypeId::BOOLEAN, _) => {
                Term::new(TermKind::Not(Box::new(value)), plain, span)
            }
            _ => {
                let message = if operator == UnaryOperator::Not {
                    "`not` needs a Boolean or a whole number"
                } else {
                    "a sign needs a number"
                };
                self.fail(
                    Diagnostic::new(Code::TypeMismatch, value.span, message)
                        .label(format!("this is {}", self.type_name(plain))),
                )
            }
        }
    }

    pub(super) fn binary(&mut self, left: Operand<'a>, link: &'a Link) -> Term {
        let right = match (&link.operator, &link.operand.kind) {
            (Infix::Builtin(BinaryOperator::Is), ExpressionKind::Name(name)) => self.tested_type_named(name),
            _ => self.operand(&link.operand, left.as_value().map(|left| left.ty)),
        };
        match &link.operator {
            &Infix::Builtin(operator) => self.apply_operator(operator, left, right, link.operator_span),
            Infix::Word(word) => match self.apply_declared(word, vec![left, right], link.operator_span) {
                Ok(term) => term,
                Err(operands) => self.operator_mismatch(word, operands, link.operator_span),
            },
        }
    }

    pub(super) fn apply_operator(
        &mut self,
        operator: BinaryOperator,
        left: Operand<'a>,
        right: Operand<'a>,
        at: Span,
    ) -> Term {
        let span = left.span.to(right.span);
        let mut operands = vec![left, right];
        if self.scopes.has_operators && !self.is_built_in_for(operator, &operands) {
            match self.apply_declared(operator.symbol(), operands, at) {
                Ok(term) => return term,
                Err(unused) => operands = unused,
            }
            // Without its own overload, `<>` is the opposite of a declared `=`.
            if operator == BinaryOperator::NotEqual {
                match self.apply_declared("=", operands, at) {
                    Ok(equal) => {
                        let equal = self.convert(equal, TypeId::BOOLEAN, Demand::PLAIN);
                        return Term::new(TermKind::Not(Box::new(equal)), TypeId::BOOLEAN, span);
                    }
                    Err(unused) => operands = unused,
                }
            }
        }
        let (Some(right), Some(left)) = (operands.pop(), operands.pop()) else { return Term::error(span) };
        match operator {
            BinaryOperator::Is => self.type_test(left, right, span),
            BinaryOperator::In => self.membership(left, right, span),
            BinaryOperator::And => self.logic(Logic::And, left, right, at),
            BinaryOperator::Or => self.logic(Logic::Or, left, right, at),
            BinaryOperator::Xor => self.logic(Logic::Xor, left, right, at),
            BinaryOperator::Add => self.add(left, right, at),
            BinaryOperator::Subtract => self.calculate(CheckedOp::Subtract, left, right, at),
            BinaryOperator::Multiply => self.calculate(CheckedOp::Multiply, left, right, at),
            BinaryOperator::Divide => self.calculate(CheckedOp::Divide, left, right, at),
            comparison => self.comparison(comparison, left, right, at),
        }
    }

    /// A declared overload cannot change what an operator does to plain numbers, texts and Booleans, or to nil.
    pub(super) fn is_built_in_for(&mut self, operator: BinaryOperator, operands: &[Operand<'a>]) -> bool {
        let types: Vec<_> = operands.iter().map(|operand| self.natural_type(operand)).collect();
        let all =
            |holds: &dyn Fn(TypeId) -> bool| types.iter().all(|&ty| self.model.class_of(ty).is_none() && holds(ty));
        let is_arithmetic =
            matches!(operator, BinaryOperator::Subtract | BinaryOperator::Multiply | BinaryOperator::Divide);
        types.contains(&TypeId::NIL)
            || (all(&|ty| self.model.is_number(ty)) && operator != BinaryOperator::In)
            || (all(&|ty| self.model.is_textual(ty)) && !is_arithmetic)
            || (all(&|ty| ty == TypeId::BOOLEAN) && !is_arithmetic && operator != BinaryOperator::Add)
    }

    pub(super) fn operator_symbol(&mut self, operator: &str) -> Symbol {
        self.scopes.symbol(&format!("operator {operator}"))
    }

    /// Hands the operands back if no declared routine takes them.
    pub(super) fn apply_declared(
        &mut self,
        operator: &str,
        mut operands: Vec<Operand<'a>>,
        at: Span,
    ) -> Result<Term, Vec<Operand<'a>>> {
        let span = operands.iter().fold(operands[0].span, |span, operand| span.to(operand.span));
        match self.choose_declared(operator, &mut operands, at) {
            Some(overloads) => Ok(self.call_overloads(overloads, operands, None, span)),
            None => Err(operands),
        }
    }

    /// The routines of the declaration that suits the operands best.
    pub(super) fn choose_declared(
        &mut self,
        operator: &str,
        operands: &mut Vec<Operand<'a>>,
        at: Span,
    ) -> Option<Overloads> {
        let span = operands.iter().fold(operands[0].span, |span, operand| span.to(operand.span));
        let query = self.query_for(&format!("operator {operator}"), at);
        let mut declared = Vec::new();
        self.search(query, |_, hit| {
            declared.extend(hit.binding.operators.iter().map(|&routine| (hit.scope, routine)));
            ControlFlow::<()>::Continue(())
        });
        let mut best: Option<(u32, Overloads)> = None;
        for (scope, routine) in declared {
            let Some(overloads) = self.operator_routines(scope, routine) else { continue };
            let (Choice::One(super::overloads::Candidate { routine, .. }, _) | Choice::Tie(routine, _)) =
                self.choose(&overloads.candidates, operands, None, span)
            else {
                continue;
            };
            let cost = self.signature(routine).and_then(|it| self.arguments_cost(&it, operands)).unwrap_or(u32::MAX);
            best = best.filter(|best| best.0 <= cost).or(Some((cost, overloads)));
        }
        best.map(|(_, overloads)| overloads)
    }

    fn operator_routines(&mut self, scope: ScopeId, routine: &'a Expression) -> Option<Overloads> {
        if self.scopes.open_operators == DEEPEST_OPERATOR {
            return None;
        }
        // The names are those of the declaration, but a receiver is evaluated by the routine that uses the operator.
        let has_receiver = !matches!(routine.kind, ExpressionKind::Name(_));
        let scope = match self.routine() {
            user if has_receiver && user != self.scopes[scope].routine => {
                self.scopes.open_for(user, scope, ScopeKind::Block, Span::default())
            }
            _ => scope,
        };
        self.scopes.open_operators += 1;
        let named = self.within(scope, |checker| checker.operand(routine, None));
        self.scopes.open_operators -= 1;
        match named.kind {
            OperandKind::Routines(overloads) => Some(*overloads),
            _ => None,
        }
    }

    pub(super) fn check_operator(&mut self, scope: ScopeId, routine: &'a Expression) {
        let candidates = match self.within(scope, |checker| checker.operand(routine, None)) {
            Operand { kind: OperandKind::Routines(overloads), .. } => overloads.candidates,
            other if other.is_error() => return,
            _ => Default::default(),
        };
        self.obligations.used.extend(candidates.iter().map(|it| self.model.routines[it.routine].span));
        if !candidates
            .iter()
            .any(|it| self.signature(it.routine).is_none_or(|signature| signature.parameters.len() == 2))
        {
            let diagnostic =
                Diagnostic::new(Code::BadDeclaration, routine.span, "an operator needs a routine of two parameters");
            self.report(diagnostic.help("the left operand becomes the first argument, and the right one the second"));
        }
    }

    pub(super) fn operator_mismatch(&mut self, operator: &str, operands: Vec<Operand<'a>>, at: Span) -> Term {
        let types: Vec<_> = operands.iter().map(|operand| (self.natural_type(operand), operand.span)).collect();
        self.discard(operands);
        let [(left, left_span), (right, right_span)] = types[..] else { return Term::error(at) };
        if left == TypeId::ERROR || right == TypeId::ERROR {
            return Term::error(left_span.to(right_span));
        }
        let (left_name, right_name) = (self.type_name(left), self.type_name(right));
        let diagnostic = Diagnostic::new(
            Code::TypeMismatch,
            at,
            format!("`{operator}` cannot be used on {left_name} and {right_name}"),
        );
        let diagnostic = diagnostic.related(left_span, left_name).related(right_span, right_name);
        let help = self.operator_advice(operator, (left, left_span), (right, right_span));
        Term { span: left_span.to(right_span), ..self.fail(Diagnostic { help, ..diagnostic }) }
    }

    fn logic(&mut self, logic: Logic, left: Operand<'a>, right: Operand<'a>, at: Span) -> Term {
        let (left, right) = (self.value_of(left), self.value_of(right));
        let span = left.span.to(right.span);
        let ty = match (self.model.nature(left.ty), self.model.nature(right.ty)) {
            (TypeKind::Boolean, TypeKind::Boolean) => TypeId::BOOLEAN,
            _ if self.model.is_integer(left.ty) && self.model.is_integer(right.ty) => TypeId::INTEGER,
            _ => {
                return self.operator_mismatch(
                    &format!("{logic:?}").to_lowercase(),
                    vec![left.into(), right.into()],
                    at,
                );
            }
        };
        let bits = |term: &Term| term.as_integer().or(term.as_boolean().map(i64::from));
        if let (Some(a), Some(b)) = (bits(&left), bits(&right)) {
            let value = match logic {
                Logic::And => a & b,
                Logic::Or => a | b,
                Logic::Xor => a ^ b,
            };
            return if ty == TypeId::BOOLEAN { Term::boolean(value != 0, span) } else { Term::integer(value, span) };
        }
        let mut parts = match left.kind {
            TermKind::Logic(own, parts) if own == logic => parts,
            _ => vec![left],
        };
        parts.push(right);
        Term::new(TermKind::Logic(logic, parts), ty, span)
    }

    fn add(&mut self, left: Operand<'a>, right: Operand<'a>, at: Span) -> Term {
        let span = left.span.to(right.span);
        let (left_type, right_type) = (self.natural_type(&left), self.natural_type(&right));
        if self.model.is_textual(left_type) && self.model.is_textual(right_type) {
            let parts = vec![self.value_of(left), self.value_of(right)];
            return self.join(parts, span);
        }
        if self.model.array(left_type).is_none() || self.model.array(right_type).is_none() {
            return self.calculate(CheckedOp::Add, left, right, at);
        }
        match self.array_type_for_both(&left, &right) {
            Some(ty) => {
                let arrays = [left, right].map(|array| self.coerce(array, ty, Demand::PLAIN));
                Term::stub(&stubs::ARRAY_JOIN, arrays.into(), ty, span)
            }
            None => self.operator_mismatch("+", vec![left, right], at),
        }
    }

    /// The growable type that two arrays can both be seen as. A literal follows the other side.
    pub(super) fn array_type_for_both(&mut self, left: &Operand<'a>, right: &Operand<'a>) -> Option<TypeId> {
        let sides = if matches!(left.kind, OperandKind::List(_)) { [right, left] } else { [left, right] };
        sides.into_iter().find_map(|side| {
            let ty = self.natural_type(side);
            let ty = self.model.types.array(self.model.array(ty)?.0, None);
            (self.cost(left, ty).is_some() && self.cost(right, ty).is_some()).then_some(ty)
        })
    }

    fn calculate(&mut self, operator: CheckedOp, left: Operand<'a>, right: Operand<'a>, at: Span) -> Term {
        let (left, right) = (self.value_of(left), self.value_of(right));
        if !(self.model.is_number(left.ty) && self.model.is_number(right.ty)) {
            let symbol = self.sources.text(at).trim_end_matches('=').to_owned();
            return self.operator_mismatch(&symbol, vec![left.into(), right.into()], at);
        }
        self.lint_arithmetic(operator, &left, &right);
        self.arithmetic(operator, left, right)
    }

    /// On two numbers. A step on a chain of the same type extends it, and constants are folded unless that raises.
    pub(super) fn arithmetic(&mut self, operator: CheckedOp, left: Term, right: Term) -> Term {
        let span = left.span.to(right.span);
        if left.is_error() || right.is_error() {
            return Term::error(span);
        }
        let ty = if self.model.is_integer(left.ty) && self.model.is_integer(right.ty) {
            TypeId::INTEGER
        } else {
            TypeId::FLOAT
        };
        let [left, right] =
            [left, right].map(|side| if ty == TypeId::FLOAT { self.floated(side) } else { side.retyped(ty) });
        if let (Some(Constant::Float(a)), Some(Constant::Float(b))) = (left.as_constant(), right.as_constant())
            && (b != 0.0 || operator != CheckedOp::Divide)
        {
            return Term::constant(Constant::Float(operator.on_floats().apply(a, b)), ty, span);
        }
        let folded = left.as_integer().zip(right.as_integer()).and_then(|(a, b)| operator.apply(a, b));
        let has_quotient =
            ty == TypeId::INTEGER && (operator == CheckedOp::Divide || has_quotient(&left) || has_quotient(&right));
        if let Some(value) = folded.filter(|_| !has_quotient) {
            return Term::integer(value, span);
        }
        let mut chain = match left.kind {
            TermKind::Arithmetic(chain) => chain,
            _ => Box::new(Arithmetic { first: left, steps: Vec::new(), has_quotient, folded }),
        };
        chain.steps.push(Step { operator, operand: right });
        (chain.has_quotient, chain.folded) = (has_quotient, folded);
        Term::new(TermKind::Arithmetic(chain), ty, span)
    }

    /// A number as a Float. From its first quotient on, an integer chain is worked out in Floats, so `7/2` is 3.5.
    pub(super) fn floated(&mut self, number: Term) -> Term {
        let span = number.span;
        match number.kind {
            _ if !self.model.is_integer(number.ty) => number.retyped(TypeId::FLOAT),
            TermKind::Arithmetic(chain) if chain.has_quotient => {
                let exact = chain.steps.into_iter().fold(chain.first, |left, Step { operator, operand }| {
                    let is_exact = operator == CheckedOp::Divide || has_quotient(&left) || has_quotient(&operand);
                    let left = if is_exact { self.floated(left) } else { left };
                    self.arithmetic(operator, left, operand)
                });
                Term { span, ..exact }
            }
            TermKind::Constant(Constant::Integer(value)) => {
                Term::constant(Constant::Float(value as f64), TypeId::FLOAT, span)
            }
            _ => number.converted(Conversion::ToFloat, TypeId::FLOAT),
        }
    }
}

pub fn has_quotient(term: &Term) -> bool {
    matches!(&term.kind, TermKind::Arithmetic(chain) if chain.has_quotient)
}
