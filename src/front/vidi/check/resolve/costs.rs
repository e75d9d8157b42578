//! Finds the types that an operand can have, and what each would cost in overload resolution. Asking converts nothing
//! and checks no expression.

use smallvec::SmallVec;

use super::{inheritance, lookup};
use crate::front::vidi::check::constants::as_character;
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::operand::{Candidate, Operand, OperandKind, Overloads, Spelling};
use crate::front::vidi::check::relations::{self, ClassRelations, ONE};
use crate::front::vidi::check::state::declarations::each_parameter;
use crate::front::vidi::model::{ClassId, Model, RoutineId, Signature, SignatureId, TypeId, TypeKind};
use crate::front::vidi::syntax::tree::Lambda;

/// The cost of gathering arguments for a `...` parameter. It makes a plain parameter win over that, and is less than
/// one conversion ([`ONE`]), so that an exact `...` wins over a plain parameter that needs one.
const GATHERING: u32 = 60;

/// What it costs to take the argument's elements as the values of a `...` parameter, if it is an array.
pub fn spreading_cost<'a>(
    env: &mut Environment<'a>,
    argument: &Operand<'a>,
    array: TypeId,
    element: TypeId,
) -> Option<u32> {
    if matches!(argument.kind, OperandKind::List(_)) {
        return cost(env, argument, array);
    }
    let ty = natural_type(env, argument);
    env.model.array(ty).and_then(|(own, _)| relations::conversion_cost(env, own, element))
}

fn natural_type_of_place<'a>(env: &mut Environment<'a>, argument: &Operand<'a>) -> Option<TypeId> {
    Some(argument.as_value().map_or_else(|| natural_type(env, argument), |term| term.unnarrowed().ty))
}

/// The overload that has exactly this function type.
pub fn overload_of_type(env: &mut Environment, overloads: &Overloads, ty: TypeId) -> Option<Candidate> {
    let wanted = env.model.underlying(ty);
    overloads.candidates.iter().copied().find(|candidate| {
        let own = env.signature_of(candidate.routine);
        env.model.types.same(own, wanted)
    })
}

/// The type that both sides of a comparison are converted to, if they can be compared.
pub fn compared_type<'a>(env: &mut Environment<'a>, left: &Operand<'a>, right: &Operand<'a>) -> Option<TypeId> {
    let (a, b) = (natural_type(env, left), natural_type(env, right));
    let is_character = |side: &Operand<'a>, ty| {
        env.model.nature(ty) == TypeKind::Character || side.as_value().and_then(as_character).is_some()
    };
    if is_character(left, a) && is_character(right, b) {
        return Some(TypeId::CHARACTER);
    }
    if env.model.is_number(a) && env.model.is_number(b) {
        return Some(if env.model.is_integer(a) && env.model.is_integer(b) { TypeId::INTEGER } else { TypeId::FLOAT });
    }
    if env.model.is_textual(a) && env.model.is_textual(b) {
        return Some(TypeId::TEXT);
    }
    if env.model.nature(a) == TypeKind::Boolean && env.model.nature(b) == TypeKind::Boolean {
        return Some(TypeId::BOOLEAN);
    }
    if env.model.array(a).is_some() && env.model.array(b).is_some() {
        return array_type_for_both(env, left, right);
    }
    // A literal may take the other side's type, except a class's: a new instance would equal nothing.
    let is_literal = |side: &Operand<'a>| matches!(side.kind, OperandKind::List(_));
    let (ty, ..) = [(b, left, right), (a, right, left)].into_iter().find(|&(ty, converted, kept)| {
        let is_usable = !(is_literal(kept)
            || (is_literal(converted) && env.model.object_class(ty).is_some() && env.model.record(ty).is_none()));
        is_usable && cost(env, converted, ty).is_some()
    })?;
    Some(if env.model.derives_from(ty, TypeId::TYPE) { TypeId::TYPE } else { env.model.underlying(ty) })
}

