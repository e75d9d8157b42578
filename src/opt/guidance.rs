//! What the optimiser is told from outside while it works on one function: when to give up, and what the interpreter saw.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use vidi_runtime::Stop;

use crate::ir::{CallProfile, Function, FunctionId, Profile, Site};

#[derive(Clone, Copy)]
pub struct Guidance<'a> {
    /// Gives a reason once the result is no longer wanted. No further pass starts then.
    pub stop: &'a dyn Fn() -> Option<Stop>,
    /// None for a function that has not been interpreted.
    pub profile_of: &'a dyn Fn(FunctionId) -> Option<Profile>,
}

impl Guidance<'_> {
    pub const NONE: Self = Self { stop: &|| None, profile_of: &|_| None };
}

/// The profiles of one function and of its inlined callees. Each is taken once, so that all passes see the same.
pub struct Profiles<'a> {
    root: FunctionId,
    profile_of: &'a dyn Fn(FunctionId) -> Option<Profile>,
    taken: RefCell<FxHashMap<FunctionId, Profile>>,
}

impl<'a> Profiles<'a> {
    /// `root` is the function that is being optimised, or that the loop was outlined from.
    pub fn new(root: FunctionId, guidance: Guidance<'a>) -> Self {
        Self { root, profile_of: guidance.profile_of, taken: RefCell::default() }
    }

    /// What was seen of the call at `site`, over all calls of the function that it is written in.
    pub fn call(&self, function: &Function, site: Site) -> CallProfile {
        self.with_profile(function, site, |profile| profile.call(site.span))
    }

    /// How often the call at `site` is made for each call of the root, or 0 if that is not known.
    pub fn frequency(&self, function: &Function, site: Site) -> f32 {
        let chain = std::iter::successors(Some(site), |site| site.within.map(|call| function.inlined[call].site));
        let per_entry = |site: Site| {
            self.with_profile(function, site, |it| it.call(site.span).count as f32 / it.entries.max(1) as f32)
        };
        chain.map(per_entry).product()
    }

    fn with_profile<R>(&self, function: &Function, site: Site, read: impl FnOnce(&Profile) -> R) -> R {
        let owner = site.within.map_or(self.root, |call| function.inlined[call].callee);
        read(self.taken.borrow_mut().entry(owner).or_insert_with(|| (self.profile_of)(owner).unwrap_or_default()))
    }
}
