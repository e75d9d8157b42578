//! The types of generated programs. Those that are not built in come from `prelude.vidi` and `declarations.rs`.

use std::fmt;

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Integer,
    /// Its name and its bounds.
    Range(&'static str, i64, i64),
    Float,
    Boolean,
    Text,
    Array(&'static Type),
    Map,
    Point,
    Node,
    Worker,
    Step,
    SomeThing,
}

pub const BYTE: Type = Type::Range("Byte", 0, 255);
const WORD: Type = Type::Range("Word", -32768, 32767);
const INTEGER_32: Type = Type::Range("Integer32", i32::MIN as i64, i32::MAX as i64);

pub const RANGES: [Type; 7] = [
    BYTE,
    WORD,
    INTEGER_32,
    Type::Range("SignedByte", -128, 127),
    Type::Range("UnsignedWord", 0, 65535),
    Type::Range("UnsignedInteger", 0, u32::MAX as i64),
    Type::Range("Month", 1, 12),
];

pub const INTEGERS: Type = Type::Array(&Type::Integer);
pub const FLOATS: Type = Type::Array(&Type::Float);
pub const GRID: Type = Type::Array(&INTEGERS);

pub const NUMBER_ARRAYS: [Type; 6] =
    [INTEGERS, INTEGERS, FLOATS, Type::Array(&BYTE), Type::Array(&WORD), Type::Array(&INTEGER_32)];

pub const OTHERS: [Type; 14] = [
    Type::Boolean,
    Type::Text,
    Type::Point,
    Type::Point,
    Type::Node,
    Type::Worker,
    Type::Step,
    Type::SomeThing,
    Type::Map,
    GRID,
    Type::Array(&Type::Boolean),
    Type::Array(&Type::Text),
    Type::Array(&Type::Point),
    Type::Array(&Type::Node),
];

/// No array grows longer, and no text in a variable.
pub const LONGEST: usize = 24;

impl Type {
    pub fn is_whole(self) -> bool {
        matches!(self, Self::Integer | Self::Range(..))
    }

    pub fn element(self) -> Option<Self> {
        if let Self::Array(element) = self { Some(*element) } else { None }
    }

    pub fn fields(self) -> &'static [(&'static str, Self)] {
        match self {
            Self::Point => &[("X", Self::Integer), ("Y", Self::Float), ("Z", BYTE)],
            Self::Node => &[("Amount", Self::Integer), ("Cells", INTEGERS)],
            _ => &[],
        }
    }

    /// Arguments for `Console.PutLine` that show the value of `name`. They let no object escape.
    pub fn shown(self, name: &str) -> String {
        match self {
            Self::Float => format!("Exact({name})"),
            Self::Array(Self::Node) => format!("{name}.Count"),
            Self::Array(_) => format!("{name}.Join(',')"),
            Self::Map => format!("{name}.Values.Join(',')"),
            Self::Point => format!("{name}.X, ',', {name}.Y, ',', {name}.Z"),
            Self::Node => format!("{name}.Amount, ',', {name}.Cells"),
            Self::Worker | Self::Step => format!("{name} = nil"),
            _ => name.to_owned(),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Array(element) => return write!(formatter, "{element}[]"),
            Self::Range(name, ..) => name,
            Self::Integer => "Integer",
            Self::Float => "Float",
            Self::Boolean => "Boolean",
            Self::Text => "Text",
            Self::Map => "Map(Integer, Integer)",
            Self::Point => "Point",
            Self::Node => "Node",
            Self::Worker => "Worker",
            Self::Step => "Step",
            Self::SomeThing => "SomeThing",
        })
    }
}