/// The types of the items of a list that fills the class, which must be a record or need no arguments.
pub fn field_types(env: &mut Environment, class: ClassId) -> Option<Vec<TypeId>> {
    let initialiser = env.model.classes[class].initialiser?;
    let is_record = env.model.record(env.model.classes[class].ty).is_some();
    let fields = (is_record || env.takes_no_arguments(initialiser)).then(|| env.model.listed_fields(class))?;
    Some(fields.into_iter().map(|field| env.variable_type(field, env.model.variables[field].span)).collect())
}

/// What it costs to give the operand this type, if it can have it.
///
/// A list that goes to a root costs two conversions, one to an array and one from there. A routine that cannot be
/// called without arguments costs three as a root, so that it loses to every real conversion.
pub fn cost<'a>(env: &mut Environment<'a>, operand: &Operand<'a>, to: TypeId) -> Option<u32> {
    let nature = env.model.nature(to);
    match (&operand.kind, nature) {
        (_, TypeKind::Error) => Some(0),
        (OperandKind::Value(term), TypeKind::Character) if as_character(term).is_some() => Some(ONE),
        (OperandKind::Whole(_), _) if env.model.is_integer(to) => Some(ONE),
        (_, TypeKind::Meta(bound)) if let Some(ty) = as_type(env, operand) => {
            relations::fits_bound(env, ty, bound).then_some(0)
        }
        (OperandKind::Routines(overloads), _) => {
            if overload_of_type(env, overloads, to).is_some() {
                return Some(0);
            }
            let types = getter_types(env, overloads);
            let is_unusable = types.is_empty() && env.model.is_root(to);
            types
                .into_iter()
                .filter_map(|ty| relations::conversion_cost(env, ty, to))
                .min()
                .or(is_unusable.then_some(3 * ONE))
        }
        (OperandKind::Lambda(lambda), TypeKind::Function(signature)) => {
            lambda_fits(&env.model, lambda, signature).then_some(0)
        }
        (OperandKind::Choice(arms, last), _) => {
            arms.iter().map(|arm| &arm.1).chain([&**last]).try_fold(0, |most, arm| Some(most.max(cost(env, arm, to)?)))
        }
        (OperandKind::List(_) | OperandKind::Pairs(_), _) if !env.model.is_root(to) => literal_cost(env, operand, to),
        (OperandKind::List(_), _) => relations::conversion_cost(env, TypeId::DATA, to).map(|_| 2 * ONE),
        _ => {
            let ty = natural_type(env, operand);
            relations::conversion_cost(env, ty, to)
        }
    }
}

/// Compares only the number of a lambda's parameters. Their types are compared once the lambda has been checked.
fn lambda_fits(model: &Model, lambda: &Lambda, signature: SignatureId) -> bool {
    let count = lambda.signature.as_ref().map(|own| each_parameter(&own.parameters).count());
    count.is_none_or(|count| count == model.types.signature(signature).parameters.len())
}

/// Whether a list or a map literal can take the shape of the type, whatever its items are.
pub fn can_be_literal(model: &Model, literal: &OperandKind, to: TypeId) -> bool {
    match (literal, model.nature(to)) {
        (OperandKind::List(items), TypeKind::Map { .. }) => items.is_empty(),
        (OperandKind::List(_), TypeKind::Array { .. } | TypeKind::Set { .. } | TypeKind::Text) => true,
        (OperandKind::List(_), _) => model.object_class(to).is_some_and(|it| !model.listed_fields(it).is_empty()),
        (_, nature) => matches!(nature, TypeKind::Map { .. }),
    }
}

