//! A checked Vidi program: its types, its declarations and their typed bodies.
//!
//! The checker fills the model in and the lowering reads it. The model holds no syntax, and it is monomorphised: each
//! use of a generic refers to a specialisation, which is a copy for one list of type arguments.

mod declarations;
mod dispatch;
mod intrinsics;
mod naming;
mod terms;
mod tree;
mod types;
mod walk;

use cranelift_entity::PrimaryMap;

pub use declarations::{
    Class, ClassId, ClassKind, Home, Implementation, InstanceUse, Routine, RoutineId, RoutineKind, Variable,
    VariableId, VariableRole,
};
pub use intrinsics::{Intrinsic, Primitive};
pub use tree::{
    Action, ActionKind, Arithmetic, Body, Callee, Catch, Constant, Construction, Conversion, Counting, Creation,
    Generation, Logic, Step, Term, TermKind, Try,
};
pub use types::{BUILT_IN_RANGES, Extent, Parameter, Signature, SignatureId, TypeId, TypeKind, Types};
pub use walk::Node;

#[derive(Clone, Default)]
pub struct Model {
    pub types: Types,
    pub classes: PrimaryMap<ClassId, Class>,
    pub routines: PrimaryMap<RoutineId, Routine>,
    pub variables: PrimaryMap<VariableId, Variable>,
    /// The routines that make a value of each type, for a program that makes values from `Type` variables.
    pub creators: Vec<(Creation, TypeId, RoutineId)>,
    /// The methods of soft interfaces (see [`Model::is_interface`]), and the methods that answer them in classes which
    /// fit an interface without deriving from it.
    pub soft_methods: Vec<RoutineId>,
    /// Each entry is a class that fits an interface, and a generic method of that interface which the class lacks. A
    /// call through the interface then runs the interface's own version.
    pub borrowed_methods: Vec<(ClassId, RoutineId)>,
}

impl Model {
    /// The declared class, if the type is one.
    pub fn class_of(&self, ty: TypeId) -> Option<ClassId> {
        match self.types.kind(ty) {
            TypeKind::Class(class) => Some(class),
            _ => None,
        }
    }

    /// The class, if values of the type are instances with fields.
    pub fn object_class(&self, ty: TypeId) -> Option<ClassId> {
        self.class_of(ty).filter(|&class| self.classes[class].kind == ClassKind::Object)
    }

    /// The built-in type or enumeration that a class is derived from. Any other type is its own underlying type.
    pub fn underlying(&self, ty: TypeId) -> TypeId {
        match self.class_of(ty).map(|class| &self.classes[class].kind) {
            Some(&ClassKind::Derived(underlying)) => underlying,
            _ => ty,
        }
    }

    /// The nature of a type is the kind of its underlying type. It decides how the values are held and which operators
    /// they have.
    pub fn nature(&self, ty: TypeId) -> TypeKind {
        self.types.kind(self.underlying(ty))
    }

    pub fn parent(&self, ty: TypeId) -> Option<TypeId> {
        match self.types.kind(ty) {
            TypeKind::Error | TypeKind::Void | TypeKind::Nil | TypeKind::SomeThing => None,
            TypeKind::Class(class) => self.classes[class].base.or(Some(TypeId::SOMETHING)),
            TypeKind::Range { .. } => Some(TypeId::INTEGER),
            TypeKind::Integer | TypeKind::Float => Some(TypeId::NUMBER),
            TypeKind::Number | TypeKind::Boolean | TypeKind::Character | TypeKind::Text | TypeKind::Array { .. } => {
                Some(TypeId::DATA)
            }
            TypeKind::Meta(_) if ty != TypeId::TYPE => Some(TypeId::TYPE),
            _ => Some(TypeId::SOMETHING),
        }
    }

    /// The type, its parent, and so on up to `SomeThing`.
    pub fn ancestry(&self, ty: TypeId) -> impl Iterator<Item = TypeId> {
        std::iter::successors(Some(ty), |&ty| self.parent(ty))
    }

    /// The class and then its base classes, nearest first. Unlike [`Self::ancestry`], it has no built-in types.
    pub fn lineage(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        std::iter::successors(Some(class), |&class| self.base_class(class))
    }

    pub fn base_class(&self, class: ClassId) -> Option<ClassId> {
        self.classes[class].base.and_then(|base| self.class_of(base))
    }

    pub fn derives_from(&self, ty: TypeId, ancestor: TypeId) -> bool {
        self.ancestry(ty).any(|ty| self.types.same(ty, ancestor))
    }

    pub fn is_integer(&self, ty: TypeId) -> bool {
        matches!(self.nature(ty), TypeKind::Integer | TypeKind::Range { .. })
    }

    pub fn is_number(&self, ty: TypeId) -> bool {
        self.is_integer(ty) || self.nature(ty) == TypeKind::Float
    }

