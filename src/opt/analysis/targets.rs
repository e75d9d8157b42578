//! Which functions a method call or an indirect call can reach, given the classes that the program instantiates and
//! the functions whose address it takes.

use std::borrow::Cow;
use std::cell::OnceCell;

use cranelift_entity::EntityRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::closures::Closures;
use crate::ir::{ClassId, Function, FunctionId, Op, Program, Selector, Shape, Type};
use crate::source::Span;

type Signature = (Vec<Type>, Option<Type>);

/// A function, and the classes whose instances use it for a selector.
pub type Implementation = (FunctionId, Vec<ClassId>);

pub struct Targets {
    children: Vec<Vec<ClassId>>,
    has_instances: Vec<bool>,
    addressed: FxHashMap<Signature, Vec<FunctionId>>,
    implementations: Vec<OnceCell<Vec<Implementation>>>,
    closures: OnceCell<Closures>,
}

impl Targets {
    pub fn new(program: &Program) -> Self {
        let mut children = vec![Vec::new(); program.classes.iter().len()];
        let mut has_instances = Vec::new();
        for (id, class) in program.classes.iter() {
            class.parent.into_iter().for_each(|parent| children[parent.0 as usize].push(id));
            // The runtime makes exceptions, and everything that is not an object, without a `New`.
            has_instances.push(id <= ClassId::HOST_ERROR || !matches!(class.shape, Shape::Object { .. }));
        }
        let mut addressed = FxHashMap::<_, Vec<_>>::default();
        let mut seen = FxHashSet::default();
        let blocks = program.functions.iter().flat_map(|function| function.blocks.values());
        for instruction in blocks.flat_map(|data| &data.instructions) {
            match instruction.op {
                Op::New(class) => has_instances[class.0 as usize] = true,
                Op::Function(target) if seen.insert(target) && !program[target].blocks.is_empty() => {
                    addressed.entry(signature(&program[target])).or_default().push(target);
                }
                _ => {}
            }
        }
        Self {
            closures: OnceCell::new(),
            children,
            has_instances,
            addressed,
            implementations: vec![OnceCell::new(); program.selectors.len()],
        }
    }

    /// Every function that an indirect call with these types, at this place, can reach.
    pub fn addressed(&self, program: &Program, span: Span, types: &Signature) -> Cow<'_, [FunctionId]> {
        let by_type = self.addressed.get(types).map_or(&[][..], Vec::as_slice);
        let by_flow = (by_type.len() > 1).then(|| self.closures.get_or_init(|| Closures::new(program)).called_at(span));
        match by_flow.flatten() {
            Some(targets) => targets.into_iter().filter(|&target| signature(&program[target]) == *types).collect(),
            None => by_type.into(),
        }
    }

    /// Every function that the selector reaches on an instance, the one with the most classes last.
    pub fn implementations(&self, program: &Program, selector: Selector) -> &[Implementation] {
        self.implementations[selector.index()].get_or_init(|| {
            let targets = &program.selectors[selector].targets;
            let overriding: FxHashSet<ClassId> = targets.iter().map(|target| target.0).collect();
            let mut found = indexmap::IndexMap::<FunctionId, Vec<ClassId>>::new();
            for &(root, function) in targets {
                let mut pending = vec![root];
                while let Some(class) = pending.pop() {
                    if self.has_instances[class.0 as usize] {
                        found.entry(function).or_default().push(class);
                    }
                    pending.extend(self.children[class.0 as usize].iter().filter(|child| !overriding.contains(child)));
                }
            }
            let mut found: Vec<Implementation> = found.into_iter().collect();
            found.sort_by_key(|(_, classes)| classes.len());
            found
        })
    }
}

pub fn signature(function: &Function) -> Signature {
    (function.parameters().iter().map(|&value| function.values[value]).collect(), function.result)
}

/// The function that `class` uses for the selector.
pub fn resolve(program: &Program, selector: Selector, class: ClassId) -> Option<FunctionId> {
    let targets = &program.selectors[selector].targets;
    let own = |class| targets.iter().rev().find(|target| target.0 == class).map(|target| target.1);
    program.classes.ancestry(class).find_map(own)
}
