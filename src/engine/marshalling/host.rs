//! The host's functions, as a script calls them.

use std::any::{Any, TypeId};
use std::fmt::Display;
use std::sync::Arc;

use cranelift_entity::EntityRef;
use rustc_hash::FxHashSet;
use vidi_runtime::class::ClassId;
use vidi_runtime::{Pending, Raised, Runtime};

use super::context::Entrance;
use super::exports::mismatch;
use super::{Arguments, Export, Fits, FromScript, Function, Import, Marshal, Marshaller, OpaqueTypes};
use crate::engine::failure::{guarded, take_error};
use crate::engine::{Error, Machine};
use crate::execution::Trace;
use crate::front;
use crate::ir::{HostId, Program, Signature};

/// How deep calls between the host and the script may alternate. When such a recursion fails, each level builds an
/// [`Error`] of its own, so the depth that the stack alone allows would take too long to unwind.
const MOST_NESTED_CALLBACKS: u32 = 10_000;

/// A function or closure that a script can call. See [`Builder::function`](crate::Builder::function).
///
/// It takes up to eight [`FromScript`] values, after a [`&mut Caller`](Caller) if it wants one. It returns nothing,
/// an [`IntoScript`](crate::IntoScript) value, or a `Result` of either whose error is `Display`. `Types` is inferred.
pub trait HostFunction<Types>: Callable<Types> {}

impl<Types, F: Callable<Types>> HostFunction<Types> for F {}

/// Like a [`HostFunction`] without a `Caller`, whose first parameter is `&T` for an opaque type `T`.
pub trait HostMethod<Types>: Method<Types> {}

impl<Types, F: Method<Types>> HostMethod<Types> for F {}

/// A parameter's or a result's Rust type.
#[derive(Clone, Copy)]
struct ErasedType {
    spelling: fn(&OpaqueTypes) -> Result<String, &'static str>,
    fits: Fits,
}

impl ErasedType {
    fn parameter<T: Marshal>() -> Self {
        Self { spelling: T::spelling, fits: T::fits }
    }

    fn result<T: Marshal>() -> Self {
        Self { spelling: T::spelling, fits: T::can_become }
    }
}

type Body = dyn Fn(&mut Caller, &Signature, &[u64]) -> Result<u64, Raised> + Send + Sync;

/// A host function with its Rust types erased.
#[derive(Clone)]
pub struct Erased {
    parameters: Vec<ErasedType>,
    result: Option<ErasedType>,
    body: Arc<Body>,
}

pub trait Callable<Types> {
    fn erase(self) -> Erased;
}

pub trait Method<Types> {
    fn erase(self) -> Erased;
}

/// What a host function returns.
pub trait Reply {
    type Value: Export;

    fn into_value(self, caller: &mut Caller) -> Result<Self::Value, Raised>;
}

impl<T: Export> Reply for T {
    type Value = T;

    #[inline]
    fn into_value(self, _: &mut Caller) -> Result<T, Raised> {
        Ok(self)
    }
}

impl<T: Export, E: Display + 'static> Reply for Result<T, E> {
    type Value = T;

    #[inline]
    fn into_value(self, caller: &mut Caller) -> Result<T, Raised> {
        self.map_err(|error| caller.raise(&error))
    }
}

/// Erases the types of a host function. `reply` converts the arguments and calls the host, and the result is converted
/// here.
fn erase<R: Reply>(
    parameters: Vec<ErasedType>,
    reply: impl Fn(&mut Caller, &[ClassId], &[u64]) -> Result<R, Raised> + Send + Sync + 'static,
) -> Erased {
    let body = move |caller: &mut Caller, signature: &Signature, words: &[u64]| {
        let value = reply(caller, &signature.parameters, words)?.into_value(caller)?;
        // SAFETY: the signature was spelt from the type of the result.
        unsafe { caller.marshaller().export(signature.result.unwrap_or(ClassId::NIL), value) }
    };
    Erased { parameters, result: (!R::Value::IS_NOTHING).then(ErasedType::result::<R::Value>), body: Arc::new(body) }
}

/// Marks the host functions that take a [`Caller`].
pub struct WithCaller;

