//! Handles, by which a host keeps and uses a script's objects, collections and functions without copying them.

use std::any::type_name;
use std::sync::Arc;

use vidi_runtime::class::{ClassId, Classes, Equality, FunctionId, Shape};
use vidi_runtime::{Array, Map, Object, Raised, Runtime, Value};

use super::exports::{Target, mismatch};
use super::{Arguments, Context, Export, Fits, FromScript, Import, IntoScript, Marshal, Marshaller, OpaqueTypes};
use crate::engine::identity::Identity;
use crate::engine::{Error, Machine};
use crate::ir::{Program, Referent};
use crate::source::fold_case;

/// A reference to an object, an array, a map, a set or a function of one script, which keeps that value alive.
///
/// Ask for it as a result, a variable or a host function's parameter, and pass it or `&Handle` back in the same ways.
/// `Option<Handle>` also takes `nil`. Handles are equal if they refer to the same value. A handle is cheap to clone, and
/// can be sent to and dropped on any thread, also after its script.
///
/// Each method takes the [`Script`](crate::Script) or the [`Caller`](crate::Caller). It fails with
/// [`ErrorKind::Mismatch`](crate::ErrorKind::Mismatch) if that is another script, or if the value has no such member
/// with those types.
#[derive(Clone)]
pub struct Handle(Arc<Held>);

struct Held {
    script: Arc<Identity>,
    /// It is None only while this is being dropped.
    root: Option<vidi_runtime::Handle>,
    /// The value's address, which does not change. It may be followed only while the value's own script is running.
    word: u64,
    class: ClassId,
    /// The type that the script gave the value. It may be an interface that the value's class fits without deriving.
    declared: ClassId,
}

impl Drop for Held {
    fn drop(&mut self) {
        self.root.take().into_iter().for_each(|root| self.script.note_dropped(root));
    }
}

impl Handle {
    /// Calls the function that this refers to.
    pub fn call<A: Arguments, R: FromScript>(&self, script: &mut impl Context, arguments: A) -> Result<R, Error> {
        let machine = self.machine(script)?;
        let signature =
            machine.ir().closures.get(&self.0.class).ok_or_else(|| self.lacks(machine, "way to be called"))?;
        let mut target = Target::choose::<A, R>(machine, &[("a function", FunctionId(0), signature)])?;
        // SAFETY: the value is a live closure of this script, so its first field is its function, which takes the
        // closure and then what the signature lists.
        script.run_inside(|machine, runtime| unsafe {
            target.function = FunctionId(Object::from_bits(self.0.word).field(0) as u32);
            target.invoke_on(machine, runtime, self.0.word, arguments)
        })
    }

    /// Calls a method that the program declares for the value's own class, or that the class inherits. Overloads are
    /// chosen as by [`Script::function`](crate::Script::function).
    pub fn call_method<A: Arguments, R: FromScript>(
        &self,
        script: &mut impl Context,
        name: &str,
        arguments: A,
    ) -> Result<R, Error> {
        let machine = self.machine(script)?;
        let (program, is_case_sensitive) = (machine.ir(), machine.program.0.engine.options.is_case_sensitive);
        let is_alike = |other: &str| match (is_case_sensitive, other.is_ascii() && name.is_ascii()) {
            (true, _) => other == name,
            (false, true) => other.eq_ignore_ascii_case(name),
            (false, false) => fold_case(other) == fold_case(name),
        };
        // The nearest class comes first, so an override wins over the method that it replaces.
        let methods = program.classes.ancestry(self.0.class).filter_map(|class| program.methods.get(&class)).flatten();
        let overloads: Vec<_> =
            methods.filter(|it| is_alike(&it.name)).map(|it| (&*it.name, it.function, &it.signature)).collect();
        if overloads.is_empty() {
            return Err(self.lacks(machine, &format!("method {name} that a host can call")));
        }
        let target = Target::choose::<A, R>(machine, &overloads)?;
        // SAFETY: the value is alive in this script, and its class has the method, which takes the receiver first.
        script.run_inside(|machine, runtime| unsafe { target.invoke_on(machine, runtime, self.0.word, arguments) })
    }

