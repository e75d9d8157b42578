//! The built-in functions, which are written in Vetryx. Each starts a line, and is parsed at its first use.

use super::{Purpose, Reader, parse};
use crate::front::dynamic::scopes::Scopes;
use crate::front::dynamic::tree::Definition;
use crate::source::{Sources, Span};

const LIBRARY: &str = include_str!("library.vx");

pub fn load(scopes: &mut Scopes, sources: &mut Sources) {
    let file = sources.add("library.vx", LIBRARY);
    let bounds: Vec<_> = LIBRARY.match_indices("\nfn ").map(|(at, _)| at).chain([LIBRARY.len()]).collect();
    let mut routines = Vec::new();
    for at in bounds.windows(2) {
        let (offset, text) = (at[0], &LIBRARY[at[0]..at[1]]);
        let name = text.split([' ', '(']).nth(1).unwrap_or_default();
        let routine = scopes.add_routine(name, Span::new(file, offset..offset), true);
        scopes.add_built_in(name, Definition::Routine(routine));
        routines.push((routine, offset, text));
    }
    for (routine, offset, text) in routines {
        scopes.defer(routine, move |scopes, routine| {
            let mut reader = Reader { offset, ..Reader::new(scopes, file, Purpose::Library) };
            parse(file, text).expect("the library is valid").into_iter().for_each(|node| reader.define(routine, node));
            assert_eq!(reader.diagnostics, [], "the library is valid");
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_function_is_found_and_is_valid() {
        let mut scopes = Scopes::new("main", Span::default());
        load(&mut scopes, &mut Sources::default());
        let found: usize = scopes.script.deferred.values().map(|own| own.routines.len()).sum();
        assert_eq!(found, parse(Default::default(), LIBRARY).unwrap().len());
    }
}
