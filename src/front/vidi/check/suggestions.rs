//! Proposes the remedy for an error: the name that was probably meant, or the conversion that is missing.

use crate::front::vidi::check::state::report;
use crate::front::vidi::model::{Model, Term, TypeId, TypeKind};
use crate::source::{Sources, Span, fold_case};

/// The name that `written` was probably meant to be: Vidi's name for what another language calls so, or else the
/// nearest of the `available` names by edit distance. `is_member` says that the name stands after a dot.
pub fn similar_name(written: &str, available: &[&str], is_member: bool) -> Option<String> {
    let written = fold_case(written);
    let is_always_there = |ours: &str| ours.contains(['.', '(']) || matches!(ours, "nil" | "Self" | "Ancestor");
    let is_available = |ours: &str| available.contains(&ours) || (!is_member && is_always_there(ours));
    if let Some((_, ours)) =
        HABITS.iter().find(|(theirs, ours)| theirs.contains(&written.as_str()) && is_available(ours))
    {
        return Some((*ours).to_owned());
    }
    let distances = available.iter().map(|name| (strsim::osa_distance(&written, &fold_case(name)), name));
    // One slip in three letters finds most typing errors, and more would propose unrelated names.
    let tolerance = (written.chars().count() + 1) / 3;
    distances.filter(|it| it.0 <= tolerance).min_by_key(|it| it.0).map(|it| it.1.to_string())
}

/// The names that other languages use, each with Vidi's name for the same thing.
pub const HABITS: &[(&[&str], &str)] = &[
    (&["print", "println", "writeln", "puts", "printf", "echo"], "Console.PutLine"),
    (&["writeline", "log"], "PutLine"),
    (&["string", "str"], "Text"),
    (&["int", "long"], "Integer"),
    (&["double", "real"], "Float"),
    (&["bool"], "Boolean"),
    (&["char"], "Character"),
    (&["null", "none"], "nil"),
    (&["this"], "Self"),
    (&["super"], "Ancestor"),
    (&["dictionary", "dict", "hashmap"], "Map(K, V)"),
    (&["object", "any"], "SomeThing"),
    (&["length", "len", "size"], "Count"),
    (&["count", "len", "size"], "Length"),
    (&["push", "add"], "Append"),
    (&["append", "insert"], "Add"),
    (&["remove"], "Delete"),
    (&["tostring"], "AsText"),
    (&["message"], "Text"),
    (&["sqrt"], "SquareRoot"),
    (&["abs"], "Absolute"),
    (&["pow"], "Power"),
    (&["mod"], "Modulo"),
];

/// Advice for an operator that does not take these operands, which are given by their types and spans.
pub fn operator_advice(
    model: &Model,
    sources: &Sources,
    operator: &str,
    left: (TypeId, Span),
    right: (TypeId, Span),
) -> Option<String> {
    let other = if model.is_textual(left.0) { right } else { left };
    Some(match operator {
        "+" if model.is_textual(left.0) || model.is_textual(right.0) => {
            format!(
                "turn it into a text with `.AsText`, or interpolate it: `$\"... {{{}}}\"`",
                report::quote(sources, other.1)
            )
        }
        "+" if model.array(left.0).is_some() && model.array(right.0).is_none() => {
            format!("`+` joins two arrays; put the element in brackets: `[{}]`", report::quote(sources, right.1))
        }
        _ if model.is_root(left.0) || model.is_root(right.0) => "test its type with `is`, or cast it, first".to_owned(),
        _ if model.is_number(left.0) && model.is_number(right.0) && model.class_of(left.0).is_some() => {
            format!(
                "they are different types; cast one: `{}({})`",
                model.type_name(left.0),
                report::quote(sources, right.1)
            )
        }
        "<" | "<=" | ">" | ">=" if left.0 == TypeId::BOOLEAN && right.0 != TypeId::BOOLEAN => {
            "comparisons do not chain; write `a < b and b < c`".to_owned()
        }
        "<" | "<=" | ">" | ">=" if left.0 == right.0 => {
            "only numbers, texts, characters and enumerations have an order, and arrays and records of them".to_owned()
        }
        _ => return None,
    })
}

