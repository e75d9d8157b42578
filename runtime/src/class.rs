//! What the runtime knows about each type: enough to lay it out, trace it, compare it and print it.

use std::sync::Arc;

use crate::parts::Parts;

/// Any type of the running program, value types and arrays included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClassId(pub u32);

/// A function of the running program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub u32);

#[derive(Clone, Debug)]
pub struct Class {
    pub name: String,
    pub parent: Option<ClassId>,
    pub shape: Shape,
    /// The class's `AsText` method. It takes an instance (for a value type, the unboxed value) and returns the text
    /// that the instance prints as.
    pub as_text: Option<FunctionId>,
    /// The function that takes an instance and runs all its finalizers, the derived class's first.
    pub finalizer: Option<FunctionId>,
    /// Method names for reflection, inherited ones first.
    pub methods: Vec<String>,
    pub equality: Equality,
    /// The positions of the fields that `Json` writes, in order. None means the visible fields.
    pub state: Option<Vec<usize>>,
    /// How a class of objects is read and filled by name. A front end records that only if the program may need it.
    pub parts: Option<Arc<Parts>>,
    /// The indexes of a class of sized arrays.
    pub extent: Option<Extent>,
}

/// The first index and the count of a sized array. Each is None if it differs from one array of the class to another.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub first: Option<i64>,
    pub count: Option<i64>,
}

/// What `=` means for a class that has the shape of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Equality {
    Identity,
    /// Instances are equal if they agree in the fields of this class, such as `Date`, from which both derive.
    Fields(ClassId),
    /// The class is a record. Two instances of it are equal if their visible fields are, and neither has an identity.
    Parts,
    /// The class is an interface, and each instance compares as its own class says.
    Varies,
}

impl Class {
    pub fn new(name: impl Into<String>, parent: Option<ClassId>, shape: Shape) -> Self {
        let (name, equality) = (name.into(), Equality::Identity);
        let (as_text, finalizer, methods, state, parts, extent) = Default::default();
        Self { name, parent, shape, as_text, finalizer, methods, equality, state, parts, extent }
    }
}

/// How the values of a class are represented, which decides how they are traced, compared and printed.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Integer {
        min: i64,
        max: i64,
    },
    Float,
    Boolean,
    /// A Unicode scalar value, held as its code.
    Character,
    /// A value is held as the position of its item in this list.
    Enumeration {
        items: Vec<String>,
    },
    /// A type as a value, held as its [`ClassId`].
    Type,
    /// A text, which is never nil.
    Text,
    /// An instance or a closure. Fields take a word each, inherited ones first.
    Object {
        fields: Vec<Field>,
    },
    Array {
        element: ClassId,
    },
    Map {
        key: ClassId,
        value: ClassId,
    },
    Set {
        key: ClassId,
    },
    /// A Rust value that the host lent to the script.
    Foreign,
    /// A root such as `SomeThing`, which has no instances of its own and holds any tagged value.
    Abstract,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub name: String,
    pub class: ClassId,
    /// False for a field that a front end adds for its own use, which is neither printed nor reflected.
    pub is_visible: bool,
}

impl Field {
    /// The name of the hidden field for the instance that an instance of a nested class was made in.
    pub const OUTER: &str = "(outer)";
}

/// How an array keeps one element.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Storage {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    Float,
    /// One byte, 0 or 1.
    Boolean,
    /// A tagged word that the collector traces.
    Reference,
}

impl Storage {
    #[inline]
    pub fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 | Self::Boolean => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 => 4,
            Self::I64 | Self::Float | Self::Reference => 8,
        }
    }

    fn narrowest(min: i64, max: i64) -> Self {
        let fits = |low: i64, high: i64| low <= min && max <= high;
        [
            (Self::U8, 0, u8::MAX.into()),
            (Self::I8, i8::MIN.into(), i8::MAX.into()),
            (Self::U16, 0, u16::MAX.into()),
            (Self::I16, i16::MIN.into(), i16::MAX.into()),
            (Self::U32, 0, u32::MAX.into()),
            (Self::I32, i32::MIN.into(), i32::MAX.into()),
        ]
        .into_iter()
        .find(|&(_, low, high)| fits(low, high))
        .map_or(Self::I64, |(storage, ..)| storage)
    }
}

impl Shape {
    /// The least and greatest value, for the shapes that are held as an integer.
    pub fn bounds(&self) -> Option<(i64, i64)> {
        match self {
            Self::Integer { min, max } => Some((*min, *max)),
            Self::Character => Some((0, char::MAX as i64)),
            Self::Enumeration { items } => Some((0, items.len().saturating_sub(1) as i64)),
            Self::Type => Some((0, u32::MAX.into())),
            _ => None,
        }
    }

    pub fn storage(&self) -> Storage {
        match (self, self.bounds()) {
            (_, Some((min, max))) => Storage::narrowest(min, max),
            (Self::Float, _) => Storage::Float,
            (Self::Boolean, _) => Storage::Boolean,
            _ => Storage::Reference,
        }
    }
}

