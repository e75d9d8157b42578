//! Reads Berry's classes. As in Berry itself, a declaration is one class however often it runs. Its parent must be
//! known at compile time, so that fields have fixed places. The declaration checks at run time that the parent's name
//! still means that class.

use super::syntax::{Node, Rule, parts};
use super::{Reader, hidden};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::dynamic::reader::ReadTree;
use crate::front::dynamic::tree::{
    Blueprint, BlueprintData, Expression, Form, HIDDEN, Home, Link, Member, Statement, Step, Term, Variable,
};
use crate::front::nesting;
use crate::source::Span;

/// The statements that a class declaration runs. `prepare` runs none of the user's code, and makes every member safe to
/// read in `initialise`.
#[derive(Default)]
pub struct Setup {
    prepare: Vec<Statement>,
    initialise: Vec<Statement>,
}

impl Setup {
    pub fn into_statements(self) -> impl Iterator<Item = Statement> {
        self.prepare.into_iter().chain(self.initialise)
    }
}

impl Reader<'_> {
    /// The class or module that an expression is known to be at compile time, if any.
    pub(super) fn blueprint_of(&self, expression: &Expression) -> Option<Blueprint> {
        match &expression.term {
            _ if self.is_library => None,
            Term::Class(blueprint) => Some(*blueprint),
            Term::Variable(variable) => self.blueprints.get(variable).copied(),
            Term::Chain(first, links) => links.iter().try_fold(self.blueprint_of(first)?, |outer, link| {
                let Link { step: Step::Member(name), .. } = link else { return None };
                let Member::Static(variable) = self.scopes.script.member(outer, name)? else { return None };
                self.blueprints.get(variable).copied()
            }),
            _ => None,
        }
    }

    pub(super) fn class_statement(&mut self, node: Node) -> Vec<Statement> {
        let mut children = parts(node).peekable();
        let Some(name) = children.next() else { return Vec::new() };
        let span = self.span(&name);
        let (blueprint, check) = self.class_head(&name, children.next_if(|next| next.as_rule() == Rule::expression));
        let variable = self.declare(&name);
        self.blueprints.insert(variable, blueprint);
        let setup = self.members(blueprint, children);
        let declaration = Statement::Declare(variable, Term::Class(blueprint).at(span));
        check.into_iter().chain([declaration]).chain(setup.into_statements()).collect()
    }

    /// Returns the new class, and the statement that checks its parent at run time.
    fn class_head(&mut self, name: &Node, parent: Option<Node>) -> (Blueprint, Option<Statement>) {
        let written = parent.map(|parent| self.expression(parent));
        let parent = written.as_ref().and_then(|written| self.parent(written));
        let data = BlueprintData { name: name.as_str().into(), parent, ..BlueprintData::default() };
        let check = written.zip(parent).map(|(written, parent)| {
            let expected = Term::Class(parent).at(written.span);
            Statement::Evaluate(written.through("__check_parent", vec![expected]))
        });
        (self.scopes.script.blueprints.push(data), check)
    }

    fn parent(&mut self, written: &Expression) -> Option<Blueprint> {
        let script = &self.scopes.script;
        let parent = self.blueprint_of(written);
        match parent.map(|parent| (&script.blueprints[parent], script.ancestry(parent).count())) {
            Some((_, nesting::LIMIT..)) => {
                self.report(Diagnostic::new(Code::Limit, written.span, "this class has more than 1,000 ancestors"))
            }
            Some((data, _)) if data.form == Form::Object => return parent,
            Some((data, _)) => self.unsupported(written.span, &format!("deriving from `{}`", data.name)),
            // An undeclared name has been reported already.
            None if matches!(written.term, Term::Nil) && !self.diagnostics.is_empty() => return None,
            None => self.unsupported(written.span, "a parent class that is computed at run time"),
        };
        None
    }

    fn members<'t>(&mut self, blueprint: Blueprint, nodes: impl Iterator<Item = Node<'t>>) -> Setup {
        let outer = self.class.replace(blueprint);
        let mut setup = Setup::default();
        self.scopes.open_block();
        nodes.for_each(|node| self.member(blueprint, node, &mut setup));
        self.scopes.close_block();
        self.class = outer;
        self.describe(blueprint);
        setup
    }

    pub(super) fn member(&mut self, blueprint: Blueprint, node: Node, setup: &mut Setup) {
        match node.as_rule() {
            Rule::fields => parts(node).for_each(|name| self.add_member(blueprint, &name, Member::Field)),
            Rule::method => self.method(blueprint, node, true, setup),
            Rule::static_method => parts(node).for_each(|node| self.method(blueprint, node, false, setup)),
            Rule::static_class => parts(node).for_each(|node| self.inner_class(blueprint, node, setup)),
            _ => parts(node).for_each(|node| self.static_field(blueprint, node, setup)),
        }
    }

    fn add_member(&mut self, blueprint: Blueprint, node: &Node, member: Member) {
        let name = self.member_name(node);
        self.scopes.script.overloads_equality |= matches!(name.as_str(), "==" | "!=");
        if self.scopes.script.blueprints[blueprint].members.insert(name, member).is_some() {
            let message = format!("this class already has a member `{}`", node.as_str());
            self.report(Diagnostic::new(Code::Duplicate, self.span(node), message));
        }
    }

    fn method(&mut self, blueprint: Blueprint, node: Node, has_self: bool, setup: &mut Setup) {
        let mut children = parts(node);
        let Some(name) = children.next() else { return };
        let full_name = format!("{}.{}", self.scopes.script.blueprints[blueprint].name, name.as_str());
        let routine = self.scopes.add_routine(&full_name, self.span(&name), false);
        self.add_member(blueprint, &name, if has_self { Member::Method(routine) } else { Member::Function(routine) });
        self.define(routine, children, has_self);
        if !self.scopes.script.routines[routine].captures.is_empty() {
            setup.prepare.push(Statement::Bind(routine));
        }
    }

    fn static_field(&mut self, blueprint: Blueprint, node: Node, setup: &mut Setup) {
        let mut children = parts(node);
        let Some(name) = children.next() else { return };
        let value = self.optional(children.next(), self.span(&name));
        // A static field that the library initialises becomes a constant, so that it costs a program nothing at its
        // start.
        if self.is_library && !matches!(value.term, Term::Nil) {
            return self.add_member(blueprint, &name, Member::Constant(value));
        }
        self.add_static(blueprint, &name, value, setup);
    }

    fn add_static(&mut self, blueprint: Blueprint, name: &Node, value: Expression, setup: &mut Setup) -> Variable {
        let full_name = format!("{}.{}", self.scopes.script.blueprints[blueprint].name, name.as_str());
        let variable = self.scopes.add_variable(&full_name, Home::Static);
        self.add_member(blueprint, name, Member::Static(variable));
        self.blueprints.extend(self.blueprint_of(&value).map(|held| (variable, held)));
        setup.prepare.push(Statement::Declare(variable, Term::Nil.at(self.span(name))));
        setup.initialise.push(Statement::assign(variable, value));
        variable
    }

    /// Reads a class inside a class. Its name can be used alone from its own body to the end of the outer class.
    fn inner_class(&mut self, outer: Blueprint, node: Node, setup: &mut Setup) {
        let mut children = parts(node).peekable();
        let Some(name) = children.next() else { return };
        let (inner, check) = self.class_head(&name, children.next_if(|next| next.as_rule() == Rule::expression));
        setup.initialise.extend(check);
        let variable = self.add_static(outer, &name, Term::Class(inner).at(self.span(&name)), setup);
        self.scopes.bind(name.as_str(), variable);
        let own = self.members(inner, children);
        setup.prepare.extend(own.prepare);
        setup.initialise.extend(own.initialise);
    }

    /// Adds the members by which the library reflects on a class.
    pub(super) fn describe(&mut self, blueprint: Blueprint) {
        let span = Span::new(self.file, 0..0);
        let data = &mut self.scopes.script.blueprints[blueprint];
        let names = data.members.keys().filter(|name| !name.starts_with(HIDDEN));
        let facts = [
            ("members", Term::List(names.map(|name| Term::text(name).at(span)).collect())),
            ("name", Term::text(&data.name)),
            ("class", Term::Class(blueprint)),
            ("parent", data.parent.map_or(Term::Nil, Term::Class)),
        ];
        data.members.extend(facts.map(|(name, term)| (hidden(name), Member::Constant(term.at(span)))));
    }
}
