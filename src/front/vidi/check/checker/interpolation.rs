//! Checks interpolated texts, and the formats in their holes.

use vidi_runtime::{parse_format_around_sizes, stubs};

use super::Checker;
use super::conversions::Demand;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::constants::{self, has_quotient};
use crate::front::vidi::model::{Intrinsic, Term, TypeId};
use crate::front::vidi::syntax::tree::{Format, TextPart};
use crate::source::Span;

impl<'a> Checker<'_, 'a> {
    pub(super) fn interpolation(&mut self, parts: &'a [TextPart], span: Span) -> Term {
        let parts = parts.iter().map(|part| match part {
            TextPart::Literal(text) => Term::text(text.clone(), span),
            TextPart::Value { value, format } => {
                let value = self.value(value);
                match format {
                    Some(format) => self.formatted(value, format),
                    None => self.env.model.text_of(value),
                }
            }
        });
        let parts = parts.collect();
        constants::join(parts, span)
    }

    fn formatted(&mut self, value: Term, format: &'a Format) -> Term {
        let (specification, parsed) = (self.specification(format), parse_format_around_sizes(&format.pieces));
        let fault = match &parsed {
            Err(reason) => Some((Code::Syntax, reason.clone())),
            Ok(_) if value.is_error() || self.env.model.is_root(value.ty) => None,
            // Any other value is cut to the precision as a text, which would take digits off this one.
            Ok(parsed)
                if parsed.precision.is_some()
                    && self
                        .env
                        .model
                        .class_of(value.ty)
                        .is_some_and(|it| self.env.model.classes[it].intrinsic == Some(Intrinsic::BigInteger)) =>
            {
                Some((Code::TypeMismatch, "a BigInteger has no decimals; use its `AsFloat` for those".to_owned()))
            }
            Ok(parsed) if parsed.groups_thousands && !self.env.model.is_number(value.ty) => Some((
                Code::TypeMismatch,
                format!("`,` groups the digits of a number, and this is {}", self.env.type_name(value.ty)),
            )),
            Ok(parsed) => match parsed.notation {
                None => None,
                Some(notation) if !notation.needs_integer() && self.env.model.is_number(value.ty) => None,
                _ if self.env.model.is_integer(value.ty) => None,
                _ => Some((Code::TypeMismatch, format!("this format does not suit {}", self.env.type_name(value.ty)))),
            },
        };
        if let Some((code, message)) = fault {
            return self.env.fail(
                Diagnostic::new(code, format.span, message)
                    .help("formats look like `.2`, `>8`, `,`, `*^10`, `08x`, `b` or `.3e`"),
            );
        }
        let wants_float = parsed.is_ok_and(|it| it.notation.map_or(it.precision.is_some(), |it| !it.needs_integer()));
        let value =
            if wants_float && has_quotient(&value) { constants::floated(&self.env.model, value) } else { value };
        let is_plain = self.env.model.is_value(value.ty) && self.env.model.class_of(value.ty).is_none();
        let (span, value) = (value.span, self.env.model.upcast(value, TypeId::SOMETHING));
        let stub = if is_plain { &stubs::FORMAT_PLAIN } else { &stubs::FORMAT };
        Term::stub(stub, vec![value, specification], TypeId::TEXT, span)
    }

    /// The text of the format, with the sizes filled in at run time.
    fn specification(&mut self, format: &'a Format) -> Term {
        let mut parts = vec![Term::text(format.pieces[0].clone(), format.span)];
        for (size, piece) in format.sizes.iter().zip(&format.pieces[1..]) {
            let size = self.operand(size, Some(TypeId::INTEGER));
            let size = self.coerce(size, TypeId::INTEGER, Demand::PLAIN);
            parts.extend([self.env.model.text_of(size), Term::text(piece.clone(), format.span)]);
        }
        constants::join(parts, format.span)
    }
}
