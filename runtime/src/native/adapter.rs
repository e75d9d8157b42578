//! Derives a native's entry, which takes and gives words, from the signature of a Rust function.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::{Entry, HasKind, Outcome, WordKind};
use crate::class::ClassId;
use crate::{Array, Map, Object, Raised, Runtime, Stop, Text, Value};

/// A Rust type that travels as one word. `u64` is the word itself, for a value whose type is a parameter.
pub trait Word: Copy + HasKind {
    /// Whether a script may hold nil in its place, which the Rust type cannot.
    const EXCLUDES_NIL: bool = false;

    /// # Safety
    /// The word must be a value of this type. Any word is a number, a `bool`, a `char` or a [`ClassId`].
    unsafe fn from_word(word: u64) -> Self;
    fn into_word(self) -> u64;
}

macro_rules! words {
    ($($type:ty: $excludes_nil:literal, $from:expr, $into:expr;)*) => {$(
        impl Word for $type {
            const EXCLUDES_NIL: bool = $excludes_nil;

            #[inline]
            unsafe fn from_word(word: u64) -> Self {
                $from(word)
            }

            #[inline]
            fn into_word(self) -> u64 {
                $into(self)
            }
        }
    )*};
}

words! {
    u64: false, u64::from, u64::from;
    i64: false, u64::cast_signed, i64::cast_unsigned;
    f64: false, f64::from_bits, f64::to_bits;
    bool: false, |word| word != 0, u64::from;
    char: false, character, u64::from;
    ClassId: false, |word| ClassId(word as u32), |class: ClassId| u64::from(class.0);
    Value: false, Value::from_bits, Value::bits;
    Text: false, Text::from_bits, Text::bits;
    Array: true, Array::from_bits, Array::bits;
    Map: true, Map::from_bits, Map::bits;
    Object: true, Object::from_bits, Object::bits;
}

/// The character that a word stands for.
#[inline]
pub fn character(word: u64) -> char {
    char::from_u32(word as u32).unwrap_or(char::REPLACEMENT_CHARACTER)
}

/// A parameter of a native. Nil for an [`Array`], a [`Map`] or an [`Object`] raises `NilReference`.
pub trait Argument: Word {
    /// # Safety
    /// The word must be a value of this type, or nil where that raises.
    #[inline]
    unsafe fn receive(runtime: &mut Runtime, word: u64) -> Result<Self, Raised> {
        if Self::EXCLUDES_NIL && word == 0 { Err(runtime.raise_nil_reference()) } else { Ok(Self::from_word(word)) }
    }
}

impl<T: Word> Argument for T {}

/// What a native may return.
pub trait Returned {
    const RESULT: Option<WordKind>;
    const CAN_FAIL: bool;

    fn into_result(self) -> Result<u64, Raised>;
}

impl<T: Word> Returned for T {
    const RESULT: Option<WordKind> = Some(T::KIND);
    const CAN_FAIL: bool = false;

    #[inline]
    fn into_result(self) -> Result<u64, Raised> {
        Ok(self.into_word())
    }
}

impl Returned for () {
    const RESULT: Option<WordKind> = None;
    const CAN_FAIL: bool = false;

    #[inline]
    fn into_result(self) -> Result<u64, Raised> {
        Ok(0)
    }
}

impl Returned for Raised {
    const RESULT: Option<WordKind> = None;
    const CAN_FAIL: bool = true;

    #[inline]
    fn into_result(self) -> Result<u64, Raised> {
        Err(self)
    }
}

impl<T: Returned> Returned for Result<T, Raised> {
    const RESULT: Option<WordKind> = T::RESULT;
    const CAN_FAIL: bool = true;

    #[inline]
    fn into_result(self) -> Result<u64, Raised> {
        self?.into_result()
    }
}

/// A Rust function that can be a native. `Signature` only tells the implementations apart.
pub trait Function<Signature>: Copy {
    const ENTRY: Entry;
    const PARAMETERS: &'static [WordKind];
    const RESULT: Option<WordKind>;
    const CAN_FAIL: bool;
}

/// A function item, or a closure without captures, is all in its type.
///
/// # Safety
/// A value of `F` must have existed.
#[inline(always)]
unsafe fn conjure<F: Copy>() -> F {
    const { assert!(size_of::<F>() == 0, "a native cannot capture anything") };
    std::mem::zeroed()
}

/// Turns a panic into a stop, because it cannot unwind through generated code.
#[inline(always)]
fn guard(runtime: &mut Runtime, body: impl FnOnce(&mut Runtime) -> Result<u64, Raised>) -> Outcome {
    let result = catch_unwind(AssertUnwindSafe(|| body(runtime)));
    result.unwrap_or_else(|payload| Err(runtime.stop(Stop::from_panic(&*payload)))).into()
}

macro_rules! function {
    ($variant:ident ($($word:ident: $type:ident),*) $($runtime:ident: $context:ty)?) => {
        impl<F, R: Returned, $($type: Argument),*> Function<(fn($($type),*) -> R, $($context)?)> for F
        where
            F: Copy + Fn($(&mut $context,)? $($type),*) -> R,
        {
            const PARAMETERS: &'static [WordKind] = &[$($type::KIND),*];
            const RESULT: Option<WordKind> = R::RESULT;
            const CAN_FAIL: bool = R::CAN_FAIL $(|| $type::EXCLUDES_NIL)*;
            const ENTRY: Entry = {
                /// # Safety
                /// As for [`super::Native::call`]. `Native::new`, which hands this out, was given a value of `F`.
                unsafe extern "C" fn entry<F, R: Returned, $($type: Argument),*>(
                    runtime: *mut Runtime,
                    $($word: u64),*
                ) -> Outcome
                where
                    F: Copy + Fn($(&mut $context,)? $($type),*) -> R,
                {
                    guard(&mut *runtime, |_runtime| {
                        $(let $word = $type::receive(_runtime, $word)?;)*
                        $(let $runtime = _runtime;)?
                        conjure::<F>()($($runtime,)? $($word),*).into_result()
                    })
                }
                Entry::$variant(entry::<F, R, $($type),*>)
            };
        }
    };
}

macro_rules! functions {
    ($($variant:ident $parameters:tt;)*) => {$(
        function!($variant $parameters);
        function!($variant $parameters context: Runtime);
    )*};
}

functions! {
    Words0();
    Words1(a: A);
    Words2(a: A, b: B);
    Words3(a: A, b: B, c: C);
    Words4(a: A, b: B, c: C, d: D);
    Words5(a: A, b: B, c: C, d: D, e: E);
}

#[cfg(test)]
mod tests {
    use crate::native::{Effect, Native};
    use crate::testing::with_runtime;
    use crate::{Array, Pending, Raised, Stop, class::ClassId};

    static LENGTH: Native = Native::new("length", Effect::Reads, |array: Array| array.length() as i64);
    static PANIC: Native = Native::new("panic", Effect::Reads, || -> Result<(), Raised> { panic!("on purpose") });

    #[test]
    fn nil_and_panics_become_failures() {
        // SAFETY: the test makes each value itself, and uses it as what its class says.
        with_runtime(|runtime| unsafe {
            assert_eq!(LENGTH.call(runtime, &[0]), Err(Raised));
            assert_eq!(runtime.catch()?.class(), ClassId::NIL_REFERENCE);
            assert_eq!(PANIC.call(runtime, &[]), Err(Raised));
            assert_eq!(runtime.take_pending(), Some(Pending::Stop(Stop::Panic("on purpose".into()))));
            Ok(())
        });
    }
}
