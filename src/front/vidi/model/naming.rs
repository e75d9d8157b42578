//! Writes the names of types and routines as a user would, for diagnostics and call stacks.

use super::{BUILT_IN_RANGES, Extent, Model, RoutineId, RoutineKind, SignatureId, TypeId, TypeKind};

/// A type's name is cut short after about this many bytes, since it can double with each level of a generic.
const LONGEST_NAME: usize = 200;

impl Model {
    pub fn type_name(&self, ty: TypeId) -> String {
        let mut name = String::new();
        self.write_type(&mut name, ty);
        name
    }

    /// The routine's name as a call stack shows it: `Class.Method`.
    pub fn routine_name(&self, routine: RoutineId) -> String {
        let routine = &self.routines[routine];
        let owner = |class| self.type_name(self.classes[class].ty);
        match routine.kind {
            RoutineKind::Method(class) | RoutineKind::Finalizer(class) => format!("{}.{}", owner(class), routine.name),
            RoutineKind::Extender(ty) => format!("{}.{}", self.type_name(ty), routine.name),
            RoutineKind::Initialiser(class) | RoutineKind::TypeInitialiser(class) => owner(class),
            RoutineKind::Free | RoutineKind::Lambda | RoutineKind::DefaultValue | RoutineKind::TopLevel => {
                routine.name.to_string()
            }
        }
    }

    /// The routine's name with its signature: `Name(A : Integer) : Text`.
    pub fn routine_head(&self, routine: RoutineId) -> String {
        let routine = &self.routines[routine];
        let mut head = routine.name.to_string();
        if let Some(signature) = self.function(routine.ty) {
            self.write_signature(&mut head, signature);
        }
        head
    }

    fn write_type(&self, out: &mut String, ty: TypeId) {
        if out.len() > LONGEST_NAME {
            return out.push('…');
        }
        match self.types.kind(ty) {
            TypeKind::Error => out.push('?'),
            TypeKind::Void => out.push_str("no value"),
            TypeKind::Nil => out.push_str("nil"),
            TypeKind::Meta(TypeId::SOMETHING) => out.push_str("Type"),
            TypeKind::Meta(base) => self.write_applied(out, "Type", &[base]),
            TypeKind::Range { min, max } => match BUILT_IN_RANGES.iter().find(|range| (range.1, range.2) == (min, max))
            {
                Some((name, ..)) => out.push_str(name),
                None => out.push_str(&format!("{min}..{max}")),
            },
            TypeKind::Array { .. } => self.write_array(out, ty),
            TypeKind::Map { key, value } => self.write_applied(out, "Map", &[key, value]),
            TypeKind::Set { element } => self.write_applied(out, "Set", &[element]),
            TypeKind::Function(signature) => self.write_signature(out, signature),
            TypeKind::Class(class) if self.classes[class].name.is_empty() => {
                let fields = self.classes[class].fields.iter().map(|&field| self.variables[field].name.as_str());
                out.push_str(&format!("{{ {} }}", fields.collect::<Vec<_>>().join(", ")));
            }
            TypeKind::Class(class) => {
                self.write_applied(out, &self.classes[class].name, &self.classes[class].type_arguments)
            }
            named => out.push_str(&format!("{named:?}")),
        }
    }

    fn write_applied(&self, out: &mut String, name: &str, arguments: &[TypeId]) {
        out.push_str(name);
        for (position, &argument) in arguments.iter().enumerate() {
            out.push_str(if position == 0 { "(" } else { ", " });
            self.write_type(out, argument);
        }
        if !arguments.is_empty() {
            out.push(')');
        }
    }

    /// The outermost dimension is written first.
    fn write_array(&self, out: &mut String, mut ty: TypeId) {
        let mut extents = Vec::new();
        while let TypeKind::Array { element, extent } = self.types.kind(ty) {
            extents.push(extent);
            ty = element;
        }
        self.write_type(out, ty);
        for extent in extents.into_iter().take(LONGEST_NAME / 2) {
            out.push_str(&format!("[{}]", extent.map(|extent| self.extent_name(extent)).unwrap_or_default()));
        }
    }

    fn extent_name(&self, extent: Extent) -> String {
        match (extent.first, extent.count) {
            _ if extent.index != TypeId::INTEGER => self.type_name(extent.index),
            (Some(0), Some(count)) => count.to_string(),
            (Some(first), Some(count)) => format!("{first}..{}", first.wrapping_add(count - 1)),
            _ => "…".to_owned(),
        }
    }

    fn write_signature(&self, out: &mut String, signature: SignatureId) {
        let signature = self.types.signature(signature);
        out.push('(');
        for (position, parameter) in signature.parameters.iter().enumerate() {
            out.push_str(if position == 0 { "" } else { ", " });
            out.push_str(if parameter.is_out { "out " } else { "" });
            if !parameter.name.is_empty() {
                out.push_str(&format!("{} : ", parameter.name));
            }
            match self.array(parameter.ty) {
                Some((element, _)) if signature.is_variadic && position + 1 == signature.parameters.len() => {
                    self.write_type(out, element);
                    out.push_str("...");
                }
                _ => self.write_type(out, parameter.ty),
            }
        }
        out.push(')');
        if signature.result != TypeId::VOID {
            out.push_str(" : ");
            self.write_type(out, signature.result);
        }
    }
}
