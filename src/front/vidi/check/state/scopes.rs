//! The symbol table: the tree of scopes, and what the names in each are bound to.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use smol_str::{SmolStr, StrExt};

use crate::front::vidi::model::{ClassId, Model, Routine, RoutineId, RoutineKind, TypeId, VariableId};
use crate::front::vidi::syntax::tree::{Expression, ExpressionKind, ParameterGroup, Statement, SuffixKind};
use crate::source::{Span, fold_case};

/// What a name stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Entity {
    Variable(VariableId),
    Routine(RoutineId),
    Type(TypeName),
}

impl From<TypeName> for Entity {
    fn from(name: TypeName) -> Self {
        Self::Type(name)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct GenericId(u32);

entity_impl!(GenericId, "generic");

/// A class that is not a type until it has its type arguments.
#[derive(Clone, Copy, PartialEq)]
pub enum Generic {
    Declared(GenericId),
    Array,
    Map,
    Set,
}

/// A name to look up, with the span where it is used, which decides what is visible.
#[derive(Clone, Copy)]
pub struct Query {
    pub symbol: Symbol,
    pub at: Span,
    /// Whether to find hidden names and names declared further down too, so that an error can say why they are
    /// unusable.
    pub is_lenient: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ScopeId(u32);

entity_impl!(ScopeId, "scope");

impl ScopeId {
    /// The scope that holds `sys`, and encloses every other scope.
    pub const SYSTEM: Self = Self(0);
}

/// An interned name, with its case folded unless the program is case-sensitive.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Symbol(u32);

#[derive(Clone)]
pub struct Scopes<'a> {
    scopes: PrimaryMap<ScopeId, Scope<'a>>,
    symbols: FxHashMap<SmolStr, Symbol>,
    /// How each symbol was first written.
    spellings: Vec<SmolStr>,
    is_case_sensitive: bool,
    /// The names that any extender has, so that most lookups need not search for one.
    pub extended: FxHashSet<Symbol>,
    /// The spellings, in lower case, that some file declares side by side although they fold alike.
    pub distinct_names: FxHashSet<SmolStr>,
    /// Whether the program has any `Operator` statement, so that most programs need not search for one.
    pub has_operators: bool,
    /// How many operator declarations are being read, one within another.
    pub open_operators: u32,
}

#[derive(Clone)]
pub struct Scope<'a> {
    pub parent: Option<ScopeId>,
    pub kind: ScopeKind,
    /// The part of the source that may use the scope's hidden names.
    pub span: Span,
    pub statements: &'a [Statement],
    /// The routine that the scope's code and locals belong to.
    pub routine: RoutineId,
    pub depth: u32,
    /// How many specialisations, one requested by another, led to this scope.
    pub generic_depth: u32,
    /// The use in the program that made the checker look at this generic or library code.
    pub origin: Option<Span>,
    pub bindings: FxHashMap<Symbol, Binding<'a>>,
    pub imports: Vec<Import>,
    /// The extenders that the scope declares, by name. Each is declared for a type when a lookup first needs it.
    pub extenders: FxHashMap<Symbol, Vec<&'a Statement>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ScopeKind {
    System,
    Module,
    Class(ClassId),
    /// The scope holds what the extenders of its parent scope add to this type.
    Extension(TypeId),
    Routine,
    Block,
}

/// All that one name means in one scope. Routines may share it with a type, or, as setters, with a variable.
#[derive(Clone, Default)]
pub struct Binding<'a> {
    pub variable: Option<VariableId>,
    pub ty: Option<TypeName>,
    /// Where the variable or the type is declared.
    pub declared: Option<Span>,
    pub is_hidden: bool,
    pub routines: SmallVec<[RoutineId; 2]>,
    /// Whether forward declarations and duplicates have been taken out of `routines`.
    pub has_distinct_routines: bool,
    /// The routines that `Operator` statements name.
    pub operators: Vec<&'a Expression>,
}

/// What the name of a type is bound to. A class in it may not have been resolved yet.
#[derive(Clone, Copy, PartialEq)]
pub enum TypeName {
    Class(ClassId),
    Generic(Generic),
    /// A built-in type, or what a `Type` parameter stands for.
    Alias(TypeId),
}

#[derive(Clone)]
pub struct Import {
    /// The import takes effect at the end of this span.
    pub span: Span,
    pub module: ScopeId,
    pub selection: Selection,
    /// The type names that the import itself binds: the module's own name, an alias, and the member that it names.
    pub names: SmallVec<[(Symbol, SmolStr, TypeName); 2]>,
}

/// Which of a module's names an import makes visible.
#[derive(Clone, Copy)]
pub enum Selection {
    Everything,
    MembersOf(TypeId),
    Only(Symbol),
}

impl<'a> Scopes<'a> {
    pub fn new(model: &mut Model, is_case_sensitive: bool) -> Self {
        let routine = model.routines.push(Routine::new("sys".into(), Span::default(), RoutineKind::TopLevel, true));
        let mut scopes = PrimaryMap::new();
        scopes.push(Scope::new(ScopeKind::System, Span::default(), routine));
        Self {
            scopes,
            symbols: FxHashMap::default(),
            spellings: Vec::new(),
            is_case_sensitive,
            extended: FxHashSet::default(),
            distinct_names: FxHashSet::default(),
            has_operators: false,
            open_operators: 0,
        }
    }

