//! The form in which `sys` is declared. The checker parses a group only when a program first uses it.

use crate::native::Native;

/// A class of `sys`, or the members of a built-in type.
pub struct Group {
    pub name: &'static str,
    /// What stands between the name and the `{` in Vidi source, such as `is Exception`. Often empty.
    pub head: &'static str,
    pub doc: &'static str,
    pub members: &'static [Member],
}

pub struct Member {
    /// One declaration in Vidi: a routine's head without its braces, or a whole field.
    pub declaration: &'static str,
    pub doc: &'static str,
    pub body: Body,
}

impl Member {
    pub const fn new(declaration: &'static str, doc: &'static str, body: Body) -> Self {
        Self { declaration, doc, body }
    }

    /// Whether only `sys` itself may use it.
    pub fn is_hidden(&self) -> bool {
        self.declaration.starts_with("hidden ")
    }
}

pub enum Body {
    /// The declaration is a field or a constant.
    Field,
    /// Statements in Vidi, without the braces. They are specialised and inlined like a program's own.
    Vidi(&'static str),
    /// Called with the instance, unless the member is `shared`, and then the arguments.
    Native(&'static Native),
    /// Like `Native`, with the class of the result as one more argument, so that it can make an array or a map.
    Creates(&'static Native),
    Primitive(Primitive),
}

/// Members that are one or two IR instructions. Their operands are the instance, if any, and then the arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    /// The first operand, unchanged but for its type.
    Identity,
    /// Raises `DivideByZero`; the result has the dividend's sign.
    Remainder,
    WrappingAdd,
    WrappingSubtract,
    WrappingMultiply,
    /// The count is taken modulo 64.
    ShiftLeft,
    /// Fills with zeros. The count is taken modulo 64.
    ShiftRight,
    SquareRoot,
    FloatAbsolute,
    /// These four round a Float to a whole Float.
    Floor,
    Ceiling,
    Truncate,
    RoundToEven,
    /// Truncates a Float; raises `Overflow` if it does not fit.
    FloatToInteger,
    TextLength,
    ArrayCount,
    /// The first index, which depends on the type that the array is seen as.
    ArrayLow,
    /// Appends one element; raises `InvalidCast` if the array is sized.
    ArrayPush,
    /// Drops the last element, which must be there; raises `InvalidCast` if the array is sized.
    ArrayPop,
    /// Whether the elements are references. It is a constant.
    ArrayHoldsReferences,
    /// The element at an offset from 0, whatever the array's bounds. Checked.
    ArrayGet,
    /// Stores its last operand at an offset from 0. Checked.
    ArraySet,
    /// What a new element of the result's type starts as: 0, a range's minimum, a new instance, nil.
    Default,
}
