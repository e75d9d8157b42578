//! Relations between types: which convert to which and at what cost, and what two have in common.

use rustc_hash::FxHashMap;

use crate::front::vidi::model::{ClassId, Conversion, Extent, Model, TypeId, TypeKind};

/// The cost of one conversion. The smaller amounts below are added to it, to rank one kind of conversion against
/// another.
pub const ONE: u32 = 100;
/// An ancestor costs one more for each step up, so that the nearest wins. The cap keeps it below [`TO_OTHER_TYPE`].
const FARTHEST_ANCESTOR: usize = 15;
/// The extra cost of a change of type, such as to a narrower range. It loses to any ancestor but a root.
const TO_OTHER_TYPE: u32 = 20;
/// The extra cost of a conversion to Float. It is above [`TO_OTHER_TYPE`], so that an integer prefers an integer type.
const TO_FLOAT: u32 = 25;
/// The extra cost of a conversion to a root such as `SomeThing`. A root takes almost anything, so it is the last
/// choice.
const TO_ROOT: u32 = 30;

/// An unnamed class converts to another only if that copies no more fields than this, those of the classes inside it
/// included. The code for the copy can double with each level of nesting.
const MOST_FIELD_COPIES: u32 = 100_000;

/// For an unnamed class and another class, how many fields converting the one to the other copies, if it can be done.
pub type FieldCopies = FxHashMap<(ClassId, ClassId), Option<u32>>;

/// The questions about classes that the model cannot answer alone, since their members are resolved on demand.
pub trait ClassRelations {
    fn model(&self) -> &Model;
    /// Whether the class has every method of the interface.
    fn fits_interface(&mut self, class: ClassId, interface: ClassId) -> bool;
    /// The types of the fields of a class that can be made without arguments.
    fn field_types(&mut self, class: ClassId) -> Option<Vec<TypeId>>;
    fn field_copies(&mut self) -> &mut FieldCopies;
}

/// How a value of one type becomes a value of another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Plan {
    Retype,
    Simple(Conversion),
    /// Nil becomes the value of `Type` that holds no type.
    NoType,
    CharactersToText,
    /// An array whose count is known only at run time is checked and copied to a sized array.
    SizedCopy(Extent),
    /// An instance of the first class, which is unnamed, is copied field by field to a new instance of the second.
    CopyFields(ClassId, ClassId),
    /// A new array is made, with each element converted by [`Plan::CopyFields`].
    CopyElements,
    /// The first class fits the second, a soft interface, without deriving from it. The reference stays as it is.
    Adopt(ClassId, ClassId),
}

/// Whether a reference or a boxed value of one type may turn out to be of the other.
pub fn is_downcast(model: &Model, from: TypeId, to: TypeId) -> bool {
    let is_interface = |ty| model.object_class(ty).is_some_and(|class| model.is_interface(class));
    let are_objects = model.object_class(from).is_some() && model.object_class(to).is_some();
    (model.derives_from(to, from) && (model.is_root(from) || are_objects))
        || (are_objects && (is_interface(from) || is_interface(to)))
}

pub fn is_ordered(model: &Model, ty: TypeId) -> bool {
    matches!(ty, TypeId::FLOAT | TypeId::TEXT | TypeId::ERROR) || model.bounds(ty).is_some()
}

pub fn conversion_cost(classes: &mut impl ClassRelations, from: TypeId, to: TypeId) -> Option<u32> {
    plan(classes, from, to).map(|plan| plan.1)
}

/// The implicit conversion between two types and its cost, if there is one.
pub fn plan(classes: &mut impl ClassRelations, from: TypeId, to: TypeId) -> Option<(Plan, u32)> {
    let model = classes.model();
    if model.types.same(from, to) || from == TypeId::ERROR || to == TypeId::ERROR {
        return Some((Plan::Retype, 0));
    }
    if let Some(height) = model.ancestry(from).position(|ty| model.types.same(ty, to)) {
        let plan = if model.is_root(to) && model.is_value(from) { Plan::Simple(Conversion::Box) } else { Plan::Retype };
        return Some((plan, ONE + height.min(FARTHEST_ANCESTOR) as u32 + if model.is_root(to) { TO_ROOT } else { 0 }));
    }
    if model.underlying(from) != from && model.underlying(to) != to {
        return None;
    }
    plan_by_nature(classes, from, to)
        .map(|plan| (plan, ONE + if classes.model().nature(to) == TypeKind::Float { TO_FLOAT } else { TO_OTHER_TYPE }))
}

