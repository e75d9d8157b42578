//! The natives of `Console`, the script's input and output.

use crate::class::ClassId;
use crate::native::{Effect, Native};
use crate::{Raised, Runtime, Value, View};

pub static NATIVES: &[&Native] = &[
    &Native::new("Console.Put", Effect::Anything, put),
    &Native::new("Console.PutLine", Effect::Anything, put_line),
    &Native::new("Console.PutError", Effect::Anything, put_error),
    &Native::new("Console.Get", Effect::External, Runtime::read_line),
    &Native::new("Console.AtEnd", Effect::External, Runtime::is_at_end_of_input),
    &Native::new("Console.Clear", Effect::External, clear),
];

/// Passes the printed form of each value to `write`. `values` is an array, or nil if the caller passed a nil array
/// in place of the list of values.
pub(super) fn each_printed(
    runtime: &mut Runtime,
    values: Value,
    mut write: impl FnMut(&mut Runtime, &str) -> Result<(), Raised>,
) -> Result<(), Raised> {
    let View::Array(values) = runtime.view(values) else { return write(runtime, "nil") };
    let class = runtime.element_class(values.class());
    let mut printed = String::new();
    for word in values.words() {
        runtime.poll()?;
        // SAFETY: the elements of such an array are tagged values.
        let tagged = (class == ClassId::SOMETHING).then(|| unsafe { Value::from_bits(word) });
        if let Some(integer) = tagged.and_then(Value::as_small_integer) {
            write(runtime, itoa::Buffer::new().format(integer))?;
        } else if let Some(text) = tagged.and_then(Value::as_text) {
            let content = runtime.text_string(&text)?;
            write(runtime, &content)?;
        } else {
            printed.clear();
            // SAFETY: the word is an element of an array of that class.
            printed = unsafe { runtime.print_word(printed, class, word) }?;
            write(runtime, &printed)?;
        }
    }
    Ok(())
}

fn put(runtime: &mut Runtime, values: Value) -> Result<(), Raised> {
    each_printed(runtime, values, Runtime::write)
}

fn put_line(runtime: &mut Runtime, values: Value) -> Result<(), Raised> {
    put(runtime, values)?;
    runtime.write("\n")
}

fn put_error(runtime: &mut Runtime, values: Value) -> Result<(), Raised> {
    let mut line = String::new();
    each_printed(runtime, values, |runtime, printed| {
        runtime.reserve_memory(2 * (line.len() + printed.len()))?;
        line.push_str(printed);
        Ok(())
    })?;
    line.push('\n');
    runtime.streams.write_error(&line).map_err(|stop| runtime.stop(stop))
}

fn clear(runtime: &mut Runtime) -> Result<(), Raised> {
    if runtime.streams.is_terminal() {
        runtime.write(crate::streams::CLEAR_SCREEN)?;
        runtime.flush()?;
    }
    Ok(())
}
