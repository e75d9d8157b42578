//! Checks the unary and binary operators: arithmetic, logic, concatenation, and the operators that a program declares.

use std::ops::ControlFlow;

use vidi_runtime::stubs;

use super::Checker;
use super::conversions::Demand;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::operand::{self, Candidate, Operand, OperandKind, Overloads};
use crate::front::vidi::check::resolve::big_integers::Overload;
use crate::front::vidi::check::resolve::overloads::{self, Choice};
use crate::front::vidi::check::resolve::{big_integers, costs, lookup, names};
use crate::front::vidi::check::state::scopes::{ScopeId, ScopeKind};
use crate::front::vidi::check::{constants, suggestions};
use crate::front::vidi::model::{Intrinsic, Logic, Term, TermKind, TypeId, TypeKind};
use crate::front::vidi::syntax::tree::{BinaryOperator, Expression, ExpressionKind, Infix, Link, UnaryOperator};
use crate::ir::CheckedOp;
use crate::source::Span;

/// How many operator declarations may be read one within another. The expression after `Operator.+ :=` is checked at
/// each use and may itself use operators, even that one, so without a limit the checking would not end.
const DEEPEST_OPERATOR: u32 = 2;

impl<'a> Checker<'_, 'a> {
    pub(super) fn unary(&mut self, operator: UnaryOperator, syntax: &'a Expression, span: Span) -> Term {
        let value = self.value(syntax);
        if operator != UnaryOperator::Not && big_integers::is_big_integer(self.env, value.ty) {
            let operator =
                if operator == UnaryOperator::Minus { BinaryOperator::Subtract } else { BinaryOperator::Add };
            return self.apply_operator(operator, Term::integer(0, span).into(), value.into(), span);
        }
        constants::unary(&self.env.model, operator, value, span).unwrap_or_else(|value| {
            let message = match operator {
                UnaryOperator::Not => "`not` needs a Boolean or a whole number",
                UnaryOperator::Plus | UnaryOperator::Minus => "a sign needs a number",
            };
            let label = format!("this is {}", self.env.type_name(value.ty));
            self.env.fail(Diagnostic::new(Code::TypeMismatch, value.span, message).label(label))
        })
    }

    pub(super) fn binary(&mut self, left: Operand<'a>, link: &'a Link) -> Term {
        let right = match (&link.operator, &link.operand.kind) {
            (Infix::Builtin(BinaryOperator::Is), ExpressionKind::Name(name)) => {
                names::tested_type_named(self.env, name)
            }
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
        if self.env.scopes.has_operators && !self.is_built_in_for(operator, &operands) {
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
        let mut operands = match self.big_integer_operator(operator, operands, span) {
            Ok(term) => return term,
            Err(unused) => unused,
        };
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

    /// Whether the operator has its built-in meaning for these operands, whatever is declared. A declaration cannot
    /// change what an operator does to plain numbers, texts and Booleans, or to nil.
    pub(super) fn is_built_in_for(&mut self, operator: BinaryOperator, operands: &[Operand<'a>]) -> bool {
        let types: Vec<_> = operands.iter().map(|operand| costs::natural_type(self.env, operand)).collect();
        let all =
            |holds: &dyn Fn(TypeId) -> bool| types.iter().all(|&ty| self.env.model.class_of(ty).is_none() && holds(ty));
        let is_arithmetic =
            matches!(operator, BinaryOperator::Subtract | BinaryOperator::Multiply | BinaryOperator::Divide);
        types.contains(&TypeId::NIL)
            || (all(&|ty| self.env.model.is_number(ty)) && operator != BinaryOperator::In)
            || (all(&|ty| self.env.model.is_textual(ty)) && !is_arithmetic)
            || (all(&|ty| ty == TypeId::BOOLEAN) && !is_arithmetic && operator != BinaryOperator::Add)
    }

    /// Calls the routine that is declared for the operator. If none takes the operands, they come back in `Err`.
    fn apply_declared(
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
        let query = self.env.query_for(&format!("operator {operator}"), at);
        let mut declared = Vec::new();
        lookup::search(self.env, query, |_, hit| {
            declared.extend(hit.binding.operators.iter().map(|&routine| (hit.scope, routine)));
            ControlFlow::<()>::Continue(())
        });
        if self.sees_operators_of_modules(operator, at) {
            let scopes = &self.env.scopes;
            for module in scopes.all().rev().filter(|&scope| scopes[scope].kind == ScopeKind::Module) {
                let routines = scopes[module].bindings.get(&query.symbol).into_iter().flat_map(|it| &it.operators);
                declared.extend(routines.map(|&routine| (module, routine)));
            }
        }
        let mut best: Option<(u32, Overloads)> = None;
        for (scope, routine) in declared {
            let Some(overloads) = self.operator_routines(scope, routine) else { continue };
            let (Choice::One(Candidate { routine, .. }, _) | Choice::Tie(routine, _)) =
                overloads::choose(self.env, &overloads.candidates, operands, None, span)
            else {
                continue;
            };
            let cost = costs::call_cost(self.env, routine, operands).unwrap_or(u32::MAX);
            best = best.filter(|best| best.0 <= cost).or(Some((cost, overloads)));
        }
        best.map(|(_, overloads)| overloads)
    }

    /// Whether the operator stands in `sys`, in a member such as `Max` or `Sum` that orders or adds a program's values.
    /// Such a member is checked once for each type, so it uses what any module declares at its top level. `Sort` is
    /// instead given the `<` of each place that calls it.
    fn sees_operators_of_modules(&self, operator: &str, at: Span) -> bool {
        let is_sort = self.env.model.routines[self.env.routine()].intrinsic == Some(Intrinsic::Sort);
        matches!(operator, "<" | "+") && self.env.library.holds(at) && !is_sort
    }

    fn operator_routines(&mut self, scope: ScopeId, routine: &'a Expression) -> Option<Overloads> {
        if self.env.scopes.open_operators == DEEPEST_OPERATOR {
            return None;
        }
        // The names are those of the declaration, but a receiver is evaluated by the routine that uses the operator.
        let has_receiver = !matches!(routine.kind, ExpressionKind::Name(_));
        let scope = match self.env.routine() {
            user if has_receiver && user != self.env.scopes[scope].routine => {
                self.env.scopes.open_for(user, scope, ScopeKind::Block, Span::default())
            }
            _ => scope,
        };
        self.env.scopes.open_operators += 1;
        let named = self.within(scope, |checker| checker.operand(routine, None));
        self.env.scopes.open_operators -= 1;
        match named.kind {
            OperandKind::Routines(overloads) => Some(*overloads),
            _ => None,
        }
    }

    /// Checks that an `Operator` statement names a routine of two parameters.
    pub fn check_operator(&mut self, scope: ScopeId, routine: &'a Expression) {
        let candidates = match self.within(scope, |checker| checker.operand(routine, None)) {
            Operand { kind: OperandKind::Routines(overloads), .. } => overloads.candidates,
            other if other.is_error() => return,
            _ => Default::default(),
        };
        self.env.usage.mark_all_used(candidates.iter().map(|it| self.env.model.routines[it.routine].span));
        if !candidates
            .iter()
            .any(|it| self.env.signature(it.routine).is_none_or(|signature| signature.parameters.len() == 2))
        {
            let diagnostic =
                Diagnostic::new(Code::BadDeclaration, routine.span, "an operator needs a routine of two parameters");
            self.env
                .report(diagnostic.help("the left operand becomes the first argument, and the right one the second"));
        }
    }

    pub(super) fn operator_mismatch(&mut self, operator: &str, operands: Vec<Operand<'a>>, at: Span) -> Term {
        let types: Vec<_> =
            operands.iter().map(|operand| (costs::natural_type(self.env, operand), operand.span)).collect();
        self.discard(operands);
        let [(left, left_span), (right, right_span)] = types[..] else { return Term::error(at) };
        if left == TypeId::ERROR || right == TypeId::ERROR {
            return Term::error(left_span.to(right_span));
        }
        let (left_name, right_name) = (self.env.type_name(left), self.env.type_name(right));
        let diagnostic = Diagnostic::new(
            Code::TypeMismatch,
            at,
            format!("`{operator}` cannot be used on {left_name} and {right_name}"),
        );
        let diagnostic = diagnostic.related(left_span, left_name).related(right_span, right_name);
        let help = suggestions::operator_advice(
            &self.env.model,
            &self.env.sources,
            operator,
            (left, left_span),
            (right, right_span),
        );
        Term { span: left_span.to(right_span), ..self.env.fail(Diagnostic { help, ..diagnostic }) }
    }

    fn logic(&mut self, logic: Logic, left: Operand<'a>, right: Operand<'a>, at: Span) -> Term {
        let (left, right) = (self.value_of(left), self.value_of(right));
        let ty = match (self.env.model.nature(left.ty), self.env.model.nature(right.ty)) {
            (TypeKind::Boolean, TypeKind::Boolean) => TypeId::BOOLEAN,
            _ if self.env.model.is_integer(left.ty) && self.env.model.is_integer(right.ty) => TypeId::INTEGER,
            _ => {
                return self.operator_mismatch(
                    &format!("{logic:?}").to_lowercase(),
                    vec![left.into(), right.into()],
                    at,
                );
            }
        };
        constants::logic(logic, left, right, ty)
    }

    pub(super) fn add(&mut self, left: Operand<'a>, right: Operand<'a>, at: Span) -> Term {
        let span = left.span.to(right.span);
        let (left_type, right_type) = (costs::natural_type(self.env, &left), costs::natural_type(self.env, &right));
        if self.env.model.is_textual(left_type) && self.env.model.is_textual(right_type) {
            let parts = vec![self.value_of(left), self.value_of(right)];
            return constants::join(parts, span);
        }
        if self.env.model.nature(left_type) == TypeKind::Text
            && self.env.model.array(right_type).is_some()
            && costs::cost(self.env, &right, TypeId::TEXT).is_some()
        {
            let parts = vec![self.value_of(left), self.coerce(right, TypeId::TEXT, Demand::PLAIN)];
            return constants::join(parts, span);
        }
        if self.env.model.array(left_type).is_none() || self.env.model.array(right_type).is_none() {
            return self.calculate(CheckedOp::Add, left, right, at);
        }
        match costs::array_type_for_both(self.env, &left, &right) {
            Some(ty) => {
                let arrays = [left, right].map(|array| self.coerce(array, ty, Demand::PLAIN));
                Term::stub(&stubs::ARRAY_JOIN, arrays.into(), ty, span)
            }
            None => self.operator_mismatch("+", vec![left, right], at),
        }
    }

    fn calculate(&mut self, operator: CheckedOp, left: Operand<'a>, right: Operand<'a>, at: Span) -> Term {
        let (left, right) = (self.value_of(left), self.value_of(right));
        if !(self.env.model.is_number(left.ty) && self.env.model.is_number(right.ty)) {
            let symbol = self.env.sources.text(at).trim_end_matches('=').to_owned();
            return self.operator_mismatch(&symbol, vec![left.into(), right.into()], at);
        }
        self.env.lint(|lints| lints.arithmetic(operator, &left, &right));
        if operator == CheckedOp::Divide && self.env.model.is_integer(left.ty) && self.env.model.is_integer(right.ty) {
            self.env.note_sites.record_divisor(right.span);
        }
        constants::arithmetic(&self.env.model, operator, left, right)
    }

    /// Calls the member of `BigInteger` that stands for the operator. If none does, the operands come back in `Err`.
    fn big_integer_operator(
        &mut self,
        operator: BinaryOperator,
        mut operands: Vec<Operand<'a>>,
        span: Span,
    ) -> Result<Term, Vec<Operand<'a>>> {
        let Some(Overload { class, member, integer_side }) = big_integers::overload(self.env, operator, &operands)
        else {
            return Err(operands);
        };
        if let Some(side) = integer_side {
            let integer = operands.remove(side);
            let span = integer.span;
            operands.insert(side, self.call_member(operand::for_type(class, span), "From", vec![integer], span).into());
        }
        let Some(member) = member else { return Err(operands) };
        let result = self.call_member(operand::for_type(class, span), member, operands, span);
        if member != big_integers::COMPARE {
            return Ok(result);
        }
        Ok(self.comparison(operator, result.into(), Term::integer(0, span).into(), span))
    }
}