/// Declares the classes that every program starts with, so that the runtime can name them.
macro_rules! built_in_classes {
    ($($constant:ident $name:literal $parent:expr, $shape:expr;)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($constant,)* }

        impl ClassId {
            $(pub const $constant: ClassId = ClassId(Position::$constant as u32);)*
            pub const BUILT_IN_COUNT: u32 = [$($name),*].len() as u32;
        }

        fn built_in() -> Vec<Class> {
            vec![$(Class::new($name, $parent.into(), $shape),)*]
        }
    };
}

built_in_classes! {
    SOMETHING "SomeThing" None, Shape::Abstract;
    NIL "nil" None, Shape::Abstract;
    DATA "Data" ClassId::SOMETHING, Shape::Abstract;
    NUMBER "Number" ClassId::DATA, Shape::Abstract;
    INTEGER "Integer" ClassId::NUMBER, Shape::Integer { min: i64::MIN, max: i64::MAX };
    FLOAT "Float" ClassId::NUMBER, Shape::Float;
    BOOLEAN "Boolean" ClassId::DATA, Shape::Boolean;
    CHARACTER "Character" ClassId::DATA, Shape::Character;
    TEXT "Text" ClassId::DATA, Shape::Text;
    TYPE "Type" ClassId::SOMETHING, Shape::Type;
    SOMETHINGS "SomeThing[]" ClassId::DATA, Shape::Array { element: ClassId::SOMETHING };
    TEXTS "Text[]" ClassId::DATA, Shape::Array { element: ClassId::TEXT };
    JSON_OBJECT "Map(Text, SomeThing)" ClassId::SOMETHING, Shape::Map { key: ClassId::TEXT, value: ClassId::SOMETHING };
    EXCEPTION "Exception" ClassId::SOMETHING, exception();
    DIVIDE_BY_ZERO "DivideByZero" ClassId::EXCEPTION, exception();
    OVERFLOW "Overflow" ClassId::EXCEPTION, exception();
    INDEX_OUT_OF_RANGE "IndexOutOfRange" ClassId::EXCEPTION, exception();
    KEY_NOT_FOUND "KeyNotFound" ClassId::EXCEPTION, exception();
    NIL_REFERENCE "NilReference" ClassId::EXCEPTION, exception();
    INVALID_CAST "InvalidCast" ClassId::EXCEPTION, exception();
    ABSTRACT_CALL "AbstractCall" ClassId::EXCEPTION, exception();
    CONVERSION_ERROR "ConversionError" ClassId::EXCEPTION, exception();
    FILE_ERROR "FileError" ClassId::EXCEPTION, exception();
    ASSERTION_FAILED "AssertionFailed" ClassId::EXCEPTION, exception();
    STACK_OVERFLOW "StackOverflow" ClassId::EXCEPTION, exception();
    HOST_ERROR "HostError" ClassId::EXCEPTION, exception();
}

fn exception() -> Shape {
    Shape::Object { fields: vec![Field { name: "Text".into(), class: ClassId::TEXT, is_visible: true }] }
}

/// Every class of a program, the built-in ones first.
#[derive(Clone, Debug)]
pub struct Classes(Vec<Class>);

impl Default for Classes {
    fn default() -> Self {
        Self(built_in())
    }
}

impl Classes {
    pub fn push(&mut self, class: Class) -> ClassId {
        self.0.push(class);
        ClassId(self.0.len() as u32 - 1)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (ClassId, &Class)> {
        self.0.iter().enumerate().map(|(index, class)| (ClassId(index as u32), class))
    }

    /// `class`, its parent, and so on up to the root.
    pub fn ancestry(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        std::iter::successors(Some(class), |&class| self[class].parent)
    }

    pub fn derives_from(&self, class: ClassId, ancestor: ClassId) -> bool {
        self.ancestry(class).any(|class| class == ancestor)
    }

    /// The name of an enumeration's item, or the empty string if the class has no such item.
    pub fn item_name(&self, class: ClassId, position: usize) -> &str {
        match &self[class].shape {
            Shape::Enumeration { items } => items.get(position).map_or("", String::as_str),
            _ => "",
        }
    }

    /// The fields of a class, inherited ones first. A class without the shape of an object has none.
    #[inline]
    pub fn fields(&self, class: ClassId) -> &[Field] {
        match &self[class].shape {
            Shape::Object { fields } => fields,
            _ => &[],
        }
    }
}

impl std::ops::Index<ClassId> for Classes {
    type Output = Class;

    #[inline]
    fn index(&self, class: ClassId) -> &Class {
        &self.0[class.0 as usize]
    }
}

impl std::ops::IndexMut<ClassId> for Classes {
    fn index_mut(&mut self, class: ClassId) -> &mut Class {
        &mut self.0[class.0 as usize]
    }
}
