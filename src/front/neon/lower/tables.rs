//! What the functions of a program share: its classes, globals and literals.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::front::neon::syntax::tree::Mode;
use crate::front::neon::typed::{Module, RoutineId, Variable, VariableId, VariableKind};
use crate::front::neon::types::{EnumerationId, RecordId, TypeId};
use crate::ir::{
    Class, ClassId, Export, Field, FieldRef, FunctionId, Global, GlobalData, Program, Shape, Signature, TextId,
};

pub struct Tables {
    pub program: Program,
    pub functions: PrimaryMap<RoutineId, FunctionId>,
    pub enumerations: PrimaryMap<EnumerationId, ClassId>,
    pub records: PrimaryMap<RecordId, Layout>,
    pub globals: FxHashMap<VariableId, Global>,
    /// The variables of each routine that functions inside it use.
    pub captured: SecondaryMap<RoutineId, Vec<VariableId>>,
    pub empty_array: Global,
    pub empty_dictionary: Global,
    /// The literals that are not small integers, by their words.
    pub decimals: IndexMap<[u64; 2], Global>,
    /// The one field of a cell, which holds a variable that another function can reach.
    pub cell: FieldRef,
    texts: FxHashMap<String, TextId>,
}

#[derive(Clone, Copy)]
pub enum Layout {
    /// The record is a container. The global holds its default value.
    Record(Global),
    Class(ClassId),
}

fn is_global(variable: &Variable) -> bool {
    let is_shared = variable.is_outermost || variable.is_captured || variable.kind == VariableKind::Constant;
    variable.owner == RoutineId::TOP_LEVEL && is_shared
}

pub fn is_in_cell(variable: &Variable) -> bool {
    variable.is_lent || variable.kind == VariableKind::Reference || (variable.is_captured && !is_global(variable))
}

/// The class under which a host sees a type. Only Booleans and strings have the same representation on both sides.
fn host_class(ty: TypeId) -> Option<ClassId> {
    match ty {
        TypeId::BOOLEAN => Some(ClassId::BOOLEAN),
        TypeId::STRING => Some(ClassId::TEXT),
        _ => None,
    }
}

fn add_global(program: &mut Program, name: &str) -> Global {
    program.globals.push(GlobalData {
        name: name.into(),
        class: ClassId::SOMETHING,
        is_exported: false,
        is_final: false,
    })
}

fn add_class<'a>(program: &mut Program, name: &str, fields: impl Iterator<Item = &'a str>) -> ClassId {
    let fields = fields.map(|name| Field { name: name.into(), class: ClassId::SOMETHING, is_visible: true }).collect();
    program.classes.push(Class::new(name, Some(ClassId::SOMETHING), Shape::Object { fields }))
}

impl Tables {
    pub fn new(module: &Module) -> Self {
        let mut program = Program { classes: module.classes.clone(), ..Program::default() };
        let records = module.types.records.values().map(|record| match record.is_class {
            true => Layout::Class(add_class(&mut program, &record.name, record.fields.keys().map(String::as_str))),
            false => Layout::Record(add_global(&mut program, &record.name)),
        });
        let records = records.collect();
        let enumerations = module.types.enumerations.values().map(|enumeration| {
            let shape = Shape::Enumeration { items: enumeration.items.iter().cloned().collect() };
            program.classes.push(Class::new(&enumeration.name, Some(ClassId::SOMETHING), shape))
        });
        let mut tables = Self {
            records,
            enumerations: enumerations.collect(),
            functions: module.routines.keys().map(|_| program.reserve_function()).collect(),
            globals: FxHashMap::default(),
            captured: SecondaryMap::new(),
            empty_array: add_global(&mut program, "[]"),
            empty_dictionary: add_global(&mut program, "{}"),
            decimals: IndexMap::new(),
            cell: FieldRef { class: add_class(&mut program, "Cell", ["value"].into_iter()), index: 0 },
            texts: FxHashMap::default(),
            program,
        };
        tables.add_variables(module);
        tables.add_exports(module);
        tables
    }

    fn add_variables(&mut self, module: &Module) {
        for (id, variable) in &module.variables {
            if !is_global(variable) {
                self.captured[variable.owner].extend(variable.is_captured.then_some(id));
                continue;
            }
            let global = add_global(&mut self.program, &variable.name);
            if let Some(class) = host_class(variable.ty).filter(|_| !is_in_cell(variable)) {
                self.program.globals[global].class = class;
                self.program.globals[global].is_exported = variable.is_outermost;
            }
            self.globals.insert(id, global);
        }
    }

    fn add_exports(&mut self, module: &Module) {
        let exports = module.routines.iter().filter(|(_, routine)| routine.is_outermost).filter_map(|(id, routine)| {
            let signature = module.types.signature(routine.ty);
            let parameters = signature
                .parameters
                .iter()
                .map(|parameter| host_class(parameter.ty).filter(|_| parameter.mode == Mode::In));
            let result = if signature.result == TypeId::NOTHING { None } else { Some(host_class(signature.result)?) };
            let signature = Signature { parameters: parameters.collect::<Option<_>>()?, result };
            Some(Export { name: routine.name.clone(), function: self.functions[id], signature })
        });
        self.program.exports = exports.collect();
    }

    pub fn text(&mut self, text: &str) -> TextId {
        *self.texts.entry(text.into()).or_insert_with(|| self.program.texts.push(text.into()))
    }

    pub fn decimal(&mut self, words: [u64; 2]) -> Global {
        *self.decimals.entry(words).or_insert_with(|| add_global(&mut self.program, "literal"))
    }
}
