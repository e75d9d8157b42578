//! Gives each type its run-time class, and each object its field layout.
//!
//! An object starts with the fields of its base, so an inherited field has the same index in every derived class.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use vidi_runtime::class::Extent;

use super::{Job, Unit};
use crate::front::vidi::model::{self, ClassKind, RoutineId, RoutineKind, TypeId, TypeKind, VariableId, VariableRole};
use crate::ir::{Class, ClassId, Field, FieldRef, FunctionId, Reference, Referent, Shape, Type};

/// What a field of an object is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    /// The field holds a declared field or a class parameter.
    Declared(VariableId),
    /// The field holds the outer instance of this nested class.
    Outer(model::ClassId),
    /// The field holds a variable that this local class captures.
    Captured(model::ClassId, VariableId),
}

#[derive(Default)]
pub struct ClassTable {
    by_type: FxHashMap<TypeId, ClassId>,
    slots: FxHashMap<Slot, FieldRef>,
    laid_out: FxHashSet<model::ClassId>,
    /// The classes that have a number, and still wait for their fields and functions.
    incomplete: Vec<model::ClassId>,
    /// The class of each kind of cell, by the class of its content.
    cells: FxHashMap<ClassId, ClassId>,
    /// The base of all closures, whose one field is the function.
    function: Option<ClassId>,
}

pub fn hidden_field(name: &str, class: ClassId) -> Field {
    Field { name: name.to_owned(), class, is_visible: false }
}

