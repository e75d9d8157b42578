//! Names the Vidi type for a Rust type, for the declaration of a host function: `Vec<shop::Order>` is `Order[]`.
//!
//! Serde describes a type only while it visits a value, so this goes by [`std::any::type_name`].

const ANY: &str = "SomeThing";

pub fn in_vidi(rust: &str) -> String {
    let rust = rust.trim().trim_start_matches('&').trim_start_matches("mut ");
    if let Some(inner) = rust.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        return format!("{}[]", in_vidi(outermost_items(inner)[0]));
    }
    let (path, arguments) = match rust.strip_suffix('>').and_then(|rest| rest.split_once('<')) {
        Some((path, arguments)) => (path, outermost_items(arguments)),
        None => (rust, Vec::new()),
    };
    let name = path.rsplit("::").next().unwrap_or(path);
    let arguments: Vec<_> = arguments.into_iter().filter(|it| !it.trim().starts_with('\'')).map(in_vidi).collect();
    match (name, &arguments[..]) {
        // A parameter of `Type` would make the function generic.
        ("Type", _) => ANY.into(),
        _ if rust.starts_with('(') || path.starts_with("serde_json::") => ANY.into(),
        ("i8" | "i16" | "i32" | "i64" | "i128" | "isize" | "u8" | "u16" | "u32" | "u64" | "u128" | "usize", _) => {
            "Integer".into()
        }
        ("f32" | "f64", _) => "Float".into(),
        ("bool", _) => "Boolean".into(),
        ("char", _) => "Character".into(),
        ("String" | "str", _) => "Text".into(),
        // These types cannot be nil.
        ("Option", [inner]) if ["Integer", "Float", "Boolean", "Character", "Text"].contains(&inner.as_str()) => {
            ANY.into()
        }
        ("Option" | "Box" | "Rc" | "Arc" | "Cow", [inner, ..]) => inner.clone(),
        ("Vec" | "VecDeque" | "LinkedList", [element, ..]) => format!("{element}[]"),
        ("HashSet" | "BTreeSet" | "IndexSet", [key, ..]) => format!("Set({key})"),
        ("HashMap" | "BTreeMap" | "IndexMap", [key, value, ..]) => format!("Map({key}, {value})"),
        _ if name.chars().all(|letter| letter.is_alphanumeric() || letter == '_') => name.into(),
        _ => ANY.into(),
    }
}

/// Splits at each `,` and `;` that is outside all brackets. The result has at least one item.
fn outermost_items(list: &str) -> Vec<&str> {
    let mut depth = 0;
    let separates = |letter: char| {
        depth += i32::from("<([".contains(letter)) - i32::from(">)]".contains(letter));
        depth == 0 && ",;".contains(letter)
    };
    list.split(separates).collect()
}

#[cfg(test)]
mod tests {
    use std::any::type_name;
    use std::borrow::Cow;
    use std::collections::{BTreeSet, HashMap};

    use super::*;

    struct Order;

    #[test]
    fn containers_are_translated_and_a_struct_keeps_its_name() {
        for (rust, vidi) in [
            (type_name::<Option<Box<Order>>>(), "Order"),
            (type_name::<HashMap<String, Vec<[u8; 3]>>>(), "Map(Text, Integer[][])"),
            (type_name::<BTreeSet<Cow<str>>>(), "Set(Text)"),
            (type_name::<&[Option<f32>]>(), "SomeThing[]"),
            (type_name::<(Order, Vec<bool>)>(), "SomeThing"),
        ] {
            assert_eq!(in_vidi(rust), vidi, "{rust}");
        }
    }
}