    /// Reads a field or a class parameter of an object.
    pub fn field<T: FromScript>(&self, script: &mut impl Context, name: &str) -> Result<T, Error> {
        let machine = self.machine(script)?;
        let (index, class, _) = self.find_field(machine, name)?;
        expect::<T>(machine, name, class, T::fits)?;
        // SAFETY: the value is a live object with this field, and the type fits the field's class.
        script.run_inside(|machine, runtime| unsafe {
            Marshaller::new(runtime, machine).import(class, Object::from_bits(self.0.word).field(index))
        })
    }

    /// Assigns to a field of an object, unless the field is `final`.
    pub fn set_field<T: IntoScript>(&self, script: &mut impl Context, name: &str, value: T) -> Result<(), Error> {
        let machine = self.machine(script)?;
        let (index, class, is_assignable) = self.find_field(machine, name)?;
        if !is_assignable {
            return Err(mismatch(format!("{name} cannot be assigned")));
        }
        expect::<T>(machine, name, class, T::can_become)?;
        // SAFETY: the value is a live object with this field, and the word is made for the field's class.
        script.run_inside(|machine, runtime| unsafe {
            let word = Marshaller::new(runtime, machine).export(class, value)?;
            Object::from_bits(self.0.word).set_field(index, word);
            Ok(())
        })
    }

    /// The number of elements of an array, a map or a set.
    pub fn count(&self, script: &mut impl Context) -> Result<usize, Error> {
        let machine = self.machine(script)?;
        let is_array = match machine.ir().classes[self.0.class].shape {
            Shape::Array { .. } => true,
            Shape::Map { .. } | Shape::Set { .. } => false,
            _ => return Err(self.lacks(machine, "elements")),
        };
        // SAFETY: the value is alive in this script, and has that shape.
        script.run_inside(|_, _| unsafe {
            Ok(if is_array { Array::from_bits(self.0.word).length() } else { Map::from_bits(self.0.word).count() })
        })
    }

    /// Reads `value[key]` of an array or a map. An array's indexes are integers, and start where they do in the script.
    pub fn element<K: IntoScript, T: FromScript>(&self, script: &mut impl Context, key: K) -> Result<T, Error> {
        let machine = self.machine(script)?;
        let (keys, values) = self.find_elements::<K>(machine)?;
        expect::<T>(machine, "an element", values, T::fits)?;
        // SAFETY: the value is a live array or map with these classes, which the types fit.
        script.run_inside(|machine, runtime| unsafe {
            let key = Marshaller::new(runtime, machine).export(keys.unwrap_or(ClassId::INTEGER), key)?;
            let word = if keys.is_some() {
                let found = runtime.map_get(Map::from_bits(self.0.word), key)?;
                found.ok_or_else(|| runtime.raise(ClassId::KEY_NOT_FOUND, "The map has no such key"))?
            } else {
                let array = Array::from_bits(self.0.word);
                array.get(runtime.check_index(key as i64, array.length(), array.first_index())?)
            };
            Marshaller::new(runtime, machine).import(values, word)
        })
    }

    /// Assigns to `value[key]` of an array or a map.
    pub fn set_element<K: IntoScript, T: IntoScript>(
        &self,
        script: &mut impl Context,
        key: K,
        value: T,
    ) -> Result<(), Error> {
        let machine = self.machine(script)?;
        let (keys, values) = self.find_elements::<K>(machine)?;
        expect::<T>(machine, "an element", values, T::can_become)?;
        // SAFETY: the value is a live array or map, and the words are made for its classes. The index is checked after
        // the conversions, which may run a class body that changes the array.
        script.run_inside(|machine, runtime| unsafe {
            let key = Marshaller::new(runtime, machine).export(keys.unwrap_or(ClassId::INTEGER), key)?;
            let word = Marshaller::new(runtime, machine).export(values, value)?;
            if keys.is_some() {
                return runtime.map_set(Map::from_bits(self.0.word), key, word);
            }
            let array = Array::from_bits(self.0.word);
            array.set(runtime.check_index(key as i64, array.length(), array.first_index())?, word);
            Ok(())
        })
    }

