//! The members of `Integer`, `Float` and `Boolean`, and `Range`.

use super::{Body, Group, Member, Primitive};
use crate::stubs;

pub static INTEGER: Group = Group {
    name: "Integer",
    head: "",
    doc: "A signed whole number of 64 bits. Range types have the same members.",
    members: &[
        Member::new("AsText : Text", "The decimal digits.", Body::Native(&stubs::INTEGER_TEXT)),
        Member::new("Absolute : Integer", "The number without its sign.", Body::Vidi("Self < 0 ? 0 - Self : Self")),
    ],
};

pub static FLOAT: Group = Group {
    name: "Float",
    head: "",
    doc: "An IEEE 754 double. The members that give an Integer raise `Overflow` if it does not fit.",
    members: &[
        Member::new("AsText : Text", "Up to 15 significant digits.", Body::Native(&stubs::FLOAT_TEXT)),
        Member::new("Absolute : Float", "The number without its sign.", Body::Primitive(Primitive::FloatAbsolute)),
        Member::new(
            "Round : Integer",
            "The nearest Integer; the even one on a tie.",
            Body::Vidi("Self.RoundedToEven.Truncate"),
        ),
        Member::new("Truncate : Integer", "Rounds toward zero.", Body::Primitive(Primitive::FloatToInteger)),
        Member::new("Floor : Integer", "Rounds down.", Body::Vidi("Self.RoundedDown.Truncate")),
        Member::new("Ceiling : Integer", "Rounds up.", Body::Vidi("Self.RoundedUp.Truncate")),
        Member::new(
            "Fraction : Float",
            "What follows the point, with the number's sign.",
            Body::Vidi("Self - Self.RoundedToZero"),
        ),
        Member::new(
            "hidden RoundedToEven : Float",
            "The nearest whole Float.",
            Body::Primitive(Primitive::RoundToEven),
        ),
        Member::new("hidden RoundedDown : Float", "The whole Float below.", Body::Primitive(Primitive::Floor)),
        Member::new("hidden RoundedUp : Float", "The whole Float above.", Body::Primitive(Primitive::Ceiling)),
        Member::new("hidden RoundedToZero : Float", "The whole part.", Body::Primitive(Primitive::Truncate)),
    ],
};

pub static BOOLEAN: Group = Group {
    name: "Boolean",
    head: "",
    doc: "`True` or `False`, also written `Boolean.True` and `Boolean.False`.",
    members: &[Member::new("AsText : Text", "`True` or `False`.", Body::Vidi("Self ? 'True' : 'False'"))],
};

pub static RANGE: Group = Group {
    name: "Range",
    head: "",
    doc: "A range such as `1..12` as a value.",
    members: &[
        Member::new("Min : Integer", "The first number.", Body::Field),
        Member::new("Max : Integer", "The last number.", Body::Field),
        Member::new("hidden IsEmpty : Boolean", "It came from an `a..<b` that holds nothing.", Body::Field),
        Member::new(
            "Count : Integer",
            "How many numbers it has, both ends included.",
            Body::Vidi("IsEmpty ? 0 : Max < Min ? Min - Max + 1 : Max - Min + 1"),
        ),
        Member::new(
            "AsText : Text",
            "As it is written: `1..12`.",
            Body::Vidi("IsEmpty ? $'{Min}..<{Max + 1}' : $'{Min}..{Max}'"),
        ),
    ],
};
