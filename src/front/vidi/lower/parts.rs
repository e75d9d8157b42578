//! Records what code outside the program needs in order to use a class by name: its parts and its constructor, for
//! typed reading, and its methods, for a host.

use rustc_hash::FxHashSet;
use vidi_runtime::parts::{Calendar, Part, Parts, Role};

use super::classes::Slot;
use super::{Job, Unit};
use crate::front::vidi::model::{ClassId, Home, Intrinsic, RoutineId, VariableId, VariableRole};
use crate::ir::Export;

impl Unit<'_> {
    /// The parts of a class of objects, if the program has a host or uses a class of `sys` that looks at instances.
    pub(super) fn parts(&mut self, class: ClassId) -> Option<Parts> {
        let (model, data) = (self.model, &self.model.classes[class]);
        model.object_class(data.ty).filter(|_| self.shared.program.is_embedded || self.library_use.has_json)?;
        let name = |variable: VariableId| &model.variables[variable].name;
        let mut list: Vec<_> = data.parameters.iter().map(|&parameter| self.part(parameter, Role::Argument)).collect();
        // A field hides an inherited one of its name, and any field hides an inherited parameter.
        let mut taken = FxHashSet::default();
        let fields = model.all_fields(class).into_iter().rev().filter(|&field| !model.variables[field].is_hidden);
        let fields: Vec<_> = fields.filter(|&field| taken.insert(name(field).to_lowercase())).collect();
        taken.extend(data.parameters.iter().map(|&parameter| name(parameter).to_lowercase()));
        for &inherited in model.lineage(class).skip(1).flat_map(|base| &model.classes[base].parameters) {
            if taken.insert(name(inherited).to_lowercase()) {
                list.push(self.part(inherited, Role::ReadOnly));
            }
        }
        for field in fields.into_iter().rev() {
            let role = match &model.variables[field] {
                variable if variable.is_final && (variable.is_reassigned || variable.is_given_a_value) => {
                    Role::ReadOnly
                }
                variable if variable.is_given_a_value => Role::Optional,
                _ => Role::Required,
            };
            let part = self.part(field, role);
            // A field with the name of a parameter is read in its place, and gets its value from the class body.
            let mut arguments = list.iter_mut().take(data.parameters.len());
            match arguments.find(|argument| argument.name.to_lowercase() == part.name.to_lowercase()) {
                Some(argument) => *argument = Part { class: argument.class, role: Role::Argument, ..part },
                None => list.push(part),
            }
        }
        let calendar = match (data.intrinsic, data.name.as_str()) {
            (Some(Intrinsic::Calendar), "Date") => Some(Calendar::Date),
            (Some(Intrinsic::Calendar), "Time") => Some(Calendar::Time),
            (Some(Intrinsic::Calendar), "DateTime") => Some(Calendar::DateTime),
            _ => None,
        };
        let is_library = data.initialiser.is_none_or(|initialiser| model.routines[initialiser].is_library);
        let can_be_made = (calendar.is_some() || !is_library) && self.stands_alone(class);
        let constructor = can_be_made.then(|| self.function(Job::Constructor(class)));
        Some(Parts { list, constructor, calendar, is_big_integer: data.intrinsic == Some(Intrinsic::BigInteger) })
    }

    fn part(&mut self, variable: VariableId, role: Role) -> Part {
        let data = &self.model.variables[variable];
        let field = self.field(Slot::Declared(variable)).map(|field| field.index as usize);
        let is_of_record =
            matches!(data.home, Home::Field(class) if self.model.record(self.model.classes[class].ty).is_some());
        let is_assignable = data.role == VariableRole::Declared && !data.is_final && !is_of_record;
        Part { name: data.name.to_string(), class: self.class(data.ty), field, role, is_assignable }
    }

    /// Whether the class's arguments are all that a whole instance needs. That is not so for an interface, for a base
    /// whose abstract methods other classes implement, or for a class that uses what surrounds its declaration.
    fn stands_alone(&self, class: ClassId) -> bool {
        let model = self.model;
        let is_left_to_heirs = |&method: &RoutineId| {
            model.routines[method].is_overridden && model.routines[model.implementation(class, method)].is_abstract()
        };
        let is_whole = |class: ClassId| {
            let data = &model.classes[class];
            !data.uses_outer
                && self.captures.of_class(class).is_empty()
                && data
                    .initialiser
                    .is_some_and(|it| model.routines[it].body().is_some() && self.passed_captures(it).is_empty())
                && !data.methods.iter().any(is_left_to_heirs)
        };
        !model.is_interface(class) && model.lineage(class).all(is_whole)
    }

    /// Lists the methods that the class itself declares and that a host can call.
    pub(super) fn export_methods(&mut self, class: ClassId) {
        let model = self.model;
        let mut exports = Vec::new();
        for &method in &model.classes[class].methods {
            let data = &model.routines[method];
            let is_public = !data.is_library && !data.is_hidden && data.type_arguments.is_empty();
            let is_callable = data.receiver.is_some() && (data.body().is_some() || data.is_abstract());
            if is_public && is_callable && self.takes_only_values(method) && self.passed_captures(method).is_empty() {
                let (function, mut signature) = (self.function(Job::Routine(method)), self.signature(method));
                signature.parameters.remove(0);
                exports.push(Export { name: data.name.to_string(), function, signature });
            }
        }
        let id = self.class(model.classes[class].ty);
        self.shared.program.methods.insert(id, exports);
    }

    /// Whether the routine has no `out` parameter.
    pub(super) fn takes_only_values(&self, routine: RoutineId) -> bool {
        self.model.routines[routine].parameters.iter().all(|&it| self.model.variables[it].role != VariableRole::Out)
    }
}
