//! Making, joining, slicing and searching arrays. Nil in place of an array raises `NilReference`.

use crate::class::ClassId;
use crate::native::{Effect, Makes, Native, trusting};
use crate::{Array, KeyKind, Raised, Runtime, Value};

/// `(class, count, fill)`: a growable array.
pub static ARRAY_NEW: Native =
    Native::new("array_new", Effect::Reads, trusting!(new_filled(class, count, fill))).making(Makes::Nothing);

/// `(class, count)`: the slow path of making a short array.
pub static ARRAY_NEW_SHORT: Native =
    Native::new("array_new_short", Effect::Reads, |runtime: &mut Runtime, class: ClassId, count: i64| {
        // SAFETY: the caller gives a class of arrays, and sets the elements next.
        unsafe { new_filled(runtime, class, count, 0) }
    });

/// `(class, first index, count, fill)`
pub static ARRAY_NEW_SIZED: Native = Native::new(
    "array_new_sized",
    Effect::Reads,
    |runtime: &mut Runtime, class: ClassId, first: i64, count: i64, fill: u64| {
        // SAFETY: the caller gives a class of arrays, and a word for its elements.
        unsafe { new_filled(runtime, class, count, fill) }.map(|array| array.make_sized(first))
    },
)
.making(Makes::Nothing);

/// `(array)`: the first index that it was made with, or 0 for nil.
pub static ARRAY_FIRST_INDEX: Native = Native::new("array_first_index", Effect::Pure, |array: Value| {
    // SAFETY: the caller gives an array or nil.
    if array.is_nil() { 0 } else { unsafe { Array::from_bits(array.bits()) }.first_index() }
});

/// `(array, element)`: the slow path of a push.
pub static ARRAY_PUSH: Native =
    Native::new("array_push", Effect::ResizesArrays, trusting!(Runtime::push(array, element)));

/// `(array)`: the slow path of a pop.
pub static ARRAY_POP: Native = Native::new("array_pop", Effect::ResizesArrays, Runtime::pop);

/// `(a, b)`: a new growable array.
pub static ARRAY_JOIN: Native = Native::new("array_join", Effect::Reads, trusting!(join(a, b)));

/// `(a, b)`: appends the elements of `b`, which may be `a`.
pub(crate) static ARRAY_APPEND_ALL: Native =
    Native::new("array_append_all", Effect::ResizesArrays, trusting!(Runtime::append_all(a, b)));

/// `(array, first, last, first index of the array's static type)`: a growable copy, both ends included.
pub static ARRAY_SLICE: Native = Native::new(
    "array_slice",
    Effect::Reads,
    |runtime: &mut Runtime, array: Array, start: i64, last: i64, low: i64| {
        let range = runtime.check_slice([start, last], array.length(), low)?;
        // SAFETY: the class has the same shape as the array's own.
        unsafe { runtime.copy_array(plain_class(runtime, array), array, range) }
    },
);

/// `(array, element)`
pub static ARRAY_CONTAINS: Native = Native::new("array_contains", Effect::Reads, trusting!(contains(array, element)));

/// `(array, class, first index, count)`: a sized copy. Raises `InvalidCast` unless the array has that count.
pub static ARRAY_MAKE_SIZED: Native =
    Native::new("array_make_sized", Effect::Reads, trusting!(make_sized(array, class, first, count)));

/// Like [`ARRAY_MAKE_SIZED`], but an array that already has that class and those bounds is not copied.
pub static ARRAY_CAST_SIZED: Native =
    Native::new("array_cast_sized", Effect::Reads, trusting!(cast_sized(array, class, first, count)));

impl Runtime {
    /// Converts the count that a script gave for an array, and raises `Overflow` if it is negative.
    pub(crate) fn check_count(&mut self, count: i64) -> Result<usize, Raised> {
        usize::try_from(count)
            .map_err(|_| self.raise(ClassId::OVERFLOW, format!("An array cannot have {count} elements")))
    }
}

/// # Safety
/// `class` must be a class of arrays. Unless `fill` suits its elements, they must be set before the array is used.
unsafe fn new_filled(runtime: &mut Runtime, class: ClassId, count: i64, fill: u64) -> Result<Array, Raised> {
    let count = runtime.check_count(count)?;
    let array = runtime.new_array(class, count)?;
    if fill != 0 {
        array.fill(0..count, fill);
    }
    Ok(array)
}

/// The plain class `T[]` of an array whose own class may be derived from `T[]`.
fn plain_class(runtime: &Runtime, array: Array) -> ClassId {
    let classes = runtime.classes();
    let shape = &classes[array.class()].shape;
    classes.ancestry(array.class()).take_while(|&class| classes[class].shape == *shape).last().unwrap_or(array.class())
}

/// # Safety
/// The elements of `b` must suit the class of those of `a`.
unsafe fn join(runtime: &mut Runtime, a: Array, b: Array) -> Result<Array, Raised> {
    let joined = runtime.new_array(plain_class(runtime, a), a.length() + b.length())?;
    joined.copy_from(0, a, 0..a.length());
    joined.copy_from(a.length(), b, 0..b.length());
    Ok(joined)
}

/// # Safety
/// `element` must be held as the array's elements are.
unsafe fn contains(runtime: &mut Runtime, array: Array, element: u64) -> Result<bool, Raised> {
    let class = runtime.element_class(array.class());
    if KeyKind::of(&runtime.classes()[class]) == KeyKind::Word {
        return Ok(array.words().any(|word| word == element));
    }
    let wanted = runtime.view_word(class, element);
    for word in array.words() {
        runtime.poll()?;
        if runtime.equal_views(runtime.view_word(class, word), wanted)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// # Safety
/// As for [`Runtime::copy_array`].
unsafe fn cast_sized(
    runtime: &mut Runtime,
    array: Array,
    class: ClassId,
    first: i64,
    count: i64,
) -> Result<Array, Raised> {
    let has_bounds = array.is_sized() && (array.first_index(), array.length() as i64) == (first, count);
    if has_bounds && runtime.classes().derives_from(Value::from(array).class(), class) {
        return Ok(array);
    }
    make_sized(runtime, array, class, first, count)
}

/// # Safety
/// As for [`Runtime::copy_array`].
unsafe fn make_sized(
    runtime: &mut Runtime,
    array: Array,
    class: ClassId,
    first: i64,
    count: i64,
) -> Result<Array, Raised> {
    if array.length() != runtime.check_count(count)? {
        let message = format!("This array has {} elements, but {count} are needed", array.length());
        return Err(runtime.raise(ClassId::INVALID_CAST, message));
    }
    Ok(runtime.copy_array(class, array, 0..array.length())?.make_sized(first))
}
