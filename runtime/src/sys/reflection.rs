//! `SomeThing`, and what a program can find out about types.

use super::{Body, Group, Member};
use crate::class::ClassId;
use crate::native::{Effect, Native, trusting};
use crate::{Array, Raised, Runtime, Text, Value, View, stubs};

pub static SOMETHING: Group = Group {
    name: "SomeThing",
    head: "",
    doc: "The root of all classes. `Data` holds numbers, text, Booleans and arrays, `Number` holds numbers, \
             and `SomeThings` is `SomeThing[]`.",
    members: &[Member::new(
        "AsText : Text",
        "What the value prints as. A class may replace it.",
        Body::Native(&stubs::TO_TEXT),
    )],
};

pub static TYPE: Group = Group {
    name: "Type",
    head: "",
    doc: "A type as a value. `Type.is(X, T)` is `X is T`.",
    members: &[
        Member::new("shared Of(X : SomeThing) : Type", "The class of a value.", Body::Native(&stubs::CLASS_OF_ANY)),
        Member::new("Name : Text", "The type's name.", Body::Native(&Native::new("Type.Name", Effect::Pure, name))),
        Member::new(
            "shared Methods(X : SomeThing) : Method[]",
            "The methods of a type or of an instance, inherited ones first.",
            Body::Creates(&Native::new("Type.Methods", Effect::Reads, trusting!(methods(subject, class)))),
        ),
        Member::new(
            "shared Fields(X : SomeThing) : Field[]",
            "The fields of a type or of an instance, inherited ones first.",
            Body::Creates(&Native::new("Type.Fields", Effect::Reads, trusting!(fields(subject, class)))),
        ),
    ],
};

pub static METHOD: Group = Group {
    name: "Method",
    head: "",
    doc: "One of `Type.Methods`.",
    members: &[Member::new("Name : Text", "The method's name.", Body::Field)],
};

pub static FIELD: Group = Group {
    name: "Field",
    head: "",
    doc: "One of `Type.Fields`.",
    members: &[Member::new("Name : Text", "The field's name.", Body::Field)],
};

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

fn reflected(runtime: &Runtime, subject: Value) -> ClassId {
    match runtime.view(subject) {
        View::Type(class) => class,
        _ => subject.class(),
    }
}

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
