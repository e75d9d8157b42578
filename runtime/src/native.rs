//! Rust functions that both executors call: the stubs and the native members of `sys`.
//!
//! Every argument and result is one word: an integer as itself, a Boolean as 0 or 1, a Float as its bits, a
//! reference as its tagged value. So a generic member needs one body, and an executor one way to call.

use crate::Runtime;

pub struct Native {
    pub name: &'static str,
    pub entry: Entry,
    pub has_result: bool,
    /// False promises that [`Outcome::failed`] is never set. Whatever allocates can fail, at the memory limit.
    pub can_fail: bool,
    pub effect: Effect,
}

/// What a call may do to the memory that compiled code reads, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// The result depends only on the arguments, so equal calls may be merged.
    Pure,
    /// Reads the heap or makes a new value, and changes nothing that exists.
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
    pub fn arity(self) -> usize {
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