macro_rules! callables {
    ($(($($type:ident $value:ident $index:tt),*))*) => {$(
        impl<Host, R: Reply, $($type: Import),*> Callable<(R, ($($type,)*))> for Host
        where
            Host: Fn($($type),*) -> R + Send + Sync + 'static,
        {
            fn erase(self) -> Erased {
                Callable::erase(move |_: &mut Caller, $($value: $type),*| self($($value),*))
            }
        }

        impl<Host, R: Reply, $($type: Import),*> Callable<(R, ($($type,)*), WithCaller)> for Host
        where
            Host: Fn(&mut Caller, $($type),*) -> R + Send + Sync + 'static,
        {
            fn erase(self) -> Erased {
                erase(vec![$(ErasedType::parameter::<$type>()),*], move |caller, _classes, _words| {
                    let _marshaller = &mut caller.marshaller();
                    // SAFETY: the signature was spelt from these types, and `Hosts::call` is given words that suit it.
                    $(let $value = unsafe { _marshaller.import(_classes[$index], _words[$index]) }?;)*
                    Ok(self(caller, $($value),*))
                })
            }
        }

        impl<Host, T: Send + Sync + 'static, R: Reply, $($type: Import),*> Method<(T, R, ($($type,)*))> for Host
        where
            Host: Fn(&T, $($type),*) -> R + Send + Sync + 'static,
        {
            fn erase(self) -> Erased {
                erase(vec![ErasedType::parameter::<Arc<T>>(), $(ErasedType::parameter::<$type>()),*], move |caller, classes, words| {
                    let marshaller = &mut caller.marshaller();
                    // SAFETY: the signature was spelt from these types, and `Hosts::call` is given words that suit it.
                    let instance: Arc<T> = unsafe { marshaller.import(classes[0], words[0]) }?;
                    // SAFETY: the signature was spelt from these types too.
                    Ok(self(&instance, $(unsafe { marshaller.import(classes[1 + $index], words[1 + $index]) }?),*))
                })
            }
        }
    )*};
}

callables! {
    ()
    (A a 0)
    (A a 0, B b 1)
    (A a 0, B b 1, C c 2)
    (A a 0, B b 1, C c 2, D d 3)
    (A a 0, B b 1, C c 2, D d 3, E e 4)
    (A a 0, B b 1, C c 2, D d 3, E e 4, F f 5)
    (A a 0, B b 1, C c 2, D d 3, E e 4, F f 5, G g 6)
    (A a 0, B b 1, C c 2, D d 3, E e 4, F f 5, G g 6, H h 7)
}

#[derive(Clone)]
struct Declared {
    name: String,
    is_method: bool,
    function: Erased,
}

/// All that the host offers to its scripts.
#[derive(Clone, Default)]
pub struct Hosts {
    pub(super) types: OpaqueTypes,
    /// The functions, indexed by [`HostId`].
    functions: Vec<Declared>,
}

impl Hosts {
    pub fn add_type<T: 'static>(&mut self, name: String) {
        self.types.0.push((TypeId::of::<T>(), name));
    }

    pub fn add_function<Types>(&mut self, name: String, function: impl HostFunction<Types>) {
        self.functions.push(Declared { name, is_method: false, function: function.erase() });
    }

    pub fn add_method<Types>(&mut self, name: String, method: impl HostMethod<Types>) {
        self.functions.push(Declared { name, is_method: true, function: method.erase() });
    }

    /// The functions and the names of the types, as a front end takes them.
    pub fn declarations(&self) -> Result<(Vec<front::HostFunction>, Vec<String>), Error> {
        let functions: Vec<_> =
            self.functions.iter().map(|declared| self.declaration(declared)).collect::<Result<_, _>>()?;
        let mut seen = FxHashSet::default();
        if let Some(again) = functions.iter().find(|it| !seen.insert((&it.owner, &it.name, &it.parameters, &it.result)))
        {
            return Err(mismatch(format!("the host function {} is declared twice with the same types", again.name)));
        }
        let types = self.types.0.iter().map(|(_, name)| checked_name(name)).collect::<Result<_, _>>()?;
        Ok((functions, types))
    }

    fn declaration(&self, Declared { name, is_method, function }: &Declared) -> Result<front::HostFunction, Error> {
        let spell = |ErasedType { spelling, .. }: &ErasedType| {
            let unknown = |rust| {
                mismatch(format!("the host function {name} uses {rust}, which was not declared as an opaque type"))
            };
            spelling(&self.types).map_err(unknown)
        };
        let mut parameters = function.parameters.iter().map(spell).collect::<Result<Vec<_>, _>>()?;
        let owner = is_method.then(|| parameters.remove(0));
        Ok(front::HostFunction {
            name: checked_name(name)?,
            owner,
            parameters,
            result: function.result.as_ref().map(spell).transpose()?,
        })
    }

    /// Checks the signatures that were resolved among the script's own names, since a script may give any name another
    /// meaning. One that the script does not use has not been resolved, and has no classes to check.
    pub fn check_signatures(
        &self,
        program: &Program,
        declarations: &[front::HostFunction],
        types: &[String],
    ) -> Result<(), Error> {
        for ((declared, declaration), signature) in self.functions.iter().zip(declarations).zip(program.hosts.values())
        {
            let Erased { parameters, result, .. } = &declared.function;
            let mut pairs = parameters.iter().zip(&signature.parameters).chain(result.iter().zip(&signature.result));
            if declaration.names_a_script_class(types)
                && let Some((_, &class)) = pairs.find(|&(ty, &class)| !(ty.fits)(&program.classes, &self.types, class))
            {
                let class = &program.classes[class].name;
                return Err(mismatch(format!("the script's {class} does not fit the host function {}", declared.name)));
            }
        }
        Ok(())
    }

    /// # Safety
    /// The machine must be running with this runtime, and the words must suit the host function's signature.
    #[inline]
    pub unsafe fn call(
        &self,
        machine: &Machine,
        runtime: &mut Runtime,
        host: HostId,
        words: &[u64],
    ) -> Result<u64, Raised> {
        let (body, signature) = (&self.functions[host.index()].function.body, &machine.ir().hosts[host]);
        guarded(runtime, |runtime| {
            let mut caller = Caller { machine, runtime, failure: None };
            let result = body(&mut caller, signature, words);
            // A stop in a callback, such as a timeout, ends the script even if the host function ignored the error.
            match caller.failure {
                Some((Pending::Stop(stop), trace, _)) => {
                    machine.traces.borrow_mut().restore(trace);
                    Err(runtime.stop(stop))
                }
                _ => result,
            }
        })
    }
}