impl Unit<'_> {
    pub(super) fn class(&mut self, ty: TypeId) -> ClassId {
        let ty = self.model.types.canonical(ty);
        if let Some(&class) = self.shared.classes.by_type.get(&ty) {
            return class;
        }
        let class = self.built_in_class(ty).unwrap_or_else(|| self.new_class(ty));
        self.shared.classes.by_type.insert(ty, class);
        class
    }

    /// The IR type that represents the values of a type.
    pub(super) fn held_as(&self, ty: TypeId) -> Type {
        match self.model.nature(ty) {
            TypeKind::Float => Type::Float,
            TypeKind::Boolean => Type::Boolean,
            TypeKind::Meta(_) => Type::Integer,
            _ if self.model.bounds(ty).is_some() => Type::Integer,
            _ => Type::Reference,
        }
    }

    /// What the type says about a value that is held as a reference.
    pub(super) fn reference(&mut self, ty: TypeId) -> Reference {
        if self.held_as(ty) != Type::Reference {
            return Reference::ANY;
        }
        let class = self.class(ty);
        self.shared.program.held_in(class)
    }

    fn built_in_class(&self, ty: TypeId) -> Option<ClassId> {
        Some(match self.model.types.kind(ty) {
            TypeKind::Error | TypeKind::Void | TypeKind::Nil => ClassId::NIL,
            TypeKind::SomeThing => ClassId::SOMETHING,
            TypeKind::Data => ClassId::DATA,
            TypeKind::Number => ClassId::NUMBER,
            TypeKind::Integer => ClassId::INTEGER,
            TypeKind::Float => ClassId::FLOAT,
            TypeKind::Boolean => ClassId::BOOLEAN,
            TypeKind::Character => ClassId::CHARACTER,
            TypeKind::Text => ClassId::TEXT,
            TypeKind::Meta(TypeId::SOMETHING) => ClassId::TYPE,
            TypeKind::Array { element: TypeId::SOMETHING, extent: None } => ClassId::SOMETHINGS,
            TypeKind::Array { element: TypeId::TEXT, extent: None } => ClassId::TEXTS,
            TypeKind::Map { key: TypeId::TEXT, value: TypeId::SOMETHING } => ClassId::JSON_OBJECT,
            TypeKind::Class(class) => self.model.classes[class].built_in?,
            _ => return None,
        })
    }

    /// Makes the run-time class of a type. Its number is taken before the parent and the elements get theirs, since
    /// those may lead back to the type.
    fn new_class(&mut self, ty: TypeId) -> ClassId {
        let model = self.model;
        let id = self.shared.program.classes.push(Class::new(model.type_name(ty), None, Shape::Abstract));
        self.shared.classes.by_type.insert(ty, id);
        let shape = match model.nature(ty) {
            TypeKind::Float => Shape::Float,
            TypeKind::Boolean => Shape::Boolean,
            TypeKind::Character => Shape::Character,
            TypeKind::Text => Shape::Text,
            TypeKind::Meta(_) => Shape::Type,
            TypeKind::Array { element, .. } => Shape::Array { element: self.class(element) },
            TypeKind::Map { key, value } => Shape::Map { key: self.class(key), value: self.class(value) },
            TypeKind::Set { element } => Shape::Set { key: self.class(element) },
            TypeKind::Function(_) => Shape::Object { fields: vec![hidden_field("function", ClassId::INTEGER)] },
            _ if let Some(items) = model.items(ty) => {
                Shape::Enumeration { items: items.iter().map(|item| item.to_string()).collect() }
            }
            _ if let Some((min, max)) = model.bounds(ty) => Shape::Integer { min, max },
            TypeKind::Class(class) if model.classes[class].kind == ClassKind::Foreign => Shape::Foreign,
            _ => Shape::Object { fields: Vec::new() },
        };
        self.shared.program.classes[id].shape = shape;
        self.shared.program.classes[id].parent = match model.types.kind(ty) {
            TypeKind::Function(_) => Some(self.function_field().class),
            TypeKind::Array { element, extent: Some(_) } => Some(self.growable_class(element)),
            _ => model.parent(ty).map(|parent| self.class(parent)),
        };
        if let Some(class) = model.object_class(ty) {
            self.shared.program.classes[id].equality = self.equality(class);
        }
        if let Some((_, Some(model::Extent { first, count, .. }))) = model.array(ty) {
            self.shared.program.classes[id].extent = Some(Extent { first, count });
            self.shared.program.fixed_counts.extend(count.map(|count| (id, count)));
        }
        if model.object_class(ty).is_some_and(|class| model.may_be_fitted(class)) {
            self.shared.program.widened.insert(id, Referent::Heap);
        } else if model.function(ty).is_some() && model.underlying(ty) != ty {
            let plain = self.class(model.underlying(ty));
            self.shared.program.widened.insert(id, Referent::Object(plain));
        }
        self.shared.classes.incomplete.extend(model.class_of(ty));
        id
    }

    fn growable_class(&mut self, element: TypeId) -> ClassId {
        let growable = self.model.types.growable(element);
        self.class(growable)
    }

    /// Gives each incomplete class its layout, its parts, its printer, its finalizer and the names of its methods.
    pub(super) fn complete_classes(&mut self) {
        while let Some(class) = self.shared.classes.incomplete.pop() {
            let (model, id) = (self.model, self.class(self.model.classes[class].ty));
            self.lay_out(class);
            let printer = model.lineage(class).find_map(|class| model.classes[class].as_text);
            let as_text = printer.and_then(|printer| self.printer(printer));
            let finalizer = model.has_finalizer(class).then(|| self.function(Job::Finalizers(class)));
            let lineage: Vec<_> = model.lineage(class).collect();
            let methods = lineage
                .into_iter()
                .rev()
                .flat_map(|class| &model.classes[class].methods)
                .map(|&method| &model.routines[method]);
            // The specialisations of a generic method share its span.
            let mut listed = FxHashSet::default();
            let methods = methods.filter(|method| method.overrides.is_none() && listed.insert(method.span));
            let methods = methods.map(|method| method.name.to_string()).collect();
            self.shared.program.classes[id].state = self.state(class);
            self.shared.program.classes[id].parts = self.parts(class).map(Arc::new);
            if self.shared.program.is_embedded {
                self.export_methods(class);
            }
            let data = &mut self.shared.program.classes[id];
            (data.as_text, data.finalizer, data.methods) = (as_text, finalizer, methods);
        }
    }

    /// The function that the runtime calls to print a value. An extender that captures variables of the routine which
    /// declares it gives None, since it must not decide how the type prints elsewhere.
    fn printer(&mut self, printer: RoutineId) -> Option<FunctionId> {
        match self.model.routines[printer].kind {
            _ if self.passed_captures(printer).is_empty() => Some(self.function(Job::Routine(printer))),
            RoutineKind::Extender(_) => None,
            _ => Some(self.function(Job::Printer(printer))),
        }
    }

    fn lay_out(&mut self, class: model::ClassId) {
        let (model, data) = (self.model, &self.model.classes[class]);
        if data.kind != ClassKind::Object || !self.shared.classes.laid_out.insert(class) {
            return;
        }
        let id = self.class(data.ty);
        let mut fields = Vec::new();
        if let Some(base) = model.base_class(class) {
            self.lay_out(base);
            let base = self.class(model.classes[base].ty);
            fields.extend_from_slice(self.shared.program.classes.fields(base));
        }
        for (slot, field) in self.own_fields(class) {
            self.shared.classes.slots.insert(slot, FieldRef { class: id, index: fields.len() as u32 });
            fields.push(field);
        }
        self.shared.program.classes[id].shape = Shape::Object { fields };
    }

    fn own_fields(&mut self, class: model::ClassId) -> Vec<(Slot, Field)> {
        let (model, data, is_open) = (self.model, &self.model.classes[class], self.shared.is_open);
        let written = [self.written_parameters(class), self.parameters_for_host(class)].concat();
        let kept = data.parameters.iter().filter(|&it| is_open || model.variables[*it].is_kept || written.contains(it));
        let declared: Vec<_> = match model.record(data.ty) {
            Some(record) => model.parts(record).map(|part| (part, true)).collect(),
            None => data.fields.iter().map(|&field| (field, true)).chain(kept.map(|&field| (field, false))).collect(),
        };
        let mut fields = Vec::new();
        for (id, is_visible) in declared {
            let variable = &model.variables[id];
            fields.push((
                Slot::Declared(id),
                Field { name: variable.name.to_string(), class: self.class(variable.ty), is_visible },
            ));
        }
        if data.uses_outer || (is_open && data.enclosing.is_some()) {
            let enclosing = data.enclosing.map(|outer| model.classes[outer].ty);
            let outer = enclosing.filter(|&ty| model.object_class(ty).is_some()).unwrap_or(TypeId::SOMETHING);
            fields.push((Slot::Outer(class), hidden_field(Field::OUTER, self.class(outer))));
        }
        for variable in self.captures.of_class(class).to_vec() {
            fields.push((Slot::Captured(class, variable), self.capture_field(variable)));
        }
        fields
    }

    pub(super) fn capture_field(&mut self, variable: VariableId) -> Field {
        let data = &self.model.variables[variable];
        let class = if self.captures.is_passed_in_cell(variable) {
            self.cell_field(data.ty).class
        } else {
            self.class(data.ty)
        };
        hidden_field(&data.name, class)
    }

    /// The type of what a routine, a closure or an instance gets for a variable that it captures.
    pub(super) fn passed_reference(&mut self, variable: VariableId) -> Reference {
        if !self.captures.is_ambient(variable) {
            return self.own_reference(variable);
        }
        Reference::to(Referent::Object(self.cell_field(self.model.variables[variable].ty).class)).or_nil()
    }

    pub(super) fn passed_type(&self, variable: VariableId) -> Type {
        if self.captures.is_passed_in_cell(variable) {
            Type::Reference
        } else {
            self.held_as(self.model.variables[variable].ty)
        }
    }

    /// The reference type of the variable's holder in its own routine, which is its cell or its value.
    pub(super) fn own_reference(&mut self, variable: VariableId) -> Reference {
        let (model, data) = (self.model, &self.model.variables[variable]);
        if self.captures.is_in_cell(variable) {
            return Reference::to(Referent::Object(self.cell_field(data.ty).class));
        }
        let is_instance = |class| matches!(model.classes[class].kind, ClassKind::Object | ClassKind::Foreign);
        let is_never_nil = data.role == VariableRole::Receiver && model.class_of(data.ty).is_some_and(is_instance);
        if is_never_nil { self.reference(data.ty).not_nil() } else { self.reference(data.ty) }
    }

    /// The position of a slot. It is None for a class parameter or an outer instance that is not kept, because nothing
    /// reads it.
    pub(super) fn field(&mut self, slot: Slot) -> Option<FieldRef> {
        match slot {
            Slot::Declared(field) if let model::Home::Field(class) = self.model.variables[field].home => {
                self.lay_out(class)
            }
            Slot::Outer(class) | Slot::Captured(class, _) => self.lay_out(class),
            Slot::Declared(_) => {}
        }
        self.shared.classes.slots.get(&slot).copied()
    }

    /// The one field of the cell that holds a variable of this type.
    pub(super) fn cell_field(&mut self, ty: TypeId) -> FieldRef {
        let content = match self.held_as(ty) {
            Type::Integer => ClassId::INTEGER,
            Type::Float => ClassId::FLOAT,
            Type::Boolean => ClassId::BOOLEAN,
            _ => self.class(ty),
        };
        let classes = &mut self.shared.program.classes;
        let class = *self.shared.classes.cells.entry(content).or_insert_with(|| {
            classes.push(Class::new(
                "Cell",
                Some(ClassId::SOMETHING),
                Shape::Object { fields: vec![hidden_field("value", content)] },
            ))
        });
        FieldRef { class, index: 0 }
    }

    /// The first field of every closure, which holds the function to call.
    pub(super) fn function_field(&mut self) -> FieldRef {
        let shape = Shape::Object { fields: vec![hidden_field("function", ClassId::INTEGER)] };
        let classes = &mut self.shared.program.classes;
        let class = *self
            .shared
            .classes
            .function
            .get_or_insert_with(|| classes.push(Class::new("Function", Some(ClassId::SOMETHING), shape)));
        FieldRef { class, index: 0 }
    }
}
