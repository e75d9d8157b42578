//! `Json`: reads and writes JSON straight from and to the script's own values.

mod parser;
#[cfg(test)]
mod tests;
mod writer;

use super::{Body, Group, Member};
use crate::native::{Effect, Native};

pub static JSON: Group = Group {
    name: "Json",
    head: "",
    doc: "JSON, as RFC 8259 defines it.",
    members: &[
        Member::new(
            "shared Parse(Source : Text) : SomeThing",
            "Gives a `Map(Text, SomeThing)`, a `SomeThing[]`, a Text, an Integer, a Float, a Boolean or `nil`. \
             Raises `ConversionError` with the line and column.",
            Body::Native(&Native::new("Json.Parse", Effect::Reads, parser::parse)),
        ),
        Member::new(
            "shared Write(Value : SomeThing) : Text",
            "Writes maps and instances as objects, and arrays and sets as arrays, without spaces. An instance has \
             its fields, after the class parameters that its class body does not read. Raises `ConversionError` for \
             a cycle, `NaN`, `Infinity`, or a name that would be in one object twice.",
            Body::Native(&Native::new("Json.Write", Effect::Reads, writer::write)),
        ),
    ],
};
