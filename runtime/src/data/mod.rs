//! The kinds of heap value, each a typed view of a cell, and what works on all of them.

/// Declares a copyable reference to a cell of one kind.
macro_rules! reference {
    ($(#[$attribute:meta])* $name:ident) => {
        $(#[$attribute])*
        #[repr(transparent)]
        #[derive(Clone, Copy, Debug)]
        pub struct $name($crate::heap::Cell);

        impl $name {
            /// # Safety
            /// The word must be a live value of this kind, and not nil.
            #[inline]
            pub const unsafe fn from_bits(bits: u64) -> Self {
                Self::from_cell($crate::heap::Cell::at(bits as usize))
            }

            /// # Safety
            /// The cell must be of this kind.
            #[inline]
            pub(crate) const unsafe fn from_cell(cell: $crate::heap::Cell) -> Self {
                Self(cell)
            }

            #[inline]
            pub const fn bits(self) -> u64 {
                self.0.value().bits()
            }

            #[inline]
            pub fn class(self) -> $crate::class::ClassId {
                self.0.class()
            }
        }

        impl From<$name> for $crate::Value {
            #[inline]
            fn from(reference: $name) -> Self {
                reference.0.value()
            }
        }
    };
}

mod array;
mod equality;
mod list;
mod map;
mod object;
mod order;
mod packed;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod text_builder;
mod two_way;
mod units;
mod view;

pub use array::{Array, Elements};
pub use map::{KeyKind, Map};
pub use object::{Foreign, Object};
pub use text::Text;
pub use units::Units;
pub use view::View;
