//! Stand-ins for the natives of the classes that a host has left out by turning off a Cargo feature. A program that
//! uses such a class still compiles, and gets an exception that names the feature.

/// Declares a module with a table of natives that have the given signatures, and all raise `HostError`.
macro_rules! left_out {
    ($module:ident, $class:literal, $feature:literal, $($name:literal($($parameter:ty),*) -> $result:ty;)*) => {
        #[cfg(not(feature = $feature))]
        pub mod $module {
            use crate::class::ClassId;
            use crate::native::{Effect, Native};
            use crate::{Raised, Runtime, Text};

            const MESSAGE: &str =
                concat!($class, " is not available: this host was built without the feature `", $feature, "` of vidi-lang");

            pub static NATIVES: &[&Native] = &[$(&Native::new(
                concat!($class, ".", $name),
                Effect::External,
                |runtime: &mut Runtime, $(_: $parameter),*| -> Result<$result, Raised> {
                    Err(runtime.raise(ClassId::HOST_ERROR, MESSAGE))
                },
            ),)*];
        }
    };
}

left_out! {
    big_integer, "BigInteger", "big-integer",
    "FromInteger"(i64) -> Text;
    "FromText"(Text) -> Text;
    "Add"(Text, Text) -> Text;
    "Subtract"(Text, Text) -> Text;
    "Multiply"(Text, Text) -> Text;
    "Divide"(Text, Text) -> Text;
    "Modulo"(Text, Text) -> Text;
    "Power"(Text, i64) -> Text;
    "PowerModulo"(Text, Text, Text) -> Text;
    "Compare"(Text, Text) -> i64;
    "AsText"(Text) -> Text;
    "AsInteger"(Text) -> i64;
    "AsFloat"(Text) -> f64;
}

left_out! {
    csv, "Csv", "csv",
    "Read"(ClassId, Text, ClassId) -> crate::Array;
    "Rows"(Text, ClassId) -> crate::Array;
    "Write"(Text, crate::Value) -> ();
}

left_out! {
    regex, "Regex", "regex",
    "Compile"(Text) -> i64;
    "Matches"(Text, Text) -> bool;
    "Search"(Text, Text, bool, ClassId) -> crate::Array;
    "Replace"(Text, Text, Text) -> Text;
    "Split"(Text, Text) -> crate::Array;
    "GroupNumber"(Text, Text) -> i64;
}
