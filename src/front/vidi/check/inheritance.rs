//! Overriding, abstract methods and soft interfaces.

use super::Checker;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{ActionKind, Callee, ClassId, ClassKind, RoutineId, RoutineKind, TermKind, TypeId};
use crate::source::fold_case;

impl Checker<'_> {
    /// The methods of that name that the class itself declares.
    fn own_methods(&mut self, class: ClassId, name: &str) -> Vec<RoutineId> {
        let (scope, symbol) = (self.declarations.classes[class].scope, self.scopes.symbol(name));
        if !self.scopes[scope].bindings.contains_key(&symbol) {
            return Vec::new();
        }
        let methods = self.overloads(scope, symbol).into_iter();
        methods.filter(|&method| matches!(self.model.routines[method].kind, RoutineKind::Method(_))).collect()
    }

    /// The method of `class` or an ancestor that has the name and the signature of `wanted`.
    pub(super) fn matching_method(&mut self, class: ClassId, wanted: RoutineId) -> Option<RoutineId> {
        let name = self.model.routines[wanted].name.clone();
        let mut next = Some(class);
        while let Some(class) = next {
            for method in self.own_methods(class, &name) {
                let method = self.specialised_like(method, wanted);
                if method.is_some_and(|method| self.have_same_signature(method, wanted)) {
                    return method;
                }
            }
            next = self.model.base_class(class);
        }
        None
    }

    pub(super) fn have_same_signature(&mut self, one: RoutineId, other: RoutineId) -> bool {
        let (a, b) = (self.signature_of(one), self.signature_of(other));
        a != TypeId::ERROR && self.model.types.same(a, b)
    }

    /// Finds what each method of the class overrides, and what the class prints with.
    pub(super) fn link_methods(&mut self, class: ClassId) {
        for method in self.model.classes[class].methods.clone() {
            self.link_method(class, method);
        }
        let printers = self.own_methods(class, "AsText");
        self.adopt_printer(class, &printers);
    }

    /// Makes the class print with the routine that takes nothing and gives a text, if one of these does.
    pub(super) fn adopt_printer(&mut self, class: ClassId, routines: &[RoutineId]) {
        let printer = routines.iter().copied().find(|&routine| {
            let gives_text =
                self.signature(routine).is_some_and(|it| it.parameters.is_empty() && it.result == TypeId::TEXT);
            gives_text && self.model.routines[routine].receiver.is_some() && !self.model.routines[routine].is_abstract()
        });
        if let Some(printer) = printer.filter(|_| self.model.classes[class].kind != ClassKind::Members) {
            self.require(printer, self.model.classes[class].span);
            self.model.classes[class].as_text = Some(printer);
        }
    }

    pub(super) fn link_method(&mut self, class: ClassId, method: RoutineId) {
        let Some(base) = self.model.base_class(class).and_then(|base| self.matching_method(base, method)) else {
            return;
        };
        let (name, span) = (self.model.routines[method].name.clone(), self.model.routines[method].span);
        if self.model.routines[base].receiver.is_none() || self.model.routines[method].receiver.is_none() {
            return;
        }
        if self.declarations.routines[base].modifiers.is_final {
            let diagnostic =
                Diagnostic::new(Code::FinalOverride, span, format!("{name} is final, so it cannot be overridden"));
            let diagnostic = self.citing(diagnostic, self.model.routines[base].span, "declared final here");
            self.report(diagnostic.help("give this method another name, or remove `final` from the other"));
        }
        self.obligations.used.extend([span, self.model.routines[base].span]);
        self.model.routines[method].overrides = Some(base);
        self.model.routines[base].is_overridden = true;
        if self.only_calls(method, base) {
            let diagnostic = Diagnostic::new(Code::UselessOverride, span, format!("{name} only calls its ancestor"));
            self.report(diagnostic.help("remove it: the method is inherited anyway"));
        }
    }

    fn only_calls(&self, method: RoutineId, base: RoutineId) -> bool {
        let Some([action]) = self.model.routines[method].body().map(|body| &body.actions[..]) else { return false };
        let (ActionKind::Evaluate(term) | ActionKind::Return(Some(term))) = &action.kind else { return false };
        let is_call = match &term.kind {
            TermKind::Call(callee, _) => *callee == Callee::Direct(base),
            _ => self.model.routines[base].is_abstract(),
        };
        is_call && self.sources.text(term.span).eq_ignore_ascii_case("ancestor")
    }

    /// For a class with nothing derived from it: it must implement what it inherits, or be abstract on purpose.
    pub(super) fn check_overrides_are_complete(&mut self, class: ClassId) {
        let routines = &self.model.routines;
        let is_new_abstract =
            |&method: &RoutineId| routines[method].is_abstract() && routines[method].overrides.is_none();
        if self.model.classes[class].methods.iter().any(is_new_abstract) {
            return;
        }
        let inherited =
            self.model.lineage(class).skip(1).flat_map(|base| self.model.classes[base].methods.iter().copied());
        let missing: Vec<_> = inherited
            .filter(is_new_abstract)
            .filter(|&it| routines[self.model.implementation(class, it)].is_abstract())
            .collect();
        let Some(&first) = missing.first() else { return };
        let names: Vec<_> = missing.iter().map(|&method| routines[method].name.as_str()).collect();
        let data = &self.model.classes[class];
        let message = format!("{} does not implement {}", data.name, names.join(", "));
        let help = format!("add `{} {{ ... }}` with a body that is not empty", self.model.routine_head(first));
        let diagnostic = Diagnostic::new(Code::MissingOverride, data.span, message).help(help);
        let mut diagnostic = self.citing(diagnostic, routines[first].span, "abstract, because its body is empty");
        let mut own = data.methods.iter().map(|&method| &routines[method]);
        if let Some(namesake) =
            own.find(|it| fold_case(&it.name) == fold_case(&routines[first].name) && it.overrides.is_none())
        {
            diagnostic = diagnostic.related(namesake.span, "its types differ, so this is another method");
        }
        self.report(diagnostic);
    }

    pub(super) fn check_final_class(&mut self, class: ClassId) {
        let Some(syntax) = self.declarations.classes[class].syntax.filter(|it| it.modifiers.is_final) else { return };
        let data = &self.model.classes[class];
        let hollow =
            data.methods.iter().map(|&method| &self.model.routines[method]).find(|method| method.is_abstract());
        let diagnostic =
            |fault: &str| Diagnostic::new(Code::FinalAbstract, data.span, format!("final class {} {fault}", data.name));
        let diagnostic = match hollow {
            Some(method) => {
                diagnostic("has an abstract method").related(method.span, "nothing can ever implement this")
            }
            None if syntax.body.statements.is_empty() => diagnostic("is empty"),
            None => return,
        };
        self.report(diagnostic.help("fill it in, or remove `final`"));
    }

    /// The methods of `interface`, if `class` has each of them, whether or not it derives from it.
    pub(super) fn conformance(
        &mut self,
        class: ClassId,
        interface: ClassId,
    ) -> Result<Vec<RoutineId>, Option<RoutineId>> {
        if !self.model.is_interface(interface) {
            return Err(None);
        }
        // A generic method is matched later, for each of its specialisations.
        let lineage: Vec<_> = self.model.lineage(interface).map(|it| &self.model.classes[it]).collect();
        let is_plain = |method: &RoutineId| self.model.routines[*method].type_arguments.is_empty();
        let wanted: Vec<_> = lineage.iter().flat_map(|it| it.methods.iter().copied()).filter(is_plain).collect();
        let templates: Vec<_> = lineage.iter().flat_map(|it| it.abstract_templates.iter().copied()).collect();
        if let Some(&missing) = templates.iter().find(|&&it| wanted.is_empty() && !self.has_template_like(class, it)) {
            return Err(Some(missing));
        }
        let mut pairs = Vec::new();
        for method in wanted {
            let found = self.matching_method(class, method).filter(|&found| self.can_stand_in(found));
            pairs.extend([method, found.ok_or(Some(method))?]);
        }
        Ok(pairs)
    }

    fn has_template_like(&mut self, class: ClassId, template: RoutineId) -> bool {
        let name = self.model.routines[template].name.clone();
        self.model.lineage(class).collect::<Vec<_>>().into_iter().any(|class| {
            self.own_methods(class, &name).into_iter().any(|method| self.declarations.routines[method].is_template)
        })
    }

    /// Whether a call through an interface may reach the method.
    pub(super) fn can_stand_in(&self, method: RoutineId) -> bool {
        self.model.routines[method].receiver.is_some() && !self.declarations.routines[method].modifiers.is_hidden
    }

    /// Lets calls through the interface reach the methods of a class that only fits it.
    pub(super) fn adopt(&mut self, class: ClassId, interface: ClassId) {
        if self.obligations.adopted.insert((class, interface)) {
            for method in self.conformance(class, interface).unwrap_or_default() {
                self.require(method, self.model.classes[class].span);
                self.model.soft_methods.push(method);
            }
        }
    }
}
