//! Checks that the format in a hole of an interpolated text suits its value.

use vidi_runtime::{parse_format_around_sizes, stubs};

use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::constants::{self, has_quotient};
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::model::{Intrinsic, Term, TypeId};
use crate::front::vidi::syntax::tree::Format;

/// Builds the text of the value in this format. `specification` is the format's text at run time.
pub fn formatted(env: &mut Environment, value: Term, format: &Format, specification: Term) -> Term {
    let parsed = parse_format_around_sizes(&format.pieces);
    let fault = match &parsed {
        Err(reason) => Some((Code::Syntax, reason.clone())),
        Ok(_) if value.is_error() || env.model.is_root(value.ty) => None,
        // Any other value is cut to the precision as a text, which would take digits off this one.
        Ok(parsed)
            if parsed.precision.is_some()
                && env
                    .model
                    .class_of(value.ty)
                    .is_some_and(|it| env.model.classes[it].intrinsic == Some(Intrinsic::BigInteger)) =>
        {
            Some((Code::TypeMismatch, "a BigInteger has no decimals; use its `AsFloat` for those".to_owned()))
        }
        Ok(parsed) if parsed.groups_thousands && !env.model.is_number(value.ty) => Some((
            Code::TypeMismatch,
            format!("`,` groups the digits of a number, and this is {}", env.type_name(value.ty)),
        )),
        Ok(parsed) => match parsed.notation {
            None => None,
            Some(notation) if !notation.needs_integer() && env.model.is_number(value.ty) => None,
            _ if env.model.is_integer(value.ty) => None,
            _ => Some((Code::TypeMismatch, format!("this format does not suit {}", env.type_name(value.ty)))),
        },
    };
    if let Some((code, message)) = fault {
        return env.fail(
            Diagnostic::new(code, format.span, message)
                .help("formats look like `.2`, `>8`, `,`, `*^10`, `08x`, `b` or `.3e`"),
        );
    }
    let wants_float = parsed.is_ok_and(|it| it.notation.map_or(it.precision.is_some(), |it| !it.needs_integer()));
    let value = if wants_float && has_quotient(&value) { constants::floated(&env.model, value) } else { value };
    let is_plain = env.model.is_value(value.ty) && env.model.class_of(value.ty).is_none();
    let (span, value) = (value.span, env.model.upcast(value, TypeId::SOMETHING));
    let stub = if is_plain { &stubs::FORMAT_PLAIN } else { &stubs::FORMAT };
    Term::stub(stub, vec![value, specification], TypeId::TEXT, span)
}
