//! Copies a Rust value into a script, by passing what serde reports to the runtime's [`Filler`].

use std::fmt::{self, Display};

use serde::ser::{self, Impossible, Serialize};
use vidi_runtime::class::ClassId;
use vidi_runtime::filling::{Filler, Scalar};
use vidi_runtime::{Raised, Runtime};

use super::{MOST_WRAPPERS, TOO_MANY_WRAPPERS};

/// A word that suits the class.
pub fn fill(runtime: &mut Runtime, class: ClassId, value: &impl Serialize) -> Result<u64, Raised> {
    let mut serializer = Serializer { filler: Filler::new(runtime, class), wrappers: 0 };
    match serializer.value(value) {
        Ok(()) => serializer.filler.finish(),
        Err(Failure::Raised) => Err(serializer.filler.refuse("the value cannot be serialized")),
        Err(Failure::Message(message)) => Err(serializer.filler.refuse(&message)),
    }
}

#[derive(Debug)]
enum Failure {
    /// The filler has failed, and its exception is pending.
    Raised,
    Message(String),
}

impl From<Raised> for Failure {
    fn from(_: Raised) -> Self {
        Self::Raised
    }
}

impl Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(if let Self::Message(message) = self { message } else { "the script has refused the value" })
    }
}

impl std::error::Error for Failure {}

impl ser::Error for Failure {
    fn custom<T: Display>(message: T) -> Self {
        Self::Message(message.to_string())
    }
}

type Outcome = Result<(), Failure>;

struct Serializer<'a> {
    filler: Filler<'a>,
    /// How many options and newtypes are around the present value, within its container.
    wrappers: usize,
}

impl Serializer<'_> {
    fn value(&mut self, value: &(impl Serialize + ?Sized)) -> Outcome {
        self.wrappers = 0;
        self.filler.check_stack()?;
        value.serialize(self)
    }

    fn wrapped(&mut self, value: &(impl Serialize + ?Sized)) -> Outcome {
        self.wrappers += 1;
        if self.wrappers > MOST_WRAPPERS {
            Err(Failure::Message(TOO_MANY_WRAPPERS.into()))
        } else {
            value.serialize(self)
        }
    }

    fn scalar(&mut self, scalar: Scalar) -> Outcome {
        Ok(self.filler.scalar(scalar)?)
    }
}

fn has_data(name: &str, variant: &str) -> Failure {
    Failure::Message(format!("{name}::{variant} holds data, which the item of an enumeration cannot"))
}

macro_rules! scalars {
    ($($method:ident($type:ty) $variant:ident,)*) => {$(
        fn $method(self, value: $type) -> Outcome {
            self.scalar(Scalar::$variant(value.into()))
        }
    )*};
}

impl ser::Serializer for &mut Serializer<'_> {
    type Ok = ();
    type Error = Failure;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeTupleVariant = Impossible<(), Failure>;
    type SerializeStructVariant = Impossible<(), Failure>;

    scalars! {
        serialize_bool(bool) Boolean,
        serialize_i8(i8) Integer,
        serialize_i16(i16) Integer,
        serialize_i32(i32) Integer,
        serialize_i64(i64) Integer,
        serialize_i128(i128) Integer,
        serialize_u8(u8) Integer,
        serialize_u16(u16) Integer,
        serialize_u32(u32) Integer,
        serialize_u64(u64) Integer,
        serialize_f32(f32) Float,
        serialize_f64(f64) Float,
        serialize_char(char) Character,
    }

    fn serialize_u128(self, value: u128) -> Outcome {
        let too_large = |_| Failure::Message(format!("{value} does not fit in Integer"));
        self.scalar(Scalar::Integer(value.try_into().map_err(too_large)?))
    }

    fn serialize_str(self, text: &str) -> Outcome {
        self.scalar(Scalar::Text(text))
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Outcome {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Outcome {
        self.scalar(Scalar::Nil)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Outcome {
        self.wrapped(value)
    }

    fn serialize_unit(self) -> Outcome {
        self.scalar(Scalar::Nil)
    }

    fn serialize_unit_struct(self, _: &'static str) -> Outcome {
        self.filler.begin_map()?;
        Ok(self.filler.end()?)
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Outcome {
        self.scalar(Scalar::Text(variant))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &'static str, value: &T) -> Outcome {
        self.wrapped(value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        _: u32,
        variant: &'static str,
        _: &T,
    ) -> Outcome {
        Err(has_data(name, variant))
    }

    fn serialize_tuple_variant(
        self,
        name: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Self::SerializeTupleVariant, Failure> {
        Err(has_data(name, variant))
    }

    fn serialize_struct_variant(
        self,
        name: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Self::SerializeStructVariant, Failure> {
        Err(has_data(name, variant))
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Self, Failure> {
        self.filler.begin_list()?;
        Ok(self)
    }

    fn serialize_tuple(self, _: usize) -> Result<Self, Failure> {
        self.serialize_seq(None)
    }

    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Result<Self, Failure> {
        self.serialize_seq(None)
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Self, Failure> {
        self.filler.begin_map()?;
        Ok(self)
    }

    fn serialize_struct(self, _: &'static str, _: usize) -> Result<Self, Failure> {
        self.serialize_map(None)
    }
}

/// Implements one of serde's traits for containers, whose methods each give the next value.
macro_rules! containers {
    ($($container:ident $($method:ident)+,)*) => {$(
        impl ser::$container for &mut Serializer<'_> {
            type Ok = ();
            type Error = Failure;

            $(fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Outcome {
                self.value(value)
            })+

            fn end(self) -> Outcome {
                Ok(self.filler.end()?)
            }
        }
    )*};
}

containers! {
    SerializeSeq serialize_element,
    SerializeTuple serialize_element,
    SerializeTupleStruct serialize_field,
    SerializeMap serialize_key serialize_value,
}

impl ser::SerializeStruct for &mut Serializer<'_> {
    type Ok = ();
    type Error = Failure;

    fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Outcome {
        self.filler.name(name)?;
        // A field that the class lacks is not even visited, so it may hold anything.
        if self.filler.expected().is_some() { self.value(value) } else { self.scalar(Scalar::Nil) }
    }

    fn end(self) -> Outcome {
        Ok(self.filler.end()?)
    }
}
