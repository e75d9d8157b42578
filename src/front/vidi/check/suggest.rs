//! The wording of errors about names and types that do not fit, with the likeliest remedy.

use super::lookup::{Hit, Query};
use super::{Checker, Entity};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{Term, TypeId, TypeKind};
use crate::front::vidi::syntax::tree::Name;
use crate::source::{Span, fold_case};

/// Looking for a similar name reads every name in scope, so it stops once there are more errors than get shown.
const ERRORS_WITH_SUGGESTIONS: usize = 25;

/// What other languages call things, and what Vidi does.
const HABITS: &[(&[&str], &str)] = &[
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

impl<'a> Checker<'a> {
    /// Whether a failed `with` or an unknown base may be what should have declared a name here.
    pub(super) fn is_in_broken_scope(&self) -> bool {
        !self.modules.broken.is_empty()
            && self.scopes.outward(self.here.scope).any(|scope| self.modules.broken.contains(&scope))
    }

    pub(super) fn report_unknown_name(&mut self, name: &Name) {
        let diagnostic = Diagnostic::new(Code::UnknownName, name.span, format!("{} is not declared", name.text));
        let after = &self.sources.file(name.span.file).text[name.span.end as usize..];
        let is_assigned = [":=", "="].iter().any(|operator| after.trim_start_matches(' ').starts_with(operator));
        let advice = is_assigned.then(|| format!("to declare it, write `{} ::= value`", name.text));
        self.report_unknown(diagnostic, None, name, advice);
    }

    pub(super) fn report_unknown_type(&mut self, name: &Name) {
        let nested = self.model.classes.values().filter(|_| self.report.count() < ERRORS_WITH_SUGGESTIONS);
        let owner =
            nested.filter(|class| fold_case(&class.name) == fold_case(&name.text)).find_map(|class| class.enclosing);
        let advice = owner
            .map(|owner| format!("it is nested in a class: write `{}.{}`", self.model.classes[owner].name, name.text));
        self.report_unknown(
            Diagnostic::new(Code::UnknownType, name.span, format!("there is no type {}", name.text)),
            None,
            name,
            advice,
        );
    }

    pub(super) fn report_unknown_member(&mut self, owner: TypeId, name: &Name) {
        self.report_unknown_member_as(Code::UnknownMember, owner, name);
    }

    pub(super) fn report_unknown_member_as(&mut self, code: Code, owner: TypeId, name: &Name) {
        let has_unknown_base = self.model.class_of(owner).is_some_and(|class| {
            self.model.lineage(class).any(|class| self.modules.broken.contains(&self.declarations.classes[class].scope))
        });
        if owner == TypeId::ERROR || name.text.is_empty() || has_unknown_base {
            return;
        }
        let what = if code == Code::UnknownType { "nested type" } else { "member" };
        let diagnostic =
            Diagnostic::new(code, name.span, format!("{} has no {what} {}", self.type_name(owner), name.text));
        let advice = self
            .heir_with_member(owner, name)
            .map(|heir| format!("{heir} has one: test with `if X is {heir}`, or cast with `{heir}(X)`"));
        self.report_unknown(diagnostic, Some(owner), name, advice);
    }

    fn heir_with_member(&mut self, owner: TypeId, name: &Name) -> Option<String> {
        let symbol = self.scopes.symbol(&name.text);
        let mut classes = self.model.classes.iter().filter(|_| self.report.count() < ERRORS_WITH_SUGGESTIONS);
        let heir = classes.find(|(class, data)| {
            self.scopes[self.declarations.classes[*class].scope].bindings.contains_key(&symbol)
                && data.ty != owner
                && self.model.derives_from(data.ty, owner)
        });
        heir.map(|(_, data)| self.type_name(data.ty))
    }

    fn report_unknown(&mut self, diagnostic: Diagnostic, owner: Option<TypeId>, name: &Name, advice: Option<String>) {
        let query = Query { is_lenient: true, ..self.query(name) };
        let unusable = match owner {
            Some(ty) => self.members(ty, query).into_iter().next(),
            None => self.first_hit(query),
        };
        if let Some(diagnostic) = unusable.and_then(|hit| self.explain_unusable(&hit, name, diagnostic.code)) {
            return self.report(diagnostic);
        }
        if owner.is_none() && self.is_in_broken_scope() {
            return;
        }
        let similar = self.similar_name(owner, name, diagnostic.code == Code::UnknownType);
        let help = similar.map(|similar| format!("did you mean `{similar}`?"));
        self.report(Diagnostic { help: if owner.is_some() { advice.or(help) } else { help.or(advice) }, ..diagnostic });
    }

    /// The name exists, but is hidden, declared further down, or not a type.
    fn explain_unusable(&mut self, hit: &Hit<'a>, name: &Name, code: Code) -> Option<Diagnostic> {
        let routine = hit.binding.routines.first().copied();
        let declared = hit
            .binding
            .declared
            .or(routine.map(|it| self.model.routines[it].span))
            .filter(|&it| !self.library.holds(it))?;
        self.obligations.used.insert(declared);
        let (text, span) = (&name.text, name.span);
        let is_hidden =
            hit.binding.is_hidden || routine.is_some_and(|it| self.declarations.routines[it].modifiers.is_hidden);
        let diagnostic = if code == Code::UnknownType && hit.binding.ty.is_none() && routine.is_some() {
            Diagnostic::new(code, span, format!("{text} is a routine, not a type"))
                .related(declared, "`Name(parameters) {` declares a routine")
                .help(format!("a class with parameters names its base: `{text}(...) is SomeThing {{ ... }}`"))
        } else if code == Code::UnknownType && hit.binding.ty.is_none() {
            Diagnostic::new(code, span, format!("{text} is not a type"))
                .related(declared, "it is declared here as something else")
        } else if is_hidden && !self.sees_hidden(hit.scope, span) {
            Diagnostic::new(Code::HiddenAccess, span, format!("{text} is hidden, so it cannot be used here"))
                .related(declared, "declared hidden")
                .help("use it through a method beside it, or remove `hidden`")
        } else if declared.file == span.file {
            Diagnostic::new(code, span, format!("{text} is used before its declaration is complete"))
                .related(declared, "declared here")
                .help("a variable can only be used below its declaration")
        } else {
            Diagnostic::new(code, span, format!("{text} is used above the `with` that imports it"))
                .help("move the `with` up")
        };
        Some(diagnostic)
    }

    fn similar_name(&mut self, owner: Option<TypeId>, name: &Name, only_types: bool) -> Option<String> {
        if self.report.count() >= ERRORS_WITH_SUGGESTIONS || name.text.len() > 100 {
            return None;
        }
        let mut available = self.available(owner, name.span);
        available.retain(|candidate| !only_types || matches!(candidate.entity, Entity::Type(_)));
        let written = fold_case(&name.text);
        let is_available = |ours: &str| match owner {
            Some(_) => available.iter().any(|candidate| candidate.name == ours),
            None => {
                ours.contains(['.', '('])
                    || matches!(ours, "nil" | "Self" | "Ancestor")
                    || available.iter().any(|it| it.name == ours)
            }
        };
        if let Some((_, ours)) =
            HABITS.iter().find(|(theirs, ours)| theirs.contains(&written.as_str()) && is_available(ours))
        {
            return Some((*ours).to_owned());
        }
        let distances = available.iter().map(|it| (strsim::osa_distance(&written, &fold_case(&it.name)), &it.name));
        let tolerance = (written.chars().count() + 1) / 3;
        distances.filter(|it| it.0 <= tolerance).min_by_key(|it| it.0).map(|it| it.1.to_string())
    }

    pub(super) fn conversion_advice(&mut self, value: &Term, to: TypeId) -> Option<String> {
        let (from, wanted) = (value.ty, self.type_name(to));
        let text = self.quote(value.span).to_owned();
        let is_simple = text.chars().all(|it| it.is_alphanumeric() || "._[]()'\"".contains(it));
        let receiver = if is_simple { text.clone() } else { format!("({text})") };
        let model = &self.model;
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
            _ => {
                let missing = self.conformance(model.object_class(from)?, model.object_class(to)?).err()??;
                format!(
                    "to be used as {wanted}, {} needs a method `{}`",
                    self.type_name(from),
                    self.model.routine_head(missing)
                )
            }
        })
    }

    pub(super) fn operator_advice(
        &self,
        operator: &str,
        left: (TypeId, Span),
        right: (TypeId, Span),
    ) -> Option<String> {
        let model = &self.model;
        let other = if model.is_textual(left.0) { right } else { left };
        Some(match operator {
            "+" if model.is_textual(left.0) || model.is_textual(right.0) => {
                format!("turn it into a text with `.AsText`, or interpolate it: $\"... {{{}}}\"", self.quote(other.1))
            }
            "+" if model.array(left.0).is_some() && model.array(right.0).is_none() => {
                format!("`+` joins two arrays; put the element in brackets: `[{}]`", self.quote(right.1))
            }
            _ if model.is_root(left.0) || model.is_root(right.0) => {
                "test its type with `is`, or cast it, first".to_owned()
            }
            _ if model.is_number(left.0) && model.is_number(right.0) && model.class_of(left.0).is_some() => {
                format!("they are different types; cast one: `{}({})`", self.type_name(left.0), self.quote(right.1))
            }
            "<" | "<=" | ">" | ">=" if left.0 == TypeId::BOOLEAN => {
                "comparisons do not chain; write `a < b and b < c`".to_owned()
            }
            "<" | "<=" | ">" | ">=" if left.0 == right.0 => {
                "only numbers, texts, characters and enumerations have an order".to_owned()
            }
            _ => return None,
        })
    }
}
