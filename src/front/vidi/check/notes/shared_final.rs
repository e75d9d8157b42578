//! `shared-final`: a `final` field with a value belongs to its class, so a change to the array or the object in it shows
//! in every instance. A table that is only read gets no note, and nor does a class of which no instance is made.

use rustc_hash::{FxHashMap, FxHashSet};

use super::effects::Effects;
use super::{MainFile, call_of};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{ActionKind, Home, Node, Term, TermKind, VariableId};

pub(super) fn find(main: &MainFile) -> Vec<Diagnostic> {
    let model = main.model;
    let is_shared_unasked = |&variable: &VariableId| {
        let (data, declarations) = (&model.variables[variable], &main.env.declarations);
        let group = declarations.variables[variable].group.map(|group| &declarations.groups[group]);
        matches!(data.home, Home::Shared(_))
            && group.is_some_and(|group| !group.syntax.modifiers.is_shared)
            && !model.is_value(data.ty)
            && data.span.file == main.file
    };
    // Each field is mapped to itself, and so is a temporary that holds a part of the field, as for `+=`.
    let mut fields: FxHashMap<_, _> = model.variables.keys().filter(is_shared_unasked).map(|it| (it, it)).collect();
    if fields.is_empty() {
        return Vec::new();
    }
    let (mut changes, mut made, mut effects) = (Vec::new(), FxHashSet::default(), Effects::new(main));
    main.walk(|_, node| {
        let field_under = |term: &Term| fields.get(&root(term)?).copied();
        match node {
            Node::Action(action) => match &action.kind {
                ActionKind::Assign(pair) => changes.extend(field_under(&pair[0]).map(|field| (field, action.span))),
                ActionKind::Declare(held, value) if model.variables[*held].name.is_empty() => {
                    if let Some(field) = field_under(value).filter(|_| !model.is_value(value.ty)) {
                        fields.insert(*held, field);
                    }
                }
                _ => {}
            },
            Node::Term(Term { kind: TermKind::Construct(it), .. }) if it.arguments.is_some() => {
                made.extend(model.lineage(it.class));
            }
            Node::Term(term) => {
                if let Some((routine, [receiver, ..])) = call_of(term)
                    && let Some(field) = field_under(receiver).filter(|_| !model.is_value(receiver.ty))
                    && model.routines[routine].receiver.is_some()
                    && effects.has_effect(routine)
                {
                    changes.push((field, term.span));
                }
            }
            Node::Body(_) => {}
        }
    });
    let notes = changes.into_iter().filter_map(|(field, change)| {
        let field = &model.variables[field];
        let Home::Shared(class) = field.home else { return None };
        let message = format!("all instances of {} share this one {}", model.classes[class].name, field.name);
        let note = Diagnostic::new(Code::SharedFinal, field.span, message)
            .label("a `final` field with a value is made once, for the class")
            .related(change, "so this changes it for all of them")
            .help("remove `final` to give each instance its own, or write `shared final` if one for all is meant");
        made.contains(&class).then_some(note)
    });
    notes.collect()
}

/// The variable that a chain of fields, elements and entries starts from.
fn root(term: &Term) -> Option<VariableId> {
    match &term.kind {
        &TermKind::Variable(variable) => Some(variable),
        TermKind::Field(whole, _) | TermKind::Convert(_, whole) | TermKind::Sequence(_, whole) => root(whole),
        TermKind::Element(parts) | TermKind::Entry(parts) => root(&parts[0]),
        _ => None,
    }
}