/// The cost of a literal is that of its dearest item, plus one conversion if a list becomes anything but an array. A
/// sized array adds 1, so that a growable one wins a tie.
fn literal_cost<'a>(env: &mut Environment<'a>, literal: &Operand<'a>, to: TypeId) -> Option<u32> {
    let (base, parts): (u32, Vec<(&Operand<'a>, TypeId)>) = match (&literal.kind, env.model.nature(to)) {
        (kind, _) if !can_be_literal(&env.model, kind, to) => return None,
        (OperandKind::Pairs(pairs), TypeKind::Map { key, value }) => {
            (0, pairs.iter().flat_map(|it| [(&it.0, key), (&it.1, value)]).collect())
        }
        (OperandKind::List(items), TypeKind::Array { element, extent }) => {
            extent.and_then(|extent| extent.count).is_none_or(|count| count == items.len() as i64).then_some(())?;
            (u32::from(extent.is_some()), items.iter().map(|item| (item, element)).collect())
        }
        (OperandKind::List(items), TypeKind::Set { element } | TypeKind::Map { key: element, .. }) => {
            (ONE, items.iter().map(|it| (it, element)).collect())
        }
        (OperandKind::List(items), TypeKind::Text) => {
            (ONE, items.iter().map(|item| (item, TypeId::CHARACTER)).collect())
        }
        (OperandKind::List(items), _) => {
            let types = field_types(env, env.model.object_class(to)?).filter(|types| types.len() == items.len())?;
            (ONE, items.iter().zip(types).collect())
        }
        _ => return None,
    };
    parts.into_iter().try_fold(0, |most, (part, ty)| Some(most.max(cost(env, part, ty)?))).map(|most| base + most)
}

/// The type that the operand names, where one is expected.
pub fn as_type<'a>(env: &mut Environment<'a>, operand: &Operand<'a>) -> Option<TypeId> {
    match &operand.kind {
        OperandKind::Type(named) => Some(named.ty),
        OperandKind::Routines(overloads) => lookup::meaning_of(env, overloads.class?, operand.span).into_type(),
        OperandKind::Range(bounds) if bounds.low.ty == TypeId::INTEGER => {
            let (min, max) =
                (bounds.low.as_integer()?, bounds.high.as_integer()?.checked_sub(bounds.is_exclusive.into())?);
            (min <= max).then(|| env.model.types.range(min, max))
        }
        OperandKind::Value(term) => env.here.facts.known_type(term),
        _ => None,
    }
}

/// The operand's *natural type*, which it has where no type is expected.
pub fn natural_type<'a>(env: &mut Environment<'a>, operand: &Operand<'a>) -> TypeId {
    match &operand.kind {
        OperandKind::Value(term) => term.ty,
        OperandKind::Whole(_) => TypeId::FLOAT,
        OperandKind::Type(named) if named.spelling == Spelling::Applied => named.ty,
        OperandKind::Type(_) | OperandKind::Generic(..) => TypeId::TYPE,
        OperandKind::Routines(overloads) => getter_types(env, overloads).first().copied().unwrap_or(TypeId::SOMETHING),
        OperandKind::Range(_) => lookup::library_class(env, "Range"),
        OperandKind::Lambda(_) => TypeId::SOMETHING,
        OperandKind::List(items) => {
            let element = element_type(env, items.iter());
            env.model.types.array(element, None)
        }
        OperandKind::Pairs(pairs) => {
            let key = element_type(env, pairs.iter().map(|pair| &pair.0));
            let value = element_type(env, pairs.iter().map(|pair| &pair.1));
            env.model.types.map(key, value)
        }
        OperandKind::Choice(arms, last) => element_type(env, arms.iter().map(|arm| &arm.1).chain([&**last])),
    }
}

