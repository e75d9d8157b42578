//! The IR classes behind closures, cells, instances, classes, modules and raised errors.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;
use vidi_runtime::class::Classes;

use super::facts::Kind;
use super::tree::{Blueprint, Form, Member, Routine, Script};
use crate::ir::{Class, ClassId, Field, FieldRef, Shape};

/// What the values of an IR class are to the script.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Meaning {
    Closure(Routine),
    Instance(Blueprint),
    /// The class or module itself, as a value.
    Class(Blueprint),
}

pub struct Layout {
    pub function_root: ClassId,
    pub class_root: ClassId,
    pub module_root: ClassId,
    pub instance_root: ClassId,
    pub map: ClassId,
    classes: FxHashMap<Meaning, ClassId>,
    meanings: FxHashMap<ClassId, Meaning>,
    fields: FxHashMap<ClassId, IndexSet<SmolStr>>,
    cells: FxHashMap<ClassId, ClassId>,
    errors: FxHashMap<SmolStr, ClassId>,
}

impl Layout {
    pub fn new(script: &Script, classes: &mut Classes) -> Self {
        let mut root = |name| classes.push(Class::new(name, Some(ClassId::SOMETHING), Shape::Abstract));
        let [function_root, class_root, module_root, instance_root] =
            ["function", "class", "module", "instance"].map(&mut root);
        classes[ClassId::SOMETHINGS].parent = Some(instance_root);
        let entries = Shape::Map { key: ClassId::SOMETHING, value: ClassId::SOMETHING };
        let mut layout = Self {
            function_root,
            class_root,
            module_root,
            instance_root,
            map: classes.push(Class::new("map", Some(instance_root), entries)),
            classes: FxHashMap::default(),
            meanings: FxHashMap::default(),
            fields: FxHashMap::default(),
            cells: FxHashMap::default(),
            errors: FxHashMap::default(),
        };
        for (blueprint, data) in &script.blueprints {
            match data.form {
                Form::List => layout.register(Meaning::Instance(blueprint), ClassId::SOMETHINGS),
                Form::Map => layout.register(Meaning::Instance(blueprint), layout.map),
                Form::Object | Form::Module => {}
            }
        }
        layout
    }

    fn register(&mut self, meaning: Meaning, class: ClassId) {
        self.classes.insert(meaning, class);
        self.meanings.insert(class, meaning);
    }

    pub fn meaning(&self, kind: Kind) -> Option<Meaning> {
        let Kind::Object(class) = kind else { return None };
        self.meanings.get(&class).copied()
    }

    /// The IR class for a meaning, made at its first use. Members are found by name and never through an IR parent, so
    /// each class derives straight from its root.
    pub fn class(&mut self, meaning: Meaning, script: &Script, classes: &mut Classes) -> ClassId {
        if let Some(&class) = self.classes.get(&meaning) {
            return class;
        }
        let (name, root, fields): (_, _, Vec<&SmolStr>) = match meaning {
            Meaning::Closure(routine) => {
                let data = &script.routines[routine];
                (&data.name, self.function_root, data.captures.iter().map(|&at| &script.variables[at].name).collect())
            }
            Meaning::Instance(blueprint) => {
                let members = script.ancestry(blueprint).flat_map(|data| &data.members);
                let fields = members.filter(|(_, member)| matches!(member, Member::Field)).map(|(name, _)| name);
                let distinct: IndexSet<_> = fields.collect();
                (&script.blueprints[blueprint].name, self.instance_root, distinct.into_iter().collect())
            }
            Meaning::Class(blueprint) => {
                let data = &script.blueprints[blueprint];
                (&data.name, if data.form == Form::Module { self.module_root } else { self.class_root }, Vec::new())
            }
        };
        let shape = Shape::Object { fields: fields.iter().map(|name| hidden(name, ClassId::SOMETHING)).collect() };
        let class = classes.push(Class::new(name.as_str(), Some(root), shape));
        self.fields.insert(class, fields.into_iter().cloned().collect());
        self.register(meaning, class);
        class
    }

    pub fn field(&self, class: ClassId, name: &str) -> Option<FieldRef> {
        Some(FieldRef { class, index: self.fields.get(&class)?.get_index_of(name)? as u32 })
    }

    /// The one field of the object that holds a captured variable of this kind.
    pub fn cell(&mut self, kind: Kind, classes: &mut Classes) -> FieldRef {
        let content = if kind == Kind::TEXT { ClassId::SOMETHING } else { kind.class() };
        let class = *self.cells.entry(content).or_insert_with(|| {
            let shape = Shape::Object { fields: vec![hidden("value", content)] };
            classes.push(Class::new("cell", Some(ClassId::SOMETHING), shape))
        });
        FieldRef { class, index: 0 }
    }

    /// The class of the errors that a script raises under this name.
    pub fn error(&mut self, name: &SmolStr, classes: &mut Classes) -> ClassId {
        *self.errors.entry(name.clone()).or_insert_with(|| {
            let mut fields = classes.fields(ClassId::EXCEPTION).to_vec();
            fields.extend(["value", "message"].map(|name| hidden(name, ClassId::SOMETHING)));
            classes.push(Class::new(name.as_str(), Some(ClassId::EXCEPTION), Shape::Object { fields }))
        })
    }
}

fn hidden(name: &str, class: ClassId) -> Field {
    Field { name: name.to_owned(), class, is_visible: false }
}
