//! The types of generated programs. Those that are not built in come from `prelude.vidi` and `classes.rs`.

use std::fmt;

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Integer,
    /// An Integer parameter that is small enough to be the length of a loop.
    Turns,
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
    /// An interface that classes of the library fit too.
    Printable,
    Date,
    /// `Node`, or a class derived from it, as a value.
    Class,
    /// A generic class with one field of this type.
    Cell(&'static Type),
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

pub const OTHERS: [Type; 18] = [
    Type::Printable,
    Type::Date,
    Type::Class,
    Type::Cell(&Type::Integer),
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
        matches!(self, Self::Integer | Self::Turns | Self::Range(..))
    }

    pub fn is_object(self) -> bool {
        matches!(
            self,
            Self::Point | Self::Printable | Self::Date | Self::Cell(_) | Self::Node | Self::Worker | Self::Class
        )
    }

    /// Whether it needs the declarations of `classes.rs`.
    pub fn needs_classes(self) -> bool {
        match self {
            Self::Array(part) | Self::Cell(part) => part.needs_classes(),
            _ => matches!(self, Self::Node | Self::Worker | Self::Class),
        }
    }

    pub fn element(self) -> Option<Self> {
        if let Self::Array(element) = self { Some(*element) } else { None }
    }

    pub fn fields(self) -> Vec<(&'static str, Self)> {
        match self {
            Self::Point => vec![("X", Self::Integer), ("Y", Self::Float), ("Z", BYTE)],
            Self::Node => vec![("Amount", Self::Integer), ("Cells", INTEGERS)],
            Self::Cell(&item) => vec![("Item", item)],
            _ => Vec::new(),
        }
    }

    /// Arguments for `Console.PutLine` that show the value of `name`. They let no object escape.
    pub fn shown(self, name: &str) -> String {
        match self {
            Self::Float => format!("Exact({name})"),
            Self::Array(element) if element.is_object() && *element != Self::Point => format!("{name}.Count"),
            Self::Array(_) => format!("{name}.Join(',')"),
            Self::Map => format!("{name}.Values.Join(',')"),
            Self::Point => format!("{name}.X, ',', {name}.Y, ',', {name}.Z"),
            Self::Node => format!("{name}.Amount, ',', {name}.Cells"),
            Self::Worker | Self::Step | Self::Printable | Self::Cell(_) => format!("{name} = nil"),
            _ => name.to_owned(),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Array(element) => return write!(formatter, "{element}[]"),
            Self::Range(name, ..) => name,
            Self::Cell(item) => return write!(formatter, "Cell({item})"),
            Self::Printable => "Printable",
            Self::Date => "Date",
            Self::Class => "Type(Node)",
            Self::Integer | Self::Turns => "Integer",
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
