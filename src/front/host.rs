//! What the embedding program declares, and those declarations as Vidi source.

use std::fmt::Write;

/// The names that mean the same in the types of a host function whatever a script declares.
const FIXED_NAMES: [&str; 14] = [
    "SomeThing",
    "Integer",
    "Float",
    "Boolean",
    "Character",
    "Text",
    "Map",
    "Set",
    "Byte",
    "SignedByte",
    "Word",
    "UnsignedWord",
    "Integer32",
    "UnsignedInteger",
];

/// A function of the host, with its types spelt as in Vidi: `Integer`, `Text[]`, `Map(Text, Float)`.
#[derive(Clone, Debug, PartialEq)]
pub struct HostFunction {
    pub name: String,
    /// The opaque type that it is a method of. The instance is passed before `parameters`.
    pub owner: Option<String>,
    pub parameters: Vec<String>,
    pub result: Option<String>,
}

impl HostFunction {
    /// Whether a type in its signature is left for the script to declare, as the class for a host's struct is.
    pub fn names_a_script_class(&self, opaque_types: &[String]) -> bool {
        let types = self.parameters.iter().chain(&self.result);
        let mut names = types.flat_map(|ty| ty.split(|letter: char| !letter.is_alphanumeric() && letter != '_'));
        names.any(|name| !name.is_empty() && !FIXED_NAMES.contains(&name) && !opaque_types.iter().any(|it| it == name))
    }
}

/// One line for each type, and then one for each function. Methods are written as extenders.
pub fn host_source(functions: &[HostFunction], types: &[String]) -> String {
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
