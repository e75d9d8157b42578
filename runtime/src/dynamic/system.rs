//! The natives for errors, input, output and time.

use std::time::SystemTime;

use super::strings::{readable, string};
use crate::class::ClassId;
use crate::sys::clock;
use crate::{Object, Raised, Runtime, Text, Value};

natives! {
    raise(Integer, Any, Any) -> Nil, External, raise;
    raised_value(Any) -> Any, Reads, raised_value;
    raised_message(Any) -> Any, Reads, raised_message;

    address(Any) -> Integer, Pure, |value: Value| value.bits() as i64;
    function_name(Function) -> Text, Pure, |runtime: &mut Runtime, value: Value| class_name(runtime, value);

    write(Text) -> Nil, External, |runtime: &mut Runtime, text: Text| runtime.write(&readable(&text));
    read_line() -> Text, External, Runtime::read_line;

    processor_seconds() -> Real, External, processor_seconds;
    epoch_nanoseconds() -> Real, External, || SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos() as f64;
    sleep(Real) -> Nil, External, |runtime: &mut Runtime, milliseconds: f64| clock::sleep(runtime, milliseconds as i64);
}

/// The positions of the fields that an error raised by a script has after its text.
const VALUE: usize = 1;
const MESSAGE: usize = 2;

fn class_name(runtime: &mut Runtime, value: Value) -> Result<Text, Raised> {
    let name = runtime.classes()[value.class()].name.clone();
    string(runtime, name.as_bytes())
}

/// Describes a value without running any of the script.
fn plain(runtime: &Runtime, value: Value) -> String {
    let text = value.as_text().map(|text| readable(&text).into_owned());
    text.or(value.as_integer().map(|integer| integer.to_string()))
        .or(value.as_float().map(|real| real.to_string()))
        .or(value.as_boolean().map(|boolean| boolean.to_string()))
        .unwrap_or_else(|| format!("<{}>", runtime.classes()[value.class()].name))
}

/// Raises an error that carries a value and a message. The error's text, which is shown if nothing catches it, omits a
/// value that only repeats the name of the error's class.
fn raise(runtime: &mut Runtime, class: ClassId, value: Value, message: Value) -> Result<(), Raised> {
    let name = Some(plain(runtime, value)).filter(|name| *name != runtime.classes()[class].name);
    let parts: Vec<_> = name.into_iter().chain((!message.is_nil()).then(|| plain(runtime, message))).collect();
    let shown = runtime.new_text(&parts.join(": "))?;
    let error = runtime.new_exception(class, shown)?;
    for (index, content) in [(VALUE, value), (MESSAGE, message)] {
        assert!(runtime.classes().fields(class)[index].class == ClassId::SOMETHING);
        // SAFETY: the class has the field, which takes any value.
        unsafe { error.set_field(index, content.bits()) };
    }
    Err(runtime.raise_value(error.into()))
}

/// Reads the field [`VALUE`] or [`MESSAGE`] of an error. None if the runtime raised the exception itself.
fn raised_field(runtime: &Runtime, exception: Value, index: usize) -> Option<Value> {
    let has_it =
        runtime.classes().fields(exception.class()).get(index).is_some_and(|it| it.class == ClassId::SOMETHING);
    // SAFETY: only an object has fields, and this one holds a tagged value.
    has_it.then(|| unsafe { Value::from_bits(Object::from_bits(exception.bits()).field(index)) })
}

fn raised_value(runtime: &mut Runtime, exception: Value) -> Result<Value, Raised> {
    raised_field(runtime, exception, VALUE).map_or_else(|| Ok(class_name(runtime, exception)?.into()), Ok)
}

fn raised_message(runtime: &mut Runtime, exception: Value) -> Result<Value, Raised> {
    if let Some(message) = raised_field(runtime, exception, MESSAGE) {
        return Ok(message);
    }
    let text = runtime.exception_text(exception).map(|text| text.to_string()).unwrap_or_default();
    Ok(string(runtime, text.as_bytes())?.into())
}

fn processor_seconds() -> f64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: `time` is valid for writing.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}
