//! What the unit tests share.

use crate::class::{Class, ClassId, Classes, Field, Shape};
use crate::stack::Allowance;
use crate::{Raised, Runtime};

/// Runs a test on a script's stack, with a collection at every allocation.
pub fn under_stress(test: impl FnOnce(&mut Runtime) -> Result<(), Raised>) {
    with_runtime(|runtime| {
        runtime.set_heap_stress(true);
        test(runtime)
    });
}

pub fn new_runtime() -> Runtime {
    // SAFETY: the tests keep their values in locals on the runtime's stack.
    unsafe { Runtime::new(Default::default(), Default::default(), Allowance::new(Some(0))) }
}

pub fn with_runtime(test: impl FnOnce(&mut Runtime) -> Result<(), Raised>) {
    let mut runtime = new_runtime();
    let result = runtime.enter(test).unwrap();
    assert_eq!(result, Ok(()), "{:?}", runtime.take_pending());
}

pub fn add_class(runtime: &mut Runtime, name: &str, shape: Shape) -> ClassId {
    let mut classes = Classes::clone(runtime.classes());
    let class = classes.push(Class::new(name, Some(ClassId::SOMETHING), shape));
    // SAFETY: a class was only added.
    unsafe { runtime.set_classes(classes) };
    class
}

/// A class with an Integer and then a reference.
pub fn add_node_class(runtime: &mut Runtime) -> ClassId {
    let field = |name: &str, class| Field { name: name.into(), class, is_visible: true };
    let fields = vec![field("Value", ClassId::INTEGER), field("Next", ClassId::SOMETHING)];
    add_class(runtime, "Node", Shape::Object { fields })
}
