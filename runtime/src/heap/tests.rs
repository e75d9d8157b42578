//! The heap as its users see it.
