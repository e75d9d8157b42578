//! What each diagnostic code means, with an example and a remedy.

use vidi_runtime::sys;

use crate::diagnostic::Code;
use crate::front::vidi::library::documentation;

/// For each code a line `== name`, then its explanation, in which the example is indented.
const PAGES: &str = include_str!("codes.txt");

/// The code that a user means by `name`, which may be copied whole from a message, as in `error[syntax]`.
pub fn code_named(name: &str) -> Option<Code> {
    let name = without_brackets(name).to_lowercase().replace('_', "-");
    Code::ALL.iter().copied().find(|code| code.name() == name)
}

fn without_brackets(name: &str) -> &str {
    name.rsplit('[').next().unwrap_or(name).trim_end_matches([']', ':'])
}

/// The page of an exception of the library, since an uncaught one is titled just as a diagnostic is.
pub fn exception_page(name: &str) -> Option<String> {
    let file = sys::CLASSES.iter().find(|file| file.name.eq_ignore_ascii_case(without_brackets(name)));
    let file = file.filter(|file| documentation::is_exception(file))?;
    let (name, doc) = (file.name, documentation::of_file(file));
    let handler = format!("try {{ ... }} catch problem : {name} {{ Console.PutLine(problem) }}");
    Some(format!(
        "error[{name}]\n\n{doc}\nThis exception is raised while a program runs, which can catch it:\n\n    {handler}\n"
    ))
}

/// The code whose name is most like `name`, if any is like it.
pub fn nearest_code(name: &str) -> Option<Code> {
    let likeness = |code: &Code| strsim::jaro_winkler(code.name(), name);
    Code::ALL.iter().copied().filter(|code| likeness(code) > 0.8).max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}

pub fn explanation(code: Code) -> &'static str {
    let mut pages = PAGES.trim_start_matches("== ").split("\n== ").filter_map(|page| page.split_once('\n'));
    pages.find(|(name, _)| name.trim_end() == code.name()).map_or("", |(_, page)| page.trim_end())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_code_has_an_example_and_a_remedy_after_it() {
        for &code in Code::ALL {
            let page = explanation(code);
            assert!(page.contains("\n\n    ") && page.ends_with('.'), "{}", code.name());
        }
    }

    #[test]
    fn a_code_is_found_as_users_write_it() {
        assert_eq!(code_named("error[Out_of_range]:"), Some(Code::OutOfRange));
        assert_eq!((code_named("unknwon-name"), nearest_code("unknwon-name")), (None, Some(Code::UnknownName)));
        assert_eq!(nearest_code("E0308"), None);
    }
}