fn checked_name(name: &str) -> Result<String, Error> {
    let is_name = name.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
    if is_name { Ok(name.to_owned()) } else { Err(mismatch(format!("{name:?} cannot be a name in a script"))) }
}

/// Lets a host function call back into the script that called it, and use [`Handle`](crate::Handle)s.
pub struct Caller<'a> {
    machine: &'a Machine,
    runtime: &'a mut Runtime,
    /// How the last callback failed. This is on the script's stack, so the collector sees the exception.
    failure: Option<(Pending, Trace, Error)>,
}

impl Caller<'_> {
    /// Calls a routine, found as by [`Script::function`](crate::Script::function).
    ///
    /// If the host function returns the error that this gives, the exception goes on as it was raised. A timeout
    /// or any other stop ends the script whatever the host function returns.
    pub fn call<A: Arguments, R: FromScript>(&mut self, name: &str, arguments: A) -> Result<R, Error> {
        self.check_not_stopped()?;
        let function = Function::find(self.machine, name)?;
        // SAFETY: the function was just found in the machine that is running.
        self.run_inside(|machine, runtime| unsafe { function.invoke(machine, runtime, arguments) })
    }

    fn check_not_stopped(&self) -> Result<(), Error> {
        if let Some((Pending::Stop(_), _, error)) = &self.failure { Err(error.clone()) } else { Ok(()) }
    }

    #[inline]
    fn marshaller(&mut self) -> Marshaller<'_> {
        Marshaller::new(self.runtime, self.machine)
    }

    #[cold]
    fn raise(&mut self, error: &(impl Display + 'static)) -> Raised {
        let returned = (error as &dyn Any).downcast_ref::<Error>();
        match &mut self.failure {
            Some((Pending::Exception(exception), trace, given)) if returned.is_some_and(|error| error.is(given)) => {
                self.machine.traces.borrow_mut().restore(std::mem::take(trace));
                self.runtime.raise_value(*exception)
            }
            _ => self.runtime.raise(ClassId::HOST_ERROR, error.to_string()),
        }
    }
}

impl Entrance for Caller<'_> {
    fn machine(&self) -> &Machine {
        self.machine
    }

    fn run_inside<R>(&mut self, work: impl FnOnce(&Machine, &mut Runtime) -> Result<R, Raised>) -> Result<R, Error> {
        self.check_not_stopped()?;
        let machine = self.machine;
        let depth = machine.callbacks.replace(machine.callbacks.get() + 1);
        let result = guarded(self.runtime, |runtime| {
            if depth >= MOST_NESTED_CALLBACKS {
                return Err(runtime.raise_stack_overflow());
            }
            runtime.check_stack()?;
            machine.identity.release_dropped(runtime);
            machine.keep_watch(runtime)?;
            runtime.poll()?;
            work(machine, runtime)
        });
        machine.callbacks.set(depth);
        result.map_err(|Raised| self.failure.insert(take_error(machine, self.runtime)).2.clone())
    }
}