    /// Converts the whole value, as if a routine had returned it.
    pub fn read<T: FromScript>(&self, script: &mut impl Context) -> Result<T, Error> {
        expect::<T>(self.machine(script)?, "a value", self.0.class, T::fits)?;
        // SAFETY: the value is alive in this script, and the type fits its class.
        script.run_inside(|machine, runtime| unsafe {
            Marshaller::new(runtime, machine).import(self.0.class, self.0.word)
        })
    }

    /// The script's machine, if the value is that script's.
    fn machine<'a>(&self, script: &'a impl Context) -> Result<&'a Machine, Error> {
        let is_own = |machine: &&Machine| Arc::ptr_eq(&self.0.script, &machine.identity);
        Some(script.machine()).filter(is_own).ok_or_else(|| mismatch("this handle belongs to another script"))
    }

    fn lacks(&self, machine: &Machine, what: &str) -> Error {
        mismatch(format!("{} has no {what}", machine.ir().classes[self.0.class].name))
    }

    /// The field's index and class, and whether it may be assigned.
    fn find_field(&self, machine: &Machine, name: &str) -> Result<(usize, ClassId, bool), Error> {
        let classes = &machine.ir().classes;
        let part = classes[self.0.class].parts.as_ref().and_then(|parts| parts.list.get(parts.position(name)?));
        let found = part.and_then(|part| Some((part.field?, part.is_assignable)));
        let (index, is_assignable) =
            found.ok_or_else(|| self.lacks(machine, &format!("field {name} that a host can use")))?;
        Ok((index, classes.fields(self.0.class)[index].class, is_assignable))
    }

    /// The class of a map's keys, which is None for an array, and the class of the elements.
    fn find_elements<K: IntoScript>(&self, machine: &Machine) -> Result<(Option<ClassId>, ClassId), Error> {
        let (keys, values) = match machine.ir().classes[self.0.class].shape {
            Shape::Array { element } => (None, element),
            Shape::Map { key, value } => (Some(key), value),
            _ => return Err(self.lacks(machine, "elements by index or key")),
        };
        expect::<K>(machine, "an index", keys.unwrap_or(ClassId::INTEGER), K::can_become)?;
        Ok((keys, values))
    }

    /// Whether the script itself could assign the value to a variable of the class, with a cast if need be.
    fn is_instance(&self, program: &Program, class: ClassId) -> bool {
        let (classes, own) = (&program.classes, self.0.class);
        // A named function type holds the closures of the plain type that it derives from.
        let holds_plain =
            matches!(program.widened.get(&class), Some(&Referent::Object(it)) if classes.derives_from(own, it));
        (holds_plain || classes.derives_from(own, class) || classes.derives_from(self.0.declared, class))
            && program.fits(program.instance_of(own), program.held_in(class))
    }
}

/// Fails unless `fits` holds for the class of what is described.
fn expect<T>(machine: &Machine, what: &str, class: ClassId, fits: Fits) -> Result<(), Error> {
    let classes = &machine.ir().classes;
    if fits(classes, &machine.hosts.types, class) {
        return Ok(());
    }
    Err(mismatch(format!("the script has {what} : {}, which does not fit {}", classes[class].name, type_name::<T>())))
}

impl PartialEq for Handle {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0.script, &other.0.script) && self.0.word == other.0.word
    }
}

impl Eq for Handle {}

