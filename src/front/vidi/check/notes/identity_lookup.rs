//! `identity-lookup`: a new instance is compared, looked up or used as a key. `=` on objects compares identity, so the
//! instance equals no other, whatever its fields hold.

use rustc_hash::FxHashMap;
use vidi_runtime::stubs;

use super::{MainFile, call_of, unconverted};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{
    Action, ActionKind, Callee, ClassId, Home, Node, Term, TermKind, TypeKind, VariableId, VariableRole,
};
use crate::ir::Comparison;

pub(super) fn find(main: &MainFile) -> Vec<Diagnostic> {
    let mut finder = Finder { main, unshared: FxHashMap::default(), notes: Vec::new() };
    for &(_, body) in &main.bodies {
        finder.unshared.clear();
        finder.visit(Node::Body(body));
    }
    finder.notes
}

struct Finder<'m, 'e, 'a> {
    main: &'m MainFile<'e, 'a>,
    /// The variables that hold a new instance, which the code so far cannot have stored anywhere else.
    unshared: FxHashMap<VariableId, ClassId>,
    notes: Vec<Diagnostic>,
}

impl<'e> Finder<'_, 'e, '_> {
    fn visit(&mut self, node: Node<'e>) {
        match node {
            Node::Action(action) => self.action(action),
            Node::Term(term) => self.term(term),
            Node::Body(_) => self.children(node),
        }
    }

    fn children(&mut self, node: Node<'e>) {
        node.for_each_child(&mut |child| self.visit(child));
    }

    fn action(&mut self, action: &'e Action) {
        match &action.kind {
            ActionKind::Declare(variable, value) => {
                let (class, data) = (self.made_class(value), &self.main.model.variables[*variable]);
                self.term(value);
                self.unshared
                    .extend(class.filter(|_| !data.is_reassigned && !data.is_captured).map(|it| (*variable, it)));
            }
            // Storing under an instance that has a name is sound, since the name finds it again.
            ActionKind::Assign(pair) if let TermKind::Entry(entry) = &pair[0].kind => {
                self.forget_if_named(&entry[1]);
                self.children(Node::Action(action));
            }
            ActionKind::Evaluate(term) if let Some((_, [_, item])) = call_of(term) => {
                self.forget_if_named(item);
                self.term(term);
            }
            // A later iteration may find what an earlier one has stored.
            ActionKind::While(..) | ActionKind::Repeat(..) | ActionKind::Count(_) => {
                self.unshared.clear();
                self.children(Node::Action(action));
            }
            _ => self.children(Node::Action(action)),
        }
    }

    fn forget_if_named(&mut self, term: &Term) {
        if let Some(variable) = unconverted(term).as_variable()
            && self.main.model.variables[variable].role != VariableRole::Temporary
        {
            self.unshared.remove(&variable);
        }
    }

    fn term(&mut self, term: &'e Term) {
        match &term.kind {
            TermKind::Variable(variable) => _ = self.unshared.remove(variable),
            TermKind::Field(instance, _) if instance.as_variable().is_some() => return,
            TermKind::Compare(Comparison::Equal | Comparison::NotEqual, sides)
                if !sides[0].is_same_as(&sides[1])
                    && sides.iter().all(|it| unconverted(it).as_constant().is_none()) =>
            {
                _ = sides.iter().any(|side| self.report(side, "equals no other instance"));
            }
            TermKind::Entry(entry) => _ = self.report(&entry[1], "is a key of its own"),
            TermKind::Call(Callee::Stub(stub), arguments)
                if **stub == stubs::ARRAY_CONTAINS || **stub == stubs::MAP_CONTAINS =>
            {
                self.report(&arguments[1], "is never found");
            }
            TermKind::Call(..) | TermKind::Construct(_) => self.call(term),
            _ => {}
        }
        self.children(Node::Term(term));
    }

    fn call(&mut self, term: &'e Term) {
        let model = self.main.model;
        match self.main.library_call(term) {
            Some((routine, [collection, item, ..])) => match (model.nature(collection.ty), routine.name.as_str()) {
                (TypeKind::Set { .. }, "Add") => _ = self.report(item, "is an item of its own"),
                (TypeKind::Array { .. }, "Contains" | "IndexOf")
                | (TypeKind::Map { .. } | TypeKind::Set { .. }, "Contains" | "Get" | "Remove") => {
                    self.report(item, "is never found");
                }
                _ => {}
            },
            // A routine of the program may store a module's variable without being passed it.
            None if call_of(term).is_some() || matches!(term.kind, TermKind::Call(Callee::Value, _)) => {
                self.unshared.retain(|&variable, _| model.variables[variable].home != Home::Module);
            }
            _ => {}
        }
    }

    /// Adds the note if the term is a new instance, and gives whether it is.
    fn report(&mut self, term: &Term, outcome: &str) -> bool {
        let Some(class) = self.made_class(term) else { return false };
        let data = &self.main.model.classes[class];
        let name = self.main.model.type_name(data.ty);
        let message = format!("this new {name} {outcome}, whatever it holds");
        // A record has no base class, and its parts cannot change.
        let is_changed = data.fields.iter().any(|&field| self.main.model.variables[field].is_reassigned);
        let help = match data.base.is_some() || is_changed {
            true => format!("use a record of the parts that identify a {name} instead, or an array of them"),
            false => format!("to compare them by their parts, declare {name} with `is Record`"),
        };
        let note = Diagnostic::new(Code::IdentityLookup, term.span, message)
            .related(data.span, "instances of a class are compared by identity")
            .help(help);
        self.notes.push(note);
        true
    }

    /// The class, if the term is a new instance that is compared by identity.
    fn made_class(&self, term: &Term) -> Option<ClassId> {
        match &unconverted(term).kind {
            TermKind::Construct(made) => Some(made.class).filter(|&class| self.has_identity(class)),
            TermKind::Variable(variable) => self.unshared.get(variable).copied(),
            // An array literal that fills the fields is spelt out as stores to a temporary.
            TermKind::Sequence(actions, last) => match &actions.first()?.kind {
                ActionKind::Declare(held, value) if last.as_variable() == Some(*held) => self.made_class(value),
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether the class has parts that a user may expect to be compared, and no ancestor in `sys`, such as
    /// `Record` or `Date`, that may give it another `=`.
    fn has_identity(&self, class: ClassId) -> bool {
        let (env, model) = (self.main.env, self.main.model);
        let has_parts = |it: ClassId| !model.classes[it].fields.is_empty() || !model.classes[it].parameters.is_empty();
        model.lineage(class).all(|it| !env.library.holds(model.classes[it].span)) && model.lineage(class).any(has_parts)
    }
}