    pub fn is_textual(&self, ty: TypeId) -> bool {
        matches!(self.nature(ty), TypeKind::Text | TypeKind::Character)
    }

    /// Whether the type is a root: `SomeThing`, `Data` or `Number`. A root's values are boxed and carry their own
    /// class.
    pub fn is_root(&self, ty: TypeId) -> bool {
        matches!(ty, TypeId::SOMETHING | TypeId::DATA | TypeId::NUMBER)
    }

    /// Whether the type is a value type: its values are copied, and can never be nil.
    pub fn is_value(&self, ty: TypeId) -> bool {
        let is_scalar = matches!(self.nature(ty), TypeKind::Float | TypeKind::Boolean | TypeKind::Meta(_));
        is_scalar || self.is_textual(ty) || self.bounds(ty).is_some()
    }

    /// The names of the items, if the type is an enumeration or is derived from one.
    pub fn items(&self, ty: TypeId) -> Option<&[smol_str::SmolStr]> {
        match &self.classes[self.class_of(self.underlying(ty))?].kind {
            ClassKind::Enumeration(items) => Some(items),
            _ => None,
        }
    }

    /// The least and greatest value of a type that can be counted through.
    pub fn bounds(&self, ty: TypeId) -> Option<(i64, i64)> {
        match self.nature(ty) {
            TypeKind::Integer => Some((i64::MIN, i64::MAX)),
            TypeKind::Range { min, max } => Some((min, max)),
            TypeKind::Character => Some((0, char::MAX as i64)),
            _ => self.items(ty).map(|items| (0, items.len().max(1) as i64 - 1)),
        }
    }

    /// The element type and the extent, if the type is an array or is derived from one.
    pub fn array(&self, ty: TypeId) -> Option<(TypeId, Option<Extent>)> {
        match self.nature(ty) {
            TypeKind::Array { element, extent } => Some((element, extent)),
            _ => None,
        }
    }

    /// The signature, if the type is a function type or is derived from one.
    pub fn function(&self, ty: TypeId) -> Option<SignatureId> {
        match self.nature(ty) {
            TypeKind::Function(signature) => Some(signature),
            _ => None,
        }
    }

    /// The blank value of a type, which a variable holds before its initialiser has run.
    pub fn blank(&self, ty: TypeId) -> Constant {
        match (self.nature(ty), self.bounds(ty)) {
            (_, Some((min, max))) => Constant::Integer(if (min..=max).contains(&0) { 0 } else { min }),
            (TypeKind::Float, _) => Constant::Float(0.0),
            (TypeKind::Boolean, _) => Constant::Boolean(false),
            (TypeKind::Text, _) => Constant::Text("".into()),
            (TypeKind::Meta(_), _) => Constant::Type(TypeId::NIL),
            _ => Constant::Nil,
        }
    }

    /// The declared fields of an instance, inherited ones first.
    pub fn all_fields(&self, class: ClassId) -> Vec<VariableId> {
        let lineage: Vec<_> = self.lineage(class).collect();
        lineage.into_iter().rev().flat_map(|class| self.classes[class].fields.iter().copied()).collect()
    }

    /// The class, if the type is a record. A record is held as an object that never changes, and has no identity.
    pub fn record(&self, ty: TypeId) -> Option<ClassId> {
        let class = self.class_of(ty)?;
        (self.classes[self.base_class(class)?].intrinsic == Some(Intrinsic::Record)).then_some(class)
    }

    /// The parts of a record: its parameters, and then its fields.
    pub fn parts(&self, record: ClassId) -> impl Iterator<Item = VariableId> {
        self.classes[record].parameters.iter().chain(&self.classes[record].fields).copied()
    }

    /// What the items of a list literal are given to: the fields of a class, or the parts of a record but for the `final`
    /// ones that it works out itself.
    pub fn listed_fields(&self, class: ClassId) -> Vec<VariableId> {
        let is_listed = |&part: &VariableId| !(self.variables[part].is_final && self.variables[part].is_given_a_value);
        match self.record(self.classes[class].ty) {
            Some(record) => self.parts(record).filter(is_listed).collect(),
            None if self.lineage(class).any(|it| self.guards_its_fields(it)) => Vec::new(),
            None => self.all_fields(class),
        }
    }

    /// Whether the class is one of `sys` with hidden fields, whose values its code trusts. Any values make a `Range`.
    fn guards_its_fields(&self, class: ClassId) -> bool {
        let class = &self.classes[class];
        class.initialiser.is_some_and(|it| self.routines[it].is_library)
            && class.intrinsic != Some(Intrinsic::Range)
            && class.fields.iter().any(|&field| self.variables[field].is_hidden)
    }

    pub fn can_be_nil(&self, ty: TypeId) -> bool {
        !self.is_value(ty) && self.record(ty).is_none()
    }

    pub fn has_finalizer(&self, class: ClassId) -> bool {
        self.lineage(class).any(|class| self.classes[class].finalizer.is_some())
    }
}
