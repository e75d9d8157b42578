//! The types that a program declares and names.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::scope::Symbol;
use super::{Checked, Checker};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::neon::syntax::tree::{self, Definition, Name, StatementKind, TypeName, TypedNames};
use crate::front::neon::types::{Enumeration, Parameter, Record, RecordId, Signature, Type, TypeId};
use crate::front::nesting;
use crate::source::Span;

impl<'a> Checker<'a> {
    /// Declares the types of a block. Records and classes get their names first, so that pointers and arrays can refer
    /// to later ones.
    pub(super) fn declare_types(&mut self, block: &tree::Block<'a>) {
        let definitions = block.iter().filter_map(|statement| match &statement.kind {
            StatementKind::Type(name, definition) => Some((*name, definition)),
            _ => None,
        });
        let mut records = Vec::new();
        let mut aliases = Vec::new();
        for (name, definition) in definitions {
            match definition {
                Definition::Record { fields, is_class } => records.push((self.name_record(name, *is_class), fields)),
                Definition::Enumeration(items) => self.declare_enumeration(name, items),
                Definition::Alias(target) => aliases.push((name, target)),
            }
        }
        for (name, target) in aliases {
            let symbol = self.resolve_type(target).map_or(Symbol::Broken, Symbol::Type);
            self.declare(name, symbol);
        }
        for (record, fields) in records {
            self.declare_fields(record, fields);
        }
    }

    fn name_record(&mut self, name: Name, is_class: bool) -> RecordId {
        let types = &mut self.module.types;
        let record = types.records.push(Record { name: name.text.into(), is_class, fields: IndexMap::new() });
        let symbol = if is_class { Symbol::Class(record) } else { Symbol::Type(types.intern(Type::Record(record))) };
        self.declare(name, symbol);
        record
    }

    fn declare_fields(&mut self, record: RecordId, groups: &[TypedNames]) {
        for group in groups {
            let Ok(ty) = self.resolve_type(&group.ty) else { continue };
            let is_class = self.module.types.records[record].is_class;
            if matches!(self.module.types[ty], Type::Record(inner) if inner >= record && !is_class) {
                let message = "a record can only hold records that are declared before it";
                let error = Diagnostic::new(Code::BadDeclaration, group.names[0].span, message);
                self.diagnostics.push(error.help("to link values to each other, use a CLASS and a POINTER TO it"));
            }
            for name in &group.names {
                if self.module.types.records[record].fields.insert(name.text.into(), ty).is_some() {
                    self.report_repeated("field", *name);
                }
            }
        }
    }

    fn declare_enumeration(&mut self, name: Name, names: &[Name]) {
        let mut items = IndexSet::new();
        for item in names {
            if !items.insert(item.text.to_owned()) {
                self.report_repeated("item", *item);
            }
        }
        let enumeration = self.module.types.enumerations.push(Enumeration { name: name.text.into(), items });
        let ty = self.module.types.intern(Type::Enumeration(enumeration));
        self.declare(name, Symbol::Type(ty));
    }

    pub(super) fn report_repeated(&mut self, what: &str, name: Name) {
        self.diagnostics.push(Diagnostic::new(
            Code::Duplicate,
            name.span,
            format!("the {what} `{}` appears twice", name.text),
        ));
    }

    /// Interns a type that is built from others. Aliases and inferred types can nest deeper than any one line does, so
    /// the nesting limit is also tested here.
    pub(super) fn compound_type(&mut self, ty: Type, span: Span) -> Checked<TypeId> {
        let ty = self.module.types.intern(ty);
        if self.module.types.depth(ty) > nesting::LIMIT { self.report(nesting::too_deep(span)) } else { Ok(ty) }
    }

    pub(super) fn resolve_type(&mut self, written: &TypeName) -> Checked<TypeId> {
        let (ty, span) = match written {
            TypeName::Array(span, element) => (Type::Array(self.resolve_type(element)?), *span),
            TypeName::Dictionary(span, element) => (Type::Dictionary(self.resolve_type(element)?), *span),
            TypeName::Pointer(name) => (Type::Pointer(self.resolve_class(*name)?), name.span),
            TypeName::Function(signature) => return self.resolve_signature(signature),
            TypeName::Named(name) => return self.named_type(*name),
        };
        self.compound_type(ty, span)
    }

    pub(super) fn named_type(&mut self, name: Name) -> Checked<TypeId> {
        match self.look_up(name, Code::UnknownType)? {
            Symbol::Type(ty) => Ok(ty),
            Symbol::Class(_) => {
                let error = Diagnostic::new(
                    Code::Unsupported,
                    name.span,
                    "a CLASS as a value, or with methods, is not supported",
                );
                self.report(error.help(format!("use `POINTER TO {}`", name.text)))
            }
            _ => self.fail(Code::UnknownType, name.span, format!("`{}` is not a type", name.text)),
        }
    }

    pub(super) fn resolve_class(&mut self, name: Name) -> Checked<RecordId> {
        match self.look_up(name, Code::UnknownType)? {
            Symbol::Class(class) => Ok(class),
            _ => self.fail(
                Code::TypeMismatch,
                name.span,
                format!("`{}` is not a CLASS, so nothing points to it", name.text),
            ),
        }
    }

    pub(super) fn resolve_signature(&mut self, written: &tree::Signature) -> Checked<TypeId> {
        let mut parameters = Vec::new();
        let mut seen = FxHashSet::default();
        for tree::Parameters { mode, group, .. } in &written.parameters {
            let ty = self.resolve_type(&group.ty)?;
            for name in &group.names {
                if !seen.insert(name.text) {
                    self.report_repeated("parameter", *name);
                    return Err(super::Reported);
                }
                parameters.push(Parameter { name: name.text.into(), mode: *mode, ty });
            }
        }
        let result = written.result.as_ref().map_or(Ok(TypeId::NOTHING), |result| self.resolve_type(result))?;
        let ty = self.compound_type(Type::Function(Signature { parameters, result }), written.span)?;
        self.with_defaults.extend(written.parameters.iter().any(|group| group.default.is_some()).then_some(ty));
        Ok(ty)
    }
}
