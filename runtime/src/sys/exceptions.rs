//! `Exception`, the classes derived from it, and `Assert`.

use super::{Body, Group, Member};
use crate::class::ClassId;
use crate::native::{Effect, Native};
use crate::{Raised, Runtime, Text, stubs};

pub static ROUTINES: Group = Group {
    name: "",
    head: "",
    doc: "Routines that belong to no class.",
    members: &[
        Member::new(
            "Assert(Condition : Boolean)",
            "Raises `AssertionFailed` unless the condition holds.",
            Body::Vidi("if not Condition { FailAssertion('Assertion failed') }"),
        ),
        Member::new(
            "Assert(Condition : Boolean, Message : Text)",
            "Raises `AssertionFailed`, with the message as its text, unless the condition holds.",
            Body::Vidi("if not Condition { FailAssertion(Message) }"),
        ),
        Member::new(
            "hidden FailAssertion(Message : Text)",
            "Raises `AssertionFailed`.",
            Body::Native(&Native::new("FailAssertion", Effect::External, fail_assertion)),
        ),
    ],
};

pub static EXCEPTION: Group = Group {
    name: "Exception",
    head: "",
    doc: "The base of every error that the runtime raises.",
    members: &[
        Member::new("Text : Text", "What went wrong.", Body::Field),
        Member::new(
            "shared Raise(Error : SomeThing)",
            "Raises an instance, a new instance of a class, or an `Exception` with a text.",
            Body::Native(&stubs::RAISE),
        ),
    ],
};

const fn exception(name: &'static str, doc: &'static str) -> Group {
    Group { name, head: "is Exception", doc, members: &[] }
}

pub static DIVIDE_BY_ZERO: Group = exception("DivideByZero", "An Integer or a Float was divided by zero.");
pub static OVERFLOW: Group = exception("Overflow", "A number is too large or too small for its type or its use.");
pub static INDEX_OUT_OF_RANGE: Group = exception("IndexOutOfRange", "An index lies outside an array or a text.");
pub static KEY_NOT_FOUND: Group = exception("KeyNotFound", "A map does not have the key.");
pub static NIL_REFERENCE: Group = exception("NilReference", "A member or an element of `nil` was used.");
pub static INVALID_CAST: Group = exception("InvalidCast", "A value is not of the class, or a sized array was resized.");
pub static ABSTRACT_CALL: Group = exception("AbstractCall", "A routine without a body was called.");
pub static CONVERSION_ERROR: Group =
    exception("ConversionError", "A value cannot be read from text, or written as asked.");
pub static FILE_ERROR: Group = exception("FileError", "A file or a folder cannot be used.");
pub static ASSERTION_FAILED: Group = exception("AssertionFailed", "The condition of an `Assert` was false.");
pub static STACK_OVERFLOW: Group = exception("StackOverflow", "Calls, or the parts of a value, are nested too deeply.");
pub static HOST_ERROR: Group = exception("HostError", "A function of the program that embeds the script failed.");

fn fail_assertion(runtime: &mut Runtime, message: Text) -> Raised {
    let exception = runtime.new_exception(ClassId::ASSERTION_FAILED, message);
    exception.map_or(Raised, |exception| runtime.raise_value(exception.into()))
}
