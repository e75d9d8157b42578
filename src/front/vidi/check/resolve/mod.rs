//! Name resolution and overload resolution: what a name means where it is written, and which of its meanings fits.
//!
//! Nothing here checks an expression. Where an answer needs the type of a declaration that has not been reached yet, it
//! asks the [`Environment`](super::Environment), which resolves that declaration on demand.

pub mod available;
pub mod big_integers;
pub mod conformers;
pub mod costs;
pub mod dimensions;
pub mod formats;
pub mod hiding;
pub mod imports;
pub mod inheritance;
pub mod instances;
pub mod lookup;
pub mod members;
pub mod names;
pub mod overloads;
pub mod read_only;
pub mod records;
pub mod recursion;
pub mod redeclarations;
pub mod stores;
pub mod type_names;
pub mod unknown;
