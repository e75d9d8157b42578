//! Runs each object's finalizer exactly once: at the end of its scope, after it was collected, or at program end.

use std::collections::VecDeque;

use super::mark::{Marker, is_marked};
use super::{Cell, flag};
use crate::class::Field;
use crate::layout::ESCAPED_FLAG;
use crate::{Object, Raised, Runtime, Value, View};

#[derive(Default)]
pub struct Finalizers {
    /// The objects that have a finalizer, oldest first. The list is weak: it keeps no object alive.
    registered: Vec<Cell>,
    /// The objects that were found unreachable. They are kept alive until their finalizers have run.
    due: VecDeque<Cell>,
    is_running_due: bool,
}

impl Finalizers {
    /// Once marking is done, moves the unmarked objects to `due`, and marks what their finalizers may use.
    pub fn rescue_unreachable(&mut self, marker: &mut Marker) {
        self.registered.retain(|cell| !cell.has(flag::FINALIZED));
        self.due.extend(self.registered.extract_if(.., |&mut cell| !is_marked(cell)));
        self.due.iter().for_each(|cell| marker.reach(cell.value()));
        marker.finish();
    }
}

impl Runtime {
    /// Records a new object that has a finalizer, after running the finalizers of collected objects. A collection
    /// cannot run those itself, because compiled code assumes that an allocation changes nothing.
    pub(crate) fn register_finalizer(&mut self, object: Object) -> Result<(), Raised> {
        let mut result = Ok(());
        if !std::mem::replace(&mut self.heap.finalizers.is_running_due, true) {
            while let (Ok(()), Some(&cell)) = (result, self.heap.finalizers.due.front()) {
                self.heap.finalizers.due.pop_front();
                result = self.finalize(cell);
            }
            self.heap.finalizers.is_running_due = false;
        }
        self.heap.finalizers.registered.push(object.cell());
        result
    }

    /// Exempts an object from being finalized at the end of its scope, together with the instances that it is nested
    /// in. It has no effect on other values.
    pub fn mark_escaped(&mut self, value: Value) {
        let Some(cell) = value.cell().filter(|cell| !cell.has(ESCAPED_FLAG)) else { return };
        cell.set(ESCAPED_FLAG);
        let View::Object(object) = self.view(value) else { return };
        for index in 0..self.classes().fields(cell.class()).len() {
            let field = &self.classes().fields(cell.class())[index];
            if !field.is_visible && field.name == Field::OUTER {
                // SAFETY: the object's class has this field, and it holds a reference.
                self.mark_escaped(unsafe { Value::from_bits(object.field(index)) });
            }
        }
    }

    /// Finalizes an object at the end of the scope that declared it, unless it has escaped or is nil.
    pub(crate) fn finalize_unless_escaped(&mut self, object: Value) -> Result<(), Raised> {
        let Some(cell) = object.cell().filter(|cell| !cell.has(ESCAPED_FLAG)) else { return Ok(()) };
        self.heap.finalizers.registered.pop_if(|last| *last == cell);
        self.finalize(cell)
    }

    /// Runs every finalizer that has not run: first for the collected objects, then for the rest, newest first. If one
    /// raises, calling this again goes on with the next.
    pub fn run_remaining_finalizers(&mut self) -> Result<(), Raised> {
        while let Some(cell) = self.heap.finalizers.due.pop_front().or_else(|| self.heap.finalizers.registered.pop()) {
            self.poll()?;
            self.finalize(cell)?;
        }
        Ok(())
    }

    fn finalize(&mut self, cell: Cell) -> Result<(), Raised> {
        let classes = self.classes();
        let finalizer = classes.ancestry(cell.class()).find_map(|class| classes[class].finalizer);
        let Some(finalizer) = finalizer.filter(|_| !cell.has(flag::FINALIZED)) else { return Ok(()) };
        cell.set(flag::FINALIZED);
        // SAFETY: a class's finalizer takes an instance.
        unsafe { self.call_script(finalizer, &[cell.value().bits()]) }.map(drop)
    }
}
