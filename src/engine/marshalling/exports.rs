//! Lets the host call a script's routines, and read and write its variables.

use std::any::type_name;
use std::marker::PhantomData;
use std::sync::Arc;

use cranelift_entity::EntityRef;
use vidi_runtime::class::{ClassId, Classes};
use vidi_runtime::{Raised, Runtime};

use super::{Export, Fits, FromScript, IntoScript, Marshaller, OpaqueTypes};
use crate::engine::identity::Identity;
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

    /// Whether [`Marshal::prefers`](super::Marshal::prefers) holds for each of the parameters, which must all fit.
    fn all_prefer(classes: &Classes, parameters: &[ClassId]) -> bool;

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

    fn all_prefer(classes: &Classes, parameters: &[ClassId]) -> bool {
        T::IS_NOTHING || <(T,)>::all_prefer(classes, parameters)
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
                parameters.len() == [$($index),+].len() $(&& $type::can_become(classes, types, parameters[$index]))+
            }

            fn all_prefer(classes: &Classes, parameters: &[ClassId]) -> bool {
                $($type::prefers(classes, parameters[$index]))&&+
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

/// A function of the script, with the classes of a signature that fits some Rust types.
#[derive(Clone, Copy)]
pub struct Target {
    pub function: FunctionId,
    pub parameters: ArgumentClasses,
    pub result: ClassId,
}

/// A name, a function and its signature.
pub type Overload<'a> = (&'a str, FunctionId, &'a ir::Signature);

impl Target {
    /// The first overload that fits the types. One whose classes are named like the host's structs goes before the rest.
    pub fn choose<A: Arguments, R: FromScript>(machine: &Machine, overloads: &[Overload]) -> Result<Self, Error> {
        let (program, types) = (machine.ir(), &machine.hosts.types);
        let fitting = || {
            overloads.iter().filter(|(.., ir::Signature { parameters, result })| {
                A::all_fit(&program.classes, types, parameters)
                    && (R::IS_NOTHING || result.is_some_and(|class| R::fits(&program.classes, types, class)))
            })
        };
        let is_preferred = |it: &&Overload| overloads.len() == 1 || A::all_prefer(&program.classes, &it.2.parameters);
        let Some(&(_, function, signature)) = fitting().find(is_preferred).or_else(|| fitting().next()) else {
            let found: Vec<_> = overloads.iter().map(|overload| describe(program, overload)).collect();
            let (arguments, result) = (type_name::<A>(), type_name::<R>());
            return Err(mismatch(format!(
                "the script has {}, which does not fit {arguments} -> {result}",
                found.join(" and ")
            )));
        };
        Ok(Self {
            function,
            parameters: std::array::from_fn(|index| signature.parameters.get(index).copied().unwrap_or(ClassId::NIL)),
            result: signature.result.unwrap_or(ClassId::NIL),
        })
    }

    /// Calls a function that takes a receiver or a closure before its arguments.
    ///
    /// # Safety
    /// The target must have been chosen in this machine for these types, the machine must be connected to this runtime,
    /// and `first` must suit the function's first parameter.
    pub unsafe fn invoke_on<A: Arguments, R: FromScript>(
        &self,
        machine: &Machine,
        runtime: &mut Runtime,
        first: u64,
        arguments: A,
    ) -> Result<R, Raised> {
        let marshaller = &mut Marshaller::new(runtime, machine);
        let word = arguments.with_words(marshaller, &self.parameters, |runtime, words| {
            let mut all = [first; MOST_ARGUMENTS + 1];
            all[1..=words.len()].copy_from_slice(words);
            machine.call(runtime, self.function, &all[..=words.len()])
        })?;
        marshaller.import(self.result, word)
    }
}

/// A routine of one script, whose signature has been checked. See [`Script::function`].
pub struct Function<A, R> {
    script: Arc<Identity>,
    target: Target,
    types: PhantomData<fn(A) -> R>,
}

impl<A: Arguments, R: FromScript> Function<A, R> {
    pub(super) fn find(machine: &Machine, name: &str) -> Result<Self, Error> {
        let exports = named(machine.ir().exports.iter(), name, |export| &export.name, "routine")?;
        let overloads: Vec<_> = exports.iter().map(|it| (&*it.name, it.function, &it.signature)).collect();
        let target = Target::choose::<A, R>(machine, &overloads)?;
        Ok(Self { script: Arc::clone(&machine.identity), target, types: PhantomData })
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
        let marshaller = &mut Marshaller::new(runtime, machine);
        let Target { function, parameters, result } = &self.target;
        let word =
            arguments.with_words(marshaller, parameters, |runtime, words| machine.call(runtime, *function, words))?;
        marshaller.import(*result, word)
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
        let (global, class) = self.variable::<T>(name, T::fits)?;
        self.enter(|machine, runtime| {
            let word = runtime.global(global.index());
            // SAFETY: `variable` found that the type fits the global's class.
            unsafe { Marshaller::new(runtime, machine).import(class, word) }
        })
    }

    /// Assigns to a variable at the top level of the main file, unless it is `final`.
    pub fn set<T: IntoScript>(&mut self, name: &str, value: T) -> Result<(), Error> {
        let (global, class) = self.variable::<T>(name, T::can_become)?;
        if self.program().globals[global].is_final {
            return Err(mismatch(format!("{name} is final")));
        }
        self.enter(|machine, runtime| {
            // SAFETY: `variable` found that the type fits the global's class, so the word suits that class.
            unsafe {
                let word = Marshaller::new(runtime, machine).export(class, value)?;
                runtime.set_global(global.index(), word);
            }
            Ok(())
        })
    }

    fn variable<T>(&self, name: &str, fits: Fits) -> Result<(Global, ClassId), Error> {
        let program = self.program();
        let exported = program.globals.iter().filter(|(_, data)| data.is_exported);
        let (global, data) = named(exported, name, |(_, data)| &data.name, "variable")?[0];
        if !fits(&program.classes, &self.machine.hosts.types, data.class) {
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

fn describe(program: &Program, (routine, _, signature): &Overload) -> String {
    let name = |&class: &ClassId| program.classes[class].name.as_str();
    let parameters: Vec<_> = signature.parameters.iter().map(name).collect();
    let result = signature.result.map(|class| format!(" : {}", name(&class))).unwrap_or_default();
    format!("{routine}({}){result}", parameters.join(", "))
}

#[cold]
pub(super) fn mismatch(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Mismatch, message)
}
