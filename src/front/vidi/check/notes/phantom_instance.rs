//! `phantom-instance`: `found : Node` makes an instance, and the code goes on as if the variable began as `nil`.
//!
//! What decides is the first read that may still see that instance. It shows the mistake if it compares the variable with
//! `nil`, or if it comes after a search that may have assigned nothing. Any other read puts the instance to use.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{MainFile, named_variable, unconverted};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::flow::never_returns;
use crate::front::vidi::model::{Action, ActionKind, Body, Constant, Home, Node, Term, TermKind, VariableId};
use crate::front::vidi::syntax::tree::{ExpressionKind, SuffixKind};
use crate::source::Span;

pub(super) fn find(main: &MainFile) -> Vec<Diagnostic> {
    let mut finder = Finder { main, unread: FxHashMap::default(), replaced: Vec::new(), loops: 0, notes: Vec::new() };
    let mut never_read = FxHashSet::default();
    for &(_, body) in &main.bodies {
        let replaced = finder.body(body).unwrap_or_default();
        replaced.iter().for_each(|variable| _ = finder.unread.remove(variable));
        never_read.extend(finder.unread.drain().map(|(variable, _)| variable));
    }
    // A field or a module's variable is also read by other routines, in an order that is not known. Where one of them
    // assigns `nil`, a test for `nil` makes sense whatever the variable began as.
    never_read.retain(|&variable| !matches!(main.model.variables[variable].home, Home::Local(_)));
    if !never_read.is_empty() {
        let mut tests = Vec::new();
        main.walk(|_, node| match node {
            Node::Term(term) => tests.extend(compared_with_nil(term).map(|variable| (variable, term.span))),
            Node::Action(Action { kind: ActionKind::Assign(pair), .. }) if is_nil(&pair[1]) => {
                named_variable(&pair[0]).inspect(|variable| _ = never_read.remove(variable));
            }
            _ => {}
        });
        for (variable, test) in tests.into_iter().filter(|(variable, _)| never_read.contains(variable)) {
            finder.report(variable, test, NOT_NIL);
        }
    }
    finder.notes
}

const NOT_NIL: &str = "so this finds no nil, even if nothing was assigned";

struct Finder<'m, 'e, 'a> {
    main: &'m MainFile<'e, 'a>,
    /// The variables whose declarations make an instance that nothing has read yet.
    unread: FxHashMap<VariableId, Unread>,
    /// The variables that are certain to have been assigned on the way to the code that is being visited.
    replaced: Vec<VariableId>,
    /// How many loops are around that code.
    loops: u32,
    notes: Vec<Diagnostic>,
}

#[derive(Clone, Copy)]
struct Unread {
    /// How many loops are around the declaration.
    loops: u32,
    is_assigned: bool,
    is_assigned_in_loop: bool,
}

