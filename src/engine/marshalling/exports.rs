//! Lets the host call a script's routines, and read and write its variables.

use std::any::type_name;
use std::marker::PhantomData;
use std::sync::Arc;

use cranelift_entity::EntityRef;
use vidi_runtime::class::{ClassId, Classes};
use vidi_runtime::{Raised, Runtime};

use super::{Export, FromScript, IntoScript, Marshal, Marshaller, OpaqueTypes};
use crate::engine::{Error, ErrorKind, Machine, Script};
use crate::ir::{self, FunctionId, Global, Program};
use crate::source::{fold_case, lower_case};

const MOST_ARGUMENTS: usize = 8;

type ArgumentClasses = [ClassId; MOST_ARGUMENTS];

/// The arguments of a call: `()`, one [`IntoScript`] value, or a tuple of up to eight.
pub trait Arguments: List {}

impl<T: List> Arguments for T {}

pub trait List {
    fn all_fit(classes: &Classes, types: &OpaqueTypes, parameters: &[ClassId]) -> bool;

    /// Converts the arguments and passes them to `call`. The words stay on the stack, where the collector sees them.
    ///
    /// # Safety
    /// [`Self::all_fit`] must hold for the parameters.
    unsafe fn with_words<R>(
        self,
        marshaller: &mut Marshaller,
        parameters: &ArgumentClasses,
        call: impl FnOnce(&mut Runtime, &[u64]) -> Result<R, Raised>,
    ) -> Result<R, Raised>;
}

impl<T: Export> List for T {
    fn all_fit(classes: &Classes, types: &OpaqueTypes, parameters: &[ClassId]) -> bool {
        if T::IS_NOTHING { parameters.is_empty() } else { <(T,)>::all_fit(classes, types, parameters) }
    }

    #[inline]
    unsafe fn with_words<R>(
        self,
        marshaller: &mut Marshaller,
        parameters: &ArgumentClasses,
        call: impl FnOnce(&mut Runtime, &[u64]) -> Result<R, Raised>,
    ) -> Result<R, Raised> {
        if T::IS_NOTHING { call(marshaller.runtime, &[]) } else { (self,).with_words(marshaller, parameters, call) }
    }
}

macro_rules! tuples {
    ($(($($type:ident $index:tt),+))*) => {$(
        impl<$($type: Export),+> List for ($($type,)+) {
            fn all_fit(classes: &Classes, types: &OpaqueTypes, parameters: &[ClassId]) -> bool {
                parameters.len() == [$($index),+].len() $(&& $type::fits(classes, types, parameters[$index]))+
            }

            #[inline]
            unsafe fn with_words<R>(
                self,
                marshaller: &mut Marshaller,
                parameters: &ArgumentClasses,
                call: impl FnOnce(&mut Runtime, &[u64]) -> Result<R, Raised>,
            ) -> Result<R, Raised> {
                let words = [$(marshaller.export(parameters[$index], self.$index)?),+];
                call(marshaller.runtime, &words)
            }
        }
    )*};
}

tuples! {
    (A 0)
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, F 5)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7)
}

/// A routine of one script, whose signature has been checked. See [`Script::function`].
pub struct Function<A, R> {
    script: Arc<()>,
    function: FunctionId,
    parameters: ArgumentClasses,
    result: ClassId,
    types: PhantomData<fn(A) -> R>,
}

impl<A: Arguments, R: FromScript> Function<A, R> {
    pub(super) fn find(machine: &Machine, name: &str) -> Result<Self, Error> {
        let (program, types) = (machine.ir(), &machine.hosts.types);
        let overloads = named(program.exports.iter(), name, |export| &export.name, "routine")?;
        let fits = |export: &&&ir::Export| {
            let ir::Signature { parameters, result } = &export.signature;
            A::all_fit(&program.classes, types, parameters)
                && (R::IS_NOTHING || result.is_some_and(|class| R::fits(&program.classes, types, class)))
        };
        let Some(ir::Export { function, signature, .. }) = overloads.iter().find(fits) else {
            let found: Vec<_> = overloads.iter().map(|export| describe(program, export)).collect();
            let (arguments, result) = (type_name::<A>(), type_name::<R>());
            return Err(mismatch(format!(
                "the script has {}, which does not fit {arguments} -> {result}",
                found.join(" and ")
            )));
        };
        Ok(Self {
            script: Arc::clone(&machine.identity),
            function: *function,
            parameters: std::array::from_fn(|index| signature.parameters.get(index).copied().unwrap_or(ClassId::NIL)),
            result: signature.result.unwrap_or(ClassId::NIL),
            types: PhantomData,
        })
    }

