//! The stubs for allocation, boxing, class tests, equality and finalizers.

use crate::class::{ClassId, Shape};
use crate::native::{Effect, Native, trusting};
use crate::{Raised, Runtime, Value, View};

/// `(class)`: an object whose fields are all zero bits.
pub static NEW_OBJECT: Native = Native::new("new_object", Effect::Reads, trusting!(Runtime::new_object(class)));

/// `(class, word)`: the raw word of a value of any class, as a tagged value.
pub static BOX: Native = Native::new("box", Effect::Reads, trusting!(Runtime::box_word(class, word)));

/// `(value, class)`: changes the class of a new array, map or set to one that is derived from its own.
pub static SET_CLASS: Native = Native::new("set_class", Effect::External, |value: Value, class: ClassId| {
    // SAFETY: the caller gives a new value, and a class that is derived from its own.
    value.cell().inspect(|cell| unsafe { cell.set_class(class) });
    value
});

/// `(value, class)`: the raw word of a tagged value that is of that value type or converts to it. Otherwise it raises
/// `InvalidCast`.
pub static UNBOX_AS: Native = Native::new("unbox_as", Effect::Reads, unbox_as);

fn unbox_as(runtime: &mut Runtime, value: Value, class: ClassId) -> Result<u64, Raised> {
    let (own, classes) = (value.class(), runtime.classes());
    let is_plain =
        matches!(own, ClassId::INTEGER | ClassId::FLOAT | ClassId::BOOLEAN | ClassId::CHARACTER | ClassId::TEXT);
    match (runtime.view(value), &classes[class].shape) {
        _ if classes.derives_from(own, class) || (is_plain && classes.derives_from(class, own)) => Ok(value.unbox()),
        (View::Integer(integer), Shape::Float) => Ok((integer as f64).to_bits()),
        (View::Character(character), Shape::Text) => Ok(runtime.new_text(character.encode_utf8(&mut [0; 4]))?.bits()),
        _ => Err(runtime.raise_invalid_cast(value, class)),
    }
}

/// `(value)`. Nil has the class [`ClassId::NIL`].
pub(crate) static CLASS_OF_ANY: Native = Native::new("class_of_any", Effect::Pure, Value::class);

/// `(value, class)`. Nil is an instance of no class but its own.
pub static IS_INSTANCE: Native =
    Native::new("is_instance", Effect::Pure, |runtime: &mut Runtime, value: Value, class: ClassId| {
        runtime.classes().derives_from(value.class(), class)
    });

/// `(class, ancestor)`
pub static DERIVES_FROM: Native =
    Native::new("derives_from", Effect::Pure, |runtime: &mut Runtime, class: ClassId, ancestor: ClassId| {
        runtime.classes().derives_from(class, ancestor)
    });

/// `(a, b)`, two tagged values.
pub static EQUAL: Native = Native::new("equal", Effect::Reads, Runtime::equal);

/// `(a, b)`, two arrays or records of a type that has an order: -1, 0 or 1, or NaN if a NaN leaves them unordered.
pub static ORDER: Native = Native::new("order", Effect::Reads, |runtime: &mut Runtime, a: Value, b: Value| {
    Ok(runtime.order(runtime.view(a), runtime.view(b))?.map_or(f64::NAN, |order| f64::from(order as i8)))
});

/// `(object)` whose class has a finalizer. The finalizers of collected objects run here.
pub static FINALIZER_REGISTER: Native =
    Native::new("finalizer_register", Effect::Anything, Runtime::register_finalizer);

/// `(value)`, any tagged one.
pub static MARK_ESCAPED: Native = Native::new("mark_escaped", Effect::External, Runtime::mark_escaped);

/// `(object)`, or nil.
pub static FINALIZE_UNLESS_ESCAPED: Native =
    Native::new("finalize_unless_escaped", Effect::Anything, Runtime::finalize_unless_escaped);
