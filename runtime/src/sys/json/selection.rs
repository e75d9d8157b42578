//! `Json.At`, which follows a path into parsed JSON, and converts what it finds there.

use crate::class::{ClassId, Shape};
use crate::filling::path::{Step, located};
use crate::filling::{Filler, Scalar};
use crate::{Array, Raised, Runtime, Value, View};

pub fn at(runtime: &mut Runtime, _type: ClassId, root: Value, path: Array, class: ClassId) -> Result<u64, Raised> {
    let mut value = root;
    for (position, key) in path.values().enumerate() {
        runtime.poll()?;
        value = match item(runtime, value, key)? {
            Ok(item) => item,
            Err(problem) => {
                let message = located(&steps(runtime, path, position + 1), &problem);
                return Err(runtime.raise(ClassId::CONVERSION_ERROR, message));
            }
        };
    }
    // A value that has the class already is shared rather than copied, so that going down a tree takes linear time.
    match (&runtime.classes()[class].shape, runtime.view(value)) {
        _ if class == ClassId::SOMETHING => return Ok(value.bits()),
        (_, View::Array(_) | View::Map(_) | View::Object(_)) if value.class() == class => return Ok(value.bits()),
        (Shape::Text, View::Text(text)) => return Ok(text.bits()),
        (&Shape::Integer { min, max }, View::Integer(integer)) if (min..=max).contains(&integer) => {
            return Ok(integer.cast_unsigned());
        }
        _ => {}
    }
    let (base, view) = (steps(runtime, path, path.length()), runtime.view(value));
    let mut filler = Filler::new(runtime, class);
    filler.base = base;
    fill(&mut filler, view)?;
    filler.finish()
}

/// The first steps of the path, as an error shows them.
fn steps(runtime: &Runtime, path: Array, count: usize) -> Vec<Step> {
    let step = |key| match runtime.view(key) {
        View::Text(name) => Step::Name(name.to_string()),
        View::Character(name) => Step::Name(name.into()),
        View::Integer(index) => Step::Index(index.to_string()),
        _ => Step::Index("?".into()),
    };
    path.values().take(count).map(step).collect()
}

/// The item of an array or a map, or the reason why there is none.
fn item(runtime: &mut Runtime, container: Value, key: Value) -> Result<Result<Value, String>, Raised> {
    let (element, class) = (runtime.element_class(container.class()), runtime.value_class(container.class()));
    let name = match runtime.view(key) {
        View::Text(name) => Some(name),
        View::Character(name) => Some(runtime.character_text(name)?),
        _ => None,
    };
    let (class, word) = match (runtime.view(container), runtime.view(key), name) {
        (View::Array(array), View::Integer(index), _) => match usize::try_from(index) {
            Ok(offset) if offset < array.length() => (element, array.get(offset)),
            _ => return Ok(Err(format!("there is no such element in a list of {}", array.length()))),
        },
        (View::Map(map), _, Some(name)) if element == ClassId::TEXT => {
            // SAFETY: the keys of the map are texts.
            match unsafe { runtime.map_get(map, name.bits()) }? {
                Some(word) => (class, word),
                None => return Ok(Err("there is no such name".into())),
            }
        }
        (View::Array(_), ..) => return Ok(Err("the elements of a list are chosen by an Integer".into())),
        (View::Map(_), _, None) => return Ok(Err("the items of an object are chosen by a Text".into())),
        _ => {
            let class = &runtime.classes()[container.class()].name;
            return Ok(Err(format!("this is sought in {class}, which is no object or list from `Json.Parse`")));
        }
    };
    // SAFETY: the word is an item of a container whose items have that class.
    unsafe { runtime.box_word(class, word) }.map(Ok)
}

/// Reports a value to the filler, whose limit on depth also ends a cycle.
fn fill(filler: &mut Filler, view: View) -> Result<(), Raised> {
    filler.check_stack()?;
    match view {
        View::Nil => filler.scalar(Scalar::Nil),
        View::Boolean(boolean) => filler.scalar(Scalar::Boolean(boolean)),
        View::Integer(integer) => filler.scalar(Scalar::Integer(integer.into())),
        View::Float(float) => filler.scalar(Scalar::Float(float)),
        View::Character(character) => filler.scalar(Scalar::Character(character)),
        View::Text(text) => filler.scalar(Scalar::Text(&text.units().to_str())),
        View::Array(array) => {
            let class = filler.runtime().element_class(array.class());
            filler.begin_list()?;
            for word in array.words() {
                // SAFETY: the word is an element of an array of that class.
                let element = unsafe { filler.runtime().view_word(class, word) };
                fill(filler, element)?;
            }
            filler.end()
        }
        View::Map(map) if filler.runtime().element_class(map.class()) == ClassId::TEXT => {
            let class = filler.runtime().value_class(map.class());
            filler.begin_map()?;
            for (key, word) in map.entries() {
                // SAFETY: the words are an entry of a map from texts to that class.
                let (name, item) = unsafe { (crate::Text::from_bits(key), filler.runtime().view_word(class, word)) };
                filler.name(&name.units().to_str())?;
                fill(filler, item)?;
            }
            filler.end()
        }
        _ => Err(filler.refuse("this is no value that `Json.Parse` gives")),
    }
}
