//! The primitive operations on which a language's library is built. The library is written in the language itself, and
//! calls each primitive by its name with two underscores in front.
//!
//! Every primitive checks the kinds of its arguments, so a mistake in a library is an error and never a crash.

use smol_str::SmolStr;
use vidi_runtime::dynamic::{self, Declaration, Sort};

use super::tree::{Expression, Term};
use crate::ir::{FloatUnaryOp, HostId};

#[derive(Clone)]
pub enum Primitive {
    /// `(value)`. Costs nothing where the value's kind is known.
    Is(Sort),
    /// `(value)`: the same value, now known to be of this sort.
    Expect(Sort),
    /// `(value)`: whether it is an instance with a method of this name.
    Responds(SmolStr),
    /// `(value, arguments...)`: calls a method whose name is an operator.
    Send(SmolStr),
    /// `(callee, list)`: calls it with the elements, and may change the list.
    Spread,
    /// `(a, b)`: whether they are one object.
    Same,
    /// `(integer)`
    ToReal,
    /// `(real)`
    Real(FloatUnaryOp),
    /// `(list)`
    Length,
    /// `(list, value)`
    Push,
    /// `(text)`
    TextLength,
    /// `(text, offset)`
    Byte,
    NewMap,
    /// `(value, message)`: raises an error, which is reported under this name if nothing catches it.
    Raise(SmolStr),
    /// `(exception)`
    Reraise,
    /// `(value, name)`: a member whose name is known only at run time.
    GetNamed,
    /// `(value, name, new value)`
    SetNamed,
    /// `(value, name)`
    RespondsNamed,
    Native(&'static Declaration),
    Host(HostId),
}

impl Primitive {
    /// The call of a primitive. `responds`, `send` and `raise` take a name first, as a literal.
    pub fn call(name: &str, mut arguments: Vec<Expression>) -> Option<Term> {
        let name = name.strip_prefix("__")?;
        let primitive = match name {
            "responds" => Self::Responds(take_name(&mut arguments)?),
            "send" => Self::Send(take_name(&mut arguments)?),
            "raise" => Self::Raise(take_name(&mut arguments)?),
            "spread" => Self::Spread,
            "same" => Self::Same,
            "to_real" => Self::ToReal,
            "absolute" => Self::Real(FloatUnaryOp::Absolute),
            "square_root" => Self::Real(FloatUnaryOp::SquareRoot),
            "floor" => Self::Real(FloatUnaryOp::Floor),
            "ceiling" => Self::Real(FloatUnaryOp::Ceiling),
            "length" => Self::Length,
            "push" => Self::Push,
            "text_length" => Self::TextLength,
            "byte" => Self::Byte,
            "new_map" => Self::NewMap,
            "get_named" => Self::GetNamed,
            "set_named" => Self::SetNamed,
            "responds_named" => Self::RespondsNamed,
            _ => match name.split_once('_') {
                Some(("is", sort)) => Self::Is(Sort::named(sort)?),
                Some(("as", sort)) => Self::Expect(Sort::named(sort)?),
                _ => Self::Native(dynamic::find(name)?),
            },
        };
        Some(Term::Primitive(primitive, arguments))
    }
}

fn take_name(arguments: &mut Vec<Expression>) -> Option<SmolStr> {
    let Term::Text(name) = &arguments.first()?.term else { return None };
    let name = SmolStr::new(String::from_utf8_lossy(name));
    arguments.remove(0);
    Some(name)
}