    /// Calls the routine. `script` must be the one that it came from.
    #[inline]
    pub fn call(&self, script: &mut Script, arguments: A) -> Result<R, Error> {
        if !Arc::ptr_eq(&self.script, &script.machine.identity) {
            return Err(mismatch("this function belongs to another script"));
        }
        // SAFETY: the function was found in this script.
        script.enter(|machine, runtime| unsafe { self.invoke(machine, runtime, arguments) })
    }

    /// # Safety
    /// The function must have been found in this machine, and the machine's JIT must be connected to this runtime.
    #[inline]
    pub(super) unsafe fn invoke(&self, machine: &Machine, runtime: &mut Runtime, arguments: A) -> Result<R, Raised> {
        let marshaller = &mut Marshaller::new(runtime, &machine.hosts.types);
        let word = arguments
            .with_words(marshaller, &self.parameters, |runtime, words| machine.call(runtime, self.function, words))?;
        marshaller.import(self.result, word)
    }
}

impl<A, R> Clone for Function<A, R> {
    fn clone(&self) -> Self {
        Self { script: Arc::clone(&self.script), ..*self }
    }
}

impl<A, R> std::fmt::Debug for Function<A, R> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Function").finish_non_exhaustive()
    }
}

impl Script {
    /// Finds a routine at the top level of the main file. Of overloads, it takes the first that fits the types. A
    /// result type of `()` fits any routine.
    pub fn function<A: Arguments, R: FromScript>(&self, name: &str) -> Result<Function<A, R>, Error> {
        Function::find(&self.machine, name)
    }

    /// Reads a variable at the top level of the main file.
    pub fn get<T: FromScript>(&mut self, name: &str) -> Result<T, Error> {
        let (global, class) = self.variable::<T>(name)?;
        self.enter(|machine, runtime| {
            let word = runtime.global(global.index());
            // SAFETY: `variable` found that the type fits the global's class.
            unsafe { Marshaller::new(runtime, &machine.hosts.types).import(class, word) }
        })
    }

    /// Assigns to a variable at the top level of the main file, unless it is `final`.
    pub fn set<T: IntoScript>(&mut self, name: &str, value: T) -> Result<(), Error> {
        let (global, class) = self.variable::<T>(name)?;
        if self.program().globals[global].is_final {
            return Err(mismatch(format!("{name} is final")));
        }
        self.enter(|machine, runtime| {
            // SAFETY: `variable` found that the type fits the global's class, so the word suits that class.
            unsafe {
                let word = Marshaller::new(runtime, &machine.hosts.types).export(class, value)?;
                runtime.set_global(global.index(), word);
            }
            Ok(())
        })
    }

    fn variable<T: Marshal>(&self, name: &str) -> Result<(Global, ClassId), Error> {
        let program = self.program();
        let exported = program.globals.iter().filter(|(_, data)| data.is_exported);
        let (global, data) = named(exported, name, |(_, data)| &data.name, "variable")?[0];
        if !T::fits(&program.classes, &self.machine.hosts.types, data.class) {
            let class = &program.classes[data.class].name;
            return Err(mismatch(format!(
                "the script has {} : {class}, which does not fit {}",
                data.name,
                type_name::<T>()
            )));
        }
        Ok((global, data.class))
    }
}

/// The items that have exactly this name, or else the items that have it in another case. It fails if there are none.
fn named<T>(all: impl Iterator<Item = T>, name: &str, name_of: fn(&T) -> &String, kind: &str) -> Result<Vec<T>, Error> {
    let is_alike = |other: &str| {
        if other.is_ascii() && name.is_ascii() {
            other.eq_ignore_ascii_case(name)
        } else {
            fold_case(other) == fold_case(name)
        }
    };
    let (exact, alike): (Vec<_>, _) =
        all.filter(|item| is_alike(name_of(item))).partition(|item| name_of(item) == name);
    let (closer, alike) = alike.into_iter().partition(|item| lower_case(name_of(item)) == lower_case(name));
    [exact, closer, alike]
        .into_iter()
        .find(|found| !found.is_empty())
        .ok_or_else(|| mismatch(format!("the script has no top-level {kind} {name} that a host can use")))
}

fn describe(program: &Program, export: &ir::Export) -> String {
    let name = |&class: &ClassId| program.classes[class].name.as_str();
    let parameters: Vec<_> = export.signature.parameters.iter().map(name).collect();
    let result = export.signature.result.map(|class| format!(" : {}", name(&class))).unwrap_or_default();
    format!("{}({}){result}", export.name, parameters.join(", "))
}

#[cold]
pub(super) fn mismatch(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Mismatch, message)
}
