//! The tables that the checker fills as it goes. They hold data and know nothing of the algorithms that use them.

pub mod blueprint;
pub mod declarations;
pub mod facts;
#[cfg_attr(not(feature = "cli"), path = "no_index.rs")]
pub mod index;
pub mod library;
pub mod modules;
pub mod note_sites;
pub mod obligations;
pub mod report;
pub mod scopes;
pub mod usage;