impl Finder<'_, '_, '_> {
    /// Visits a body, and gives the variables that it is certain to assign. None means that its end is never reached.
    fn body(&mut self, body: &Body) -> Option<Vec<VariableId>> {
        let before = self.replaced.len();
        body.actions.iter().for_each(|action| self.action(action));
        let replaced = self.replaced.split_off(before);
        let leaves = body.actions.last().is_some_and(|last| match &last.kind {
            ActionKind::Evaluate(term) => never_returns(self.main.model, term),
            kind => matches!(kind, ActionKind::Return(_) | ActionKind::Break | ActionKind::Continue),
        });
        (!leaves).then_some(replaced)
    }

    /// Takes in what all of several branches assign.
    fn join(&mut self, branches: Vec<Option<Vec<VariableId>>>) {
        let common = branches.into_iter().flatten().reduce(|mut all, own| {
            all.retain(|variable| own.contains(variable));
            all
        });
        self.replaced.extend(common.into_iter().flatten());
    }

    fn action(&mut self, action: &Action) {
        match &action.kind {
            ActionKind::Declare(variable, value) => self.store(*variable, value, true),
            ActionKind::Assign(pair) if let Some(variable) = named_variable(&pair[0]) => {
                Node::Term(&pair[0]).for_each_child(&mut |child| self.visit(child));
                self.store(variable, &pair[1], pair[0].span == self.main.model.variables[variable].span);
            }
            ActionKind::Return(Some(value))
                if let Some(variable) = named_variable(value)
                    && self.unread.get(&variable).is_some_and(|it| it.is_assigned) =>
            {
                self.read(variable, value.span, Some("so this returns that instance if nothing was assigned"));
            }
            ActionKind::If(arms, otherwise) => {
                let mut branches = Vec::new();
                for (condition, body) in arms {
                    self.visit(Node::Term(condition));
                    branches.push(self.body(body));
                }
                branches.push(otherwise.as_ref().map_or(Some(Vec::new()), |body| self.body(body)));
                self.join(branches);
            }
            ActionKind::Try(attempt) => {
                let bodies = [&attempt.body].into_iter().chain(attempt.catches.iter().map(|catch| &catch.body));
                let branches = bodies.map(|body| self.body(body)).collect();
                attempt.finally.iter().for_each(|body| _ = self.body(body));
                self.join(branches);
            }
            ActionKind::Block(body) | ActionKind::Repeat(body, _) => {
                let branch = self.body(body);
                self.join(vec![branch]);
            }
            kind => {
                let is_loop = u32::from(matches!(kind, ActionKind::While(..) | ActionKind::Count(_)));
                self.loops += is_loop;
                Node::Action(action).for_each_child(&mut |child| self.visit(child));
                self.loops -= is_loop;
            }
        }
    }

    fn visit(&mut self, node: Node) {
        match node {
            Node::Action(action) => self.action(action),
            Node::Body(body) => _ = self.body(body),
            Node::Term(_) if self.unread.is_empty() => {}
            Node::Term(term) => {
                if let Some(variable) = compared_with_nil(term) {
                    self.read(variable, term.span, Some(NOT_NIL));
                } else if let Some(variable) = named_variable(term) {
                    let is_sought = self.unread.get(&variable).is_some_and(|it| it.is_assigned_in_loop);
                    let outcome = "so this is that instance if the loop assigned nothing";
                    self.read(variable, term.span, is_sought.then_some(outcome));
                }
                node.for_each_child(&mut |child| self.visit(child));
            }
        }
    }

    fn store(&mut self, variable: VariableId, value: &Term, is_first: bool) {
        self.visit(Node::Term(value));
        let is_made = matches!(value.kind, TermKind::Construct(_)) && self.main.model.can_be_nil(value.ty);
        if is_first && is_made && self.is_bare(variable) {
            self.unread.insert(variable, Unread { loops: self.loops, is_assigned: false, is_assigned_in_loop: false });
        } else if let Some(unread) = self.unread.get_mut(&variable) {
            unread.is_assigned = true;
            unread.is_assigned_in_loop |= self.loops > unread.loops;
            self.replaced.push(variable);
        }
    }

    /// Whether the declaration has neither a value nor arguments, either of which asks for an instance.
    fn is_bare(&self, variable: VariableId) -> bool {
        let declarations = &self.main.env.declarations;
        let syntax = declarations.variables[variable].group.map(|group| declarations.groups[group].syntax);
        let class = self.main.model.class_of(self.main.model.variables[variable].ty);
        let is_generic = class.is_some_and(|class| declarations.classes[class].generic.is_some());
        syntax.filter(|syntax| syntax.value.is_none()).and_then(|syntax| syntax.ty.as_ref()).is_some_and(|ty| {
            let is_call = matches!(&ty.kind, ExpressionKind::Postfix(_, suffixes)
                if suffixes.last().is_some_and(|last| matches!(last.kind, SuffixKind::Call(_))));
            is_generic || !is_call
        })
    }

    /// Follows a read. `outcome` says what goes wrong, if the read would be a mistake with the instance still there.
    fn read(&mut self, variable: VariableId, span: Span, outcome: Option<&str>) {
        if self.unread.contains_key(&variable) && !self.replaced.contains(&variable) {
            self.unread.remove(&variable);
            outcome.inspect(|outcome| self.report(variable, span, outcome));
        }
    }

    fn report(&mut self, variable: VariableId, read: Span, outcome: &str) {
        let variable = &self.main.model.variables[variable];
        let (name, class) = (&variable.name, self.main.model.type_name(variable.ty));
        let note = Diagnostic::new(
            Code::PhantomInstance,
            variable.span,
            format!("{name} starts as a new {class}, not as nil"),
        )
        .related(read, outcome)
        .help(format!("to start without an instance, write `{name} : {class} := nil`"));
        self.notes.push(note);
    }
}

fn is_nil(term: &Term) -> bool {
    matches!(unconverted(term).kind, TermKind::Constant(Constant::Nil))
}

fn compared_with_nil(term: &Term) -> Option<VariableId> {
    let TermKind::Compare(_, sides) = &term.kind else { return None };
    sides.iter().find_map(named_variable).filter(|_| sides.iter().any(is_nil))
}
