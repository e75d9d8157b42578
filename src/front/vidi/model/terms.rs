//! Builds the simple terms whose type follows from the model: reads, fields, elements and blank values.

use vidi_runtime::stubs;

use crate::front::vidi::model::{
    ClassKind, Conversion, Extent, Model, RoutineId, Term, TermKind, TypeId, TypeKind, VariableId,
};
use crate::source::Span;

impl Model {
    /// Converts a term to an ancestor of its type, with a box if a value type goes to a root.
    pub fn upcast(&mut self, term: Term, to: TypeId) -> Term {
        if self.is_root(to) && self.is_value(term.ty) { term.converted(Conversion::Box, to) } else { term.retyped(to) }
    }

    pub fn blank_term(&self, ty: TypeId, span: Span) -> Term {
        Term::constant(self.blank(ty), ty, span)
    }

    /// The routine that takes a class's arguments and makes a value. A class derived from a value type or a function
    /// type needs none.
    pub fn initialiser_of(&self, ty: TypeId) -> Option<RoutineId> {
        let class = &self.classes[self.class_of(ty)?];
        let is_made = match class.kind {
            ClassKind::Derived(underlying) => !self.is_value(underlying) && self.function(underlying).is_none(),
            ref kind => *kind == ClassKind::Object,
        };
        class.initialiser.filter(|_| is_made)
    }

    /// A term for the text, or the character, that the value prints as.
    pub fn text_of(&mut self, value: Term) -> Term {
        let span = value.span;
        match self.types.kind(value.ty) {
            TypeKind::Text | TypeKind::Character | TypeKind::Error => value,
            TypeKind::Integer | TypeKind::Range { .. } => {
                Term::stub(&stubs::INTEGER_TEXT, vec![value], TypeId::TEXT, span)
            }
            TypeKind::Float => Term::stub(&stubs::FLOAT_TEXT, vec![value], TypeId::TEXT, span),
            _ => Term::stub(&stubs::TO_TEXT, vec![self.upcast(value, TypeId::SOMETHING)], TypeId::TEXT, span),
        }
    }

    /// A term for the text that shows the value as a program would write it.
    pub fn literal_text_of(&mut self, value: Term) -> Term {
        // An integer prints as its literal, by a stub that the optimiser knows to be pure.
        if matches!(self.types.kind(value.ty), TypeKind::Integer | TypeKind::Range { .. }) {
            return self.text_of(value);
        }
        let span = value.span;
        Term::stub(&stubs::LITERAL_TEXT, vec![self.upcast(value, TypeId::SOMETHING)], TypeId::TEXT, span)
    }

    pub fn element_of(&self, base: Term, index: Term, span: Span) -> Term {
        let ty = self.array(base.ty).map_or(TypeId::CHARACTER, |array| array.0);
        Term::new(TermKind::Element(Box::new([base, index])), ty, span)
    }

    /// The same array, seen with indexes from 0.
    pub fn counted_from_zero(&mut self, value: Term) -> Term {
        match self.array(value.ty) {
            Some((element, Some(extent))) => {
                let from_zero = Extent { index: TypeId::INTEGER, first: Some(0), count: extent.count };
                value.retyped(self.types.array(element, Some(from_zero)))
            }
            _ => value,
        }
    }

    /// A term for the lowest index of an array or a text.
    pub fn first_index(&self, base: Term) -> Term {
        let span = base.span;
        match self.array(base.ty).and_then(|array| array.1).map_or(Some(0), |extent| extent.first) {
            Some(first) => Term::integer(first, span),
            None => Term::stub(&stubs::ARRAY_FIRST_INDEX, vec![base], TypeId::INTEGER, span),
        }
    }

    pub fn read(&self, variable: VariableId, span: Span) -> Term {
        Term::new(TermKind::Variable(variable), self.variables[variable].ty, span)
    }

    pub fn field_of(&self, instance: Term, field: VariableId, span: Span) -> Term {
        Term::new(TermKind::Field(Box::new(instance), field), self.variables[field].ty, span)
    }
}