impl std::fmt::Debug for Handle {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Handle").finish_non_exhaustive()
    }
}

/// Whether values of this shape have an identity. A text has none, and its variable may change it in place.
fn is_referred_to(shape: &Shape) -> bool {
    matches!(shape, Shape::Object { .. } | Shape::Array { .. } | Shape::Map { .. } | Shape::Set { .. } | Shape::Foreign)
}

macro_rules! marshal {
    ($($type:ty),*) => {$(
        impl Marshal for $type {
            const IS_DYNAMIC: bool = true;
            const BOXED_AS: Option<ClassId> = None;

            fn spelling(_: &OpaqueTypes) -> Result<String, &'static str> {
                Ok("SomeThing".to_owned())
            }

            fn is_like(classes: &Classes, _: &OpaqueTypes, class: ClassId) -> bool {
                classes[class].shape == Shape::Abstract || is_referred_to(&classes[class].shape)
            }
        }
    )*};
}

marshal!(Handle, &Handle, Option<Handle>);

impl Export for &Handle {
    unsafe fn into_word(self, marshaller: &mut Marshaller, class: ClassId) -> Result<u64, Raised> {
        let program = marshaller.machine.ir();
        let message = if !Arc::ptr_eq(&self.0.script, &marshaller.machine.identity) {
            "The handle belongs to another script".to_owned()
        } else if !self.is_instance(program, class) {
            format!("Cannot cast {} to {}", program.classes[self.0.class].name, program.classes[class].name)
        } else {
            return Ok(self.0.word);
        };
        Err(marshaller.runtime.raise(ClassId::INVALID_CAST, message))
    }
}

impl Export for Handle {
    unsafe fn into_word(self, marshaller: &mut Marshaller, class: ClassId) -> Result<u64, Raised> {
        (&self).into_word(marshaller, class)
    }
}

impl Export for Option<Handle> {
    unsafe fn into_word(self, marshaller: &mut Marshaller, class: ClassId) -> Result<u64, Raised> {
        let data = &marshaller.machine.ir().classes[class];
        match self {
            Some(handle) => handle.into_word(marshaller, class),
            None if data.equality != Equality::Parts => Ok(0),
            None => Err(marshaller.runtime.raise(ClassId::INVALID_CAST, format!("Cannot cast nil to {}", data.name))),
        }
    }
}

impl Import for Handle {
    unsafe fn from_word(marshaller: &mut Marshaller, declared: ClassId, word: u64) -> Result<Self, Raised> {
        let value = Value::from_bits(marshaller.not_nil(word)?);
        marshaller.count_copy(size_of::<Held>())?;
        hold(marshaller.machine, marshaller.runtime, value, declared)
    }
}

impl Import for Option<Handle> {
    unsafe fn from_word(marshaller: &mut Marshaller, declared: ClassId, word: u64) -> Result<Self, Raised> {
        (word != 0).then(|| Handle::from_word(marshaller, declared, word)).transpose()
    }
}

fn hold(machine: &Machine, runtime: &mut Runtime, value: Value, declared: ClassId) -> Result<Handle, Raised> {
    let (program, class) = (machine.ir(), value.class());
    // The other languages have rules for their containers that their classes do not state, so a host could break them.
    if !program.is_embedded {
        return Err(runtime.raise(ClassId::INVALID_CAST, "Only a program in Vidi gives out handles"));
    }
    if !is_referred_to(&program.classes[class].shape) {
        let message =
            format!("The host expected an object, a collection or a function, not {}", program.classes[class].name);
        return Err(runtime.raise(ClassId::INVALID_CAST, message));
    }
    // The value may now outlive the block that made it, so the end of that block must not finalize it.
    runtime.mark_escaped(value);
    let (script, root) = (Arc::clone(&machine.identity), Some(runtime.hold(value)));
    Ok(Handle(Arc::new(Held { script, root, word: value.bits(), class, declared })))
}