/// The conversion to a type that is not an ancestor, which the natures of the two types decide.
fn plan_by_nature(classes: &mut impl ClassRelations, from: TypeId, to: TypeId) -> Option<Plan> {
    let model = classes.model();
    match (model.nature(from), model.nature(to)) {
        (TypeKind::Void, _) | (_, TypeKind::Void) => None,
        (TypeKind::Nil, TypeKind::Meta(_)) => Some(Plan::NoType),
        (TypeKind::Nil, _) => model.can_be_nil(to).then_some(Plan::Retype),
        _ if model.is_integer(from) && model.is_integer(to) => {
            let ((low, high), (min, max)) = (model.bounds(from)?, model.bounds(to)?);
            Some(if min <= low && high <= max { Plan::Retype } else { Plan::Simple(Conversion::Range) })
        }
        (_, TypeKind::Float) if model.is_integer(from) => Some(Plan::Simple(Conversion::ToFloat)),
        _ if model.types.same(model.underlying(from), model.underlying(to)) => Some(Plan::Retype),
        (TypeKind::Meta(own), TypeKind::Meta(bound)) => model.derives_from(own, bound).then_some(Plan::Retype),
        (TypeKind::Character, TypeKind::Text)
        | (TypeKind::Array { element: TypeId::CHARACTER, .. }, TypeKind::Text) => Some(Plan::CharactersToText),
        (TypeKind::Array { element, extent }, TypeKind::Array { element: wanted, extent: size }) => {
            plan_for_arrays(classes, (element, extent), (wanted, size))
        }
        _ => plan_for_classes(classes, model.object_class(from)?, model.object_class(to)?),
    }
}

fn plan_for_arrays(
    classes: &mut impl ClassRelations,
    from: (TypeId, Option<Extent>),
    to: (TypeId, Option<Extent>),
) -> Option<Plan> {
    if !classes.model().types.same(from.0, to.0) {
        let copies = matches!(plan(classes, from.0, to.0)?.0, Plan::CopyFields(..));
        return (copies && to.1.is_none()).then_some(Plan::CopyElements);
    }
    match (from.1.and_then(|extent| extent.count), to.1.filter(|extent| extent.count.is_some())) {
        (_, None) => Some(Plan::Retype),
        (Some(count), Some(extent)) => (Some(count) == extent.count).then_some(Plan::Retype),
        (None, Some(extent)) => Some(Plan::SizedCopy(extent)),
    }
}

fn plan_for_classes(classes: &mut impl ClassRelations, from: ClassId, to: ClassId) -> Option<Plan> {
    if classes.fits_interface(from, to) {
        return Some(Plan::Adopt(from, to));
    }
    if !classes.model().classes[from].name.is_empty() {
        return None;
    }
    if !classes.field_copies().contains_key(&(from, to)) {
        // A pair that is met again on the way would have to be copied for ever, so it counts as unlike meanwhile.
        classes.field_copies().insert((from, to), None);
        let count = count_field_copies(classes, from, to).filter(|&count| count <= MOST_FIELD_COPIES);
        classes.field_copies().insert((from, to), count);
    }
    classes.field_copies()[&(from, to)].map(|_| Plan::CopyFields(from, to))
}

fn count_field_copies(classes: &mut impl ClassRelations, from: ClassId, to: ClassId) -> Option<u32> {
    let (own, wanted) = (classes.field_types(from)?, classes.field_types(to)?);
    (own.len() == wanted.len()).then_some(())?;
    own.into_iter().zip(wanted).try_fold(0u32, |count, (a, b)| {
        let inner = match plan(classes, a, b)?.0 {
            _ if classes.model().types.same(a, b) => 0,
            Plan::CopyFields(from, to) => classes.field_copies()[&(from, to)]?,
            _ => return None,
        };
        Some(count.saturating_add(1 + inner))
    })
}

/// Whether `Type(bound)` may hold the type.
pub fn fits_bound(classes: &mut impl ClassRelations, ty: TypeId, bound: TypeId) -> bool {
    classes.model().derives_from(ty, bound) || matches!(plan(classes, ty, bound), Some((Plan::Adopt(..), _)))
}

