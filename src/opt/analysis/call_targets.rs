//! Call target analysis: which functions a method call or an indirect call can reach.
//!
//! A method call is resolved by class hierarchy analysis, narrowed by rapid type analysis: only a class that the
//! program instantiates somewhere can be a receiver's. An indirect call can reach only a function whose address is
//! taken and whose signature fits. If there are several, [`Closures`] may narrow them further.
//!
//! ```text
//! call method Area     reaches Circle.Area and Square.Area, but not Shape.Area if nothing has `new Shape`
//! ```
//!
//! Both are right because the whole program is known. Objects come from `New` or from natives, and each native declares
//! which classes it makes. If one can make any class, every class counts as instantiated. A host and typed reading
//! make objects only by calling a constructor, which is a function of the program with a `New` in it.

use std::borrow::Cow;
use std::sync::OnceLock;

use cranelift_entity::EntityRef;
use rustc_hash::{FxHashMap, FxHashSet};
use vidi_runtime::native::{Makes, WordKind};

use super::closures::Closures;
use super::constants::class_id;
use crate::ir::{Callee, ClassId, Function, FunctionId, Instruction, Op, Program, Selector, Shape, Type};
use crate::source::Span;

type Signature = (Vec<Type>, Option<Type>);

/// A function, and the classes whose instances use it for a selector.
pub type Implementation = (FunctionId, Vec<ClassId>);

pub struct CallTargets {
    children: Vec<Vec<ClassId>>,
    has_instances: Vec<bool>,
    /// The functions whose address the program takes, by signature.
    addressed: FxHashMap<Signature, Vec<FunctionId>>,
    implementations: Vec<OnceLock<Vec<Implementation>>>,
    closures: OnceLock<Closures>,
}

impl CallTargets {
    pub fn new(program: &Program) -> Self {
        let mut children = vec![Vec::new(); program.classes.iter().len()];
        for (id, class) in program.classes.iter() {
            class.parent.into_iter().for_each(|parent| children[parent.0 as usize].push(id));
        }
        let mut addressed = FxHashMap::<_, Vec<_>>::default();
        let mut seen = FxHashSet::default();
        for instruction in program.functions.iter().flat_map(Function::instructions) {
            if let Op::Function(target) = instruction.op
                && seen.insert(target)
                && !program[target].blocks.is_empty()
            {
                addressed.entry(signature(&program[target])).or_default().push(target);
            }
        }
        Self {
            closures: OnceLock::new(),
            children,
            has_instances: instantiated(program),
            addressed,
            implementations: vec![OnceLock::new(); program.selectors.len()],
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

    /// Every function that the selector reaches on an instance. The function that most classes use comes last.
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

/// For each class, whether the program can have an instance of it. This is rapid type analysis.
fn instantiated(program: &Program) -> Vec<bool> {
    // The runtime makes its own classes, and everything that is not an object, without being asked.
    let is_made_freely = |id: ClassId, shape| id.0 < ClassId::BUILT_IN_COUNT || !matches!(shape, &Shape::Object { .. });
    let mut is_made: Vec<_> = program.classes.iter().map(|(id, class)| is_made_freely(id, &class.shape)).collect();
    let is_known = program.functions.iter().try_for_each(|function| {
        let instructions = || function.instructions();
        let constant =
            |it: &Instruction| if let Op::Integer(value) = it.op { it.result.zip(Some(value)) } else { None };
        let constants = OnceLock::<FxHashMap<_, _>>::new();
        for instruction in instructions() {
            match instruction.op {
                Op::New(class) => is_made[class.0 as usize] = true,
                Op::NewArray(_) => {}
                op if op.is_creation() => return None,
                Op::Call(Callee::Native(native)) => match native.makes {
                    Makes::Nothing => {}
                    Makes::AnyClass => return None,
                    Makes::GivenClasses => {
                        let constants = constants.get_or_init(|| instructions().filter_map(constant).collect());
                        let typed = instruction.arguments.iter().zip(native.parameters);
                        for (given, _) in typed.filter(|(_, kind)| **kind == WordKind::Class) {
                            let class = class_id(program, *constants.get(given)?)?;
                            is_made[class.0 as usize] = true;
                            if let Shape::Array { element } = program.classes[class].shape {
                                is_made[element.0 as usize] = true;
                            }
                        }
                    }
                },
                _ => {}
            }
        }
        Some(())
    });
    if is_known.is_none() {
        is_made.fill(true);
    }
    is_made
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