fn element_type<'a, 'o>(env: &mut Environment<'a>, operands: impl Iterator<Item = &'o Operand<'a>>) -> TypeId
where
    'a: 'o,
{
    shared_type(env, operands).filter(|&ty| ty != TypeId::NIL && ty != TypeId::VOID).unwrap_or(TypeId::SOMETHING)
}

/// The nearest type that all the operands convert to, which is a root only if one of them has that type. An empty list
/// fits any array.
pub fn shared_type<'a, 'o>(env: &mut Environment<'a>, operands: impl Iterator<Item = &'o Operand<'a>>) -> Option<TypeId>
where
    'a: 'o,
{
    let (mut shared, mut has_empty_list) = (None, false);
    for operand in operands {
        if operand.is_empty_list() {
            has_empty_list = true;
            continue;
        }
        let ty = natural_type(env, operand);
        shared = Some(shared.map_or(Some(ty), |earlier| relations::common_type(&mut env.model, earlier, ty))?);
    }
    match shared {
        None if has_empty_list => Some(env.model.types.array(TypeId::SOMETHING, None)),
        Some(ty) if has_empty_list && env.model.array(ty).is_none() && ty != TypeId::ERROR => None,
        shared => shared,
    }
}

/// The type of the operand where a function is expected.
pub fn function_type_of<'a>(env: &mut Environment<'a>, operand: &Operand<'a>) -> TypeId {
    match &operand.kind {
        OperandKind::Routines(overloads) => {
            overloads.candidates.first().map_or(TypeId::ERROR, |it| env.signature_of(it.routine))
        }
        _ => natural_type(env, operand),
    }
}

/// The growable type that two arrays can both be seen as. A literal follows the other side.
pub fn array_type_for_both<'a>(env: &mut Environment<'a>, left: &Operand<'a>, right: &Operand<'a>) -> Option<TypeId> {
    let sides = if matches!(left.kind, OperandKind::List(_)) { [right, left] } else { [left, right] };
    sides.into_iter().find_map(|side| {
        let ty = natural_type(env, side);
        let ty = env.model.types.array(env.model.array(ty)?.0, None);
        (cost(env, left, ty).is_some() && cost(env, right, ty).is_some()).then_some(ty)
    })
}

/// The total cost of passing the arguments to the routine, if they fit. The use of defaults adds 1, so that a routine
/// which needs none wins a tie.
pub fn call_cost<'a>(env: &mut Environment<'a>, routine: RoutineId, arguments: &[Operand<'a>]) -> Option<u32> {
    let signature = env.signature_for(routine, arguments.len())?;
    let uses_defaults = signature.parameters.len() < env.model.routines[routine].parameters.len();
    Some(arguments_cost(env, &signature, arguments)?.saturating_add(uses_defaults.into()))
}

fn arguments_cost<'a>(env: &mut Environment<'a>, signature: &Signature, arguments: &[Operand<'a>]) -> Option<u32> {
    let fixed = signature.parameters.len() - usize::from(signature.is_variadic);
    if arguments.len() < fixed || (arguments.len() > fixed && !signature.is_variadic) {
        return None;
    }
    let mut total = 0u32;
    for (parameter, argument) in signature.parameters[..fixed].iter().zip(arguments) {
        total = total.saturating_add(match parameter.is_out {
            true => {
                natural_type_of_place(env, argument).and_then(|ty| relations::conversion_cost(env, parameter.ty, ty))?
            }
            false => cost(env, argument, parameter.ty)?,
        });
    }
    let Some(rest) = signature.parameters.get(fixed) else { return Some(total) };
    let element = env.model.array(rest.ty).map_or(TypeId::ERROR, |array| array.0);
    if let [only] = &arguments[fixed..]
        && let Some(cost) = spreading_cost(env, only, rest.ty, element)
    {
        return Some(total.saturating_add(GATHERING + cost));
    }
    arguments[fixed..]
        .iter()
        .try_fold(total + GATHERING, |total, argument| Some(total.saturating_add(cost(env, argument, element)?)))
}

/// The types that the name can have when it stands alone: that of its field, or else the results of the overloads that
/// take no arguments.
pub fn getter_types(env: &mut Environment, overloads: &Overloads) -> SmallVec<[TypeId; 2]> {
    if let Some((variable, _)) = overloads.variable {
        return smallvec::smallvec![env.variable_type(variable, overloads.name.span)];
    }
    let mut types = SmallVec::new();
    for candidate in &overloads.candidates {
        if env.takes_no_arguments(candidate.routine) {
            types.push(env.model.routines[candidate.routine].result);
        }
    }
    types
}

impl ClassRelations for Environment<'_> {
    fn model(&self) -> &Model {
        &self.model
    }

    fn fits_interface(&mut self, class: ClassId, interface: ClassId) -> bool {
        inheritance::conformance(self, class, interface).is_ok()
    }

    fn field_types(&mut self, class: ClassId) -> Option<Vec<TypeId>> {
        field_types(self, class)
    }

    fn field_copies(&mut self) -> &mut relations::FieldCopies {
        &mut self.declarations.field_copies
    }
}
