//! The standard library `sys`: its source files, and the Rust functions behind its native members.
//!
//! Each class is declared in Vidi, in the folder `sys` of this crate. The files are embedded here as text, which only
//! the front end parses. A member with the comment `// @native Text.Trim` above it is implemented by the [`Native`] of
//! that name in the table that [`CLASSES`] gives its file. The native receives the instance, unless the member is
//! `shared`, and then the arguments. If it has one more parameter, it receives the class of the result there, so that
//! it can make an array, a map or an object of that class.

mod array;
#[cfg(feature = "big-integer")]
mod big_integer;
mod calendar;
mod character;
pub(crate) mod clock;
mod console;
#[cfg(feature = "csv")]
mod csv;
mod exceptions;
mod file;
mod json;
#[cfg(not(all(feature = "big-integer", feature = "csv", feature = "regex")))]
mod left_out;
mod map;
mod math;
mod numbers;
mod path;
mod process;
mod program;
mod random;
mod reflection;
#[cfg(feature = "regex")]
pub(crate) mod regex;
#[cfg(test)]
mod tests;
mod text;
mod zone;

#[cfg(not(feature = "big-integer"))]
use self::left_out::big_integer;
#[cfg(not(feature = "csv"))]
use self::left_out::csv;
#[cfg(not(feature = "regex"))]
use self::left_out::regex;
use crate::native::Native;

/// One source file of `sys`.
pub struct SysFile {
    /// The file's name without `.vidi`, which is also the name of the class that the file declares.
    pub name: &'static str,
    pub text: &'static str,
    /// The natives that the file's `@native` markers may name. Related classes share one table.
    pub natives: &'static [&'static Native],
}

macro_rules! sys_file {
    ($name:literal) => {
        sys_file!($name, &[])
    };
    ($name:literal, $natives:expr) => {
        SysFile { name: $name, text: include_str!(concat!("../../sys/", $name, ".vidi")), natives: $natives }
    };
}

/// The one file that declares no class, but routines such as `Assert`.
pub static ROUTINES: SysFile = sys_file!("Routines", exceptions::NATIVES);

/// The file of each class, in the order of the library reference.
pub static CLASSES: &[SysFile] = &[
    sys_file!("Console", console::NATIVES),
    sys_file!("SomeThing", reflection::NATIVES),
    sys_file!("Integer", numbers::NATIVES),
    sys_file!("Float", numbers::NATIVES),
    sys_file!("BigInteger", big_integer::NATIVES),
    sys_file!("Boolean"),
    sys_file!("Character", character::NATIVES),
    sys_file!("Text", text::NATIVES),
    sys_file!("Regex", regex::NATIVES),
    sys_file!("Match", regex::NATIVES),
    sys_file!("Array", array::NATIVES),
    sys_file!("Map", map::NATIVES),
    sys_file!("Set", map::NATIVES),
    sys_file!("Deque"),
    sys_file!("PriorityQueue"),
    sys_file!("Range"),
    sys_file!("Record"),
    sys_file!("Math", math::NATIVES),
    sys_file!("BinaryShift"),
    sys_file!("Random", random::NATIVES),
    sys_file!("Type", reflection::NATIVES),
    sys_file!("Method"),
    sys_file!("Field"),
    sys_file!("Date", calendar::NATIVES),
    sys_file!("Time", calendar::NATIVES),
    sys_file!("DateTime", calendar::NATIVES),
    sys_file!("Clock", clock::NATIVES),
    sys_file!("File", file::NATIVES),
    sys_file!("FileReader", file::NATIVES),
    sys_file!("FileWriter", file::NATIVES),
    sys_file!("Path", path::NATIVES),
    sys_file!("Process", process::NATIVES),
    sys_file!("ProcessResult"),
    sys_file!("Json", json::NATIVES),
    sys_file!("Csv", csv::NATIVES),
    sys_file!("Program", program::NATIVES),
    sys_file!("Exception", exceptions::NATIVES),
    sys_file!("DivideByZero"),
    sys_file!("Overflow"),
    sys_file!("IndexOutOfRange"),
    sys_file!("KeyNotFound"),
    sys_file!("NilReference"),
    sys_file!("InvalidCast"),
    sys_file!("AbstractCall"),
    sys_file!("ConversionError"),
    sys_file!("FileError"),
    sys_file!("AssertionFailed"),
    sys_file!("StackOverflow"),
    sys_file!("HostError"),
];

/// Every source file of `sys`.
pub fn files() -> impl Iterator<Item = &'static SysFile> {
    std::iter::once(&ROUTINES).chain(CLASSES)
}
