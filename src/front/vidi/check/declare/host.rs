//! Writes the functions and types of the embedding program as Vidi declarations, so that the checker can treat them
//! like any others.

use std::fmt::Write;

use crate::front::HostFunction;

/// One statement for each type, and then one for each function. Methods are written as extenders.
pub fn source(functions: &[HostFunction], types: &[String]) -> String {
    let mut source: String = types.iter().map(|name| format!("{name} {{}}\n")).collect();
    for function in functions {
        let owner = function.owner.iter().map(|owner| format!("{owner}.")).collect::<String>();
        let parameters = function.parameters.iter().zip(1..).map(|(ty, position)| format!("Argument{position} : {ty}"));
        let result = function.result.iter().map(|result| format!(" : {result}")).collect::<String>();
        let _ =
            writeln!(source, "{owner}{}({}){result} {{}}", function.name, parameters.collect::<Vec<_>>().join(", "));
    }
    source
}
