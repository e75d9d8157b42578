//! Flow-sensitive typing: what is known at a point of the program about the types of variables and fields.
//!
//! A *fact* says that a place passed an `is` test, or which type a `Type` variable holds. Facts are learnt on the way
//! into a branch or from a store, and none is carried out of its block, so there is nothing to merge where paths meet.

use smallvec::SmallVec;

use crate::front::vidi::model::{Constant, Conversion, Logic, Model, Term, TermKind, TypeId, TypeKind, VariableId};

/// A variable and the fields that lead from it.
type Path = SmallVec<[VariableId; 2]>;

/// A stack of facts. Leaving a branch drops the facts learnt in it, while the facts that it revoked stay revoked.
#[derive(Clone, Default)]
pub struct Facts(Vec<(Path, Fact)>);

#[derive(Clone, Copy)]
enum Fact {
    Is(TypeId),
    Holds(TypeId),
    Revoked,
}

impl Facts {
    /// The height of the stack, to be given to [`Self::forget_since`].
    pub fn mark(&self) -> usize {
        self.0.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        self.0.truncate(mark);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Learns that each place which the condition tests with `is` has that type.
    pub fn learn_from_condition(&mut self, model: &mut Model, condition: &Term) {
        match &condition.kind {
            TermKind::Logic(Logic::And, parts) => parts.iter().for_each(|part| self.learn_from_condition(model, part)),
            TermKind::Is(place, ty) if !model.derives_from(place.ty, *ty) => {
                // An array's count is not part of the test, so it is seen as a plain array.
                let ty = match model.types.kind(*ty) {
                    TypeKind::Array { element, .. } => model.types.array(element, None),
                    _ => *ty,
                };
                self.0.extend(path_of(place).map(|path| (path, Fact::Is(ty))));
            }
            _ => {}
        }
    }

    /// Learns that a `Type` variable now holds this type.
    pub fn learn_held_type(&mut self, variable: VariableId, ty: TypeId) {
        self.0.push((Path::from_slice(&[variable]), Fact::Holds(ty)));
    }

    /// Narrows a place to the type that it was tested for. Each read is checked again at run time, since a call may
    /// have changed the place; the optimiser removes the check where nothing could have.
    pub fn narrowed(&self, place: Term) -> Term {
        match self.about(&place) {
            Some(Fact::Is(ty)) => place.converted(Conversion::Narrow, ty),
            _ => place,
        }
    }

    /// The type that a value of `Type` is certain to be.
    pub fn known_type(&self, value: &Term) -> Option<TypeId> {
        match (&value.core().kind, self.about(value)) {
            (&TermKind::Constant(Constant::Type(ty)), _) | (_, Some(Fact::Holds(ty))) => {
                Some(ty).filter(|&ty| ty != TypeId::NIL)
            }
            _ => None,
        }
    }

    fn about(&self, place: &Term) -> Option<Fact> {
        let path = self.0.first().and_then(|_| path_of(place))?;
        self.0.iter().rev().find(|fact| fact.0 == path).map(|fact| fact.1)
    }

    /// Revokes each fact whose path has a variable for which `is_changed` holds. The second argument of `is_changed`
    /// says that the fact is trusted, which means that nothing tests it again at run time.
    pub fn revoke(&mut self, mut is_changed: impl FnMut(VariableId, bool) -> bool) {
        for (path, fact) in &mut self.0 {
            if path.iter().any(|&variable| is_changed(variable, matches!(fact, Fact::Holds(_)))) {
                *fact = Fact::Revoked;
            }
        }
    }
}

/// The array or text whose subscript is being checked.
#[derive(Clone, Copy)]
pub struct Subject {
    pub ty: TypeId,
    /// The temporary that holds the array or text, once `First` or `Last` has needed it.
    pub variable: Option<VariableId>,
}

pub fn can_be_narrowed(place: &Term) -> bool {
    path_of(place).is_some()
}

fn path_of(place: &Term) -> Option<Path> {
    match &place.core().kind {
        TermKind::Variable(variable) => Some(Path::from_slice(&[*variable])),
        TermKind::Outer(instance, _) => path_of(instance),
        TermKind::Field(instance, field) => path_of(instance).map(|path| path.into_iter().chain([*field]).collect()),
        _ => None,
    }
}