    /// Adds a scope whose code belongs to the same routine as its parent's.
    pub fn open(&mut self, parent: ScopeId, kind: ScopeKind, span: Span) -> ScopeId {
        self.open_for(self[parent].routine, parent, kind, span)
    }

    /// Adds a scope whose code belongs to `routine`.
    pub fn open_for(&mut self, routine: RoutineId, parent: ScopeId, kind: ScopeKind, span: Span) -> ScopeId {
        let Scope { depth, generic_depth, origin, .. } = self[parent];
        let scope = Scope::new(kind, span, routine);
        self.scopes.push(Scope { parent: Some(parent), depth: depth + 1, generic_depth, origin, ..scope })
    }

    pub fn all(&self) -> cranelift_entity::Keys<ScopeId> {
        self.scopes.keys()
    }

    /// The scope and then the scopes around it, innermost first.
    pub fn outward(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&scope| self[scope].parent)
    }

    /// The name's binding in this very scope. An empty one is added if there is none.
    pub fn binding(&mut self, scope: ScopeId, symbol: Symbol) -> &mut Binding<'a> {
        self[scope].bindings.entry(symbol).or_default()
    }

    pub fn symbol(&mut self, name: &str) -> Symbol {
        if let Some(&symbol) = self.symbols.get(name) {
            return symbol;
        }
        let fresh = Symbol(self.spellings.len() as u32);
        let folded = self.folded(name);
        let symbol = *self.symbols.entry(folded).or_insert(fresh);
        self.symbols.insert(name.into(), symbol);
        if symbol == fresh {
            self.spellings.push(name.into());
        }
        symbol
    }

    /// The name after case folding, which is the same for all its spellings.
    pub fn folded(&self, name: &str) -> SmolStr {
        if self.is_case_sensitive {
            return name.into();
        }
        let lower = if name.is_ascii() { name.to_ascii_lowercase_smolstr() } else { name.to_lowercase_smolstr() };
        if lower.is_ascii() || self.distinct_names.contains(&lower) { lower } else { fold_case(name).into() }
    }

    pub fn spelling(&self, symbol: Symbol) -> &SmolStr {
        &self.spellings[symbol.0 as usize]
    }

    /// Whether the program's `written` is the name `known`, which the checker itself gives a meaning.
    pub fn spells(&self, written: &str, known: &str) -> bool {
        if self.is_case_sensitive { written == known } else { written.eq_ignore_ascii_case(known) }
    }
}

impl Scope<'_> {
    fn new(kind: ScopeKind, span: Span, routine: RoutineId) -> Self {
        Self {
            parent: None,
            kind,
            span,
            statements: &[],
            routine,
            depth: 0,
            generic_depth: 0,
            origin: None,
            bindings: FxHashMap::default(),
            imports: Vec::new(),
            extenders: FxHashMap::default(),
        }
    }
}

impl Binding<'_> {
    pub fn of_type(name: TypeName, declared: Option<Span>) -> Self {
        Self { ty: Some(name), declared, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.variable.is_none() && self.ty.is_none() && self.routines.is_empty() && self.operators.is_empty()
    }
}

impl<'a> std::ops::Index<ScopeId> for Scopes<'a> {
    type Output = Scope<'a>;

    fn index(&self, scope: ScopeId) -> &Scope<'a> {
        &self.scopes[scope]
    }
}

impl std::ops::IndexMut<ScopeId> for Scopes<'_> {
    fn index_mut(&mut self, scope: ScopeId) -> &mut Self::Output {
        &mut self.scopes[scope]
    }
}

/// What the name of a type means once it is resolved.
#[derive(Clone, Copy)]
pub enum TypeMeaning {
    Type(TypeId),
    Generic(Generic),
}

impl TypeMeaning {
    pub fn into_type(self) -> Option<TypeId> {
        if let Self::Type(ty) = self { Some(ty) } else { None }
    }

    pub fn is_error(&self) -> bool {
        matches!(self, Self::Type(TypeId::ERROR))
    }
}

pub fn is_type_parameter(scopes: &Scopes, group: &ParameterGroup) -> bool {
    is_written_as_type(scopes, &group.ty) && !group.is_out && !group.is_variadic
}

/// Whether the expression is `Type` or `Type(Base)`.
pub fn is_written_as_type(scopes: &Scopes, ty: &Expression) -> bool {
    let head = match &ty.kind {
        ExpressionKind::Postfix(head, suffixes) if matches!(&suffixes[..], [it] if matches!(it.kind, SuffixKind::Call(_))) => {
            head
        }
        _ => ty,
    };
    matches!(&head.kind, ExpressionKind::Name(name) if scopes.spells(&name.text, "Type"))
}

/// The symbol under which an operator's declarations are bound. It has a space in it, so no name can clash with it.
pub fn operator_symbol(scopes: &mut Scopes, operator: &str) -> Symbol {
    scopes.symbol(&format!("operator {operator}"))
}