/// Advice for `base[index]`, where the base has no elements. A `SomeThing` that is indexed is most often parsed JSON.
pub fn subscript_advice(sources: &Sources, base: &Term, index: Span) -> String {
    if base.ty != TypeId::SOMETHING {
        return "only arrays, texts, maps and classes with an `indexed` field take `[...]`".to_owned();
    }
    format!(
        "for parsed JSON, give the type that you expect and the path: `Json.At(Text, {}, {})`\n\
         or fill a class from the JSON with `Json.Read`; test any other value with `is` first",
        report::quote(sources, base.span),
        report::quote(sources, index)
    )
}

/// Advice on how to turn the value into one of the type.
pub fn conversion(model: &Model, sources: &Sources, value: &Term, to: TypeId) -> Option<String> {
    let (from, wanted) = (value.ty, model.type_name(to));
    let text = report::quote(sources, value.span).to_owned();
    let is_simple = text.chars().all(|it| it.is_alphanumeric() || "._[]()'\"".contains(it));
    let receiver = if is_simple { text.clone() } else { format!("({text})") };
    Some(match (model.nature(from), model.nature(to)) {
        (TypeKind::Float, _) if model.is_integer(to) => {
            format!("say how to round it: `{receiver}.Round` or `{receiver}.Truncate`")
        }
        (TypeKind::Text, _) if model.is_number(to) => {
            format!(
                "to read a number from a text, write `{receiver}.{}`",
                if model.is_integer(to) { "AsInteger" } else { "AsFloat" }
            )
        }
        (TypeKind::Text, TypeKind::Character) => format!("for its first character, write `{receiver}[0]`"),
        (TypeKind::Character, _) if model.is_number(to) => format!("for its code, write `{receiver}.Code`"),
        (_, TypeKind::Character) if model.is_integer(from) => {
            format!("for the character with that code, write `Character.From({text})`")
        }
        (TypeKind::Nil, _) => format!("{wanted} always has a value; only references can be nil"),
        (own, other)
            if own == other || model.derives_from(to, from) || (model.is_integer(from) && model.is_number(to)) =>
        {
            format!("if that is what you mean, cast it: `{wanted}({text})`")
        }
        (_, TypeKind::Text) => format!("to turn it into a text, write `{receiver}.AsText`"),
        (TypeKind::Array { .. }, TypeKind::Array { .. }) => {
            "two arrays must have the same element type, and sized ones the same count".to_owned()
        }
        (TypeKind::Function(_), TypeKind::Function(_)) => {
            "the types of the parameters and the result must be the same".to_owned()
        }
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_proposed_only_if_it_is_near() {
        let available = ["Counter", "Total"];
        assert_eq!(similar_name("conuter", &available, false).as_deref(), Some("Counter"));
        assert_eq!(similar_name("cost", &available, false), None);
    }

    #[test]
    fn another_language_s_name_is_translated_where_ours_exists() {
        assert_eq!(similar_name("len", &["Length"], true).as_deref(), Some("Length"));
        assert_eq!(similar_name("len", &["Count"], true).as_deref(), Some("Count"));
        assert_eq!(similar_name("print", &[], false).as_deref(), Some("Console.PutLine"));
        assert_eq!(similar_name("print", &[], true), None);
    }

    #[test]
    fn a_proposed_conversion_puts_an_expression_in_parentheses() {
        let (model, mut sources) = (Model::default(), Sources::default());
        let span = Span::new(sources.add("test.vidi", "a + b"), 0..5);
        let advice = conversion(&model, &sources, &Term::text("", span), TypeId::INTEGER);
        assert_eq!(advice.as_deref(), Some("to read a number from a text, write `(a + b).AsInteger`"));
    }
}
