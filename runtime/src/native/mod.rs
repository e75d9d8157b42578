//! Rust functions that both executors call: the stubs and the native members of `sys`.
//!
//! Every argument and result is one word: an integer as itself, a Boolean as 0 or 1, a Float as its bits, a
//! reference as its tagged value. So a generic member needs one body, and an executor one way to call.
//!
//! [`Native::new`] makes one from any Rust function with typed parameters.

mod adapter;
mod kinds;

pub(crate) use adapter::character;
pub use adapter::{Argument, Function, Returned, Word};
pub use kinds::{HasKind, Makes, WordKind};

use crate::{Raised, Runtime};

/// Lets [`Native::new`] take an `unsafe fn` whose first parameter is the runtime, as in
/// `trusting!(Runtime::push(array, word))`. What it asks of its arguments, the native then asks of its callers.
macro_rules! trusting {
    ($($path:ident)::+($($argument:ident),*)) => {
        // SAFETY: only the native's entry calls this, and `Native::call` passes the function's demands on.
        |runtime: &mut $crate::Runtime, $($argument),*| unsafe { $($path)::+(runtime, $($argument),*) }
    };
}
pub(crate) use trusting;

pub struct Native {
    pub name: &'static str,
    pub entry: Entry,
    pub parameters: &'static [WordKind],
    pub result: Option<WordKind>,
    /// False promises that [`Outcome::failed`] is never set. Whatever allocates can fail, at the memory limit.
    pub can_fail: bool,
    pub effect: Effect,
    pub makes: Makes,
    /// It stands behind a test that nearly always avoids it, so the code around it should not pay for the call.
    pub is_rare: bool,
}

impl Native {
    /// Wraps a function, or a closure that captures nothing. It may take `&mut Runtime` first, and then up to five
    /// [`Argument`]s. It returns nothing, a [`Word`], a `Result` of either, or [`Raised`] if it always raises.
    ///
    /// ```
    /// # use vidi_runtime::{Runtime, Text, native::{Effect, Native}};
    /// static SINE: Native = Native::new("sine", Effect::Pure, f64::sin);
    /// static TWICE: Native =
    ///     Native::new("twice", Effect::Pure, |runtime: &mut Runtime, text: Text| runtime.join_texts(text, text));
    /// assert!(TWICE.can_fail && !SINE.can_fail);
    /// ```
    pub const fn new<Signature, F: Function<Signature>>(name: &'static str, effect: Effect, _function: F) -> Self {
        Self {
            name,
            entry: F::ENTRY,
            parameters: F::PARAMETERS,
            result: F::RESULT,
            can_fail: F::CAN_FAIL,
            effect,
            makes: Makes::judging_by(F::PARAMETERS, matches!(effect, Effect::Pure)),
            is_rare: false,
        }
    }

    /// Declares what it makes, where its signature does not show that.
    pub const fn making(self, makes: Makes) -> Self {
        Self { makes, ..self }
    }

    /// Sets [`Self::is_rare`], on a native of at most two arguments.
    pub const fn rare(self) -> Self {
        assert!(self.entry.arity() <= 2);
        Self { is_rare: true, ..self }
    }

    /// Calls it with the first words of `arguments`, as many as it takes.
    ///
    /// # Safety
    /// Each argument must suit what the native declares: its Rust type, and the class that its comment or its
    /// declaration in `sys` asks for, such as that of an array's elements.
    #[inline]
    pub unsafe fn call(&self, runtime: &mut Runtime, arguments: &[u64]) -> Result<u64, Raised> {
        let word = |index: usize| arguments[index];
        // SAFETY: nothing else is using the runtime, and the caller vouches for the arguments.
        let outcome = unsafe {
            match self.entry {
                Entry::Words0(entry) => entry(runtime),
                Entry::Words1(entry) => entry(runtime, word(0)),
                Entry::Words2(entry) => entry(runtime, word(0), word(1)),
                Entry::Words3(entry) => entry(runtime, word(0), word(1), word(2)),
                Entry::Words4(entry) => entry(runtime, word(0), word(1), word(2), word(3)),
                Entry::Words5(entry) => entry(runtime, word(0), word(1), word(2), word(3), word(4)),
            }
        };
        outcome.into()
    }
}

/// What a call may do to the memory that compiled code reads, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// The result depends only on the arguments, so equal calls may be merged. It may be a new text, but nothing
    /// that has an identity.
    Pure,
    /// Reads the heap or makes an array, a map or an object, and changes nothing that exists.
    Reads,
    /// Changes only what no IR instruction reads: a map, the output, a file, the random state.
    External,
    /// Also writes the elements of arrays.
    WritesElements,
    /// Also resizes arrays, which moves their elements.
    ResizesArrays,
    /// May call back into the script.
    Anything,
}

/// Returned in two registers.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Outcome {
    pub value: u64,
    /// Not zero when an exception or a stop is pending in the [`Runtime`].
    pub failed: u64,
}

impl From<Result<u64, Raised>> for Outcome {
    #[inline]
    fn from(result: Result<u64, Raised>) -> Self {
        Self { value: result.unwrap_or(0), failed: result.is_err().into() }
    }
}

impl From<Outcome> for Result<u64, Raised> {
    #[inline]
    fn from(outcome: Outcome) -> Self {
        if outcome.failed == 0 { Ok(outcome.value) } else { Err(Raised) }
    }
}

#[derive(Clone, Copy)]
pub enum Entry {
    Words0(unsafe extern "C" fn(*mut Runtime) -> Outcome),
    Words1(unsafe extern "C" fn(*mut Runtime, u64) -> Outcome),
    Words2(unsafe extern "C" fn(*mut Runtime, u64, u64) -> Outcome),
    Words3(unsafe extern "C" fn(*mut Runtime, u64, u64, u64) -> Outcome),
    Words4(unsafe extern "C" fn(*mut Runtime, u64, u64, u64, u64) -> Outcome),
    Words5(unsafe extern "C" fn(*mut Runtime, u64, u64, u64, u64, u64) -> Outcome),
}

impl Entry {
    pub fn address(self) -> usize {
        match self {
            Self::Words0(entry) => entry as usize,
            Self::Words1(entry) => entry as usize,
            Self::Words2(entry) => entry as usize,
            Self::Words3(entry) => entry as usize,
            Self::Words4(entry) => entry as usize,
            Self::Words5(entry) => entry as usize,
        }
    }

    pub const fn arity(self) -> usize {
        match self {
            Self::Words0(_) => 0,
            Self::Words1(_) => 1,
            Self::Words2(_) => 2,
            Self::Words3(_) => 3,
            Self::Words4(_) => 4,
            Self::Words5(_) => 5,
        }
    }
}

/// Each native is one `static`, so its address is its identity.
impl PartialEq for Native {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Native {}

impl std::hash::Hash for Native {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        std::ptr::hash(self, state);
    }
}

impl std::fmt::Debug for Native {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.name)
    }
}