/// The nearest type that values of both types convert to. It is a root only if one of the two is.
pub fn common_type(model: &mut Model, a: TypeId, b: TypeId) -> Option<TypeId> {
    match (model.nature(a), model.nature(b)) {
        (TypeKind::Error, _) | (_, TypeKind::Error) => Some(TypeId::ERROR),
        _ if model.derives_from(b, a) => Some(a),
        _ if model.derives_from(a, b) => Some(b),
        (TypeKind::Nil, _) => Some(b).filter(|&ty| model.can_be_nil(ty)),
        (_, TypeKind::Nil) => Some(a).filter(|&ty| model.can_be_nil(ty)),
        _ if model.is_integer(a) && model.is_integer(b) => Some(TypeId::INTEGER),
        _ if model.is_number(a) && model.is_number(b) => Some(TypeId::FLOAT),
        _ if model.is_textual(a) && model.is_textual(b) => Some(TypeId::TEXT),
        (TypeKind::Array { element, .. }, TypeKind::Array { element: other, .. })
            if model.types.same(element, other) =>
        {
            Some(model.types.array(element, None))
        }
        _ => model.ancestry(a).take_while(|&ty| !model.is_root(ty)).find(|&ty| model.derives_from(b, ty)),
    }
}

/// How many values the type has, if they can be listed.
pub fn value_count(model: &Model, ty: TypeId) -> Option<usize> {
    match model.bounds(ty) {
        Some((min, max)) => usize::try_from(max.checked_sub(min)?.checked_add(1)?).ok(),
        None => (model.underlying(ty) == TypeId::BOOLEAN).then_some(2),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::front::vidi::check::testing::{type_of, with_checked};

    const PROGRAM: &str = "
        Animal { Legs : Integer }
        Dog is Animal {}
        Cat is Animal {}
        Named { Name() : Text {} }
        Town { Name() : Text { 'Vic' } }
        a : Animal; d : Dog; c : Cat; n : Named := nil; t : Town; b : Byte; pair : Byte[2]; three : Byte[3]; any : Byte[]
    ";

    #[test]
    fn each_conversion_has_its_plan() {
        with_checked(PROGRAM, |env| {
            let [a, d, n, t, b, pair, three, any] =
                ["a", "d", "n", "t", "b", "pair", "three", "any"].map(|it| type_of(env, it));
            let mut between = |from, to| plan(env, from, to).map(|found| found.0);
            assert_eq!(between(d, a), Some(Plan::Retype));
            assert_eq!(between(a, d), None);
            assert!(matches!(between(t, n), Some(Plan::Adopt(..))));
            assert_eq!(between(d, n), None);
            assert_eq!(between(b, TypeId::INTEGER), Some(Plan::Retype));
            assert_eq!(between(TypeId::INTEGER, b), Some(Plan::Simple(Conversion::Range)));
            assert_eq!(between(b, TypeId::SOMETHING), Some(Plan::Simple(Conversion::Box)));
            assert_eq!(between(TypeId::FLOAT, TypeId::INTEGER), None);
            assert_eq!(between(TypeId::NIL, TypeId::TEXT), None);
            assert_eq!(between(pair, three), None);
            assert!(matches!(between(any, pair), Some(Plan::SizedCopy(_))));
        });
    }

    #[test]
    fn a_nearer_type_costs_less() {
        with_checked(PROGRAM, |env| {
            let byte = type_of(env, "b");
            let targets =
                [byte, TypeId::INTEGER, env.model.types.range(0, 9), TypeId::FLOAT, TypeId::NUMBER, TypeId::SOMETHING];
            let costs = targets.map(|to| conversion_cost(env, byte, to).unwrap());
            assert!(costs.is_sorted_by(|a, b| a < b), "{costs:?}");
        });
    }

    #[test]
    fn unrelated_types_have_nothing_in_common() {
        with_checked(PROGRAM, |env| {
            let [a, d, c, t, b] = ["a", "d", "c", "t", "b"].map(|it| type_of(env, it));
            assert_eq!(common_type(&mut env.model, d, c), Some(a));
            assert_eq!(common_type(&mut env.model, b, TypeId::FLOAT), Some(TypeId::FLOAT));
            assert_eq!(common_type(&mut env.model, d, t), None);
            assert_eq!(common_type(&mut env.model, TypeId::NIL, b), None);
        });
    }
}
