//! The natives of `SomeThing` and `Type`, by which a program finds out about its types.

use crate::class::ClassId;
use crate::native::{Effect, Native, trusting};
use crate::{Array, Raised, Runtime, Text, Value, View, stubs};

pub static NATIVES: &[&Native] = &[
    &stubs::TO_TEXT,
    &stubs::CLASS_OF_ANY,
    &Native::new("Type.Name", Effect::Pure, name),
    &Native::new("Type.Methods", Effect::Reads, trusting!(methods(subject, class))),
    &Native::new("Type.Fields", Effect::Reads, trusting!(fields(subject, class))),
];

fn name(runtime: &mut Runtime, class: ClassId) -> Result<Text, Raised> {
    let classes = runtime.classes().clone();
    runtime.new_text(&classes[class].name)
}

/// # Safety
/// `result` must be as [`named_objects`] needs it.
unsafe fn methods(runtime: &mut Runtime, subject: Value, result: ClassId) -> Result<Array, Raised> {
    let classes = runtime.classes().clone();
    named_objects(runtime, result, classes[reflected(runtime, subject)].methods.iter())
}

/// # Safety
/// `result` must be as [`named_objects`] needs it.
unsafe fn fields(runtime: &mut Runtime, subject: Value, result: ClassId) -> Result<Array, Raised> {
    let classes = runtime.classes().clone();
    let visible = classes.fields(reflected(runtime, subject)).iter().filter(|field| field.is_visible);
    named_objects(runtime, result, visible.map(|field| &field.name))
}

/// The class that `subject` stands for if it is a type, and otherwise the class of `subject`.
fn reflected(runtime: &Runtime, subject: Value) -> ClassId {
    match runtime.view(subject) {
        View::Type(class) => class,
        _ => subject.class(),
    }
}

/// An array with a `Method` or a `Field` for each name.
///
/// # Safety
/// `class` must be that of an array of objects whose only field is a text.
unsafe fn named_objects<'a>(
    runtime: &mut Runtime,
    class: ClassId,
    names: impl Iterator<Item = &'a String>,
) -> Result<Array, Raised> {
    let array = runtime.new_array(class, 0)?;
    for name in names {
        let (name, object) = (runtime.new_text(name)?, runtime.new_object(runtime.element_class(class))?);
        object.set_field(0, name.bits());
        runtime.push(array, object.bits())?;
    }
    Ok(array)
}
