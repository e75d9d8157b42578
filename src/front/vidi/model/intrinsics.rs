//! The ways in which the compiler treats a declaration of `sys` specially.
//!
//! A declaration asks for such a treatment with a marker comment that names a variant, as in `// @intrinsic Raise`.

/// Declares an enum whose variants can be looked up by name.
macro_rules! named_enum {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)*
        }

        impl $name {
            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $(stringify!($variant) => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

named_enum! {
    /// What the compiler knows about a member or a class beyond its declaration. The marker is `@intrinsic`.
    Intrinsic {
        /// A call raises its argument, after making an exception of a class or a text.
        Raise,
        /// A call whose argument is a comparison reports both sides when it fails.
        Assert,
        /// A call is a statement that stores the member's result in the variable that it is called on.
        AssignsResult,
        /// The member changes an array's count, so calling it on a sized array is an error.
        Resizes,
        /// The member says whether a collection has an item. The item may be an integer outside the range of the
        /// elements, and an array's elements are compared by the `=` that the program has declared, if any.
        Contains,
        /// Like `Contains`, for the member that gives the item's index.
        IndexOf,
        /// The member orders an array's elements by the `<` that the program has declared, if any.
        Sort,
        /// The member gives the first index. The lint for loops that may count down looks for it.
        Low,
        /// The member gives the last index, which is below the first in an empty array. The same lint looks for it.
        High,
        /// The member gives a number of items, which may be 0. The same lint looks for it.
        Count,
        /// The code after a call is unreachable.
        NeverReturns,
        /// Instances of the class are equal, and hash alike, when their fields are equal.
        ComparedByFields,
        /// The class is `Date`, `Time` or `DateTime`. It is compared and ordered by its fields, whose ranges have no
        /// negative numbers.
        Calendar,
        /// The class whose instances have the arithmetic operators and the comparisons. It is compared by its fields.
        BigInteger,
        /// The class of `a..b` as a value. Its fields are the two bounds and whether it is empty, in that order, and
        /// it is compared by them.
        Range,
        /// A class that derives from this one is a record: a value that is equal, hashed and ordered by its parts.
        Record,
        /// The class's natives read the class parameters of any object, so objects keep those in a program that
        /// uses the class.
        ReadsClassParameters,
    }
}

named_enum! {
    /// A member that is lowered to a few IR instructions instead of a call. Its operands are the instance, if any,
    /// and then the arguments. The marker is `@primitive`.
    Primitive {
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
        /// Fills with the sign bit. The count is taken modulo 64.
        ShiftRightSigned,
        /// Divides Floats without a test for zero.
        FloatDivide,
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
        /// Like `Default`, but nil for every type that can be nil.
        Blank,
    }
}
